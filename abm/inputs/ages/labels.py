"""The ways in which one cell spells an age, or a band of ages."""

import math
import re
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple
from unicodedata import combining, normalize

from abm.inputs.cells import DASHES, TOTAL, is_blank, simple
from abm.inputs.tables import parts_of

OLDEST = 150
UNITS = {
    1.0: "years?|yrs?|yo|y|anos?|ans?|a|tahun|thn?",
    1 / 12: "months?|mths?|mos?|m|mes(?:es)?|bulan|bln",
    7 / 365.25: "weeks?|wks?|semanas?|minggu",
    1 / 365.25: "days?|d|dias?|hari",
}


class Shape(Enum):
    """What a label says of its ends."""

    SINGLE = auto()  # 5
    RANGE = auto()  # 5-9, where the other labels must show whether 9 is in it.
    EXACT = auto()  # <5, 80+ or [5, 10)
    OVER = auto()  # >60, which may start at 60 or at 61.


class Label(NamedTuple):
    """The ages that a label names, and the unit of the last of them, all in years."""

    shape: Shape
    low: float
    high: float
    unit: float = 1.0


def _age(name: str) -> str:
    return rf"(?P<{name}>\d{{1,4}}(?:[.,]\d+)?) ?(?P<{name}_unit>{'|'.join(UNITS.values())})?"


_LOW, _HIGH = _age("low"), _age("high")
_TO = r" ?(?:-+|to|a|ate|al|hasta|s/?d|sampai|hingga|~) ?"
_UNDER = r"(?:<|under|below|less than|younger than|lt|u|menor(?:es)?(?: de| que| a)?|menos de|kurang dari|di ?bawah) ?"
_OR_MORE = (
    r" ?(?:\+|plus|(?:and|or|&) (?:over|above|older|more|up)|[yoe] ?(?:mas|mais|\+)|ou (?:mais|\+)|a mas|ke ?atas"
    rf"|en adelante|(?:atau )?lebih|over)(?: ?(?:{UNITS[1.0]}))?"
)
_SPELLINGS = [
    (Shape.SINGLE, _LOW),
    (Shape.RANGE, f"{_LOW}{_TO}{_HIGH}"),
    (Shape.RANGE, f"(?:<=|up to|ate|hasta) ?{_HIGH}"),
    (Shape.RANGE, f"{_HIGH} (?:and|or) (?:under|younger|less)"),
    (Shape.EXACT, f"(?:{_LOW}{_TO})?{_UNDER}{_HIGH}"),
    (Shape.EXACT, r"\[(?P<low>\d+(?:\.\d+)?) ?[,;-] ?(?:(?P<high>\d+(?:\.\d+)?)\)|inf[)\]])"),
    (Shape.EXACT, f"{_LOW}{_OR_MORE}"),
    (Shape.EXACT, f">= ?{_LOW}"),
    (Shape.OVER, f"(?:>|over|above|older than|mayor(?:es)? de|ma[i]?s de|maior de|acima de|lebih dari) ?{_LOW}"),
]
_PATTERNS = [(shape, re.compile(pattern, re.ASCII)) for shape, pattern in _SPELLINGS]
_PADDING = re.compile(r"^(?:(?:ages?d?|edad|idade|umur|usia|de|from) ?|y(?=\d))+| (?:old|of age|de edad|de idade)\b")
_UNKNOWN = re.compile(
    r"\b(?:unk\w*|missing|unspecified|unstated|not (?:stated|known|specified|reported|recorded)|ign\w*|desconoc\w*"
    r"|desconhec\w*|no (?:especif|declar|indic|inform)\w*|nao (?:inform|declar)\w*|sin (?:dato|inform|especif)\w*"
    r"|sem inform\w*|em branco|tidak (?:diketahui|terjawab)|^tt$|^s [di]$)"
)


@lru_cache(2**12)
def label_of(cell: str, unit: float = 1.0) -> Label | None:
    """Return what a cell says of age, or None. Its numbers are in the `unit` unless it names another."""
    text = f"{float(cell):g}" if re.fullmatch(r"\d(\.\d+)?[eE][-+]\d+", cell) else _plain(cell)
    for shape, pattern in _PATTERNS:
        if found := pattern.fullmatch(text):
            return _label(shape, found.groupdict(), unit)
    return None


def labels_behind_date(cell: str) -> list[Label]:
    """Return the bands that a spreadsheet may have turned into this date, as it turns 5-9 into 9-May."""
    parts = parts_of(cell) or {}
    pair = [parts[name] for name in ("first", "second", "month", "day", "short") if name in parts][:2]
    pairs = [sorted(pair)] if len(pair) == 2 else []
    if "year" in parts and pair and (len(pair) == 1 or 1 in pair):  # 10-14 may become 1 October 2014.
        pairs.append([max(pair), parts["year"] % 100])
    return [Label(Shape.RANGE, low, high) for low, high in pairs if low < high]


def says_unknown(cell: str) -> bool:
    """Say whether a cell stands for an age that is not known."""
    is_a_code = re.fullmatch(r"(-1|-9+|9{2,3}[89])(\.0)?", cell) is not None
    return is_a_code or is_blank(cell) or cell in DASHES or _UNKNOWN.search(simple(cell[:100])) is not None


def says_all(cell: str) -> bool:
    """Say whether a cell stands for all ages, sexes or places together."""
    words = simple(cell[:100])
    return bool(TOTAL.search(words) or re.match(r"(both|ambos|semua|keseluruhan)\b", words))


def _plain(cell: str) -> str:
    text = "".join(char for char in normalize("NFKD", cell[:60]) if not combining(char)).lower()
    text = re.sub("[\N{HYPHEN}-\N{HORIZONTAL BAR}\N{MINUS SIGN}]", "-", text)
    text = text.replace("≤", "<=").replace("≥", ">=")
    text = re.sub(r"(?<=\d)_(?=\d)", "-", text).replace("_", " ")
    # An apostrophe or ="..." keeps a spreadsheet from making a date, and a star points to a footnote.
    text = " ".join(text.lstrip("=").strip("'\"*").split())
    return _PADDING.sub("", text).removesuffix(".")


def _label(shape: Shape, found: dict[str, str | None], unit: float) -> Label | None:
    high_unit = _unit(found.get("high_unit")) or _unit(found.get("low_unit")) or unit
    low_unit = _unit(found.get("low_unit")) or high_unit
    low = float((found.get("low") or "0").replace(",", ".")) * low_unit
    if digits := found.get("high"):
        high = float(digits.replace(",", ".")) * high_unit
    else:
        high = low if shape is Shape.SINGLE else math.inf
    if low > min(high, OLDEST):
        return None
    return Label(shape, low, high if high < OLDEST else math.inf, high_unit)


def _unit(word: str | None) -> float | None:
    return next((years for years, pattern in UNITS.items() if word and re.fullmatch(pattern, word)), None)
