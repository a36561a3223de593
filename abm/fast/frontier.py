"""Exposure on a network. Only the frontier is looked at: susceptible agents beside an infectious one.

An agent's word counts its alerts: the neighbours that have become infectious since it last looked. That bounds its
chance of infection, so most draws are settled without a look at any neighbour. The count sticks at its
maximum, which means "look in any case", so a hub cannot overflow it. An agent leaves the frontier when
a look finds no source. The hot loops choose by arithmetic, since a branch there cannot be predicted.
"""

import numpy as np
from numpy.typing import NDArray

from abm.fast.neighbours import (
    catch_from,
    chance_from,
    count_sources,
    degree,
    fetch_around,
    fetch_listed,
    neighbour,
    survey,
)
from abm.fast.word import (
    ALERT_COUNTS,
    ALERTS,
    ALERTS_SHIFT,
    IRREGULAR,
    MOST_ALERTS,
    PHASE,
    SEROTYPE,
    VECTOR,
    had_bit,
    target_class,
)
from abm.fast.world import AHEAD, FAR_AHEAD, FRESH, SENT, VECTORS, WATCHING, World, has_frontier, word_at
from abm.numerics import Purpose, inlined, outlined, prefetch, rough, signed, stream, uniform, unsigned
from abm.space import ROW_BELOW

_FITS_IN_CACHE = 300_000  # Sites.
_ONE_ALERT = 1 << ALERTS_SHIFT


@inlined
def watch(world: World, site: int) -> None:
    """Have an agent look at its neighbours in the next step, if the space has any."""
    if has_frontier(world):
        word = word_at(world, site)
        world.frontier[unsigned(world.status[WATCHING])] = site
        world.status[WATCHING] += word & ALERTS == 0
        world.state[unsigned(site)] = word | ALERTS


@inlined
def note_source(world: World, site: int) -> None:
    """Have the neighbours of a newly infectious agent alerted before the next exposure."""
    if has_frontier(world):
        world.fresh[unsigned(world.status[FRESH])] = site
        world.status[FRESH] += 1


@outlined
def alert_neighbours(world: World) -> None:
    """Put the neighbours that the newly infectious can infect in the frontier."""
    contacts = world.contacts
    fresh = world.fresh
    size = world.status[WATCHING]
    row = contacts.offsets[ROW_BELOW]
    others = 0  # Sites that are irregular, or beside another part, move to the front of the list for a second pass.
    for index in range(world.status[FRESH]):
        fetch_around(world, signed(fresh[unsigned(index + AHEAD)]))
        site = signed(fresh[unsigned(index)])
        word = word_at(world, site)
        if not word & IRREGULAR and world.low + row < site < world.high - row - 1:
            for offset in contacts.offsets:
                size = _alert_if(world, site + offset, word, size)
        else:
            fresh[unsigned(others)] = site
            others += 1
    for index in range(others):
        fetch_listed(world, fresh, index, others)
        site = signed(fresh[unsigned(index)])
        for place in range(degree(world, site)):
            other = neighbour(world, site, place)
            if world.low <= other < world.high:
                size = _alert_if(world, other, word_at(world, site), size)
            else:
                world.outbox[world.status[SENT]] = other
                world.status[SENT] += 1
    world.status[WATCHING] = size
    world.status[FRESH] = 0


@inlined
def _alert_if(world: World, site: int, source: int, size: int) -> int:
    """Alert an agent if a source's word can infect it, and return the frontier's new size."""
    word = word_at(world, site)
    protecting = had_bit(source & SEROTYPE) * world.rules.had_protects
    species_at_risk = ~source & world.rules.other_species
    at_risk = word & (PHASE | VECTOR | protecting) == species_at_risk
    # The alerts are a word's highest bits, so they can be compared without a mask.
    has_room = word < ALERTS
    is_first = word < _ONE_ALERT
    world.frontier[unsigned(size)] = site  # It stays there only if the size grows.
    world.state[unsigned(site)] = word + (signed(at_risk & has_room) << ALERTS_SHIFT)
    return size + (at_risk & is_first)


@outlined
def _sift_frontier(world: World, draws: int, listed: NDArray[np.uint32]) -> tuple[int, int]:
    """Move those whose draw is within their bound to a list. Return how many are left, and how many moved."""
    frontier = world.frontier
    block = world.draws
    size = world.status[WATCHING]
    suspects = 0
    for start in range(0, size, len(block)):
        count = min(len(block), size - start)
        for index in range(count):
            word = word_at(world, frontier[unsigned(start + index)])
            block[unsigned(index)] = world.bounds[unsigned(target_class(word) * ALERT_COUNTS + (word >> ALERTS_SHIFT))]
        for index in range(count):  # On its own, this loop becomes vector instructions.
            draw = rough(draws, signed(frontier[unsigned(start + index)]))
            block[unsigned(index)] = draw < signed(block[unsigned(index)])
        for index in range(count):
            prefetch(world.state, frontier[unsigned(start + index + FAR_AHEAD)])
            site = frontier[unsigned(start + index)]
            frontier[unsigned(start + index - suspects)] = listed[unsigned(suspects)] = site
            suspects += signed(block[unsigned(index)])
    return size - suspects, suspects


@outlined
def expose_frontier(world: World, step: int) -> int:
    """Fill `world.caught`, and return how many it holds."""
    draws = stream(world.key, Purpose.EXPOSURE.value, step)
    listed = world.fresh  # It is empty until the second half of the step.
    kept, suspects = _sift_frontier(world, draws, listed)
    regular = _regular_first(world, listed, suspects)
    # Where the next of each species goes. They are listed apart, so that later branches are predictable.
    vectors = 0
    hosts = world.status[VECTORS]
    for index in range(suspects):
        if index < regular:
            fetch_around(world, signed(listed[unsigned(index + AHEAD)]))
        else:
            fetch_listed(world, listed, index, suspects)
        site = signed(listed[unsigned(index)])
        word = word_at(world, site) & ~ALERTS
        escape, sources = survey(world, site, word)
        if sources and not word & PHASE:
            if uniform(draws, site) < chance_from(world, site, escape):
                is_vector = signed(word & VECTOR != 0)
                place = vectors if is_vector else hosts
                world.caught[unsigned(place)] = catch_from(world, site, sources, step)
                vectors += is_vector
                hosts += 1 - is_vector
            else:
                word |= min(count_sources(world, site, sources), MOST_ALERTS) << ALERTS_SHIFT
                world.frontier[unsigned(kept)] = site
                kept += 1
        world.state[unsigned(site)] = word
    world.status[WATCHING] = kept
    for index in range(world.status[VECTORS], hosts):
        world.caught[unsigned(vectors)] = world.caught[unsigned(index)]
        vectors += 1
    return vectors


@inlined
def _regular_first(world: World, sites: NDArray[np.uint32], count: int) -> int:
    """On a large grid, move the irregular sites of a list to its end, and return how many others there are."""
    if len(world.state) <= _FITS_IN_CACHE:
        return count
    regular = 0
    for index in range(count):
        prefetch(world.state, sites[unsigned(index + FAR_AHEAD)])
        site = sites[unsigned(index)]
        sites[unsigned(regular)] = site  # It goes to both lists, and stays in the one that grows.
        world.caught[unsigned(index - regular)] = site
        regular += word_at(world, site) & IRREGULAR == 0
    for index in range(regular, count):
        sites[unsigned(index)] = world.caught[unsigned(index - regular)]
    return regular
