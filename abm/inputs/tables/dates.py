"""From the parts of each row's date to its first day, and to its length where the table states one."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.errors import InputError, listed
from abm.inputs.cells import distinct
from abm.inputs.tables.date_columns import DateColumns
from abm.inputs.tables.table import Table
from abm.inputs.tables.weeks import DAY, NO_DAY, Days, Whole, check_weeks, read_weeks

UNDATED = np.datetime64("2000-01-01")
"""Where day 0 of a table that only numbers its days is put."""

DAY_NUMBERS = "day numbers"
"""The `reading` of such a table."""

_MONTH = np.timedelta64(1, "M")
_DATE_OF_A_COPY = re.compile(
    r"(export|updat|download|print|generat|atualiz|actualiz|gerad|as of)\D{0,20}[-/.\d]+", re.I
)


class Dates(NamedTuple):
    """Each row's first day or NaT, its length in days or 0 if that is not stated, and how they were read."""

    starts: Days
    days: Whole
    reading: list[str]


def read_dates(table: Table, found: DateColumns, parts: pd.DataFrame, values: NDArray[np.float64]) -> Dates:
    """Return the dates of the rows that have `parts`. A date that does not exist is refused if its row has a value."""
    reading: list[str] = []
    parts = _settled(table, found, parts.copy(), reading)
    dates = Dates(np.full(len(parts), NO_DAY), np.zeros(len(parts), np.int64), reading)
    is_left = parts.notna().any(axis=1).to_numpy().copy()
    if "number" in parts:
        dates.starts[is_left] = UNDATED + parts["number"][is_left].clip(-700_000, 2_900_000).to_numpy(np.int64) * DAY
        return dates._replace(reading=[DAY_NUMBERS])
    if "serial" in parts:
        since_the_first = parts["serial"][is_left].to_numpy(np.int64) * DAY
        dates.starts[is_left] = np.datetime64(table.body.first_serial) + since_the_first
        return dates
    years = _years(table, parts, is_left)
    exists = (years >= 1000) & (years <= 9000)
    for unit in ("day", "ordinal", "week", "month", "quarter", "year"):
        rows = is_left & parts[unit].notna().to_numpy() & exists if unit in parts else None
        if rows is None or not rows.any():
            continue
        is_left &= ~rows
        numbers = parts[unit][rows].clip(-1, 10_000).to_numpy(np.int64)
        if unit == "week":
            check_weeks(numbers, table.body.lines[rows])
            dates.starts[rows], dates.days[rows], calendar = read_weeks(
                table, found.names, years[rows], numbers, values[rows], is_spelled_as_iso="iso" in parts
            )
            reading.append(calendar)
            continue
        months = parts["month"][rows].fillna(0).clip(0, 13).to_numpy(np.int64) if unit == "day" else numbers
        dates.starts[rows], dates.days[rows] = _period(unit, years[rows], months, numbers)
        is_left |= rows & np.isnat(dates.starts)
        exists &= ~rows
        if unit not in ("day", "ordinal"):
            reading.append(f"{unit}s")
    if (is_wrong := is_left & ~np.isnan(values)).any():
        place = int(is_wrong.argmax())
        spelled = listed(table.cells(name)[place].as_py() for name in found.names)
        raise InputError(f"line {table.body.lines[place]} has a date that does not exist ({spelled})")
    return dates


def _period(unit: str, years: Whole, months: Whole, numbers: Whole) -> tuple[Days, Whole]:
    """Return first days, with NaT for those that do not exist, and lengths. That of a day is not stated."""
    january = (years - 1970).astype("datetime64[Y]").astype("datetime64[M]")
    first_month, month_count = {
        "day": (months, 1),
        "month": (months, 1),
        "quarter": (3 * numbers - 2, 3),
        "year": (np.ones_like(years), 12),
        "ordinal": (np.ones_like(years), 12),
    }[unit]
    month = january + (first_month - 1) * _MONTH
    starts = month.astype("datetime64[D]")
    days = ((month + month_count * _MONTH).astype("datetime64[D]") - starts).astype(np.int64)
    exists = (first_month >= 1) & (first_month <= 12)
    if unit in ("day", "ordinal"):
        exists &= (numbers >= 1) & (numbers <= days)
        return np.where(exists, starts + (numbers - 1) * DAY, NO_DAY), np.zeros_like(days)
    return np.where(exists, starts, NO_DAY), days


def _settled(table: Table, found: DateColumns, parts: pd.DataFrame, reading: list[str]) -> pd.DataFrame:
    """Say what each part is that could be one of two."""

    def take_as(unclear: str, meaning: str) -> None:
        column = parts.pop(unclear)
        parts[meaning] = parts[meaning].fillna(column) if meaning in parts else column

    if "first" in parts:
        order = table.options.dates or _order(found.parts, parts)
        reading.append(order.replace("-", " "))
        take_as("first", "day" if order == "day-first" else "month")
        take_as("second", "month" if order == "day-first" else "day")
    if "part" in parts:
        is_called_week = table.is_called(found.names[0], "week")
        take_as("part", "week" if is_called_week or (parts["part"] > 12).mean() > 0.05 else "month")
    if "short" in parts:
        # "Jan 12" and "Jan 19" are days, and "Jan 12" and "Feb 12" are months.
        steps = parts[["month", "short"]].dropna().drop_duplicates().diff().dropna()
        are_days = len(steps) > 0 and (steps["short"] != 0).mean() > 0.5
        take_as("short", "day" if are_days else "year")
    return parts


def _order(*all_parts: pd.DataFrame) -> str:
    for order, suffix in (("day-first", "first"), ("month-first", "second")):
        if any((parts[name] > 12).any() for parts in all_parts for name in parts if name.endswith(suffix)):
            return order
    first, second, year = all_parts[-1][["first", "second", "year"]].dropna().iloc[0].astype(int)
    raise InputError(
        f"in {first:02}/{second:02}/{year:02}, the day or the month may come first. "
        "Set the option dates to day-first or month-first"
    )


def _years(table: Table, parts: pd.DataFrame, is_dated: NDArray[np.bool_]) -> Whole:
    """Return each row's year in full."""
    if "year" in parts and parts["year"].notna().any():
        if table.options.year is not None:
            table.note("Its rows have their own years, so the option year is not used. first and last take a range.")
        years = parts["year"].fillna(-1).clip(-1, 10_000).to_numpy(np.int64)
        century = np.where(years < 69, 2000, 1900)  # As in POSIX.
        return np.where((years >= 0) & (years < 100), years + century, years)
    unit, last = next(
        (pair for pair in (("week", 52), ("month", 12), ("quarter", 4)) if pair[0] in parts), ("ordinal", 365)
    )
    years = np.zeros(len(parts), np.int64)
    if not is_dated.any():
        return years
    numbers = parts[unit].to_numpy()[is_dated]
    before, after = numbers[:-1], numbers[1:]
    is_newest_first = np.sum(after < before) > np.sum(after > before)
    if is_newest_first:
        before, after = after, before
    is_turn = (before >= last) & (after == 1)
    if _is_stacked(table, is_dated, is_turn):
        is_turn[:] = False
    passed = np.append(0, np.cumsum(is_turn))
    years[is_dated] = _first_year(table) + (passed[-1] - passed if is_newest_first else passed)
    return years


def _is_stacked(table: Table, is_dated: NDArray[np.bool_], is_turn: NDArray[np.bool_]) -> bool:
    """Say whether the weeks or months start again just where another place begins, and so in the same year."""
    for name in table.names if is_turn.any() else ():
        if not any(re.search(r"(19|20)\d\d", cell) for cell in table.sample(name)):
            changes = np.diff(distinct(table.cells(name))[1][is_dated]) != 0
            if np.array_equal(changes, is_turn) and not table.is_numeric(name):
                return True
    return False


def _first_year(table: Table) -> int:
    if table.options.year is not None:
        return table.options.year
    in_title = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", _DATE_OF_A_COPY.sub("", table.title)))
    if len(in_title) != 1:
        raise InputError("its rows have no year, and its title does not name just one. Give the option year")
    return int(in_title.pop())
