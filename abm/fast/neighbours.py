"""Looking at an agent's neighbours: its chance to escape them, and which of them infects it."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from abm.biology import per_step
from abm.fast.rules import CHANCE, DAILY, ESCAPE
from abm.fast.word import IRREGULAR, MOST_ALERTS, SEROTYPE, source_class, target_class
from abm.fast.world import AHEAD, NOW, World, has_interventions, target_at, word_at
from abm.interventions import let_in, let_out
from abm.numerics import Purpose, draw, inlined, outlined, prefetch, signed, unsigned
from abm.space import ROW_BELOW

_FIRST_SEROTYPE = 0x11111111  # The source classes that carry it.


@inlined
def fetch_around(world: World, site: int) -> None:
    """Ask early for the memory that holds an agent's neighbours on a lattice."""
    prefetch(world.state, site - world.contacts.offsets[ROW_BELOW])
    prefetch(world.state, site)
    prefetch(world.state, site + world.contacts.offsets[ROW_BELOW])


@inlined
def fetch_listed(world: World, sites: NDArray[np.uint32], index: int, count: int) -> None:
    """Do the same for irregular sites further down a list, in three stages. A shortcut is listed first or last."""
    if index + AHEAD < count:
        contacts = world.contacts
        soon = signed(sites[unsigned(index + AHEAD // 3)])
        prefetch(contacts.first, sites[unsigned(index + AHEAD)])
        prefetch(contacts.listed, contacts.first[sites[unsigned(index + 2 * AHEAD // 3)]])
        fetch_around(world, soon)
        if contacts.first[unsigned(soon)] < contacts.first[unsigned(soon + 1)]:
            prefetch(world.state, contacts.listed[contacts.first[unsigned(soon)]])
            prefetch(world.state, contacts.listed[unsigned(contacts.first[unsigned(soon + 1)] - 1)])


@inlined
def survey(world: World, site: int, word: int) -> tuple[float, int]:
    """Return the chance to escape all neighbours, and a bit for each class of source among them."""
    contacts = world.contacts
    target = target_class(word)
    table = world.chances[ESCAPE, target]
    escape = 1.0
    seen = 0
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


@outlined
def escape_with_measures(world: World, site: int) -> float:
    escape = 1.0
    for index in range(degree(world, site)):
        _, _, chance = _source(world, site, index)
        escape *= 1 - chance
    return escape


@inlined
def count_sources(world: World, site: int, sources: int) -> int:
    count = 0
    for index in range(degree(world, site)):
        source = source_class(word_at(world, neighbour(world, site, index)))
        count += (sources >> source) & 1
    return min(count, MOST_ALERTS)


@inlined
def serotype_caught(world: World, site: int, sources: int, step: int) -> int:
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
def degree(world: World, site: int) -> int:
    contacts = world.contacts
    if word_at(world, site) & IRREGULAR:
        return signed(contacts.first[site + 1]) - signed(contacts.first[site])
    return len(contacts.offsets)


@inlined
def neighbour(world: World, site: int, index: int) -> int:
    contacts = world.contacts
    if word_at(world, site) & IRREGULAR:
        return signed(contacts.listed[contacts.first[site] + index])
    return site + contacts.offsets[index]


@inlined
def _source(world: World, site: int, index: int) -> tuple[int, int, float]:
    """Return one neighbour's site, its serotype, and its chance of infecting the agent."""
    measures = world.measures
    other = neighbour(world, site, index)
    source = source_class(word_at(world, other))
    target = target_at(world, site)
    chance = world.chances[CHANCE, target, source]
    if has_interventions(world) and chance:
        passed = let_in(measures, site, source & SEROTYPE, world.status[NOW]) * let_out(measures, other)
        if passed != 1:
            chance = per_step(world.chances[DAILY, target, source] * passed, 1 / world.rules.steps_a_day)
    return other, source & SEROTYPE, chance


@outlined
def _weights(world: World, site: int) -> tuple[float, float, float, float]:
    """Return the sum of the neighbours' chances for each serotype."""
    first = second = third = fourth = 0.0
    for index in range(degree(world, site)):
        _, serotype, chance = _source(world, site, index)
        first += chance * (serotype == 0)
        second += chance * (serotype == 1)
        third += chance * (serotype == 2)
        fourth += chance * (serotype == 3)
    return first, second, third, fourth


@outlined
def pick_infector(world: World, site: int, serotype: int, step: int) -> int:
    """Draw one of the neighbours that carry a serotype, in proportion to their chances."""
    total = _weights(world, site)[serotype]
    point = draw(world.key, Purpose.INFECTOR_CLASS.value, site, step) * total
    bound = 0.0
    other = site
    for index in range(degree(world, site)):
        other, carried, chance = _source(world, site, index)
        bound += chance * (carried == serotype)
        if point < bound or bound == total:
            break
    return other
