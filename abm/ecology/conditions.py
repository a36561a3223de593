"""What the agents of both engines read of the ecology."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.ecology.dynamics import ALL_ADULTS, row_of
from abm.ecology.habitat import CARRIERS, Singles, Values
from abm.numerics import compiled, inlined, prefetch, unsigned


class Conditions(NamedTuple):
    """Those of the days under way. An array is empty where it would change nothing.

    Attributes:
        levels: M over V, as in `Course.means`. One column stands for all places.
        totals: The town's adults at the end of each day, rounded.
        killed: By place or for all, the chance that spraying kills a vector in a step.
        biting: As in `Climate`, and so are the `clocks`.
    """

    levels: Singles
    totals: NDArray[np.int64]
    killed: Values
    biting: Values
    clocks: Values


NO_ECOLOGY = Conditions(
    np.empty((2, 0, 0), np.float32), np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty((2, 0))
)


@compiled
def level_at(levels: Singles, kind: int, day: int, place: int) -> float:
    """Return one entry of `Conditions.levels`, which must not be empty."""
    column = min(place, levels.shape[2] - 1)
    return np.float64(levels[unsigned(kind), unsigned(row_of(levels, day)), unsigned(column)])


@inlined
def fetch_level(levels: Singles, day: int, place: int) -> None:
    """Ask early for what `adults_at` reads."""
    prefetch(levels, row_of(levels, day) * levels.shape[2] + place)


@compiled
def adults_at(levels: Singles, day: int, place: int, usual: int) -> float:
    """Return M of a place, given its V."""
    return usual * level_at(levels, ALL_ADULTS, day, place) if levels.size else float(usual)


@compiled
def share_of_carriers(levels: Singles, day: int, place: int) -> float:
    """Return q of a place."""
    if not levels.size or level_at(levels, CARRIERS, day, place) == 0:
        return 0.0
    return level_at(levels, CARRIERS, day, place) / level_at(levels, ALL_ADULTS, day, place)


@compiled
def chance_of_being_killed(killed: Values, place: int) -> float:
    """Return a place's entry of `Conditions.killed`."""
    return killed[unsigned(min(place, len(killed) - 1))] if len(killed) else 0.0


@compiled
def biting_factor(biting: Values, day: int) -> float:
    """Return a day's entry of `Conditions.biting`."""
    return biting[unsigned(day)] if len(biting) else 1.0


@compiled
def part_beyond(number: int, adults: float) -> float:
    """Return how much of the vector with some number at a place lies beyond that place's M."""
    return min(max(number + 1 - adults, 0.0), 1.0)


@compiled
def is_spared(adults: float, infected: int, beyond: float, draw: float) -> bool:
    """Say whether a bite is dropped, so that a place has no more susceptible vectors than M less its infected ones.

    A bite falls on one of the numbers below M. When M has fallen, some of the infected have numbers `beyond` it, and
    too many of those below are free.
    """
    return beyond > 0 and draw * (adults - infected + beyond) >= adults - infected
