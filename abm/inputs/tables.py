"""A table with a row for each date, found among the titles, totals and footnotes around it."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from abm.errors import InputError, did_you_mean, listed
from abm.inputs.attachment import Attachment
from abm.inputs.cells import NUMBER, Row, is_numeric, numbers, read_cells, simple
from abm.inputs.dates import find_dates, is_month, parts_of

MOST_ROWS = 2_000_000
_TOTAL = re.compile(r"\b(sub)?total|\bsum\b|\bsoma\b", re.IGNORECASE)
_ENDING = re.compile(r"\b(end|ending|ended|fim|fin)\b")
_EXTREMES = (("tmin", "tmax"), ("tempmin", "tempmax"), ("t2m min", "t2m max"))
_SEROTYPE = re.compile(r"\b(denv?|dengue|serotype|sorotipo|serotipo|type) ?[1-4]\b")
# For cases and for weather: the names that settle the choice, in order, and a pattern for likely ones.
_CASES = (
    ("cases", "casos", "total cases", "total", "casos provaveis", "reported cases", "value", "count"),
    r"cas[eo]|count|incid|notif|total",
)
_WEATHER = (
    ("multiplier", "temperature", "tavg", "tmean", "tempmed", "temp", "t2m", "value"),
    r"temp|^t(avg|m)|mult|factor",
)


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
        self.file, self.options = file, options
        if options.dates not in (None, "day-first", "month-first"):
            raise InputError(f"dates is {options.dates}, but must be day-first or month-first.")
        rows, self.form, self.notes = read_cells(file, options.sheet)
        try:
            self._read(rows)
        except ValueError as error:
            raise InputError(f"{file}: {error}.") from None

    def _read(self, rows: list[Row]) -> None:
        if len(rows) > MOST_ROWS:
            raise ValueError(f"it has {len(rows):,} rows, and the limit is {MOST_ROWS:,}")
        titles, header, body, others = _sections(rows)
        names = _names(header, max(len(row.cells) for row in body))
        body = self._kept(body, names)
        columns = {name: [_cell(row, index) for row in body] for index, name in enumerate(names)}
        title = " ".join(cell for row in titles for cell in row.cells)
        found = find_dates(columns, [row.line for row in body], title, self.options.dates, self.options.year)
        order = np.argsort(days := np.array(found.days, "datetime64[D]"), kind="stable")
        self.dates, self._lines = pd.DatetimeIndex(days[order]), [body[index].line for index in order]
        self._columns = {
            name: [cells[i] for i in order] for name, cells in columns.items() if name not in found.columns
        }
        self.dating = ", ".join(found.columns) + f" ({found.reading})" * bool(found.reading)
        self.is_dated = found.reading != "day numbers"
        self.numeric = [name for name, cells in self._columns.items() if is_numeric(cells)]
        self._totals = [dict(zip(names, row.cells, strict=False)) for row in others if _is_total(row)]
        skipped = [row for row in others if not _is_total(row) and any(map(NUMBER.fullmatch, row.cells[1:]))]
        if skipped:
            shown = (f"line {row.line} ({' '.join(row.cells)[:40]})" for row in skipped)
            self.notes.append(f"Left out {len(skipped):,} rows that have numbers but no date: {listed(shown, 3)}.")
        if self.dates.has_duplicates and len(found.columns) == 1 and len(set(columns[found.columns[0]])) == len(body):
            self.notes.append("It has several times a day. Cases are added up by day, and weather is averaged.")
        elif self.dates.has_duplicates:
            self._explain_repeats()
        if (
            _ENDING.search(simple(found.columns[0]))
            and len(body) > 1
            and np.median(np.diff(np.unique(days)).astype(int)) == 7
        ):
            self.dates -= pd.Timedelta(days=6)
            self.notes.append(
                f"Took {found.columns[0]} as the last day of each week, and dated the weeks by their first."
            )

    def _kept(self, body: list[Row], names: list[str]) -> list[Row]:
        for condition in filter(None, (self.options.where or "").split(" and ")):
            name, equals, wanted = (part.strip() for part in condition.partition("="))
            if not equals:
                raise ValueError(f"where is {condition}, but must be COLUMN=VALUE")
            index = names.index(_known(name, names))
            found = dict.fromkeys(_cell(row, index) for row in body)
            if not (body := [row for row in body if _cell(row, index) == wanted]):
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
            first, second = (
                self._lines[i] for i in np.flatnonzero(self.dates == self.dates[self.dates.duplicated()][0])[:2]
            )
            raise ValueError(f"lines {first} and {second} have the same date, but a table needs one row for each")
        name = min(apart, key=lambda name: name in self.numeric)
        values = sorted(set(self._columns[name]))
        if len(apart) > 1 or not re.search("s[eo]rot", simple(name)):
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
        self.notes += [note for note in (f"In {name}, {note}." for note in notes) if note not in self.notes]
        by_day = pd.Series(values, self.dates, name=name).groupby(level=0)
        if not counts:
            return by_day.mean()
        self._note_partial_sums(by_day.count(), by_day.size())
        return by_day.sum().where(by_day.count() == by_day.size())

    def _note_partial_sums(self, known: pd.Series, needed: pd.Series | int) -> None:
        """Tell of the dates on which only some of the counts to add up are known. Their sum would be too low."""
        if len(dates := known.index[(known > 0) & (known < needed)]):
            note = (
                f"The total is unknown on {listed(dates.strftime('%Y-%m-%d'), 3)}, where one of the counts to add up "
                "is missing. If that means no cases, write 0."
            )
            if note not in self.notes:
                self.notes.append(note)

    def chosen(self, *, counts: bool) -> pd.Series:
        """Return the column of the options, or else the one that holds case `counts`, or the weather."""
        option = self.options.column
        names = (
            self._likeliest(counts) if option is None else [option] if option in self._columns else option.split("+")
        )
        parts = [self.values(name.strip(), counts=counts) for name in names]
        both = pd.concat(parts, axis=1)
        if counts:
            self._note_partial_sums(both.count(axis=1), len(parts))
        series = both.agg("sum" if counts else "mean", axis=1, skipna=False).rename(" + ".join(both))
        if series.isna().all():
            raise InputError(f"{self.file} has no numbers in {series.name}, or on no date all of them.")
        if (
            counts
            and len(names) == len(self._totals) == 1
            and NUMBER.fullmatch(stated := self._totals[0].get(names[0], ""))
        ):
            total = numbers([stated], [0], counts=True)[0][0]
            if abs(total - series.sum()) > 0.5 and not self.options.where:
                self.notes.append(f"Its own total is {total:,.0f}, but the dated rows add up to {series.sum():,.0f}.")
        return series

    def _likeliest(self, counts: bool) -> list[str]:
        if len(self.numeric) == 1:
            return self.numeric
        (usual, pattern), plain = _CASES if counts else _WEATHER, {simple(name): name for name in self.numeric}
        by_serotype = [name for key, name in plain.items() if counts and _SEROTYPE.search(key)]
        likely = [name for key, name in plain.items() if re.search(pattern, key)]
        extremes = next(([plain[a], plain[b]] for a, b in _EXTREMES if not counts and {a, b} <= set(plain)), [])
        if extremes and not plain.keys() & usual:
            self.notes.append(f"Took the mean of {' and '.join(extremes)}. The option column chooses.")
            return extremes
        names = [plain[key] for key in usual if key in plain][:1] or by_serotype or likely * (len(likely) == 1)
        if not self.numeric:
            raise InputError(f"{self.file} has no column of numbers beside its dates.")
        if not names:
            raise InputError(
                f"{self.file} could mean any of {listed(likely or self.numeric, 12)}. Choose with the option column."
            )
        if others := [name for name in likely + self.numeric if name not in names]:
            self.notes.append(
                f"Took {' + '.join(names)}, and not {listed(dict.fromkeys(others), 4)}. The option column chooses."
            )
        return names


def _cell(row: Row, index: int) -> str:
    return row.cells[index] if index < len(row.cells) else ""


def _is_total(row: Row) -> bool:
    return any(_TOTAL.search(cell) for cell in row.cells[:3])


def _known(name: str, names: list[str]) -> str:
    """Return the column that a name stands for, whatever its case."""
    for known in [name] * (name in names) + [known for known in names if known.casefold() == name.casefold()]:
        return known
    raise ValueError(f"there is no column {name}.{did_you_mean(name, names)} There are: {listed(names, 30)}")


def _sections(rows: list[Row]) -> tuple[list[Row], list[str], list[Row], list[Row]]:
    """Return the title rows, the header, the rows of data, and the other rows among and after those."""

    def mark(row: Row) -> tuple[int, bool] | None:
        """The place of a row's first date, or else of its first number, and which of the two it is."""
        if sum(map(bool, row.cells)) > 1 or len(row.cells) > 1:
            for is_date, test in ((True, lambda cell: parts_of(cell) or is_month(cell)), (False, NUMBER.fullmatch)):
                for index, cell in enumerate(row.cells):
                    if test(cell):
                        return index, is_date
        return None

    marks = Counter(filter(None, map(mark, rows[:: max(1, len(rows) // 300)])))
    if not marks:
        raise ValueError("it has no rows with both a date and a number")
    (index, is_date), _ = marks.most_common(1)[0]

    def is_data(row: Row) -> bool:
        cell = _cell(row, index)
        fits = (parts_of(cell) or is_month(cell)) if is_date else NUMBER.fullmatch(cell)
        return bool(fits) and len(row.cells) > 1 and not _is_total(row)

    data = list(map(is_data, rows))
    # A line of the title may hold a date too, but the header follows it.
    start = next((i for i in range(len(rows)) if all(data[i : i + 2])), data.index(True) if any(data) else None)
    if start is None:
        raise ValueError("it has nothing but totals")
    above = [i for i in range(start) if sum(bool(c) and not NUMBER.fullmatch(c) for c in rows[i].cells) > 1]
    top = max(reversed(above[-3:]), key=lambda i: sum(map(bool, rows[i].cells)), default=None)
    first = start if top is None else top + 1
    body, others = (
        [row for row, found in zip(rows[first:], data[first:], strict=True) if found == kind] for kind in (True, False)
    )
    return rows[: start if top is None else top], [] if top is None else rows[top].cells, body, others


def _names(header: list[str], width: int) -> list[str]:
    names: list[str] = []
    for index in range(width):
        name = " ".join(header[index].split()) if index < len(header) else ""
        names.append(f"{name or 'column'} {index + 1}" if not name or name in names else name)
    return names
