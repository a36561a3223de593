"""Interventions, against theory and against the baseline."""

import math
from dataclasses import dataclass, fields
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import abm
from abm.scenario.interventions import KINDS
from tests.support import SMALL, assert_same_results, measures_by_site
from tests.towns import VILLAGE

BASE = SMALL.replace({"space.size": 20, "replicates": 4, "host.lifespan": 400, "record.tree": True})
MIXED = BASE.replace({"space.size": 101, "space.kind": "mixed", "space.hosts": 300, "space.vectors": 300})
TOWN = VILLAGE.replace({"replicates": 4, "record.tree": True})
IN_TOWNS = ["spraying", "larval_control", "release"]
ANYWHERE = [kind for kind in KINDS if kind not in IN_TOWNS]
DIRECT = abm.Scenario(
    space={"kind": "mixed", "hosts": 100_000, "contacts": 1},
    transmission={"route": "direct", "serotypes": 1, "to_host": 0.5},
    host={"infectious": 8, "cross_immunity": math.inf},
    seeding={"count": 100, "days": 1},
    dt=0.1,
)  # R0 is 4.


def plan(scenario, kind, day=0, coverage=1, **keys):
    entry = {"kind": kind, "day": day, "coverage": coverage, **keys}
    return scenario.replace({"interventions": [*scenario.interventions, entry]})


def effects(scenario, day):
    model = abm.FastDengueModel(scenario, replicate=0)
    while model.day < day:
        model.step()
    return measures_by_site(model), model.agent_states()


@pytest.mark.parametrize(("base", "kind"), [*product([BASE, MIXED], ANYWHERE), *product([TOWN], IN_TOWNS)])
def test_coverage_0_is_the_baseline_and_so_is_any_run_before_the_day(base, kind):
    baseline, unused = abm.simulate(base), abm.simulate(plan(base, kind, 5, 0))
    for name in baseline._tables:
        table = getattr(baseline, name)
        pd.testing.assert_frame_equal(getattr(unused, name)[list(table)], table, check_exact=True)
    series = abm.simulate(plan(base, kind, 12, 0.8)).series
    assert series.query("day < 12").equals(baseline.series.query("day < 12"))
    assert not series.equals(baseline.series)


def test_another_intervention_does_not_change_whom_one_picks():
    alone = effects(plan(BASE, "wolbachia", 5, 0.5), 5)[0]["muted"]
    crowded = plan(plan(plan(BASE, "vaccination", 5, 0.5), "wolbachia", 2, 0.3, efficacy=0), "wolbachia", 5, 0.5)
    assert 50 < np.count_nonzero(alone) < 150
    assert np.array_equal(effects(crowded, 5)[0]["muted"], alone)


@pytest.mark.parametrize("coverage", [0.3, 0.6, 0.7, 0.8, 0.9])
def test_a_perfect_vaccine_gives_the_final_size_of_theory_and_stops_outbreaks_above_three_quarters(coverage):
    scenario = plan(DIRECT, "vaccination", 0, coverage, against_infection=1).replace({"replicates": 6})
    rates, seeded = abm.simulate(scenario).replicates["attack_rate_1"], 0.001
    expected = optimize.brentq(lambda z: seeded + (1 - seeded) * (1 - coverage) * -math.expm1(-4 * z) - z, 1e-9, 1)
    assert abs(rates.mean() - expected) < 4 * stats.sem(rates) + 0.01 * expected
    assert (rates.max() < 0.01) == (coverage > 0.75)


@pytest.mark.parametrize("coverage", [0.25, 0.5])
def test_vaccination_at_birth_gives_the_endemic_level_of_theory(coverage):
    life, ill = 300, 8
    drawn = {"host.lifespan": life, "host.infectious": ill}
    town = DIRECT.replace({key: {"distribution": "exponential", "mean": mean} for key, mean in drawn.items()})
    town = town.replace({"days": 4000, "space.hosts": 50_000, "seeding.imports": 0.05})
    mean = abm.simulate(plan(town, "vaccination", 0, coverage, against_infection=1, age=0)).mean.query("day > 2000")
    r0 = 0.5 / (1 / ill + 1 / life)
    assert mean["hosts_infectious"].mean() / 50_000 == pytest.approx((r0 * (1 - coverage) - 1) / life / 0.5, rel=0.03)


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        ("vaccination", {"against_infection": 1}),
        ("vector_control", {"duration": math.inf}),
        ("wolbachia", {"efficacy": 1}),
    ],
)
def test_full_blocking_stops_all_spread_on_the_lattice(kind, keys):
    tree = abm.simulate(plan(BASE.replace({"host.lifespan": math.inf}), kind, 10, **keys)).tree
    bitten = tree.query("species == 'host' and origin == 'contact'")
    assert len(bitten) > 20
    assert bitten["day"].max() <= 10


def test_a_blocked_source_takes_nothing_from_the_others():
    certain = {
        "transmission.serotypes": 1,
        "transmission.to_host": 1,
        "transmission.to_vector": 1,
        "host.lifespan": math.inf,
    }
    model = abm.DengueModel(plan(BASE.replace(certain), "wolbachia", 0, 0.3, efficacy=1), replicate=1)
    graph = nx.DiGraph((a.site, b.site) for a in model.agents for b in a.contacts if a.let_out() == 1)
    tree = abm.FastDengueModel(model.parameters, replicate=1).results().tree
    assert len(tree) > 100
    assert tree.groupby("site")["day"].min().to_dict() == nx.single_source_shortest_path_length(graph, 210)


def test_screening_efficacy_by_serostatus_and_waning_have_their_stated_shares():
    town = DIRECT.replace({"days": 30, "dt": 1, "seeding.count": 0, "host.cross_immunity": 5})
    town = town.replace({"initial": [{"share": 0.4, "had": [1]}]})
    keys = {
        "screening": {"sensitivity": 0.9, "specificity": 0.7},
        "duration": {"distribution": "exponential", "mean": 50},
    }
    keys["against_infection"] = {"seronegative": 0.25, "seropositive": 0.75}
    measures, agents = effects(plan(town, "vaccination", 0, 0.5, **keys), 0)
    for had, share, efficacy in ((False, 0.5 * 0.3, 0.25), (True, 0.5 * 0.9, 0.75)):
        some = measures["dose"][agents["had_1"] == had]
        dosed = some[some["group"] > 0]
        assert stats.binomtest(len(dosed), len(some), share).pvalue > 1e-4
        assert stats.binomtest(int((dosed["until"] >= 50).sum()), len(dosed), math.exp(-49.5 / 50)).pvalue > 1e-4
        assert (dosed["efficacy"][:, 0, 0] == efficacy).all()


@pytest.mark.parametrize(
    ("keys", "case", "severe"),
    [
        ({}, 0.45, 0.45 * 0.04),
        ({"silent_infection": True}, 0.85, 0.85 * 0.1),
        ({"against_disease": 0.5, "against_severe": 0.25}, 0.225, 0.225 * 0.03),
        ({"against_disease": 0.5, "duration": 0}, 0.45, 0.45 * 0.04),
    ],
)
def test_a_dose_changes_the_illness_of_a_first_infection(keys, case, severe):
    row = abm.simulate(plan(DIRECT.replace({"dt": 1}), "vaccination", against_infection=0, **keys)).vaccinated.iloc[0]
    assert (row.serostatus, row.doses) == ("seronegative", 100_000)
    assert stats.binomtest(row.symptomatic_cases, row.infections, case).pvalue > 1e-4
    assert stats.binomtest(row.severe_cases, row.infections, severe).pvalue > 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("key", ["ade_susceptibility", "ade_infectiousness"])
def test_a_silent_infection_brings_ade(key):
    weak = DIRECT.replace({"transmission.to_host": 0.1, "space.hosts": 5000, "dt": 1})
    primed = plan(weak.replace({f"transmission.{key}": 2}), "vaccination", against_infection=0, silent_infection=True)
    assert abm.simulate(primed).series.equals(abm.simulate(primed, engine="mesa").series)
    doubled = abm.simulate(weak.replace({"transmission.to_host": 0.2, "replicates": 30})).replicates["infections"]
    assert abs(abm.simulate(primed).replicates["infections"].item() - doubled.mean()) < 4 * doubled.std()


def test_a_ring_treats_the_vectors_near_a_case_after_the_delay_for_the_duration():
    alone = {"transmission.to_vector": 0, "transmission.serotypes": 1, "disease.symptomatic": [1, 1, 1]}
    scenario = BASE.replace(alone | {"seeding.place": "random", "seeding.days": 2, "seeding.interval": 90})
    scenario = plan(scenario, "vector_control", ring={"radius": 3, "delay": 4}, duration=5)
    model = abm.DengueModel(scenario, replicate=0)
    near = nx.ego_graph(model.graph, abm.simulate(scenario).tree["site"][0], 3)
    expected = {vector.site for vector in model.vectors if vector.site in near}
    treated = [set(np.flatnonzero(effects(scenario, day)[0]["muted"])) for day in (5, 6, 10, 11)]
    assert treated == [set(), expected, expected, set()]


OTHER_VALUES = {
    "day": 9, "coverage": 0.9, "efficacy": 0.4, "duration": 3, "every": 2, "silent_infection": True, "age": 0.5,
    "against_infection": 0.2, "against_disease": 0.9, "against_severe": 1, "ages": [0, 0.5], "until": 12,
    "screening": {"sensitivity": 0.9, "specificity": 0.9}, "region": {"rows": [0, 9], "columns": [0, 19]}, "ring": {},
    "mortality": 0.6, "ratio": 2, "half_life": 3, "schedule": [0, 9], "completion": 0.2, "protection": [0.3],
    "stock": 9, "capacity": 1, "boosters": {"every": 9}, "catch_up": {"ages": [0, 2]}, "cost": 2,
}  # fmt: skip
NEEDED = {
    "until": {"every": 5},
    "completion": {"schedule": [0, 2]},
    "boosters": {"duration": 3},
    "catch_up": {"age": 1},
}


@pytest.mark.parametrize(("kind", "key"), [(kind, f.name) for kind, form in KINDS.items() for f in fields(form)[1:]])
def test_every_key_of_an_intervention_changes_the_result(kind, key):
    base = TOWN if kind in IN_TOWNS else BASE.replace({"disease.severe": [0.5] * 3})
    base = plan(base, kind, 5, 0.3, **NEEDED.get(key, {}), cost=1)
    value = {"kinds": ["house"]} if kind in IN_TOWNS and key == "region" else OTHER_VALUES[key]
    before, after = abm.simulate(base), abm.simulate(base.replace({f"interventions.0.{key}": value}))
    assert before.series.equals(after.series) == (key == "cost")
    if key == "cost":
        assert after.spending["cost"].sum() == 2 * before.spending["cost"].sum() > 0


@pytest.mark.parametrize(
    ("base", "kind", "keys", "words"),
    [
        (BASE, "vacination", {}, "Did you mean vaccination"),
        (BASE, "wolbachia", {"day": 61}, "the run ends on day 60"),
        (BASE, "wolbachia", {"coverage": 80}, "coverage that is 80"),
        (BASE, "wolbachia", {"region": {"rows": [0, 20], "columns": [0, 3]}}, "from 0 to 19"),
        (MIXED, "wolbachia", {"region": {"rows": [0, 2], "columns": [0, 3]}}, "no rows and columns"),
        (MIXED, "vector_control", {"ring": {}}, "no neighbours"),
        (DIRECT, "vector_control", {}, "acts on vectors"),
        (SMALL, "vaccination", {"age": 9}, "host.lifespan"),
        (BASE, "vaccination", {"against_disease": [0.5, 0.5]}, "each of 4 serotypes"),
        (BASE, "vaccination", {"until": 9}, "not repeated"),
        (BASE, "vaccination", {"schedule": [90]}, "must begin with 0 and rise"),
        (BASE, "vaccination", {"schedule": []}, "must begin with 0 and rise"),
        (BASE, "vaccination", {"schedule": [0, 9, 9]}, "must begin with 0 and rise"),
        (BASE, "vaccination", {"completion": 0.8}, "only one dose"),
        (BASE, "vaccination", {"schedule": [0, 9], "protection": [1]}, "each dose of its schedule, and so 2"),
        (BASE, "vaccination", {"catch_up": {"ages": [1, 2]}}, "no routine"),
        (BASE, "vaccination", {"age": 1, "catch_up": {"ages": [2, 2]}}, "the first must be the lower"),
        (BASE, "vaccination", {"schedule": [0, 9], "stock": 1}, "too little for one course"),
        (BASE, "vaccination", {"half_life": 0}, "half_life that is 0"),
        (BASE, "wolbachia", {"cost": -1}, "cost that is -1"),
    ],
)
def test_bad_input_names_its_cause(base, kind, keys, words):
    with pytest.raises(abm.InputError, match=words):
        plan(base, kind, **keys)


@pytest.mark.parametrize("model_class", [abm.DengueModel, abm.FastDengueModel])
@pytest.mark.parametrize("base", [BASE, MIXED], ids=["lattice", "mixed"])
def test_a_checkpoint_keeps_the_effects_and_can_branch_into_new_ones(base, model_class, tmp_path):
    early = plan(
        base.replace({"replicates": 1, "transmission.ade_infectiousness": 2}), "vector_control", 5, 0.3, duration=9
    )
    early = plan(early, "vaccination", 2, 0.6, against_infection=0.3, silent_infection=True, duration=30)
    model = abm.FastDengueModel(early, replicate=0)
    for _ in range(10):
        model.step()
    model.checkpoint().save(tmp_path / "saved.npz")
    checkpoint, late = abm.Checkpoint.load(tmp_path / "saved.npz"), plan(early, "wolbachia", 11, 0.5)
    assert_same_results(model_class(checkpoint, interventions=late.interventions).results(), abm.simulate(late))
    with pytest.raises(abm.InputError, match="after day 10"):
        model_class(checkpoint, interventions=plan(early, "wolbachia", 10).interventions)


@dataclass
class Own:
    where: object

    def days(self, scenario):
        return [3]

    def act(self, today):
        today.infect(self.where, 4)


def test_a_run_with_a_users_own_intervention_is_stored_and_says_why_it_cannot_run_again(tmp_path):
    abm.simulate(SMALL.replace({"interventions": [Own(np.isin(range(144), [0, 5]).astype(int))]})).save(tmp_path)
    stored = abm.Results.load(tmp_path)
    assert (
        stored.series.query("day == 3 and serotype == 4")[["hosts_infectious", "vectors_infectious"]].sum(axis=1).item()
        == 2
    )
    with pytest.raises(abm.InputError, match="Own was written in Python"):
        abm.simulate(stored.scenario)
    with pytest.raises(abm.InputError, match="from 0 to 143"):
        abm.simulate(SMALL.replace({"interventions": [Own([144])]}))
