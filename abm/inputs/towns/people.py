"""A table of people: where each lives, and spends the day."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from abm.inputs.attachment import Attachment
from abm.inputs.cells import are_blank, matches
from abm.inputs.towns.amounts import measures_in
from abm.inputs.towns.forms import PEOPLE
from abm.inputs.towns.ids import NO_ROW, refuse_unknown, rows_named_in, rows_of
from abm.inputs.towns.places import read_places
from abm.inputs.towns.sheets import Sheet, read_sheet

_OLDEST = 125


@dataclass(frozen=True, eq=False)
class People:
    """The people of a town, in the file's order.

    Attributes:
        homes: Rows of the table of places.
        day_places: The same, and the home of anyone who stays there.
        ages: Years, with NaN where one is blank, or None without the column.
        summary: One line on what was read.
        notes: What was left out or chosen.
    """

    homes: NDArray[np.int32]
    day_places: NDArray[np.int32]
    ages: NDArray[np.float64] | None
    summary: str
    notes: list[str]


@lru_cache(4)
def read_people(file: Attachment, places_file: Attachment) -> People:
    """Read a table with home, and perhaps day_place and age."""
    ids = read_places(places_file).ids
    sheet = read_sheet(file, PEOPLE, ["home"])
    homes = rows_named_in(sheet, "home", ids, places_file)
    day_places = homes.copy()
    if "day_place" in sheet:
        cells = sheet["day_place"]
        rows = rows_of(cells, ids)
        stays_home = (rows == NO_ROW) & (are_blank(cells) | matches(cells, "^'?[-–—]$"))
        refuse_unknown(sheet, "day_place", (rows == NO_ROW) & ~stays_home, places_file)
        day_places = np.where(stays_home, homes, rows)
    ages = _ages_in(sheet)
    summary = (
        f"{len(homes):,} people in {np.count_nonzero(np.bincount(homes)):,} homes, "
        f"of whom {np.count_nonzero(day_places != homes):,} spend the day elsewhere"
    )
    if ages is not None and not np.isnan(ages).all():
        summary += f", aged {np.nanmin(ages):.3g} to {np.nanmax(ages):.3g}"
    return People(homes, day_places, ages, summary, sheet.notes)


def _ages_in(sheet: Sheet) -> NDArray[np.float64] | None:
    if "age" not in sheet:
        return None
    ages = measures_in(sheet, "age")
    advice = "Leave an unknown age empty."
    sheet.refuse((ages < 0) | (ages > _OLDEST), f"has an age that is not from 0 to {_OLDEST} years", advice)
    return ages
