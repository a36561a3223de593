"""The codes in which lists of people write an age: its unit, and that it is unknown."""

import re

import pandas as pd

from abm.errors import InputError, listed
from abm.inputs.ages.columns import AgeColumns
from abm.inputs.ages.labels import Label, Shape, label_of, says_unknown
from abm.inputs.cells import words_of
from abm.inputs.tables import Table

_OLDEST_PATIENT = 120
_UNKNOWN = 99
_SINAN = re.compile(r"([1-4AMD])(\d{3})(?:\.0)?")
_UNITS_OF_SINAN = {"2": "days", "D": "days", "3": "months", "M": "months", "4": "years", "A": "years"}
_COLUMN_OF_UNITS = re.compile(
    r"(age|edad|idade|umur) (units?|type|tipo|unidade?|medida)|(units?|type|tipo|tp|unidade?|medida|satuan)"
    r"( of| de)? (age|edad|idade|umur)|uni med|unidad (de )?medida( de edad)?"
)


def _is_coded(cells: list[str]) -> bool:
    """Say whether ages are written as Brazil's SINAN does: 4025 is 25 years, 3006 six months and 2010 ten days."""
    return 2 * sum(re.fullmatch(r"[4A][01]\d\d(\.0)?", cell) is not None for cell in cells) > len(cells)


def spelled_ages(table: Table, ages: AgeColumns) -> list[str]:
    """Return each row's age as a label, with the unit that its code or another column gives."""
    cells = ages.cells(table)
    if _is_coded(table.sample(ages.name)):
        table.note(f"Took {ages.name} as coded by SINAN, where 4025 is 25 years and 3006 is 6 months.")
        spelled = {cell: _decoded(cell) for cell in set(cells)}
        return [spelled[cell] for cell in cells]
    name = next((name for name in table.names if _COLUMN_OF_UNITS.fullmatch(words_of(name))), None)
    if name is None:
        return cells
    units = table.cells(name).to_pylist()
    if table.is_numeric(name) or not any(label_of(f"1 {unit}") for unit in table.sample(name)):
        raise InputError(f"{name} gives their unit as {listed(sorted(set(units)))}. Write years, months or days")
    table.note(f"Took the unit of {ages.name} from {name}.")
    return [cell if says_unknown(cell) else f"{cell} {unit or '?'}" for cell, unit in zip(cells, units, strict=True)]


def without_codes_for_unknown(labels: dict[str, Label], cases: pd.Series) -> dict[str, Label]:
    """Leave out the ages that nobody has, and 99 if it has more `cases` than all the others from 90."""
    years = {cell: label.low for cell, label in labels.items() if label.shape is Shape.SINGLE}
    at_99 = sum(cases[cell] for cell, age in years.items() if age == _UNKNOWN)
    around = sum(cases[cell] for cell, age in years.items() if 90 <= age != _UNKNOWN and age <= _OLDEST_PATIENT)
    codes = [cell for cell, age in years.items() if age > _OLDEST_PATIENT or (age == _UNKNOWN and at_99 > around + 1)]
    return {cell: label for cell, label in labels.items() if cell not in codes}


def _decoded(cell: str) -> str:
    found = _SINAN.fullmatch(cell)
    if found is None:
        return cell if says_unknown(cell) else f"{cell}?"
    return "0 days" if found[1] == "1" else f"{int(found[2])} {_UNITS_OF_SINAN[found[1]]}"  # 1 is for hours.
