"""The derivatives of a model's rates with respect to its classes."""

import warnings
from threading import Lock

import numpy as np

from ode_reference.equations.arrays import Matrix, State
from ode_reference.equations.system import System

_COMPLEX_STEP = 1e-100
_LOCK = Lock()  # Filters of warnings are shared by all threads.


def jacobian(system: System, y: State) -> Matrix:
    """Return the derivatives: exact to rounding by the complex-step method, or by differences where that fails."""
    if not takes_complex(system):
        return _by_differences(system, y)
    # A branch that no trial state took may drop the imaginary part.
    if system.forms.may_branch_on_classes and not _methods_agree(system, y):
        return _by_differences(system, y)
    return _by_complex_step(system, y)


def takes_complex(system: System) -> bool:
    """Say whether complex classes give true derivatives, by holding them against differences."""
    if system.forms.takes_complex is None:
        system.forms.takes_complex = _methods_agree_on_trial(system)
    return system.forms.takes_complex


def _methods_agree_on_trial(system: System) -> bool:
    start = system.state()
    mixed = (start.max() or 1) * np.random.default_rng(0).uniform(0.1, 0.9, len(start)) / len(start)
    few_infected = np.where(system.is_infected, 1e-3, 1) * mixed
    near_start = np.where(start > 0, 0.97 * start, 1e-3 * mixed)
    with _LOCK, warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("error", np.exceptions.ComplexWarning)
        try:
            return all(_methods_agree(system, y) for y in (mixed, few_infected, near_start))
        except (TypeError, np.exceptions.ComplexWarning):
            return False


def _methods_agree(system: System, y: State) -> bool:
    exact = _by_complex_step(system, y) * y
    rough = _by_differences(system, y) * y
    flows = abs(rough).sum(axis=1) + abs(system.rates(y))
    return not (abs(exact - rough) > 1e-4 * abs(rough) + 1e-9 * flows[:, None]).any()


def _by_complex_step(system: System, y: State) -> Matrix:
    columns = [system.rates(y + 1j * _COMPLEX_STEP * direction).imag for direction in np.eye(len(y))]
    return np.column_stack(columns) * (1 / _COMPLEX_STEP)


def _by_differences(system: System, y: State) -> Matrix:
    """Use forward differences of the second order, which make no class negative."""
    steps = np.where(y > 0, 1e-5 * y, 1e-9 * (y.max() or 1))
    here = system.rates(y)
    columns = []
    for step, direction in zip(steps, np.eye(len(y)), strict=True):
        near = system.rates(y + step * direction) - here
        far = system.rates(y + 2 * step * direction) - here
        columns.append((4 * near - far) / (2 * step))
    return np.column_stack(columns)
