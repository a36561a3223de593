"""Vaccination, vector control and Wolbachia. They are written against `Today`, as a user's are."""

from collections.abc import Iterable
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from abm.errors import report
from abm.interventions.measures import SEROSTATUS
from abm.interventions.today import Today
from abm.scenario import (
    BySerostatus,
    Drawn,
    Duration,
    Planned,
    Scenario,
    VaccinationKeys,
    VectorControlKeys,
    WolbachiaKeys,
    shown,
)

Keys = TypeVar("Keys", bound=Planned)
_TARGETING = ("kind", "day", "age", "ages", "region", "ring", "every")


class _BuiltIn(Generic[Keys]):
    def __init__(self, keys: Keys) -> None:
        self.keys = keys
        given = {name: value for name, value in vars(keys).items() if value is not None}
        # Coverage and efficacy are not in the name, so a change in them keeps the random numbers.
        self.name = shown({name: given[name] for name in _TARGETING if name in given})
        self.every: int = given.get("every", int("age" in given or "ring" in given))
        self._until, self._region = given.get("until"), given.get("region")

    def days(self, scenario: Scenario) -> Iterable[int]:
        last = scenario.days if self._until is None else self._until
        return range(self.keys.day, last + 1, self.every) if self.every else [self.keys.day]

    def reached(self, today: Today) -> NDArray[np.bool_]:
        inside = self._region is None or today.within(self._region.rows, self._region.columns)
        return inside & (today.random("coverage") < self.keys.coverage)


class Vaccination(_BuiltIn[VaccinationKeys]):
    """Doses for the hosts who are reached, are of the right age, and test positive if there is a test."""

    def days(self, scenario: Scenario) -> Iterable[int]:
        """Return the days of its rounds."""
        youngest = self.keys.ages[0] if self.keys.ages else self.keys.age
        lifespan = scenario.host.lifespan
        if youngest and not isinstance(lifespan, Drawn) and 365 * youngest >= lifespan:
            report("vaccination", [f"No host lives to be {youngest:g} years old. host.lifespan is {lifespan:g} days."])
        return super().days(scenario)

    def act(self, today: Today) -> None:
        """Give one round."""
        keys, chosen, seropositive = self.keys, today.is_host & self.reached(today), today.had > 0
        if keys.age is not None:
            days_past = today.age - 365 * keys.age
            chosen &= (days_past >= 0) & (days_past < self.every)
        if keys.ages:
            chosen &= (today.age >= 365 * keys.ages[0]) & (today.age < 365 * keys.ages[1])
        if test := keys.screening:
            chosen &= today.random("test") < np.where(seropositive, test.sensitivity, 1 - test.specificity)
        days = _lengths(keys.duration, today, chosen)
        for status, where in zip(SEROSTATUS, (chosen & ~seropositive, chosen & seropositive), strict=True):
            efficacies = {
                name: getattr(value, status) if isinstance(value, BySerostatus) else value
                for name, value in vars(keys).items()
                if name.startswith("against")
            }
            today.protect(where, days=days, silent_infection=keys.silent_infection, **efficacies)


class VectorControl(_BuiltIn[VectorControlKeys]):
    """The vectors that are reached die, and their sites transmit less for a time."""

    def act(self, today: Today) -> None:
        """Spray once."""
        keys, near = self.keys, np.array(True)
        if ring := keys.ring:
            latest, case_day = today.day - ring.delay, today._case_days()
            due = (case_day >= max(keys.day, latest - self.every + 1)) & (case_day <= latest)
            if not due.any():
                return
            near = today.around(due & (today.random("detection") < ring.detection), ring.radius)
        chosen = today.is_vector & near & self.reached(today)
        today.replace_vectors(chosen)
        today.change_transmission(chosen, into=1 - keys.efficacy, out_of=1 - keys.efficacy, days=keys.duration)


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
    from scipy.special import gammaincinv

    days, shape = np.zeros(len(chosen)), duration.shape or 1
    days[chosen] = gammaincinv(shape, today.random("duration")[chosen]) * duration.mean / shape
    return days
