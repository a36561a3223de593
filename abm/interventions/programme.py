"""Calling the interventions of one replicate on their days."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from copy import deepcopy
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from abm.biology import NEVER
from abm.ecology import Ecology
from abm.errors import InputError, report
from abm.interventions.arguments import Sieve, Unchecked
from abm.interventions.built_in import BUILT_IN, Responsive
from abm.interventions.copies import Copies
from abm.interventions.courses import Course
from abm.interventions.effects import Effects
from abm.interventions.engine import Engine
from abm.interventions.own import Begun, Own
from abm.interventions.rounds import BuiltIn, choice_of
from abm.interventions.today import Intervention, PlaceboDay, Today
from abm.interventions.view import Run
from abm.scenario import (
    CalendarDate,
    Planned,
    Scenario,
    Unstored,
    VaccinationKeys,
    Whole,
    day_of,
    interventions_in_days,
    shown,
)
from abm.space import SiteSet, Space
from abm.user_objects import restore


class Placebo:
    """An intervention that picks as another does, and changes nothing. Two are equal if they pick alike."""

    def __init__(self, entry: Any) -> None:
        self.real = as_intervention(entry)
        # What a user's object would do is unknown, so it is like no other.
        self.choice = choice_of(entry) if isinstance(entry, Planned) else id(entry)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Placebo) and self.choice == other.choice

    def __hash__(self) -> int:
        return hash(self.choice)

    def days(self, scenario: Scenario) -> Iterable[int | date]:
        """Return the other's days."""
        return self.real.days(scenario)

    def act(self, today: Today) -> None:
        """Let the other act, on a `PlaceboDay`."""
        self.real.act(today)


def as_intervention(entry: Any) -> Intervention:
    """Return a fresh intervention for an entry of a scenario's list."""
    if isinstance(entry, Unstored):
        raise InputError(
            f"The intervention {entry.name} was written in Python, and a file keeps only its name. "
            'Put it back with scenario.replace({"interventions": [...]}).'
        )
    if isinstance(entry, VaccinationKeys) and entry.has_appointments:
        return Course(entry)
    return BUILT_IN[entry.kind](entry) if isinstance(entry, Planned) else deepcopy(entry)


def _real(intervention: Intervention) -> Intervention:
    return intervention.real if isinstance(intervention, Placebo) else intervention


def names_of(interventions: Sequence[Intervention]) -> list[str]:
    """Return the names that key the random numbers and the changes of some interventions.

    Those that happen to share one are numbered. Only objects of the user's that were each given it keep it.
    """
    names: list[str] = []
    seen: Counter[str] = Counter()
    for intervention in interventions:
        real = _real(intervention)
        name = str(getattr(real, "name", type(real).__name__))
        seen[name] += 1
        is_chosen = "name" in getattr(real, "__dict__", ()) and not isinstance(real, BuiltIn)
        if seen[name] > 1 and is_chosen:
            report(name, ["Interventions with this one name pick the same agents, and replace each other's changes."])
        names.append(name if seen[name] == 1 or is_chosen else f"{name} ({seen[name]})")
    return names


class Entry(NamedTuple):
    """A fresh intervention, with its name in the run and its days, those after the run's end too."""

    name: str
    intervention: Intervention
    days: list[int]


class Call(NamedTuple):
    """An intervention, and what makes each of its days."""

    intervention: Intervention
    kind: type[Today]
    run: Run


def entries_of(scenario: Scenario) -> list[Entry]:
    """Return an entry for each of a scenario's interventions."""
    interventions = [as_intervention(entry) for entry in interventions_in_days(scenario)]
    names = names_of(interventions)
    return [Entry(name, each, _days_of(each, name, scenario)) for name, each in zip(names, interventions, strict=True)]


class Programme:
    """The interventions after some day, and their effects. Without any, it holds nothing and is never due.

    Attributes:
        effects: What has been done.
        ecology: The numbers of a town's vectors, if they can change.
        next_step: The next step at whose end `act` must be called.
    """

    def __init__(self, scenario: Scenario, key: int, space: Space, after: int | None, ecology: Ecology | None) -> None:
        """Take the day of the checkpoint that a run goes on from as `after`, or None for a new run."""
        self.effects = Effects(scenario) if scenario.interventions else Effects.none()
        self.ecology = ecology
        self._scenario = scenario
        self._steps_a_day = steps_a_day = scenario.steps_a_day
        self._first_day = 0 if after is None else after + 1
        self._due: dict[int, tuple[Call, ...]] = {}
        self._own: list[Own] = []
        found = SiteSet(space.sites if scenario.interventions else 0)
        entries = entries_of(scenario)
        # Only where it is alone can the days be skipped on which a ring or a course has nothing to do.
        is_alone = len(entries) == 1 and isinstance(_real(entries[0].intervention), Responsive | Course)
        self._alone: Any = _real(entries[0].intervention) if is_alone else None
        for (name, intervention, days), given in zip(entries, scenario.interventions, strict=True):
            if not isinstance(given, Planned | Placebo):
                self._own.append(Own(name, given, intervention, days))
            if isinstance(course := _real(intervention), Course):
                course.keep_book_in(self.effects, name)
            sieve = (Unchecked if isinstance(given, Planned) else Sieve)(space.sites, name)
            run = Run(name, scenario, steps_a_day, key, space, self.effects, found, sieve, Copies(), ecology)
            call = Call(intervention, PlaceboDay if isinstance(intervention, Placebo) else Today, run)
            for day in days[bisect_left(days, self._first_day) : bisect_right(days, scenario.days)]:
                self._due[day * steps_a_day] = (*self._due.get(day * steps_a_day, ()), call)
        self._steps = [NEVER, *sorted(self._due, reverse=True)]
        self._look_ahead()

    def begun(self, day: int) -> list[Begun]:
        """Return the past of the user's own interventions that have acted by a day. Their states are not copies."""
        return [own.begun(self._scenario, day) for own in self._own_up_to(day)]

    def restore(self, effects: dict[str, Any], begun: list[Begun] | None) -> None:
        """Take what a checkpoint holds."""
        if effects and self._scenario.interventions:
            self.effects.restore(effects)
            self._look_ahead()
        elif self._scenario.interventions:
            self.effects.chronicle.infections_since = self._first_day
            self.effects.chronicle.cases_since = self._first_day
        if begun:
            for own, past in zip(self._own_up_to(self._first_day - 1), begun, strict=True):
                restore(own.copy, deepcopy(past.state))

    def watch(self) -> None:
        """Get ready for `report_edits` and `begun`, which a run that a user cannot step does not need."""
        for own in self._own:
            own.watch()

    def report_edits(self, *, thoroughly: bool) -> None:
        """Say so if the user has edited an intervention that the run has a copy of."""
        for own in self._own:
            own.report_edits(thoroughly=thoroughly)

    def _own_up_to(self, day: int) -> list[Own]:
        return [own for own in self._own if own.days and min(own.days) <= day]

    def act(self, engine: Engine) -> None:
        """End the changes that run out in `next_step`, and then call its interventions in their order."""
        step = self.next_step
        changes = self.effects.changes
        if changes.next_ending == step:
            changes.end(engine.note_changes)
        if self._steps[-1] == step:
            for intervention, kind, run in self._due.pop(step):
                intervention.act(kind(step // self._steps_a_day, run, engine))
                run.copies.report_edits(run.name)
            self._steps.pop()
            while self._alone and self._steps[-1] < min(self._alone.idle_until * self._steps_a_day, NEVER):
                self._steps.pop()
        self._look_ahead()

    def _look_ahead(self) -> None:
        self.next_step: int = min(self._steps[-1], self.effects.changes.next_ending)


def _days_of(intervention: Intervention, name: str, scenario: Scenario) -> list[int]:
    """Return its days, in order."""
    asked = intervention.days(scenario)
    if type(asked) is range and asked.step > 0 and 0 <= asked.start <= asked.stop <= NEVER:
        days: Any = list(asked)  # To check each of a long run's days would take as long as to act on them.
    else:
        days = [_day_in(each, name, scenario) for each in asked] if isinstance(asked, Iterable) else [None]
    if None in days:
        raise InputError(
            f"{name}.days must return a list of whole numbers from 0, or of dates, but gave {shown(asked)}."
        )
    if days and min(days) > scenario.days:
        report(name, [f"It first acts on day {min(days)}, after the run has ended."])
    return sorted(set(days))


def _day_in(value: Any, name: str, scenario: Scenario) -> int | None:
    """Return the number of a day that is given as one or as a date, or None if it is neither."""
    when = CalendarDate().accept(value.astype("datetime64[D]").item() if isinstance(value, np.datetime64) else value)
    try:
        return Whole(0, NEVER).accept(value) if when is None else day_of(when, scenario.start_date)
    except InputError as error:
        raise InputError(f"{name} {error}.") from None
