"""The built-in vaccination."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from abm.errors import report
from abm.interventions.rounds import BuiltIn
from abm.interventions.today import Today
from abm.scenario import DAYS_A_YEAR, Drawn, Duration, Scenario, VaccinationKeys, efficacy_for, lives_of
from abm.space import Sites


class Vaccination(BuiltIn[VaccinationKeys]):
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
