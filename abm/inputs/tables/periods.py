"""The period that each row of a table covers."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.errors import InputError, listed
from abm.inputs.cells import TOTAL, distinct, numbers, simple, words_of
from abm.inputs.tables.date_columns import ENDING, DateColumns, read_column
from abm.inputs.tables.dates import DAY_NUMBERS, Dates, read_dates
from abm.inputs.tables.table import Table
from abm.inputs.tables.weeks import DAY, READINGS, Days, Whole

_RESOLUTIONS = {
    "D": re.compile("day|daily|dia|diari[oa]"),
    "W": re.compile("week|weekly|semanal?"),
    "M": re.compile("month|monthly|mes|mensu?al"),
    "Y": re.compile("year|yearly|annual|anual|ano"),
}


class Periods(NamedTuple):
    """The rows that have a date, in the file's order, and how their dates were read.

    `rows` is indexed by the place in the table. It has `line`, `date`, `time` (a number for the time of day) and
    `days`, which is 0 where the table does not state it.
    """

    rows: pd.DataFrame
    dating: str
    is_dated: bool


def periods_of(table: Table, found: DateColumns, values: NDArray[np.float64], *, are_events: bool = False) -> Periods:
    """Date a table's rows. `values` tell real rows from padding, and rows that `are_events` have no ends."""
    of_ends = [name for name in found.parts if name.startswith("end ")]
    dates = read_dates(table, found, found.parts.drop(columns=of_ends), values)
    names = list(found.names)
    if of_ends:
        ends = read_dates(table, found, found.parts[of_ends].rename(columns=lambda name: name[4:]), values)
        _take_ends(table, dates, ends.starts)
    elif not are_events and not dates.days.any():
        names += _lengths_from_other_columns(table, found, dates, values)
    if table.options.weeks and not set(dates.reading) & set(READINGS.values()):
        raise InputError(f"its dates are from {listed(names)}, and are no week numbers, so the option weeks has no use")
    is_dated = dates.reading != [DAY_NUMBERS]
    if table.options.has_range and not is_dated:
        raise InputError("it only numbers its days, so the options first and last have no use")
    rows = pd.DataFrame(
        {
            "line": table.body.lines,
            "date": dates.starts.astype("datetime64[s]"),
            "days": dates.days,
            "time": found.times,
        }
    )
    _note_undated(table, found, values, are_events)
    rows = rows[~np.isnat(dates.starts)]
    if rows.empty:
        raise InputError(f"no row has a date in {listed(names)}")
    reading = f" ({', '.join(dates.reading)})" if dates.reading else ""
    return Periods(rows, ", ".join(names) + reading, is_dated)


def _lengths_from_other_columns(
    table: Table, found: DateColumns, dates: Dates, values: NDArray[np.float64]
) -> list[str]:
    """Fill in the lengths that a column states, and return its name."""
    for name in found.rivals:
        is_called_an_end = ENDING.search(words_of(name)) is not None
        if is_called_an_end or len(found.rivals) == 1:
            try:
                ends = read_dates(table, found, read_column(table, name)[0], values).starts
            except InputError:
                if is_called_an_end:
                    raise
                continue
            if is_called_an_end or _share_followed(dates.starts, ends + DAY) > 0.6:
                _take_ends(table, dates, ends)
                return [name]
    if found.rivals:
        table.note(
            f"Took the dates in {found.names[0]}, and not {listed(found.rivals)}. The option date_column chooses."
        )
    if "days" in table.names and set(table.names) <= {"date", "days", "serotype", "cases"}:  # Our own table.
        dates.days[:] = np.nan_to_num(numbers(table.cells("days"), counts=True).values).clip(0, 100_000)
        return ["days"]
    for name in table.names:
        if table.sample(name) and all(map(_resolution, set(table.sample(name)))):
            _take_resolutions(table, name, dates)
            return [name]
    if ENDING.search(words_of(found.names[0])):
        _date_weeks_by_their_start(table, found.names[0], dates)
    return []


def _share_followed(starts: Days, days_after: Days) -> float:
    """Return the share of rows for which another starts on a given day."""
    is_inner = (
        ~np.isnat(days_after) & (days_after > starts) & (starts < starts[~np.isnat(starts)].max(initial=starts[0]))
    )
    return float(np.isin(days_after[is_inner], starts).mean()) if is_inner.any() else 0


def _take_ends(table: Table, dates: Dates, ends: Days) -> None:
    is_known = ~np.isnat(ends) & ~np.isnat(dates.starts)
    days = (ends - dates.starts).astype(np.int64)
    if (is_known & (days < 0)).any():
        raise InputError(f"line {table.body.lines[(is_known & (days < 0)).argmax()]} ends before it starts")
    if (days[is_known] > 0).all() and _share_followed(dates.starts, ends) > _share_followed(dates.starts, ends + DAY):
        table.note("Each row ends on the date on which the next starts, so that day is counted for the next.")
    else:
        days += 1
    dates.days[is_known] = days[is_known]


def _resolution(text: str) -> str | None:
    return next((unit for unit, pattern in _RESOLUTIONS.items() if pattern.fullmatch(simple(text))), None)


def _take_resolutions(table: Table, name: str, dates: Dates) -> None:
    """A row that is called a month or a year covers the one that it is dated at either end of."""
    texts, places = distinct(table.cells(name))
    units = np.array([_resolution(text) for text in texts.to_pylist()], object)[places]
    if len(set(units) - {None}) < 2:
        return  # The steps between the dates show as much.
    dates.days[units == "D"] = 1
    dates.days[units == "W"] = 7
    for unit, length in (("M", np.timedelta64(1, "M")), ("Y", np.timedelta64(1, "Y"))):
        period = dates.starts.astype(f"datetime64[{unit}]")
        first, after = period.astype("datetime64[D]"), (period + length).astype("datetime64[D]")
        rows = (units == unit) & ((dates.starts == first) | (dates.starts == after - DAY))
        dates.starts[rows] = first[rows]
        dates.days[rows] = (after - first)[rows].astype(np.int64)


def _date_weeks_by_their_start(table: Table, name: str, dates: Dates) -> None:
    steps = np.diff(np.unique(dates.starts[~np.isnat(dates.starts)])).astype(np.int64)
    if len(steps) and np.median(steps) == 7:
        dates.starts[:] -= 6 * DAY
        table.note(f"Took {name} as the last day of each week, and dated the weeks by their first.")


def _note_undated(table: Table, found: DateColumns, values: NDArray[np.float64], are_events: bool) -> None:
    places = np.flatnonzero(found.parts.isna().all(axis=1).to_numpy() & ~np.isnan(values))
    shown = [row for row in table.body.take(places[:200]).rows() if len(row.filled) > 1]
    count = len(places) - min(len(places), 200)
    shown = [row for row in shown if not any(TOTAL.search(words_of(cell)) for cell in row.cells[:3])]
    if count + len(shown):
        which = f"no date in {found.names[0]}" if are_events else "numbers but no date"
        table.note(f"Left out {count + len(shown):,} rows that have {which}: {listed(shown, 3)}.")


def in_range(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows whose dates are from the option `first` to the option `last`."""
    if not table.options.has_range:
        return rows
    first, last = table.options.range
    dates = rows["date"].to_numpy()
    kept = rows[(dates >= first) & (dates <= last)]
    if kept.empty:
        span = " to ".join(str(day.astype("datetime64[D]")) for day in (dates.min(), dates.max()))
        raise InputError(f"the options first and last leave no row, since its dates go from {span}")
    return kept


def days_between(dates: pd.DatetimeIndex) -> Whole:
    """Return the days from each date to the next."""
    return np.diff(dates.to_numpy()) // DAY


def likely_lengths(dates: pd.DatetimeIndex) -> Whole:
    """Return the days from each date to the next. A step of twice those around it holds missing rows."""
    steps = days_between(dates)
    if not len(steps):
        return np.ones(1, int)
    if steps.min() == steps.max() < 28:
        return np.full(len(dates), steps[0])
    nearby = pd.Series(steps).rolling(5, center=True, min_periods=1).median().round().astype(int).to_numpy()
    are_firsts = bool((dates.day == 1).all())
    if are_firsts and np.median(steps) <= 31:
        return dates.days_in_month.to_numpy(np.int64)
    if are_firsts and (dates.month == 1).all() and steps.min() <= 366:
        return 365 + dates.is_leap_year.astype(np.int64)
    slack = np.where(nearby > 20, 3, 0)  # Months differ in length by up to three days.
    return np.append(np.where(steps >= 2 * nearby - slack, nearby, steps), nearby[-1])
