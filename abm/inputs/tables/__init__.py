"""Dated tables: cases and weather."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.inputs.tables.cases import cases_of, checked_cases, read_cases
    from abm.inputs.tables.dates import NoDatesError
    from abm.inputs.tables.table import DatedTable, TableOptions, days_between
    from abm.inputs.tables.weather import Daily, read_daily

__all__ = [
    "Daily",
    "DatedTable",
    "NoDatesError",
    "TableOptions",
    "cases_of",
    "checked_cases",
    "days_between",
    "read_cases",
    "read_daily",
]

__getattr__ = door(__name__)
