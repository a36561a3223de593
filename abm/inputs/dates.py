"""Dates as people write them: in one column or several, as days, weeks or months."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from abm.errors import listed
from abm.inputs.cells import simple

UNDATED = date(2000, 1, 1)
"""Where day 0 of a table that only numbers its days is put."""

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
_GAP, _TIME, _YEAR = r"(?: de |[-/. ,]+)", r"(?:[t ]+\d\d?:\d\d.*)?", r"(?P<year>(?:1[89]|2[01])\d\d)"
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

Parts = dict[str, str]


class Dates(NamedTuple):
    """Each row's date, the columns that gave them, and how they were read."""

    days: list[date]
    columns: list[str]
    reading: str


def parts_of(cell: str) -> Parts | None:
    """Return the parts of a date, a week or a month, if a cell spells one."""
    lower = cell.lower()
    match = next(filter(None, (spelling.fullmatch(lower) for spelling in _SPELLINGS)), None)
    return {name: text for name, text in match.groupdict().items() if text} if match else None


def is_month(cell: str) -> bool:
    """Say whether a cell is the name of a month."""
    return re.fullmatch(_NAMED, cell.lower()) is not None


def week_start(year: int, week: int, *, iso: bool) -> date:
    """Return the Monday of an ISO week, or the Sunday of an epidemiological one. Week 1 holds 4 January."""

    def first(year: int) -> date:
        fourth = date(year, 1, 4)
        return fourth - timedelta((fourth.weekday() + (not iso)) % 7)

    if not first(year) <= (start := first(year) + timedelta(weeks=week - 1)) < first(year + 1):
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
        return Dates(_each(rows, lines, lambda p: UNDATED + timedelta(int(p["number"]))), used, "day numbers")
    if any("first" in parts for parts in rows):
        order = order or _order(rows)
        reading.append(order.replace("-", " "))
        first, second = ("day", "month") if order == "day-first" else ("month", "day")
        rows = [
            parts | {first: parts["first"], second: parts["second"]} if "first" in parts else parts for parts in rows
        ]
    if any("part" in parts for parts in rows):
        are_weeks = used[0] in named["week"] or any(int(parts.get("part", 0)) > 12 for parts in rows)
        rows = [
            parts | {"week" if are_weeks else "month": parts["part"]} if "part" in parts else parts for parts in rows
        ]
    if any("year" not in parts for parts in rows):
        used += named["year"][:1]
        years = list(map(_whole, columns[named["year"][0]])) if named["year"] else _years(rows, title, year)
        rows = [{"year": text} | parts for text, parts in zip(years, rows, strict=True)]
    if not any("week" in parts for parts in rows):
        reading += ["months"] * all("day" not in parts and "ordinal" not in parts for parts in rows)
        return Dates(_each(rows, lines, _day), used, ", ".join(reading))
    faults = []
    for iso in (True,) if "iso" in rows[0] else (False, True):
        try:
            days = _each(rows, lines, lambda p, iso=iso: week_start(int(p["year"]), int(p["week"]), iso=iso))  # type: ignore[misc]
            return Dates(days, used, "ISO weeks, from Monday" if iso else "epidemiological weeks, from Sunday")
        except ValueError as fault:
            faults.append(fault)
    raise faults[0]


def _whole_dates(
    columns: Mapping[str, Sequence[str]], named: dict[str, list[str]]
) -> tuple[list[str], list[Parts]] | None:
    """Return the first column that holds dates by itself; days come before weeks and months."""
    found = {}
    for name, cells in columns.items():
        read: Callable[[str], Parts | None] = parts_of
        if all(re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", cell) for cell in cells):
            read = lambda cell: {"year": cell[:4], "month": cell[4:6], "day": cell[6:]}  # noqa: E731
        elif name in named["week"] + named["month"] and all(re.fullmatch(r"(19|20)\d{4}", cell) for cell in cells):
            read = lambda cell: {"year": cell[:4], "part": cell[4:]}  # noqa: E731
        elif name in named["date"] and all(re.fullmatch(r"[1-6]\d{4}([.,]\d+)?", cell) for cell in cells):
            read = lambda cell: parts_of(str(date(1899, 12, 30) + timedelta(int(cell[:5]))))  # noqa: E731
        if any(map(read, cells[:3])):
            found[name] = [read(cell) or {} for cell in cells]
    best = min(found, key=lambda name: not found[name][0].keys() & {"day", "first"}, default=None)
    return None if best is None else ([best], found[best])


def _split_dates(columns: Mapping[str, Sequence[str]], named: dict[str, list[str]]) -> tuple[list[str], list[Parts]]:
    columns = {**columns, **{name: list(map(_whole, columns[name])) for names in named.values() for name in names}}

    def holds(name: str) -> bool:
        return all(cell.isdecimal() or is_month(cell) for cell in columns[name])

    first = {part: next(filter(holds, names), "") for part, names in named.items()}
    first["number"] = first["day"]
    for parts in (
        ("year", "month", "day"),
        ("year", "ordinal"),
        ("year", "week"),
        ("year", "month"),
        ("week",),
        ("month",),
        ("number",),
    ):
        if len({first[part] for part in parts} - {""}) == len(parts):
            used = [first[part] for part in parts]
            return used, [
                dict(zip(parts, cells, strict=True)) for cells in zip(*map(columns.__getitem__, used), strict=True)
            ]
    raise ValueError(
        f"none of its columns ({listed(columns, 12)}) holds dates. They can be like 2020-03-31, 31/03/2020 or "
        "2020-W14; split over year, month and day, or year and week; or numbers in a column called day"
    )


def _whole(cell: str) -> str:
    """Spell a year, month, week or day in plain digits, as it was before a spreadsheet gave it a number format."""
    if re.fullmatch(r"[12][., ]\d{3}", cell):
        return cell[0] + cell[2:]
    number = float(cell.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d+)?([eE][-+]?\d\d?)?", cell) else 0.5
    return str(int(number)) if number.is_integer() else cell


def _order(rows: list[Parts]) -> str:
    for part, order in (("first", "day-first"), ("second", "month-first")):
        if any(int(parts.get(part, 0)) > 12 for parts in rows):
            return order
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
    years, last = [year or int(in_title.pop())], 52 if "week" in rows[0] else 12
    for before, after in pairwise(numbers):
        years.append(years[-1] + (before >= last and after == 1) - (after >= last and before == 1))
    return [str(each + years[0] - min(years)) for each in years]


def _month(parts: Parts) -> int:
    text = parts.get("name") or parts["month"]
    return _MONTH.get(text[:3].lower()) or int(text)


def _day(parts: Parts) -> date:
    year = int(parts["year"])
    if "ordinal" in parts:
        return date(year, 1, 1) + timedelta(int(parts["ordinal"]) - 1)
    return date(year if year > 99 else year + (2000 if year < 69 else 1900), _month(parts), int(parts.get("day", 1)))


def _each(rows: list[Parts], lines: Sequence[int], read: Callable[[Parts], date]) -> list[date]:
    days = []
    for line, parts in zip(lines, rows, strict=True):
        try:
            days.append(read(parts))
        except (ValueError, KeyError, OverflowError) as error:
            raise ValueError(f"line {line} has a date that does not exist ({error})") from None
    return days
