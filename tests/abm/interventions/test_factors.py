"""Factors on transmission that differ by site and pass 1, against closed forms."""

import math

import networkx as nx
import numpy as np
import pytest

import abm
from abm.fast import FastEngine, Setting
from abm.interventions import changes
from tests.support import SMALL, Acting, assert_binomial, measures_by_site, stepped

engines = pytest.mark.parametrize("engine", ["numba", "mesa"])
PAIRS = 1800
SOURCES = np.arange(0, 2 * PAIRS, 2)
FACTORS = np.resize([0.5, 3, 40], PAIRS)


def infected(space, seeds, actions, engine="numba", chance=0.1, dt=1):
    """Return the rows of the tree for the first day of direct transmission."""
    scenario = abm.Scenario(
        days=1,
        dt=dt,
        space=space,
        transmission={"route": "direct", "serotypes": 1, "to_host": chance},
        host={"latent": 2},
        seeding={"sites": seeds},
        record={"tree": True},
        interventions=[Acting(action, [0]) for action in actions],
    )
    return abm.simulate(scenario, engine=engine, workers=1).tree.query("origin == 'contact'")


@pytest.mark.parametrize(("engine", "dt"), [("numba", 1), ("numba", 0.2), ("mesa", 0.5)])
@pytest.mark.parametrize(
    "action",
    [
        lambda today: today.change_transmission(SOURCES, out_of=FACTORS),
        lambda today: today.change_transmission(SOURCES[::-1] + 1, into=FACTORS[::-1]),
    ],
    ids=["out_of", "into"],
)
def test_a_factor_multiplies_a_contacts_daily_chance_up_to_1(action, engine, dt):
    with pytest.warns(abm.InputWarning, match="counts as 1"):
        sites = infected({"edges": np.arange(2 * PAIRS).reshape(-1, 2)}, SOURCES, [action], engine, dt=dt)["site"]
    for count, chance in zip(np.bincount(sites // 2 % 3), (0.05, 0.3, 1), strict=True):
        assert_binomial(count, PAIRS // 3, chance)


@pytest.mark.parametrize(
    "space", [{"size": 120}, {"graph": nx.random_regular_graph(20, 4000, seed=1)}], ids=["sparse", "crowded"]
)
def test_raised_factors_pass_the_bounds_that_spare_the_fast_engine_a_look(space):
    scenario = abm.Scenario(space=space)
    graph = Setting(scenario).space.graph(0)
    seeds = set(range(0, len(graph), 11))
    actions = [lambda today: today.change_transmission(today.is_host, into=4, out_of=2.5)]
    chances = [1 - 0.8 ** len(seeds.intersection(graph[site])) for site in graph if site not in seeds]
    assert_binomial(len(infected(space, seeds, actions, chance=0.02)), len(chances), np.mean(chances))


@engines
def test_in_a_mixed_space_factors_multiply_the_force_of_infection(engine):
    out_of = np.repeat([20, 0.2], 100)
    into = np.resize([0.5, 4], 4200)
    actions = [
        lambda today: today.change_transmission(np.arange(200), out_of=out_of),
        lambda today: today.change_transmission(today.phase == "susceptible", into=into),
    ]
    rows = infected({"kind": "mixed", "hosts": 4200, "contacts": 3}, range(200), actions, engine)
    force = 3 * 0.1 * out_of.sum() / 4200
    for count, factor in zip(np.bincount(rows["site"] % 2), (0.5, 4), strict=True):
        assert_binomial(count, 2000, -math.expm1(-force * factor))
    assert_binomial((rows["infector"] < 100).sum(), len(rows), 20 / 20.2)


def muted(*actions, day=0):
    scenario = SMALL.replace({"interventions": [Acting(action, [0]) for action in actions]})
    return 1 - measures_by_site(stepped(abm.FastDengueModel(scenario, replicate=0), day))["muted"] / 2**20


def test_factors_go_with_the_sites_as_given_or_with_all_sites():
    by_site = np.where(np.arange(144) % 10 == 3, np.arange(144) / 8, 1)
    sites = np.flatnonzero(by_site != 1)[::-1]
    shuffled = np.random.default_rng(1).permutation(144)
    for where, factors in (
        (sites, by_site[sites]),
        (sites.tolist() * 2, by_site[sites].tolist() * 2),
        (sites, np.where(by_site == 1, np.nan, by_site)),
        (by_site != 1, by_site),
        (by_site != 1, by_site[by_site != 1]),
        (shuffled, by_site[shuffled]),
    ):
        found = muted(lambda today, where=where, factors=factors: today.change_transmission(where, out_of=factors))
        np.testing.assert_array_equal(found, by_site)


def test_factors_of_two_interventions_multiply_until_one_ends():
    actions = [
        lambda today: today.change_transmission([1, 2], out_of=[3, 5], days=2),
        lambda today: today.change_transmission([2, 3], out_of=0.5),
    ]
    assert muted(*actions, day=1)[:5].tolist() == [1, 3, 2.5, 0.5, 1]
    assert muted(*actions, day=2)[:5].tolist() == [1, 1, 0.5, 0.5, 1]


def test_a_change_that_is_renewed_daily_is_filed_only_a_few_times(monkeypatch):
    monkeypatch.setattr(changes, "_FEW", 0)
    renew = Acting(lambda today: today.change_transmission(np.arange(today.day, 144), into=0.5, days=25), range(30))
    engine = FastEngine(Setting(SMALL.replace({"interventions": [renew]})), 0)
    for day in range(60):
        engine.run_to(day)
        found = engine.programme.effects.changes
        assert found._filed <= 2 * 144
        assert len(found.table) < 200
        treated = np.flatnonzero(found.table["shielded"][found.rows])
        assert treated.tolist() == [site for site in range(144) if min(site, 29) + 25 > day]


def test_many_changes_of_three_interventions_leave_the_product_of_the_latest_of_each(monkeypatch):
    """Rows are shared, dropped and used again on the way."""
    monkeypatch.setattr(changes, "_FEW", 0)
    rng = np.random.default_rng(1)
    factors = np.ones((3, 144))
    until = np.zeros((3, 144))

    def change(owner, today):
        sites = rng.choice(144, rng.integers(60), replace=False)
        chosen = rng.choice([0.25, 0.5, 1, 2], len(sites) if rng.random() < 0.5 else None)
        days = rng.choice([1, 3, 8, np.inf])
        today.change_transmission(sites, out_of=chosen, days=days)
        factors[owner, sites] = chosen
        until[owner, sites] = today.day + days

    rules = [Acting(lambda today, owner=owner: change(owner, today)) for owner in range(3)]
    model = abm.FastDengueModel(SMALL.replace({"interventions": rules}), replicate=0)
    for day in range(60):
        expected = np.where(until > day, factors, 1).prod(axis=0)
        np.testing.assert_array_equal(1 - measures_by_site(model)["muted"] / 2**20, expected)
        assert model.internals.programme.effects.measures.highest[1] >= expected.max()
        model.step()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"into": -1}, "into must be a number from 0 to 1,000,000, and not -1"),
        ({"out_of": [1, np.nan, 2]}, "out_of must be a number from 0 to 1,000,000, and not nan"),
        ({"out_of": np.inf}, "not inf"),
        ({"into": [1, 2]}, "each of the 3 sites that are given, or for all 144"),
        ({"into": [1, 2, 3]}, "Site 4 is given twice"),
        ({"into": 2000}, "multiply to more than 1,000,000"),
        ({"days": [1, 2, 3]}, "days must be a single number"),
    ],
)
def test_bad_factors_are_refused(keys, words):
    def change(today):
        today.change_transmission([4, 9, 4], **keys)

    with pytest.raises(abm.InputError, match=words):
        muted(change, change)
