"""A town's files: its places, people and links, or the zones, flows or raster from which it is generated."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.inputs.towns.flows import Flows, read_flows
    from abm.inputs.towns.forms import FORMS, MOST_PEOPLE
    from abm.inputs.towns.links import Links, read_links
    from abm.inputs.towns.people import People, read_people
    from abm.inputs.towns.people_maps import read_people_map
    from abm.inputs.towns.places import Places, read_places
    from abm.inputs.towns.recognition import town_table_in
    from abm.inputs.towns.zones import Zones, read_zones

__all__ = [
    "FORMS",
    "MOST_PEOPLE",
    "Flows",
    "Links",
    "People",
    "Places",
    "Zones",
    "read_flows",
    "read_links",
    "read_people",
    "read_people_map",
    "read_places",
    "read_zones",
    "town_table_in",
]

__getattr__ = door(__name__)
