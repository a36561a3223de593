"""What the keys of a town come to."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from abm import inputs, towns
from abm.scenario.geography import Geography

if TYPE_CHECKING:
    from abm.towns import Plan, Town

TOWN_FILES = ("space.places", "space.people", "space.links", "space.zones", "space.flows")
# The defaults of the keys whose use depends on what a table holds.
COMMUTERS = 0.6
VECTORS_PER_HOST = 2.0


class TownGeography(Geography):
    """Houses and day places, where people are bitten. To check a scenario needs its tables, but not its town."""

    name = "town"
    has_neighbours = False
    has_places = True
    has_centre = True

    @property
    def plan(self) -> "Plan":
        """All that decides the town."""
        keys = {name: self._values[f"space.{name}"] for name in towns.Plan._fields}
        if keys["seed"] is None:
            keys["seed"] = self._values["seed"]
        return towns.Plan(**keys)

    @property
    def town(self) -> "Town":
        return towns.town_of(self.plan)

    @property
    def sites(self) -> int:
        return self.town.sites

    @property
    def nodes(self) -> int:
        return self.town.places

    @property
    def expected_hosts(self) -> float:
        return self.plan.population

    @property
    def mean_contacts(self) -> float:
        """Those of the mixed space that it would be, were it one place."""
        return self._values["vector.bites"] * self.sites / self.expected_hosts

    def content_of(self, key: str) -> Any:
        plan = self.plan
        readers = {
            "space.places": lambda: inputs.read_places(plan.places),
            "space.people": lambda: inputs.read_people(plan.people, plan.places),
            "space.links": lambda: inputs.read_links(plan.links, plan.places),
            "space.zones": lambda: inputs.read_zones(plan.zones),
            "space.flows": lambda: inputs.read_flows(plan.flows, plan.zones),
            "space.file": lambda: inputs.read_people_map(plan.file, plan.sheet),
        }
        return readers[key]()

    def faults(self) -> Iterator[str]:
        if not self._has_vectors:
            yield 'transmission.route is "direct", but in a town the virus passes only by bites.'
        if faults := list(self._in_the_choice_of_files()):
            yield from faults
            return
        for key in ("space.file", *TOWN_FILES):
            if self._values[key]:
                self.content_of(key)  # It refuses a bad file.
        yield from self._overruled_by_tables()
        yield from self._in_numbers()

    def _in_the_choice_of_files(self) -> Iterator[str]:
        plan = self.plan
        sources = [key for key in ("space.places", "space.file", "space.zones") if self._values[key]]
        if len(sources) > 1:
            yield f"{' and '.join(sources)} are each a whole town, so give only one of them."
        for key, needed in (("places", "people"), ("people", "places"), ("links", "places"), ("flows", "zones")):
            if getattr(plan, key) and not getattr(plan, needed):
                yield f"space.{key} is given, so the town needs space.{needed} too."
        if plan.scale != 1 and not (plan.file or plan.zones):
            yield "space.scale is set, but it multiplies only the people of space.file or space.zones."
        if plan.sheet and not plan.file:
            yield "space.sheet is set, but in a town it names only the raster in a zip. Name a sheet after its table."

    def _overruled_by_tables(self) -> Iterator[str]:
        plan = self.plan
        if plan.places:
            places = self.content_of("space.places")
            if plan.vectors_per_host != VECTORS_PER_HOST and not np.isnan(places.vectors).any():
                yield f"space.vectors_per_host is set, but {plan.places} states the vectors of every place."
            if plan.districts != 1 and places.districts is not None:
                yield f"space.districts is set, but {plan.places} states the districts."
        if plan.flows and plan.commuters != COMMUTERS and self.content_of("space.flows").has_inner_flows:
            yield f"space.commuters is set, but {plan.flows} states who commutes, within the zones too."

    def _in_numbers(self) -> Iterator[str]:
        plan = self.plan
        people = plan.population
        if not 0 < people <= inputs.MOST_PEOPLE:
            yield f"The town has {people:,} people, but must have from 1 to {inputs.MOST_PEOPLE:,}."
        elif plan.houses and plan.houses > people:
            yield f"space.houses is {plan.houses:,}, but the town has only {people:,} people to live in them."
        elif self._values["seeding.count"] > people:
            yield f"seeding.count is {self._values['seeding.count']:,}, but the town has only {people:,} people."
