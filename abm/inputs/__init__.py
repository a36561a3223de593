"""From a user's file to arrays: text, tables, networks, rasters and towns."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.inputs.ages import (
        AgeTable,
        Pyramid,
        age_table_in,
        case_ages,
        pyramid_of,
        read_pyramid,
        read_serosurvey,
        serosurvey_of,
    )
    from abm.inputs.archives import sheet_inside, unpacked
    from abm.inputs.attachment import MOST_BYTES_OF_A_SPACE, MOST_BYTES_OF_A_TABLE, Attachment
    from abm.inputs.cells import read_cells
    from abm.inputs.networks import (
        HOST,
        UNSTATED,
        VECTOR,
        Network,
        attach_edges,
        attach_graph,
        attach_matrix,
        is_network,
        mutual_edges,
        read_network,
    )
    from abm.inputs.rasters import HostMap, attach_array, is_raster, read_host_map
    from abm.inputs.tables import (
        Daily,
        NoDatesError,
        Overview,
        Table,
        TableOptions,
        cases_of,
        checked_cases,
        daily_of,
        daily_rain_of,
        overview_of,
        read_cases,
        read_daily,
        read_rain,
    )
    from abm.inputs.text import FORMULA, MEGABYTE, parse_value, read_text
    from abm.inputs.towns import (
        MOST_PEOPLE,
        Flows,
        Links,
        People,
        PeopleMap,
        Places,
        Zones,
        read_flows,
        read_links,
        read_people,
        read_people_map,
        read_places,
        read_zones,
        town_table_in,
    )

__all__ = [
    "FORMULA",
    "HOST",
    "MEGABYTE",
    "MOST_BYTES_OF_A_SPACE",
    "MOST_BYTES_OF_A_TABLE",
    "MOST_PEOPLE",
    "UNSTATED",
    "VECTOR",
    "AgeTable",
    "Attachment",
    "Daily",
    "Flows",
    "HostMap",
    "Links",
    "Network",
    "NoDatesError",
    "Overview",
    "People",
    "PeopleMap",
    "Places",
    "Pyramid",
    "Table",
    "TableOptions",
    "Zones",
    "age_table_in",
    "attach_array",
    "attach_edges",
    "attach_graph",
    "attach_matrix",
    "case_ages",
    "cases_of",
    "checked_cases",
    "daily_of",
    "daily_rain_of",
    "is_network",
    "is_raster",
    "mutual_edges",
    "overview_of",
    "parse_value",
    "pyramid_of",
    "read_cases",
    "read_cells",
    "read_daily",
    "read_flows",
    "read_host_map",
    "read_links",
    "read_network",
    "read_people",
    "read_people_map",
    "read_places",
    "read_pyramid",
    "read_rain",
    "read_serosurvey",
    "read_text",
    "read_zones",
    "serosurvey_of",
    "sheet_inside",
    "town_table_in",
    "unpacked",
]

__getattr__ = door(__name__)
