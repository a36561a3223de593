"""The built-in interventions. They are written against `Today`, as a user's are.

They pick with `compress`, which is quicker than an index of booleans, and keeps the sites in order.
"""

import math
from collections.abc import Iterable
from typing import Any, Generic, TypeVar

import numpy as np

from abm.display import counted
from abm.errors import report
from abm.interventions.today import Today
from abm.interventions.view import in_blocks
from abm.scenario import (
    DAYS_A_YEAR,
    AtPlaces,
    Drawn,
    Duration,
    LarvalControlKeys,
    Planned,
    ReleaseKeys,
    Ring,
    Scenario,
    SprayingKeys,
    VaccinationKeys,
    VectorControlKeys,
    WolbachiaKeys,
    efficacy_for,
    geography_of,
    has_places,
    lives_of,
    shown,
)
from abm.space import Sites

Keys = TypeVar("Keys", bound=Planned)
PlaceKeys = TypeVar("PlaceKeys", bound=AtPlaces)
_ONLY_ONCE = 0
_FEW_PLACES = 10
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
)


def choice_of(keys: Planned) -> tuple[tuple[str, Any], ...]:
    """Return the keys that decide whom an intervention picks."""
    return tuple((name, value) for name, value in keys.given().items() if name not in _EFFECTS)


class _BuiltIn(Generic[Keys]):
    def __init__(self, keys: Keys) -> None:
        self.keys = keys
        given = keys.given()
        self.name = shown({name: given[name] for name in _TARGETING if name in given})
        is_daily = "age" in given or "ring" in given
        self.every: int = given.get("every", 1 if is_daily else _ONLY_ONCE)
        self._until = given.get("until")
        self._region: Any = given.get("region")
        self._region_sites: Sites | None = None
        self._region_places: Sites | None = None

    def days(self, scenario: Scenario) -> Iterable[int]:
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


class Vaccination(_BuiltIn[VaccinationKeys]):
    """Doses for the hosts who are reached, are of the right age, and test positive if there is a test."""

    def __init__(self, keys: VaccinationKeys) -> None:
        super().__init__(keys)
        self._ages: tuple[float, float] | None = None  # In days.
        if keys.age is not None:
            self._ages = DAYS_A_YEAR * keys.age, _first_age_past(DAYS_A_YEAR * keys.age, self.every)
        elif keys.ages:
            self._ages = DAYS_A_YEAR * keys.ages[0], DAYS_A_YEAR * keys.ages[1]
        self._seronegative, self._seropositive = (
            {name: efficacy_for(each, seropositive=status) for name, each in keys.efficacies().items()}
            for status in (False, True)
        )

    def days(self, scenario: Scenario) -> Iterable[int]:
        """Return the days of its rounds."""
        youngest = self.keys.ages[0] if self.keys.ages else self.keys.age
        lifespan = scenario.host.lifespan
        if youngest and not isinstance(lifespan, Drawn) and DAYS_A_YEAR * youngest >= lifespan:
            report("vaccination", [f"No host lives to be {youngest:g} years old. host.lifespan is {lifespan:g} days."])
        elif youngest and scenario.host.pyramid and youngest >= lives_of(scenario).years[-1]:
            report("vaccination", [f"No host lives to be {youngest:g} years old, since host.pyramid has none so old."])
        return super().days(scenario)

    def act(self, today: Today) -> None:
        """Give one round."""
        if self._ages:
            self._offer(today, self.in_region(today, today.aged(*self._ages)))
        else:
            for sites in self.everywhere(today):
                self._offer(today, sites)

    def _sites_of_places(self, today: Today, places: Sites) -> Sites:
        """A district means those who live there. A kind of place, such as schools, means those who go there too."""
        residents = today.residents_of(places)
        return np.union1d(residents, today.present_at(places)) if self._region.kinds else residents

    def _offer(self, today: Today, sites: Sites) -> None:
        chosen = self.reached(today, sites)
        if test := self.keys.screening:
            tests_positive = np.where(today.look("had", at=chosen) > 0, test.sensitivity, 1 - test.specificity)
            chosen = chosen[today.random("test", at=chosen) < tests_positive]
        if self._seronegative == self._seropositive:
            self._give(today, chosen, self._seronegative)
        else:
            seropositive = today.look("had", at=chosen) > 0
            self._give(today, chosen[~seropositive], self._seronegative)
            self._give(today, chosen[seropositive], self._seropositive)

    def _give(self, today: Today, sites: Sites, efficacies: dict[str, Any]) -> None:
        if len(sites):
            days = _lengths(self.keys.duration, today, sites)
            today.protect(sites, days=days, silent_infection=self.keys.silent_infection, **efficacies)


class Responsive(_BuiltIn[Keys]):
    """What can act in rings around cases.

    Attributes:
        idle_until: No round before this day has anything to do.
    """

    idle_until = 0

    def detected(self, today: Today, ring: Ring) -> Sites:
        """Return the cases that today's round answers."""
        cases = self._cases_due(today, ring)
        return cases.compress(today.random("detection", at=cases) < ring.detection) if len(cases) else cases

    def places_around(self, today: Today, cases: Sites, ring: Ring) -> Sites:
        """Return the places of a town in the rings around some cases, as far as a region of places has them."""
        if ring.metres is None:
            places = np.unique(today.look("home", at=today.near(cases, ring.radius))).astype(np.int64)
        else:
            places = today.places_near(today.look("home", at=cases), ring.metres)
        if self._region and self._region.has_places:
            return np.intersect1d(places, self.places_of_region(today))
        return places

    def _cases_due(self, today: Today, ring: Ring) -> Sites:
        """Return the hosts with a latest case whose delay has run out since the last round."""
        last = today.day - ring.delay
        first = max(self.keys.day, last - self.every + 1)
        cases = today.cases(first, last)
        if len(cases):
            return cases.compress(today.look("case_day", at=cases) <= last)
        if not len(today.cases(max(self.keys.day, last + 1), today.day)):
            self.idle_until = today.day + ring.delay
        return cases


class VectorControl(Responsive[VectorControlKeys]):
    """The vectors that are reached die, and their sites transmit less for a time."""

    _is_in_a_town = False

    def days(self, scenario: Scenario) -> Iterable[int]:
        """Return the days of its rounds."""
        self._is_in_a_town = has_places(scenario)  # To ask on each day would take as long as a small ring.
        return super().days(scenario)

    def act(self, today: Today) -> None:
        """Spray once."""
        ring = self.keys.ring
        if ring:
            if len(cases := self.detected(today, ring)):
                self._spray_around(today, cases, ring)
        elif self._region and self._region.has_places:
            self._spray_places(today, self.places_of_region(today))
        else:
            for sites in self.everywhere(today):
                self._spray(today, sites)

    def _spray_around(self, today: Today, cases: Sites, ring: Ring) -> None:
        if self._is_in_a_town:
            self._spray_places(today, self.places_around(today, cases, ring))
        else:
            self._spray(today, self.in_region(today, today.near(cases, ring.radius)))

    def _spray(self, today: Today, sites: Sites) -> None:
        chosen = self._vectors_reached(today, sites)
        today.replace_vectors(chosen)
        self._keep_down(today, chosen)

    def _spray_places(self, today: Today, places: Sites) -> None:
        """Kill the vectors that are there now, wherever they were born, and keep down those that are born there."""
        present = today.present_at(places)
        born = today.residents_of(places)
        if self._region and not self._region.has_places:
            present = self.in_region(today, present)
            born = self.in_region(today, born)
        today.replace_vectors(self._vectors_reached(today, present), now_at=places)
        self._keep_down(today, self._vectors_reached(today, born))

    def _vectors_reached(self, today: Today, sites: Sites) -> Sites:
        return _vectors_among(today, self.reached(today, sites))

    def _keep_down(self, today: Today, vectors: Sites) -> None:
        keys = self.keys
        today.change_transmission(vectors, into=1 - keys.efficacy, out_of=1 - keys.efficacy, days=keys.duration)


class Wolbachia(_BuiltIn[WolbachiaKeys]):
    """The vectors that are reached, and all who follow them at their sites, transmit less."""

    def act(self, today: Today) -> None:
        """Establish it at once."""
        for sites in self.everywhere(today):
            chosen = _vectors_among(today, self.reached(today, sites))
            today.change_transmission(chosen, out_of=1 - self.keys.efficacy)


class _OfPlaces(Responsive[PlaceKeys]):
    """What acts on the number of vectors at a share of some places, which is drawn anew in each round."""

    def places_reached(self, today: Today) -> Sites:
        """Return those of today's round."""
        ring = self.keys.ring
        if ring:
            cases = self.detected(today, ring)
            return self.reached(today, self.places_around(today, cases, ring) if len(cases) else cases)
        places = self.places_of_region(today) if self._region else np.arange(geography_of(today.scenario).nodes)
        if len(places) < _FEW_PLACES and 0 < self.keys.coverage < 1:
            note = (
                f"Its coverage is the chance that a whole place is reached, and it has only "
                f"{counted(len(places), 'place')}. Runs will differ widely. To treat a part of one, weaken the effect."
            )
            report(self.keys.kind, [note])
        return self.reached(today, places)


class Spraying(_OfPlaces[SprayingKeys]):
    """Indoor residual spraying: for a time, all vectors at the places that are reached die sooner."""

    def act(self, today: Today) -> None:
        """Spray once."""
        today.spray(self.places_reached(today), mortality=self.keys.mortality, days=self.keys.duration)


class LarvalControl(_OfPlaces[LarvalControlKeys]):
    """For a time, the places that are reached have fewer breeding sites."""

    def act(self, today: Today) -> None:
        """Treat them once."""
        today.control_larvae(self.places_reached(today), efficacy=self.keys.efficacy, days=self.keys.duration)


class Release(_OfPlaces[ReleaseKeys]):
    """Adults that carry Wolbachia join those at the places that are reached."""

    def act(self, today: Today) -> None:
        """Release once."""
        today.release(self.places_reached(today), ratio=self.keys.ratio)


BUILT_IN: dict[str, Any] = {
    "vaccination": Vaccination,
    "vector_control": VectorControl,
    "wolbachia": Wolbachia,
    "spraying": Spraying,
    "larval_control": LarvalControl,
    "release": Release,
}


def _vectors_among(today: Today, sites: Sites) -> Sites:
    return sites.compress(today.look("is_vector", at=sites))


def _first_age_past(age: float, days: int) -> float:
    """Return the lowest number from which taking an age leaves at least some days. Their sum may miss it by a bit."""
    bound = math.nextafter(math.nextafter(age + days, 0), 0)
    while bound - age < days:
        bound = math.nextafter(bound, math.inf)
    return bound


def _lengths(duration: Duration, today: Today, sites: Sites) -> Any:
    """Return a duration's days for each of some sites."""
    if not isinstance(duration, Drawn):
        return duration
    chances = today.random("duration", at=sites)
    if not duration.shape:
        return np.log1p(-chances) * -duration.mean
    from scipy.special import gammaincinv  # noqa: PLC0415  # A heavy library, which few runs need.

    return gammaincinv(duration.shape, chances) * duration.mean / duration.shape
