"""Case counts, each with the days that it covers."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from abm.errors import InputError, report
from abm.inputs.tables.counts import counts_of
from abm.inputs.tables.options import TableOptions
from abm.inputs.tables.repeats import UNTYPED
from abm.inputs.tables.table import Table, attach_table


def read_cases(
    source: str | Path | pd.DataFrame,
    *,
    column: str | None = None,
    dates: str | None = None,
    where: str | None = None,
    year: int | None = None,
    sheet: str | None = None,
    date_column: str | None = None,
    weeks: str | None = None,
    first: date | str | int | None = None,
    last: date | str | int | None = None,
    by: str | None = None,
) -> pd.DataFrame:
    """Return a table of `date`, `days` and `cases`, where a row counts the `days` from its `date` on.

    Whatever is left out or chosen gives an `InputWarning`.

    Args:
        source: A file of text, a workbook or Parquet, which may be packed, or a DataFrame that looks like one.
        column: The column of cases, several joined by +, or "rows" if each row is a patient.
        dates: "day-first" or "month-first".
        where: COLUMN=VALUE to keep only those rows, COLUMN!=VALUE to leave them out, or COLUMN=* to add all up.
        year: The first year, if the table has only weeks or months.
        sheet: The sheet of a workbook, or the file in a zip.
        date_column: Which of several columns of dates.
        weeks: How week numbers are counted: "mmwr", "iso" or "plain".
        first: The earliest `date` to keep. A year or a month, such as "2020-03", counts whole.
        last: The latest.
        by: "serotype" gives a row for each date and `serotype`, where 0 stands for the cases that were not typed.
    """
    options = TableOptions(
        column=column,
        dates=dates,
        where=where,
        year=year,
        sheet=sheet,
        date_column=date_column,
        weeks=weeks,
        first=first,
        last=last,
    )
    file = attach_table(source, "the cases")
    table = Table(file, options)
    cases = cases_of(table, by)
    report(file, table.notes)
    return cases


def cases_of(table: Table, by: str | None = None) -> pd.DataFrame:
    """Return the cases in a table, and add to its notes."""
    if by not in (None, "serotype"):
        raise InputError(f"by is {by}, but must be serotype. The option where takes one place.")
    with table.naming_the_file():
        counts, name, *_ = counts_of(table, by_serotype=by is not None)
    periods = counts.index.to_frame(index=False)
    totals = counts.sum(axis=1, skipna=False) if by else counts.iloc[:, 0]
    table.notes.extend(_running_total(totals.rename(name)))
    span = (periods["date"].iloc[-1] - periods["date"].iloc[0]).days + periods["days"].iloc[-1]
    if uncovered := span - periods["days"][totals.notna().to_numpy()].sum():
        table.note(f"{uncovered:,} days have no count. They are taken as unknown, and not as 0.")
    if by:
        cases = counts.rename_axis(columns="serotype").melt(value_name="cases", ignore_index=False).reset_index()
        cases = cases.astype({"serotype": int, "cases": float}).sort_values(["date", "serotype"])
        if UNTYPED in counts:
            table.note(f"{counts[UNTYPED].sum():,.0f} cases were not typed, and have the serotype {UNTYPED}.")
    else:
        cases = periods.assign(cases=totals.to_numpy())
    cases = cases.dropna(ignore_index=True)
    cases.attrs["column"] = name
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
