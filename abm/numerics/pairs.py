"""Two site numbers in one integer, which sorts far quicker than a row of two."""

import numpy as np
from numpy.typing import NDArray


def pack(sites: NDArray[np.int64], neighbours: NDArray[np.int64]) -> NDArray[np.int64]:
    """Join two site numbers in one integer, so that pairs sort by site and then by neighbour."""
    return sites << 32 | neighbours


def unpack(pairs: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Undo `pack`."""
    return pairs >> 32, pairs & 0xFFFFFFFF
