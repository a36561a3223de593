"""Equilibria and their eigenvalues."""

from itertools import combinations

import numpy as np
from scipy import linalg, optimize

from ode_reference.equations import (
    ABSENT,
    Initial,
    Mask,
    Matrix,
    Spectrum,
    State,
    System,
    conserved_sums,
    first_change,
    jacobian,
    strains_of,
    within,
)
from ode_reference.errors import AnalysisError
from ode_reference.reproduction import Populations
from ode_reference.solver import Flow


def eigenvalues_at(system: System, state: Initial) -> Spectrum:
    """Return the eigenvalues at an equilibrium, or at the endemic one if no state is given."""
    _refuse_forcing(system)
    y = endemic_equilibrium(system, None) if state is None else system.state(state)
    if not _is_stationary(system, y, tolerance=1e-6):
        raise AnalysisError("That state is not an equilibrium of the model.")
    return spectrum_at(system, y)


def endemic_equilibrium(system: System, initial: Initial) -> State:
    """Return the equilibrium with as many of the strains present as can coexist."""
    _refuse_forcing(system)
    start = Flow(system, system.state(initial)).settle(0).state
    start = Flow(system.without_jumps(), start).advance(1e-6 * system.window)  # Lets in a strain that is imported.
    present = _strains_in(system, start)
    for count in range(len(present), 0, -1):
        found = []
        for strains in combinations(present, count):
            kept = system.mask(sum(strains, ())) | ~system.is_infected
            y = _equilibrium_from(system, _without_classes(system, start, ~kept))
            if y is not None:
                found.append(y)
        if found:
            return _most_stable(system, found)
    if not present:
        raise AnalysisError(f"{system.name} has no endemic equilibrium from a start without infection.")
    raise AnalysisError(_why_none(system))


def _strains_in(system: System, y: State) -> list[tuple[str, ...]]:
    return [strain for strain in strains_of(system) if y[system.mask(strain)].any()]


def _most_stable(system: System, equilibria: list[State]) -> State:
    if len(equilibria) == 1:
        return equilibria[0]
    return min(equilibria, key=lambda y: spectrum_at(system, y).real.max())


def _without_classes(system: System, y: State, leaving: Mask) -> State:
    """Send those who carry a strain that is left out back to the naive, so that totals hold."""
    if not y[leaving].any():
        return y
    return Populations(system).sent_back(y, leaving)


def _why_none(system: System) -> str:
    failure = f"The search found no endemic equilibrium of {system.name}"
    advice = "There is none if nothing renews the susceptibles, or if a class only grows"
    try:
        r0 = system.r0()
    except AnalysisError:
        return f"{failure}. {advice}; otherwise try another initial state."
    if r0 > 1:
        return f"{failure}, although R0 is {r0:.6g}. {advice}; otherwise try another initial state."
    return f"{failure}: R0 is {r0:.6g}, which is not above 1."


def _refuse_forcing(system: System) -> None:
    if system.is_forced:
        raise AnalysisError(
            f"{system.name} is forced, so it has no endemic equilibrium. "
            f"Set {system.forcing} to 0, or ask for a periodic orbit."
        )
    if first_change(system) is not None:
        raise AnalysisError(
            f"{system.name}.equations depends on t, so it has no equilibrium. Set the size of the season "
            "or campaign to 0, or declare forcing and forcing_period and ask for a periodic orbit."
        )


def spectrum_at(system: System, y: State) -> Spectrum:
    """Return the eigenvalues at a state, largest real part first, without those of conserved sums."""
    values = linalg.eigvals(within(conserved_sums(system), jacobian(system, y)))
    return values[np.lexsort((-values.imag, -values.real))]


def _is_stationary(system: System, y: State, *, tolerance: float) -> bool:
    """Say whether each class's rate is negligible beside the flows that make it up."""
    return bool((abs(system.rates(y)) <= tolerance * abs(jacobian(system, y)) @ y).all())


def _equilibrium_from(system: System, start: State) -> State | None:
    """Search from the time average of a solution, which lies near the equilibrium even if that is unstable."""
    flow = Flow(system.without_jumps(), start, rtol=1e-6)
    for span in (system.window, system.transient, 10 * system.transient):
        guess = flow.sample(flow.time + np.linspace(span / 2, span, 5000)).mean(axis=0)
        with np.errstate(all="ignore"):
            y = equilibrium_near(system, np.where(guess > ABSENT, guess, 0))
        if y is not None and _strains_in(system, y) == _strains_in(system, start):
            return y
    return None


def equilibrium_near(system: System, guess: State) -> State | None:
    """Solve for rates per head in logarithms, where no root without infection lies in wait."""
    support = guess > 0
    sums = conserved_sums(system) / guess.sum()
    y = guess.copy()

    def residual(logs: State) -> State:
        y[support] = np.exp(logs)
        return np.concatenate([system.rates(y)[support] / y[support], sums @ (y - guess)])

    def slopes(logs: State) -> Matrix:
        y[support] = np.exp(logs)
        own = jacobian(system, y)[np.ix_(support, support)] * y[support] - np.diag(system.rates(y)[support])
        return np.vstack([own / y[support, None], sums[:, support] * y[support]])

    options = {"xtol": 1e-15, "ftol": 1e-15, "maxiter": 200, "factor": 0.1}
    y[support] = np.exp(optimize.root(residual, np.log(y[support]), jac=slopes, method="lm", options=options).x)
    keeps_the_sums = (abs(sums @ (y - guess)) < 1e-9).all()
    is_root = _is_stationary(system, y, tolerance=1e-11) and keeps_the_sums
    return y if is_root and y[support].min() > ABSENT else None
