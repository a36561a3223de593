"""Ids and other labels, which are any text, and the rows that they refer to."""

from functools import cached_property
from typing import Any
from unicodedata import normalize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from abm.errors import listed
from abm.inputs.attachment import Attachment
from abm.inputs.cells import Cells, Mask, distinct, is_empty, matches, text_cells
from abm.inputs.networks import LONGEST_LABEL, note_likenesses, tidied
from abm.inputs.text import FORMULA
from abm.inputs.towns.sheets import Sheet

NO_ROW = -1
_NO_LABEL = "unstated"


class Index:
    """The ids of the places or zones in a file, to which other tables refer."""

    def __init__(self, ids: NDArray[Any], file: Attachment) -> None:
        self.labels = pa.array(ids).cast(pa.string())
        self.file = file

    def rows_of(self, cells: Cells) -> NDArray[np.int32]:
        """Return the row of the id in each cell, or NO_ROW. Unless it is an id as it stands, 12.0 is 12."""
        labels, own = distinct(cells)
        labels = _spelled(labels)
        rows = pc.index_in(labels, self.labels)
        if rows.null_count:
            rows = pc.coalesce(rows, pc.index_in(_without_point(labels), self._labels_without_point))
        return rows.fill_null(NO_ROW).to_numpy()[own]

    def has(self, cell: str) -> bool:
        """Say whether a cell holds an id."""
        label = _without_point(_spelled(text_cells([cell])))[0]
        return pc.index(self._labels_without_point, label).as_py() >= 0

    def rows_in(self, sheet: Sheet, column: str) -> NDArray[np.int32]:
        """Return the rows that a column names, in which every cell must hold an id."""
        sheet.refuse(is_empty(sheet[column]), f"has no {column}")
        rows = self.rows_of(sheet[column])
        self.refuse_unknown(sheet, column, rows == NO_ROW)
        return rows

    def refuse_unknown(self, sheet: Sheet, column: str, is_unknown: Mask) -> None:
        """Refuse some rows, whose cell in a column is no id."""
        if not is_unknown.any():
            return
        label = sheet[column][int(is_unknown.argmax())].as_py()
        alike = pc.index(pc.utf8_ltrim(pc.utf8_lower(self.labels), "0"), label.lower().removesuffix(".0").lstrip("0"))
        advice = f'Did you mean "{self.labels[alike.as_py()]}"?' if alike.as_py() >= 0 else ""
        sheet.refuse(is_unknown, f'has the {column} "{label[:60]}", which is no id in {self.file}', advice)

    @cached_property
    def _labels_without_point(self) -> Cells:
        return _without_point(self.labels)


def ids_in(sheet: Sheet) -> NDArray[Any]:
    """Return the id of each row."""
    labels, own = _labels_in(sheet, "id")
    sheet.refuse(is_empty(labels)[own], "has no id")
    if len(labels) < len(own):
        refuse_repeats(sheet, own, "id")
    return _as_numbers_or_text(labels)


def refuse_repeats(sheet: Sheet, keys: NDArray[np.integer], what: str) -> None:
    """Refuse a row whose key is that of an earlier row."""
    _, firsts, own = np.unique(keys, return_index=True, return_inverse=True)
    is_repeat = firsts[own] != np.arange(len(keys))
    if is_repeat.any():
        line = sheet.body.lines[firsts[own[is_repeat.argmax()]]]
        sheet.refuse(is_repeat, f"repeats the {what} of line {line}")


def groups_in(sheet: Sheet, column: str, *, may_be_numbers: bool) -> NDArray[Any] | None:
    """Return each row's kind or district, or None without the column."""
    if column not in sheet:
        return None
    labels, own = _labels_in(sheet, column)
    note_likenesses(labels, labels.to_numpy(zero_copy_only=False), f"{column}s", sheet.notes)
    is_blank = is_empty(labels)
    if is_blank.any():
        lines = listed(sheet.body.lines[is_blank[own]], 3)
        sheet.notes.append(f'A blank {column} is called "{_NO_LABEL}", as on line {lines}.')
        if matches(labels, r"^(-?\d+\.0)?$").all():  # As pandas writes whole numbers that have a gap.
            labels = _without_point(labels)
        labels = pc.if_else(is_blank, _NO_LABEL, labels)
    return (_as_numbers_or_text(labels) if may_be_numbers else labels.to_numpy(zero_copy_only=False))[own]


def _labels_in(sheet: Sheet, column: str) -> tuple[Cells, NDArray[np.integer]]:
    """Return each label once, and for each row the place of its own."""
    labels, own = distinct(_spelled(sheet[column]))
    is_long = pc.utf8_length(labels).to_numpy() > LONGEST_LABEL
    sheet.refuse(is_long[own], f"has more in {sheet.heading(column)} than the limit of {LONGEST_LABEL} characters")
    return labels, own


def _spelled(cells: Cells) -> Cells:
    """Return labels without the apostrophe that keeps a spreadsheet from running them, and with accents in one form."""
    if pc.any(pc.starts_with(cells, "'")).as_py():
        cells = pc.utf8_trim_whitespace(pc.replace_substring_regex(cells, f"^'({FORMULA})", r"\1"))
    if not pc.all(pc.string_is_ascii(cells), min_count=0).as_py():
        cells = text_cells([normalize("NFC", label) for label in cells.to_pylist()])
    return cells


def _without_point(labels: Cells) -> Cells:
    """Undo the spelling of whole numbers as floats, but for those so long that a float may have changed them."""
    plain = pc.replace_substring_regex(tidied(labels), r"^(-\d+)\.0$", r"\1")
    return pc.if_else(pc.match_substring_regex(labels, r"\d{16}"), labels, plain)


def _as_numbers_or_text(labels: Cells) -> NDArray[Any]:
    if matches(labels, r"^(0|-?[1-9]\d*)$").all():
        try:
            return labels.cast(pa.int64()).to_numpy()
        except pa.ArrowInvalid:
            pass  # They are too long.
    return labels.to_numpy(zero_copy_only=False)
