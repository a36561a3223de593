import numpy as np
import pandas as pd
import pytest

import abm
import ode_reference as ode
from abm.scenario import geography_of
from ode_reference.limit import limit_of
from runs.validation.check import TWO_PERCENT, error_of_peak
from runs.validation.made_towns import exponential, large_places

RULES = abm.Scenario(
    days=40,
    transmission={"serotypes": 1, "to_host": 0.5, "to_vector": 0.4},
    host={"infectious": exponential(5), "cross_immunity": np.inf},
    vector={"latent": exponential(5), "infectious": np.inf, "lifespan": exponential(10)},
    seeding={"place": "random"},
)
TWO_PLACES = RULES.replace({"space": large_places({(1, 1): 600, (2, 1): 400}, [1800, 400], [(1, 2)])})


def test_a_few_places_have_a_group_for_each_pair_of_home_and_day_place():
    model = ode.mean_field(TWO_PLACES.replace({"host.stays_home": 0.5, "disease.symptomatic": [0.4, 0.8, 0.2]}))
    assert isinstance(model, ode.MultiPatch)
    assert (model.hosts, model.approximations) == (1000, [])
    assert (model.groups, model.vectors, model.homes) == ((600, 400), (1800, 400), (1, 2))
    np.testing.assert_allclose(model.residence, [[1, 0], [0.76, 0.24]])
    np.testing.assert_allclose(model.flights, [[0, 0.15 * 400 / 1800], [0.15, 0]])
    assert model.stays_home == pytest.approx((0.2, 0.4, 0.1))
    assert model.replace(bites=1).r0 == pytest.approx(4 * model.r0)


@pytest.mark.parametrize(
    ("seeding", "expected"),
    [
        ({"place": "random", "count": 10}, [6, 4, 0, 0]),
        ({"place": "centre"}, [1, 0, 0, 0]),
        ({"place": "named", "sites": [599, 600, 601]}, [1, 2, 0, 0]),
        ({"place": "named", "sites": [0, 2799, 2800, 2801]}, [1, 0, 1, 2]),
        ({"place": "none"}, [0, 0, 0, 0]),
    ],
    ids=str,
)
def test_seeds_go_to_their_own_group_or_patch(seeding, expected):
    first = limit_of(TWO_PLACES.replace({"seeding": seeding})).solve([0]).iloc[0]
    hosts = first[["I_1_g1", "I_1_g2"]] * 1000
    for vectors in (first[["Iv1_p1", "Iv1_p2"]], first[["Iv1_at1", "Iv1_at2"]]):
        assert [*hosts, *vectors * 2200] == pytest.approx(expected)


def test_two_places_that_are_alike_have_the_mean_field_of_the_mixed_space():
    rules = RULES.replace({"days": 1100, "initial": [{"share": 0.2, "had": [1]}], "seeding.imports": 0.1})
    town = rules.replace({"space": large_places({(1, 2): 500, (2, 1): 500}, [1000, 1000], [(1, 2)])})
    mixed = rules.replace({"space": {"kind": "mixed", "hosts": 1000, "vectors": 2000, "contacts": 1.5}})
    found = limit_of(town).mean()
    assert found["day"].tolist() == list(range(1101))
    pd.testing.assert_frame_equal(found, limit_of(mixed).mean(), rtol=1e-6)


@pytest.mark.slow
def test_the_agents_of_two_large_places_follow_their_mean_field_with_every_rule():
    host = {"latent": exponential(3), "cross_immunity": exponential(4), "lasting_immunity": exponential(60)}
    scenario = RULES.replace(
        {
            "days": 30,
            "dt": 0.02,
            "replicates": 8,
            "space": large_places({(1, 1): 40_000, (2, 1): 60_000}, [90_000, 120_000], [(1, 2)]),
            "transmission": {"serotypes": 2, "vertical": 0.2, "ade_susceptibility": 1.3, "ade_infectiousness": 1.5},
            "transmission.season": {"amplitude": 0.2, "period": 20},
            "host": host | {"lifespan": exponential(100), "fatality": 0.1, "boosting": True, "stays_home": 0.9},
            "disease.symptomatic": [0.1, 1, 1],
            "seeding": {"fraction": [0.5, 0.2], "interval": 10, "imports": 100},
        }
    )
    model = limit_of(scenario)
    assert not model.approximations
    counts = ["hosts_susceptible", "hosts_infectious", "hosts_immune", "vectors_infectious"]
    found, expected = (
        table.pivot(index="day", columns="serotype")[counts] for table in (abm.simulate(scenario).mean, model.mean())
    )
    assert error_of_peak(found, expected) < TWO_PERCENT


def test_many_places_are_pooled_by_district_and_it_says_so():
    scenario = RULES.replace({"space": {"kind": "town", "hosts": 2000, "districts": 2}})
    with pytest.warns(ode.ApproximationWarning, match="each of the 4 districts.*same few people"):
        model = ode.mean_field(scenario)
    town = geography_of(scenario).town
    home, by_day = town.districts.codes[town.homes], town.districts.codes[town.day_places]
    assert model.groups == tuple(np.bincount(home))
    assert model.residence[0][1] == pytest.approx(0.76 * np.mean(by_day[home == 0] == 1))
    flows = np.array(model.vectors)[:, None] * model.flights
    assert flows.any()
    np.testing.assert_allclose(flows, flows.T)


def test_too_many_districts_are_merged_with_their_neighbours():
    space = {"kind": "town", "hosts": 20_000, "districts": 30, "commuters": 0}
    model = limit_of(RULES.replace({"space": space, "transmission.serotypes": 4, "host.latent": 3}))
    assert "patches, each of one or more of the" in model.approximations[0]
    assert len(model.classes) <= 3000
    assert sum(model.groups) == 20_000
    assert np.count_nonzero(model.flights, axis=1).max() <= 8 < len(model.vectors) / 2


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"host.reinfection": 0.5}, "has had before"),
        ({"initial": [{"share": 0.5, "had": [1]}]}, "has had before"),
        ({"initial": [{"share": 0.1, "had": [1], "phase": "infectious"}]}, "initial cases"),
    ],
)
def test_it_says_where_staying_home_is_not_exact(changes, words):
    assert words in " ".join(limit_of(TWO_PLACES.replace({"host.stays_home": 0.5} | changes)).approximations)


@pytest.mark.parametrize(("model", "scenario"), [(ode.MeanField, TWO_PLACES), (ode.TownMeanField, RULES)])
def test_each_class_refuses_the_space_of_the_other(model, scenario):
    with pytest.raises(abm.InputError, match="Use mean_field"):
        model(scenario)
