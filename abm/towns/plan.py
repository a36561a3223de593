"""All that decides a town, and what follows from that without building it."""

from typing import NamedTuple

from abm import inputs
from abm.inputs import Attachment

_HOUSEHOLD = 4


class Plan(NamedTuple):
    """The keys of these names under `space`, but for `seed`, which falls back on that of the scenario."""

    places: Attachment | None
    people: Attachment | None
    links: Attachment | None
    file: Attachment | None
    sheet: str | None
    zones: Attachment | None
    flows: Attachment | None
    hosts: int
    houses: int | None
    scale: float
    spacing: float
    commuters: float
    day_place_size: float
    commute: float
    districts: int
    flight_range: float
    daytime: float
    vectors_per_host: float
    seed: int

    @property
    def population(self) -> int:
        """The number of people."""
        if self.people:
            return len(inputs.read_people(self.people, self.places).homes)
        if self.zones:
            return round(self.scale * inputs.read_zones(self.zones).people.sum())
        if self.file:
            return round(self.scale * inputs.read_people_map(self.file, self.sheet).people.sum())
        return self.hosts

    @property
    def house_count(self) -> int:
        """The number of houses of a town that is generated."""
        return self.houses or max(1, round(self.population / _HOUSEHOLD))
