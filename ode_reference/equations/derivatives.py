"""The derivatives of a model's rates with respect to its classes."""

import numpy as np
from numpy.typing import NDArray

from ode_reference.model import Model, State

Matrix = NDArray[np.float64]


def jacobian(model: Model, y: State) -> Matrix:
    """Return the derivatives of the rates, exact to rounding, by the complex-step method."""
    return np.column_stack([model._rates(y + 1e-100j * direction).imag * 1e100 for direction in np.eye(len(y))])
