"""The commuters between zones, as a row for each pair or as a matrix."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from abm.inputs.attachment import Attachment
from abm.inputs.towns.amounts import counts_in
from abm.inputs.towns.forms import FLOWS
from abm.inputs.towns.ids import rows_named_in
from abm.inputs.towns.sheets import read_sheet
from abm.inputs.towns.zones import MOST_OF_A_ZONE, read_zones


@dataclass(frozen=True, eq=False)
class Flows:
    """Pairs of rows in the table of zones, each once, and those who live in the one and spend the day in the other."""

    origins: NDArray[np.int64]
    destinations: NDArray[np.int64]
    commuters: NDArray[np.float64]
    summary: str
    notes: list[str]


@lru_cache(4)
def read_flows(file: Attachment, zones_file: Attachment) -> Flows:
    """Read a table with origin, destination and commuters."""
    zones = read_zones(zones_file)
    sheet = read_sheet(file, FLOWS, [*FLOWS.headings])
    origins = rows_named_in(sheet, "origin", zones.ids, zones_file).astype(np.int64)
    destinations = rows_named_in(sheet, "destination", zones.ids, zones_file).astype(np.int64)
    commuters = counts_in(sheet, "commuters", MOST_OF_A_ZONE)
    sheet.refuse(np.isnan(commuters), f"has no number in {sheet.heading('commuters')}")
    return Flows(origins, destinations, commuters, f"{commuters.sum():,.0f} commuters", sheet.notes)
