"""Which rows under a header are no data: footnotes, totals, and copies of the header."""

import re
from collections.abc import Callable

import numpy as np
import pyarrow.compute as pc

from abm.errors import listed
from abm.inputs.cells import TOTAL, Grid, Row, as_mask, is_number, simple
from abm.inputs.networks import is_total

IsId = Callable[[str], bool]
"""Says whether a cell names one of the places or zones that a table refers to."""

_MOST_FOOTNOTES = 10
_OPENS_A_FOOTNOTE = re.compile(r"(data )?(sources?|notes?|fuentes?|fontes?|notas?|sumber)\b.{0,3}:|[*#]+ ", re.I)


def without_margins(body: Grid, header: Row, is_id: IsId | None) -> Grid:
    """Return the rows of data. A row that has merely lost some cells stays, so that it can be refused."""
    body = _without_footnotes(body, is_id)
    if len(body) > 1 and _ends_with_totals(body, is_id):
        body.notes.append(f"Left out {body.row(len(body) - 1)}, which holds totals.")
        body = body.part(0, len(body) - 1)
    if is_id and all(map(is_id, header.filled)):
        return body
    return _without_copies(body, header)


def names_a_total(cell: str) -> bool:
    """Say whether a cell is a word for a total, and nothing else."""
    return TOTAL.fullmatch(simple(cell).removeprefix("grand ")) is not None


def _ends_with_totals(body: Grid, is_id: IsId | None) -> bool:
    last = body.row(len(body) - 1)
    word = last.filled[0]
    if not names_a_total(word) or (is_id and is_id(word)):
        return False
    lacks_a_position = is_id is None and sum(map(is_number, last.filled)) < 2
    return lacks_a_position or is_total(last, body.part(0, len(body) - 1))


def _without_footnotes(body: Grid, is_id: IsId | None) -> Grid:
    """They are last and hold nothing like data. The first opens as a footnote does, or is a phrase set apart."""
    start = len(body)
    while start > max(1, len(body) - _MOST_FOOTNOTES) and not _is_like_data(body.row(start - 1), is_id):
        start -= 1
    for place in range(start, len(body)):
        row = body.row(place)
        text = " ".join(row.filled)
        if _OPENS_A_FOOTNOTE.match(text) or (row.line - 1 in body.empty_lines and text.count(" ") > 1):
            body.notes.append(f"Left out the footnotes, from {row}.")
            return body.part(0, place)
    return body


def _is_like_data(row: Row, is_id: IsId | None) -> bool:
    if is_id and any(map(is_id, row.filled[:2])):
        return True
    numerals = sum(map(is_number, row.filled))
    return numerals > 1 if _OPENS_A_FOOTNOTE.match(" ".join(row.filled)) else numerals > 0


def _without_copies(body: Grid, header: Row) -> Grid:
    """They come of joining files."""
    is_copy = np.ones(len(body), bool)
    for name, cells in zip(header.cells, body.columns, strict=True):
        is_copy &= as_mask(pc.equal(cells, name))
        if not is_copy.any():
            return body
    body.notes.append(f"Left out the copies of the header, on lines {listed(body.lines[is_copy])}.")
    return body.keep(~is_copy)
