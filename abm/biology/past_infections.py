"""What hosts have had before day 0, under `initial_force`."""

import math

import numpy as np
from numpy.typing import NDArray

from abm.biology.periods import Laws, Period, length
from abm.biology.population import NEVER, Phase, Population
from abm.numerics import Purpose, compiled, signed, stream, uniform
from abm.scenario import DAYS_A_YEAR, Scenario

_BEFORE_THE_RUN = -1  # The step that draws are keyed by.
_IMMUNE = Phase.IMMUNE.value


def set_past_infections(agents: Population, scenario: Scenario, laws: Laws, key: int) -> None:
    """Give the naive hosts of one replicate what they have caught since their birth, and what immunity is left."""
    forces = np.array(scenario.per_serotype("initial_force")) / (DAYS_A_YEAR * scenario.steps_a_day)
    state = agents.phase, agents.serotype, agents.had, agents.phase_ends
    _catch_up(forces, laws, key, agents.is_host, agents.born, *state)


@compiled
def _catch_up(
    forces: NDArray[np.float64],
    laws: Laws,
    key: int,
    is_host: NDArray[np.bool_],
    born: NDArray[np.int32],
    phase: NDArray[np.uint8],
    serotype: NDArray[np.uint8],
    had: NDArray[np.uint8],
    phase_ends: NDArray[np.int32],
) -> None:
    for site in range(len(is_host)):
        if not is_host[site]:
            continue
        history = latest = 0
        since_latest = math.inf
        for index in range(len(forces)):
            if forces[index] > 0:
                chance = uniform(stream(key, Purpose.PAST_INFECTION.value, index), site)
                steps_since = -born[site] + math.log(1 - chance) / forces[index]
                if steps_since > 0:
                    history |= 1 << index
                    if steps_since < since_latest:
                        since_latest = steps_since
                        latest = index + 1
        if history == 0:
            continue
        ends = _end_of(laws, Period.HOST_CROSS_IMMUNITY.value, key, site, -signed(since_latest))
        if ends > 0:
            phase[site] = _IMMUNE
        else:
            ends = _end_of(laws, Period.HOST_LASTING_IMMUNITY.value, key, site, ends)
        if ends > 0:
            serotype[site] = latest
            had[site] = history
            phase_ends[site] = ends


@compiled
def _end_of(laws: Laws, period: int, key: int, site: int, start: int) -> int:
    steps = length(laws, period, key, site, _BEFORE_THE_RUN)
    return NEVER if steps >= NEVER else start + steps
