"""Whether scenarios can be compared, and the terms on which they are."""

import math
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from abm.errors import InputError, listed
from abm.results import USUAL_AGES, Terms
from abm.scenario import (
    BURDEN_KEYS,
    DAY_OR_DATE,
    DAYS_A_YEAR,
    KEYS,
    NO_AGES,
    POSITIVE,
    Planned,
    Scenario,
    VaccinationKeys,
    checked,
    day_of,
    decides_the_agents,
    has_a_cost,
    has_ages,
    interventions_in_days,
    shown,
)

# With these and the agents the same, a replicate has the same clock and the same random numbers.
_SHARED = ("seed", "replicates", "days", "dt", "transmission.route")
_OUTBREAK_SHARE = 0.01  # Of the hosts, as cases within a year.
_SMALLEST_OUTBREAK = 10


class Question:
    """A baseline and other scenarios by name, which have been checked and given one burden.

    Attributes:
        terms: What is counted.
        is_costed: Whether a built-in intervention has a cost, or the burden says what anything is worth.
        doubts: Sentences on what may mislead.
    """

    def __init__(
        self, baseline: Scenario, others: Mapping[str, Scenario], first: Any = 0, outbreak: float | None = None
    ) -> None:
        _check_pairs(baseline, others)
        scenarios = {"baseline": baseline, **others}
        # A case cannot count for more in one scenario than in another.
        burden = changes_for_all(scenarios, {key: KEYS[key].default for key in BURDEN_KEYS})
        if burden:
            scenarios = {name: scenario.replace(burden) for name, scenario in scenarios.items()}
        self.scenarios = scenarios
        if outbreak is None:
            outbreak = max(math.ceil(_OUTBREAK_SHARE * baseline.expected_hosts), _SMALLEST_OUTBREAK)
        self.terms = Terms(
            first=_first_day(first, baseline),
            last=baseline.days,
            ages=_ages(scenarios),
            outbreak=checked("outbreak_threshold", outbreak, POSITIVE),
            burden=self.baseline.burden,
            has_fatality=any(scenario.host.fatality for scenario in scenarios.values()),
        )
        has_costs = any(has_a_cost(entry) for scenario in scenarios.values() for entry in scenario.interventions)
        self.is_costed = has_costs or bool(burden.keys() - {"burden.case_fatality"})
        self.doubts = list(self._doubts())

    @property
    def baseline(self) -> Scenario:
        """What the others are set beside."""
        return self.scenarios["baseline"]

    @property
    def others(self) -> dict[str, Scenario]:
        """By name."""
        return {name: scenario for name, scenario in self.scenarios.items() if name != "baseline"}

    def _doubts(self) -> Iterator[str]:
        shared = interventions_in_days(self.baseline)
        entries = [entry for scenario in self.scenarios.values() for entry in scenario.interventions]
        if self.terms.has_fatality and any(map(_softens_illness, entries)):
            yield "With a host.fatality, deaths follow infections. A vaccine's efficacy against illness averts none."
        if (start := self._first_difference()) > self.terms.first + DAYS_A_YEAR:
            yield (
                f"No scenario differs from the baseline before day {start:,}, but the totals count from day "
                f"{self.terms.first:,}. So the shares averted are thinned, and a peak may be of that past. "
                "Give count_from."
            )
        for name, other in self.others.items():
            own = [
                entry for entry in interventions_in_days(other) if isinstance(entry, Planned) and entry not in shared
            ]
            if self.is_costed and (free := [entry.kind for entry in own if "cost" not in entry.given()]):
                yield f"In {name}, {listed(dict.fromkeys(free))} has no cost, and so counts as free."
            if any(entry.day < self.terms.first for entry in own):
                yield f"{name} begins before the first day that is counted, so some of what it does is left out."

    def _first_difference(self) -> int:
        """Return the day on which the first intervention begins that not all have, or 0 if more than those differs."""
        keys = [key for key in KEYS if key != "interventions" and not key.startswith("record.")]
        if any(other[key] != self.baseline[key] for other in self.others.values() for key in keys):
            return 0
        lists = [interventions_in_days(scenario) for scenario in self.scenarios.values()]
        own = [entry for entries in lists for entry in entries if not all(entry in each for each in lists)]
        return min((entry.day if isinstance(entry, Planned) else 0 for entry in own), default=0)


def _softens_illness(entry: Any) -> bool:
    return isinstance(entry, VaccinationKeys) and (entry.against_disease, entry.against_severe) != (0, 0)


def _check_pairs(baseline: Scenario, others: Mapping[str, Scenario]) -> None:
    """Refuse scenarios whose replicates do not correspond."""
    if not others:
        raise InputError("A comparison needs at least one scenario besides the baseline.")
    if "baseline" in others:
        raise InputError("Only the baseline can be called baseline.")
    for name, other in others.items():
        vaccines = [entry for entry in other.interventions if isinstance(entry, VaccinationKeys)]
        if not has_ages(baseline) and any(entry.age is not None or entry.ages for entry in vaccines):
            raise InputError(f"{name} vaccinates by age, so the baseline needs ages too: {NO_AGES}.")
        for key in KEYS:
            is_shared = key in _SHARED or decides_the_agents(key)
            if is_shared and other[key] != baseline[key]:
                raise InputError(
                    f"{name} cannot be paired with the baseline: its {key} is {shown(other[key])}, "
                    f"and the baseline's is {shown(baseline[key])}."
                )


def changes_for_all(scenarios: Mapping[str, Scenario], usual: Mapping[str, Any]) -> dict[str, Any]:
    """Return what any scenario changes of some usual values. Two that change one must agree."""
    changes = {}
    for key, value in usual.items():
        if changed := {name: each[key] for name, each in scenarios.items() if each[key] != value}:
            changes[key] = _one_value(key, changed)
    return changes


def _one_value(key: str, by_scenario: Mapping[str, Any]) -> Any:
    """Return the value that some scenarios give a key which holds for all, unless they differ."""
    (first, value), *others = by_scenario.items()
    for name, other in others:
        if other != value:
            raise InputError(
                f"{key} holds for the whole comparison, but is {shown(value)} in {first} and {shown(other)} in {name}."
            )
    return value


def _ages(scenarios: Mapping[str, Scenario]) -> tuple[float, ...]:
    stated = {edge for scenario in scenarios.values() for edge in scenario.record.ages or ()}
    if not all(map(has_ages, scenarios.values())):
        return ()
    return tuple(sorted(stated)) or USUAL_AGES


def _first_day(first: Any, baseline: Scenario) -> int:
    day = checked("count_from", first, DAY_OR_DATE)
    if isinstance(day, date):
        try:
            day = day_of(day, baseline.start_date)
        except InputError as error:
            raise InputError(f"count_from {error}.") from None
    if day > baseline.days:
        hint = " For a year, give its first date." if isinstance(first, int) and baseline.start_date else ""
        raise InputError(f"count_from is day {day:,}, but the runs end on day {baseline.days:,}.{hint}")
    return day
