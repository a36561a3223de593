"""A curve of solutions, and Newton's method for a point on it.

A place is the unknowns of a solution, followed by the shares of the parameters. With one parameter every solution is
on the curve. With two, only those at a kind of bifurcation are.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from ode_reference.continuation.conditions import Critical, critical
from ode_reference.continuation.family import Family, Vector
from ode_reference.continuation.solutions import Guess, Solutions
from ode_reference.equations import Matrix, Spectrum
from ode_reference.errors import AnalysisError

# A smaller correction is not made. On a branch it says less, since it does not include the multipliers' errors.
_CONVERGED, _CONVERGED_ON_A_BRANCH = 5e-9, 1e-10
_NOISY = 1e-6  # Corrections that stop shrinking below this are the integrator's errors.
_SAME_SLOPES = 1e-5  # After a smaller correction, the derivatives are not worked out again.
_LONGEST_CORRECTION = 0.1
_NUDGE = 3e-8  # Of the unknowns, for a second derivative.


@dataclass(frozen=True, eq=False)
class Point:
    """A point of a curve.

    Attributes:
        curve: That curve.
        place: Where it is.
        direction: The curve's there, of length 1.
        guess: The solution.
        slopes: The derivatives of all the curve's equations by the place.
        critical: What gives way, on a curve of bifurcations.
    """

    curve: "Curve"
    place: Vector
    direction: Vector
    guess: Guess
    slopes: Matrix
    critical: Critical | None

    @property
    def shares(self) -> Vector:
        """The parameters."""
        return self.place[self.curve.parameters]

    @property
    def heading(self) -> Vector:
        """The parameters' part of the direction."""
        return self.direction[self.curve.parameters]

    @property
    def where(self) -> str:
        """The parameters, in words."""
        return self.curve.family.where(self.shares)

    @cached_property
    def spectrum(self) -> Spectrum:
        """The eigenvalues or multipliers of the classes that are present."""
        return self.curve.solutions.spectrum(self.guess)

    @cached_property
    def outline(self) -> Matrix:
        """Their logarithms over a period."""
        return self.curve.solutions.outline(self.guess)


class Curve:
    """The equations of a curve, which are one fewer than a place has numbers.

    Attributes:
        kind: The bifurcation that holds along it, if there are two parameters.
        parameters: Their part of a place.
    """

    def __init__(self, family: Family, solutions: Solutions, kind: str | None = None) -> None:
        self.family = family
        self.solutions = solutions
        self.kind = kind
        self.parameters = slice(-len(family.names), None)

    def correct(
        self, place: Vector, held: Vector | None, anchor: Point | None, *, reach: float, tries: int = 10
    ) -> Point:
        """Return the point that Newton's method finds from a place. One beyond a bound is put on that bound.

        Args:
            place: Where it starts.
            held: The direction in which it may not move. The default is the curve's own.
            anchor: A point nearby, whose phase, critical direction and sense are kept.
            reach: How far it may move.
            tries: The most corrections.
        """
        first = place
        last_size = np.inf
        converged = _CONVERGED if self.kind else _CONVERGED_ON_A_BRANCH
        for _ in range(tries):
            place, held = self._within_bounds(place, held)
            guess, at_issue = self._evaluate(place, anchor)
            if last_size > _SAME_SLOPES:
                slopes = self._slopes(place, guess, at_issue, anchor.guess if anchor else guess)
            elif at_issue is None:
                slopes = np.column_stack([guess.slopes, slopes[:, -1]])
            residuals = guess.residuals if at_issue is None else np.append(guess.residuals, at_issue.distance)
            held = _null_direction(slopes) if held is None else held
            correction = _solve(slopes, held, np.append(-residuals, 0))
            size = abs(correction).max()
            if size < converged or last_size / 4 < size < _NOISY:
                guess = self.solutions.anchored(guess)
                direction = self._direction(slopes, anchor.direction if anchor else held, guess)
                return Point(self, place, direction, guess, slopes, at_issue)
            correction[abs(held) >= 1] = 0  # Rounding must not move a parameter off its bound.
            place = place + correction * min(1, _LONGEST_CORRECTION / size)
            last_size = size
            if linalg.norm(place - first) > reach:
                break
        raise AnalysisError("Newton's method does not converge.")

    def uncorrected(self, place: Vector, direction: Vector, anchor: Point) -> Point:
        """Return a point as it is, for where two curves meet and Newton's method cannot tell them apart."""
        place, _ = self._within_bounds(place, None)
        guess = self._solution(place, anchor.guess)
        return Point(self, place, direction / linalg.norm(direction), guess, anchor.slopes, anchor.critical)

    def _within_bounds(self, place: Vector, held: Vector | None) -> tuple[Vector, Vector | None]:
        shares = place[self.parameters]
        beyond = np.maximum(-shares, shares - self.family.tops)
        if beyond.max() <= 0:
            return place, held
        place = place.copy()
        place[self.parameters] = shares.clip(0, self.family.tops)
        return place, np.eye(len(place))[self.parameters][beyond.argmax()]

    def _solution(self, place: Vector, anchor: Guess | None) -> Guess:
        system = self.family.at(place[self.parameters])
        with np.errstate(all="ignore"):
            guess = self.solutions.evaluate(system, place[: self.parameters.start], anchor)
        if not (np.isfinite(guess.residuals).all() and np.isfinite(guess.slopes).all()):
            raise AnalysisError("the equations are infinite or undefined.")
        return guess

    def _evaluate(self, place: Vector, anchor: Point | None) -> tuple[Guess, Critical | None]:
        guess = self._solution(place, anchor.guess if anchor else None)
        if self.kind is None:
            return guess, None
        try:
            return guess, critical(self.kind, guess.slopes, self.solutions.count, anchor.critical if anchor else None)
        except linalg.LinAlgError:
            raise AnalysisError("two directions are critical at once.") from None

    def _slopes(self, place: Vector, guess: Guess, at_issue: Critical | None, phase: Guess) -> Matrix:
        """Return the derivatives: exact for a solution's equations by its unknowns, and otherwise by differences."""
        size = len(guess.unknowns)
        left, right = np.zeros((2, size))
        if at_issue is not None:
            left, right = (np.pad(vector, (0, size - len(vector))) for vector in (at_issue.left, at_issue.right))
        needed = linalg.orth(np.column_stack([right.real, right.imag])[: self.solutions.count]).T
        shares = place[self.parameters]
        by_shares = []
        # These differences are central. One-sided ones give a wrong direction where an outbreak falls on time 0.
        for nudge in np.diag(self.family.nudges(shares)):
            middle = shares.clip(nudge, self.family.tops - nudge)
            above = self.solutions.evaluate(self.family.at(middle + nudge), guess.unknowns, phase, needed)
            below = self.solutions.evaluate(self.family.at(middle - nudge), guess.unknowns, phase, needed)
            of_distance = (left @ (above.slopes - below.slopes) @ right).real
            by_shares.append(np.append(above.residuals - below.residuals, of_distance) / (2 * nudge.max()))
        # Second derivatives are symmetric, so a change along the critical direction gives those by all unknowns.
        real, imaginary = (self._change_of_slopes(guess, phase, part) for part in (right.real, right.imag))
        change = real + 1j * imaginary
        slopes = np.column_stack([np.vstack([guess.slopes, (left @ change).real]), *by_shares])
        return slopes[:-1] if at_issue is None else slopes

    def _change_of_slopes(self, guess: Guess, phase: Guess, direction: Vector) -> Matrix:
        if not direction.any():
            return np.zeros_like(guess.slopes)
        nudged = self.solutions.evaluate(guess.system, guess.unknowns + _NUDGE * direction, phase)
        return (nudged.slopes - guess.slopes) / _NUDGE

    def _direction(self, slopes: Matrix, sense: Vector, guess: Guess) -> Vector:
        direction = _solve(slopes, sense, np.eye(len(sense))[-1])
        if guess.along is not None and guess.across is not None:  # The next step is on this cycle's plane.
            of_classes = direction[: self.solutions.count]
            of_classes -= guess.along * (of_classes @ guess.across) / (guess.along @ guess.across)
        return direction / linalg.norm(direction)


def _solve(slopes: Matrix, last_row: Vector, right_side: Vector) -> Vector:
    try:
        solution = np.linalg.solve(np.vstack([slopes, last_row]), right_side)
    except linalg.LinAlgError:
        solution = np.full(len(right_side), np.nan)
    if not np.isfinite(solution).all():
        raise AnalysisError("the solution is not isolated.")
    return solution


def _null_direction(slopes: Matrix) -> Vector:
    sizes = abs(slopes).max(axis=1, keepdims=True)
    return linalg.svd(slopes / np.where(sizes > 0, sizes, 1))[2][-1]
