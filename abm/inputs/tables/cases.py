"""Case counts, each with the days that it covers."""

from pathlib import Path

import numpy as np
import pandas as pd

from abm.errors import InputError, report
from abm.inputs.attachment import MOST_BYTES_OF_A_TABLE, Attachment
from abm.inputs.tables.table import DatedTable, TableOptions, days_between


def read_cases(
    source: str | Path | pd.DataFrame,
    *,
    column: str | None = None,
    dates: str | None = None,
    where: str | None = None,
    year: int | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Return a table of `date`, `days` and `cases`, where a row counts the `days` from its `date` on.

    Whatever is left out or chosen gives an `InputWarning`.

    Args:
        source: A CSV or xlsx file, or a DataFrame that looks like one.
        column: The column of cases, or several joined by +.
        dates: "day-first" or "month-first".
        where: COLUMN=VALUE, to keep only those rows.
        year: The first year, if the table has only weeks or months.
        sheet: The sheet of a workbook.
    """
    if isinstance(source, pd.DataFrame):
        file = Attachment(source.to_csv(index=isinstance(source.index, pd.DatetimeIndex)).encode(), "the cases")
    else:
        file = Attachment.read(source, MOST_BYTES_OF_A_TABLE)
    table = DatedTable(file, TableOptions(column, dates, where, year, sheet))
    cases = cases_of(table)
    report(file, table.notes)
    return cases


def checked_cases(cases: pd.DataFrame) -> pd.DataFrame:
    """Give a table that has the form of `read_cases` already the checks of a file, and return it in order."""
    name = "The table of cases"
    try:
        if pd.api.types.is_numeric_dtype(cases["date"]):
            raise ValueError("its dates are numbers")
        dates = pd.to_datetime(cases["date"], format="ISO8601").dt.tz_localize(None).dt.normalize()
        numbers = {column: pd.to_numeric(cases[column]).astype(float) for column in ("days", "cases")}
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} needs dates such as 2024-01-31, and numbers of days and cases: {error}") from None
    table = pd.DataFrame({"date": dates.astype("datetime64[s]"), **numbers}).sort_values("date", ignore_index=True)
    if table["date"].isna().any() or table["cases"].isna().all():
        raise InputError(f"{name} has a row without a date, or no count at all.")
    table = table.dropna(subset="cases", ignore_index=True)
    gaps = (table["date"].diff().dt.days - table["days"].shift()).fillna(0)
    for fault, rows in (
        ("a negative or endless count", (table["cases"] < 0) | np.isinf(table["cases"])),
        ("days that are not a whole number from 1", ~((table["days"] >= 1) & (table["days"] % 1 == 0))),
        ("a row that overlaps the one before", gaps < 0),
    ):
        if rows.any():
            raise InputError(f"{name} has {fault} on {table['date'][rows].iloc[0]:%Y-%m-%d}.")
    notes = _running_total(table["cases"])
    if len(table) < len(cases) or gaps.any():
        notes.append("Some days have no count. They are taken as unknown, and not as 0.")
    report(name, notes)
    return table.astype({"days": int, "cases": int if cases["cases"].dtype == int else float})


def _running_total(counts: pd.Series) -> list[str]:
    if len(counts) >= 8 and counts.dropna().is_monotonic_increasing and counts.nunique() > 4:
        return [f"{counts.name} never falls. If it is a running total, give the new cases in its place."]
    return []


def cases_of(table: DatedTable) -> pd.DataFrame:
    """Return the cases in a table, and add to its notes."""
    counts = table.chosen(counts=True)
    if counts.min() < 0:
        raise InputError(f"{table.file} has {counts.min():g} in {counts.name} on {counts.idxmin():%Y-%m-%d}.")
    table.notes.extend(_running_total(counts))
    days = periods(counts.index)
    cases = pd.DataFrame({"date": counts.index, "days": days, "cases": counts.to_numpy()}).dropna(ignore_index=True)
    span = (counts.index[-1] - counts.index[0]).days + days[-1]
    if uncovered := span - cases["days"].sum():
        table.notes.append(f"{uncovered:,} days have no count. They are taken as unknown, and not as 0.")
    cases.attrs["column"] = counts.name
    return cases


def periods(dates: pd.DatetimeIndex) -> np.ndarray:
    """Return the days from each date to the next. A step of twice those around it holds missing rows."""
    steps = days_between(dates)
    if not len(steps):
        return np.ones(1, int)
    nearby = pd.Series(steps).rolling(5, center=True, min_periods=1).median().round().astype(int).to_numpy()
    slack = np.where(nearby > 20, 3, 0)  # Months differ in length by up to three days.
    steps = np.where(steps >= 2 * nearby - slack, nearby, steps)
    is_monthly = (dates.day == 1).all() and nearby[-1] <= 31
    return np.append(steps, dates[-1].days_in_month if is_monthly else nearby[-1])
