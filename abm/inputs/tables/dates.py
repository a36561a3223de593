"""Dates as people write them: in one column or several, as days, weeks or months."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from abm.errors import InputError, listed
from abm.inputs.cells import simple

UNDATED = date(2000, 1, 1)
"""Where day 0 of a table that only numbers its days is put."""

DAY_NUMBERS = "day numbers"
"""The `reading` of such a table."""

_MONTHS = [
    "jan ene",
    "feb fev",
    "mar",
    "apr abr",
    "may mai",
    "jun",
    "jul",
    "aug ago",
    "sep set",
    "oct out",
    "nov",
    "dec dez dic",
]
_MONTH = {name: number for number, names in enumerate(_MONTHS, start=1) for name in names.split()}
_NAMED = rf"(?P<name>(?:{'|'.join(_MONTH)})[a-zç]*)\.?"
_GAP = r"(?: de |[-/. ,]+)"
_TIME = r"(?:[t ]+\d\d?:\d\d.*)?"
_YEAR = r"(?P<year>(?:1[89]|2[01])\d\d)"
_WEEK_WORD = r"(?:semana|sem|se|epi ?week|week|wk|ew|w)[ ._-]*"
_SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_TIME}",
        rf"(?P<first>\d\d?)[-/.](?P<second>\d\d?)[-/.](?P<year>\d{{4}}|\d\d){_TIME}",
        rf"(?P<day>\d\d?){_GAP}?{_NAMED}{_GAP}?(?P<year>\d{{4}}|\d\d){_TIME}",
        rf"{_NAMED} (?P<day>\d\d?),? {_YEAR}{_TIME}",
        rf"{_NAMED}{_GAP}(?P<year>\d{{4}}|\d\d)",
        rf"{_YEAR}-?(?P<iso>w)(?P<week>\d\d?)",
        rf"{_YEAR}[-/ ]*{_WEEK_WORD}(?P<week>\d\d?)",
        rf"{_WEEK_WORD}(?P<week>\d\d?)(?:[-/ ,]+{_YEAR})?",
        rf"{_YEAR}[-/](?P<part>\d\d?)",
        rf"(?P<part>\d\d?)[-/]{_YEAR}",
    )
]
_WORDS = {
    "year": {"year", "yyyy", "yr", "ano", "anio"},
    "month": {"month", "mm", "mo", "mes"},
    "day": {"day", "dd", "dy", "dia", "days"},
    "week": {"week", "wk", "semana", "sem", "se", "ew", "epiweek", "weekofyear"},
    "ordinal": {"doy", "yday", "dayofyear"},
    "date": {"date", "data", "fecha", "time"},
}
# The sets of columns that dates can be split over, the most exact first.
_SPLITS = (
    ("year", "month", "day"),
    ("year", "ordinal"),
    ("year", "week"),
    ("year", "month"),
    ("week",),
    ("month",),
    ("number",),
)
_DAY_0_OF_EXCEL = date(1899, 12, 30)

Parts = dict[str, str]
"""A date's parts by name. `first` and `second` are a day and a month in some order, and `part` is a week or a month."""


class NoDatesError(InputError):
    """A table has no dates at all, so it may be something else, such as an edge list."""


class Dates(NamedTuple):
    """Each row's date, the columns that gave them, and how they were read."""

    days: list[date]
    columns: list[str]
    reading: str


def parts_of(cell: str) -> Parts | None:
    """Return the parts of a date, a week or a month, if a cell spells one."""
    lower = cell.lower()
    for spelling in _SPELLINGS:
        if match := spelling.fullmatch(lower):
            return {name: text for name, text in match.groupdict().items() if text}
    return None


def is_month(cell: str) -> bool:
    """Say whether a cell is the name of a month."""
    return re.fullmatch(_NAMED, cell.lower()) is not None


def week_start(year: int, week: int, *, iso: bool) -> date:
    """Return the Monday of an ISO week, or the Sunday of an epidemiological one. Week 1 holds 4 January."""

    def first(year: int) -> date:
        fourth = date(year, 1, 4)
        days_into_its_week = fourth.weekday() if iso else (fourth.weekday() + 1) % 7
        return fourth - timedelta(days_into_its_week)

    start = first(year) + timedelta(weeks=week - 1)
    if not first(year) <= start < first(year + 1):
        raise ValueError(f"{year} has no week {week}")
    return start


def find_dates(
    columns: Mapping[str, Sequence[str]], lines: Sequence[int], title: str, order: str | None, year: int | None
) -> Dates:
    """Read the dates of a table's rows.

    Raises:
        ValueError: If there are none, one does not exist, or they can be read in two ways.
    """
    named = {part: [name for name in columns if words & set(simple(name).split())] for part, words in _WORDS.items()}
    used, rows = _whole_dates(columns, named) or _split_dates(columns, named)
    reading = []
    for line, parts in zip(lines, rows, strict=True):
        if not parts:
            raise ValueError(f"line {line} has no date in {listed(used)}")
    if any("number" in parts for parts in rows):
        return Dates(_each(rows, lines, _numbered_day), used, DAY_NUMBERS)
    if any("first" in parts for parts in rows):
        order = order or _order(rows)
        reading.append(order.replace("-", " "))
        first, second = ("day", "month") if order == "day-first" else ("month", "day")
        rows = _read_as(_read_as(rows, "first", first), "second", second)
    if any("part" in parts for parts in rows):
        are_weeks = used[0] in named["week"] or _exceeds_a_month(rows, "part")
        rows = _read_as(rows, "part", "week" if are_weeks else "month")
    if any("year" not in parts for parts in rows):
        if named["year"]:
            used.append(named["year"][0])
            years = [_whole(cell) for cell in columns[named["year"][0]]]
        else:
            years = _years(rows, title, year)
        rows = [{"year": text} | parts for text, parts in zip(years, rows, strict=True)]
    if any("week" in parts for parts in rows):
        return _weeks(rows, lines, used)
    if not any("day" in parts or "ordinal" in parts for parts in rows):
        reading.append("months")
    return Dates(_each(rows, lines, _day), used, ", ".join(reading))


def _read_as(rows: list[Parts], unclear: str, meaning: str) -> list[Parts]:
    return [parts | {meaning: parts[unclear]} if unclear in parts else parts for parts in rows]


def _exceeds_a_month(rows: list[Parts], unclear: str) -> bool:
    """Say whether a part is anywhere too high to be a month."""
    return any(int(parts.get(unclear, 0)) > 12 for parts in rows)


def _weeks(rows: list[Parts], lines: Sequence[int], used: list[str]) -> Dates:
    """Read weeks as epidemiological ones, unless they are spelled as ISO weeks or exist only as those."""

    def read(*, iso: bool) -> Dates:
        days = _each(rows, lines, lambda parts: week_start(int(parts["year"]), int(parts["week"]), iso=iso))
        return Dates(days, used, "ISO weeks, from Monday" if iso else "epidemiological weeks, from Sunday")

    if "iso" in rows[0]:
        return read(iso=True)
    try:
        return read(iso=False)
    except ValueError:
        with suppress(ValueError):
            return read(iso=True)
        raise


def _whole_dates(
    columns: Mapping[str, Sequence[str]], named: dict[str, list[str]]
) -> tuple[list[str], list[Parts]] | None:
    """Return the first column that holds dates by itself; days come before weeks and months."""
    found = {}
    for name, cells in columns.items():
        read = _reader_of(name, cells, named)
        if any(map(read, cells[:3])):
            found[name] = [read(cell) or {} for cell in cells]
    if not found:
        return None
    of_days = [name for name, rows in found.items() if "day" in rows[0] or "first" in rows[0]]
    best = of_days[0] if of_days else next(iter(found))
    return [best], found[best]


def _reader_of(name: str, cells: Sequence[str], named: dict[str, list[str]]) -> Callable[[str], Parts | None]:
    """Return the way to read a column's cells. Bare digits count as dates only if the whole column fits."""

    def all_are(pattern: str) -> bool:
        return all(re.fullmatch(pattern, cell) for cell in cells)

    if all_are(r"(19|20)\d\d[01]\d[0-3]\d"):  # 20200331
        return lambda cell: {"year": cell[:4], "month": cell[4:6], "day": cell[6:]}
    if name in named["week"] + named["month"] and all_are(r"(19|20)\d{4}"):  # 202014
        return lambda cell: {"year": cell[:4], "part": cell[4:]}
    if name in named["date"] and all_are(r"[1-6]\d{4}([.,]\d+)?"):  # 43921, as Excel counts days
        return lambda cell: parts_of(str(_DAY_0_OF_EXCEL + timedelta(int(cell[:5]))))
    return parts_of


def _split_dates(columns: Mapping[str, Sequence[str]], named: dict[str, list[str]]) -> tuple[list[str], list[Parts]]:
    columns = {**columns, **{name: list(map(_whole, columns[name])) for names in named.values() for name in names}}

    def holds(name: str) -> bool:
        return all(cell.isdecimal() or is_month(cell) for cell in columns[name])

    first = {part: next(filter(holds, names), "") for part, names in named.items()}
    first["number"] = first["day"]
    for split in _SPLITS:
        used = [first[part] for part in split]
        if all(used) and len(set(used)) == len(used):
            rows = zip(*(columns[name] for name in used), strict=True)
            return used, [dict(zip(split, cells, strict=True)) for cells in rows]
    raise NoDatesError(
        f"none of its columns ({listed(columns, 12)}) holds dates. They can be like 2020-03-31, 31/03/2020 or "
        "2020-W14; split over year, month and day, or year and week; or numbers in a column called day"
    )


def _whole(cell: str) -> str:
    """Spell a year, month, week or day in plain digits, as it was before a spreadsheet gave it a number format."""
    if re.fullmatch(r"[12][., ]\d{3}", cell):
        return cell[0] + cell[2:]
    if re.fullmatch(r"\d+([.,]\d+)?([eE][-+]?\d\d?)?", cell):
        number = float(cell.replace(",", "."))
        if number.is_integer():
            return str(int(number))
    return cell


def _order(rows: list[Parts]) -> str:
    if _exceeds_a_month(rows, "first"):
        return "day-first"
    if _exceeds_a_month(rows, "second"):
        return "month-first"
    example = next("{first}/{second}/{year}".format(**parts) for parts in rows if "first" in parts)
    raise ValueError(
        f"in {example}, the day or the month may come first. Set the option dates to day-first or month-first"
    )


def _years(rows: list[Parts], title: str, year: int | None) -> list[str]:
    """Return a year for each row, which goes up where the weeks or months start again."""
    in_title = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", title))
    if year is None and len(in_title) != 1:
        raise ValueError("its rows have no year, and its title does not name just one. Give the option year")
    numbers = [int(parts.get("week") or _month(parts)) for parts in rows]
    last = 52 if "week" in rows[0] else 12
    years = [year or int(in_title.pop())]
    for before, after in pairwise(numbers):
        if before >= last and after == 1:
            years.append(years[-1] + 1)
        elif before == 1 and after >= last:  # The newest row comes first.
            years.append(years[-1] - 1)
        else:
            years.append(years[-1])
    return [str(each + years[0] - min(years)) for each in years]


def _month(parts: Parts) -> int:
    text = parts.get("name") or parts["month"]
    return _MONTH.get(text[:3].lower()) or int(text)


def _day(parts: Parts) -> date:
    year = int(parts["year"])
    if "ordinal" in parts:
        return date(year, 1, 1) + timedelta(int(parts["ordinal"]) - 1)
    if year < 100:
        year += 2000 if year < 69 else 1900  # As in POSIX.
    return date(year, _month(parts), int(parts.get("day", 1)))


def _numbered_day(parts: Parts) -> date:
    return UNDATED + timedelta(int(parts["number"]))


def _each(rows: list[Parts], lines: Sequence[int], read: Callable[[Parts], date]) -> list[date]:
    days = []
    for line, parts in zip(lines, rows, strict=True):
        try:
            days.append(read(parts))
        except (ValueError, KeyError, OverflowError) as error:
            raise ValueError(f"line {line} has a date that does not exist ({error})") from None
    return days
