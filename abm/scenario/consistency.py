"""Checks that involve more than one key."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from abm.errors import InputError
from abm.scenario.ages import age_faults
from abm.scenario.burden_keys import burden_faults
from abm.scenario.domains import PerSerotype, shown
from abm.scenario.durations import Drawn
from abm.scenario.ecology_keys import ecology_faults, outside_a_town
from abm.scenario.geography import Geography
from abm.scenario.intervention_checks import misfits
from abm.scenario.keys import Key
from abm.scenario.kinds import geography_of
from abm.scenario.sections import PERIOD_OF_PHASE
from abm.scenario.weather import weather_faults

MOST_STEPS = 20_000_000
_NOT_IN_STEPS = ("dt", "ecology.rain_memory")


def contradictions(values: Mapping[str, Any], keys: Mapping[str, Key]) -> Iterator[str]:
    """Yield a sentence for each way in which values that are valid alone do not fit together."""
    geography = geography_of(values)
    if geography.has_places:
        yield from ecology_faults(values)
    elif faults := list(outside_a_town(values, keys)):
        yield from faults
        return
    yield from _misplaced(values, keys)
    yield from _list_lengths(values, keys)
    yield from _times(values, keys)
    yield from _initial_states(values)
    yield from age_faults(values)
    yield from burden_faults(values)
    kind = geography.name
    if geography.needs_file and values["space.file"] is None:
        yield f'space.kind is "{kind}", so it needs a space.file, or in Python a space.{kind}.'
        return
    if values["seeding.place"] == "centre" and not geography.has_centre:
        yield f'seeding.place is "centre", but a {kind} space has no centre.'
    if geography.needs_file:
        _ = geography.file_content  # A fault of the file must not pass for one of the keys that ask about it.
    faults = list(geography.faults())
    yield from faults
    if faults and geography.has_places:  # Such a town cannot be built, which the next checks may ask for.
        return
    if values["seeding.place"] == "named":
        yield from _named_seeds(values, geography)
    yield from misfits(values, geography)
    if values["forcing.file"]:
        yield from weather_faults(values)


def _named_seeds(values: Mapping[str, Any], geography: Geography) -> Iterator[str]:
    sites = values["seeding.sites"]
    nodes = values["seeding.nodes"]
    if not (sites or nodes):
        yield 'seeding.place is "named", so it needs seeding.sites or seeding.nodes.'
    for key, choice in (("seeding.sites", (sites, None)), ("seeding.nodes", (None, nodes))):
        try:
            geography.chosen(*choice)
        except InputError as error:
            yield f"{key}: {error}"


def _misplaced(values: Mapping[str, Any], keys: Mapping[str, Key]) -> Iterator[str]:
    def is_set(name: str) -> bool:
        return values[name] != keys[name].default

    for name, key in keys.items():
        if is_set(name) and (other := key.unmet_need(values)):
            state = "not given" if values[other] is None else shown(values[other])
            yield f"{name} is set, but has no meaning when {other} is {state}."
    for one, other in (("seeding.days", "seeding.interval"), ("seeding.fraction", "seeding.count")):
        if is_set(one) and is_set(other):
            way_out = f"To drop {other}, give it its default, {keys[other].default:g}."
            yield f"{one} takes the place of {other}, so give only one of them. {way_out}"


def _list_lengths(values: Mapping[str, Any], keys: Mapping[str, Key]) -> Iterator[str]:
    serotypes = values["transmission.serotypes"]
    for name, value in values.items():
        is_per_serotype = isinstance(keys[name].domain.when_given, PerSerotype)
        if is_per_serotype and isinstance(value, tuple) and len(value) != serotypes:
            yield (
                f"{name} has {len(value)} values, but transmission.serotypes is {serotypes}. "
                f"Give one number for all, or a list of {serotypes}."
            )


def _is_whole(number: float) -> bool:
    return math.isinf(number) or abs(number - round(number)) < 1e-6


def _times(values: Mapping[str, Any], keys: Mapping[str, Key]) -> Iterator[str]:
    dt = values["dt"]
    days = values["days"]
    steps_a_day = round(1 / dt)
    if abs(steps_a_day * dt - 1) > 1e-4:
        yield f"dt is {shown(dt)}, but 1 / dt must be a whole number, as for 1, 0.5, 0.25 or 0.1."
        return
    if days * steps_a_day > MOST_STEPS:
        yield f"days and dt make {days * steps_a_day:,} steps, and the limit is {MOST_STEPS:,}."
    for name, value in values.items():
        if keys[name].about.unit == "days" and name not in _NOT_IN_STEPS and value is not None:
            yield from _misfit_with_steps(name, value, dt)
    for name in ("record.states", "record.seroprevalence"):
        if any(day > days for day in values[name]):
            yield f"{name} has day {max(values[name])}, but the run ends on day {days}."


def _misfit_with_steps(name: str, days: Any, dt: float) -> Iterator[str]:
    steps_a_day = round(1 / dt)
    is_lifespan = name.endswith("lifespan")
    if isinstance(days, Drawn):
        needs_a_step = is_lifespan or days.distribution == "exponential"
        if needs_a_step and days.mean * steps_a_day < 1:
            yield f"{name} has a mean of {shown(days.mean)}, which is less than one step of dt = {shown(dt)}."
        return
    all_days = days if isinstance(days, tuple) else [days]
    if not all(_is_whole(each * steps_a_day) for each in all_days):
        yield f"{name} is {shown(days)}, but must be a whole number of steps of dt = {shown(dt)}."
    elif is_lifespan and days * steps_a_day < 0.5:
        yield f"{name} is {shown(days)}, but a life must last at least one step."


def _initial_states(values: Mapping[str, Any]) -> Iterator[str]:
    groups = values["initial"]
    serotypes = values["transmission.serotypes"]
    total = math.fsum(group.share for group in groups)
    if total > 1 + 1e-9:
        yield f"The shares of initial add up to {total:g}, which is more than 1."
    for number, group in enumerate(groups, start=1):
        name = f"initial (entry {number})"
        susceptible = group.phase == "susceptible"
        highest = max([*group.had, group.serotype or 0])
        if highest > serotypes:
            yield f"{name} names serotype {highest}, but transmission.serotypes is {serotypes}."
        if susceptible and group.serotype:
            yield f"{name} has a serotype but no phase to carry it in. Give a phase, or list it under had."
        if not susceptible and not group.serotype and serotypes > 1:
            yield f'{name} has the phase "{group.phase}", so it needs a serotype.'
        period = f"host.{PERIOD_OF_PHASE[group.phase]}"
        if (group.had or not susceptible) and values[period] == 0:
            yield f"{name} cannot exist, since {period} is 0."
