"""From a user's file to arrays: text, tables, networks and rasters."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.inputs.attachment import MOST_BYTES_OF_A_SPACE, MOST_BYTES_OF_A_TABLE, Attachment
    from abm.inputs.cells import read_cells, simple
    from abm.inputs.networks import HOST, UNSTATED, VECTOR, Network, attach_graph, is_network, read_network
    from abm.inputs.rasters import HostMap, attach_array, is_raster, read_host_map
    from abm.inputs.tables import (
        Daily,
        DatedTable,
        NoDatesError,
        TableOptions,
        cases_of,
        checked_cases,
        days_between,
        read_cases,
        read_daily,
    )
    from abm.inputs.text import MEGABYTE, parse_value, read_text

__all__ = [
    "HOST",
    "MEGABYTE",
    "MOST_BYTES_OF_A_SPACE",
    "MOST_BYTES_OF_A_TABLE",
    "UNSTATED",
    "VECTOR",
    "Attachment",
    "Daily",
    "DatedTable",
    "HostMap",
    "Network",
    "NoDatesError",
    "TableOptions",
    "attach_array",
    "attach_graph",
    "cases_of",
    "checked_cases",
    "days_between",
    "is_network",
    "is_raster",
    "parse_value",
    "read_cases",
    "read_cells",
    "read_daily",
    "read_host_map",
    "read_network",
    "read_text",
    "simple",
]

__getattr__ = door(__name__)
