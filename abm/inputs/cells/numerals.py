"""From cells to numbers, with decimal commas, marks for thousands, and the usual ways to say "missing"."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from abm.errors import listed
from abm.inputs.cells.grid import Cells, Mask, as_mask, distinct, matches, text_cells

_MINUS = "\N{MINUS SIGN}"
_SPACE = "[ '’\u202f\u2009]"
_SPACED = rf"[-+{_MINUS}]?\d{{1,3}}({_SPACE}\d{{3}})+([.,]\d+)?"
_DOTTED_DATE = r"\d\d?\.\d\d?\.(\d\d){1,2}$|\d{4}\.\d\d?\.\d\d?$"
NUMBER = re.compile(rf"(?!{_DOTTED_DATE})[-+{_MINUS}]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?|{_SPACED}", re.ASCII)
DASHES = {"-", "–", "—"}
BLANKS = {"", "na", "n/a", "nan", "null", "none", "nd", "#n/a", ".", "..", "...", "?", "<na>", "nat"}
_PLAIN = r"^-?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$"
_MISSING_CODES = (-99, -99.9, -999, -999.9, -9999, -9999.9, -99999)
_HIGH_CODES = (999.9, 9999, 9999.9, 99999)  # These mean missing only in weather, since a count can be that high.


class Numbers(NamedTuple):
    """A column's numbers, with NaN where there is none; which cells are neither a number nor blank; and notes."""

    values: NDArray[np.float64]
    is_bad: Mask
    notes: list[str]


def is_number(cell: str) -> bool:
    """Say whether a cell spells a number."""
    return NUMBER.fullmatch(cell) is not None


def is_blank(cell: str) -> bool:
    """Say whether a cell is empty, or says that its value is missing."""
    return cell.lower() in BLANKS


def is_numeric(cells: list[str]) -> bool:
    """Say whether most of the cells that hold anything hold numbers."""
    filled = [cell for cell in cells if not is_blank(cell) and cell not in DASHES]
    if not filled:
        return not DASHES.isdisjoint(cells)
    return sum(map(is_number, filled)) > len(filled) / 2


def are_blank(cells: Cells) -> Mask:
    """Say of each cell of a column whether it is blank."""
    return as_mask(pc.is_in(pc.ascii_lower(cells), text_cells(list(BLANKS))))


def numbers(cells: Cells, *, counts: bool, may_be_high: bool = False, has_codes: bool = True) -> Numbers:
    """Read a column. Among `counts`, a dash is 0. There, and where values `may_be_high`, 9999 is a number.

    Unless it `has_codes` for missing values, -99 and the like are numbers too.
    """
    texts, places = distinct(cells)
    is_dash = as_mask(pc.is_in(texts, text_cells(list(DASHES))))
    is_missing = are_blank(texts) | is_dash
    plain, notes = _in_plain_digits(texts, counts)
    is_valid = pc.match_substring_regex(plain, _PLAIN, ignore_case=True)
    values = pc.if_else(is_valid, plain, "nan").cast(pa.float64()).to_numpy()
    is_bad = ~np.isfinite(values) & ~is_missing
    is_code = has_codes & np.isin(values, _MISSING_CODES if counts or may_be_high else _MISSING_CODES + _HIGH_CODES)
    if is_code.any():
        notes.append(f"took {listed(f'{code:g}' for code in np.unique(values[is_code]))} to mean missing")
    values = np.where(is_code | is_bad, np.nan, values)
    if counts:
        values[is_dash] = 0
    return Numbers(values[places], is_bad[places], notes)


def _in_plain_digits(texts: Cells, counts: bool) -> tuple[Cells, list[str]]:
    """Spell numbers as Python does, and return notes. What is no number stays none."""
    if matches(texts, r"[^\d.,-]").any():
        is_spaced = pc.match_substring_regex(texts, f"^(?:{_SPACED})$")
        texts = pc.if_else(is_spaced, pc.replace_substring_regex(texts, _SPACE, ""), texts)
        texts = pc.replace_substring(pc.utf8_ltrim(texts, "+"), _MINUS, "-")
    mark, notes = _thousands_mark(texts, counts)
    if mark:
        # India groups the higher digits in twos.
        grouped = rf"^-?\d{{1,3}}([{mark}]\d\d\d?)*[{mark}]\d{{3}}([^\d{mark}]\d+)?$"
        is_grouped = pc.match_substring_regex(texts, grouped)
        texts = pc.if_else(is_grouped, pc.replace_substring(texts, mark, ""), pc.replace_substring(texts, mark, "?"))
    return pc.replace_substring(texts, ",", "."), notes


def _thousands_mark(texts: Cells, counts: bool) -> tuple[str, list[str]]:
    """Return the point or comma between a column's thousands, if it has one, and notes."""
    marked = texts.filter(pc.match_substring_regex(texts, r"^-?\d*[.,][\d.,]*$"))
    marked = marked.filter(pc.match_substring_regex(marked, r"\d"))
    twice = marked.filter(pc.match_substring_regex(marked, r"^-?\d{1,3}([.,]\d\d)*[.,]\d{3}([.,]\d+)+$|\d,\d\d,\d{3}$"))
    if len(twice):
        return re.findall("[.,]", twice[0].as_py())[0], []
    if counts and len(marked) and matches(marked, r"^[1-9]\d{0,2}[.,]\d{3}$").all():
        example = marked[0].as_py()
        return example[-4], [f"read {example} as {re.sub('[.,]', '', example)}, since counts are whole"]
    return "", []
