"""A table with a column for each year, month or week, turned into one with a row for each."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from abm.errors import InputError
from abm.inputs.cells import (
    CALENDAR,
    TOTAL,
    Grid,
    Meaning,
    are_blank,
    distinct,
    is_numeric,
    joined,
    meaning_of,
    words_of,
)
from abm.inputs.tables.layout import Layout
from abm.inputs.tables.spellings import is_a_day, is_year, parts_of

_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)(?:\.0+\b)?")


class _Heading(NamedTuple):
    """A column's place, its period as a cell would spell it, and the rest of its name."""

    column: int
    period: str
    measure: str


def lengthened(layout: Layout, most_rows: int, notes: list[str]) -> Layout:
    """Return a wide table with a row for each of its cells that holds anything. Any other is returned as it is."""
    sample = [cells.to_pylist() for cells in layout.body.sample(50).columns]
    headings = _headings(layout)
    timed = {heading.column for heading in headings}
    others = [column for column in range(len(layout.names)) if column not in timed]
    if not _is_wide(layout, headings, others, sample):
        return layout
    periods = list(dict.fromkeys(heading.period for heading in headings))
    measures = list(dict.fromkeys(heading.measure for heading in headings))
    if len(periods) * len(layout.body) > most_rows:
        raise InputError(f"it has {len(periods) * len(layout.body):,} dated cells, and the limit is {most_rows:,}")
    kept = [column for column in others if not _sums_the_periods(layout.names[column], sample[column])]
    body = _without_all_years(
        layout.body, [column for column in kept if any(map(is_year, sample[column]))], layout.names, notes
    )
    empty = pa.repeat("", len(body))
    given = {(heading.period, heading.measure): body.columns[heading.column] for heading in headings}
    values = [joined([given.get((period, measure), empty) for period in periods]) for measure in measures]
    columns = [joined([body.columns[column]] * len(periods)) for column in kept]
    columns.append(joined([pa.repeat(period, len(body)) for period in periods]))
    long = replace(
        body,
        columns=columns + values,
        lines=np.tile(body.lines, len(periods)),
        widths=np.zeros(len(body) * len(periods), np.int32),
    )
    names = [layout.names[column] for column in kept]
    for name in ["year" if all(map(is_year, periods)) else "period", *(measure or "value" for measure in measures)]:
        names.append(f"{name} (wide)" if name in names else name)
    notes.append(f"Took the columns from {periods[0]} to {periods[-1]} as dates.")
    is_blank = np.logical_and.reduce([are_blank(cells) for cells in values])
    return Layout(layout.title, names, [""] * len(names), long.keep(~is_blank), None)


def _without_all_years(body: Grid, columns: list[int], names: list[str], notes: list[str]) -> Grid:
    """Leave out the rows that have a word such as Total in place of a year, and so have no date."""
    for column in columns:
        if CALENDAR["year"].search(words_of(names[column])) or names[column].startswith("column "):
            texts, places = distinct(body.columns[column])
            is_total = np.array([TOTAL.search(words_of(text)) is not None for text in texts.to_pylist()])[places]
            if is_total.any():
                notes.append(f"Left out {body.row(int(is_total.argmax()))}, which is of all years.")
                body = body.keep(~is_total)
    return body


def _sums_the_periods(name: str, cells: list[str]) -> bool:
    return TOTAL.search(words_of(name)) is not None and is_numeric(cells)


def _is_wide(layout: Layout, headings: list[_Heading], others: list[int], sample: list[list[str]]) -> bool:
    measures = {heading.measure for heading in headings}
    if len(headings) <= len(measures) or not is_numeric([cell for each in headings for cell in sample[each.column]]):
        return False
    if len({heading[1:] for heading in headings}) < len(headings):
        raise InputError("two of its columns have the same period. Put the year in their headings")
    for column in others:
        has_days = any(is_a_day(parts) and "year" in parts for cell in sample[column] if (parts := parts_of(cell)))
        name = layout.names[column]
        has_own_cases = meaning_of(name) is Meaning.CASES and is_numeric(sample[column])
        if has_days or (has_own_cases and "" not in measures and not TOTAL.search(words_of(name))):
            return False
    return True


def _headings(layout: Layout) -> list[_Heading]:
    if layout.header is None:
        return []
    written = [name if not name.startswith("column ") else "" for name in layout.names]
    numbered = [re.fullmatch(r"(\d{4} |\D+ )?X?([0-9]{1,2})", name) for name in written]
    counted = [int(match[2]) for match in numbered if match]
    unit = _unit_of_numbers(layout, max(counted)) if counted[:4] == [1, 2, 3, 4] else None
    headings = []
    for column, (name, match) in enumerate(zip(written, numbered, strict=True)):
        if unit and match and (not match[1] or match[1][0].isdigit()):
            name = _spelled(unit, int(match[2]), match[1] or "")
        elif layout.header.cells[column] and parts_of(layout.header.cells[column]) and not _split(name):
            name = layout.header.cells[column]  # It was given a number, since it is there twice.
        if found := _split(name):
            headings.append(_Heading(column, *found))
    return headings


def _unit_of_numbers(layout: Layout, highest: int) -> str | None:
    """Return what the headings 1, 2, 3 and so on count, by the words around them or by how many they are."""
    in_rows = {unit for unit in ("month", "week") for name in layout.names if CALENDAR[unit].fullmatch(words_of(name))}
    words = words_of(" ".join([layout.title, *layout.names]))
    said = [unit for unit in ("month", "week") if CALENDAR[unit].search(words) and unit not in in_rows]
    if len(said) == 1:
        return said[0]
    if "month" in in_rows and 28 <= highest <= 31:
        return "day"
    return {12: "month", 52: "week", 53: "week"}.get(highest)


def _spelled(unit: str, number: int, year: str) -> str:
    if unit == "day":
        raise InputError(
            "it has a column for each day of the month, which is not read. Save it with a row for each day"
        )
    return f"{year}week {number}" if unit == "week" else f"{year.strip() + '年' if year else ''}{number}月"


def _split(name: str) -> tuple[str, str] | None:
    """Return the period in a heading and the words beside it, as in "Cases Jan 2020" or "deaths_2019"."""
    words = re.sub(r"^X(?=\d)", "", name).replace("_", " ").split()
    if len(words) > 12:
        return None
    for beside in range(len(words)):
        for period, measure in (
            (words[beside:], words[:beside]),
            (words[: len(words) - beside], words[len(words) - beside :]),
        ):
            if parts_of(" ".join(period)):
                return " ".join(period), _measure(" ".join(measure))
    years = {year[:4] for year in _YEAR.findall(name)}
    return (years.pop(), _measure(_YEAR.sub(" ", " ".join(words)))) if len(years) == 1 else None


def _measure(words: str) -> str:
    says_nothing = not words_of(words) or meaning_of(words) is Meaning.CALENDAR
    return "" if says_nothing else " ".join(words.split())
