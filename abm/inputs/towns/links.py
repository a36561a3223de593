"""An edge list of the places between which vectors fly."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from abm.inputs.attachment import Attachment
from abm.inputs.cells import Row
from abm.inputs.towns.forms import LINKS
from abm.inputs.towns.ids import rows_named_in
from abm.inputs.towns.places import read_places
from abm.inputs.towns.sheets import Sheet, lack_of_header, read_grid, under_header


@dataclass(frozen=True, eq=False)
class Links:
    """Each pair of neighbours once, as rows of the table of places, the lower first, in sorted rows."""

    pairs: NDArray[np.int64]
    summary: str
    notes: list[str]


@lru_cache(4)
def read_links(file: Attachment, places_file: Attachment) -> Links:
    """Read two ids in each row, with or without a header."""
    ids = read_places(places_file).ids
    grid = read_grid(file, LINKS)
    sheet = under_header(file, grid, LINKS, ["source", "target"])
    if sheet is None:
        if not len(grid) or len(grid.columns) < 2:
            raise lack_of_header(file, grid, LINKS)
        sheet = Sheet(file, grid, Row(0, ["source", "target"], 2), {"source": 0, "target": 1})
    ends = np.column_stack([rows_named_in(sheet, end, ids, places_file) for end in ("source", "target")])
    pairs = np.unique(np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1), axis=0).astype(np.int64)
    return Links(pairs, f"{len(pairs):,} links", sheet.notes)
