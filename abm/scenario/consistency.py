"""Checks that involve more than one key."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from abm.scenario.data import host_map_of, weather_faults
from abm.scenario.domains import Domain, PerSerotype, shown
from abm.scenario.durations import Drawn
from abm.scenario.interventions import misfits
from abm.scenario.keys import Key
from abm.scenario.sections import PERIOD_OF_PHASE

MOST_STEPS = 20_000_000


def is_per_serotype(domain: Domain) -> bool:
    """Say whether a domain has a value for each serotype."""
    return isinstance(getattr(domain, "given", domain), PerSerotype)


def shortcut_count(sites: int, shortcuts: float) -> int:
    """Return the number of shortcuts on a lattice, in the form of Newman and Watts."""
    return round(3 * shortcuts * sites)


def unconnected_pairs(size: int, neighbours: int, periodic: bool) -> int:
    """Return the number of pairs of sites that are not lattice neighbours."""
    links = size if periodic else size - 1
    edges = 2 * size * links + (links * links if neighbours == 6 else 0)
    return math.comb(size * size, 2) - edges


def contradictions(values: Mapping[str, Any], keys: Mapping[str, Key]) -> Iterator[str]:
    """Yield a sentence for each way in which values that are valid alone do not fit together."""
    yield from _misplaced(values, keys)
    yield from _list_lengths(values, keys)
    yield from _times(values, keys)
    yield from _initial_states(values)
    kind = values["space.kind"]
    if kind in ("graph", "raster") and values["space.file"] is None:
        yield f'space.kind is "{kind}", so it needs a space.file, or in Python a space.{kind}.'
        return
    yield from {"lattice": _lattice, "raster": _raster}.get(kind, _other_space)(values)
    grid = (values["space.size"],) * 2 if kind == "lattice" else None
    yield from misfits(values, host_map_of(values).shares.shape if kind == "raster" else grid)
    if values["forcing.file"]:
        yield from weather_faults(values)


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
        if is_per_serotype(keys[name].domain) and isinstance(value, tuple) and len(value) != serotypes:
            yield (
                f"{name} has {len(value)} values, but transmission.serotypes is {serotypes}. "
                f"Give one number for all, or a list of {serotypes}."
            )


def _is_whole(number: float) -> bool:
    return math.isinf(number) or abs(number - round(number)) < 1e-6


def _times(values: Mapping[str, Any], keys: Mapping[str, Key]) -> Iterator[str]:
    dt, days = values["dt"], values["days"]
    steps = round(1 / dt)
    if abs(steps * dt - 1) > 1e-4:
        yield f"dt is {shown(dt)}, but 1 / dt must be a whole number, as for 1, 0.5, 0.25 or 0.1."
        return
    if days * steps > MOST_STEPS:
        yield f"days and dt make {days * steps:,} steps, and the limit is {MOST_STEPS:,}."
    for name, value in values.items():
        if keys[name].about.unit != "days" or name == "dt" or value is None:
            continue
        if isinstance(value, Drawn):
            if value.mean * steps < 1 and (value.distribution == "exponential" or name.endswith("lifespan")):
                yield f"{name} has a mean of {shown(value.mean)}, which is less than one step of dt = {shown(dt)}."
        elif not all(_is_whole(each * steps) for each in (value if isinstance(value, tuple) else [value])):
            yield f"{name} is {shown(value)}, but must be a whole number of steps of dt = {shown(dt)}."
        elif name.endswith("lifespan") and value * steps < 0.5:
            yield f"{name} is {shown(value)}, but a life must last at least one step."
    if any(day > days for day in values["record.states"]):
        yield f"record.states has day {max(values['record.states'])}, but the run ends on day {days}."


def _other_space(values: Mapping[str, Any]) -> Iterator[str]:
    kind = values["space.kind"]
    if values["seeding.place"] == "centre":
        yield f'seeding.place is "centre", but a {kind} space has no centre.'
    if kind == "mixed" and values["seeding.count"] > values["space.hosts"]:
        yield f"seeding.count is {values['seeding.count']}, but space.hosts is only {values['space.hosts']}."


def _initial_states(values: Mapping[str, Any]) -> Iterator[str]:
    groups, serotypes = values["initial"], values["transmission.serotypes"]
    if (total := math.fsum(group.share for group in groups)) > 1 + 1e-9:
        yield f"The shares of initial add up to {total:g}, which is more than 1."
    for number, group in enumerate(groups, start=1):
        name, susceptible = f"initial (entry {number})", group.phase == "susceptible"
        if (highest := max([*group.had, group.serotype or 0])) > serotypes:
            yield f"{name} names serotype {highest}, but transmission.serotypes is {serotypes}."
        if susceptible and group.serotype:
            yield f"{name} has a serotype but no phase to carry it in. Give a phase, or list it under had."
        if not susceptible and not group.serotype and serotypes > 1:
            yield f'{name} has the phase "{group.phase}", so it needs a serotype.'
        if (group.had or not susceptible) and values[key := f"host.{PERIOD_OF_PHASE[group.phase]}"] == 0:
            yield f"{name} cannot exist, since {key} is 0."


def _raster(values: Mapping[str, Any]) -> Iterator[str]:
    sites = host_map_of(values).sites
    if (wanted := shortcut_count(sites, values["space.shortcuts"])) > max(0, math.comb(sites, 2) - 3 * sites):
        yield f"space.shortcuts asks for {wanted:,} shortcuts, too many for a raster of {sites:,} sites."


def _lattice(values: Mapping[str, Any]) -> Iterator[str]:
    size, periodic = values["space.size"], values["space.periodic"]
    if periodic and size < 3:
        yield f"space.size is {size}, but a periodic lattice needs at least 3 for its neighbours to be distinct."
        return
    wanted = shortcut_count(size * size, values["space.shortcuts"])
    free = unconnected_pairs(size, values["space.neighbours"], periodic)
    if wanted > free:
        yield (
            f"space.shortcuts is {shown(values['space.shortcuts'])}, which asks for {wanted:,} shortcuts, "
            f"but a lattice of size {size} has only {free:,} unconnected pairs of sites."
        )
