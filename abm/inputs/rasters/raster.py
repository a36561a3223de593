"""The values of a raster, whatever its form."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError

MOST_CELLS = 50_000_000


class Frame(NamedTuple):
    """Where a raster lies.

    Attributes:
        corner: The x and y at which its first row and column begin.
        across: What a column adds to them.
        down: What a row adds.
        is_in_degrees: Or else in metres. None if the file does not say.
    """

    corner: tuple[float, float]
    across: tuple[float, float]
    down: tuple[float, float]
    is_in_degrees: bool | None


class Raster(NamedTuple):
    """The cells, with NaN where there is no data; notes; and, if stated, a cell's size in words and the frame."""

    cells: NDArray[np.float64]
    notes: list[str]
    cell_size: str = ""
    frame: Frame | None = None


def check_shape(name: object, shape: tuple[int, ...], dtype: np.dtype | None = None) -> None:
    """Refuse what is no grid of numbers, or is past the limit."""
    if len(shape) != 2 or min(shape) < 1 or (dtype and dtype.kind not in "biuf"):
        raise InputError(f"{name} must be a grid of numbers, but is {dtype or 'text'} of shape {shape}.")
    if shape[0] * shape[1] > MOST_CELLS:
        raise InputError(f"{name} has {shape[0] * shape[1]:,} cells, and the limit is {MOST_CELLS:,}.")
