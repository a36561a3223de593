"""A table with a row for each date, and the choice among its columns."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from abm.errors import InputError, did_you_mean, listed
from abm.inputs.attachment import Attachment
from abm.inputs.cells import NUMBER, Row, is_numeric, numbers, read_cells, simple
from abm.inputs.tables.dates import DAY_NUMBERS, NoDatesError, find_dates
from abm.inputs.tables.layout import is_total, layout_of

MOST_ROWS = 2_000_000
_ENDING = re.compile(r"\b(end|ending|ended|fim|fin)\b")
_EXTREMES = (("tmin", "tmax"), ("tempmin", "tempmax"), ("t2m min", "t2m max"))
_SEROTYPE = re.compile(r"\b(denv?|dengue|serotype|sorotipo|serotipo|type) ?[1-4]\b")
_COLUMN_OF_SEROTYPES = re.compile("s[eo]rot")
# For cases and for weather: the names that settle the choice, in order, and a pattern for likely ones.
_USUAL_FOR_CASES = ("cases", "casos", "total cases", "total", "casos provaveis", "reported cases", "value", "count")
_LIKELY_FOR_CASES = re.compile(r"cas[eo]|count|incid|notif|total")
_USUAL_FOR_WEATHER = ("multiplier", "temperature", "tavg", "tmean", "tempmed", "temp", "t2m", "value")
_LIKELY_FOR_WEATHER = re.compile(r"temp|^t(avg|m)|mult|factor")


@dataclass(frozen=True)
class TableOptions:
    """What settles a table that can be read in several ways.

    Attributes:
        column: The column to use, or several joined by +, which are added up, or as weather averaged.
        dates: "day-first" or "month-first".
        where: COLUMN=VALUE, to keep only those rows.
        year: The first year of a table that has only weeks or months.
        sheet: The sheet of a workbook.
    """

    column: str | None = None
    dates: str | None = None
    where: str | None = None
    year: int | None = None
    sheet: str | None = None


class DatedTable:
    """The rows of a file in order of date.

    Attributes:
        form: The kind of file, in words.
        dates: The date of each row.
        dating: The columns that gave the dates, and how they were read.
        is_dated: False if the rows only have day numbers.
        numeric: The names of the other columns that hold numbers.
        notes: What was left out or chosen.
    """

    def __init__(self, file: Attachment, options: TableOptions) -> None:
        self.file = file
        self.options = options
        if options.dates not in (None, "day-first", "month-first"):
            raise InputError(f"dates is {options.dates}, but must be day-first or month-first.")
        rows, self.form, self.notes = read_cells(file, options.sheet)
        try:
            self._read(rows)
        except NoDatesError as error:
            raise NoDatesError(f"{file}: {error}.") from None
        except ValueError as error:
            raise InputError(f"{file}: {error}.") from None

    def _read(self, rows: list[Row]) -> None:
        if len(rows) > MOST_ROWS:
            raise ValueError(f"it has {len(rows):,} rows, and the limit is {MOST_ROWS:,}")
        title, names, body, others = layout_of(rows)
        body = self._kept(body, names)
        columns = {name: [row.cell(index) for row in body] for index, name in enumerate(names)}
        found = find_dates(columns, [row.line for row in body], title, self.options.dates, self.options.year)
        days = np.array(found.days, "datetime64[D]")
        order = np.argsort(days, kind="stable")
        self.dates = pd.DatetimeIndex(days[order])
        self._lines = [body[i].line for i in order]
        self._columns = {
            name: [cells[i] for i in order] for name, cells in columns.items() if name not in found.columns
        }
        self.dating = ", ".join(found.columns)
        if found.reading:
            self.dating += f" ({found.reading})"
        self.is_dated = found.reading != DAY_NUMBERS
        self.numeric = [name for name, cells in self._columns.items() if is_numeric(cells)]
        self._totals = [dict(zip(names, row.cells, strict=False)) for row in others if is_total(row)]
        self._note_undated(others)
        if self.dates.has_duplicates:
            differ_in_time = len(found.columns) == 1 and len(set(columns[found.columns[0]])) == len(body)
            if differ_in_time:
                self.notes.append("It has several times a day. Cases are added up by day, and weather is averaged.")
            else:
                self._explain_repeats()
        self._date_weeks_by_their_start(found.columns[0])

    def _note_undated(self, others: list[Row]) -> None:
        skipped = [row for row in others if not is_total(row) and any(map(NUMBER.fullmatch, row.cells[1:]))]
        if skipped:
            shown = (f"line {row.line} ({' '.join(row.cells)[:40]})" for row in skipped)
            self.notes.append(f"Left out {len(skipped):,} rows that have numbers but no date: {listed(shown, 3)}.")

    def _date_weeks_by_their_start(self, heading: str) -> None:
        if not _ENDING.search(simple(heading)):
            return
        steps = days_between(self.dates.unique())
        if len(steps) and np.median(steps) == 7:
            self.dates -= pd.Timedelta(days=6)
            self.notes.append(f"Took {heading} as the last day of each week, and dated the weeks by their first.")

    def _kept(self, body: list[Row], names: list[str]) -> list[Row]:
        for condition in filter(None, (self.options.where or "").split(" and ")):
            name, equals, wanted = (part.strip() for part in condition.partition("="))
            if not equals:
                raise ValueError(f"where is {condition}, but must be COLUMN=VALUE")
            index = names.index(_known(name, names))
            found = dict.fromkeys(row.cell(index) for row in body)
            body = [row for row in body if row.cell(index) == wanted]
            if not body:
                raise ValueError(f"no row has {wanted} in {name}, which holds {listed(found)}")
        return body

    def _explain_repeats(self) -> None:
        """Allow a row for each serotype. Otherwise name the column that tells the rows of one date apart."""
        few = [name for name, cells in self._columns.items() if 1 < len(set(cells)) <= len(cells) // 2]
        apart = [
            name for name in few if not pd.MultiIndex.from_arrays([self.dates, self._columns[name]]).has_duplicates
        ]
        apart = apart or [name for name in few if name not in self.numeric]
        if not apart:
            repeated = self.dates[self.dates.duplicated()][0]
            first, second = (self._lines[i] for i in np.flatnonzero(self.dates == repeated)[:2])
            raise ValueError(f"lines {first} and {second} have the same date, but a table needs one row for each")
        name = next((name for name in apart if name not in self.numeric), apart[0])
        values = sorted(set(self._columns[name]))
        if len(apart) > 1 or not _COLUMN_OF_SEROTYPES.search(simple(name)):
            raise ValueError(
                f"it has several rows for a date, told apart by {name} ({listed(values)}). "
                f'Choose with the option where, as in "{name}={values[0]}"'
            )
        self.numeric = [other for other in self.numeric if other != name]
        self.notes.append(f'Added up the rows for each {name}. The option where takes one, as in "{name}={values[0]}".')
        if len(self.dates) < self.dates.nunique() * len(values):
            self.notes.append(f"Where a date has no row for one {name}, that one is taken to have no cases.")

    def values(self, name: str, *, counts: bool) -> pd.Series:
        """Return a column by date, with NaN where it is missing."""
        try:
            values, notes = numbers(self._columns[_known(name, list(self._columns))], self._lines, counts=counts)
        except ValueError as error:
            raise InputError(f"{self.file}, column {name}: {error}.") from None
        for note in notes:
            self._note_once(f"In {name}, {note}.")
        by_day = pd.Series(values, self.dates, name=name).groupby(level=0)
        if not counts:
            return by_day.mean()
        self._note_partial_sums(by_day.count(), by_day.size())
        return by_day.sum().where(by_day.count() == by_day.size())

    def _note_partial_sums(self, known: pd.Series, needed: pd.Series | int) -> None:
        """Tell of the dates on which only some of the counts to add up are known. Their sum would be too low."""
        dates = known.index[(known > 0) & (known < needed)]
        if len(dates):
            self._note_once(
                f"The total is unknown on {listed(dates.strftime('%Y-%m-%d'), 3)}, where one of the counts to add up "
                "is missing. If that means no cases, write 0."
            )

    def _note_once(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def chosen(self, *, counts: bool) -> pd.Series:
        """Return the column of the options, or else the one that holds case `counts`, or the weather."""
        option = self.options.column
        if option is None:
            names = self._likeliest(counts)
        elif option in self._columns:
            names = [option]
        else:
            names = option.split("+")
        parts = [self.values(name.strip(), counts=counts) for name in names]
        both = pd.concat(parts, axis=1)
        if counts:
            self._note_partial_sums(both.count(axis=1), len(parts))
        series = both.agg("sum" if counts else "mean", axis=1, skipna=False).rename(" + ".join(both))
        if series.isna().all():
            raise InputError(f"{self.file} has no numbers in {series.name}, or on no date all of them.")
        if counts and len(names) == 1:
            self._check_own_total(names[0], series.sum())
        return series

    def _check_own_total(self, name: str, added_up: float) -> None:
        stated = self._totals[0].get(name, "") if len(self._totals) == 1 else ""
        if NUMBER.fullmatch(stated):
            (total,), _ = numbers([stated], [0], counts=True)
            if abs(total - added_up) > 0.5 and not self.options.where:
                self.notes.append(f"Its own total is {total:,.0f}, but the dated rows add up to {added_up:,.0f}.")

    def _likeliest(self, counts: bool) -> list[str]:
        if not self.numeric:
            raise InputError(f"{self.file} has no column of numbers beside its dates.")
        if len(self.numeric) == 1:
            return self.numeric
        by_simple_name = {simple(name): name for name in self.numeric}
        return self._likeliest_cases(by_simple_name) if counts else self._likeliest_weather(by_simple_name)

    def _likeliest_cases(self, columns: dict[str, str]) -> list[str]:
        usual = [columns[key] for key in _USUAL_FOR_CASES if key in columns]
        by_serotype = [name for key, name in columns.items() if _SEROTYPE.search(key)]
        likely = [name for key, name in columns.items() if _LIKELY_FOR_CASES.search(key)]
        return self._settle(usual[:1] or by_serotype, likely)

    def _likeliest_weather(self, columns: dict[str, str]) -> list[str]:
        usual = [columns[key] for key in _USUAL_FOR_WEATHER if key in columns]
        extremes = [[columns[low], columns[high]] for low, high in _EXTREMES if low in columns and high in columns]
        if extremes and not usual:
            self.notes.append(f"Took the mean of {' and '.join(extremes[0])}. The option column chooses.")
            return extremes[0]
        likely = [name for key, name in columns.items() if _LIKELY_FOR_WEATHER.search(key)]
        return self._settle(usual[:1], likely)

    def _settle(self, certain: list[str], likely: list[str]) -> list[str]:
        """Return the certain columns, or else the only likely one, and note those passed over."""
        if not certain and len(likely) != 1:
            raise InputError(
                f"{self.file} could mean any of {listed(likely or self.numeric, 12)}. Choose with the option column."
            )
        names = certain or likely
        if others := [name for name in likely + self.numeric if name not in names]:
            self.notes.append(
                f"Took {' + '.join(names)}, and not {listed(dict.fromkeys(others), 4)}. The option column chooses."
            )
        return names


def days_between(dates: pd.DatetimeIndex) -> np.ndarray:
    """Return the days from each date to the next."""
    return np.diff(dates.to_numpy()) // np.timedelta64(1, "D")


def _known(name: str, names: list[str]) -> str:
    """Return the column that a name stands for, whatever its case."""
    if name in names:
        return name
    for known in names:
        if known.casefold() == name.casefold():
            return known
    raise ValueError(f"there is no column {name}.{did_you_mean(name, names)} There are: {listed(names, 30)}")
