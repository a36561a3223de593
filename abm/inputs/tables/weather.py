"""A table that drives transmission, as a value for every day."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.errors import InputError
from abm.inputs.attachment import Attachment
from abm.inputs.cells import simple
from abm.inputs.tables.cases import periods
from abm.inputs.tables.table import DatedTable, TableOptions

_LONGEST_GAP_BRIDGED = 31
_DAYS_OF_A_LEAP_YEAR = 366
_ZERO_CELSIUS = 273.15
_TEMPERATURE = re.compile("temp|^t(avg|m|2m|$)")


class Daily(NamedTuple):
    """A value for each day from `first` on, the mean for each day of the year, and what was read and filled in."""

    first: date
    values: NDArray[np.float64]
    usual: NDArray[np.float64]
    is_dated: bool
    summary: str
    notes: list[str]

    def over(self, start: date, days: int) -> NDArray[np.float64]:
        """Return the values of some days. Outside the table, they are those usual for the time of year."""
        places = (start - self.first).days + np.arange(days)
        calendar = np.datetime64(start) + np.arange(days)
        of_year = (calendar - calendar.astype("datetime64[Y]")).astype(int)
        inside = (places >= 0) & (places < len(self.values))
        return np.where(inside, self.values[places.clip(0, len(self.values) - 1)], self.usual[of_year])


@lru_cache(8)
def read_daily(file: Attachment, kind: str, options: TableOptions) -> Daily:
    """Read temperatures, which are bridged by straight lines, or multipliers, which hold until the next."""
    table = DatedTable(file, options)
    given = table.chosen(counts=False)
    notes = table.notes
    lengths = periods(given.index)
    days = pd.date_range(given.index[0], given.index[-1] + pd.Timedelta(days=lengths[-1] - 1))
    known = given.dropna()
    if kind == "temperature":
        known = _in_celsius(known, file, notes)
        daily = _bridged(known.reindex(days))
        filling = "they are bridged by straight lines"
    else:
        _check_multipliers(known, file, notes)
        daily = known.reindex(days).ffill().bfill()
        filling = "they keep the value before them"
    if in_long_gaps := daily.isna().sum():
        filling += f", but {in_long_gaps:,} in longer gaps than a month get the mean for their day of the year"
    if missing := len(days) - int(lengths[given.notna()].sum()):
        notes.append(f"{missing:,} days have no {given.name}; {filling}.")

    day_of_year = days.day_of_year - 1
    by_day = daily.groupby(day_of_year).mean().dropna()
    usual = np.interp(np.arange(_DAYS_OF_A_LEAP_YEAR), by_day.index, by_day, period=_DAYS_OF_A_LEAP_YEAR)
    values = np.where(daily.isna(), usual[day_of_year], daily)
    summary = f"{given.name} as {kind}, from {known.min():g} to {known.max():g} with a mean of {known.mean():.4g}"
    summary += f", {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}" if table.is_dated else f", over {len(days):,} days"
    return Daily(days[0].date(), values, usual, table.is_dated, summary, notes)


def _bridged(daily: pd.Series) -> pd.Series:
    """Fill the short gaps with straight lines."""
    length_of_gap = daily.isna().groupby(daily.notna().cumsum()).transform("sum")
    return daily.interpolate(limit_direction="both").where(daily.notna() | (length_of_gap <= _LONGEST_GAP_BRIDGED))


def _check_multipliers(known: pd.Series, file: Attachment, notes: list[str]) -> None:
    if known.min() > 5 and _TEMPERATURE.search(simple(known.name)):
        raise InputError(f'{file} seems to hold temperatures in {known.name}. Set forcing.kind = "temperature".')
    if known.median() > 10:
        notes.append(f'Took {known.name} as multipliers, though they are large. Is forcing.kind = "temperature" meant?')
    if known.min() < 0:
        raise InputError(f"{file} has the multiplier {known.min():g} on {known.idxmin():%Y-%m-%d}.")


def _in_celsius(known: pd.Series, file: Attachment, notes: list[str]) -> pd.Series:
    if known.min() > 230 and 270 < known.median() < 320 and known.max() - known.min() < 60:
        notes.append(f"Took {known.name} to be in Kelvin.")
        known = known - _ZERO_CELSIUS
    absurd = known[(known < -60) | (known > 55)]
    if len(absurd):
        raise InputError(
            f"{file} has {absurd.iloc[0]:g} in {known.name} on {absurd.index[0]:%Y-%m-%d}, "
            "which is no air temperature in Celsius. "
            "Convert Fahrenheit or tenths of a degree first, and leave missing values empty."
        )
    return known
