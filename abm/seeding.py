"""When and where serotypes arrive. The schedule is worked out beforehand, and both engines follow it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.scenario import Scenario
from abm.space import Lattice


class Arrivals(NamedTuple):
    """Infections from outside, in the order in which they apply. Serotypes count from 1."""

    step: NDArray[np.int64]
    site: NDArray[np.int64]
    serotype: NDArray[np.int64]


def schedule(scenario: Scenario, space: Lattice) -> Arrivals:
    """Return the arrivals of one replicate."""
    order = np.arange(scenario.transmission.serotypes)
    return Arrivals(order * round(scenario.seeding.interval), np.full(len(order), space.centre), order + 1)
