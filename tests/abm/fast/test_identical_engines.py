import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abm
from abm.biology import CARRYING
from abm.fast import FastEngine, Setting, frontier
from abm.fast.word import ENHANCED
from abm.fast.world import WATCHING
from abm.results.tree import tree_table
from abm.scenario.scenario import KEYS
from tests.key_changes import CHANGES
from tests.strategies import RASTERS, TOWNS, Sower, Warden, ecologies, graphs, scenarios, towns
from tests.support import SMALL, assert_same_results, assert_same_table
from tests.towns import STORMY, VILLAGE


def has_same_bytes(one, other):
    if not (isinstance(one, np.ndarray) and isinstance(other, np.ndarray)):
        return one is other
    return one.dtype == other.dtype and one.shape == other.shape and one.tobytes() == other.tobytes()


def assert_same_arrays(actual, desired, where=""):
    """NumPy's own check is slow, so it is left the arrays that differ in any way."""
    assert actual.keys() == desired.keys()
    for name, array in actual.items():
        if not (has_same_bytes(array, desired[name]) or np.array_equal(array, desired[name])):
            np.testing.assert_equal(array, desired[name], f"{name} {where}")


def assert_same_enhancement(slow, fast):
    """No table shows it, and a difference may take long to change an infection."""
    words = fast.internals.engine._sites.state
    for host in slow.hosts:
        if host.phase in CARRYING:
            assert host.enhanced == bool(words[host.site] & ENHANCED), f"site {host.site} on day {slow.day}"


def assert_same_agents_every_day(scenario, replicate=0):
    slow, fast = (abm.DengueModel(scenario, replicate=replicate), abm.FastDengueModel(scenario, replicate=replicate))
    for _ in range(scenario.days + 1):
        where = f"on day {slow.day}; ACTUAL is Mesa and DESIRED is numba"
        assert_same_arrays(vars(slow.internals.population()), vars(fast.internals.population()), where)
        assert_same_enhancement(slow, fast)
        assert_same_arrays(slow.internals.programme.effects.saved(), fast.internals.programme.effects.saved(), where)
        if slow.internals.programme.ecology:
            assert_same_arrays(*(model.internals.programme.ecology.saved() for model in (slow, fast)), where)
        slow.step()
        fast.step()
    assert_same_table(slow.datacollector.get_model_vars_dataframe(), fast.datacollector.get_model_vars_dataframe())
    split = FastEngine(Setting(scenario), replicate, threads=3)
    split.run_to(scenario.days)
    assert_same_arrays(vars(split.population()), vars(slow.internals.population()))
    assert_same_arrays(split.programme.effects.saved(), slow.internals.programme.effects.saved())
    assert (split.spanned, split.counts.tolist()) == (slow.internals.spanned, slow.counts.tolist())
    assert split.age_counts().tolist() == fast.internals.age_counts().tolist() == slow.internals.age_counts().tolist()
    for engine in [fast.internals.engine, split] * scenario.record.tree:
        logs = slow.internals.infection_log(), engine.infection_log()
        assert_same_table(*(tree_table(log, slow.internals.population().is_host, 1) for log in logs))


def test_drawn_scenarios_give_the_same_agents_every_day_and_cover_every_key():
    changed = set()

    def check_some(count, spaces=None, drawn=None):
        @settings(max_examples=count)
        @given(scenarios(spaces) if drawn is None else drawn)
        def check(scenario):
            changed.update(name for name, key in KEYS.items() if scenario[name] != key.default)
            assert_same_agents_every_day(scenario, scenario.replicates - 1)

        check()

    check_some(400)
    for raster in RASTERS:  # Each is too rare to be left to chance.
        check_some(4, st.just(raster))
    check_some(4, graphs().filter(lambda keys: "space.nodes" in keys))
    check_some(15, graphs().filter(lambda keys: "space.weights" in keys))
    for source in TOWNS:
        check_some(10, towns(source))
    check_some(30, drawn=ecologies())
    assert changed == {name for name in KEYS if not name.startswith("burden.")}  # No engine reads those.


@pytest.mark.parametrize(
    "changes",
    [
        {"space.size": 1},
        {"space.size": 2, "space.shortcuts": 0.08},
        {"space.size": 3, "space.periodic": True, "space.shortcuts": 0.33},
        {"space.host_fraction": 0},
        {"space.host_fraction": 1},
        {"transmission.to_host": 0, "transmission.to_vector": 1},
        {"transmission.to_host": 1, "transmission.to_vector": 0},
        {"transmission.to_host": 1, "transmission.to_vector": 1, "transmission.vertical": 1},
        {"seeding.interval": 0},
        {"host.cross_immunity": 0},
        {"host.infectious": 0, "vector.infectious": 0, "transmission.vertical": 1},
        {"host.infectious": np.inf, "vector.infectious": np.inf},
        {"space.shortcuts": 10, "transmission.to_host": 0.02, "seeding.interval": 2},
        {"days": 0},
    ],
    ids=str,
)
@pytest.mark.parametrize("replicate", range(2))
def test_edge_cases_give_the_same_agents(changes, replicate):
    assert_same_agents_every_day(SMALL.replace(changes), replicate)


RULES = {
    key: value
    for key, (value, needs) in CHANGES.items()
    if key.startswith(("transmission.", "host.", "vector.", "disease.")) and not needs and key != "host.pyramid"
}
BY_AGE = {"initial_force": 9, "host.maternal": {"protected": 2, "enhanced": 9}, "record.ages": [0.01, 0.05]}


@pytest.mark.parametrize("left_out", [None, *RULES])
def test_all_rules_at_once_give_the_same_agents(left_out):
    """One rule can hide another, so each is left out in turn. Imports keep the epidemic going."""
    rules = {key: value for key, value in RULES.items() if key != left_out}
    assert_same_agents_every_day(SMALL.replace(rules | {"seeding.imports": 0.5}))


@pytest.mark.parametrize("left_out", [None, "host.fatality", "host.lifespan"])
def test_all_rules_at_once_give_the_same_agents_in_a_town(left_out):
    rules = {key: value for key, value in RULES.items() if key != left_out}
    ring = {"kind": "vector_control", "day": 9, "coverage": 0.2, "efficacy": 0.5, "ring": {"metres": 30, "delay": 2}}
    changes = {"seeding.imports": 0.5, "host.stays_home": 0.7, "interventions": [ring, Sower()], "record.tree": True}
    assert_same_agents_every_day(VILLAGE.replace(rules | changes))


@pytest.mark.parametrize("lives", [{"host.lifespan": 20}, {"host.pyramid": {"0": 99, "1-59": 50}}], ids=str)
@pytest.mark.parametrize("space", [SMALL, VILLAGE.replace(STORMY | {"days": 20})], ids=["lattice", "town"])
def test_the_rules_that_go_by_age_give_the_same_agents_beside_all_others(space, lives):
    rules = {key: value for key, value in RULES.items() if key != "host.lifespan"} | lives | BY_AGE
    vaccine = {"kind": "vaccination", "day": 1, "coverage": 0.5, "every": 3}
    assert_same_agents_every_day(space.replace(rules | {"seeding.imports": 1, "interventions": [vaccine]}))


@pytest.mark.parametrize("dt", [1, 0.5])
def test_all_rules_at_once_give_the_same_agents_with_ecology(dt):
    ring = {"kind": "vector_control", "day": 9, "coverage": 0.2, "efficacy": 0.5, "ring": {"metres": 30, "delay": 2}}
    changes = {"seeding.imports": 0.5, "interventions": [ring, Sower(), Warden()], "record.tree": True, "dt": dt}
    scenario = VILLAGE.replace(RULES | STORMY | changes | {"transmission.route": "vector", "days": 25})
    assert_same_agents_every_day(scenario)
    assert abm.simulate(scenario).tree["site"].max() >= scenario.sites


@pytest.mark.slow
@settings(max_examples=1000)
@given(scenarios(st.sampled_from(TOWNS).flatmap(towns)) | ecologies())
def test_many_drawn_towns_give_the_same_agents(scenario):
    assert_same_agents_every_day(scenario, scenario.replicates - 1)


@pytest.mark.parametrize("workers", [1, 2])
def test_simulate_gives_the_same_tables_on_both_engines(workers):
    scenario = SMALL.replace({"replicates": 3, "record": {"tree": True, "states": [0, 9]}, "host.lifespan": 900})
    scenario = scenario.replace(BY_AGE | {"record.seroprevalence": [0, 7]})
    assert_same_results(abm.simulate(scenario, engine="mesa", workers=workers), abm.simulate(scenario))


def test_a_large_run_is_the_same_on_any_number_of_threads():
    """It is large enough for real threads."""
    large = abm.Scenario(
        days=60, space={"size": 800, "shortcuts": 0.01}, seeding={"place": "random", "count": 300, "interval": 5}
    )
    assert_same_results(abm.simulate(large, workers=3), abm.simulate(large, workers=1))


@pytest.mark.parametrize("threads", [1, 3])
def test_a_dense_frontier_that_is_found_anew_gives_the_same_as_one_that_is_kept(threads, monkeypatch):
    """Only very large grids are searched, so this one is made to count as such. It goes both ways in turn."""
    seeding = {"place": "random", "count": 20, "interval": 8}
    scenario = abm.Scenario(days=120, space={"size": 151, "shortcuts": 0.01}, seeding=seeding)
    kept = FastEngine(Setting(scenario), 0)
    monkeypatch.setattr(frontier, "_FAR_BEYOND_THE_CACHE", 0)
    searched = FastEngine(Setting(scenario), 0, threads=threads)
    ways = set()
    for day in range(scenario.days + 1):
        kept.run_to(day)
        searched.run_to(day)
        ways.update(part.status[WATCHING] > part.world.longest_kept for part in searched._parts)
        assert_same_arrays(vars(searched.population()), vars(kept.population()))
    assert ways == {True, False}


@pytest.mark.slow
def test_the_whole_thesis_scenario_gives_the_same_agents():
    assert_same_agents_every_day(abm.Scenario())
