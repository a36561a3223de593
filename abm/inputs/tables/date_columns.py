"""Which columns hold a table's dates, and the parts of each row's date."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from numpy.typing import NDArray

from abm.errors import InputError, listed
from abm.inputs.cells import Cells, Meaning, distinct, is_empty, is_number, matches, numbers, only, words_of
from abm.inputs.tables.faults import NoDatesError
from abm.inputs.tables.spellings import Parts, interval_of, is_a_day, is_year, parts_of
from abm.inputs.tables.table import Table

Reader = Callable[[str], Parts | None]

ENDING = re.compile(r"\b(end|ending|ended|enddate|fim|fin|final|until|hasta|ate|to|stop)\b")
ONSET = re.compile(r"onset|sintom|sympt|sin pri|发病|發病")
NOT_OF_THE_EVENT = re.compile(r"birth|\bdob\b|nasc|nacim|updat|atualiz|actualiz|modif|vers[ia]|export|出生")
# The sets of columns that dates can be split over, the most exact first.
_SPLITS = (("month", "day"), ("ordinal",), ("week",), ("month",), ("day",), ("year",))
_HIGHEST = {"year": 2700, "month": 12, "week": 54, "ordinal": 366, "day": 2_900_000}
_FIRST_BUDDHIST_YEAR = 2400
_BUDDHIST_ERA = 543
_MINGUO_ERA = 1911


@dataclass
class DateColumns:
    """The columns that date a table's rows.

    Attributes:
        names: Those that give each row's start.
        parts: A column for each of the `Parts` that occur, with NaN where a row lacks it. Those of a last day that
            stands in the same cell begin with "end ".
        times: A number for each time of day, which is 0 if there are none.
        clock: The columns that only give the time of day.
        rivals: The other columns of whole dates.
    """

    names: list[str]
    parts: pd.DataFrame
    times: NDArray[np.int64]
    clock: list[str] = field(default_factory=list)
    rivals: list[str] = field(default_factory=list)

    @property
    def used(self) -> set[str]:
        """The columns that hold no values."""
        return {*self.names, *self.clock, *self.rivals}


def find_date_columns(table: Table) -> DateColumns:
    """Return the columns of dates: one that has whole days, or else the most exact set of several."""
    asked = table.options.date_column and table.named(table.options.date_column)
    readers = {name: reader for name in table.names if (reader := _reader_of(table, name))}
    of_days = [name for name, reader in readers.items() if _mostly(table, name, reader, is_a_day)]
    whole = asked if asked else _likeliest(table, of_days, readers)
    pieces = _pieces(table, readers, asked)
    if whole in readers and (asked or not _has_finer_pieces(table, whole, readers[whole], pieces)):
        parts, times = read_column(table, whole)
        found = DateColumns([whole], parts, times)
        is_of_months = "month" in parts and "day" not in parts
        for part in ("year", "day") if is_of_months else ("year",):
            if part not in parts and "short" not in parts and pieces.get(part, whole) != whole:
                found.names.append(pieces[part])
                parts[part] = _piece(table, pieces[part], part).where(parts.notna().any(axis=1))
    else:
        found = _from_pieces(table, pieces, asked)
    found.rivals = [name for name in of_days if name not in found.names]
    found.clock = [name for name in table.names if name not in found.used and _is_clock(table, name)]
    for name in found.clock:
        found.times = pd.factorize(found.times * (len(table.body) + 1) + distinct(table.cells(name))[1])[0]
    return found


def read_column(table: Table, name: str) -> tuple[pd.DataFrame, NDArray[np.int64]]:
    """Return the parts of the dates in one column, and a number for each time of day. Each text is read once."""
    reader = _reader_of(table, name) or parts_of
    cells = table.cells(name)
    times = np.zeros(len(cells), np.int64)
    if any(re.search(r"\d:\d\d", cell) for cell in table.sample(name)):
        cells, times = _without_times(cells)
    texts, places = distinct(cells)
    parts = _parts_of_each(texts, reader)
    if "fraction" in parts:
        times = pd.factorize(parts.pop("fraction"))[0][places]
    return parts.take(places).reset_index(drop=True), times


def _parts_of_each(texts: Cells, reader: Reader) -> pd.DataFrame:
    """ISO dates are cut up in bulk, since a table can have a million."""
    is_iso = matches(texts, r"^\d{4}-\d\d-\d\d$") & (reader is _spelled_out)
    others = [reader(text) or {} for text in only(texts, ~is_iso).to_pylist()]
    parts = pd.DataFrame(others, index=np.flatnonzero(~is_iso), dtype=float).reindex(range(len(texts)))
    if is_iso.any():
        for name, span in (("year", (0, 4)), ("month", (5, 7)), ("day", (8, 10))):
            column = parts[name].to_numpy(copy=True) if name in parts else np.full(len(texts), np.nan)
            column[is_iso] = pc.utf8_slice_codeunits(only(texts, is_iso), *span).cast("int16")
            parts[name] = column
    return parts


def _without_times(cells: Cells) -> tuple[Cells, NDArray[np.int64]]:
    """Cut each cell two characters before its first colon, which is far quicker than a regular expression."""
    colons = pc.find_substring(cells, ":")
    days = cells.cast("binary")
    times = pc.binary_slice(days, 0, 0)
    for colon in pc.unique(colons).to_pylist():
        if 8 <= colon <= 40:
            is_here = pc.equal(colons, colon)
            times = pc.if_else(is_here, pc.binary_slice(days, colon - 2, 100), times)
            days = pc.if_else(is_here, pc.binary_slice(days, 0, colon - 2), days)
    texts, places = distinct(days)
    trimmed = [text.decode(errors="ignore").rstrip("Tt ,") for text in texts.to_pylist()]
    return pc.take(trimmed, places), distinct(times)[1].astype(np.int64)


def _spelled_out(cell: str) -> Parts | None:
    if parts := parts_of(cell):
        return parts
    if interval := interval_of(cell):
        return interval[0] | {f"end {name}": value for name, value in interval[1].items()}
    return {"year": int(cell[:4])} if is_year(cell) else None


def _compact_day(cell: str) -> Parts | None:
    """20200331, perhaps with an hour and a minute."""
    if match := re.fullmatch(r"((?:19|20)\d\d)([01]\d)([0-3]\d)(?:\.0|[T ]?([0-2]\d(?:[0-5]\d){0,2}))?", cell):
        year, month, day, time = match.groups()
        return {"year": int(year), "month": int(month), "day": int(day), "fraction": int(time or 0)}
    return None


def _compact_part(cell: str) -> Parts | None:
    """202014."""
    return {"year": int(cell[:4]), "part": int(cell[4:6])} if re.fullmatch(r"(19|20)\d{4}(\.0)?", cell) else None


def _serial(cell: str) -> Parts | None:
    """43921, as a spreadsheet counts days."""
    match = re.fullmatch(r"([1-6]\d{4})(?:[.,](\d+))?", cell)
    return {"serial": int(match[1]), "fraction": int((match[2] or "").ljust(6, "0")[:6])} if match else None


def _reader_of(table: Table, name: str) -> Reader | None:
    """Return the way to read a column that holds dates by itself. Bare digits need a name that agrees."""
    sample = table.sample(name)
    is_asked_for = table.options.date_column is not None and table.find(table.options.date_column) == name
    is_of_time = any(table.is_called(name, part) for part in ("date", "week", "month", "day"))
    readers: list[Reader] = []
    if is_asked_for or is_of_time or table.meaning(name) is None:
        readers.append(_compact_day)
    if is_asked_for or is_of_time or re.search("yyyymm|yearmon|yearweek|anomes|period", words_of(name)):
        readers.append(_compact_part)
    if is_asked_for or table.is_called(name, "date") or re.search(r"week (start|end)", words_of(name)):
        readers.append(_serial)
    digits = [cell for cell in sample if cell[0].isdigit()]
    for reader in readers:
        if len(digits) > len(sample) / 3 and all(map(reader, digits)):
            return reader
    spelled = [parts for cell in sample if not is_number(cell) and (parts := _spelled_out(cell))]
    are_seasons = len(spelled) > 1 and all(parts.get("part") == (parts.get("year", 0) + 1) % 100 for parts in spelled)
    return _spelled_out if len(spelled) > len(sample) / 3 and not are_seasons else None


def _mostly(table: Table, name: str, reader: Reader, test: Callable[[Parts], bool]) -> bool:
    found = [parts for cell in table.sample(name) if (parts := reader(cell))]
    return sum(test(parts) or "serial" in parts for parts in found) > len(found) / 2


def _likeliest(table: Table, of_days: list[str], readers: dict[str, Reader]) -> str | None:
    """Return the first column of days that dates the rows' own events, or else one of weeks or of months."""
    is_of_people = any(table.meaning(name) in (Meaning.PATIENT, Meaning.PERSON) for name in table.names)

    def demerit(name: str) -> tuple[bool, ...]:
        words = words_of(name)
        return (
            NOT_OF_THE_EVENT.search(words) is not None,
            len(set(table.sample(name))) == 1,
            name not in of_days,
            not (is_of_people and ONSET.search(words)),
            ENDING.search(words) is not None,
            not _mostly(table, name, readers[name], lambda parts: "month" not in parts or name in of_days),
        )

    return min(readers, key=demerit, default=None)


def _has_finer_pieces(table: Table, whole: str, reader: Reader, pieces: dict[str, str]) -> bool:
    """Say whether a column only has months or one date for all, while others have the weeks."""
    has_year_and_more = "year" in pieces and any(pieces.get(part, whole) != whole for part in ("week", "month"))
    has_several_years = "year" in pieces and len(set(table.sample(pieces["year"]))) > 1
    if (has_year_and_more or has_several_years) and (
        len(set(table.sample(whole))) == 1 or NOT_OF_THE_EVENT.search(words_of(whole))
    ):
        return len(table.sample(whole)) > 1 and _mostly(table, whole, reader, is_a_day)
    is_of_months = _mostly(table, whole, reader, lambda parts: "month" in parts and not is_a_day(parts))
    return is_of_months and reader is not _serial and "week" in pieces and "day" not in pieces


def _pieces(table: Table, readers: dict[str, Reader], asked: str | None) -> dict[str, str]:
    """Return for each part of a date the column that is called so and holds such numbers."""
    pieces: dict[str, str] = {}
    names = [
        name for name in table.names if name not in readers and table.meaning(name) in (Meaning.CALENDAR, Meaning.ID)
    ]
    names.sort(key=lambda name: (name != asked, "season" in words_of(name)))
    for part in ("ordinal", "week", "month", "year", "day"):
        for name in names:
            if table.is_called(name, part) and name not in pieces.values() and _holds(table, name, part):
                pieces[part] = name
                break
    if "year" not in pieces:
        unnamed = (
            name
            for name in table.names
            if name in ("column 1", "column 2", asked) or words_of(name) in ("period", "periodo", "time period")
        )
        for name in unnamed:
            if table.sample(name) and all(map(is_year, table.sample(name))):
                pieces["year"] = name
    return pieces


def _holds(table: Table, name: str, part: str) -> bool:
    if (
        part == "day"
        and re.search(r"\b(week|semana|days? of|of days)\b", words_of(name))
        and "month" not in words_of(name)
    ):
        return False
    sample = [cell.removesuffix("年") for cell in table.sample(name)]
    values = numbers(pc.cast(sample, "string"), counts=True).values if sample else np.empty(0)
    known = values[~np.isnan(values)]
    is_whole = bool((known % 1 == 0).all())
    return len(known) > len(sample) / 3 and is_whole and bool(known.min() >= 0 and np.median(known) <= _HIGHEST[part])


def _from_pieces(table: Table, pieces: dict[str, str], asked: str | None) -> DateColumns:
    for split in _SPLITS:
        if not set(split) <= set(pieces) or (split == ("day",) and "year" in pieces):
            continue
        wanted = [part for part in dict.fromkeys(("year", *split)) if part in pieces]
        names = [pieces[part] for part in wanted]
        if asked and asked not in names:
            continue
        parts = pd.DataFrame({part: _piece(table, pieces[part], part) for part in wanted})
        if split == ("day",):
            parts = parts.rename(columns={"day": "number"})
        parts[parts.isna().any(axis=1)] = np.nan
        return DateColumns(names, parts, np.zeros(len(parts), np.int64))
    if asked:
        raise InputError(f"{asked} holds no dates, but {listed(table.sample(asked), 3) or 'nothing'}")
    raise NoDatesError(
        f"none of its columns ({listed(table.names, 12)}) holds dates. They can be like 2020-03-31, 31/03/2020 or "
        "2020-W14; split over year, month and day, or year and week; or numbers in a column called day"
    )


def _piece(table: Table, name: str, part: str) -> pd.Series:
    cells = table.cells(name)
    values = pd.Series(numbers(pc.utf8_rtrim(cells, "年*"), counts=True).values)
    values = values.where(values % 1 == 0)
    if part != "year":
        return values
    if values.median() >= _FIRST_BUDDHIST_YEAR:
        table.note(f"Took {name} to count the Buddhist era, which is {_BUDDHIST_ERA} years ahead.")
        values -= _BUDDHIST_ERA
    elif "年" in name and 70 < values.median() < 200:
        table.note(f"Took {name} to count the years of the Minguo calendar, from {_MINGUO_ERA + 1}.")
        values += _MINGUO_ERA
    is_left_out = is_empty(cells)
    if is_left_out.mean() > 0.5:  # People write a year only in its first row.
        table.note(f"Where {name} is empty, took the year above.")
        values = values.mask(is_left_out, values.ffill())
    return values


def _is_clock(table: Table, name: str) -> bool:
    sample = table.sample(name)
    if sample and all(re.fullmatch(r"\d\d?:\d\d(:\d\d)?( ?[a-z]{1,3})?|\d{4} UTC", cell, re.I) for cell in sample):
        return True
    is_of_time = table.meaning(name) is Meaning.CALENDAR and table.is_called(name, "hour")
    return is_of_time and len(words_of(name).split()) <= 3
