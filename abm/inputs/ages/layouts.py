"""Where the header of a table by age stands, and how the table comes to have a row for each band."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from abm.errors import InputError, listed
from abm.inputs.ages.headings import band_in, role_of
from abm.inputs.ages.labels import Shape, label_of, labels_behind_date, says_all, says_unknown
from abm.inputs.cells import Grid, Row, is_number, is_numeric, joined, text_cells
from abm.inputs.tables import MOST_ROWS, Layout, is_year, layout_with_header, layout_without_header

SECTION = "section"
"""The column that is made of the headings within a column of ages."""

_MOST_TITLES = 40
_ROWS_BELOW = 8


def layout_by_age(grid: Grid) -> tuple[Layout, bool]:
    """Return a table's layout, and whether it has a column for each band."""
    head = grid.part(0, _MOST_TITLES + _ROWS_BELOW).rows()
    for place, row in enumerate(head[:_MOST_TITLES]):
        below = head[place + 1 : place + 1 + _ROWS_BELOW]
        if _heads_bands(row, below):
            return layout_with_header(grid, head, place, place + 1), True
        column = _column_of_ages(row, below)
        if column is not None and not _is_a_title(row, below):
            end = place + 1
            while _goes_on(head[end], column, row):
                end += 1
            return layout_with_header(grid, head, place, end), False
        if any(map(is_a_band, row.cells)) and any(map(is_number, row.cells)):
            return _above_first_band(grid, head, place), False
    first = listed(max(head[:5], key=lambda row: len(row.filled)).filled, 12) if head else "nothing"
    raise InputError(f"it has no ages under a heading such as age, and no bands such as 0-4. It has: {first}")


def is_a_band(cell: str) -> bool:
    """Say whether a cell spells ages, and could be nothing else."""
    return not is_number(cell) and label_of(cell) is not None


def with_a_row_for_each_band(layout: Layout) -> tuple[Layout, list[str]]:
    """Return a table that had a column for each band, and the names of the columns that now hold their numbers."""
    found = {column: parts for column, name in enumerate(layout.names) if (parts := band_in(name))}
    given = {parts: layout.body.columns[column] for column, parts in found.items()}
    bands = list(dict.fromkeys(band for band, _ in given))
    measures = list(dict.fromkeys(measure for _, measure in given))
    written = [cell for cell in layout.header.cells if band_in(cell)] if layout.header else []
    if len(given) < len(written):
        raise InputError("two of its columns have the same ages. Say in their headings whom each counts")
    body = layout.body
    if len(bands) * len(body) > MOST_ROWS:
        raise InputError(f"it has {len(bands) * len(body):,} cells by age, and the limit is {MOST_ROWS:,}")
    kept = [column for column in range(len(layout.names)) if column not in found and not role_of(layout.names[column])]
    empty = pa.repeat("", len(body))
    columns = [joined([body.columns[column]] * len(bands)) for column in kept]
    columns.append(joined([pa.repeat(band, len(body)) for band in bands]))
    columns += [joined([given.get((band, measure), empty) for band in bands]) for measure in measures]
    long = replace(
        body, columns=columns, lines=np.tile(body.lines, len(bands)), widths=np.tile(body.widths, len(bands))
    )
    others = [layout.names[column] for column in kept]
    counts = ["people" if not measure or role_of(measure) else measure for measure in measures]
    counts = [f"{name} (by age)" if name in others else name for name in counts]
    names = [*others, "age", *counts]
    return Layout(layout.title, names, [""] * len(names), long, None), counts


def with_blocks_named(layout: Layout, column: int) -> Layout:
    """Give every row the name of its block of ages, which may stand only above the block or in its first row."""
    ages = layout.body.columns[column].to_pylist()
    first = next((cell for cell in ages if label_of(cell)), None)
    opens = np.array([cell == first for cell in ages])
    if opens.sum() < 2:
        return layout
    is_age = np.array([label_of(cell) is not None for cell in ages])
    columns = list(layout.body.columns)
    for place, cells in enumerate(columns):
        is_filled = np.array(cells.to_pylist(), object) != ""
        latest = np.maximum.accumulate(np.where(is_filled, np.arange(len(ages)), 0))
        names_each_block = is_filled[latest[opens]].all() and is_filled.sum() > 1
        if names_each_block and not (is_filled & is_age & ~opens).any() and (is_age & ~opens).sum() >= opens.sum():
            columns[place] = cells.take(latest)
    names, remarks = layout.names, layout.remarks
    sections = _sections(ages, first)
    if len(set(sections) - {""}) > 1 and SECTION not in names:
        columns.append(text_cells(sections))
        names, remarks = [*names, SECTION], [*remarks, ""]
    return layout._replace(names=names, remarks=remarks, body=replace(layout.body, columns=columns))


def _sections(ages: list[str], first: str | None) -> list[str]:
    """Return for each row the words above its block. A row of totals under a name is not the name."""
    sections = [""] * len(ages)
    section = ""
    above: list[int] = []
    for place, cell in enumerate(ages):
        if cell == first and above:
            section = next((ages[row] for row in above[::-1] if not says_all(ages[row])), ages[above[-1]])
            for row in above:
                sections[row] = section if ages[row] == section else sections[row]
        if label_of(cell) or labels_behind_date(cell):
            above = []
        elif not says_unknown(cell) and not role_of(cell):
            above.append(place)
        sections[place] = section
    return sections


def _heads_bands(row: Row, below: list[Row]) -> bool:
    found = {column: parts[0] for column, cell in enumerate(row.cells) if (parts := band_in(cell))}
    labels = [label for band in found.values() if (label := label_of(band))]
    singles = [label.low for label in labels if label.shape is Shape.SINGLE]
    counts_years = singles[:10] in (list(range(10)), list(range(1, 11)))
    has_bands = len({label for label in labels if label.shape is not Shape.SINGLE}) > 1
    return (counts_years or has_bands) and is_numeric([other.cells[column] for other in below for column in found])


def _column_of_ages(row: Row, below: list[Row]) -> int | None:
    for column, cell in enumerate(row.cells):
        if role_of(cell) and any(
            label_of(other.cells[column]) or labels_behind_date(other.cells[column]) for other in below
        ):
            return column
    return None


def _is_a_title(row: Row, below: list[Row]) -> bool:
    """A word for age may also stand above the header: in a title, or over the columns of the bands."""
    following = below[0]
    names_more = len(following.filled) > len(row.filled) == 1 and not any(map(label_of, following.cells))
    is_replaced = any(role_of(cell) and cell not in row.cells for cell in following.cells)
    return (names_more and any(map(role_of, following.cells))) or is_replaced or _heads_bands(following, below[1:])


def _goes_on(row: Row, column: int, header: Row) -> bool:
    """Say whether a row under the heading of the ages is a part of the header."""
    is_under_heading = row.cells[column] in ("", header.cells[column]) or row.cells[column].startswith(("(", "#"))
    has_values = any(is_number(cell) and not is_year(cell) for cell in row.filled)
    has_gaps = not all(header.cells[: row.width]) or len(set(header.filled)) < len(header.filled)
    return is_under_heading and not has_values and row.cells != header.cells and (has_gaps or bool(row.cells[column]))


def _above_first_band(grid: Grid, head: list[Row], first: int) -> Layout:
    """Return the layout of a table whose bands have no heading that we know."""
    for place in reversed(range(first)):
        row = head[place]
        is_full = len(row.filled) >= len(head[first].filled) - 1 and any(row.cells[1:])
        if is_full and all(is_year(cell) or not is_number(cell) for cell in row.filled):
            return layout_with_header(grid, head, place, place + 1)
    return layout_without_header(grid, head, first)
