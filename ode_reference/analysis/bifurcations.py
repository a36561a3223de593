"""The parameter value at which an equilibrium or a cycle changes its stability."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from abm.scenario import InputError
from abm.scenario.domains import Choice
from ode_reference.dynamics.equilibria import eigenvalues
from ode_reference.dynamics.orbits import Orbit, periodic_orbit, shoot
from ode_reference.equations.timeline import check_forcing
from ode_reference.errors import AnalysisError, checked
from ode_reference.model.base import Initial, Model

Spectrum = NDArray[np.complex128]

# Each changes sign at its kind of bifurcation, given the eigenvalues or the Floquet multipliers.
_TESTS: dict[str, Callable[[Spectrum], Any]] = {
    "hopf": lambda values: max(values[values.imag != 0].real, default=-1),
    "pitchfork": lambda values: np.prod(values - 1).real,
    "flip": lambda values: np.prod(values + 1).real,
    "torus": lambda values: max(abs(values[values.imag != 0]), default=0) - 1,
}
KINDS = tuple(_TESTS)


def locate_bifurcation(
    model: Model, kind: str, parameter: str, bracket: tuple[float, float], *, initial: Initial = None
) -> float:
    """Return the value of a parameter, within a bracket, at which a bifurcation happens.

    Args:
        model: Gives all other parameters.
        kind: "hopf" for the endemic equilibrium. "pitchfork", "flip" or "torus" for a cycle, when a multiplier
            passes through +1 or -1 or a complex pair leaves the unit circle. The cycle is the one on which a
            solution settles at an end of the bracket, the first end if that leads to an answer.
        parameter: Its name.
        bracket: Two values of it.
        initial: Where that solution starts.

    Raises:
        AnalysisError: If the bracket holds no such bifurcation.
    """
    test = _TESTS[checked("kind", kind, Choice(KINDS))]
    if len(bracket) != 2 or bracket[0] == bracket[1]:
        raise InputError("The bracket must be two different values.")

    def at(value: float) -> Model:
        return model.replace(**{parameter: value})

    model._refresh()
    for end in bracket:
        at(end)  # Refuses a bad name or value before any work.
    model._state(initial)
    failure = f"No {kind} bifurcation was found for {parameter} from {bracket[0]:g} to {bracket[1]:g}"
    if kind == "hopf":

        def growth(value: float) -> float:
            return test(eigenvalues(at(value), at(value).equilibrium(initial)))

        if growth(bracket[0]) * growth(bracket[1]) > 0:
            raise AnalysisError(f"{failure}: oscillations about the equilibrium are alike at both ends.")
        return _root(growth, *bracket, tolerance=1e-12, failure=failure)

    def after_transient(value: float) -> Model:
        changed = at(value)
        return changed._since(changed._in_phase(changed.transient))

    for end in bracket:
        check_forcing(after_transient(end))
    reasons = []
    for start, end in (bracket, bracket[::-1]):
        try:
            return _Branch(after_transient, start, periodic_orbit(at(start), initial=initial)).find(test, end)
        except AnalysisError as error:
            reasons.append(f"From {start:g}: {error}")
    raise AnalysisError(f"{failure}. {' '.join(reasons)}")


def _root(function: Callable[[float], float], low: float, high: float, *, tolerance: float, failure: str) -> float:
    root = optimize.brentq(function, low, high, xtol=tolerance * abs(high - low))
    if abs(function(root)) > 1e-3 * max(abs(function(low)), abs(function(high))):
        raise AnalysisError(f"{failure}: the test jumps at {root:.6g} and does not pass through zero.")
    return float(root)


class _Branch:
    """A cycle followed through the values of a parameter, also where it is unstable."""

    def __init__(self, at: Callable[[float], Model], value: float, orbit: Orbit) -> None:
        self.at = at
        self.orbits = {value: orbit}

    def find(self, test: Callable[[Spectrum], float], end: float) -> float:
        """Step towards `end` until the test changes sign, and return where it does."""

        def measure(value: float) -> float:
            return test(self._orbit(value).multipliers)

        (value,) = self.orbits
        longest = (end - value) / 20
        step = longest / 8
        while value != end:
            ahead = end if abs(step) >= abs(end - value) else value + step
            try:
                crossed = measure(value) * measure(ahead) <= 0
            except AnalysisError:
                step /= 2
                if abs(step) < 1e-4 * abs(longest):
                    raise AnalysisError(f"the cycle ends near {value:.6g}.") from None
                continue
            if crossed:
                return _root(measure, value, ahead, tolerance=1e-5, failure="the cycle does not change smoothly")
            value, step = ahead, min(2 * step, longest, key=abs)
        raise AnalysisError("no multiplier of the cycle crosses the unit circle in that way.")

    def _orbit(self, value: float) -> Orbit:
        """Return the orbit at a value, from a guess on the line through the two nearest known ones."""
        if value not in self.orbits:
            near = sorted(self.orbits, key=lambda known: abs(known - value))[:2]
            share = (value - near[0]) / (near[-1] - near[0]) if len(near) > 1 else 0
            first, second = self.orbits[near[0]], self.orbits[near[-1]]
            guess = (first.state * (second.state / first.state).fillna(1) ** share).to_numpy()
            model, period = self.at(value), first.period + share * (second.period - first.period)
            if model._is_forced:
                period = model.forcing_period * round(first.period / self.at(near[0]).forcing_period)
            orbit = shoot(model, guess, period)
            if abs(np.log((orbit.state / guess).fillna(1))).max() > 0.3:
                raise AnalysisError("The search jumped to another cycle.")
            self.orbits[value] = orbit
        return self.orbits[value]
