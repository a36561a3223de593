"""The kinds of array that describe a model's classes."""

import numpy as np
from numpy.typing import NDArray

State = NDArray[np.float64]  # A number for each class.
Mask = NDArray[np.bool_]
Matrix = NDArray[np.float64]
Spectrum = NDArray[np.complex128]  # Eigenvalues or Floquet multipliers.


ABSENT = 1e-100  # A class that is no larger counts as empty.
