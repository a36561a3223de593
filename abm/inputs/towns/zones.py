"""A table of zones, such as census tracts, with the people of each."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError
from abm.inputs.attachment import Attachment
from abm.inputs.towns.amounts import counts_in
from abm.inputs.towns.forms import ZONES
from abm.inputs.towns.ids import ids_in
from abm.inputs.towns.margins import names_a_total
from abm.inputs.towns.positions import extent_of, positions_in
from abm.inputs.towns.sheets import read_grid, sheet_of

MOST_OF_A_ZONE = 10_000_000_000  # More than a town can have, since space.scale may thin them.


@dataclass(frozen=True, eq=False)
class Zones:
    """Zones in the file's order: their ids, their positions in metres, and their people."""

    ids: NDArray[Any]
    positions: NDArray[np.float64]
    people: NDArray[np.float64]
    summary: str
    notes: list[str]


@lru_cache(4)
def read_zones(file: Attachment) -> Zones:
    """Read a table with id, people, and x and y or lon and lat."""
    sheet = sheet_of(file, read_grid(file, ZONES), ZONES)
    positions = positions_in(sheet)
    ids = ids_in(sheet)
    people = counts_in(sheet, "people", MOST_OF_A_ZONE)
    sheet.refuse(np.isnan(people), f"has no number in {sheet.heading('people')}")
    if not people.any():
        raise InputError(f"{file} has nobody in any zone.")
    largest = int(people.argmax())
    if names_a_total(str(ids[largest])) and len(ids) > 1:
        file.doubt(f"{sheet.body.row(largest)} seems to be a total, and no zone. Remove it, or give it another id.")
    summary = f"{len(ids):,} zones over {extent_of(positions)}, with {people.sum():,.0f} people"
    return Zones(ids, positions, people, summary, sheet.notes)
