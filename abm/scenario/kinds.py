"""The geography of each kind of space."""

from typing import Any

from abm.scenario.geography import Geography, GraphGeography, LatticeGeography, MixedGeography, RasterGeography
from abm.scenario.town_geography import TownGeography

GEOGRAPHIES: dict[str, type[Geography]] = {
    kind.name: kind for kind in (LatticeGeography, MixedGeography, GraphGeography, RasterGeography, TownGeography)
}


def geography_of(values: Any) -> Geography:
    """Return the geography of a scenario, or of its values by dotted key."""
    return GEOGRAPHIES[values["space.kind"]](values)
