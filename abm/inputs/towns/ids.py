"""Ids and other labels, which are any text, and the rows that they refer to."""

from typing import Any
from unicodedata import normalize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from abm.inputs.cells import Cells, distinct, is_empty, matches, text_cells
from abm.inputs.networks import LONGEST_LABEL, tidied
from abm.inputs.towns.sheets import Sheet

NO_ROW = -1
_NO_LABEL = "unstated"


def spelled(cells: Cells) -> Cells:
    """Return labels without the apostrophe that keeps a spreadsheet from running them, and with accents in one form."""
    if pc.any(pc.starts_with(cells, "'")).as_py():
        cells = pc.utf8_trim_whitespace(pc.replace_substring_regex(cells, r"^'('*\s*[=+@\t\r-])", r"\1"))
    if not pc.all(pc.string_is_ascii(cells), min_count=0).as_py():
        cells = text_cells([normalize("NFC", label) for label in cells.to_pylist()])
    return cells


def ids_in(sheet: Sheet) -> NDArray[Any]:
    """Return the id of each row."""
    labels, own = _labels_in(sheet, "id")
    sheet.refuse(is_empty(labels)[own], "has no id")
    if len(labels) < len(own):
        first_rows = np.unique(own, return_index=True)[1][own]
        is_repeat = first_rows != np.arange(len(own))
        line = sheet.body.lines[first_rows[is_repeat.argmax()]]
        sheet.refuse(is_repeat, f"repeats the id of line {line}")
    return _as_numbers_or_text(labels)


def groups_in(sheet: Sheet, column: str, *, may_be_numbers: bool) -> NDArray[Any] | None:
    """Return each row's kind or district, or None without the column."""
    if column not in sheet:
        return None
    labels, own = _labels_in(sheet, column)
    is_blank = is_empty(labels)
    if is_blank.any():
        sheet.notes.append(f'{is_blank[own].sum():,} rows have no {column}, and get the {column} "{_NO_LABEL}".')
        labels = pc.if_else(is_blank, _NO_LABEL, labels)
    return (_as_numbers_or_text(labels) if may_be_numbers else labels.to_numpy(zero_copy_only=False))[own]


def rows_of(cells: Cells, ids: NDArray[Any]) -> NDArray[np.int32]:
    """Return the row of the id in each cell, or NO_ROW. Where no id is spelled just so, 12.0 and 12 are the same."""
    known = pa.array(ids).cast(pa.string())
    labels, own = distinct(cells)
    labels = spelled(labels)
    rows = pc.index_in(labels, known)
    if rows.null_count:
        rows = pc.coalesce(rows, pc.index_in(tidied(labels), tidied(known)))
    return rows.fill_null(NO_ROW).to_numpy()[own]


def rows_named_in(sheet: Sheet, column: str, ids: NDArray[Any], source: object) -> NDArray[np.int32]:
    """Return the row that each cell of a column names among the ids of the file `source`."""
    rows = rows_of(sheet[column], ids)
    sheet.refuse(is_empty(sheet[column]), f"has no {column}")
    refuse_unknown(sheet, column, rows == NO_ROW, source)
    return rows


def refuse_unknown(sheet: Sheet, column: str, is_unknown: NDArray[np.bool_], source: object) -> None:
    """Refuse the rows whose cell in a column is no id of the file `source`."""
    if is_unknown.any():
        label = sheet[column][int(is_unknown.argmax())].as_py()
        sheet.refuse(is_unknown, f'has the {column} "{label[:60]}", which is no id in {source}')


def _labels_in(sheet: Sheet, column: str) -> tuple[Cells, NDArray[np.integer]]:
    """Return each label once, and for each row the place of its own."""
    labels, own = distinct(spelled(sheet[column]))
    is_long = pc.utf8_length(labels).to_numpy() > LONGEST_LABEL
    sheet.refuse(is_long[own], f"has more in {sheet.heading(column)} than the limit of {LONGEST_LABEL} characters")
    if matches(labels, r"^(\d+\.0)?$").all():  # As pandas writes whole numbers that have, or once had, a gap.
        labels = tidied(labels)
    return labels, own


def _as_numbers_or_text(labels: Cells) -> NDArray[Any]:
    if matches(labels, r"^(0|-?[1-9]\d*)$").all():
        try:
            return labels.cast(pa.int64()).to_numpy()
        except pa.ArrowInvalid:
            pass  # They are too long.
    return labels.to_numpy(zero_copy_only=False)
