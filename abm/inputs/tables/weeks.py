"""Week numbers: which calendar they follow, and where each week starts."""

import re
from functools import cache

import numpy as np
from epiweeks import Year
from numpy.typing import NDArray

from abm.errors import InputError, listed
from abm.inputs.cells import Mask, words_of
from abm.inputs.tables.table import Table

Whole = NDArray[np.int64]
Days = NDArray[np.datetime64]
DAY = np.timedelta64(1, "D")
NO_DAY = np.datetime64("NaT", "D")

READINGS = {
    "mmwr": "epidemiological weeks, from Sunday",
    "iso": "ISO weeks, from Monday",
    "plain": "plain weeks, from 1 January",
}
_NAMED = {
    "iso": re.compile(r"\biso(?! ?(8859|3|2|code))(\b|week|year|8601)"),
    "mmwr": re.compile(r"\b(mmwr|cdc ?week)"),
}
_EPIDEMIOLOGICAL = re.compile(r"\bepi(\b|week|year|dem)|^(se|ew)$")
_IN_LIBRARY = {"mmwr": "cdc", "iso": "iso"}
_CHOOSE = "The option weeks chooses mmwr, iso or plain."


def read_weeks(
    table: Table, names: list[str], years: Whole, weeks: Whole, values: NDArray[np.float64], *, is_spelled_as_iso: bool
) -> tuple[Days, Whole, str]:
    """Return each week's first day, its days, and the calendar in words. A week that only pads its year has NaT.

    Args:
        table: For its headings, its option and its notes.
        names: The columns that give the weeks.
        years: Each row's year, as it is written.
        weeks: Each row's week.
        values: Each row's count or weather, which tells a real week 53 from padding.
        is_spelled_as_iso: Whether they are like 2020-W14.
    """
    years = _years_at_the_turn(years, weeks, table)
    has_value = np.nan_to_num(values) != 0
    system = table.options.weeks or _system(table, names, years, weeks, values, is_spelled_as_iso)
    known, places = np.unique(years, return_inverse=True)
    firsts = np.array([_first_day(int(year), system) for year in known], "datetime64[D]")[places]
    nexts = np.array([_first_day(int(year) + 1, system) for year in known], "datetime64[D]")[places]
    starts = firsts + 7 * (weeks - 1) * DAY
    days = np.minimum((nexts - starts).astype(np.int64), 7)
    if system == "plain" and not (weeks == 53).any():
        days = np.where(weeks == 52, (nexts - starts).astype(np.int64), days)
    is_padding = days <= 0
    if is_padding.any():
        _note_padding(table, years[is_padding], values[is_padding & has_value], system)
    return np.where(is_padding, NO_DAY, starts), days, READINGS[system]


def check_weeks(weeks: Whole, lines: Whole) -> None:
    """Refuse a number that no calendar has."""
    is_outside = (weeks < 1) | (weeks > 53)
    if is_outside.any():
        place = is_outside.argmax()
        raise InputError(
            f"line {lines[place]} has week {weeks[place]}, but weeks go from 1 to 53. Give dates in their place"
        )


@cache
def _first_day(year: int, system: str) -> np.datetime64:
    if system == "plain":
        return np.datetime64(f"{year:04}-01-01")
    return np.datetime64(Year(year, _IN_LIBRARY[system]).startdate())


def _has_week_53(year: int, system: str) -> bool:
    return Year(int(year), _IN_LIBRARY[system]).totalweeks() == 53


def _system(
    table: Table, names: list[str], years: Whole, weeks: Whole, values: NDArray[np.float64], is_spelled_as_iso: bool
) -> str:
    """Go by the name of a calendar, then by which years have a week 53, then by weaker hints."""
    headings = [words_of(table.heading(name)) for name in names]
    for text in (" ".join(headings), words_of(table.title)):
        named = [system for system, pattern in _NAMED.items() if pattern.search(text)]
        if len(named) == 1:
            return named[0]
    is_epidemiological = any(map(_EPIDEMIOLOGICAL.search, headings))
    hinted = "iso" if is_spelled_as_iso and not is_epidemiological else "mmwr"
    has_hint = is_epidemiological or is_spelled_as_iso
    is_real = (np.nan_to_num(values) != 0) if has_hint else ~np.isnan(values)
    fitting = _fitting_systems(years, weeks, np.nan_to_num(values) != 0, is_real, has_hint)
    if fitting and hinted not in fitting:
        table.note(f"Took {READINGS[fitting[0]]}, since only they fit the years that have a week 53. {_CHOOSE}")
        return fitting[0]
    if not has_hint and len(fitting) != 1:
        table.note(f"It does not show how its weeks are counted, so took {READINGS[hinted]}. {_CHOOSE}")
    elif is_epidemiological and is_spelled_as_iso and len(fitting) != 1:
        table.note(f"Its heading suggests {READINGS[hinted]}, which were taken, and its spelling ISO weeks. {_CHOOSE}")
    return hinted


def _fitting_systems(years: Whole, weeks: Whole, has_value: Mask, is_real: Mask, has_hint: bool) -> list[str]:
    """Return the calendars that agree with the table on which years have 53 weeks."""
    ended = set(years[weeks >= 52].tolist())
    counted = set(years[(weeks == 53) & has_value].tolist())
    if len(counted) > 1 and counted == ended and any(year + 1 in counted for year in counted):
        return ["plain"]
    # A year that goes from week 52 straight to week 1 shows a calendar too, but less than a name does.
    short = set() if has_hint else {year for year in years[weeks == 1] - 1 if year in ended} - set(years[weeks == 53])
    for long in (set(years[(weeks == 53) & is_real].tolist()), counted):
        fitting = [system for system in _IN_LIBRARY if all(_has_week_53(year, system) for year in long)]
        if fitting:
            return [system for system in fitting if not any(_has_week_53(year, system) for year in short)] or fitting
    return []


def _years_at_the_turn(years: Whole, weeks: Whole, table: Table) -> Whole:
    """Give a week that spans New Year the year that it is numbered in, and not that of its first or last day."""
    is_new = np.append(True, (np.diff(years) != 0) | (np.diff(weeks) != 0))
    steps = np.diff(weeks[is_new])
    is_newest_first = np.sum(steps == -1) > np.sum(steps == 1)
    order = slice(None, None, -1 if is_newest_first else 1)
    year, week = years[is_new][order], weeks[is_new][order]
    is_turn = (week[:-1] >= 52) & (week[1:] == 1)
    if len(week) < 2 or np.mean((np.diff(week) == 1) | is_turn) < 0.8:
        return years  # Their order shows nothing.
    mended = year.copy()
    for place in np.flatnonzero(is_turn & (year[:-1] == year[1:])):
        follows_its_year = place > 0 and year[place - 1] == year[place] and week[place - 1] >= 40
        goes_on_in_its_year = place + 2 < len(year) and year[place + 2] == year[place]
        if not follows_its_year:
            mended[place] -= 1
        elif not goes_on_in_its_year:
            mended[place + 1] += 1
    if (mended != year).any():
        moved = (f"week {week[i]} of {year[i]} as that of {mended[i]}" for i in np.flatnonzero(mended != year))
        table.note(f"By the order of the rows, took {listed(dict.fromkeys(moved), 3)}.")
    return mended[order][np.cumsum(is_new) - 1]


def _note_padding(table: Table, years: Whole, lost: NDArray[np.float64], system: str) -> None:
    note = f"Left out week 53 of {listed(np.unique(years))}, which does not exist in {READINGS[system]}."
    if len(lost):
        note += f" It held {listed((f'{value:g}' for value in lost), 4)}. {_CHOOSE}"
    table.note(note)
