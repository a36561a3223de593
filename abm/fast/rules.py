"""A scenario as the small tables that the kernel looks its rules up in."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.fast.word import CLASSES, INFECTIOUS, VECTOR
from abm.population import NEVER
from abm.scenario import Scenario


class Rules(NamedTuple):
    """What stays the same through all replicates of a scenario. Durations are in steps."""

    chance: NDArray[np.float64]  # By target and source class: the chance of transmission in a step.
    escape: NDArray[np.float64]  # One minus that.
    reach: NDArray[np.int64]  # By target class: a bit for each source class that can infect it.
    serotypes: int
    host_infectious: int
    cross_immunity: int
    vector_infectious: int
    vertical: float


def tabulate(scenario: Scenario) -> Rules:
    """Work out the rules of a scenario."""
    to_host = scenario.per_serotype("transmission.to_host")
    to_vector = scenario.per_serotype("transmission.to_vector")
    ade = scenario.per_serotype("transmission.ade_susceptibility")
    chance = np.zeros((CLASSES, CLASSES))
    for serotype in range(scenario.transmission.serotypes):
        chance[1, INFECTIOUS | serotype] = to_vector[serotype]
        for had in range(16):
            if not had >> serotype & 1:
                chance[had << 1, VECTOR | INFECTIOUS | serotype] = to_host[serotype] * (ade[serotype] if had else 1)
    chance = np.minimum(chance, 1)
    return Rules(
        chance=chance,
        escape=1 - chance,
        reach=((chance > 0) << np.arange(CLASSES)).sum(axis=1),
        serotypes=scenario.transmission.serotypes,
        host_infectious=_steps(scenario.host.infectious),
        cross_immunity=_steps(scenario.host.cross_immunity),
        vector_infectious=_steps(scenario.vector.infectious),
        vertical=scenario.transmission.vertical,
    )


def _steps(days: float) -> int:
    return NEVER if math.isinf(days) else round(days)
