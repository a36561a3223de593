"""Whatever a run cannot do as it was asked, it says."""

import math
import warnings

import pytest

import abm
import runs

QUIET = abm.Scenario(
    days=12,
    replicates=2,
    space={"size": 5},
    transmission={"serotypes": 2, "route": "direct", "to_host": 0},
    host={"infectious": 2},
    seeding={"interval": 5},
)
SCATTERED = {"seeding.place": "random"}
NO_HOSTS = {"transmission.route": "vector", "space.host_fraction": 0}
SHORTFALLS = {
    "seeding.count: It is 26": SCATTERED | {"seeding.count": 26},
    "seeding.count: It is 20": SCATTERED | {"seeding.count": 20, "transmission.route": "vector"},
    "rounds to none, so serotype 2": SCATTERED | {"seeding.fraction": [0.5, 0.01]},
    r"initial \(entry 2\)": {"initial": [{"share": 0.4, "had": [1]}, {"share": 0.001, "had": [2]}]},
    "no hosts to import": NO_HOSTS | {"seeding.imports": 1},
    "no shortcut at all": {"space.shortcuts": 0.001},
    "Serotype 2 is due on day 13": {"seeding.interval": 90, "seeding.days": [0, 13]},
    "No host lives to be 80": {
        "host.lifespan": 25_000,
        "interventions": [{"kind": "vaccination", "day": 0, "coverage": 1, "ages": [80, 100]}],
    },
    "Serotype 2: A seed fell": {"host.fatality": 1},
}


@pytest.mark.parametrize("engine", ["numba", "mesa"])
@pytest.mark.parametrize("words", SHORTFALLS)
def test_a_shortfall_gives_one_note(words, engine):
    with pytest.warns(abm.InputWarning, match=words) as caught:
        abm.simulate(QUIET.replace(SHORTFALLS[words]), engine=engine, workers=1)
    assert len(caught) == 1


@pytest.mark.parametrize("engine", ["numba", "mesa"])
@pytest.mark.parametrize(
    "changes",
    [{}, SCATTERED | {"seeding.count": 25}, {"seeding.interval": 90, "seeding.days": [0, math.inf]}, {"days": 2}],
    ids=str,
)
def test_a_run_that_is_as_asked_gives_none(changes, engine):
    with warnings.catch_warnings():
        warnings.simplefilter("error", abm.InputWarning)
        assert abm.simulate(QUIET.replace(changes), engine=engine, workers=1).replicates["infections"].all()


def test_notes_come_back_from_other_processes():
    with pytest.warns(abm.InputWarning, match="A seed fell"):
        runs.sweep(QUIET, {"host.fatality": [0, 1]}, engine="mesa", workers=2)
