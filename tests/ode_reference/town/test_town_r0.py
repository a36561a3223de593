import numpy as np
import pytest
from scipy import linalg

import abm
import ode_reference as ode
from abm.scenario import geography_of
from ode_reference.limit import limit_of
from ode_reference.town.courses import Course
from runs.validation.made_towns import exponential, gamma, large_places

HOUSES = abm.Scenario(
    space={"kind": "town", "hosts": 480, "day_place_size": 20},
    transmission={"serotypes": 2, "to_host": [0.5, 0.4], "to_vector": [0.3, 0.6]},
    host={"infectious": 5},
    vector={"latent": 6, "infectious": 4},
)


def dense_matrix(scenario):
    """Who infects whom, host by host, for the fixed durations of HOUSES."""
    town = geography_of(scenario).town
    V, day, stays = town.vectors, scenario.space.daytime, scenario.host.stays_home * scenario.disease.symptomatic[0]
    home = np.eye(len(V))[town.homes]
    w = day * np.eye(len(V))[town.day_places] + (1 - day) * home
    W = w.sum(axis=0)
    touches = np.zeros((len(V), len(V)))
    touches[tuple(town.links.T)] = touches[tuple(town.links.T[::-1])] = 1
    Q = scenario.vector.flights * touches * V / np.maximum.outer(touches @ V, touches @ V)
    a_day = linalg.expm(Q - np.diag(Q.sum(axis=1)))

    def biting(days):
        return sum(np.linalg.matrix_power(a_day, day) for day in days)

    vertical = scenario.transmission.vertical
    days = biting(range(7, 11)) + vertical / (1 - vertical) * biting(range(1, 5))
    share = (1 - stays) * w / W + stays * home / (W - w + 1)
    return (0.5 * 0.6 * 5 * share * V) @ days @ (0.5 * 0.4 * w / W).T


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"space.hosts": 200, "vector.flights": 2},
        {"transmission.vertical": 0.4, "host.stays_home": 0.9},
        {"space.commuters": 0, "space.day_place_size": 50, "vector.flights": 0, "space.vectors_per_host": 1.3},
    ],
    ids=str,
)
def test_r0_is_the_radius_of_the_matrix_from_host_to_host(changes):
    scenario = HOUSES.replace(changes)
    matrix = dense_matrix(scenario)
    expected = {"r0": abs(linalg.eigvals(matrix)).max(), "mean_offspring": matrix.sum(axis=1).mean()}
    assert ode.town_r0(scenario).to_dict() == pytest.approx(expected, rel=1e-5)


def test_with_short_steps_and_exponential_durations_it_is_that_of_the_ode():
    scenario = abm.Scenario(
        dt=0.01,
        space=large_places({(1, 1): 3000, (1, 2): 5000, (2, 2): 2000}, [9000, 2000, 5000], [(1, 3), (2, 3)]),
        transmission={"vertical": 0.3},
        host={"latent": exponential(4), "infectious": exponential(5), "lifespan": exponential(60), "stays_home": 0.9},
        vector={"latent": exponential(6), "infectious": exponential(20), "lifespan": exponential(10)},
    )
    assert ode.town_r0(scenario)["r0"] == pytest.approx(limit_of(scenario).r0, rel=scenario.dt / 2)  # Of first order.


def test_a_course_is_that_of_durations_drawn_and_rounded_at_random():
    rng, count = np.random.default_rng(0), 200_000

    def steps(mean, shape):
        return np.floor(rng.gamma(shape, mean / shape, count) + rng.random(count))

    lives = np.maximum(steps(4, 1.5), 1)
    births = np.cumsum(lives)
    bitten = np.sort(rng.integers(1, births[-1], count))
    left = births[np.searchsorted(births, bitten)] - bitten
    latent, infectious = steps(2.5, 3), steps(1.5, 0.7)
    vector = {"latent": gamma(2.5, 3), "infectious": gamma(1.5, 0.7), "lifespan": gamma(4, 1.5)}
    course = Course(abm.Scenario(vector=vector), "vector")
    drawn = [
        (course.after_a_bite.sum(), np.clip(left - latent, 0, infectious)),
        (course.after_birth.sum(), np.minimum(lives, infectious)),
        (course.turns_infectious, (left >= latent) & (infectious > 0)),
    ]
    for found, sample in drawn:
        assert abs(found - sample.mean()) < 5 * sample.std() / count**0.5


@pytest.mark.parametrize("changes", [{"vector.bites": 0}, {"vector.lifespan": 5}], ids=str)
def test_it_is_zero_where_no_vector_ever_gives_an_infectious_bite(changes):
    assert ode.town_r0(HOUSES.replace(changes)).tolist() == pytest.approx([0, 0], abs=1e-12)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"transmission.vertical": 1}, "never ends"),
        ({"vector.infectious": np.inf}, "Shorten vector.infectious"),
        ({"host.infectious": np.inf}, "Shorten host.infectious"),
        ({"vector.flights": 1000}, "Lower vector.flights"),
    ],
    ids=str,
)
def test_an_endless_infection_has_none(changes, words):
    with pytest.raises(ode.AnalysisError, match=words):
        ode.town_r0(HOUSES.replace(changes))


def test_another_space_is_refused():
    with pytest.raises(abm.InputError, match="mean_field"):
        ode.town_r0("host-vector")
