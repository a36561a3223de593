"""Equilibria and cycles, each as the root of as many equations as it has unknowns.

The unknowns are the logarithms of the classes that are present, then that of the period if no season sets it, then
a slack for each conserved sum. The slack is zero at a root: it only keeps the system square.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from ode_reference.continuation.family import Family, Vector
from ode_reference.dynamics import round_trip
from ode_reference.equations import (
    ABSENT,
    Initial,
    Matrix,
    Spectrum,
    State,
    System,
    is_the_same_since,
    jacobian,
    within,
)
from ode_reference.errors import AnalysisError
from ode_reference.solver import Flow

_LOGS_IN_A_RANGE = 5  # A change of every logarithm by this is as long a way as a parameter's whole range.
_SAMPLES = 32  # Of a cycle, in each season. It is even, so that the second half pairs off with the first.
_SAMPLES_UNFORCED = 128
_EARLY_SEASONS = (0, 4, 16, 64, 256)


@dataclass(frozen=True)
class Guess:
    """The equations, worked out at some values of the unknowns.

    Attributes:
        system: The model there.
        unknowns: Those values.
        state: The classes that they stand for.
        period: That of a cycle.
        residuals: What is left of each equation.
        slopes: Their derivatives by the unknowns.
        operator: How perturbations of all classes grow. Those of the present ones are relative.
        along: The direction in which the logarithms move, on a cycle without a season.
        across: The normal of the plane through `state` on which the next such cycle is sought.
        early_start: When the cycle was started, if that was before the system's origin.
    """

    system: System
    unknowns: Vector
    state: State
    period: float
    residuals: Vector
    slopes: Matrix
    operator: Matrix
    along: Vector | None = None
    across: Vector | None = None
    early_start: float | None = None

    @property
    def has_own_period(self) -> bool:
        """Whether it is a cycle without a season."""
        return self.along is not None


class Solutions(ABC):
    """One kind of solution, throughout a family.

    Attributes:
        present: Whether each class is above zero. An absent strain stays absent.
        count: How many are.
        unit: The change in a logarithm for which an unknown changes by 1.
    """

    def __init__(self, family: Family, state: State, initial: Initial) -> None:
        self.present = state > 0
        self.count = int(self.present.sum())
        self.unit = _LOGS_IN_A_RANGE * np.sqrt(self.count)
        self._initial = initial
        self._totals = family.totals
        # The sums are made independent again, since one may lie wholly in absent classes.
        sums = family.conserved_sums * self.present
        _, sizes, rows = linalg.svd(np.vstack([sums, np.zeros(len(state))]), full_matrices=False)
        self._sums = rows[sizes > 1e-9] * self.present
        self._sum_sizes = abs(self._sums) @ state
        self._slack_directions = (self._sums * state)[:, self.present].T / self._sum_sizes

    @abstractmethod
    def evaluate(self, system: System, unknowns: Vector, anchor: Guess | None, needed: Matrix | None = None) -> Guess:
        """Work out the equations.

        Args:
            system: The model at some parameters.
            unknowns: Where.
            anchor: A solution nearby, which fixes the phase of a cycle.
            needed: Orthonormal changes of the logarithms, as rows. If given, the slopes need be right only for those.
        """

    @abstractmethod
    def outline(self, guess: Guess) -> Matrix:
        """Return the logarithms of the present classes at even times over a period, a row for each."""

    def anchored(self, guess: Guess) -> Guess:
        """Return a solution with the plane that suits it.

        That is at right angles to the cycle, once its longest axis is shrunk to about the next. Without the shrinking
        the state would slide to the tip of a thin cycle, where no plane is clear of it.
        """
        if guess.along is None:
            return guess
        spread = np.cov(self.outline(guess).T)
        across = np.linalg.solve(spread + linalg.eigvalsh(spread)[-2] * np.eye(self.count), guess.along)
        return replace(guess, across=across / linalg.norm(across))

    def unknowns(self, state: State, period: float | None = None) -> Vector:
        """Return the unknowns for a state, and for a period that is one of them."""
        of_period = [] if period is None else [np.log(period)]
        return np.concatenate([np.log(state[self.present]) / self.unit, of_period, np.zeros(len(self._sums))])

    def spectrum(self, guess: Guess) -> Spectrum:
        """Return the present classes' eigenvalues or multipliers, but for population totals and a cycle's phase."""
        left_out = (self._totals * guess.state)[:, self.present]
        if guess.along is not None:
            left_out = np.vstack([left_out, guess.along])
        if len(left_out):
            left_out = left_out / np.maximum(linalg.norm(left_out, axis=1, keepdims=True), ABSENT)
        return np.linalg.eigvals(within(left_out, guess.operator[np.ix_(self.present, self.present)])).astype(complex)

    def invasion_spectrum(self, guess: Guess) -> Spectrum:
        """Return those of the absent classes. They are apart, since an invader's may be so large as to drown others."""
        return np.linalg.eigvals(guess.operator[np.ix_(~self.present, ~self.present)]).astype(complex)

    def _state(self, system: System, unknowns: Vector) -> State:
        logs = unknowns[: self.count] * self.unit
        names = system.names_in(self.present)
        if logs.min() < np.log(ABSENT):
            raise AnalysisError(f"{names[logs.argmin()]} falls below {ABSENT:g}.")
        if logs.max() > -np.log(ABSENT):
            raise AnalysisError(f"{names[logs.argmax()]} grows without limit.")
        state = np.zeros(len(self.present))
        state[self.present] = np.exp(logs)
        return state

    def _speeds(self, system: System, state: State) -> Vector:
        """Return the rates of the logarithms."""
        return system.rates(state)[self.present] / state[self.present]

    def _with_sums(
        self, system: System, unknowns: Vector, state: State, residuals: Vector, slopes: Matrix
    ) -> tuple[Vector, Matrix]:
        """Add an equation and a slack for each conserved sum, which keeps the value that the search began with."""
        if not len(self._sums):
            return residuals, slopes
        size = len(residuals)
        excess = self._sums @ (state - system.state(self._initial)) / self._sum_sizes
        bordered = np.pad(slopes, (0, len(self._sums)))
        bordered[: self.count, size:] = self._slack_directions
        bordered[size:, : self.count] = (self._sums * state)[:, self.present] / self._sum_sizes[:, None]
        residuals = np.concatenate([residuals, excess / self.unit])
        residuals[: self.count] += self._slack_directions @ unknowns[size:]
        return residuals, bordered


class Equilibria(Solutions):
    """States at which the rates per head are zero."""

    def evaluate(self, system: System, unknowns: Vector, anchor: Guess | None, needed: Matrix | None = None) -> Guess:
        """Work out those rates."""
        state = self._state(system, unknowns)
        scale = np.where(self.present, state, 1)
        per_head = self._speeds(system, state)
        operator = jacobian(system, state) * scale / scale[:, None]
        slopes = operator[np.ix_(self.present, self.present)] - np.diag(per_head)
        residuals, slopes = self._with_sums(system, unknowns, state, per_head / self.unit, slopes)
        return Guess(system, unknowns, state, np.nan, residuals, slopes, operator)

    def outline(self, guess: Guess) -> Matrix:
        """Return the one row."""
        return np.log(guess.state[None, self.present])


class Cycles(Solutions):
    """States that come back after some `seasons`, or if that is None after a period of their own.

    A user's equations hold for certain only after the transient. But so late a time is coarsely rounded, which puts
    noise into a season and spoils the derivatives. So a cycle is started as early as the equations are the same.
    """

    def __init__(self, family: Family, state: State, initial: Initial, seasons: int | None) -> None:
        super().__init__(family, state, initial)
        self.seasons = seasons
        self._early_season = _early_season(family.at(family.own_shares), seasons) if seasons else None

    def evaluate(self, system: System, unknowns: Vector, anchor: Guess | None, needed: Matrix | None = None) -> Guess:
        """Work out by how much the logarithms miss their start."""
        state = self._state(system, unknowns)
        period = self.seasons * system.forcing_period if self.seasons else float(np.exp(unknowns[self.count]))
        directions = None if needed is None else needed @ np.eye(len(state))[self.present]
        season = self._early_season
        early_start = None if season is None else season * system.forcing_period
        started = system if early_start is None else system.since(early_start)
        end, monodromy = round_trip(started, state, period, directions)
        if not (end[self.present] > ABSENT).all():
            raise AnalysisError(f"a class falls below {ABSENT:g}.")
        residuals = np.log(end[self.present] / state[self.present]) / self.unit
        slopes = monodromy[np.ix_(self.present, self.present)] - np.eye(self.count)
        along = across = None
        if not self.seasons:
            along = self._speeds(system, state)
            # The state may move only across the cycle, and not along it.
            across = along / linalg.norm(along) if anchor is None or anchor.across is None else anchor.across
            moved = (unknowns - anchor.unknowns)[: self.count] @ across if anchor else 0.0
            by_period = self._speeds(system, end) * period / self.unit
            residuals = np.append(residuals, moved)
            slopes = np.block([[slopes, by_period[:, None]], [across, 0]])
        residuals, slopes = self._with_sums(system, unknowns, state, residuals, slopes)
        return Guess(system, unknowns, state, period, residuals, slopes, monodromy, along, across, early_start)

    def anchored(self, guess: Guess) -> Guess:
        """Also check that the early start holds at these parameters. If not, it is given up for the next try."""
        if guess.early_start is not None and not is_the_same_since(guess.system, guess.early_start, guess.period):
            self._early_season = None
            raise AnalysisError("the equations change during the transient.")
        return super().anchored(guess)

    def outline(self, guess: Guess) -> Matrix:
        """Solve over one period."""
        samples = _SAMPLES * self.seasons if self.seasons else _SAMPLES_UNFORCED
        times = guess.system.origin + guess.period * np.arange(samples) / samples
        return np.log(Flow(guess.system, guess.state, rtol=1e-10).sample(times)[:, self.present] + np.finfo(float).tiny)


def _early_season(system: System, seasons: int) -> int | None:
    """Return an early season from which a cycle meets the equations that hold after the transient, if there is one."""
    length = system.forcing_period
    earlier = (season for season in _EARLY_SEASONS if season * length < system.origin)
    return next((season for season in earlier if is_the_same_since(system, season * length, seasons * length)), None)
