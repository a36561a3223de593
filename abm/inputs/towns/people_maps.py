"""A raster of people by cell, as the cells where anyone lives."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError
from abm.inputs.attachment import Attachment
from abm.inputs.projection import FARTHEST, Points, middle_of, projected, stretch_notes
from abm.inputs.rasters import Frame, read_raster

_MOST_OF_A_CELL = 1e10


@dataclass(frozen=True, eq=False)
class PeopleMap:
    """The cells of a raster that hold people, row by row.

    Attributes:
        centres: An x and a y for each, which grows northwards. They are in metres, or in cells if `cell` is None.
        people: Above 0, and perhaps with fractions.
        cell: Its width and height in metres, if the file states them.
        summary: One line on what was read.
        notes: What was left out or chosen.
    """

    centres: NDArray[np.float64]
    people: NDArray[np.float64]
    cell: tuple[float, float] | None
    summary: str
    notes: list[str]


@lru_cache(4)
def read_people_map(file: Attachment, member: str | None = None) -> PeopleMap:
    """Read an ESRI ASCII grid, a GeoTIFF or a .npy file. `member` chooses among the files in a zip."""
    raster = read_raster(file, member)
    cells = raster.cells
    _check_counts(file, cells)
    rows, columns = np.nonzero(cells > 0)
    if not len(rows):
        raise InputError(f"{file} has nobody in any cell.")
    people = cells[rows, columns]
    notes = [*raster.notes]
    if raster.frame is None:
        centres = np.column_stack([columns + 0.5, len(cells) - rows - 0.5])
        cell = None
        size = "no stated size"
    else:
        centres, cell = _in_metres(file, raster.frame, np.column_stack([columns + 0.5, rows + 0.5]), notes)
        size = f"{cell[0]:,.1f} by {cell[1]:,.1f} m"
    summary = f"{people.sum():,.0f} people in {len(people):,} of {cells.size:,} cells of {size}"
    return PeopleMap(centres, people, cell, summary, notes)


def _check_counts(file: Attachment, cells: NDArray[np.float64]) -> None:
    is_faulty = (cells < 0) | (cells > _MOST_OF_A_CELL)
    if is_faulty.any():
        row, column = np.unravel_index(is_faulty.argmax(), cells.shape)
        raise InputError(
            f"{file}: row {row + 1}, column {column + 1} has {cells[row, column]:g}, which is no count of people. "
            "Empty ground must be 0, the header's NODATA_value, or NaN."
        )


def _in_metres(
    file: Attachment, frame: Frame, in_cells: Points, notes: list[str]
) -> tuple[Points, tuple[float, float]]:
    """Return where some points lie that are given as columns and rows, and the size of a cell."""
    steps = np.array([frame.across, frame.down])
    points = frame.corner + in_cells @ steps
    if not np.isfinite(points).all() or not np.hypot(*steps.T).all():
        raise InputError(f"{file} needs numbers for its corner, and a size of its cells above 0.")
    if frame.is_in_degrees or (frame.is_in_degrees is None and _seems_in_degrees(points, steps)):
        if frame.is_in_degrees is None:
            notes.append("Took its corner and the size of its cells to be in degrees.")
        middle = middle_of(points)
        points = projected(points, middle)
        steps = projected(middle + steps / 2, middle) - projected(middle - steps / 2, middle)
        if np.hypot(*points.T).max() > FARTHEST:
            raise InputError(f"{file} has people more than {FARTHEST // 1000:,} km from its middle. Crop it.")
        notes.extend(stretch_notes(points))
    width, height = np.hypot(*steps.T).tolist()
    return points, (width, height)


def _seems_in_degrees(points: Points, steps: Points) -> bool:
    """No map of people has cells of less than a metre."""
    return bool(abs(steps).max() < 1 and (abs(points) <= (360, 90)).all())
