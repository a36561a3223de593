"""The arrays of interventions that grow as a run goes on, since compiled code cannot allocate."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError
from abm.free_memory import available_memory

_WORTH_A_CHECK = 50_000_000  # Bytes.


def with_room_for(rows: int, array: NDArray[Any], most: float = np.inf) -> NDArray[Any]:
    """Return an array if it has so many rows, or else a copy with zeros added. It never needs more than `most`."""
    if len(array) >= min(rows, most):
        return array
    shape = int(min(2 * rows, most)), *array.shape[1:]
    needed = math.prod(shape) * array.itemsize // 2  # The other half takes no memory until it is used.
    if needed > _WORTH_A_CHECK and needed > (available := available_memory()):
        raise InputError(
            f"The interventions need about {needed / 1e9:,.1f} GB more of memory, and {available / 1e9:,.1f} GB is "
            "available. Let them act on fewer agents, or run fewer replicates at once."
        )
    longer = np.zeros(shape, array.dtype)
    longer[: len(array)].view(np.uint8)[:] = array.view(np.uint8)  # NumPy is slow at copying records.
    return longer
