"""Arrays that grow, since compiled code cannot allocate."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def with_room_for(rows: int, array: NDArray[Any], most: float = np.inf) -> NDArray[Any]:
    """Return an array if it has so many rows, or else a copy with zeros added. It never needs more than `most`."""
    if len(array) >= min(rows, most):
        return array
    longer = np.zeros((int(min(2 * rows, most)), *array.shape[1:]), array.dtype)
    longer[: len(array)].view(np.uint8)[:] = array.view(np.uint8)  # NumPy is slow at copying records.
    return longer
