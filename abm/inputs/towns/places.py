"""A table of places: houses, schools and workplaces."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.display import counted
from abm.inputs.attachment import Attachment
from abm.inputs.towns.amounts import counts_in
from abm.inputs.towns.forms import PLACES
from abm.inputs.towns.ids import groups_in, ids_in
from abm.inputs.towns.positions import extent_of, positions_in
from abm.inputs.towns.sheets import Sheet, read_grid, sheet_of

_MOST_VECTORS = 1_000_000_000


@dataclass(frozen=True, eq=False)
class Places:
    """The places of a town, in the file's order.

    Attributes:
        ids: Whole numbers if all are, and otherwise text.
        positions: An x and a y for each, in metres.
        vectors: How many each has, or NaN where that is not stated.
        kinds: Text, or None without the column.
        districts: Labels like the ids, or None without the column.
        summary: One line on what was read.
        notes: What was left out or chosen.
    """

    ids: NDArray[Any]
    positions: NDArray[np.float64]
    vectors: NDArray[np.float64]
    kinds: NDArray[Any] | None
    districts: NDArray[Any] | None
    summary: str
    notes: list[str]


@lru_cache(4)
def read_places(file: Attachment) -> Places:
    """Read a table with id, x and y or lon and lat, and perhaps vectors, kind and district."""
    sheet = sheet_of(file, read_grid(file, PLACES), PLACES)
    positions = positions_in(sheet)
    ids = ids_in(sheet)
    vectors = _vectors_in(sheet)
    kinds = groups_in(sheet, "kind", may_be_numbers=False)
    districts = groups_in(sheet, "district", may_be_numbers=True)
    facts = [f"{len(ids):,} places over {extent_of(positions)}"]
    if kinds is not None:
        facts.append(f"{len(set(kinds)):,} kinds")
    if districts is not None:
        facts.append(counted(len(set(districts.tolist())), "district"))
    if stated := np.count_nonzero(~np.isnan(vectors)):
        facts.append(f"{np.nansum(vectors):,.0f} vectors stated at {stated:,} places")
    return Places(ids, positions, vectors, kinds, districts, ", ".join(facts), sheet.notes)


def _vectors_in(sheet: Sheet) -> NDArray[np.float64]:
    if "vectors" not in sheet:
        return np.full(len(sheet), np.nan)
    vectors = counts_in(sheet, "vectors", _MOST_VECTORS)
    sheet.refuse(vectors % 1 > 0, f"has no whole number in {sheet.heading('vectors')}")
    sheet.refuse(np.nancumsum(vectors) > _MOST_VECTORS, f"takes the vectors past the limit of {_MOST_VECTORS:,}")
    return vectors
