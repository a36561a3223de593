"""The unit of a column of temperatures."""

import re

import pandas as pd

from abm.errors import InputError
from abm.inputs.tables.table import Table

_ZERO_CELSIUS = 273.15
_DEGREES = r"(?:[°º]|\bdeg(?:rees?)?)[ _]?"
# How a heading names each unit, and how a title does, where a lone letter means nothing.
_IN_A_HEADING = {
    "celsius": re.compile(r"(?:^|[ _(\[.])c(?:$|[ _)\]])|(?-i:[a-z]C$)|tm?e?mpc$", re.I),
    "fahrenheit": re.compile(r"(?:^|[ _(\[.])f(?:$|[ _)\]])|(?-i:[a-z]F$)|te?mpf$", re.I),
    "kelvin": re.compile(r"(?:^|[ _(\[.])k(?:$|[ _)\]])|(?-i:[a-z]K$)", re.I),
}
_ANYWHERE = {
    "tenths": re.compile(r"tenths|0[.,]1 ?[°º]? ?C", re.I),
    "celsius": re.compile(rf"celsius|centigrade|℃|{_DEGREES}C\b", re.I),
    "fahrenheit": re.compile(rf"fah?renheit|℉|{_DEGREES}F\b", re.I),
    "kelvin": re.compile("kelvin", re.I),
}


def in_celsius(table: Table, column: pd.Series, unit: str | None) -> pd.Series:
    """Convert a column from the `unit`, or else from the one that the table shows."""
    name = str(column.name)
    if unit is None:
        unit = _stated_unit(table, name) or _evident_unit(table, column)
        if unit != "celsius":
            table.note(f"Took {name} to be in {'tenths of a degree' if unit == 'tenths' else unit.title()}.")
    celsius = {
        "celsius": column,
        "fahrenheit": ((column - 32) / 1.8).round(10),  # So that 77 is 25 to the last bit.
        "kelvin": column - _ZERO_CELSIUS,
        "tenths": column / 10,
    }[unit]
    absurd = column[((celsius < -60) | (celsius > 55)).to_numpy()]
    if len(absurd):
        raise InputError(
            f"it has {absurd.iloc[0]:g} in {name} on {str(absurd.index[0])[:10]}, which is no air temperature in "
            f'{unit.title()}. Set forcing.unit to "celsius", "fahrenheit", "kelvin" or "tenths" (of a degree Celsius), '
            "and leave missing values empty"
        )
    return celsius


def _stated_unit(table: Table, name: str) -> str | None:
    heading = table.heading(name)
    of_units = [other for other in table.names if re.search(r"\b(units?|unidades?|unidad)\b", other, re.I)]
    in_cells = " ".join(cell for other in of_units for cell in set(table.sample(other)))
    for text, patterns in (
        (heading, _ANYWHERE),
        (heading, _IN_A_HEADING),
        (in_cells, _ANYWHERE),
        (in_cells, _IN_A_HEADING),
        (table.title, _ANYWHERE),
    ):
        units = [unit for unit, pattern in patterns.items() if pattern.search(text)]
        if len(units) == 1 or units == ["tenths", "celsius"]:
            return units[0]
    return None


def _evident_unit(table: Table, column: pd.Series) -> str:
    known = column.dropna()
    if not (known.min() > 230 and 270 < known.median() < 320 and known.max() - known.min() < 60):
        return "celsius"
    if (known % 1 == 0).all():
        table.file.doubt(
            f'{column.name} could be in Kelvin or in tenths of a degree. Set forcing.unit to "kelvin" or "tenths".'
        )
    return "kelvin"
