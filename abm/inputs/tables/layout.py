"""Where a table's header and data stand, among the titles, totals and footnotes around them."""

import re
from collections import Counter
from typing import NamedTuple

from abm.inputs.cells import NUMBER, Row
from abm.inputs.tables.dates import NoDatesError, is_month, parts_of

_TOTAL = re.compile(r"\b(sub)?total|\bsum\b|\bsoma\b", re.IGNORECASE)
_ROWS_SAMPLED = 300


class Layout(NamedTuple):
    """The text above the header, the names of the columns, the rows of data, and the rows among and after those."""

    title: str
    names: list[str]
    body: list[Row]
    others: list[Row]


class _Mark(NamedTuple):
    """The column of a row's first date, or else of its first number. The rows of data all have the same."""

    column: int
    is_date: bool

    def fits(self, row: Row) -> bool:
        cell = row.cell(self.column)
        return _is_date(cell) if self.is_date else NUMBER.fullmatch(cell) is not None


def layout_of(rows: list[Row]) -> Layout:
    """Tell the rows of a file apart.

    Raises:
        ValueError: If none of them is a row of data.
    """
    mark = _commonest_mark(rows)
    is_data = [mark.fits(row) and len(row.cells) > 1 and not is_total(row) for row in rows]
    if not any(is_data):
        raise ValueError("it has nothing but totals")
    # A line of the title may hold a date too, but the header follows it.
    start = next((i for i in range(len(rows)) if all(is_data[i : i + 2])), is_data.index(True))
    top = _place_of_header(rows[:start])
    if top is None:
        titles = rows[:start]
        header = []
    else:
        titles = rows[:top]
        header = rows[top].cells
        start = top + 1
    body = [rows[i] for i in range(start, len(rows)) if is_data[i]]
    others = [rows[i] for i in range(start, len(rows)) if not is_data[i]]
    title = " ".join(cell for row in titles for cell in row.cells)
    return Layout(title, _names(header, max(len(row.cells) for row in body)), body, others)


def is_total(row: Row) -> bool:
    """Say whether a row calls itself a total."""
    return any(_TOTAL.search(cell) for cell in row.cells[:3])


def _is_date(cell: str) -> bool:
    return bool(parts_of(cell)) or is_month(cell)


def _commonest_mark(rows: list[Row]) -> _Mark:
    sample = rows[:: max(1, len(rows) // _ROWS_SAMPLED)]
    marks = Counter(filter(None, map(_mark_of, sample)))
    if not marks:
        raise NoDatesError("it has no rows with both a date and a number")
    return max(marks, key=lambda mark: marks[mark])


def _mark_of(row: Row) -> _Mark | None:
    if len(row.cells) < 2:
        return None
    for column, cell in enumerate(row.cells):
        if _is_date(cell):
            return _Mark(column, is_date=True)
    for column, cell in enumerate(row.cells):
        if NUMBER.fullmatch(cell):
            return _Mark(column, is_date=False)
    return None


def _place_of_header(above: list[Row]) -> int | None:
    """Return the fullest of the last three rows that have several words, and of equally full ones the last."""

    def words(row: Row) -> int:
        return sum(1 for cell in row.cells if cell and not NUMBER.fullmatch(cell))

    def filled(place: int) -> int:
        return sum(1 for cell in above[place].cells if cell)

    places = [place for place, row in enumerate(above) if words(row) > 1]
    return max(reversed(places[-3:]), key=filled, default=None)


def _names(header: list[str], width: int) -> list[str]:
    """Return a name for each column. One that is missing or taken gets the column's number."""
    names: list[str] = []
    for index in range(width):
        name = " ".join(header[index].split()) if index < len(header) else ""
        if not name or name in names:
            name = f"{name or 'column'} {index + 1}"
        names.append(name)
    return names
