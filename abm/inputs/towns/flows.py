"""The commuters between zones."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError
from abm.inputs.attachment import Attachment
from abm.inputs.towns.amounts import counts_in
from abm.inputs.towns.flow_matrices import pairs_of_matrix
from abm.inputs.towns.forms import FLOWS
from abm.inputs.towns.ids import Index, refuse_repeats
from abm.inputs.towns.sheets import Sheet, lack_of_header, place_of_header, read_grid, under_header
from abm.inputs.towns.zones import MOST_OF_A_ZONE, Zones, read_zones

_ROUNDING = 1e-9  # By which a sum of fractions may pass the whole.


@dataclass(frozen=True, eq=False)
class Flows:
    """Pairs of rows in the table of zones, each once, and those who live in the one and spend the day in the other."""

    origins: NDArray[np.int64]
    destinations: NDArray[np.int64]
    commuters: NDArray[np.float64]
    summary: str
    notes: list[str]

    @property
    def has_inner_flows(self) -> bool:
        """Whether any commute within their zone. A 0 there says nothing, since a matrix has one if none was counted."""
        return bool(self.commuters[self.origins == self.destinations].any())


@lru_cache(4)
def read_flows(file: Attachment, zones_file: Attachment) -> Flows:
    """Read a table with origin, destination and commuters, or a matrix with a row for each origin."""
    zones = read_zones(zones_file)
    index = Index(zones.ids, zones_file)
    sheet = _pairs_in(file, index)
    origins = index.rows_in(sheet, "origin").astype(np.int64)
    destinations = index.rows_in(sheet, "destination").astype(np.int64)
    refuse_repeats(sheet, origins * len(zones.ids) + destinations, "origin and destination")
    commuters = counts_in(sheet, "commuters", MOST_OF_A_ZONE)
    sheet.refuse(np.isnan(commuters), f"has no number in {sheet.heading('commuters')}")
    _check_within_people(sheet, origins, commuters, zones)
    summary = (
        f"{commuters.sum():,.0f} commuters between {np.count_nonzero(commuters):,} pairs of zones, "
        f"of whom {commuters[origins == destinations].sum():,.0f} stay in their own"
    )
    return Flows(origins, destinations, commuters, summary, sheet.notes)


def _pairs_in(file: Attachment, zones: Index) -> Sheet:
    grid = read_grid(file, FLOWS)
    place = place_of_header(grid, FLOWS)
    if place is not None:
        return under_header(file, grid, place, FLOWS, zones.has)
    sheet = pairs_of_matrix(file, grid, zones)
    if sheet is None:
        raise InputError(
            f"{lack_of_header(file, grid, FLOWS)} A matrix needs the ids of {zones.file} in its first row and column."
        )
    return sheet


def _check_within_people(
    sheet: Sheet, origins: NDArray[np.int64], commuters: NDArray[np.float64], zones: Zones
) -> None:
    totals = np.bincount(origins, commuters, len(zones.ids))
    is_past = (totals > zones.people * (1 + _ROUNDING))[origins]
    if is_past.any():
        zone = origins[is_past.argmax()]
        largest = np.where(origins == zone, commuters, -1).argmax()
        raise InputError(
            f"{sheet.file}: the zone {zones.ids[zone]} has {zones.people[zone]:,.10g} people, but {totals[zone]:,.10g} "
            f"commuters live there. Its largest flow is on {sheet.body.row(int(largest))}."
        )
