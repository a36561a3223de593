"""A cycle followed through the values of a parameter."""

from collections.abc import Callable

import numpy as np
from scipy import optimize

from ode_reference.dynamics.orbits import Cycle, Orbit, shoot
from ode_reference.equations import Spectrum, System
from ode_reference.errors import AnalysisError

JUMP = 1e-3  # A function that is left with this share of its size at its "zero" has jumped.
_FEWEST_STEPS = 20  # Across a bracket.
_SHORTEST_STEP = 1e-4  # Of the longest.
_OTHER_CYCLE = 0.3  # An orbit is another one if the logarithm of a class is further than this from the guess.


def zero_of(function: Callable[[float], float], low: float, high: float, *, tolerance: float, failure: str) -> float:
    """Return where a function that changes sign between two values passes through zero."""
    root = optimize.brentq(function, low, high, xtol=tolerance * abs(high - low))
    if abs(function(root)) > JUMP * max(abs(function(low)), abs(function(high))):
        raise AnalysisError(f"{failure}: the test jumps at {root:.6g} and does not pass through zero.")
    return float(root)


class Branch:
    """A cycle followed through the values of a parameter, also where it is unstable."""

    def __init__(self, at: Callable[[float], System], value: float, orbit: Orbit) -> None:
        self.at = at
        self.orbits = {value: orbit}

    def find(self, test: Callable[[Spectrum], float], end: float) -> float:
        """Step towards `end` until the test changes sign, and return where it does."""

        def measure(value: float) -> float:
            return test(self._orbit(value).multipliers)

        (value,) = self.orbits
        longest = (end - value) / _FEWEST_STEPS
        step = longest / 8
        while value != end:
            ahead = end if abs(step) >= abs(end - value) else value + step
            try:
                crossed = measure(value) * measure(ahead) <= 0
            except AnalysisError:
                step /= 2
                if abs(step) < _SHORTEST_STEP * abs(longest):
                    raise AnalysisError(f"the cycle ends near {value:.6g}.") from None
                continue
            if crossed:
                return zero_of(measure, value, ahead, tolerance=1e-5, failure="the cycle does not change smoothly")
            value = ahead
            step = min(2 * step, longest, key=abs)
        raise AnalysisError("no multiplier of the cycle crosses the unit circle in that way.")

    def _orbit(self, value: float) -> Orbit:
        if value not in self.orbits:
            system = self.at(value)
            guess = self._guess(system, value)
            orbit = shoot(system, guess.state, guess.period)
            if abs(np.log((orbit.state / guess.state).fillna(1))).max() > _OTHER_CYCLE:
                raise AnalysisError("The search jumped to another cycle.")
            self.orbits[value] = orbit
        return self.orbits[value]

    def _guess(self, system: System, value: float) -> Cycle:
        """Return the cycle on the line, in logarithms, through the two nearest known ones."""
        near = sorted(self.orbits, key=lambda known: abs(known - value))[:2]
        share = (value - near[0]) / (near[-1] - near[0]) if len(near) > 1 else 0
        first, second = self.orbits[near[0]], self.orbits[near[-1]]
        state = first.state * (second.state / first.state).fillna(1) ** share
        if system.is_forced:
            seasons = round(first.period / self.at(near[0]).forcing_period)
            period = system.forcing_period * seasons
        else:
            period = first.period + share * (second.period - first.period)
        return Cycle(state.to_numpy(), period)
