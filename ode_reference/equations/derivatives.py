"""The derivatives of a model's rates with respect to its classes."""

import warnings
from threading import Lock

import numpy as np
from numpy.typing import NDArray

from ode_reference.model.base import Model, State

Matrix = NDArray[np.float64]

_LOCK = Lock()  # Filters of warnings are shared by all threads.


def jacobian(model: Model, y: State) -> Matrix:
    """Return the derivatives: exact to rounding by the complex-step method, or by differences where that fails."""
    if not takes_complex(model):
        return _by_differences(model, y)
    # A branch that no trial state took may drop the imaginary part.
    if model._forms.may_branch_on_classes and not _methods_agree(model, y):
        return _by_differences(model, y)
    return _by_complex_step(model, y)


def takes_complex(model: Model) -> bool:
    """Say whether complex classes give true derivatives, by holding them against differences."""
    if model._forms.takes_complex is None:
        start = model._state(None)
        size = (start.max() or 1) * np.random.default_rng(0).uniform(0.1, 0.9, len(start)) / len(start)
        rare = np.where(model._mask(model.infected), 1e-3, 1) * size
        near_start = np.where(start > 0, 0.97 * start, 1e-3 * size)
        with _LOCK, warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("error", np.exceptions.ComplexWarning)
            try:
                model._forms.takes_complex = all(_methods_agree(model, y) for y in (size, rare, near_start))
            except (TypeError, np.exceptions.ComplexWarning):
                model._forms.takes_complex = False
    return model._forms.takes_complex


def _methods_agree(model: Model, y: State) -> bool:
    exact, rough = _by_complex_step(model, y) * y, _by_differences(model, y) * y
    flows = abs(rough).sum(axis=1) + abs(model._rates(y))
    return not (abs(exact - rough) > 1e-4 * abs(rough) + 1e-9 * flows[:, None]).any()


def _by_complex_step(model: Model, y: State) -> Matrix:
    return np.column_stack([model._rates(y + 1e-100j * direction).imag * 1e100 for direction in np.eye(len(y))])


def _by_differences(model: Model, y: State) -> Matrix:
    """Use forward differences of the second order, which make no class negative."""
    steps = np.where(y > 0, 1e-5 * y, 1e-9 * (y.max() or 1))
    here, columns = model._rates(y), []
    for step, direction in zip(steps, np.eye(len(y)), strict=True):
        near, far = (model._rates(y + count * step * direction) - here for count in (1, 2))
        columns.append((4 * near - far) / (2 * step))
    return np.column_stack(columns)
