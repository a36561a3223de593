"""Exposure on a network. Only the frontier is looked at: susceptible agents beside an infectious one.

An agent's word counts its alerts: the neighbours that have become infectious since it last looked. That bounds its
chance of infection, so most draws are settled without a look at any neighbour. The count sticks at its
maximum, which means "look in any case", so a hub cannot overflow it. An agent leaves the frontier when
a look finds no source. The hot loops choose by arithmetic, since a branch there cannot be predicted.
"""

from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from abm.compiling import inlined, prefetch, signed, unsigned
from abm.fast.rules import BOUND, CHANCE, ESCAPE
from abm.fast.word import (
    ALERTS,
    ALERTS_SHIFT,
    IRREGULAR,
    MOST_ALERTS,
    PHASE,
    SEROTYPE,
    VECTOR,
    had_bit,
    source_class,
    target_class,
)
from abm.fast.world import AHEAD, FRESH, NOW, SENT, SITE_SHIFT, WATCHING, World, target_at, word_at
from abm.measures import let_in, let_out
from abm.randomness import Purpose, draw, stream, uniform

BLOCKS = 1024
_FITS_IN_CACHE = 300_000  # Sites.
_FIRST_SEROTYPE = 0x11111111  # The source classes that carry it.


@inlined
def watch(world: World, site: int) -> None:
    """Have an agent look at its neighbours in the next step, if the space has any."""
    if len(world.frontier):
        word = word_at(world, site)
        world.frontier[unsigned(world.status[WATCHING])] = site
        world.status[WATCHING] += word & ALERTS == 0
        world.state[unsigned(site)] = word | ALERTS


@inlined
def note_source(world: World, site: int) -> None:
    """Have the neighbours of a newly infectious agent alerted before the next exposure."""
    if len(world.frontier):
        world.fresh[unsigned(world.status[FRESH])] = site
        world.status[FRESH] += 1


@inlined
def alert_neighbours(world: World) -> None:
    """Put the neighbours that the newly infectious can infect in the frontier."""
    contacts, size = world.contacts, world.status[WATCHING]
    row = contacts.offsets[-2]
    for index in range(world.status[FRESH]):
        _fetch_around(world, signed(world.fresh[unsigned(index + AHEAD)]), row)
        site = signed(world.fresh[unsigned(index)])
        word = word_at(world, site)
        mask = PHASE | VECTOR | had_bit(word & SEROTYPE) * world.rules.had_protects
        wanted = ~word & world.rules.other_species
        if not word & IRREGULAR and world.low + row < site < world.high - row - 1:
            for offset in contacts.offsets:
                size = _alert_if(world, site + offset, mask, wanted, size)
            continue
        for place in range(_degree(world, site)):
            other = _neighbour(world, site, place)
            if world.low <= other < world.high:
                size = _alert_if(world, other, mask, wanted, size)
            else:
                world.outbox[world.status[SENT]] = other
                world.status[SENT] += 1
    world.status[WATCHING], world.status[FRESH] = size, 0


@inlined
def _fetch_around(world: World, site: int, row: int) -> None:
    """Ask early for the memory that holds an agent's neighbours."""
    prefetch(world.state, site - row)
    prefetch(world.state, site)
    prefetch(world.state, site + row)


@inlined
def _order_frontier(world: World) -> None:
    """Sort the frontier by blocks of sites. All later lists inherit that order, and so stream through memory."""
    frontier, count = world.frontier, world.status[WATCHING]
    starts, spare = world.caught[:BLOCKS], world.caught[BLOCKS:]
    shift = 64 - leading_zeros(signed((world.high - world.low) // BLOCKS))
    starts[:] = 0
    for index in range(count):
        spare[unsigned(index)] = frontier[unsigned(index)]
        starts[unsigned(spare[unsigned(index)] - world.low >> shift)] += 1
    place = 0
    for block in range(BLOCKS):
        starts[block], place = place, place + starts[block]
    for site in spare[:count]:
        block = unsigned(site - world.low >> shift)
        frontier[unsigned(starts[block])] = site
        starts[block] += 1


@inlined
def _alert_if(world: World, site: int, mask: int, wanted: int, size: int) -> int:
    word = word_at(world, site)
    at_risk = word & mask == wanted
    world.frontier[unsigned(size)] = site
    world.state[unsigned(site)] = word + (signed(at_risk & (word < ALERTS)) << ALERTS_SHIFT)
    return size + (at_risk & (word < 1 << ALERTS_SHIFT))


@inlined
def expose_frontier(world: World, step: int) -> int:
    """Fill `world.caught`, and return how many it holds."""
    draws = stream(world.key, Purpose.EXPOSURE.value, step)
    bounds = world.chances[BOUND]
    kept = suspects = caught = 0
    if world.high - world.low > _FITS_IN_CACHE and world.status[WATCHING] > 2 * BLOCKS:
        _order_frontier(world)
    for index in range(world.status[WATCHING]):
        prefetch(world.state, world.frontier[unsigned(index + AHEAD)])
        site = signed(world.frontier[unsigned(index)])
        word = word_at(world, site)
        is_suspect = signed(uniform(draws, site) < bounds[target_class(word), word >> ALERTS_SHIFT])
        world.frontier[unsigned(kept)] = site
        world.caught[unsigned(suspects)] = site
        kept += 1 - is_suspect
        suspects += is_suspect
    for index in range(suspects):
        _fetch_around(world, world.caught[unsigned(index + AHEAD)], world.contacts.offsets[-2])
        site = world.caught[unsigned(index)]
        word = word_at(world, site) & ~ALERTS
        escape, sources = _survey(world, site, word)
        if sources and not word & PHASE:
            if len(world.measures):
                escape = _escape_with_measures(world, site)
            if uniform(draws, site) < 1 - escape:
                serotype = _serotype_caught(world, site, sources, step)
                infector = _infector(world, site, serotype, step) if len(world.log) else 0
                world.caught[unsigned(caught)] = site << SITE_SHIFT | infector << 2 | serotype
                caught += 1
            else:
                word |= _count_sources(world, site, sources) << ALERTS_SHIFT
                world.frontier[unsigned(kept)] = site
                kept += 1
        world.state[unsigned(site)] = word
    world.status[WATCHING] = kept
    return caught


@inlined
def _survey(world: World, site: int, word: int) -> tuple[float, int]:
    """Return the chance to escape all neighbours, and a bit for each class of source among them."""
    target, contacts = target_class(word), world.contacts
    table = world.chances[ESCAPE, target]
    escape, seen = 1.0, 0
    if word & IRREGULAR:
        for place in range(contacts.first[site], contacts.first[site + 1]):
            source = source_class(word_at(world, contacts.listed[place]))
            escape *= table[source]
            seen |= 1 << source
    else:
        for offset in contacts.offsets:
            source = source_class(word_at(world, site + offset))
            escape *= table[source]
            seen |= 1 << source
    return escape, seen & world.rules.reach[target]


@inlined
def _escape_with_measures(world: World, site: int) -> float:
    escape = 1.0
    for index in range(_degree(world, site)):
        escape *= 1 - _source(world, site, index)[2]
    return escape


@inlined
def _count_sources(world: World, site: int, sources: int) -> int:
    count = 0
    for index in range(_degree(world, site)):
        count += sources >> source_class(word_at(world, _neighbour(world, site, index))) & 1
    return min(count, MOST_ALERTS)


@inlined
def _serotype_caught(world: World, site: int, sources: int, step: int) -> int:
    """Return the serotype of the sources if they share one, and otherwise draw one by their weights."""
    serotype = trailing_zeros(sources) & SEROTYPE
    if sources & ~(_FIRST_SEROTYPE << serotype) == 0:
        return serotype
    return pick_serotype(world, site, step, _weights(world, site))


@inlined
def pick_serotype(world: World, site: int, step: int, weights: tuple[float, float, float, float]) -> int:
    """Draw a serotype in proportion to its weight."""
    first, second, third, fourth = weights
    total = first + second + third + fourth
    point = draw(world.key, Purpose.SEROTYPE.value, site, step) * total
    serotype = 0
    for bound in (first, first + second, first + second + third):
        serotype += point >= bound and bound != total
    return serotype


@inlined
def _degree(world: World, site: int) -> int:
    contacts = world.contacts
    if word_at(world, site) & IRREGULAR:
        return signed(contacts.first[site + 1]) - signed(contacts.first[site])
    return len(contacts.offsets)


@inlined
def _neighbour(world: World, site: int, index: int) -> int:
    contacts = world.contacts
    if word_at(world, site) & IRREGULAR:
        return signed(contacts.listed[contacts.first[site] + index])
    return site + contacts.offsets[index]


@inlined
def _source(world: World, site: int, index: int) -> tuple[int, int, float]:
    """Return one neighbour's site, its serotype, and its chance of infecting the agent."""
    other, measures = _neighbour(world, site, index), world.measures
    source = source_class(word_at(world, other))
    chance = world.chances[CHANCE, target_at(world, site), source]
    if len(measures) and chance:
        chance *= let_in(measures, site, source & SEROTYPE, world.status[NOW]) * let_out(measures, other)
    return other, source & SEROTYPE, chance


@inlined
def _weights(world: World, site: int) -> tuple[float, float, float, float]:
    """Return the sum of the neighbours' chances for each serotype."""
    first = second = third = fourth = 0.0
    for index in range(_degree(world, site)):
        _, serotype, chance = _source(world, site, index)
        first += chance * (serotype == 0)
        second += chance * (serotype == 1)
        third += chance * (serotype == 2)
        fourth += chance * (serotype == 3)
    return first, second, third, fourth


@inlined
def _infector(world: World, site: int, serotype: int, step: int) -> int:
    """Draw one of the neighbours that carry a serotype, in proportion to their chances."""
    total = _weights(world, site)[serotype]
    point = draw(world.key, Purpose.INFECTOR_CLASS.value, site, step) * total
    bound, other = 0.0, site
    for index in range(_degree(world, site)):
        other, carried, chance = _source(world, site, index)
        bound += chance * (carried == serotype)
        if point < bound or bound == total:
            break
    return other
