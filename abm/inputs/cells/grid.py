"""The cells of a file, as a column of text for each of its columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

MOST_COLUMNS = 20_000
MOST_CELLS_OF_A_SHEET = 20_000_000

Cells = Any
"""A column of text in pyarrow, whole or in chunks, with no nulls."""

Mask = NDArray[np.bool_]
Places = NDArray[np.integer]


class Row(NamedTuple):
    """The cells of a row, its line in the file, and how many cells it had before it was padded."""

    line: int
    cells: list[str]
    width: int

    @property
    def filled(self) -> list[str]:
        """The cells that are not empty."""
        return [cell for cell in self.cells if cell]

    def __str__(self) -> str:
        return f"line {self.line} ({', '.join(self.filled)[:50]})"


@dataclass(frozen=True)
class Grid:
    """The rows of a file that are not empty. No cell has a space at its edge.

    Attributes:
        columns: All of one length.
        lines: Each row's line in the file.
        widths: The cells that each row had before it was padded.
        form: The kind of file, in words.
        notes: What was left out or chosen.
        separator: What split the cells of a text.
        first_serial: The date that a spreadsheet calls day 0.
        empty_lines: The lines of the rows that were left out for being empty.
    """

    columns: list[Cells]
    lines: Places
    widths: Places
    form: str
    notes: list[str] = field(default_factory=list)
    separator: str = ""
    first_serial: str = "1899-12-30"
    empty_lines: Places = field(default_factory=lambda: np.empty(0, np.int32))

    def __len__(self) -> int:
        return len(self.lines)

    def part(self, start: int, stop: int | None = None) -> "Grid":
        """Return a run of rows, without copying them."""
        columns = [column[start:stop] for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[start:stop], widths=self.widths[start:stop])

    def take(self, places: Places) -> "Grid":
        """Return some rows, in the order given."""
        indices = pa.array(places)
        columns = [column.take(indices) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[places], widths=self.widths[places])

    def keep(self, is_kept: Mask) -> "Grid":
        """Return the rows that a mask keeps."""
        if is_kept.all():
            return self
        mask = pa.array(is_kept)
        columns = [column.filter(mask) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[is_kept], widths=self.widths[is_kept])

    def sample(self, most: int) -> "Grid":
        """Return at most so many rows, evenly spread."""
        return self if len(self) <= most else self.take(np.linspace(0, len(self) - 1, most).astype(int))

    def rows(self) -> list[Row]:
        """Return the rows in Python. This is for a few of them."""
        by_row = zip(*(column.to_pylist() for column in self.columns), strict=True)
        return [Row(*row) for row in zip(self.lines.tolist(), map(list, by_row), self.widths.tolist(), strict=True)]

    def row(self, place: int) -> Row:
        """Return one row."""
        return self.part(place, place + 1).rows()[0]

    def without_empty_rows(self) -> "Grid":
        """Return the rows that hold anything."""
        is_filled = np.zeros(len(self), bool)
        for column in self.columns:
            is_filled |= ~is_empty(column)
            if is_filled.all():
                break
        return replace(self.keep(is_filled), empty_lines=self.lines[~is_filled])


def as_mask(flags: Any) -> Mask:
    """Return pyarrow's flags as NumPy's."""
    return np.asarray(flags.to_numpy(zero_copy_only=False), bool)


def is_empty(cells: Cells) -> Mask:
    """Say of each cell whether it is empty."""
    return as_mask(pc.equal(pc.binary_length(cells), 0))


def matches(cells: Cells, pattern: str) -> Mask:
    """Say of each cell whether a regular expression is found in it, in either case."""
    return as_mask(pc.match_substring_regex(cells, pattern, ignore_case=True))


def distinct(cells: Cells) -> tuple[Cells, Places]:
    """Return each text once, in the order of first mention, and for each cell the place of its own."""
    whole = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
    encoded = whole.dictionary_encode()
    return encoded.dictionary, encoded.indices.to_numpy()


def only(cells: Cells, is_kept: Mask) -> Cells:
    """Return the cells that a mask keeps."""
    return cells.filter(pa.array(is_kept))


def joined(columns: list[Cells]) -> Cells:
    """Return some columns end to end, without copying them."""
    return pa.chunked_array([chunk for cells in columns for chunk in getattr(cells, "chunks", [cells])], pa.string())


def text_cells(texts: Sequence[str]) -> Cells:
    """Return texts as a column."""
    return pa.array(texts, pa.string())
