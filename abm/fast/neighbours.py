"""Looking at an agent's neighbours: its chance to escape them, and which of them infects it."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from abm.biology import per_step
from abm.fast.caught import pack
from abm.fast.protection import change_row, factor_into, factor_out_of, target_at
from abm.fast.rules import CHANCE, DAILY, ESCAPE
from abm.fast.word import IRREGULAR, SEROTYPE, source_class, target_class
from abm.fast.world import AHEAD, World, has_doses, has_uneven_contacts, has_weights, keeps_tree, word_at
from abm.interventions import let_in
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
def fetch_changes(world: World, site: int) -> None:
    """Do the same for their rows of changes."""
    row = world.contacts.offsets[ROW_BELOW]
    for offset in (-row, 0, row):
        prefetch(world.measures.change_rows, site + offset)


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
        for place in places_of(world, site):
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
def chance_from(world: World, site: int, escape: float, sources: int) -> float:
    """Return the chance of infection, given what `survey` has found, which takes all contacts to be alike."""
    if has_uneven_contacts(world):
        escape = _escape_one_by_one(world, site, sources)
    return 1 - escape


@inlined
def catch_from(world: World, site: int, sources: int, step: int) -> int:
    """Return the entry of `World.caught` for an agent that its neighbours infect, given their classes."""
    serotype = _serotype_caught(world, site, sources, step)
    infector = _infector(world, site, serotype, step) if keeps_tree(world) else 0
    return pack(site, infector, serotype)


@outlined
def _escape_one_by_one(world: World, site: int, sources: int) -> float:
    if word_at(world, site) & IRREGULAR or has_doses(world):
        return _escape_of_any(world, site)
    offsets = world.contacts.offsets
    infectious = 0  # A bit for each neighbour, since a branch on each would often be mispredicted.
    for index in range(len(offsets)):
        infectious |= ((sources >> source_class(word_at(world, site + offsets[index]))) & 1) << index
    target = target_class(word_at(world, site))
    into = let_in(world.measures.changes, change_row(world, site))
    escape = 1.0
    while infectious:
        other = site + offsets[trailing_zeros(infectious)]
        infectious &= infectious - 1
        daily = min(1.0, world.chances[DAILY, target, source_class(word_at(world, other))])
        escape *= 1 - _in_a_step(world, daily * (into * factor_out_of(world, other)))
    return escape


@outlined
def _escape_of_any(world: World, site: int) -> float:
    escape = 1.0
    for index in range(degree(world, site)):
        _, _, chance = _source(world, site, index)
        escape *= 1 - chance
    return escape


@inlined
def count_sources(world: World, site: int, sources: int) -> int:
    """Return how many of an agent's neighbours are of some classes."""
    contacts = world.contacts
    count = 0
    if word_at(world, site) & IRREGULAR:
        for place in places_of(world, site):
            count += (sources >> source_class(word_at(world, contacts.listed[place]))) & 1
    else:
        for offset in contacts.offsets:
            count += (sources >> source_class(word_at(world, site + offset))) & 1
    return count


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
def places_of(world: World, site: int) -> range:
    """Return where the neighbours of an irregular site are listed."""
    first = world.contacts.first
    return range(unsigned(first[unsigned(site)]), unsigned(first[unsigned(site + 1)]))


@inlined
def degree(world: World, site: int) -> int:
    """Return the number of an agent's neighbours. On a square lattice it counts twice as its own, to no effect."""
    contacts = world.contacts
    if word_at(world, site) & IRREGULAR:
        return signed(contacts.first[site + 1]) - signed(contacts.first[site])
    return len(contacts.offsets)


@inlined
def neighbour(world: World, site: int, index: int) -> int:
    """Return the site of one of them."""
    contacts = world.contacts
    if word_at(world, site) & IRREGULAR:
        return signed(contacts.listed[contacts.first[site] + index])
    return site + contacts.offsets[index]


@inlined
def _source(world: World, site: int, index: int) -> tuple[int, int, float]:
    """Return one neighbour's site, its serotype, and its chance of infecting the agent."""
    other = neighbour(world, site, index)
    source = source_class(word_at(world, other))
    target = target_at(world, site)
    chance = world.chances[CHANCE, target, source]
    if has_uneven_contacts(world) and chance:
        passed = factor_into(world, site, source & SEROTYPE) * factor_out_of(world, other)
        weight = world.contacts.weights[world.contacts.first[site] + index] if has_weights(world) else 1.0
        chance = _in_a_step(world, min(1.0, world.chances[DAILY, target, source] * weight) * passed)
    return other, source & SEROTYPE, chance


@inlined
def _in_a_step(world: World, daily: float) -> float:
    """Cap a daily chance, and return that of a step."""
    daily = min(1.0, daily)
    return daily if world.rules.steps_a_day == 1 else _in_part_of_a_day(world, daily)


@outlined
def _in_part_of_a_day(world: World, daily: float) -> float:
    """Inlined, this would cost a power even where a step is a day."""
    return per_step(daily, 1 / world.rules.steps_a_day)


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
def _infector(world: World, site: int, serotype: int, step: int) -> int:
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
