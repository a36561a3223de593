"""Where a table's header and data stand, among the titles and units around them."""

import re
from collections import Counter
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from abm.inputs.cells import Grid, Row, is_annotation, is_blank, is_number, is_numeric, meaning_of
from abm.inputs.tables.faults import NoDatesError
from abm.inputs.tables.spellings import is_date, is_year, parts_of

_ROWS_SAMPLED = 300
_LONGEST_TITLE = 2000  # Rows.
_MOST_CELLS_LOOKED_AT = 100_000


class Layout(NamedTuple):
    """The text above the header, each column's name, what else the header says of each, and the rows below it."""

    title: str
    names: list[str]
    remarks: list[str]
    body: Grid
    header: Row | None


class _Mark(NamedTuple):
    """The column of a row's first date, or else of its first number. The rows of data all have the same."""

    column: int
    is_date: bool

    def fits(self, row: Row) -> bool:
        cell = row.cells[self.column]
        return is_date(cell) if self.is_date else is_number(cell)


def layout_of(grid: Grid) -> Layout:
    """Tell the header from what is above and below it."""
    most_rows = max(20, _MOST_CELLS_LOOKED_AT // len(grid.columns))
    head = grid.part(0, min(_LONGEST_TITLE, most_rows)).rows()
    main = _row_of_periods(head)
    if main is None:
        start = _start_of_data(head, grid.sample(min(_ROWS_SAMPLED, most_rows)).rows())
        main = _main_header(head[:start])
        if main is None:
            return layout_without_header(grid, head, start)
    end = main + 1
    while end < min(len(head) - 1, main + 4) and _goes_on(head[end], head[main]):
        end += 1
    return layout_with_header(grid, head, main, end)


def layout_without_header(grid: Grid, head: list[Row], start: int) -> Layout:
    """Return the layout of a table whose columns have no names. `head` holds its first rows."""
    nothing = [""] * len(grid.columns)
    return Layout(_text_of(head[:start]), _names(nothing), nothing, grid.part(start), None)


def layout_with_header(grid: Grid, head: list[Row], main: int, end: int) -> Layout:
    """Return the layout of a table that has its names in the row `main`, and its data from the row `end` on."""
    top = main - 1 if main and _heads_groups(head[main - 1], head[main]) else main
    cells, remarks = _joined(head[top:end], main - top)
    return Layout(_text_of(head[:main]), _names(cells), remarks, grid.part(end), head[main])


def _text_of(rows: list[Row]) -> str:
    return " ".join(cell for row in rows for cell in row.filled)


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def _start_of_data(head: list[Row], sample: list[Row]) -> int:
    marks = [_mark_of(row) for row in sample]
    counts = Counter(filter(None, marks))
    if not counts:
        raise NoDatesError("it has no rows with both a date and a number")
    mark = max(counts, key=lambda mark: counts[mark])
    least_filled = min(3, median(len(row.filled) for row, own in zip(sample, marks, strict=True) if own == mark))
    # A line of the title may hold a date too, but it is short, or the header follows it.
    is_data = [mark.fits(row) for row in head]
    is_full = [fits and len(row.filled) >= least_filled for fits, row in zip(is_data, head, strict=True)]
    if not any(is_data):
        raise NoDatesError(f"it has no rows of data in its first {len(head):,}")
    start = next((i for i in range(len(head)) if is_full[i] and all(is_data[i : i + 2])), is_data.index(True))
    while start and is_data[start - 1]:
        start -= 1
    return start


def _mark_of(row: Row) -> _Mark | None:
    for fits, is_a_date in ((is_date, True), (is_number, False)):
        for column, cell in enumerate(row.cells[:100]):
            if cell and fits(cell):
                return _Mark(column, is_a_date)
    return None


def _main_header(above: list[Row]) -> int | None:
    """Return the place of the row of names: the fullest near the data, then the best understood, then the last."""

    def could_be(row: Row) -> bool:
        words = [cell for cell in row.filled if not _is_value(cell) and not is_blank(cell)]
        is_lone_name = len(words) == len(row.filled) == 1 and row is above[-1] and meaning_of(words[0]) is not None
        is_narrow = len(row.cells) == 1 or (len(row.cells) == 2 and not row.cells[0])
        return len(words) > 1 or (is_lone_name and is_narrow)

    def merit(place: int) -> tuple[int, int, int, int]:
        row = above[place]
        understood = sum(meaning_of(cell) is not None for cell in row.filled)
        return not any(map(_is_value, row.filled)), len(row.filled), understood, place

    places = [place for place, row in enumerate(above) if could_be(row)]
    worded = [place for place in places if not any(map(_is_value, above[place].filled))]
    # Names above a row of values head a small table of their own, such as that of a station's position.
    last_values = max((place for place, row in enumerate(above) if sum(map(_is_value, row.filled)) > 1), default=-1)
    worded = [place for place in worded if place > last_values] or worded
    named = [place for place in (worded or places)[-3:] if not is_annotation(above[place].cells)]
    return max(named or places[-1:], key=merit, default=None)


def _row_of_periods(head: list[Row]) -> int | None:
    """Return the place of a header that has a year, month or week over each column of numbers."""
    for place, row in enumerate(head[:60]):
        columns = [column for column, cell in enumerate(row.cells) if _is_value(cell)]
        if len(columns) < 2:
            continue
        below = [[other.cells[column] for other in head[place + 1 : place + 9]] for column in columns]
        cells = [row.cells[column] for column in columns]
        is_a_column_of_years = len(below[0]) > 0 and all(is_year(cell) for cell in below[0] if is_number(cell))
        if all(map(is_year, cells)):
            are_periods = _are_in_order(cells) and not (is_a_column_of_years and any(map(is_year, below[0])))
        else:
            are_periods = all(map(parts_of, cells)) or _count_from_one(cells)
        if are_periods and is_numeric([cell for cells in below for cell in cells[-3:]]):
            return place
        if len(row.filled) > 2 or place == len(head) - 1 or _is_value(head[place + 1].cells[columns[0]]):
            return None  # The data have begun.
    return None


def _are_in_order(years: list[str]) -> bool:
    return years in (sorted(years), sorted(years, reverse=True)) and len(set(years)) > 1


def _count_from_one(cells: list[str]) -> bool:
    """Say whether cells count 1, 2, 3 and so on, perhaps several times over."""
    if len(cells) < 4 or not all(re.fullmatch("[0-9]{1,2}", cell) for cell in cells):
        return False
    return [*map(int, cells[:4])] == [1, 2, 3, 4] and all(int(b) in (int(a) + 1, 1) for a, b in pairwise(cells))


def _heads_groups(above: Row, main: Row) -> bool:
    """Say whether the row above the names is a part of the header, and not of the title."""
    if above.line + 1 != main.line or any(cell.endswith(":") for cell in above.filled):
        return False
    if any(_is_value(cell) and not is_year(cell) for cell in above.filled) or not any(above.cells[1:]):
        return False
    has_repeats = len(set(main.filled)) < len(main.filled)
    fills_a_gap = any(upper and not lower for upper, lower in zip(above.cells, main.cells, strict=True))
    return has_repeats or (len(above.filled) > 1 and (fills_a_gap or not all(above.cells[: len(main.filled)])))


def _goes_on(row: Row, main: Row) -> bool:
    """Say whether a row below the names is a part of the header too."""
    values = [cell for cell in row.filled if _is_value(cell)]
    if not values:
        return not any(map(is_blank, row.filled)) and (len(row.filled) > 1 or not row.cells[0] or not main.cells[0])
    is_below_years = any(map(is_year, main.filled))
    return is_below_years and len(values) > 1 and (all(map(parts_of, values)) or _count_from_one(values))


def _joined(rows: list[Row], main: int) -> tuple[list[str], list[str]]:
    """Return a name and remarks for each column. A name that heads a group holds for the empty cells beside it."""
    names = list(rows[main].cells)
    remarks = [""] * len(names)
    for place, row in enumerate(rows):
        if place == main:
            continue
        upper, lower = (row.cells, names) if place < main else (names, row.cells)
        filled = [name for name in names if name]
        is_needed = len(set(filled)) < len(filled) or any(
            cell and not name for cell, name in zip(row.cells, names, strict=True)
        )
        if is_annotation(row.cells) or not (is_needed or place < main):
            remarks = [f"{remark} {cell}".strip() for remark, cell in zip(remarks, row.cells, strict=True)]
            continue
        group = ""
        joined = []
        for above, below in zip(upper, lower, strict=True):
            group = above or (group if below else "")
            joined.append(group if group == below else f"{group} {below}".strip())
        names = joined
    return names, remarks


def _names(header: list[str]) -> list[str]:
    """Return a name for each column. One that is missing or taken gets the column's number."""
    names: dict[str, None] = {}
    for index, cell in enumerate(header):
        name = " ".join(cell.split()) or f"column {index + 1}"
        while name in names:
            name = f"{name} {index + 1}"
        names[name] = None
    return list(names)
