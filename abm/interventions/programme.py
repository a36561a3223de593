"""Calling the interventions of one replicate on their days."""

from collections import defaultdict
from collections.abc import Iterable
from copy import deepcopy
from typing import Any

from abm.errors import InputError, report
from abm.interventions.built_in import BUILT_IN
from abm.interventions.effects import Effects, Engine
from abm.interventions.today import Intervention, PlaceboDay, Today
from abm.population import NEVER
from abm.scenario import Scenario
from abm.scenario.domains import Whole, shown
from abm.scenario.interventions import Planned, Unstored
from abm.space import Space


class Placebo:
    """An intervention that picks as another does, and changes nothing."""

    def __init__(self, entry: Any) -> None:
        self._real = as_intervention(entry)
        self.name = name_of(self._real)

    def days(self, scenario: Scenario) -> Iterable[int]:
        """Return the other's days."""
        return self._real.days(scenario)

    def act(self, today: Today) -> None:
        """Let the other act, on a `PlaceboDay`."""
        self._real.act(today)


def as_intervention(entry: Any) -> Intervention:
    """Return a fresh intervention for an entry of a scenario's list."""
    if isinstance(entry, Unstored):
        raise InputError(
            f"The intervention {entry.name} was written in Python, and a file keeps only its name. "
            'Put it back with scenario.replace({"interventions": [...]}).'
        )
    return BUILT_IN[entry.kind](entry) if isinstance(entry, Planned) else deepcopy(entry)


def name_of(intervention: Intervention) -> str:
    """Return the name that keys an intervention's random numbers."""
    return str(getattr(intervention, "name", type(intervention).__name__))


class Programme:
    """The interventions after some day, and their effects. Without any, it holds nothing and is never due.

    Attributes:
        effects: What has been done.
        next_day: The next day at whose end `act` must be called.
    """

    def __init__(self, scenario: Scenario, key: int, space: Space, after: int) -> None:
        self.effects = Effects(space.sites * bool(scenario.interventions))
        self._scenario, self._key, self._space = scenario, key, space
        self._due: dict[int, list[Intervention]] = defaultdict(list)
        for intervention in map(as_intervention, scenario.interventions):
            for day in dict.fromkeys(_days_of(intervention, scenario)):
                if day > after:
                    self._due[day].append(intervention)
        self._days = sorted(self._due, reverse=True)
        self.next_day = self._days[-1] if self._days else NEVER

    def restore(self, saved: dict[str, Any]) -> None:
        """Take the effects that a checkpoint holds."""
        if saved and self._scenario.interventions:
            self.effects.restore(saved)
            self.next_day = min([self.next_day, *self.effects.endings])

    def act(self, engine: Engine) -> None:
        """End the changes that run out on `next_day`, and then call its interventions in their order."""
        day = self.next_day
        self.effects.end(day)
        for intervention in self._due.pop(day, ()):
            kind = PlaceboDay if isinstance(intervention, Placebo) else Today
            intervention.act(
                kind(day, self._scenario, name_of(intervention), self._key, self._space, engine, self.effects)
            )
        engine.measures_changed()
        if self._days and self._days[-1] == day:
            self._days.pop()
        self.next_day = min([NEVER, *self._days[-1:], *self.effects.endings])


def _days_of(intervention: Intervention, scenario: Scenario) -> list[int]:
    """Return the days within the run."""
    asked, name = intervention.days(scenario), name_of(intervention)
    days = list(asked) if isinstance(asked, Iterable) else [None]
    if any(Whole(0, NEVER).accept(day) is None for day in days):
        raise InputError(f"{name}.days must return a list of whole numbers from 0, but gave {shown(asked)}.")
    if days and min(days) > scenario.days:
        report(name, [f"It first acts on day {min(days)}, after the run has ended."])
    return [int(day) for day in days if day <= scenario.days]
