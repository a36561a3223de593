"""An edge list of the places between which vectors fly."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError
from abm.inputs.attachment import Attachment
from abm.inputs.cells import Grid, Row, is_empty, is_number, matches
from abm.inputs.networks import mutual_edges, without_remarks
from abm.inputs.towns.forms import LINKS
from abm.inputs.towns.ids import Index
from abm.inputs.towns.margins import without_margins
from abm.inputs.towns.places import read_places
from abm.inputs.towns.sheets import MOST_TITLES, Sheet, place_of_header, read_grid, under_header

_ENDS = ["source", "target"]


@dataclass(frozen=True, eq=False)
class Links:
    """Each pair of neighbours once, as rows of the table of places, the lower first, in sorted rows."""

    pairs: NDArray[np.int64]
    summary: str
    notes: list[str]


@lru_cache(4)
def read_links(file: Attachment, places_file: Attachment) -> Links:
    """Read two ids in each row, with or without a header."""
    places = Index(read_places(places_file).ids, places_file)
    are_ids_like_remarks = matches(places.labels, r"^[#%]|\{").any()
    grid = read_grid(file, LINKS, None if are_ids_like_remarks else _without_remarks)
    place = place_of_header(grid, LINKS)
    if place is not None and _is_header(grid, place, places):
        sheet = under_header(file, grid, place, LINKS, places.has)
    else:
        sheet = _without_header(file, grid, places)
    ends = np.column_stack([places.rows_in(sheet, end) for end in _ENDS])
    pairs, changes = mutual_edges(ends)
    if changes:
        sheet.notes.append(f"A link is mutual and counts once, so we {', '.join(changes)}.")
    alone = len(places.labels) - np.count_nonzero(np.bincount(pairs.ravel()))
    return Links(pairs, f"{len(pairs):,} links, and {alone:,} places without any", sheet.notes)


def _without_remarks(text: bytes, notes: list[str]) -> bytes:
    bare = without_remarks(text, [])
    if len(bare) < len(text):
        notes.append("Ignored its comments, and any weights or other attributes.")
    return bare


def _is_header(grid: Grid, place: int, places: Index) -> bool:
    """Tell the header house1, house2 from a link between those two houses."""
    *above, row = grid.part(0, place + 1).rows()
    if any(_is_link(each, places) for each in above):
        return False
    headings = [row.cells[columns[0]] for columns in LINKS.columns_in(row.cells).values()]
    return headings == _ENDS or not any(map(places.has, headings))


def _is_link(row: Row, places: Index) -> bool:
    return len(row.filled) > 1 and all(map(places.has, row.filled[:2]))


def _without_header(file: Attachment, grid: Grid, places: Index) -> Sheet:
    """Return the first two columns that hold anything as the ends."""
    rows = grid.part(0, MOST_TITLES).rows()
    start = next((place for place, row in enumerate(rows) if not _is_title(row, places)), 0)
    if start:
        grid.notes.append(f"Skipped the title, {rows[0]}.")
    if not any(map(places.has, rows[start].filled)):
        raise InputError(f"{file}: {rows[start]} is no header with source and target, and has no id of {places.file}.")
    header = Row(0, [""] * len(grid.columns), len(grid.columns))
    body = without_margins(grid.part(start), header, places.has)
    filled = [place for place, cells in enumerate(body.columns) if not is_empty(cells).all()]
    if len(filled) < 2:
        raise InputError(f"{file} has a single column, but needs the ids of two places in each row.")
    sheet = Sheet(file, body, header, dict(zip(_ENDS, filled[:2], strict=True)))
    if len(filled) > 2:
        _check_third_column(sheet, filled, places)
        sheet.notes.append("Took its first two columns as the ends, and ignored any weights.")
    return sheet


def _is_title(row: Row, places: Index) -> bool:
    return len(row.filled) == 1 and " " in row.filled[0] and not places.has(row.filled[0])


def _check_third_column(sheet: Sheet, filled: list[int], places: Index) -> None:
    """Refuse a matrix, or an adjacency list, whose first two columns would pass for ends."""
    third = sheet.body.columns[filled[2]]
    is_ragged = is_empty(third).any()
    is_matrix = len(filled) == len(sheet) == len(places.labels) and matches(sheet["source"], "^[01]$").all()
    has_ids = any(places.has(cell) and not is_number(cell) for cell in third[:100].to_pylist())
    if len(filled) > 3 or is_ragged or is_matrix or has_ids:
        sheet.file.doubt(
            f"it has {len(filled)} columns and no header, and could be a matrix or an adjacency list. "
            "Give it a row for each link, under a header with source and target."
        )
