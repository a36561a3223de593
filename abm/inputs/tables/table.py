"""A table's columns by name, and the rows that the user wants."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from abm.errors import InputError, did_you_mean, listed
from abm.inputs.attachment import MOST_BYTES_OF_A_TABLE, Attachment
from abm.inputs.cells import (
    CALENDAR,
    Cells,
    Grid,
    Mask,
    Meaning,
    Row,
    are_blank,
    distinct,
    is_empty,
    is_numeric,
    matches,
    meaning_of,
    read_cells,
    simple,
    words_of,
)
from abm.inputs.tables.layout import Layout, layout_of
from abm.inputs.tables.options import TableOptions
from abm.inputs.tables.wide import lengthened

MOST_ROWS = 2_000_000
_ROOM_FOR_TITLES = 2_000
_CELLS_SAMPLED = 400
_CONDITION = re.compile(r"(?P<name>.*?)\s*(?P<sign>!?=)\s*(?P<value>.*)", re.DOTALL)


def _in_narrow_digits(text: bytes, _notes: list[str]) -> bytes:
    """East Asian keyboards have digits, points and slashes of full width."""
    return re.sub(rb"\xef\xbc([\x8d-\x99])", lambda wide: bytes([wide[1][0] - 0x60]), text)


def conditions_in(where: str | None) -> Iterator[tuple[str, str, str]]:
    """Yield the column, the sign and the value of each condition in the option `where`."""
    # A place may be called "Trinidad and Tobago".
    for condition in filter(None, re.split(r" and (?=(?:(?! and ).)*=)", where or "")):
        found = _CONDITION.fullmatch(condition.strip())
        if not found:
            raise InputError(f"where is {condition.strip()}, but must be COLUMN=VALUE")
        yield found["name"], found["sign"], found["value"]


def attach_table(source: str | Path | pd.DataFrame, name: str) -> Attachment:
    """Return a file, or a DataFrame as if it were a file of that `name`."""
    if not isinstance(source, pd.DataFrame):
        return Attachment.read(source, MOST_BYTES_OF_A_TABLE)
    has_index = isinstance(source.index, pd.DatetimeIndex | pd.PeriodIndex) or any(source.index.names)
    return Attachment(source.to_csv(index=has_index).encode(), name)


class Table:
    """The rows below a file's header, with a row for each period if it had a column for each.

    Attributes:
        title: The text above the header.
        names: Those of the columns.
        body: The rows that `where` keeps. Totals and footnotes are still among them.
        added_up: The columns whose values `where` asks to add up.
        notes: What was left out or chosen.
    """

    def __init__(self, file: Attachment, options: TableOptions) -> None:
        self.file = file
        self.options = options
        grid = read_cells(
            file,
            MOST_BYTES_OF_A_TABLE,
            options.sheet,
            most_rows=MOST_ROWS + _ROOM_FOR_TITLES,
            prepare=_in_narrow_digits,
        )
        self.notes = grid.notes
        self.added_up: list[str] = []
        self._samples: dict[str, list[str]] = {}
        with self.naming_the_file():
            self.title, self.names, remarks, self.body, self._header = self._laid_out(grid)
            self._remarks = dict(zip(self.names, remarks, strict=True))
            self._places = {name: place for place, name in enumerate(self.names)}
            self.keep(options.where)

    def keep(self, where: str | None) -> None:
        """Keep the rows that meet some conditions, which are joined by "and"."""
        for condition in conditions_in(where):
            self._keep(*condition)

    @contextmanager
    def naming_the_file(self) -> Iterator[None]:
        """Make whole sentences of the errors that are raised as a clause."""
        try:
            yield
        except InputError as error:
            if str(error).startswith(str(self.file)):
                raise
            raise type(error)(f"{self.file}: {error}.") from None

    def note(self, note: str) -> None:
        """Add a note, once."""
        if note not in self.notes:
            self.notes.append(note)

    def cells(self, name: str) -> Cells:
        """Return a column."""
        return self.body.columns[self._places[name]]

    def sample(self, name: str) -> list[str]:
        """Return some of a column's cells, evenly spread, but no blank one and no footnote."""
        if name not in self._samples:
            places = np.flatnonzero(~are_blank(self.cells(name)) & ~self._is_footnote)
            most = _CELLS_SAMPLED if len(self.names) < 200 else 20
            spread = places[np.linspace(0, len(places) - 1, min(len(places), most)).astype(int)]
            self._samples[name] = self.cells(name).take(spread).to_pylist()
        return self._samples[name]

    def is_numeric(self, name: str) -> bool:
        """Say whether a column holds numbers."""
        return is_numeric(self.sample(name))

    def heading(self, name: str) -> str:
        """Return all that the header says of a column: its name, and its unit or tag."""
        return f"{name} {self._remarks[name]}".strip()

    def own_name(self, name: str) -> str:
        """Return a column's name without that of the group which a header of two rows puts it in."""
        return (
            self._header.cells[self._places[name]]
            if self._header and self._places[name] < len(self._header.cells)
            else name
        )

    def meaning(self, name: str) -> Meaning | None:
        """Return what a column's name says that it holds, or else what its unit or tag says."""
        own = meaning_of(name)
        if own in (None, Meaning.AMOUNT) and (remarked := meaning_of(self._remarks[name])):
            return own if remarked is Meaning.CALENDAR else remarked
        return own

    def is_called(self, name: str, part: str) -> bool:
        """Say whether a column's name, or its tag, has a word for a part of the calendar."""
        tag = self._remarks[name] if self._remarks[name].startswith("#") else ""
        return CALENDAR[part].search(words_of(f"{name} {tag}")) is not None

    def named(self, name: str) -> str:
        """Return the column that a user means, whatever the case and the accents."""
        if found := self.find(name):
            return found
        raise InputError(
            f"there is no column {name}.{did_you_mean(name, self.names)} There are: {listed(self.names, 30)}"
        )

    def find(self, name: str) -> str | None:
        """Return the same, or None. In a header of two rows, the name in either will do."""
        if name in self._places:
            return name
        lower_row = self._header.cells if self._header else self.names
        for spellings in (self.names, lower_row, self._remarks.values()):
            for fold in (str.casefold, simple):
                alike = [own for own, text in zip(self.names, spellings, strict=True) if fold(text) == fold(name) != ""]
                if len(alike) == 1:
                    return alike[0]
        return None

    @cached_property
    def _is_footnote(self) -> Mask:
        """The rows of one long cell, in a table that has more."""
        filled = np.sum([~is_empty(cells) for cells in self.body.columns[:20]], axis=0)
        is_lone = (filled <= 1) & (filled.max(initial=0) > 1)
        if is_lone.any():
            is_lone &= matches(self.body.columns[0], r"\S+ \S+ \S+|:\s")
        return is_lone

    def _laid_out(self, grid: Grid) -> Layout:
        layout = layout_of(grid)
        if len(layout.body) > MOST_ROWS:
            raise InputError(f"it has {len(layout.body):,} rows, and the limit is {MOST_ROWS:,}")
        self._check_widths(layout)
        return lengthened(layout, MOST_ROWS, self.notes)

    def _check_widths(self, layout: Layout) -> None:
        """A comma inside a number pushes the rest of its row beyond the header."""
        body = layout.body
        if layout.header is None or body.separator not in (",", " ") or layout.header.width >= len(body.columns):
            return
        spills = matches(body.columns[layout.header.width], r"^\d+(\.\d+)?$") & matches(
            body.columns[layout.header.width - 1], r"^-?\d+$"
        )
        if spills.any() and (body.separator == "," or not spills.all()):
            row: Row = body.row(int(spills.argmax()))
            self.file.doubt(
                f"{row} has more cells than the header. "
                f"If a number has a {'comma' if body.separator == ',' else 'space'} "
                "in it, put it in quotation marks. If not, give each column a name."
            )

    def _keep(self, column: str, sign: str, wanted: str) -> None:
        name = self.named(column)
        cells, places = distinct(self.cells(name))
        texts = cells.to_pylist()
        if wanted == "*" and sign == "=" and wanted not in texts:
            self.added_up.append(name)
            return
        alike = [text for text in texts if text == wanted or simple(text) == simple(wanted) != ""]
        if not alike:
            raise InputError(f"no row has {wanted} in {name}, which holds {listed(filter(None, texts))}")
        if wanted in alike and len(alike) > 1:
            self.note(f"{name} also holds {listed(text for text in alike if text != wanted)}, which is not {wanted}.")
        chosen = [texts.index(text) for text in ([wanted] if wanted in alike else alike)]
        self.body = self.body.keep(np.isin(places, chosen, invert=sign == "!="))
        if not len(self.body):
            raise InputError(f"no row is left by {column}{sign}{wanted}")
