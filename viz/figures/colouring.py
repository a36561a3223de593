"""The colour of each agent on a map: by its phase, or by its history."""

from collections.abc import Callable, Iterable
from itertools import product, starmap
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm import Phase, Scenario
from abm.biology import Population, has_had
from abm.scenario import MOST_SEROTYPES
from viz.figures.style import INK, SEROTYPE_COLOURS, serotype_colour

HOST_COLOUR = "#D9DCE0"
_VECTOR_COLOUR = "#F4F5F7"
_SEROTYPES = range(1, MOST_SEROTYPES + 1)

_OUTSIDE = "Outside"
_EMPTIED = "Emptied by death"
_SUSCEPTIBLE_HOST = "Susceptible host"
_SUSCEPTIBLE_VECTOR = "Susceptible vector"
_INFECTIOUS_HOST = "Infectious host"
_INFECTIOUS_VECTOR = "Infectious vector"
_IMMUNE_HOST = "Host immune to all"
_RECOVERED_HOST = "Recovered host"
_LATENT = "Latent"
_NAIVE_HOST = "Host that has had none"
_VECTOR = "Vector"
_SEVERAL = {2: "Two serotypes", 3: "Three serotypes", 4: "Four serotypes"}

# The states that show a serotype, in shades of its colour. The stronger the shade, the more the agent spreads it.
# The shades stay apart from each other, and from the greys, under the three kinds of colour blindness.
_SHADES = {
    _INFECTIOUS_HOST: ("#083C62", "#94650D", "#0A6146", "#7F546E"),
    _INFECTIOUS_VECTOR: SEROTYPE_COLOURS,
    _LATENT: ("#3DB1F6", "#F7C056", "#70BB82", "#D089CA"),
    _IMMUNE_HOST: ("#9ED5FE", "#FBDF9F", "#B5DEBD", "#D3B0CF"),
}
# What a vector and a host in each phase are shown as. No vector is ever immune or dead.
_STATES = {
    Phase.SUSCEPTIBLE: (_SUSCEPTIBLE_VECTOR, _SUSCEPTIBLE_HOST),
    Phase.LATENT: (_LATENT, _LATENT),
    Phase.INFECTIOUS: (_INFECTIOUS_VECTOR, _INFECTIOUS_HOST),
    Phase.IMMUNE: (_IMMUNE_HOST, _IMMUNE_HOST),
    Phase.DEAD: (_EMPTIED, _EMPTIED),
}


class Colouring(NamedTuple):
    """Named colours, of which the first is for no agent; each agent's index into them; and the names to explain."""

    palette: dict[str, str]
    codes: Callable[[Population], NDArray[np.uint8]]
    legend: Callable[[Scenario], list[list[str]]]

    def columns(self, scenario: Scenario) -> list[tuple[str, dict[str, str]]]:
        """Return each column of the legend: the heading that its entries share, and their colours by short names."""
        return [
            (names[0].partition(", ")[2].capitalize(), {name.partition(",")[0]: self.palette[name] for name in names})
            for names in self.legend(scenario)
        ]


def _with_serotype(state: str, serotype: int) -> str:
    return f"{state}, serotype {serotype}"


def _only(serotype: int) -> str:
    return f"Only serotype {serotype}"


def _possible(states: Iterable[str], scenario: Scenario) -> list[str]:
    """Leave out the states that no agent of a scenario can be in."""
    impossible = set()
    if scenario.transmission.route == "direct":
        impossible |= {_VECTOR, _SUSCEPTIBLE_VECTOR, _INFECTIOUS_VECTOR}
    if scenario.host.fatality == 0:
        impossible.add(_EMPTIED)
    if scenario.host.latent == scenario.vector.latent == 0:
        impossible.add(_LATENT)
    if scenario.host.cross_immunity == 0 and all(group.phase != "immune" for group in scenario.initial):
        impossible.add(_IMMUNE_HOST)
    return [state for state in states if state not in impossible]


def _codes_of(names: Iterable[str], palette: dict[str, str]) -> NDArray[np.uint8]:
    return np.array([list(palette).index(name) for name in names], np.uint8)


_PHASE_PALETTE = {
    _OUTSIDE: "#FFFFFF",
    _SUSCEPTIBLE_HOST: HOST_COLOUR,
    _SUSCEPTIBLE_VECTOR: _VECTOR_COLOUR,
    _RECOVERED_HOST: "#AAAFA4",
    _EMPTIED: INK,
    **{
        _with_serotype(state, serotype): colour
        for state, colours in _SHADES.items()
        for serotype, colour in zip(_SEROTYPES, colours, strict=True)
    },
}


def _name_by_phase(phase: Phase, is_host: bool, has_history: bool, serotype: int) -> str:
    as_vector, as_host = _STATES[phase]
    state = as_host if is_host else as_vector
    if state == _SUSCEPTIBLE_HOST and has_history:
        return _RECOVERED_HOST
    if state not in _SHADES:
        return state
    return _with_serotype(state, serotype) if serotype else _OUTSIDE  # No agent is in such a state without one.


# A map is coloured for every frame, so each agent's code is looked up in a table of all that an agent can be.
_PHASE_CODES = _codes_of(
    starmap(_name_by_phase, product(Phase, (False, True), (False, True), (0, *_SEROTYPES))), _PHASE_PALETTE
)


def _phase_codes(agents: Population) -> NDArray[np.uint8]:
    with_history = 2 * _phase_and_species(agents) + (agents.had > 0)
    return _PHASE_CODES.take(with_history * (MOST_SEROTYPES + 1) + agents.serotype)


def _phase_and_species(agents: Population) -> NDArray[np.uint8]:
    """Return each agent's place in `product(Phase, (False, True))`."""
    return 2 * agents.phase + agents.is_host


def _phase_legend(scenario: Scenario) -> list[list[str]]:
    columns = [_possible([_SUSCEPTIBLE_HOST, _SUSCEPTIBLE_VECTOR, _RECOVERED_HOST, _EMPTIED], scenario)]
    for serotype in range(1, scenario.transmission.serotypes + 1):
        columns.append([_with_serotype(state, serotype) for state in _possible(_SHADES, scenario)])
    return columns


_HISTORY_PALETTE = {
    _OUTSIDE: "#FFFFFF",
    _NAIVE_HOST: HOST_COLOUR,
    _VECTOR: _VECTOR_COLOUR,
    _EMPTIED: INK,
    **{_only(serotype): serotype_colour(serotype) for serotype in _SEROTYPES},
    _SEVERAL[2]: "#F0E442",
    _SEVERAL[3]: "#B33F00",
    _SEVERAL[4]: "#3B1280",
}


def _name_by_history(phase: Phase, is_host: bool, history: int) -> str:
    if not is_host:
        return _VECTOR
    if phase is Phase.DEAD:
        return _EMPTIED
    return name_of_history(history)


def name_of_history(history: int) -> str:
    """Return the legend's name for some serotypes, given as one number."""
    had = [serotype for serotype in _SEROTYPES if has_had(history, serotype)]
    if not had:
        return _NAIVE_HOST
    return _only(had[0]) if len(had) == 1 else _SEVERAL[len(had)]


_HISTORIES = 2**MOST_SEROTYPES
_HISTORY_CODES = _codes_of(
    starmap(_name_by_history, product(Phase, (False, True), range(_HISTORIES))), _HISTORY_PALETTE
)


def _history_codes(agents: Population) -> NDArray[np.uint8]:
    return _HISTORY_CODES.take(_phase_and_species(agents) * _HISTORIES + agents.had)


def history_colours(serotypes: int) -> dict[str, str]:
    """Return the colours of those who have had some of so many serotypes, by name."""
    histories = sorted(range(1, 2**serotypes), key=int.bit_count)
    return {name: _HISTORY_PALETTE[name] for name in map(name_of_history, histories)}


def _history_legend(scenario: Scenario) -> list[list[str]]:
    serotypes = scenario.transmission.serotypes
    columns = [
        _possible([_NAIVE_HOST, _VECTOR, _EMPTIED], scenario),
        [_only(serotype) for serotype in range(1, serotypes + 1)],
        [name for count, name in _SEVERAL.items() if count <= serotypes],
    ]
    return [column for column in columns if column]


BY_PHASE = Colouring(_PHASE_PALETTE, _phase_codes, _phase_legend)
BY_HISTORY = Colouring(_HISTORY_PALETTE, _history_codes, _history_legend)
COLOURINGS = {"Phase": BY_PHASE, "History": BY_HISTORY}
