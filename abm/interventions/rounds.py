"""What all built-in interventions share: their name, their days, their region and their coverage."""

from collections.abc import Iterable
from typing import Any, Generic, TypeVar

import numpy as np

from abm.interventions.today import Today
from abm.interventions.view import in_blocks
from abm.scenario import Planned, Scenario, geography_of, has_places, shown
from abm.space import Sites

Keys = TypeVar("Keys", bound=Planned)
_ONLY_ONCE = 0
# These name an intervention. Coverage and efficacy do not, so a change in them keeps the random numbers.
_TARGETING = ("kind", "day", "age", "ages", "region", "ring", "every")
# These say what is done to those who are picked.
_EFFECTS = (
    "against_infection",
    "against_disease",
    "against_severe",
    "silent_infection",
    "efficacy",
    "duration",
    "mortality",
    "ratio",
    "half_life",
    "protection",
    "cost",
)


def choice_of(keys: Planned) -> tuple[tuple[str, Any], ...]:
    """Return the keys that decide whom an intervention picks."""
    return tuple((name, value) for name, value in keys.given().items() if name not in _EFFECTS)


class BuiltIn(Generic[Keys]):
    """One that acts in rounds."""

    def __init__(self, keys: Keys) -> None:
        self.keys = keys
        given = keys.given()
        self.name = shown({name: given[name] for name in _TARGETING if name in given})
        is_daily = "age" in given or "ring" in given
        self.every: int = given.get("every", 1 if is_daily else _ONLY_ONCE)
        self.cost: float = given.get("cost", 0)
        self._until = given.get("until")
        self._region: Any = given.get("region")
        self._region_sites: Sites | None = None
        self._region_places: Sites | None = None

    def days(self, scenario: Scenario) -> Iterable[int]:
        """Return the days of its rounds."""
        if self.every == _ONLY_ONCE:
            return [self.keys.day]
        last = scenario.days if self._until is None else self._until
        return range(self.keys.day, last + 1, self.every)

    def everywhere(self, today: Today) -> Iterable[Sites]:
        """Return the sites of its region, or else of the space, some at a time."""
        return [self._sites_of_region(today)] if self._region else in_blocks(today.scenario.sites)

    def in_region(self, today: Today, sites: Sites) -> Sites:
        """Return those of some sites that are in its region, if it has one."""
        if not self._region:
            return sites
        region = self._sites_of_region(today)
        return sites[region.searchsorted(sites, side="right") > region.searchsorted(sites)]

    def places_of_region(self, today: Today) -> Sites:
        """Return the places of a region that is made of places."""
        if self._region_places is None:
            self._region_places = self._region.places(geography_of(today.scenario))
        return self._region_places

    def reached(self, today: Today, sites: Sites) -> Sites:
        """Return those of some sites, or places, that its coverage reaches today."""
        return sites.compress(today.random("coverage", at=sites) < self.keys.coverage)

    def pay_for(self, today: Today, count: float) -> None:
        """Spend its cost so many times."""
        if self.cost:
            today.spend(self.cost * count)

    def pay_for_vectors(self, today: Today, vectors: Sites) -> None:
        """Spend it for each of their sites. In a town, a vector is its share of those of its place."""
        if self.cost and has_places(today.scenario):
            usual = geography_of(today.scenario).town.vectors
            self.pay_for(today, (1 / usual[today.look("home", at=vectors)]).sum())
        else:
            self.pay_for(today, len(vectors))

    def _sites_of_region(self, today: Today) -> Sites:
        region = self._region
        if self._region_sites is None and region.rows:
            self._region_sites = np.flatnonzero(today.within(region.rows, region.columns))
        elif self._region_sites is None and region.has_places:
            self._region_sites = self._sites_of_places(today, self.places_of_region(today))
        elif self._region_sites is None:
            named = today.sites_of(region.nodes) if region.nodes else ()
            self._region_sites = np.union1d(region.sites or (), named).astype(np.int64)
        return self._region_sites

    def _sites_of_places(self, today: Today, places: Sites) -> Sites:
        return today.residents_of(places)
