"""The parameter value at which an equilibrium or a cycle changes its stability."""

from collections.abc import Callable
from typing import Any

import numpy as np

from abm.errors import InputError
from abm.scenario import Choice, checked
from ode_reference.analysis.solutions import eigenvalues, periodic_orbit
from ode_reference.dynamics import Branch, zero_of
from ode_reference.equations import Initial, Spectrum, System, check_forcing
from ode_reference.errors import AnalysisError
from ode_reference.model import Model, system_of

_Test = Callable[[Spectrum], Any]

# Each changes sign at its kind of bifurcation, given the eigenvalues or the Floquet multipliers.
_TESTS: dict[str, _Test] = {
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

    system = system_of(model)
    for end in bracket:
        at(end)  # Refuses a bad name or value before any work.
    system.state(initial)
    failure = f"No {kind} bifurcation was found for {parameter} from {bracket[0]:g} to {bracket[1]:g}"
    if kind == "hopf":
        return _of_equilibrium(at, test, bracket, initial, failure)
    return _of_cycle(at, test, bracket, initial, failure)


def _of_equilibrium(
    at: Callable[[float], Model], test: _Test, bracket: tuple[float, float], initial: Initial, failure: str
) -> float:
    def growth(value: float) -> float:
        model = at(value)
        return test(eigenvalues(model, model.equilibrium(initial)))

    low, high = bracket
    if growth(low) * growth(high) > 0:
        raise AnalysisError(f"{failure}: oscillations about the equilibrium are alike at both ends.")
    return zero_of(growth, low, high, tolerance=1e-12, failure=failure)


def _of_cycle(
    at: Callable[[float], Model], test: _Test, bracket: tuple[float, float], initial: Initial, failure: str
) -> float:
    def after_transient(value: float) -> System:
        system = at(value).internals.unchecked_system()
        return system.after_transient()

    for end in bracket:
        check_forcing(after_transient(end))
    reasons = []
    for start, end in (bracket, bracket[::-1]):
        try:
            orbit = periodic_orbit(at(start), initial=initial)
            return Branch(after_transient, start, orbit).find(test, end)
        except AnalysisError as error:
            reasons.append(f"From {start:g}: {error}")
    raise AnalysisError(f"{failure}. {' '.join(reasons)}")
