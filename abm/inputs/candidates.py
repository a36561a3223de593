"""What the options of a reader could be set to, for a user who is to choose from a menu."""

import re
from pathlib import PurePosixPath

import numpy as np

from abm.inputs.archives import members_of, unpacked
from abm.inputs.attachment import MOST_BYTES_OF_A_SPACE, Attachment
from abm.inputs.cells import distinct, is_workbook, read_cells, sheet_names
from abm.inputs.rasters import read_raster
from abm.inputs.tables import Table
from abm.inputs.towns import FORMS

_MOST_VALUES = 6000  # Brazil has 5,570 municipalities.
_MOST_CLASSES = 50
_ROWS_TO_A_HEADER = 30


def sheets_in(file: Attachment) -> list[str]:
    """Return the files in a zip of several, or the sheets of a workbook."""
    members = members_of(file)
    if len(members) > 1:
        return members
    inner = unpacked(file, MOST_BYTES_OF_A_SPACE)
    return sheet_names(inner) if is_workbook(inner) and inner.suffix != ".npz" else []


def town_tables_in(file: Attachment) -> list[str]:
    """Return the kinds of a town's table after which the parts of a workbook or a zip are named."""
    names = [PurePosixPath(name).stem for name in sheets_in(file)]
    return [form.name for form in FORMS if any(re.fullmatch(form.sheet, name, re.IGNORECASE) for name in names)]


def values_in(table: Table, column: str) -> list[str]:
    """Return the values by which `where` could choose some rows, or none if they are too many for a menu."""
    values, _ = distinct(table.cells(column))
    return sorted(filter(None, values.to_pylist())) if len(values) <= _MOST_VALUES else []


def first_row_of(file: Attachment, sheet: str | None) -> list[str]:
    """Return the cells of the first row that is no title. It may be a header."""
    rows = read_cells(file, MOST_BYTES_OF_A_SPACE, sheet).part(0, _ROWS_TO_A_HEADER).rows()
    return max(rows, key=lambda row: len(row.filled)).cells if rows else []


def classes_in(raster: Attachment, member: str | None) -> list[int]:
    """Return the values of the cells, if they are a few whole numbers."""
    cells = read_raster(raster, member).cells
    values = np.unique(cells[np.isfinite(cells)])
    return list(map(int, values)) if len(values) <= _MOST_CLASSES and not (values % 1).any() else []
