"""What an efficacy, a duration and a second measure amount to, on pairs of one host and one vector."""

import math
import warnings
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pytest

import abm

PAIRS = 1500
GRAPH = nx.Graph((2 * pair, 2 * pair + 1) for pair in range(PAIRS))
nx.set_node_attributes(GRAPH, {site: "vector" if site % 2 else "host" for site in GRAPH}, "species")
engines = pytest.mark.parametrize("engine", ["numba", "mesa"])


@dataclass
class Once:
    action: object
    day: int = 0

    def days(self, scenario):
        return [self.day]

    def act(self, today):
        self.action(today)


def spray(**keys):
    return {"kind": "vector_control", "day": 0, "coverage": 1, **keys}


def vaccine(**keys):
    return {"kind": "vaccination", "day": 0, "coverage": 1, **keys}


def bitten(measures, *, day=0, days=1, chance=1, dt=1, engine="numba"):
    """Return the infections of hosts, when every vector turns infectious on a day."""
    scenario = abm.Scenario(
        days=day + days,
        dt=dt,
        space={"graph": GRAPH},
        transmission={"serotypes": 1, "to_host": chance},
        seeding={"place": "none"},
        record={"tree": True},
        interventions=[*measures, Once(lambda today: today.infect(today.is_vector, 1), day)],
    )
    return abm.simulate(scenario, engine=engine, workers=1).tree.query("species == 'host'")


def assert_share(infections, expected):
    assert abs(len(infections) / PAIRS - expected) < 4 * math.sqrt(expected * (1 - expected) / PAIRS)


@pytest.mark.parametrize(("dt", "engine"), [(1, "numba"), (0.05, "numba"), (0.25, "mesa")])
@pytest.mark.parametrize("chance", [1, 0.8])
@pytest.mark.parametrize(
    "measure", [vaccine(against_infection=0.7), spray(efficacy=0.7), spray(kind="wolbachia", efficacy=0.7)], ids=str
)
def test_an_efficacy_is_the_share_of_a_days_transmissions_that_is_stopped(measure, chance, dt, engine):
    assert_share(bitten([measure], chance=chance, dt=dt, engine=engine), chance * 0.3)


@engines
@pytest.mark.parametrize("measure", [spray(duration=1.25), vaccine(against_infection=1, duration=1.25)], ids=str)
def test_a_measure_ends_in_the_step_that_its_duration_says(measure, engine):
    assert set(bitten([measure], days=3, dt=0.25, engine=engine)["day"]) == {1.5}


@pytest.mark.parametrize(
    ("measure", "words"),
    [
        (spray(duration=2.5), "2.5 days are rounded to 3"),
        (vaccine(duration=0.4), "0.4 days are rounded to 0"),
        (vaccine(duration={"distribution": "gamma", "mean": 0.1, "shape": 50}), "rounds to none"),
    ],
)
def test_a_duration_that_is_no_whole_number_of_steps_gives_a_note(measure, words):
    with pytest.warns(abm.InputWarning, match=words):
        bitten([measure])


def halve(today):
    today.change_transmission(today.is_vector, out_of=0.5)


@engines
@pytest.mark.parametrize(
    ("measures", "expected"),
    [
        ([spray(efficacy=0.6), spray(efficacy=0.5)], 0.2),
        ([spray(efficacy=0.6), spray(efficacy=0.5, duration=1)], 0.4),
        ([spray(coverage=0.5), spray(coverage=0.5)], 0.25),
        ([spray(kind="wolbachia", efficacy=0.5)] * 3, 0.125),
        ([vaccine(coverage=0.5, against_infection=1)] * 2, 0.25),
        ([Once(halve), Once(halve)], 0.25),
    ],
)
def test_measures_of_one_kind_combine_and_pick_apart(measures, expected, engine):
    assert_share(bitten(measures, day=2, engine=engine), expected)


def test_objects_that_were_given_one_name_share_it_with_a_note():
    first, second = Once(halve), Once(halve)
    first.name = second.name = "nets"
    with pytest.warns(abm.InputWarning, match="nets: Interventions with this one name"):
        assert_share(bitten([first, second]), 0.5)


@pytest.mark.parametrize("later", [{"against_infection": 0.5}, {"duration": 5}], ids=str)
def test_a_dose_that_takes_protection_away_gives_a_note(later):
    with pytest.warns(abm.InputWarning, match="protected better or for longer"):
        bitten([vaccine(), vaccine(day=1, **later)])
    with warnings.catch_warnings():
        warnings.simplefilter("error", abm.InputWarning)
        bitten([vaccine(**later), vaccine(day=1, every=1)], days=3)


def phases_after_seeding_five():
    seen = []

    def look(today):
        today.infect(np.arange(5), 1)
        seen.append(today.phase)

    bitten([Once(look)])
    return seen[0]


def test_todays_phases_know_the_words_of_the_tables():
    phase = phases_after_seeding_five()
    for picked in (
        phase == "infectious",
        phase == abm.Phase.INFECTIOUS,
        phase != "susceptible",
        phase[:100] == "infectious",
        phase > 0,
        np.isin(phase, ["latent", "infectious"]),
        [each == "infectious" for each in phase],
    ):
        assert np.flatnonzero(picked).tolist() == [0, 1, 2, 3, 4]
    assert np.bincount(phase).tolist() == [2 * PAIRS - 5, 0, 5]
    assert phase.sum() == 10
    with pytest.raises(abm.InputError, match='no phase "infected"'):
        _ = phase == "infected"


def test_writing_to_a_copy_of_the_state_gives_a_note():
    def immunise(today):
        today.phase[today.is_host] = abm.Phase.IMMUNE

    with pytest.warns(abm.InputWarning, match=r"today\.phase, which is a copy"):
        bitten([Once(immunise)])
