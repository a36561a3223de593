"""What the readers make of a dated table, in words."""

from collections.abc import Iterator
from datetime import timedelta

import pandas as pd

from abm.errors import InputError, listed
from abm.inputs import Daily, Overview, Table, cases_of, daily_of, daily_rain_of, overview_of

ROWS_SHOWN = 4
_MOST_COLUMNS_OF_RAIN = 3


def describe_table(table: Table, by: str | None, rain: str | None) -> Iterator[str]:
    """Yield lines on its dates and columns, and on what it gives as cases and as weather. Its notes grow."""
    found = overview_of(table)
    yield from describe_columns(table, found)
    if rain is not None:
        of_rain = list(_as_rain(table, rain))  # A wrong column is the likelier fault, so it is told first.
        yield from _as_temperature(table, rain)
        yield from of_rain
        return
    refusals = {}
    readings = {"cases": _as_cases(table, by)}
    if found.has_temperature and table.options.column is None:
        readings["temperature"] = _as_temperature(table)
    if table.options.column is None and by is None:
        readings |= {f"rain in {name}": _as_rain(table, name) for name in found.rain[:_MOST_COLUMNS_OF_RAIN]}
    for name, lines in readings.items():
        try:
            yield from lines
        except InputError as error:
            if by or (table.options.column and not table.find(table.options.column)):
                raise
            refusals[name] = error
    if len(refusals) == len(readings):
        yield "I do not know what this is: it has dates, but without an option it gives neither cases nor weather."
    if "temperature" in readings and "temperature" not in refusals:
        refusals.pop("cases", None)  # Good weather is no faulty table of cases.
    yield from (f"Not as {name}: {error}" for name, error in refusals.items())


def describe_columns(table: Table, found: Overview) -> Iterator[str]:
    """Yield lines on its dates, and on each column of numbers."""
    period = f": {found.dates.min():%Y-%m-%d} to {found.dates.max():%Y-%m-%d}" if found.is_dated else ""
    yield f"A table of {len(found.dates):,} rows ({table.body.form})"
    yield f"Dates from {found.dating}{period}"
    yield f"Days between rows: {listed(f'{step} ({count:,} times)' for step, count in found.steps.items()) or 'none'}"
    for name, values in found.columns.items():
        if isinstance(values, InputError):
            yield f"  {name}: {values}"
        else:
            total, lowest, highest = (f"{number:.10g}" for number in (values.sum(), values.min(), values.max()))
            missing = values.isna().sum()
            yield f"  {name}: total {total}, mean {values.mean():.3f}, {lowest} to {highest}, {missing} missing"


def _as_cases(table: Table, by: str | None) -> Iterator[str]:
    yield from describe_cases(cases_of(table, by))


def describe_cases(cases: pd.DataFrame) -> Iterator[str]:
    """Yield their total, and the first rows."""
    yield f"As cases: {cases.attrs['column']}, {cases['cases'].sum():.10g} in all"
    yield from (
        f"  {line}" for line in cases.head(ROWS_SHOWN).to_string(index=False, float_format="{:g}".format).split("\n")
    )


def _as_temperature(table: Table, rain: str | None = None) -> Iterator[str]:
    daily = daily_of(table, "temperature" if rain is None else "ecology", rain=rain)
    yield f"As weather: {daily.summary}"
    yield from _first_days(daily, "°C")


def _as_rain(table: Table, name: str) -> Iterator[str]:
    daily = daily_rain_of(table, name)
    yield f"As rain: {daily.summary}"
    yield from _first_days(daily, "a day")


def _first_days(daily: Daily, unit: str) -> Iterator[str]:
    for day, value in enumerate(daily.values[:ROWS_SHOWN]):
        yield f"  {daily.first + timedelta(day) if daily.is_dated else day} {value:6.2f} {unit}"
