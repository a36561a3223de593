"""The state on which a population settles without the infection."""

import numpy as np
from scipy import linalg
from scipy.integrate import solve_ivp

from ode_reference.equations import Matrix, State, System, jacobian, null_rows, trial_states
from ode_reference.errors import AnalysisError

_MOST_CALLS = 20_000  # Of the equations. A population that is still changing by then cycles.
_LONGEST_SPAN = 1e15
_ENDLESS_GROWTH = 1e30  # A population that has grown by this factor will not stop.
_MOST_NEWTON_STEPS = 20


def settled(system: System, naive: State) -> State:
    """Return the disease-free equilibrium that a population without infection reaches."""
    free = ~system.is_infected
    if not system.rates(naive)[free].any():
        return naive
    with np.errstate(all="ignore"):
        uninfected = _Uninfected(system, naive)
        sizes = uninfected.limit()
    if sizes is None or (uninfected.start.any() and not sizes.any()):
        raise AnalysisError(
            f"{system.name} has no disease-free population that stays the same: without infection it "
            "grows, dies out or cycles. R0 needs births and deaths that balance, and susceptibles that do not run "
            "out. For the R0 before a lasting vaccination, set its rate to 0."
        )
    return uninfected.whole(sizes)


class _Uninfected:
    """The equations of the uninfected classes, less those that only keep a count, such as of doses or deaths."""

    def __init__(self, system: System, naive: State) -> None:
        self.system = system
        self.naive = naive
        states = trial_states(system)
        is_read = np.any([jacobian(system, y).any(axis=0) for y in states[:2]], axis=0)
        self.places = np.flatnonzero(is_read & ~system.is_infected)
        self.start = naive[self.places]
        self.trials = states[:, self.places]
        self.calls = 0

    def whole(self, sizes: State) -> State:
        y = self.naive.copy()
        y[self.places] = sizes
        return y

    def rates(self, sizes: State) -> State:
        self.calls += 1
        return self.system.rates(self.whole(sizes))[self.places]

    def slopes(self, sizes: State) -> Matrix:
        return jacobian(self.system, self.whole(sizes))[np.ix_(self.places, self.places)]

    def limit(self) -> State | None:
        """Return where the classes end up, if they come to rest."""
        if not len(self.places) or self._is_at_rest(self.start, tolerance=1e-13):
            return self.start
        rates = np.array([self.rates(sizes) for sizes in self.trials])
        rates = rates[np.isfinite(rates).all(axis=1)]
        conserved = null_rows(rates / (abs(rates).max() or 1))
        slopes = self.slopes(self.start)
        is_linear = np.allclose(slopes, self.slopes(self.trials[0]), rtol=1e-12, atol=0)
        if is_linear:
            return self._attractor_near(self.start, conserved)
        return self._limit_of_solution(conserved, span=1 / (abs(slopes).max() or 1))

    def _limit_of_solution(self, conserved: Matrix, span: float) -> State | None:
        """Follow the solution over ever longer spans of time, until it is near an equilibrium."""
        sizes = self.start
        while self.calls < _MOST_CALLS and span < _LONGEST_SPAN and np.isfinite(sizes).all():
            solution = solve_ivp(self._limited, (0, span), sizes, "BDF", rtol=1e-6, atol=1e-12 * (sizes.max() or 1))
            sizes = solution.y[:, -1]
            span *= 4
            if sizes.max() > _ENDLESS_GROWTH * (self.start.max() or 1):
                break
            rest = self._attractor_near(sizes, conserved)
            if rest is not None and (abs(rest - sizes) <= 1e-3 * rest + 1e-9 * self.start.max()).all():
                return rest
        return None

    def _limited(self, t: float, sizes: State) -> State:
        """Return the rates, or none once the calls are spent, which ends the integration."""
        return np.nan_to_num(self.rates(sizes)) if self.calls < _MOST_CALLS else np.zeros_like(sizes)

    def _attractor_near(self, sizes: State, conserved: Matrix) -> State | None:
        """Return the equilibrium with the same conserved sums that Newton's method finds, unless it repels."""
        largest = sizes.max()
        for _ in range(_MOST_NEWTON_STEPS):
            slopes, rates = self.slopes(sizes), self.rates(sizes)
            if not (np.isfinite(slopes).all() and np.isfinite(rates).all()):
                return None
            matrix = np.vstack([slopes, conserved * abs(slopes).max()])
            step = linalg.lstsq(matrix, -np.pad(rates, (0, len(conserved))), cond=1e-14)[0]
            sizes = sizes + step
            largest = max(largest, sizes.max())
            if abs(step).max() <= 1e-13 * largest:
                break
        sizes = np.where(abs(sizes) < 1e-12 * largest, 0, sizes)
        repels = linalg.eigvals(slopes).real.max() > 1e-9 * abs(slopes).max()
        return sizes if sizes.min() >= 0 and not repels and self._is_at_rest(sizes, tolerance=1e-9) else None

    def _is_at_rest(self, sizes: State, *, tolerance: float) -> bool:
        return not (abs(self.rates(sizes)) > tolerance * np.nan_to_num(abs(self.slopes(sizes))) @ sizes).any()
