"""The calls of `Today` that take and return site numbers, against the tree, the whole arrays and networkx."""

import tracemalloc

import networkx as nx
import numpy as np
import pytest

import abm
from abm.fast import FastEngine, Setting
from abm.interventions.vaccination import _first_age_past
from abm.numerics import room
from tests.support import SMALL, Acting, assert_same_results, stepped

engines = pytest.mark.parametrize("engine", ["numba", "mesa"])
models = pytest.mark.parametrize("model_class", [abm.FastDengueModel, abm.DengueModel])
LIVELY = SMALL.replace({"host.lifespan": 15, "host.fatality": 0.2, "seeding.imports": 0.3, "dt": 0.5})
ARRAYS = ("is_host", "is_vector", "phase", "serotype", "had", "age", "case_day")


def run(scenario, action, on=None, engine="numba"):
    return abm.simulate(scenario.replace({"interventions": [Acting(action, on)]}), engine=engine, workers=1)


@engines
@pytest.mark.parametrize("dt", [1, 0.25])
def test_cases_and_infections_are_those_of_the_tree_even_if_a_host_has_had_another_since(engine, dt):
    seen = {}

    def ask(today):
        for first, last in ((today.day, today.day), (today.day - 30, today.day - 12), (-5, today.day + 9), (9, 8)):
            seen[today.day, first, last] = today.infections(first, last).tolist(), today.cases(first, last).tolist()

    tree = run(SMALL.replace({"dt": dt, "record.tree": True}), ask, range(0, 61, 4), engine).tree
    hosts = tree.query("species == 'host'")
    assert hosts.query("symptomatic")["site"].duplicated().any()
    for (day, first, last), (infections, cases) in seen.items():
        then = hosts[np.ceil(hosts["day"]).between(first, min(last, day))]
        assert infections == sorted(set(then["site"]))
        assert cases == sorted(set(then.query("symptomatic")["site"]))


@engines
def test_a_newborn_has_none_of_the_infections_of_the_host_before_it(engine):
    seen = {}

    def ask(today):
        seen.update(age=today.age, infected=today.infections(0, today.day).tolist())

    keys = {"host.lifespan": 15, "seeding.imports": 0.3, "record.tree": True}
    hosts = run(SMALL.replace(keys), ask, [60], engine).tree.query("species == 'host'")
    born = 60 - seen["age"][hosts["site"]]
    own = hosts[(hosts["day"] > born) | ((hosts["day"] == born) & (hosts["origin"] != "contact"))]
    assert 10 < own["site"].nunique() < hosts["site"].nunique()
    assert seen["infected"] == sorted(set(own["site"]))


@engines
def test_looks_draws_and_ages_are_those_of_the_whole_arrays(engine):
    def ask(today):
        shuffled = np.random.default_rng(today.day).integers(144, size=30)
        for at in (shuffled, shuffled[::2], shuffled.astype(np.uint8), shuffled.reshape(5, 6), [], 7, today.is_host):
            np.testing.assert_array_equal(today.random("a", at=at), today.random("a")[at], strict=True)
            np.testing.assert_array_equal(today.within((2, 5), (0, 7), at=at), today.within(range(2, 6), range(8))[at])
            for name in ARRAYS:
                np.testing.assert_array_equal(today.look(name, at=at), getattr(today, name)[at], strict=True)
        assert (today.look("phase", at=shuffled) == "infectious").tolist() == (today.phase[shuffled] == 2).tolist()
        for low, high in ((0, 0.5), (3, 7.5), (-np.inf, np.inf), (9.2, 12))[today.day % 4 :]:
            assert today.aged(low, high).tolist() == np.flatnonzero((today.age >= low) & (today.age < high)).tolist()
        today.record("asked", 1)

    assert len(run(LIVELY, ask, range(0, 61, 3), engine).recorded) == 21


def test_a_large_run_on_threads_knows_the_same_infections_and_ages():
    """It has more events between two questions than the kernel holds back."""

    def ask(today):
        today.record("cases", today.cases(5, 45).sum())
        today.record("aged", today.aged(3, 20).sum())
        assert today.aged(3, 20).tolist() == np.flatnonzero((today.age >= 3) & (today.age < 20)).tolist()

    keys = {"space.size": 400, "host.lifespan": 25, "seeding.imports": 50, "interventions": [Acting(ask, [1, 60])]}
    one, three = (FastEngine(Setting(SMALL.replace(keys)), 0, threads=threads) for threads in (1, 3))
    for engine in (one, three):
        engine.run_to(60)
    assert one.counts[8].sum() > 2**17
    np.testing.assert_equal(one.programme.effects.saved(), three.programme.effects.saved())


HOLES = np.where(np.arange(99).reshape(9, 11) % 7 == 3, np.nan, 0.5)


@pytest.mark.parametrize(
    "space",
    [
        {"size": 70, "shortcuts": 0.05},
        {"size": 9, "neighbours": 4},
        {"size": 9, "periodic": True, "shortcuts": 0.1},
        {"size": 1},
        {"raster": HOLES},
        {"raster": np.full((4, 13), 0.5)},
        {"graph": nx.gnm_random_graph(60, 50, seed=1)},
    ],
    ids=lambda space: " ".join(space),
)
def test_near_is_the_ball_of_networkx_without_shortcuts(space):
    scenario = abm.Scenario(days=0, space=space)
    graph = nx.Graph(Setting(scenario).space.graph(0))
    graph.remove_edges_from([(a, b) for a, b, is_shortcut in graph.edges(data="shortcut") if is_shortcut])

    def ask(today):
        for steps in (0, 1, 3, 30, 31, 500):
            for sites in ([0], [len(graph) - 1], np.random.default_rng(steps).integers(len(graph), size=3).tolist()):
                expected = sorted(nx.multi_source_dijkstra_path_length(graph, sites, cutoff=steps))
                assert today.near(sites, steps).tolist() == expected
                assert np.flatnonzero(today.around(sites, steps)).tolist() == expected
        today.record("asked", len(today.near([], 2)))

    assert run(scenario, ask).recorded["value"].tolist() == [0]


@models
def test_near_follows_contacts_that_were_rewired(model_class):
    tell = Acting(lambda today: today.record("near", 143 in today.near([0], 1)), [2])
    model = abm.DengueModel(SMALL.replace({"days": 3, "interventions": [tell]}), replicate=0)
    model.graph.add_edge(0, 143)
    assert model_class(model.checkpoint()).results().recorded["value"].tolist() == [1]


@models
def test_a_branch_says_that_it_does_not_know_earlier_cases(model_class):
    past = stepped(abm.FastDengueModel(SMALL, replicate=0), 10).checkpoint()
    with pytest.warns(abm.InputWarning, match="before day 11"):
        model_class(past, interventions=[Acting(lambda today: today.cases(5, 12), [12])]).run_model()


@engines
def test_an_intervention_is_called_on_each_of_its_days_after_extinction(engine):
    results = run(
        SMALL.replace({"transmission.to_host": 0}), lambda today: today.record("day", today.day), None, engine
    )
    assert results.replicates["extinction_day"].item() < 50
    assert results.recorded["value"].tolist() == list(range(61))


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (lambda today: today.look("phases", at=[1]), "Did you mean phase"),
        (lambda today: today.look("had", at=np.array([-1])), "from 0 to 143"),
        (lambda today: today.random(at=np.array([144])), "from 0 to 143"),
        (lambda today: today.random(np.array([3, 4])), r"random\(at=sites\)"),
        (lambda today: today.within([0, 5, 9], (0, 1)), "rows must be a first and a last"),
        (lambda today: today.within((0, 1), 4), "columns must be a first and a last"),
        (lambda today: today.near([1.5], 1), "from 0 to 143"),
        (lambda today: today.near(np.array([True, False]), 1), "144 booleans"),
        (lambda today: today.near([1], -1), "steps must be a whole number from 0"),
        (lambda today: today.cases(0.5, 2), "first_day must be a whole number"),
        (lambda today: today.aged(0, 9), "host.lifespan"),
        (lambda today: today.aged(np.nan, 9), "low must be a single number"),
        (lambda today: today.sites_of(["a"]), "no named nodes"),
    ],
)
def test_a_bad_question_names_its_cause(action, words):
    with pytest.raises(abm.InputError, match=words):
        run(SMALL, action, [0])


@pytest.mark.parametrize("years", [0, 0.01, 0.07, 1 / 3, 9])
def test_a_routine_takes_the_ages_that_are_less_than_a_round_past_its_own(years):
    for every in (1, 7, 30):
        bound = _first_age_past(365 * years, every)
        assert np.nextafter(bound, 0) - 365 * years < every <= bound - 365 * years


RING = {"kind": "vector_control", "day": 0, "coverage": 0.5, "ring": {}, "region": {"rows": [0, 8], "columns": [0, 9]}}
ROUTINE = {"kind": "vaccination", "day": 0, "coverage": 0.5, "age": 0.01, "silent_infection": True}


def test_a_ring_and_a_routine_never_read_all_agents(monkeypatch):
    scenario = LIVELY.replace({"interventions": [RING, ROUTINE]})
    engine = FastEngine(Setting(scenario), 0)
    monkeypatch.setattr(engine, "population", None)
    engine.run_to(60)
    assert engine.programme.effects.doses.groups[:, 0].sum() > 50


def test_agents_that_no_intervention_touches_have_no_row():
    """The bytes include those that are only set aside, and take no memory."""

    def bytes_held(scenario):
        tracemalloc.start()
        engine = FastEngine(Setting(scenario), 0)
        engine.run_to(20)
        held, _ = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return held

    campaign = {"kind": "vaccination", "day": 1, "coverage": 0.01}
    plain = abm.Scenario(days=20, space={"size": 500})
    treated = plain.replace({"interventions": [campaign, campaign | {"kind": "wolbachia"}]})
    abm.simulate(SMALL.replace({"interventions": treated.interventions}))  # The compiler's memory must not count.
    assert bytes_held(treated) - bytes_held(plain) < 30 * plain.sites


def test_a_table_that_would_outgrow_the_memory_is_refused(monkeypatch):
    monkeypatch.setattr(room, "_WORTH_A_CHECK", 0)
    monkeypatch.setattr(room, "available_memory", lambda: 1000)
    with pytest.raises(abm.InputError, match="act on fewer agents"):
        run(SMALL, lambda today: today.protect(today.is_host), [0])


def test_a_campaign_in_blocks_reaches_those_that_the_whole_array_picks():
    class Whole(Acting):
        name = '{ kind = "wolbachia", day = 2 }'

    def release(today):
        today.change_transmission(today.is_vector & (today.random("coverage") < 0.6), out_of=1 - 0.7)

    large = SMALL.replace({"space.size": 300, "seeding.imports": 20, "days": 15})
    built_in = abm.simulate(large.replace({"interventions": [{"kind": "wolbachia", "day": 2, "coverage": 0.6}]}))
    assert built_in.series.equals(abm.simulate(large.replace({"interventions": [Whole(release, [2])]})).series)
    assert not built_in.series.equals(abm.simulate(large).series)


def test_both_engines_tell_the_same_in_a_mixed_space_and_say_that_nobody_is_near():
    def ask(today):
        today.record("near", today.near(today.cases(0, today.day), 1).sum())

    mixed = LIVELY.replace({"space": {"kind": "mixed", "size": 101, "hosts": 60, "vectors": 60}})
    mixed = mixed.replace({"interventions": [Acting(ask)]})
    with pytest.warns(abm.InputWarning, match="no neighbours"):
        assert_same_results(abm.simulate(mixed), abm.simulate(mixed, engine="mesa", workers=1))
