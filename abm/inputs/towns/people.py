"""A table of people: where each lives, and spends the day."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError, listed
from abm.inputs.attachment import Attachment
from abm.inputs.cells import are_blank, distinct, is_empty, matches, only
from abm.inputs.towns.amounts import measures_in
from abm.inputs.towns.forms import PEOPLE, squeezed
from abm.inputs.towns.ids import NO_ROW, Index
from abm.inputs.towns.places import read_places
from abm.inputs.towns.sheets import Sheet, read_grid, sheet_of

_OLDEST = 125
_COUNT = re.compile("n|count|freq|(n|num|numberof)?(people|persons)|commuters")
_SIZE = re.compile("(hh|household|family)?size|(n|num|numberof)?(residents|members|occupants)|population")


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
    places = Index(read_places(places_file).ids, places_file)
    sheet = _sheet_without_gaps(file, places)
    homes = places.rows_in(sheet, "home")
    _check_a_row_is_a_person(sheet, homes)
    day_places = _day_places_in(sheet, homes, places)
    ages = _ages_in(sheet)
    summary = (
        f"{len(homes):,} people in {np.count_nonzero(np.bincount(homes)):,} homes, "
        f"of whom {np.count_nonzero(day_places != homes):,} spend the day elsewhere"
    )
    if ages is not None and not np.isnan(ages).all():
        summary += f", aged {np.nanmin(ages):.3g} to {np.nanmax(ages):.3g}"
    return People(homes, day_places, ages, summary, sheet.notes)


def _sheet_without_gaps(file: Attachment, places: Index) -> Sheet:
    source = b""  # Only in the text can a blank line be told from a row of empty cells.

    def remember(text: bytes, _notes: list[str]) -> bytes:
        nonlocal source
        source = text
        return text

    sheet = sheet_of(file, read_grid(file, PEOPLE, remember), PEOPLE, places.has)
    _check_empty_rows(sheet, source)
    return sheet


def _check_empty_rows(sheet: Sheet, text: bytes) -> None:
    """Refuse an empty row that could be a person: any in a single column, and else one with cells among the others."""
    lines = sheet.body.empty_lines[sheet.body.empty_lines > sheet.header.line]
    if not len(lines):
        return
    is_one_column = len(sheet.header.filled) == 1
    is_among = (lines > sheet.body.lines[0]) & (lines < sheet.body.lines[-1])
    has_cells = np.ones(len(lines), bool)
    if text:
        texts = text.split(b"\n")
        has_cells = np.array([texts[line - 1].strip(b" ") != b"" for line in lines])
    is_faulty = (has_cells | is_among) if is_one_column else (has_cells & is_among)
    if is_faulty.any():
        raise InputError(f"{sheet.file}: line {lines[is_faulty][0]} is empty. Give that person a home, or remove it.")
    if has_cells.any():
        sheet.notes.append(f"Left out the rows of empty cells, on line {listed(lines[has_cells])}.")


def _check_a_row_is_a_person(sheet: Sheet, homes: NDArray[np.int32]) -> None:
    """Refuse a table that counts people. The size of a household may also stand beside each of its members."""
    has_a_row_for_each_home = np.bincount(homes).max() == 1
    for heading in sheet.unused:
        name = squeezed(heading)
        if _COUNT.fullmatch(name) or (has_a_row_for_each_home and _SIZE.fullmatch(name)):
            sheet.file.doubt(
                f"its column {heading} seems to count people, but a row is one person. "
                "Repeat each row that many times, and remove the column."
            )


def _day_places_in(sheet: Sheet, homes: NDArray[np.int32], places: Index) -> NDArray[np.int32]:
    if "day_place" not in sheet:
        return homes.copy()
    cells = sheet["day_place"]
    rows = places.rows_of(cells)
    stays_home = (rows == NO_ROW) & (are_blank(cells) | matches(cells, "^'?[-–—]$"))
    places.refuse_unknown(sheet, "day_place", (rows == NO_ROW) & ~stays_home)
    if words := distinct(only(cells, stays_home & ~is_empty(cells)))[0].to_pylist():
        sheet.notes.append(f"In {sheet.heading('day_place')}, we took {listed(words)} to mean staying at home.")
    return np.where(stays_home, homes, rows)


def _ages_in(sheet: Sheet) -> NDArray[np.float64] | None:
    if "age" not in sheet:
        return None
    ages = measures_in(sheet, "age")
    advice = "Leave an unknown age empty."
    sheet.refuse((ages < 0) | (ages > _OLDEST), f"has an age that is not from 0 to {_OLDEST} years", advice)
    return ages
