"""The rows of one of a town's tables, under the header that names its columns."""

import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from abm.errors import InputError, did_you_mean, listed
from abm.inputs.attachment import MOST_BYTES_OF_A_SPACE, Attachment
from abm.inputs.cells import Cells, Grid, Mask, Row, is_empty, read_cells
from abm.inputs.towns.forms import Form, squeezed

MOST_TITLES = 30


@dataclass(eq=False)
class Sheet:
    """A file's rows of data, its header, and the place of each column that we know."""

    file: Attachment
    body: Grid
    header: Row
    columns: dict[str, int]

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def __getitem__(self, column: str) -> Cells:
        return self.body.columns[self.columns[column]]

    def __len__(self) -> int:
        return len(self.body)

    @property
    def notes(self) -> list[str]:
        """What was left out or chosen."""
        return self.body.notes

    def heading(self, column: str) -> str:
        """Return what the file calls a column."""
        return self.header.cells[self.columns[column]]

    def refuse(self, is_faulty: Mask, fault: str, advice: str = "") -> None:
        """Raise an error that shows the first faulty row, if there is one."""
        count = np.count_nonzero(is_faulty)
        if not count:
            return
        sentences = [f"{self.file}: {self.body.row(int(is_faulty.argmax()))} {fault}."]
        if count > 1:
            sentences.append(f"It is the first of {count:,} such rows.")
        raise InputError(" ".join([*sentences, advice]).strip())


def read_grid(file: Attachment, form: Form) -> Grid:
    """Return the cells of a file, or of the sheet in it that is named after the form."""
    prepare = partial(_with_one_column_kept_whole, form)
    return read_cells(file, MOST_BYTES_OF_A_SPACE, likely_sheet=form.sheet, prepare=prepare)


def read_sheet(file: Attachment, form: Form, needed: list[str]) -> Sheet:
    """Return a table that has the needed columns and at least one row."""
    grid = read_grid(file, form)
    sheet = under_header(file, grid, form, needed)
    if sheet is None:
        raise lack_of_header(file, grid, form)
    if not len(sheet):
        raise InputError(f"{file} has a header, but no {form.name}.")
    return sheet


def lack_of_header(file: Attachment, grid: Grid, form: Form) -> InputError:
    """Return the error for a table that lacks a column."""
    if not len(grid):
        return InputError(f"{file} is empty, but must list {form.name} under a header with {form.needs}.")
    header = grid.row(_place_of_header(grid, form))
    return InputError(
        f"{file} needs a header with {form.needs}, as a table of {form.name}. "
        f"Line {header.line} has: {listed(header.filled, 12)}."
    )


def under_header(file: Attachment, grid: Grid, form: Form, needed: list[str]) -> Sheet | None:
    """Return the rows under the header, or None if no row names the needed columns."""
    if not len(grid):
        return None
    place = _place_of_header(grid, form)
    header = grid.row(place)
    found = form.columns_in(header.cells)
    if not found.keys() >= {*needed}:
        return None
    for column, places in found.items():
        if len(places) > 1:
            rivals = " or ".join(header.cells[place] for place in places[:4])
            raise InputError(f"{file}: its {column} could be the column {rivals}. Call just one of them {column}.")
    if place:
        grid.notes.append(f"Skipped what stands above the header on line {header.line}.")
    sheet = Sheet(file, grid.part(place + 1), header, {column: places[0] for column, places in found.items()})
    if len(sheet) > form.most_rows:
        raise InputError(f"{file} has {len(sheet):,} {form.name}, and the limit is {form.most_rows:,}.")
    _check_widths(sheet)
    _note_columns(sheet, form)
    return sheet


def _place_of_header(grid: Grid, form: Form) -> int:
    """Return the first of the rows that name the most columns."""
    return int(np.argmax([len(form.columns_in(row.cells)) for row in grid.part(0, MOST_TITLES).rows()]))


def _with_one_column_kept_whole(form: Form, text: bytes, _notes: list[str]) -> bytes:
    """Keep the commas and spaces in the ids of a single column from being taken for separators."""
    for line in text[:10_000].decode(errors="ignore").split("\n")[:MOST_TITLES]:
        if len(form.columns_in(re.split(r"[\t;,| ]", line))) > 1:
            return text
        if not re.search(r"[\t;,|]", line) and form.columns_in([line]) and not text.startswith((b"sep=", b"```")):
            return b"sep=\t\n" + text
    return text


def _check_widths(sheet: Sheet) -> None:
    """Refuse rows whose cells may have slipped into other columns."""
    for cells in sheet.body.columns[sheet.header.width :]:
        advice = "A cell with a separator in it needs quotation marks."
        sheet.refuse(~is_empty(cells), "has more cells than the header", advice)
    if sheet.body.separator == " ":
        advice = "Spaces cannot show which is empty, so save it as CSV."
        sheet.refuse(sheet.body.widths < sheet.header.width, "has fewer cells than the header", advice)


def _note_columns(sheet: Sheet, form: Form) -> None:
    headings = sheet.header.cells
    unused = [name for place, name in enumerate(headings) if name and place not in sheet.columns.values()]
    if not unused:
        return
    absent = [column for column in form.headings if column not in sheet]
    hints = dict.fromkeys(did_you_mean(squeezed(name), absent) for name in unused[:100])
    sheet.notes.append(f"Ignored the columns {listed(unused, 12)}.{''.join(hints)}")
