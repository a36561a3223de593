"""The numbers in a town's tables."""

from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from abm.inputs.cells import DASHES, Cells, distinct, is_empty, matches, numbers, only
from abm.inputs.towns.sheets import Sheet

_MAY_BE_THOUSANDS = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"


def measures_in(sheet: Sheet, column: str, *, may_be_thousands: bool = False) -> NDArray[np.float64]:
    """Return a column of coordinates or ages, with NaN where it is blank."""
    if may_be_thousands and sheet.body.separator != ",":
        _doubt_marks(sheet, column, "." if sheet.body.separator == ";" else ",")
    with suppress(pa.ArrowInvalid):  # Plain numbers need none of the patterns, which take far longer.
        values = pc.if_else(is_empty(sheet[column]), "nan", sheet[column]).cast(pa.float64()).to_numpy()
        if not np.isinf(values).any():
            return values
    if may_be_thousands and sheet.body.separator == ",":
        _doubt_marks(sheet, column, ",")
    found = numbers(sheet[column], counts=False, has_codes=False)
    sheet.refuse(found.is_bad, f"has no number in {sheet.heading(column)}")
    return found.values


def counts_in(sheet: Sheet, column: str, most: int) -> NDArray[np.float64]:
    """Return a column of counts, which may have fractions, with NaN where it is blank."""
    heading = sheet.heading(column)
    _doubt_marks(sheet, column, "," if sheet.body.separator == ";" else ".")
    found = numbers(sheet[column], counts=True, has_codes=False)
    sheet.refuse(found.is_bad, f"has no number in {heading}")
    sheet.refuse(found.values < 0, f"has a negative count in {heading}")
    sheet.refuse(found.values > most, f"has more in {heading} than the limit of {most:,}")
    sheet.notes.extend(f"In {heading}, we {note}." for note in found.notes)
    if matches(distinct(sheet[column])[0], f"^[{''.join(sorted(DASHES))}]$").any():
        sheet.notes.append(f"In {heading}, we took a dash as 0.")
    return found.values


def _doubt_marks(sheet: Sheet, column: str, mark: str) -> None:
    """Refuse 1.234 where nothing in its column shows what the mark is, and the separator speaks against our reading."""
    cells = sheet[column]
    marked = _with_mark(cells, ".,")
    if not len(_with_mark(marked, mark)) or not matches(marked, _MAY_BE_THOUSANDS).all():
        return
    place = int(matches(cells, f"[{mark}]").argmax())
    cell = cells[place].as_py()
    sheet.file.doubt(
        f"{sheet.body.row(place)} has {cell} in {sheet.heading(column)}, which could be {cell.replace(',', '.')} or "
        f"{cell.replace(mark, '')}. Save it without marks for thousands, or with other than three decimals."
    )


def _with_mark(cells: Cells, marks: str) -> Cells:
    return only(cells, matches(cells, rf"\d[{marks}]\d"))
