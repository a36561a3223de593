"""The sums of classes that take no part in a model's dynamics."""

import numpy as np
from scipy import linalg

from ode_reference.equations.derivatives import Matrix
from ode_reference.model import Model


def _samples(model: Model) -> tuple[Matrix, Matrix]:
    """Return states at random, as rows, and their rates in units of the largest."""
    size = len(model.classes)
    states = np.random.default_rng(0).uniform(0.1, 1, (3 * size + 10, size))
    rates = np.array([model._rates(y) for y in states])
    return states, rates / (abs(rates).max() or 1)


def _null_rows(matrix: Matrix) -> Matrix:
    _, sizes, rows = linalg.svd(matrix, full_matrices=False)
    return rows[sizes < 1e-12]


def conserved_sums(model: Model) -> Matrix:
    """Return, as rows, the combinations of classes that never change, such as the total of a closed population."""
    return _null_rows(_samples(model)[1])


def totals(model: Model) -> Matrix:
    """Return, as rows, the combinations of classes that obey linear equations among themselves.

    These are population totals, conserved or drawn to a constant. They say nothing about the epidemic, yet
    their slow decay would often pass for its leading multiplier or exponent.
    """
    states, rates = _samples(model)
    sums = np.eye(len(model.classes))
    while len(sums):
        basis = linalg.orth(np.column_stack([np.ones(len(states)), states @ sums.T]))
        changes = rates @ sums.T
        closed = _null_rows(changes - basis @ (basis.T @ changes))
        if len(closed) == len(sums):
            break
        sums = closed @ sums
    if not len(sums):  # Older versions of NumPy cannot take the rank of no rows.
        return sums
    # Without transmission the whole model is linear, and then the infection's own decay is of interest.
    return sums if len(sums) <= np.linalg.matrix_rank(sums * ~model._mask(model.infected)) else conserved_sums(model)


def within(sums: Matrix, operator: Matrix) -> Matrix:
    """Restrict a linear map to the perturbations that leave some sums as they are."""
    free = linalg.null_space(sums) if len(sums) else np.eye(len(operator))
    return free.T @ operator @ free
