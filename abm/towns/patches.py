"""Patches of triangular lattice, each about square, on which the places of a generated town stand row by row."""

import math

import numpy as np
from numpy.typing import NDArray

from abm.towns.town import Positions, Rows

Counts = NDArray[np.int64]

_ROW_HEIGHT = math.sqrt(3) / 2  # In spacings.


def ranks_in(sizes: NDArray[np.integer]) -> Counts:
    """Return 0, 1, 2 and so on for the members of each of some groups in turn."""
    return np.arange(sizes.sum()) - np.repeat(sizes.cumsum() - sizes, sizes)


def extents(points: Counts) -> NDArray[np.float64]:
    """Return the width and height in spacings of patches of so many points, with half a spacing on each side."""
    columns = _columns(points)
    rows = np.ceil(points / columns)
    shift = np.where(rows > 1, 0.5, 0)  # Every other row stands to the right.
    return np.column_stack([columns + shift, (rows - 1) * _ROW_HEIGHT + 1])


def patch_positions(points: Counts, corners: Positions, spacings: NDArray[np.float64]) -> Positions:
    """Return where the points of some patches are, given where the first one of each is."""
    row, column = np.divmod(ranks_in(points), np.repeat(_columns(points), points))
    offsets = np.column_stack([column + row % 2 / 2, row * _ROW_HEIGHT])
    return np.repeat(corners, points, axis=0) + offsets * np.repeat(spacings, points)[:, np.newaxis]


def lattice_links(points: int) -> Rows:
    """Return the neighbours in one patch, sorted and with the lower first."""
    columns = int(_columns(points))
    own = np.arange(points, dtype=np.int32)
    row, column = np.divmod(own, columns)
    up_left = column + row % 2 - 1  # The column, in the next row, of the neighbour to the left.
    others = np.column_stack([own + 1, (row + 1) * columns + up_left, (row + 1) * columns + up_left + 1])
    exists = np.column_stack([column + 1 < columns, up_left >= 0, up_left + 1 < columns]) & (others < points)
    return np.column_stack([np.repeat(own, exists.sum(axis=1)), others[exists]])


def _columns(points: Counts | int) -> Counts:
    return np.maximum(np.ceil(np.sqrt(points * _ROW_HEIGHT)), 1).astype(np.int64)
