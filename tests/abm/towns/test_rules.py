"""Bites and flights against closed forms. `dengue-abm validate` holds whole epidemics to theory."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

import abm
from abm.numerics import event_count
from tests.support import Acting, assert_binomial
from tests.towns import VILLAGE, from_tables, town_of


def one_day(places, people, seeded, changes=None):
    """Return the infections of day 1, in replicates that each start with one infectious agent."""
    scenario = abm.Scenario(
        days=1,
        replicates=200,
        space={"kind": "town", "places": pd.DataFrame(places), "people": pd.DataFrame(people)},
        transmission={"serotypes": 1, "to_host": 1, "to_vector": 1},
        seeding={"sites": seeded},
        record={"tree": True},
    )
    return abm.simulate(scenario.replace({"vector.flights": 0, **(changes or {})})).tree.query("day == 1")


@pytest.mark.parametrize("mean", [0, 0.15, 2.5, 29, 31, 2000])
def test_the_number_of_events_is_poisson(mean):
    counts = np.array([event_count(1, 2, agent, 3, float(mean)) for agent in range(20_000)])
    for share in (0.01, 0.3, 0.7, 0.999):
        bound = stats.poisson(mean).ppf(share)
        assert_binomial((counts <= bound).sum(), len(counts), stats.poisson(mean).cdf(bound))


HOME_AND_SCHOOL = {"id": ["home", "school"], "x": [0, 500], "y": 0, "vectors": [3000, 9000]}
# Two pupils and one who stays at home live there, and the fourth lives at the school.
FOUR = {"home": ["home", "home", "home", "school"], "day_place": ["school", "school", None, None]}
ALWAYS_ILL = {"disease.symptomatic": [1, 1, 1], "host.stays_home": 1}


@pytest.mark.parametrize(
    ("changes", "shares"),
    [
        ({}, (0.24 / (0.76 + 3 * 0.24), 0.76 / (3 * 0.76 + 0.24))),
        ({"space.daytime": 1}, (0, 1 / 3)),
        (ALWAYS_ILL, (1 / (2 * 0.76 + 3 * 0.24), 0)),
        (ALWAYS_ILL | {"disease.symptomatic": [0, 0, 0], "space.daytime": 0.5}, (0.25, 0.25)),
    ],
)
def test_a_host_takes_its_share_of_the_bites_at_each_of_its_places(changes, shares):
    bitten = one_day(HOME_AND_SCHOOL, FOUR, [0], {"vector.bites": 0.01, **changes})["place"]
    for place, vectors, share in zip(("home", "school"), HOME_AND_SCHOOL["vectors"], shares, strict=True):
        assert_binomial((bitten == place).sum(), 200 * vectors, -math.expm1(-0.01 * share))


def test_a_vector_bites_each_person_by_weight_and_each_bite_transmits_by_its_own_draw():
    people = {"home": ["home"] * 100 + ["school"] * 50, "day_place": ["school"] * 60 + [None] * 40 + ["home"] * 50}
    hosts = one_day(HOME_AND_SCHOOL, people, [150], {"vector.bites": 90, "transmission.to_host": 0.5})["site"]
    all_there = 0.24 * 60 + 40 + 0.76 * 50
    for first, stop, weight in ((0, 60, 0.24), (60, 100, 1), (100, 150, 0.76)):
        chance = -math.expm1(-90 * 0.5 * weight / all_there)
        assert_binomial(hosts.between(first, stop - 1).sum(), 200 * (stop - first), chance)


def test_the_ill_who_stay_home_take_bites_from_the_others_there_and_none_at_their_day_place():
    people = {"home": ["home"] * 20 + ["school"] * 20, "day_place": ["school"] * 10 + [None] * 30}
    a_vector_at_each = [40, 40 + 3000]
    changes = ALWAYS_ILL | {"vector.bites": 10, "transmission.to_vector": 0}
    hosts = one_day(HOME_AND_SCHOOL, people, [*range(10), *a_vector_at_each], changes)["site"]
    assert_binomial((hosts < 20).sum(), 200 * 10, -math.expm1(-10 / 20))
    assert_binomial((hosts >= 20).sum(), 200 * 20, -math.expm1(-10 / 20))


def test_the_dead_leave_their_bites_to_the_living():
    def seed_late(today):
        today.infect([100], 1)

    people = {"home": ["home"] * 100, "day_place": ["school", None] * 50}
    changes = {"host.fatality": 1, "host.infectious": 1, "transmission.to_vector": 0, "vector.bites": 6, "days": 2}
    scenario = from_tables(places=pd.DataFrame(HOME_AND_SCHOOL), people=pd.DataFrame(people)).replace(
        changes | {"replicates": 100, "seeding": {"count": 1, "sites": range(80)}, "transmission.to_host": 1}
    )
    tree = abm.simulate(scenario.replace({"interventions": [Acting(seed_late, [1])], "record.tree": True})).tree
    home_all_day = tree.query("day == 2 and site % 2 == 1")
    assert_binomial(len(home_all_day), 100 * 10, -math.expm1(-6 / (10 + 0.24 * 10)))


def test_of_several_bites_that_transmit_each_is_as_likely_to_infect():
    people = {"home": ["home"] * 30}
    infections = one_day(HOME_AND_SCHOOL, people, [30, 31, 32], {"vector.bites": 100, "record.tree": True})
    assert stats.chisquare(infections["infector"].value_counts()).pvalue > 1e-4
    assert infections["infector"].nunique() == 3


@pytest.mark.parametrize("dt", [1, 0.25])
def test_flights_are_the_markov_chain_with_the_stated_rates(dt):
    vectors = np.array([2000, 500, 4000, 0, 1000])
    links = pd.DataFrame([(0, 1), (0, 2), (1, 2), (1, 3), (2, 4)], columns=["source", "target"])
    beside = np.zeros((5, 5))
    beside[links["source"], links["target"]] = beside[links["target"], links["source"]] = 1
    around = beside @ vectors
    rates = 0.9 * beside * vectors / np.maximum.outer(around, around)
    chances = linalg.expm(3 * (rates - np.diag(rates.sum(axis=1))))
    places = pd.DataFrame({"id": range(5), "x": 300 * np.arange(5), "y": 0, "vectors": vectors})
    scenario = abm.Scenario(
        days=3,
        dt=dt,
        space={"kind": "town", "places": places, "people": pd.DataFrame({"home": [3]}), "links": links},
        vector={"flights": 0.9},
        seeding={"sites": range(1, 1 + vectors.sum())},
        record={"states": [3]},
    )
    flown = abm.simulate(scenario).states.query("species == 'vector'")
    for home in np.flatnonzero(vectors):
        for place in range(5):
            assert_binomial(len(flown.query("home == @home and place == @place")), vectors[home], chances[home, place])


def test_a_vector_that_carries_nothing_is_at_its_own_place_and_a_successor_is_born_there():
    changes = {"vector.flights": 2, "transmission.vertical": 1, "record": {"states": [25, 40], "tree": True}}
    results = abm.simulate(VILLAGE.replace(changes))
    vectors = results.states.query("species == 'vector'")
    is_away = vectors["home"] != vectors["place"]
    assert is_away.sum() > 20
    assert not (is_away & (vectors["phase"] == "susceptible")).any()
    inherited = results.tree.query("origin == 'vertical'")
    assert len(inherited) > 20
    assert (
        inherited["place"].tolist() == vectors.query("day == 40").set_index("site")["home"][inherited["site"]].tolist()
    )


def test_the_tables_of_a_town_agree_with_its_tree():
    changes = {"replicates": 3, "dt": 0.5, "space.districts": 2, "seeding.imports": 0.1, "record.tree": True}
    scenario = VILLAGE.replace(changes)
    results = abm.simulate(scenario)
    places = results.places.set_index("id")
    hosts = results.tree.query("species == 'host'")
    assert list(results.places) == ["id", "x", "y", "kind", "district", "infections"]
    assert hosts["home"].tolist() == town_of(scenario).homes[hosts["site"]].tolist()
    assert results.tree.query("species == 'vector'")["home"].isna().all()
    assert hosts["place"].isna().equals(hosts["origin"] != "contact")
    assert (hosts["place"].value_counts().reindex(places.index, fill_value=0) / 3).tolist() == places[
        "infections"
    ].tolist()

    keys = [hosts["replicate"], np.ceil(hosts["day"]), places["district"][hosts["home"]].to_numpy()]
    expected = hosts.groupby(keys)["symptomatic"].agg(["size", "sum"])
    districts = results.districts
    assert list(districts) == ["replicate", "day", "district", "hosts", "new_infections", "symptomatic_cases"]
    assert len(districts) == 3 * 41 * 4
    assert (districts.groupby(["replicate", "day"])["hosts"].sum() == 120).all()
    found = districts.drop(columns="hosts").query("new_infections > 0")
    assert found.to_numpy().tolist() == expected.reset_index().to_numpy().tolist()


def ages_at_the_start(ages, lifespan):
    people = pd.DataFrame({"home": "7", "age": ages})
    model = abm.FastDengueModel(from_tables({"host.lifespan": lifespan}, people=people))
    agents = model.internals.population()
    return -agents.born[: len(ages)] / 365, agents.dies[: len(ages)] / 365


def test_stated_ages_stand_and_what_is_left_of_a_life_allows_for_them():
    ages, left = ages_at_the_start([65.5] * 3000, {"distribution": "gamma", "mean": 70 * 365, "shape": 20})
    life = stats.gamma(20, scale=3.5)
    assert abs(ages - 65.5).max() < 1 / 365
    assert stats.kstest(life.sf(ages + left) / life.sf(65.5), "uniform").pvalue > 1e-4
    _, left = ages_at_the_start([65.5] * 3000, {"distribution": "exponential", "mean": 70 * 365})
    assert stats.kstest(left, stats.expon(scale=70).cdf).pvalue > 1e-4


def test_whole_years_are_spread_over_the_year_and_a_missing_age_is_drawn():
    ages, left = ages_at_the_start([9] * 500 + [None] * 500, 70 * 365)
    assert stats.kstest(ages[:500], stats.uniform(9, 1).cdf).pvalue > 1e-4
    assert stats.kstest(ages[500:], stats.uniform(0, 70).cdf).pvalue > 1e-4
    assert np.allclose(ages + left, 70)


@pytest.mark.parametrize(("lifespan", "note"), [(math.inf, "ages are not used"), (70 * 365, "1 people are older")])
def test_ages_that_cannot_hold_get_a_note(lifespan, note):
    with pytest.warns(abm.InputWarning, match=note):
        ages_at_the_start([9, 80, 3, 4, 5], lifespan)
