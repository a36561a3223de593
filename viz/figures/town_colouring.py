"""The colour of each place on the map of a town, by what is true of those who live there."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm import Phase, Scenario
from abm.biology import Population, has_had, history_of
from abm.scenario import has_places, may_release, starts_with_a_past
from viz.figures.colouring import BY_HISTORY, COLOURINGS, HOST_COLOUR, history_colours, name_of_history
from viz.figures.town_canvas import TownCanvas

NOTHING = {"Outside": BY_HISTORY.palette["Outside"]}
SHADES = ("#FDE68A", "#FDB54E", "#F57A36", "#D7362B", "#99123A", "#45093F")  # Each is darker than the last.

_NOBODY = {"Nobody lives here": "#9CCBEE"}
_NONE = "None"
# The highest value that each colour stands for.
_PER_CENTS = (0, 5, 20, 40, 60, 80, 100)
_CASES = (0, 1, 2, 9, math.inf)


class TownColouring(NamedTuple):
    """How the spots of a town are coloured.

    Attributes:
        meaning: Says what the colours stand for.
        colours: Returns them by name, for spots where somebody lives.
        classes: Returns each spot's index into those.
    """

    meaning: Callable[[Scenario], str]
    colours: Callable[[Scenario], dict[str, str]]
    classes: Callable[[Population, TownCanvas, Scenario], NDArray[np.integer]]

    def legend(self, scenario: Scenario) -> dict[str, str]:
        """Return all colours that a spot can have."""
        return _NOBODY | self.colours(scenario)

    def palette(self, scenario: Scenario) -> dict[str, str]:
        """Return the same after that of the empty ground."""
        return NOTHING | self.legend(scenario)

    def codes(self, agents: Population, canvas: TownCanvas, scenario: Scenario) -> NDArray[np.uint8]:
        """Return each spot's index into the palette."""
        is_inhabited = by_spot(agents.is_living_host, agents, canvas) > 0
        return np.where(is_inhabited, 2 + self.classes(agents, canvas, scenario), 1).astype(np.uint8)


def by_spot(is_counted: NDArray[np.bool_], agents: Population, canvas: TownCanvas) -> NDArray[np.int64]:
    """Count some agents in each spot: hosts at their homes, and vectors where they are."""
    assert agents.place is not None
    return canvas.totals(agents.place[is_counted])


def has_had_dengue(agents: Population) -> NDArray[np.bool_]:
    """Say which agents are living hosts that have had a serotype, or have one now."""
    return agents.is_living_host & (agents.had > 0)


def is_a_case(agents: Population) -> NDArray[np.bool_]:
    """Say which agents of a town are hosts that are infectious, with symptoms."""
    assert agents.symptomatic is not None
    return agents.symptomatic & (agents.phase == Phase.INFECTIOUS)


def have_had(scenario: Scenario) -> str:
    """Return the words for a host's history, of which nothing is left once its immunity is lost."""
    return "have had" if scenario.host.lasting_immunity == math.inf else "carry or are immune to"


def _attack_rate_meaning(scenario: Scenario) -> str:
    meaning = f"share of the living residents who {have_had(scenario)} dengue"
    if scenario.host.lasting_immunity != math.inf:
        return meaning.capitalize()
    return f"Attack rate: {meaning}, even before day 0" if starts_with_a_past(scenario) else f"Attack rate: {meaning}"


def _attack_rate_colours(scenario: Scenario) -> dict[str, str]:
    names = ["0%", *(f"Up to {per_cent}%" for per_cent in _PER_CENTS[1:])]
    return dict(zip(names, (HOST_COLOUR, *SHADES), strict=True))


def _attack_rates(agents: Population, canvas: TownCanvas, scenario: Scenario) -> NDArray[np.integer]:
    residents = np.maximum(by_spot(agents.is_living_host, agents, canvas), 1)
    return np.searchsorted(_PER_CENTS, 100 * by_spot(has_had_dengue(agents), agents, canvas) / residents)


def _case_colours(scenario: Scenario) -> dict[str, str]:
    """A single case must stand out, so the palest shades are left out."""
    return dict(zip((_NONE, "1", "2", "3 to 9", "10 or more"), (HOST_COLOUR, *SHADES[2:]), strict=True))


def _cases(agents: Population, canvas: TownCanvas, scenario: Scenario) -> NDArray[np.integer]:
    return np.searchsorted(_CASES, by_spot(is_a_case(agents), agents, canvas))


def _history_colours(scenario: Scenario) -> dict[str, str]:
    return {_NONE: HOST_COLOUR} | history_colours(scenario.transmission.serotypes)


def _histories(agents: Population, canvas: TownCanvas, scenario: Scenario) -> NDArray[np.integer]:
    serotypes = scenario.transmission.serotypes
    history = np.zeros(len(canvas.centres), np.int64)
    for serotype in range(1, serotypes + 1):
        is_there = by_spot(agents.is_living_host & has_had(agents.had, serotype), agents, canvas) > 0
        history[is_there] += history_of([serotype])
    names = list(_history_colours(scenario))
    return np.array([0, *(names.index(name_of_history(each)) for each in range(1, 2**serotypes))])[history]


BY_ATTACK_RATE = TownColouring(_attack_rate_meaning, _attack_rate_colours, _attack_rates)
BY_CASES = TownColouring(lambda _: "Today's cases: residents who are infectious, with symptoms", _case_colours, _cases)
TOWN_COLOURINGS = {
    "Attack rate": BY_ATTACK_RATE,
    "Cases today": BY_CASES,
    "History": TownColouring(
        lambda scenario: f"Serotypes that the living residents {have_had(scenario)}, between them",
        _history_colours,
        _histories,
    ),
}
BY_WOLBACHIA = "Wolbachia"  # The name of the one colouring that shows the ecology, and not the agents.


def colourings_for(scenario: Scenario) -> list[str]:
    """Return the names of those that suit a scenario, the usual one first. A place has no one phase."""
    if may_release(scenario):
        return [*TOWN_COLOURINGS, BY_WOLBACHIA]
    return list(TOWN_COLOURINGS if has_places(scenario) else COLOURINGS)
