"""The state of every agent, in a form that is the same for both engines."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pandas as pd
from numpy.typing import NDArray

NEVER = 2**31 - 1
"""The step at which something endless ends."""


class Phase(IntEnum):
    """Where an agent stands in the course of an infection."""

    SUSCEPTIBLE = 0
    LATENT = 1
    INFECTIOUS = 2
    IMMUNE = 3


@dataclass(frozen=True)
class Population:
    """Arrays with one entry for each site.

    Attributes:
        is_host: False for a vector.
        phase: A `Phase`.
        serotype: The one carried, or last carried by a host; from 1, and 0 for none.
        had: The serotypes that a host has had, with bit s - 1 for serotype s.
        timer: Days left in the phase, and inf if it has no end.
    """

    is_host: NDArray[np.bool_]
    phase: NDArray[np.uint8]
    serotype: NDArray[np.uint8]
    had: NDArray[np.uint8]
    timer: NDArray[np.float64]

    def take(self, sites: NDArray[np.int64]) -> "Population":
        """Return the entries of some sites."""
        return Population(**{name: values[sites] for name, values in vars(self).items()})

    def to_frame(self, serotypes: int) -> pd.DataFrame:
        """Return a table with a row for each site."""
        columns = {
            "site": np.arange(len(self.phase)),
            "species": pd.Categorical.from_codes(self.is_host.astype(np.int8), ["vector", "host"]),
            "phase": pd.Categorical.from_codes(self.phase, [phase.name.lower() for phase in Phase]),
            "serotype": self.serotype,
            "timer": self.timer,
        }
        return pd.DataFrame(columns | {f"had_{s + 1}": (self.had >> s & 1) == 1 for s in range(serotypes)})
