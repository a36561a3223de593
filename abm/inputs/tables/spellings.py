"""The ways in which one cell spells a day, a week, a month, or the time from one day to another."""

import re

from abm.inputs.cells import simple

Parts = dict[str, int]
"""A date's parts by name, such as `year`. Some are not yet settled.

`first` and `second` are a day and a month in some order, `part` is a week or a month, and `short` is a day or the
end of a year. `iso` is 1 for a week that is spelled as ISO spells them.
"""

_MONTHS = (
    "january janeiro enero janvier januari januar",
    "february fevereiro febrero fevrier februari februar",
    "march marco marzo mars maret marz",
    "april abril avril",
    "may maio mayo mei",
    "june junho junio juin juni",
    "july julho julio juillet juli",
    "august agosto aout agustus agt",
    "september setembro septiembre setiembre septembre",
    "october outubro octubre octobre oktober",
    "november novembro noviembre novembre",
    "december dezembro diciembre decembre desember dezember",
)
# Every name and every abbreviation of three letters or more.
_MONTH = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_GAP = r"(?: del? |[-/. ,_]+)"
_TIME = r"(?:[t ,]+\d\d?:\d\d.*)?"
_YEAR = r"(?P<year>(?:1[89]|2[01])\d\d)"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_WEEK_WORD = r"(?:semana|semaine|sem|se|(?:epi|iso|mmwr)[ _-]?week|week|wk|ew|w|minggu|tu[aầ]n)[ ._-]*"
_SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<year>\d{{4}})[-/.](?P<month>\d\d?)[-/.]{_DAY}{_TIME}",
        rf"(?P<first>\d\d?)[-/.](?P<second>\d\d?)[-/.](?P<year>\d{{4}}|\d\d){_TIME}",
        rf"{_WEEKDAY}{_DAY}{_GAP}?{_NAME}(?:{_GAP}?(?P<year>\d{{4}}|\d\d))?{_TIME}",
        rf"{_WEEKDAY}{_NAME}[ -]{_DAY},?[ -]{_YEAR}{_TIME}",
        rf"{_NAME}(?:{_GAP}?{_YEAR}|{_GAP}(?P<short>\d\d?))?",
        rf"{_YEAR}{_GAP}?{_NAME}(?:{_GAP}{_DAY})?",
        rf"{_YEAR}-?(?P<iso>w)(?P<week>\d\d?)",
        rf"{_YEAR}[-/ _]*{_WEEK_WORD}(?P<week>\d\d?)",
        rf"{_WEEK_WORD}(?P<week>\d\d?)(?:{_GAP}{_YEAR})?",
        rf"{_YEAR}[-/](?P<part>\d\d?)",
        rf"(?P<part>\d\d?)[-/]{_YEAR}",
        rf"{_YEAR}m(?P<month>\d\d?)",
        rf"{_YEAR}[- ]?q(?P<quarter>[1-4])",
        rf"q(?P<quarter>[1-4])(?:{_GAP}{_YEAR})?",
        rf"(?:{_YEAR} ?[年년] ?)?(?P<month>\d\d?) ?[月월](?: ?{_DAY} ?[日일])?{_TIME}",
        rf"(?:{_YEAR} ?[年년] ?)?第?(?P<week>\d\d?) ?[周週주]",
    )
]
_UNTIL = re.compile(r" (?:-|to|a|al|até|hasta) | ?[/–—_~] ?|--")
_LONGEST = 70


def parts_of(cell: str) -> Parts | None:
    """Return the parts of a date, a week or a month, if a cell spells one."""
    if len(cell) > _LONGEST:
        return None
    lower = cell.lower()
    for spelling in _SPELLINGS:
        if match := spelling.fullmatch(lower):
            found = {name: text for name, text in match.groupdict().items() if text}
            if "name" in found:
                month = _MONTH.get(simple(found.pop("name")))
                if month is None:
                    continue
                found["month"] = str(month)
            return {name: 1 if name == "iso" else int(text) for name, text in found.items()}
    return None


def interval_of(cell: str) -> tuple[Parts, Parts] | None:
    """Return the first and the last day, if a cell spells both."""
    for until in _UNTIL.finditer(cell[:_LONGEST]):
        start = parts_of(cell[: until.start()])
        end = start and parts_of(cell[until.end() :])
        if start and end and all(is_a_day(parts) and "year" in parts for parts in (start, end)):
            return start, end
    return None


def is_a_day(parts: Parts) -> bool:
    """Say whether parts name one day, and not a longer time."""
    return "day" in parts or "first" in parts


def is_date(cell: str) -> bool:
    """Say whether a cell spells a time in any of these ways."""
    return bool(parts_of(cell) or interval_of(cell))


def is_year(cell: str) -> bool:
    """Say whether a cell may be a year."""
    return re.fullmatch(rf"{_YEAR}(\.0+)?", cell) is not None
