"""The chance that an infected agent is infectious so many steps later. See "A step" in docs/model.md.

Durations are whole steps: a fixed one is rounded, a gamma one is rounded up or down at random, and an exponential one
is geometric, from 1 on. An array of chances is indexed by steps.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import signal, special

from abm.scenario import Drawn, Duration, Scenario
from ode_reference.errors import AnalysisError

Chances = NDArray[np.float64]

_NEGLIGIBLE = 1e-12
_MOST_STEPS = 10_000_000


class Course:
    """The course of an infection in a host or a vector.

    Attributes:
        after_a_bite: The chance to be infectious in each step after that of infection, at a random age.
        after_birth: The same for one that is born infectious.
        turns_infectious: The chance to become infectious after a bite, if only in the step of its death.
        newborn_turns_infectious: The same after such a birth. It is 1 unless the infectious period can round to 0.
    """

    def __init__(self, scenario: Scenario, species: str) -> None:
        latent, infectious, life = (
            _Steps(scenario[f"{species}.{name}"], scenario.steps_a_day) for name in ("latent", "infectious", "lifespan")
        )
        longest = min(latent.longest + infectious.longest, max(life.longest, 1))
        if longest > _MOST_STEPS:
            raise AnalysisError(
                f"The town has no R0 that can be worked out, since an infection of a {species} never ends, or can last "
                f"over {_MOST_STEPS:,} steps. Shorten {species}.infectious or {species}.lifespan."
            )
        steps = int(longest) + 2
        latency_ends = -np.diff(latent.at_least(steps + 1))
        still_infectious = infectious.at_least(steps)
        still_infectious[0] = 0  # An agent first acts in the step after it has turned infectious.
        alive_since_birth = life.at_least(steps)
        # A life has at least one step.
        mean_life = life.mean + 1 - alive_since_birth[1]
        alive_since_birth[1] = 1
        # A bite comes before the deaths of its step, so the rest of a life may have no step at all.
        alive = np.maximum(1 - np.append(0, np.cumsum(alive_since_birth[1:])) / mean_life, 0)
        self.after_a_bite = np.maximum(signal.convolve(latency_ends, still_infectious)[:steps], 0) * alive
        self.after_birth = still_infectious * alive_since_birth
        self.newborn_turns_infectious = still_infectious[1]
        self.turns_infectious = latency_ends @ alive * still_infectious[1]


class _Steps:
    """A duration in steps.

    Attributes:
        mean: Its mean.
        longest: A length that it has no chance worth counting to pass.
    """

    def __init__(self, duration: Duration, steps_a_day: int) -> None:
        self._is_drawn = isinstance(duration, Drawn)
        self._shape = duration.shape if isinstance(duration, Drawn) else None
        if not isinstance(duration, Drawn):
            self.mean = float(np.round(duration * steps_a_day))
            self.longest = self.mean
        elif duration.shape:
            self.mean = duration.mean * steps_a_day
            self.longest = 1 + special.gammainccinv(duration.shape + 1, _NEGLIGIBLE) * self.mean / duration.shape
        else:
            self.mean = max(duration.mean * steps_a_day, 1)
            self.longest = -math.log(_NEGLIGIBLE) * self.mean

    def at_least(self, count: int) -> Chances:
        """Return the chances that it lasts at least 0 steps, 1 step, and so on."""
        steps = np.arange(count)
        if not self._is_drawn:
            return (steps <= self.mean).astype(float)
        if not self._shape:
            return np.append(1, (1 - 1 / self.mean) ** steps[:-1])
        # With random rounding, the chance of n steps is the mean of the survival function from n - 1 to n.
        scaled = steps * self._shape / self.mean
        excess = self.mean * special.gammaincc(self._shape + 1, scaled) - steps * special.gammaincc(self._shape, scaled)
        return np.append(1, -np.diff(excess))
