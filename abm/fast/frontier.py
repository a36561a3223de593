"""Exposure on a sparse network. Only the frontier is looked at: susceptible agents beside an infectious one.

An agent's word counts its alerts: the neighbours that have become infectious since it last looked. That bounds its
chance of infection, so most draws are settled without a look at any neighbour. The count sticks at its
maximum, which means "look in any case", so a hub cannot overflow it. An agent leaves the frontier when
a look finds no source. The hot loops choose by arithmetic, since a branch there cannot be predicted.
"""

from numba.cpython.unsafe.numbers import trailing_zeros

from abm.fast.neighbours import (
    catch_from,
    chance_from,
    count_sources,
    degree,
    fetch_around,
    fetch_changes,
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
from abm.fast.world import AHEAD, FAR_AHEAD, FRESH, SENT, VECTORS, WATCHING, World, has_changes, has_frontier, word_at
from abm.numerics import (
    BITS,
    Purpose,
    bits_where,
    inlined,
    outlined,
    prefetch,
    rough,
    signed,
    stream,
    uniform,
    unsigned,
)
from abm.space import ROW_BELOW

_FAR_BEYOND_THE_CACHE = 6_000_000  # Sites.
_MOST_SITES_TO_AN_ENTRY = 64
_AT_A_TIME = 4096  # Sites that are sifted together, whose words are then still in the cache for the looks.
_USUALLY_ENOUGH = 6
_ONE_ALERT = 1 << ALERTS_SHIFT


def longest_kept(sites: int, all_sites: int) -> int:
    """Return the length beyond which the frontier of a part with so many sites is found anew in each step.

    That reads memory in order, which pays only for a dense frontier on a very large grid.
    """
    return sites // _MOST_SITES_TO_AN_ENTRY if all_sites > _FAR_BEYOND_THE_CACHE else sites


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
def expose_frontier(world: World, step: int) -> int:
    """Fill `world.caught`, and return how many it holds."""
    draws = stream(world.key, Purpose.EXPOSURE.value, step)
    suspects = world.fresh  # It is empty until the second half of the step.
    size = world.status[WATCHING]
    by_address = size > world.longest_kept
    length = world.high - world.low if by_address else size
    # Where the next one goes that stays in the frontier, and the next vector and the next host that is infected.
    # The species are listed apart, so that later branches are predictable.
    kept = vectors = 0
    hosts = world.status[VECTORS]
    irregular = 0  # Such suspects move to the front of their list, for a second pass.
    for done in range(0, length, _AT_A_TIME):
        start, stop = done, min(done + _AT_A_TIME, length)
        if by_address:
            start, stop = kept, _list_alerted(world, world.low + start, world.low + stop, kept)
        kept, count = _sift_frontier(world, draws, start, stop, kept, irregular)
        for index in range(irregular, count):
            fetch_around(world, signed(suspects[unsigned(index + AHEAD)]))
            if has_changes(world):
                fetch_changes(world, signed(suspects[unsigned(index + AHEAD)]))
            site = signed(suspects[unsigned(index)])
            if word_at(world, site) & IRREGULAR:
                suspects[unsigned(irregular)] = site
                irregular += 1
            else:
                kept, vectors, hosts = _look(world, site, draws, step, (kept, vectors, hosts))
    for index in range(irregular):
        fetch_listed(world, suspects, index, irregular)
        kept, vectors, hosts = _look(world, signed(suspects[unsigned(index)]), draws, step, (kept, vectors, hosts))
    world.status[WATCHING] = kept
    for index in range(world.status[VECTORS], hosts):
        world.caught[unsigned(vectors)] = world.caught[unsigned(index)]
        vectors += 1
    return vectors


@outlined
def _list_alerted(world: World, low: int, high: int, size: int) -> int:
    """Add the alerted among a run of sites to a frontier of some size, and return its new size."""
    frontier = world.frontier
    rest = high - (high - low) % BITS
    for start in range(low, rest, BITS):
        prefetch(world.state, start + 2 * _AT_A_TIME)
        prefetch(world.state, start + 2 * _AT_A_TIME + BITS // 2)  # So many words fill two lines of the cache.
        alerted = bits_where(world.state, start, ALERTS)
        while True:
            for _ in range(_USUALLY_ENOUGH):  # A loop that ended with the last of them would be mispredicted.
                frontier[unsigned(size)] = start + trailing_zeros(alerted)  # It stays there only if the size grows.
                size += alerted != 0
                alerted &= alerted - 1
            if not alerted:
                break
    for site in range(rest, high):
        frontier[unsigned(size)] = site
        size += word_at(world, site) & ALERTS != 0
    return size


@outlined
def _sift_frontier(world: World, draws: int, start: int, stop: int, kept: int, suspects: int) -> tuple[int, int]:
    """Move those of a part of the frontier whose draw is within their bound to the suspects, and close up the rest.

    Return the new lengths of both lists.
    """
    frontier = world.frontier
    block = world.draws
    for first in range(start, stop, len(block)):
        count = min(len(block), stop - first)
        for index in range(count):  # On its own, this loop becomes vector instructions.
            block[unsigned(index)] = rough(draws, signed(frontier[unsigned(first + index)]))
        for index in range(count):
            prefetch(world.state, frontier[unsigned(first + index + FAR_AHEAD)])
            site = frontier[unsigned(first + index)]
            word = word_at(world, site)
            bound = world.bounds[unsigned(target_class(word) * ALERT_COUNTS + (word >> ALERTS_SHIFT))]
            is_suspect = signed(block[unsigned(index)] < bound)
            frontier[unsigned(kept)] = world.fresh[unsigned(suspects)] = site
            kept += 1 - is_suspect
            suspects += is_suspect
    return kept, suspects


@inlined
def _look(world: World, site: int, draws: int, step: int, ends: tuple[int, int, int]) -> tuple[int, int, int]:
    """Have a suspect be infected, go back to the frontier or leave it, and return the new ends of the lists."""
    kept, vectors, hosts = ends
    word = word_at(world, site) & ~ALERTS
    escape, sources = survey(world, site, word)
    if sources and not word & PHASE:
        if uniform(draws, site) < chance_from(world, site, escape, sources):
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
    return kept, vectors, hosts
