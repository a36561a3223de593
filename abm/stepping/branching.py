"""Which keys can change once a run has begun, at a checkpoint or by a new `model.parameters`."""

from typing import Any

import numpy as np

from abm.biology import forcing_of
from abm.errors import InputError, listed, report
from abm.interventions import Begun, entries_of, objects_of, settings_of
from abm.scenario import (
    BURDEN_KEYS,
    KEYS,
    Planned,
    Scenario,
    decides_the_agents,
    has_ecology,
    has_places,
    interventions_in_days,
    seeded_sites,
)

# With most keys under space, these made the agents and their record what they are.
_FIXED = (
    "dt",
    "initial",
    "initial_force",
    "transmission.serotypes",
    "transmission.route",
    "host.lifespan",
    "host.pyramid",
    "host.pyramid_where",
    "host.pyramid_year",
    "host.pyramid_sheet",
    "host.maternal",
    "vector.lifespan",
    "record.ages",
    "record.tree",
)
_DAYS_KEPT = ("record.states", "record.seroprevalence")
# Once checked, a change in these leaves the run what it would have been with them from the start.
_TIMELESS = (
    "days",
    "replicates",
    *_DAYS_KEPT,
    "seeding.days",
    "seeding.interval",
    "seeding.imports_from",
    "interventions",
    *BURDEN_KEYS,
)
_MANNER = ("seeding.place", "seeding.count", "seeding.fraction", "seeding.sites", "seeding.nodes")


def check_change(old: Scenario, new: Scenario, day: int, begun: list[Begun] | None) -> list[str]:
    """Refuse a change that reaches back before the end of a day.

    Args:
        old: The scenario so far.
        new: The scenario from now on.
        day: The last day simulated.
        begun: The user's own interventions that have acted, or None if that is not known.

    Returns:
        What makes the run differ from one that had the new scenario from the start.
    """
    changed = [name for name in KEYS if name != "interventions" and new[name] != old[name]]
    if has_places(old) and old.space.seed is None and new.space.seed == old.seed:
        changed.remove("space.seed")  # It only spells out what the town was drawn from.
    for name in changed:
        if name in _FIXED or decides_the_agents(name):
            raise InputError(f"{name} cannot change once a run has begun. Make a new model for that.")
    if new.days < day:
        raise InputError(f"days is {new.days}, but the run is already at day {day}.")
    for name in _DAYS_KEPT:
        if missed := sorted(each for each in set(new[name]) - set(old[name]) if each < day):
            raise InputError(f"{name} adds day {missed[0]}, but the run is already at day {day}.")
    if day and old.forcing.kind == "ecology" and not has_ecology(new):
        raise InputError(
            'forcing.kind cannot leave "ecology" once a run has begun. For constant weather, drop its file.'
        )
    _check_dates(old, new, day)
    _check_seeding(old, new, day, [name for name in changed if name in _MANNER])
    _check_imports(old, new, day)
    if _built_in_past(new, day) != _built_in_past(old, day):
        raise InputError(_only_later(day))
    return [name for name in changed if name not in _TIMELESS] + _check_own(new, day, begun)


def _only_later(day: int) -> str:
    return f"A run under way can add, change or drop only those interventions that begin after day {day}."


def _check_dates(old: Scenario, new: Scenario, day: int) -> None:
    if old.start_date and new.start_date != old.start_date:
        raise InputError("start_date cannot change once a run has begun, since it dates the days that are past.")
    if day and new.forcing.file and (new.forcing != old.forcing or new.start_date != old.start_date):
        past = slice(day * old.steps_a_day)
        if not np.array_equal(forcing_of(new)[past], forcing_of(old)[past]):
            report("forcing", [f"It acts from day {day} on. The days before that keep the weather that they had."])


def _check_seeding(old: Scenario, new: Scenario, day: int, manners: list[str]) -> None:
    before = _seeding_days(old)
    after = _seeding_days(new)
    if "none" not in (old.seeding_place, new.seeding_place):
        for serotype, (one, other) in enumerate(zip(before, after, strict=True), start=1):
            if one != other and min(one, other) <= day:
                raise InputError(
                    f"The seeding of serotype {serotype} cannot move from day {one:g} to day {other:g}, since the run "
                    f"is at day {day}. Use seeding.days to move only those that are still to come."
                )
    days_affected = []
    for index in range(old.transmission.serotypes):
        if _manner(old, index) != _manner(new, index):
            days_affected += [before[index], after[index]]
    if any(each <= day for each in days_affected):
        if not any(day < each < np.inf for each in days_affected):
            raise InputError(f"{listed(manners)} cannot change, since the seeding was over by day {day}.")
        report(listed(manners), [f"The change holds only for the serotypes that are seeded after day {day}."])


def _check_imports(old: Scenario, new: Scenario, day: int) -> None:
    before, after = ([first or 0 for first in each.per_serotype("seeding.imports_from")] for each in (old, new))
    for serotype, (one, other) in enumerate(zip(before, after, strict=True), start=1):
        if one != other and min(one, other) < day:
            raise InputError(
                f"The first day of imports of serotype {serotype} cannot move from {one:g} to {other:g}, since the run "
                f"is at day {day}. To change them from today on, use seeding.imports."
            )


def _seeding_days(scenario: Scenario) -> tuple[float, ...]:
    if scenario.seeding_place == "none":
        return (np.inf,) * scenario.transmission.serotypes
    return scenario.seeding_days


def _manner(scenario: Scenario, index: int) -> tuple[Any, ...]:
    fraction = scenario.per_serotype("seeding.fraction")[index]
    return scenario.seeding_place, scenario.seeding.count, fraction, seeded_sites(scenario).tolist()


def _built_in_past(scenario: Scenario, day: int) -> list[dict[str, Any]]:
    """Return the keys of the built-in interventions that have acted. From today on, any `until` will do."""
    past = []
    for entry in interventions_in_days(scenario):
        if isinstance(entry, Planned) and entry.day <= day:
            until = getattr(entry, "until", None)
            past.append(vars(entry) | {"until": day if until is None else min(until, day)})
    return past


def _check_own(new: Scenario, day: int, begun: list[Begun] | None) -> list[str]:
    """Check the user's own interventions, and return the names of those that go on with other settings."""
    entries = [
        (entry, given)
        for entry, given in zip(entries_of(new), new.interventions, strict=True)
        if not isinstance(given, Planned) and entry.days and min(entry.days) <= day
    ]
    if begun is None:
        if not new.interventions:
            raise InputError(_only_later(day))
        for entry, _ in entries:
            report(
                entry.name, ["A checkpoint of format 1 keeps its effects, but not its attributes, which start afresh."]
            )
        return []
    past = [(entry.name, [each for each in entry.days if each <= day]) for entry, _ in entries]
    if past != [(each.name, each.days) for each in begun]:
        names = listed(dict.fromkeys([*(each.name for each in begun), *(name for name, _ in past)]))
        raise InputError(f"{_only_later(day)} Up to that day, {names} would not act as before.")
    changed = []
    for (entry, given), earlier in zip(entries, begun, strict=True):
        if settings_of(given) != earlier.settings:
            if max(entry.days) <= day:
                raise InputError(f"{_only_later(day)} {entry.name} is set differently, but acts on no later day.")
            report(entry.name, [f"Its new settings hold only after day {day}."])
            changed.append(entry.name)
        elif objects_of(given) != earlier.objects:  # Too unsure a sign to refuse by.
            report(entry.name, [f"It holds other objects or code than before, which count only after day {day}."])
            changed.append(entry.name)
    return changed
