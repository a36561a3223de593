"""The rows of one of a town's tables, under the header that names its columns."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from abm.errors import InputError, did_you_mean, listed
from abm.inputs.attachment import MOST_BYTES_OF_A_SPACE, Attachment
from abm.inputs.cells import Cells, Grid, Mask, Row, is_empty, read_cells
from abm.inputs.towns.forms import Form, squeezed
from abm.inputs.towns.margins import IsId, without_margins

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

    @property
    def unused(self) -> list[str]:
        """The headings of the other columns."""
        return [name for place, name in enumerate(self.header.cells) if name and place not in self.columns.values()]

    def heading(self, column: str) -> str:
        """Return what the file calls a column."""
        return self.header.cells[self.columns[column]][:60]

    def refuse(self, is_faulty: Mask, fault: str, advice: str = "") -> None:
        """Raise an error that shows the first faulty row, if there is one."""
        count = np.count_nonzero(is_faulty)
        if not count:
            return
        sentences = [f"{self.file}: {self.body.row(int(is_faulty.argmax()))} {fault}."]
        if count > 1:
            sentences.append(f"It is the first of {count:,} such rows.")
        raise InputError(" ".join([*sentences, advice]).strip())


def read_grid(file: Attachment, form: Form, prepare: Callable[[bytes, list[str]], bytes] | None = None) -> Grid:
    """Return the cells of a file, or of the sheet in it that is named after the form. It has at least one row."""
    grid = read_cells(
        file,
        MOST_BYTES_OF_A_SPACE,
        likely_sheet=form.sheet,
        prepare=prepare,
        separator_of=partial(_separator_of_header, form),
        advice=f"Call the right one {form.name}.",
    )
    if not len(grid):
        raise InputError(f"{file} is empty, but needs a header with {form.needs}.")
    return grid


def _separator_of_header(form: Form, text: bytes) -> str | None:
    """Return what parts the names of a header, since ids may hold any separator. A single column gets a tab."""
    lines = text[:100_000].decode(errors="ignore").lstrip("\n").split("\n")[:MOST_TITLES]
    headers = [
        (len(form.columns_in(line.split(separator))), separator)
        for line in lines
        for separator in [each for each in "\t;,|" if each in line] or "\t"
        if form.fits(line.split(separator))
    ]
    return max(headers, key=lambda header: header[0])[1] if headers else None


def sheet_of(file: Attachment, grid: Grid, form: Form, is_id: IsId | None = None) -> Sheet:
    """Return a table that has the header of a form, and at least one row under it."""
    place = place_of_header(grid, form)
    if place is None:
        raise lack_of_header(file, grid, form)
    sheet = under_header(file, grid, place, form, is_id)
    if not len(sheet):
        raise InputError(f"{file} has a header, but no {form.name}.")
    return sheet


def place_of_header(grid: Grid, form: Form) -> int | None:
    """Return the first row that names the columns which a form needs. A lone word may be a title, and goes last."""
    rows = grid.part(0, MOST_TITLES).rows()
    places = [place for place, row in enumerate(rows) if form.fits(row.cells)]
    return min(places, key=lambda place: len(rows[place].filled) == 1, default=None)


def lack_of_header(file: Attachment, grid: Grid, form: Form) -> InputError:
    """Return the error for a table that lacks a column, which shows the row that is most like a header."""
    header = max(grid.part(0, MOST_TITLES).rows(), key=lambda row: len(form.columns_in(row.cells)))
    return InputError(
        f"{file} is no table of {form.name}, which needs a header with {form.needs}. "
        f"Line {header.line} has: {listed(header.filled, 12)}."
    )


def under_header(file: Attachment, grid: Grid, place: int, form: Form, is_id: IsId | None) -> Sheet:
    """Return the rows of data under the header at a place."""
    header = grid.row(place)
    found = form.columns_in(header.cells)
    for column, places in found.items():
        if len(places) > 1:
            rivals = " or ".join(header.cells[place][:60] for place in places[:4])
            raise InputError(f"{file}: its {column} could be the column {rivals}. Call just one of them {column}.")
    if place:
        grid.notes.append(f"Skipped what stands above the header on line {header.line}.")
    body = without_margins(grid.part(place + 1), header, is_id)
    sheet = Sheet(file, body, header, {column: places[0] for column, places in found.items()})
    if len(sheet) > form.most_rows:
        raise InputError(f"{file} has {len(sheet):,} {form.name}, and the limit is {form.most_rows:,}.")
    _check_widths(sheet)
    _note_columns(sheet, form)
    return sheet


def _check_widths(sheet: Sheet) -> None:
    """Refuse rows whose cells may have slipped into other columns."""
    named = max(place for place, name in enumerate(sheet.header.cells) if name) + 1
    for cells in sheet.body.columns[named:]:
        advice = "Give every column a name, and put a cell that holds the separator in quotation marks."
        sheet.refuse(~is_empty(cells), "has more cells than the header", advice)
    if sheet.body.separator == " ":
        advice = "Spaces cannot show which is empty, so save it as CSV."
        sheet.refuse(sheet.body.widths < sheet.header.width, "has fewer cells than the header", advice)


def _note_columns(sheet: Sheet, form: Form) -> None:
    for column in sheet.columns:
        if not re.fullmatch(f"{squeezed(column)}|{form.headings[column][0]}", squeezed(sheet.heading(column))):
            sheet.notes.append(f"Took the column {sheet.heading(column)} as {column}.")
    columns = zip(sheet.header.cells, sheet.body.columns, strict=True)
    # The first column without a name is the index that pandas and R write.
    nameless = [
        place for place, (name, cells) in enumerate(columns) if place and not name and not is_empty(cells).all()
    ]
    if unused := sheet.unused + [f"number {place + 1}" for place in nameless]:
        absent = [column for column in form.headings if column not in sheet and len(column) > 3]
        hints = dict.fromkeys(did_you_mean(squeezed(name), absent) for name in unused[:100])
        sheet.notes.append(f"Ignored the columns {listed(unused, 12)}.{''.join(hints)}")
