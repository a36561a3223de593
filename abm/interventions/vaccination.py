"""The built-in vaccination."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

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
        shares = keys.protection or [(dose + 1) / keys.doses for dose in range(keys.doses)]
        self._by_dose = [
            (_efficacies(keys, share, seropositive=False), _efficacies(keys, share, seropositive=True))
            for share in shares
        ]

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
        for sites in self.eligible(today):
            chosen = self.reached(today, sites)
            self.give(today, chosen[self.pass_the_test(today, chosen)] if self.keys.screening else chosen, dose=0)

    def eligible(self, today: Today) -> Iterable[Sites]:
        """Return the sites that today's round may reach, some at a time."""
        return [self.in_region(today, today.aged(*self._ages))] if self._ages else self.everywhere(today)

    def pass_the_test(self, today: Today, sites: Sites) -> NDArray[np.bool_]:
        """Say which of some sites test positive, and pay for that. Without screening, all pass."""
        test = self.keys.screening
        if test is None:
            return np.ones(len(sites), np.bool_)
        if test.cost:
            today.spend(test.cost * _hosts_among(today, sites))
        tests_positive = np.where(today.look("had", at=sites) > 0, test.sensitivity, 1 - test.specificity)
        return today.random("test", at=sites) < tests_positive

    def give(self, today: Today, sites: Sites, dose: int) -> None:
        """Give the hosts at some sites a dose, counted from 0. A booster protects as the last of the course does."""
        if_seronegative, if_seropositive = self._by_dose[min(dose, len(self._by_dose) - 1)]
        if if_seronegative == if_seropositive:
            self._protect(today, sites, if_seronegative)
        else:
            seropositive = today.look("had", at=sites) > 0
            self._protect(today, sites[~seropositive], if_seronegative)
            self._protect(today, sites[seropositive], if_seropositive)
        if self.cost:
            self.pay_for(today, _hosts_among(today, sites))

    def _protect(self, today: Today, sites: Sites, efficacies: dict[str, Any]) -> None:
        keys = self.keys
        if len(sites):
            days = _lengths(keys.duration, today, sites)
            half_life = keys.half_life or math.inf
            today.protect(sites, days=days, half_life=half_life, silent_infection=keys.silent_infection, **efficacies)

    def _sites_of_places(self, today: Today, places: Sites) -> Sites:
        """A district means those who live there. A kind of place, such as schools, means those who go there too."""
        residents = today.residents_of(places)
        return np.union1d(residents, today.present_at(places)) if self._region.kinds else residents


def _efficacies(keys: VaccinationKeys, share: float, *, seropositive: bool) -> dict[str, Any]:
    """Return a share of each of the three, by their keys."""
    whole = {name: efficacy_for(each, seropositive=seropositive) for name, each in keys.efficacies().items()}
    return {
        name: (tuple(share * one for one in each) if isinstance(each, tuple) else share * each)
        for name, each in whole.items()
    }


def _hosts_among(today: Today, sites: Sites) -> int:
    return int(np.count_nonzero(today.look("is_host", at=sites)))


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
