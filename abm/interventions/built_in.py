"""The built-in interventions. They are written against `Today`, as a user's are.

They pick with `compress`, which is quicker than an index of booleans, and keeps the sites in order.
"""

from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np

from abm.display import counted
from abm.errors import report
from abm.interventions.rounds import BuiltIn, Keys
from abm.interventions.today import Today
from abm.interventions.vaccination import Vaccination
from abm.scenario import (
    AtPlaces,
    LarvalControlKeys,
    ReleaseKeys,
    Ring,
    Scenario,
    SprayingKeys,
    VectorControlKeys,
    WolbachiaKeys,
    geography_of,
    has_places,
)
from abm.space import Sites

PlaceKeys = TypeVar("PlaceKeys", bound=AtPlaces)
_FEW_PLACES = 10


class Responsive(BuiltIn[Keys]):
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
        self.pay_for_vectors(today, vectors)


class Wolbachia(BuiltIn[WolbachiaKeys]):
    """The vectors that are reached, and all who follow them at their sites, transmit less."""

    def act(self, today: Today) -> None:
        """Establish it at once."""
        for sites in self.everywhere(today):
            chosen = _vectors_among(today, self.reached(today, sites))
            today.change_transmission(chosen, out_of=1 - self.keys.efficacy)
            self.pay_for_vectors(today, chosen)


class _OfPlaces(Responsive[PlaceKeys]):
    """What acts on the number of vectors at a share of some places, which is drawn anew in each round."""

    def places_reached(self, today: Today) -> Sites:
        """Return those of today's round, and pay for them."""
        places = self.reached(today, self._places_on_offer(today))
        self.pay_for(today, len(places))
        return places

    def _places_on_offer(self, today: Today) -> Sites:
        ring = self.keys.ring
        if ring:
            cases = self.detected(today, ring)
            return self.places_around(today, cases, ring) if len(cases) else cases
        places = self.places_of_region(today) if self._region else np.arange(geography_of(today.scenario).nodes)
        if len(places) < _FEW_PLACES and 0 < self.keys.coverage < 1:
            note = (
                f"Its coverage is the chance that a whole place is reached, and it has only "
                f"{counted(len(places), 'place')}. Runs will differ widely. To treat a part of one, weaken the effect."
            )
            report(self.keys.kind, [note])
        return places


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
