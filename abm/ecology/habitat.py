"""The arrays of a town's mosquitoes. Every number is a share of its place's V, in single precision."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.ecology.flights import Routes

Values = NDArray[np.float64]
Singles = NDArray[np.float32]
# A plain number in a loop would turn it to double precision, and so each is a `single`.
single: Callable[[float], float] = np.float32  # type: ignore[assignment]
ZERO = single(0)
ONE = single(1)

STOCKS = 4
WILD, CARRIERS, IMMATURE_WILD, IMMATURE_CARRIERS = range(STOCKS)
DORMANT = 1e-6  # Eggs outlast any season: a place keeps at least this share of its resting immatures.
LEAST_ROOM = 1e-24  # Stands for none at all.


class Strain(NamedTuple):
    """What a carrier's eggs and life come to, as shares of a wild female's; and the share of crosses that fail."""

    carrying_eggs: float
    wild_eggs: float
    life: float
    incompatibility: float


class Habitat(NamedTuple):
    """The places, or one that stands for all.

    Attributes:
        stock: By WILD, CARRIERS and so on, and by place.
        mortality: What spraying adds to μ.
        highest_mortality: The highest of those.
        crowding: What larval control divides K by.
        routes: Where adults fly.
        flights: The highest rate at which they leave a place.
        flows: The latest net flows of WILD and CARRIERS.
        halfway: Room for the adults that those are worked out from.
        block: Room for one record of `BLOCK`.
        least_immatures: The dormant ones.
    """

    stock: Singles
    mortality: Singles
    highest_mortality: float
    crowding: Singles
    routes: Routes
    flights: float
    flows: Singles
    halfway: NDArray[np.void]
    block: NDArray[np.void]
    least_immatures: float
