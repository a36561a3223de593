"""Dated tables: cases, weather and catches of mosquitoes."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.inputs.tables.cases import cases_of, checked_cases, read_cases
    from abm.inputs.tables.counts import counts_of
    from abm.inputs.tables.faults import NoDatesError, NoSerotypesError
    from abm.inputs.tables.layout import Layout, layout_with_header, layout_without_header
    from abm.inputs.tables.options import TableOptions
    from abm.inputs.tables.overview import Overview, overview_of
    from abm.inputs.tables.rain import daily_rain_of, read_rain
    from abm.inputs.tables.rain_gauges import rain_columns
    from abm.inputs.tables.spellings import is_year, parts_of
    from abm.inputs.tables.table import MOST_ROWS, Table, attach_table, conditions_in
    from abm.inputs.tables.traps import catch_columns, catches_of, label_columns
    from abm.inputs.tables.weather import Daily, daily_of, read_daily
    from abm.inputs.tables.weather_rows import place_columns

__all__ = [
    "MOST_ROWS",
    "Daily",
    "Layout",
    "NoDatesError",
    "NoSerotypesError",
    "Overview",
    "Table",
    "TableOptions",
    "attach_table",
    "cases_of",
    "catch_columns",
    "catches_of",
    "checked_cases",
    "conditions_in",
    "counts_of",
    "daily_of",
    "daily_rain_of",
    "is_year",
    "label_columns",
    "layout_with_header",
    "layout_without_header",
    "overview_of",
    "parts_of",
    "place_columns",
    "rain_columns",
    "read_cases",
    "read_daily",
    "read_rain",
]

__getattr__ = door(__name__)
