"""The colour of each agent on a map: by its phase, or by its history."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from matplotlib.colors import to_hex, to_rgb
from numpy.typing import NDArray

from abm import Phase, Scenario
from abm.biology import Population
from viz.figures.style import INK, SEROTYPE_COLOURS

_SHADES = {"Infectious host": -0.35, "Infectious vector": 0, "Immune host": 0.66, "Latent": 0.36}
_HOST, _VECTOR = "#C4C8CE", "#EEF0F2"


class Colouring(NamedTuple):
    """Named colours, of which the first is for no agent; each agent's index into them; and the names to explain."""

    palette: dict[str, str]
    codes: Callable[[Population], NDArray[np.uint8]]
    legend: Callable[[Scenario], list[list[str]]]


def _shade(colour: str, amount: float) -> str:
    """Mix a colour with white, or for a negative amount with black."""
    red, green, blue = (part + abs(amount) * ((amount > 0) - part) for part in to_rgb(colour))
    return to_hex((red, green, blue))


def _phase_codes(agents: Population) -> NDArray[np.uint8]:
    # For a vector and a host in each phase: the code, less the serotype for the phases that have one.
    base = np.array([2, 1, 15, 15, 7, 3, 11, 11, 3, 3], np.uint8)
    return base.take(2 * agents.phase + agents.is_host) + agents.serotype * (agents.phase != Phase.SUSCEPTIBLE.value)


def _possible(names: list[str], scenario: Scenario) -> list[str]:
    unused = {
        "ector": scenario.transmission.route == "direct",
        "death": scenario.host.fatality == 0,
        "Latent": scenario.host.latent == scenario.vector.latent == 0,
    }
    return [name for name in names if not any(word in name for word in unused if unused[word])]


def _phase_legend(scenario: Scenario) -> list[list[str]]:
    names = _possible(list(BY_PHASE.palette)[1:], scenario)
    serotypes = [[name for name in names if name.endswith(str(s + 1))] for s in range(scenario.transmission.serotypes)]
    return [[name for name in names if "serotype" not in name], *serotypes]


def _history_codes(agents: Population) -> NDArray[np.uint8]:
    by_had = np.array([1, 4, 5, 8, 6, 8, 8, 9, 7, 8, 8, 9, 8, 9, 9, 10], np.uint8)
    return by_had.take(agents.had) + ~agents.is_host + np.uint8(2) * (agents.phase == Phase.DEAD.value)


def _history_legend(scenario: Scenario) -> list[list[str]]:
    names, serotypes = list(BY_HISTORY.palette), scenario.transmission.serotypes
    columns = [_possible(names[1:4], scenario), names[4 : 4 + serotypes], names[8 : 7 + serotypes]]
    return [column for column in columns if column]


BY_PHASE = Colouring(
    {"Outside": "#FFFFFF", "Susceptible host": _HOST, "Susceptible vector": _VECTOR, "Emptied by death": INK}
    | {
        f"{name}, serotype {serotype}": _shade(colour, amount)
        for name, amount in _SHADES.items()
        for serotype, colour in enumerate(SEROTYPE_COLOURS, start=1)
    },
    _phase_codes,
    _phase_legend,
)
BY_HISTORY = Colouring(
    {"Outside": "#FFFFFF", "Host that has had none": _HOST, "Vector": _VECTOR, "Emptied by death": INK}
    | {f"Only serotype {serotype}": colour for serotype, colour in enumerate(SEROTYPE_COLOURS, start=1)}
    | {"Two serotypes": "#F0E442", "Three serotypes": "#D55E00", "Four serotypes": "#5B1A18"},
    _history_codes,
    _history_legend,
)
COLOURINGS = {"Phase": BY_PHASE, "History": BY_HISTORY}
