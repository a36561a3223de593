"""The numbers in a town's tables."""

import numpy as np
from numpy.typing import NDArray

from abm.inputs.cells import numbers
from abm.inputs.towns.sheets import Sheet


def measures_in(sheet: Sheet, column: str) -> NDArray[np.float64]:
    """Return a column of coordinates or ages, with NaN where it is blank."""
    found = numbers(sheet[column], counts=False, has_codes=False)
    sheet.refuse(found.is_bad, f"has no number in {sheet.heading(column)}")
    return found.values


def counts_in(sheet: Sheet, column: str, most: int) -> NDArray[np.float64]:
    """Return a column of counts, which may have fractions, with NaN where it is blank."""
    heading = sheet.heading(column)
    found = numbers(sheet[column], counts=True, has_codes=False)
    sheet.refuse(found.is_bad, f"has no number in {heading}")
    sheet.refuse(found.values < 0, f"has a negative count in {heading}")
    sheet.refuse(found.values > most, f"has more in {heading} than the limit of {most:,}")
    sheet.notes.extend(f"In {heading}, we {note}." for note in found.notes)
    return found.values
