"""Which rows of an edge list are no edges: titles, headers, units, totals and footnotes."""

import re

import numpy as np
import pyarrow.compute as pc

from abm.errors import listed
from abm.inputs.cells import TOTAL, Grid, Row, as_mask, is_blank, is_number, meaning_of, numbers, simple, text_cells
from abm.inputs.networks.ends import Ends, named_pairs
from abm.inputs.networks.labels import ABSENT

_MOST_ROWS_OF_A_MARGIN = 10
_MOST_COLUMNS_SEARCHED = 20
_OF_A_HEADER = re.compile(
    r"^(id|name|label|text|node|vertex|person|contact|neighbou?r|friend|place|household|town|city|district|zone)$"
)


def is_prose(row: Row, separator: str) -> bool:
    """Say whether a row is a title or a footnote: a phrase that is too long for a name, or such as "Source: X"."""
    text = " ".join(row.filled)
    if separator == " ":
        return re.search(r"^\D+: |(\b[^\W\d]{3,}\W+){3}[^\W\d]{3}", text) is not None
    return len(row.filled) == 1 and re.search(r": |(\S+ ){3}", text) is not None


def split_header(grid: Grid, asked: list[str]) -> tuple[list[str], Grid]:
    """Return the names of the columns, if it has any, and the rows below them. The user may have `asked` for some."""
    rows = grid.part(0, 200).rows()
    place = _place_of_names(rows, asked)
    if place is None:
        place = 0
        most_titles = min(len(rows) - 1, _MOST_ROWS_OF_A_MARGIN)
        while place < most_titles and _is_title(rows[place], rows[place + 1 :], grid.separator):
            place += 1
        if place:
            grid.notes.append(f"Skipped the title, {rows[0]}.")
        if not rows or not (asked or _is_header(rows[place], rows[place + 1 :], grid)):
            return [], grid.part(place)
        grid.notes.append(f"Took {rows[place]} as a header.")
    elif place:
        grid.notes.append(f"Skipped what stands above the header on line {rows[place].line}.")
    header = rows[place].cells
    if len(rows) > place + 2 and _goes_on(rows[place + 1], rows[place + 2 :], grid):
        place += 1
        grid.notes.append(f"Took {rows[place]} as a second row of the header.")
        if len(rows[place].filled) > len(rows[place - 1].filled):  # Then each upper name heads a group.
            groups = [next(filter(None, header[column::-1]), "") for column in range(len(header))]
            header = [f"{group} {name}".strip() for group, name in zip(groups, rows[place].cells, strict=True)]
    return header, grid.part(place + 1)


def _place_of_names(rows: list[Row], asked: list[str]) -> int | None:
    for place, row in enumerate(rows[:_MOST_ROWS_OF_A_MARGIN]):
        if asked and {*map(simple, asked)} <= {*map(simple, row.cells)}:
            return place
        # Further down, u and v or i and j are more likely to be the labels of nodes.
        names = [cell for cell in row.cells if place == 0 or len(cell) > 1]
        pairs = named_pairs(names)
        if pairs and _are_names([names[end] for end in pairs[0]], rows[:place], rows[place + 1 :]):
            return place
    return None


def _are_names(pair: list[str], above: list[Row], below: list[Row]) -> bool:
    """Tell the header house1, house2 from an edge between two houses, which the rows around it are like."""
    if not re.search(r"(\d|\b[a-z])$", simple(pair[1])) or simple(pair[1]) in ("j", "v"):
        return True
    stem = simple(pair[1])[:-1]
    others = [
        simple(cell)
        for row in above + below
        if pair[0] not in row.cells or pair[1] not in row.cells
        for cell in row.filled
    ]
    is_like = (re.fullmatch(rf"{re.escape(stem)}(\d+|[a-z])", cell) for cell in others)
    return not any(is_like) and (bool(stem) or _are_numbers(others))


def _are_numbers(cells: list[str]) -> bool:
    """Say whether cells are numbers, but for a last row such as a total, and one slip in twenty."""
    filled = [cell for cell in cells if cell not in ABSENT]
    allowed = len(filled) // 20 + (1 if len(filled) > 3 else 0)
    return bool(filled) and sum(not is_number(cell) for cell in filled) <= allowed


def _is_title(row: Row, below: list[Row], separator: str) -> bool:
    is_above_numbers = (
        len(row.filled) == 1 and not is_number(row.filled[0]) and _are_numbers([other.cells[0] for other in below])
    )
    return is_prose(row, separator) or is_above_numbers


def _is_header(row: Row, below: list[Row], grid: Grid) -> bool:
    if not below or len(row.filled) < 2:
        return False
    if not row.cells[0] and below[0].cells[0]:
        return True  # An index has no name.
    if any(map(is_number, row.filled)):
        return False
    above_numbers = _are_above_numbers(row, below)
    if above_numbers and all(above_numbers[:2]):
        return True
    words = [cell for cell in row.filled if not re.search(r"\d", cell)]
    says_what_it_holds = any(meaning_of(word) or _OF_A_HEADER.search(simple(word)) for word in words)
    return (any(above_numbers) or says_what_it_holds) and _is_unlike_the_rest(row, grid)


def _are_above_numbers(row: Row, below: list[Row]) -> list[bool]:
    """Say of each cell that is not blank whether the column under it holds numbers."""
    places = [place for place, cell in enumerate(row.cells) if not is_blank(cell)]
    return [_are_numbers([other.cells[place] for other in below]) for place in places]


def _is_unlike_the_rest(row: Row, grid: Grid) -> bool:
    """Say whether a row's first words stand nowhere else, but in a few copies of that row."""
    words = row.filled
    copies = {_count(word, grid) / words.count(word) for word in words[:3]}
    return len(copies) == 1 and copies.pop() < max(2, len(grid) / 3)


def _count(word: str, grid: Grid) -> int:
    return sum(pc.sum(pc.equal(cells, word)).as_py() or 0 for cells in grid.columns[:_MOST_COLUMNS_SEARCHED])


def _goes_on(row: Row, below: list[Row], grid: Grid) -> bool:
    """Say whether the row under a header has more names, units or tags."""
    if any(map(is_number, row.filled)):
        return False
    is_set_apart = all(re.fullmatch(r"[(\[].*[)\]]|#[a-z][a-z +_]+|-", cell) for cell in row.filled)
    are_types = all(_OF_A_HEADER.search(simple(cell)) for cell in row.filled)
    return (is_set_apart or are_types or any(_are_above_numbers(row, below))) and _is_unlike_the_rest(row, grid)


def without_margins(body: Grid) -> Grid:
    """Return the rows without the footnotes and the row of totals at their end."""
    for row in reversed(body.part(max(len(body) - _MOST_ROWS_OF_A_MARGIN, 1)).rows()):
        above = body.part(0, len(body) - 1)
        if is_total(row, above):
            body.notes.append(f"Left out {row}, which holds totals.")
        elif is_prose(row, body.separator):
            body.notes.append(f"Left out the footnote, {row}.")
        else:
            break
        body = above
    return body


def is_total(row: Row, above: Grid) -> bool:
    """Say whether a row has a word for a total that is no label above, or no label, and else only sums or a count."""
    word, *rest = sorted(row.filled, key=is_number)
    if is_number(word) and not any(row.cells[:2]) and any(above.row(0).cells[:2]):
        rest.append(word)
    elif not TOTAL.match(simple(word).removeprefix("grand ")) or _count(word, above):
        return False
    for cell, cells in zip(row.cells, above.columns, strict=True):
        if cell in rest and cell not in (*ABSENT, "-", str(len(above))):
            values = numbers(text_cells([cell]), counts=False).values
            column = numbers(cells, counts=False).values
            if not abs(values[0] - np.nansum(column)) <= 0.01 * abs(values[0]):
                return False
    return True


def without_repeated_headers(body: Grid, header: list[str], ends: Ends) -> Grid:
    """Return the rows without the copies of the header that come of joining files."""
    if not header or not all(header[end] and not is_number(header[end]) for end in ends):
        return body
    is_copy = as_mask(pc.equal(body.columns[ends[0]], header[ends[0]]))
    if is_copy.any():
        is_copy = is_copy & as_mask(pc.equal(body.columns[ends[1]], header[ends[1]]))
    if not is_copy.any() or is_copy.all():
        return body
    body.notes.append(f"Left out the copies of the header, on lines {listed(body.lines[is_copy])}.")
    return body.keep(~is_copy)
