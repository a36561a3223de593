"""How transmission changes with time, and from a day to a step."""

import numpy as np
from numpy.typing import NDArray

from abm.compiling import compiled
from abm.scenario import Scenario

TO_HOST, TO_VECTOR = range(2)


def forcing_of(scenario: Scenario) -> NDArray[np.float64]:
    """Return the multipliers of transmission to hosts and to vectors, in a row for each step that is left.

    Without forcing there are no rows.
    """
    season = scenario.transmission.season
    if season is None:
        return np.empty((0, 2))
    days = np.arange(scenario.days * scenario.steps_a_day + 1) / scenario.steps_a_day
    factor = 1 + season.amplitude * np.cos(2 * np.pi * (days - season.peak) / season.period)
    return np.column_stack([factor, factor])


@compiled
def per_step(daily: float, dt: float) -> float:
    """Return the chance in one step of what has a given chance in a day."""
    return daily if dt == 1 else 1 - (1 - daily) ** dt
