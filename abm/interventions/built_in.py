"""Vaccination, vector control and Wolbachia. They are written against `Today`, as a user's are."""

from collections.abc import Iterable
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from abm.biology import DAYS_A_YEAR
from abm.errors import gathering_notes, report
from abm.interventions.today import Today
from abm.scenario import (
    Drawn,
    Duration,
    Planned,
    Ring,
    Scenario,
    VaccinationKeys,
    VectorControlKeys,
    WolbachiaKeys,
    efficacy_for,
    shown,
)

Keys = TypeVar("Keys", bound=Planned)
_ONLY_ONCE = 0
# These name an intervention. Coverage and efficacy do not, so a change in them keeps the random numbers.
_TARGETING = ("kind", "day", "age", "ages", "region", "ring", "every")
# These say what is done to those who are picked.
_EFFECTS = ("against_infection", "against_disease", "against_severe", "silent_infection", "efficacy", "duration")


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
        self._region = given.get("region")

    def days(self, scenario: Scenario) -> Iterable[int]:
        if self.every == _ONLY_ONCE:
            return [self.keys.day]
        last = scenario.days if self._until is None else self._until
        return range(self.keys.day, last + 1, self.every)

    def reached(self, today: Today) -> NDArray[np.bool_]:
        reached = today.random("coverage") < self.keys.coverage
        if self._region:
            reached &= today.within(self._region.rows, self._region.columns)
        return reached


class Vaccination(_BuiltIn[VaccinationKeys]):
    """Doses for the hosts who are reached, are of the right age, and test positive if there is a test."""

    def days(self, scenario: Scenario) -> Iterable[int]:
        """Return the days of its rounds."""
        youngest = self.keys.ages[0] if self.keys.ages else self.keys.age
        lifespan = scenario.host.lifespan
        if youngest and not isinstance(lifespan, Drawn) and DAYS_A_YEAR * youngest >= lifespan:
            report("vaccination", [f"No host lives to be {youngest:g} years old. host.lifespan is {lifespan:g} days."])
        return super().days(scenario)

    def act(self, today: Today) -> None:
        """Give one round."""
        keys = self.keys
        chosen = today.is_host & self.reached(today)
        seropositive = today.had > 0
        if keys.age is not None:
            days_past = today.age - DAYS_A_YEAR * keys.age
            chosen &= (days_past >= 0) & (days_past < self.every)
        if keys.ages:
            youngest, too_old = keys.ages
            chosen &= (today.age >= DAYS_A_YEAR * youngest) & (today.age < DAYS_A_YEAR * too_old)
        if keys.screening:
            tests_positive = np.where(seropositive, keys.screening.sensitivity, 1 - keys.screening.specificity)
            chosen &= today.random("test") < tests_positive
        days = _lengths(keys.duration, today, chosen)
        for status in (False, True):
            efficacies = {name: efficacy_for(each, seropositive=status) for name, each in keys.efficacies().items()}
            hosts = chosen & (seropositive == status)
            today.protect(hosts, days=days, silent_infection=keys.silent_infection, **efficacies)


class VectorControl(_BuiltIn[VectorControlKeys]):
    """The vectors that are reached die, and their sites transmit less for a time."""

    def act(self, today: Today) -> None:
        """Spray once."""
        keys = self.keys
        if keys.ring:
            cases = self._cases_due(today, keys.ring)
            if not cases.any():
                return
            detected = cases & (today.random("detection") < keys.ring.detection)
            candidates = today.is_vector & today.around(detected, keys.ring.radius)
        else:
            candidates = today.is_vector
        chosen = candidates & self.reached(today)
        today.replace_vectors(chosen)
        today.change_transmission(chosen, into=1 - keys.efficacy, out_of=1 - keys.efficacy, days=keys.duration)

    def _cases_due(self, today: Today, ring: Ring) -> NDArray[np.bool_]:
        """Say which hosts have a case whose delay has run out since the last round."""
        last = today.day - ring.delay
        first = max(self.keys.day, last - self.every + 1)
        with gathering_notes():  # A branch may know no case before its first day, but none of those is due.
            case_day = today.case_day
        return (first <= case_day) & (case_day <= last)


class Wolbachia(_BuiltIn[WolbachiaKeys]):
    """The vectors that are reached, and all who follow them at their sites, transmit less."""

    def act(self, today: Today) -> None:
        """Establish it at once."""
        today.change_transmission(today.is_vector & self.reached(today), out_of=1 - self.keys.efficacy)


BUILT_IN: dict[str, Any] = {"vaccination": Vaccination, "vector_control": VectorControl, "wolbachia": Wolbachia}


def _lengths(duration: Duration, today: Today, chosen: NDArray[np.bool_]) -> Any:
    """Return a duration's days for each chosen site."""
    if not isinstance(duration, Drawn):
        return duration
    from scipy.special import gammaincinv  # noqa: PLC0415  # A heavy library, which few runs need.

    shape = duration.shape or 1  # An exponential is a gamma of shape 1.
    days = np.zeros(len(chosen))
    days[chosen] = gammaincinv(shape, today.random("duration")[chosen]) * duration.mean / shape
    return days
