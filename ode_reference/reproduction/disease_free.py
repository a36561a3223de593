"""The state on which a population settles without the infection."""

import numpy as np
from scipy import linalg
from scipy.integrate import solve_ivp

from ode_reference.equations import Matrix, State, System, jacobian, null_rows, trial_states
from ode_reference.errors import AnalysisError

_MOST_CALLS = 20_000  # Of the equations. A population that is still changing by then cycles.


def settled(system: System, naive: State) -> State:
    """Return the disease-free equilibrium that a population without infection reaches."""
    free = ~system.is_infected
    if not system.rates(naive)[free].any():
        return naive
    with np.errstate(all="ignore"):
        uninfected = _Uninfected(system, naive)
        x = uninfected.limit()
    if x is None or (uninfected.start.any() and not x.any()):
        raise AnalysisError(
            f"{system.name} has no disease-free population that stays the same: without infection it "
            "grows, dies out or cycles. R0 needs births and deaths that balance, and susceptibles that do not run "
            "out. For the R0 before a lasting vaccination, set its rate to 0."
        )
    return uninfected.whole(x)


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

    def whole(self, x: State) -> State:
        y = self.naive.copy()
        y[self.places] = x
        return y

    def rates(self, x: State) -> State:
        self.calls += 1
        return self.system.rates(self.whole(x))[self.places]

    def slopes(self, x: State) -> Matrix:
        return jacobian(self.system, self.whole(x))[np.ix_(self.places, self.places)]

    def limit(self) -> State | None:
        """Return where the classes end up, if they come to rest."""
        if not len(self.places) or self._is_at_rest(self.start, 1e-13):
            return self.start
        rates = np.array([self.rates(x) for x in self.trials])
        rates = rates[np.isfinite(rates).all(axis=1)]
        conserved = null_rows(rates / (abs(rates).max() or 1))
        slopes = self.slopes(self.start)
        if np.allclose(slopes, self.slopes(self.trials[0]), rtol=1e-12, atol=0):  # They are linear.
            return self._attractor_near(self.start, conserved)
        x, span = self.start, 1 / (abs(slopes).max() or 1)
        while self.calls < _MOST_CALLS and span < 1e15 and np.isfinite(x).all():
            solution = solve_ivp(self._limited, (0, span), x, "BDF", rtol=1e-6, atol=1e-12 * (x.max() or 1))
            x, span = solution.y[:, -1], 4 * span
            if x.max() > 1e30 * (self.start.max() or 1):
                break
            rest = self._attractor_near(x, conserved)
            if rest is not None and (abs(rest - x) <= 1e-3 * rest + 1e-9 * self.start.max()).all():
                return rest
        return None

    def _limited(self, t: float, x: State) -> State:
        """Return the rates, or none once the calls are spent, which ends the integration."""
        return np.nan_to_num(self.rates(x)) if self.calls < _MOST_CALLS else np.zeros_like(x)

    def _attractor_near(self, x: State, conserved: Matrix) -> State | None:
        """Return the equilibrium with the same conserved sums that Newton's method finds, unless it repels."""
        size = x.max()
        for _ in range(20):
            slopes, rates = self.slopes(x), self.rates(x)
            if not (np.isfinite(slopes).all() and np.isfinite(rates).all()):
                return None
            matrix = np.vstack([slopes, conserved * abs(slopes).max()])
            step = linalg.lstsq(matrix, -np.pad(rates, (0, len(conserved))), cond=1e-14)[0]
            x = x + step
            size = max(size, x.max())
            if abs(step).max() <= 1e-13 * size:
                break
        x = np.where(abs(x) < 1e-12 * size, 0, x)
        repels = linalg.eigvals(slopes).real.max() > 1e-9 * abs(slopes).max()
        return x if x.min() >= 0 and not repels and self._is_at_rest(x, 1e-9) else None

    def _is_at_rest(self, x: State, tolerance: float) -> bool:
        return not (abs(self.rates(x)) > tolerance * np.nan_to_num(abs(self.slopes(x))) @ x).any()
