"""What makes a solution a bifurcation: one more equation, which is smooth all along its curve."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from ode_reference.equations import Matrix
from ode_reference.errors import AnalysisError


class Critical(NamedTuple):
    """How far a solution is from a bifurcation.

    Attributes:
        distance: Zero at one. A small change D of the slopes changes it by the real part of `left @ D @ right`.
        left: See `distance`.
        right: See `distance`. It is the direction in which the solution gives way.
        pair: At a Hopf or torus bifurcation, the eigenvalue or multiplier above the real axis.
    """

    distance: float
    left: NDArray[Any]
    right: NDArray[Any]
    pair: complex | None = None


def critical(kind: str, slopes: Matrix, count: int, nearby: Critical | None) -> Critical:
    """Return how far a solution is from a kind of bifurcation, in the direction that was critical `nearby`.

    Args:
        kind: "tangent", "flip", "torus" or "hopf".
        slopes: Those of a `Guess`.
        count: How many of the unknowns are classes. Their block is the Jacobian, or the monodromy matrix less 1.
        nearby: The result at a neighbouring solution. Without it, this one must be at the bifurcation.
    """
    if kind == "tangent":
        return _singular(slopes, nearby)
    of_classes = slopes[:count, :count]
    if kind == "flip":
        return _singular(of_classes + 2 * np.eye(count), nearby)
    if kind == "torus":
        return _pair(of_classes + np.eye(count), nearby, of_cycle=True)
    return _pair(of_classes, nearby, of_cycle=False)


def _singular(matrix: Matrix, nearby: Critical | None) -> Critical:
    """Border a matrix with its last null vectors. Unlike an eigenvalue, the result is smooth where two collide."""
    if nearby is None:
        lefts, _, rights = linalg.svd(matrix)
        column, row = lefts[:, -1], rights[-1]
    else:
        column, row = nearby.left / linalg.norm(nearby.left), nearby.right / linalg.norm(nearby.right)
    bordered = np.block([[matrix, column[:, None]], [row, 0]])
    last = np.eye(len(bordered))[-1]
    right = np.linalg.solve(bordered, last)
    left = np.linalg.solve(bordered.T, last)
    return Critical(-right[-1], left[:-1], right[:-1])


def _pair(matrix: Matrix, nearby: Critical | None, *, of_cycle: bool) -> Critical:
    values, lefts, rights = linalg.eig(matrix, left=True)
    growths = np.log(abs(values) + np.finfo(float).tiny) if of_cycle else values.real
    if nearby is None:
        # Rounding can make a pair of the multipliers of 1 that a total and a cycle's phase have.
        off_the_axis = values.imag > (1e-4 if of_cycle else 1e-9 * abs(values).max())
        chosen = np.where(off_the_axis, abs(growths), np.inf).argmin()
    else:
        chosen = abs(values - nearby.pair).argmin()
    if values[chosen].imag <= 0:
        raise AnalysisError("the critical pair is no longer complex.")
    right = rights[:, chosen]
    left = lefts[:, chosen].conj()
    left = left / (left @ right)
    if of_cycle:
        left = left / values[chosen]
    return Critical(growths[chosen], left, right, complex(values[chosen]))
