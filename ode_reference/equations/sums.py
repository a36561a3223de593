"""The sums of classes that take no part in a model's dynamics."""

from itertools import islice

import numpy as np
from scipy import linalg

from ode_reference.equations.arrays import Matrix
from ode_reference.equations.system import System
from ode_reference.equations.timeline import Timeline

_MOST_TRIAL_TIMES = 24


def trial_states(system: System) -> Matrix:
    """Return states at random, as rows. They are large enough for infection to show in a model of head counts."""
    size = len(system.classes)
    scale = max(1, max(system.start.values()) / 100)
    return scale * np.random.default_rng(0).uniform(0.1, 1, (3 * size + 10, size))


def _trial_rates(system: System, states: Matrix) -> list[Matrix]:
    """Return the rates of some states, in units of the largest, at each of a few times."""
    times = [system.origin]
    if system.forms.may_hide_time:
        times = list(islice(Timeline(system).telling_times(), _MOST_TRIAL_TIMES))
    rates = np.array([[system.rates(y, time) for y in states] for time in times])
    return list(rates / (abs(rates).max() or 1))


def null_rows(matrix: Matrix) -> Matrix:
    """Return, as rows, the combinations of columns that are zero. The entries must be no larger than about 1."""
    _, sizes, rows = linalg.svd(matrix, full_matrices=False)
    return rows[sizes < 1e-12]


def conserved_sums(system: System) -> Matrix:
    """Return, as rows, the combinations of classes that never change, such as the total of a closed population."""
    return null_rows(np.vstack(_trial_rates(system, trial_states(system))))


def totals(system: System) -> Matrix:
    """Return, as rows, the combinations of classes that obey linear equations among themselves.

    These are population totals, conserved or drawn to a constant. They say nothing about the epidemic, yet
    their slow decay would often pass for its leading multiplier or exponent.
    """
    states = trial_states(system)
    rates_by_time = _trial_rates(system, states)
    sums = np.eye(len(system.classes))
    while len(sums):
        basis = linalg.orth(np.column_stack([np.ones(len(states)), states @ sums.T]))
        changes = [rates @ sums.T for rates in rates_by_time]
        closed = null_rows(np.vstack([change - basis @ (basis.T @ change) for change in changes]))
        if len(closed) == len(sums):
            break
        sums = closed @ sums
    if not len(sums):  # Older versions of NumPy cannot take the rank of no rows.
        return sums
    # Without transmission the whole model is linear, and then the infection's own decay is of interest.
    has_sum_of_infected_alone = np.linalg.matrix_rank(np.where(system.is_infected, 0, sums)) < len(sums)
    return conserved_sums(system) if has_sum_of_infected_alone else sums


def within(sums: Matrix, operator: Matrix) -> Matrix:
    """Restrict a linear map to the perturbations that leave some sums as they are."""
    free = linalg.null_space(sums) if len(sums) else np.eye(len(operator))
    return free.T @ operator @ free
