"""Exposure on a network whose agents have many neighbours, so that a look at them all is dear.

Each site keeps the exact number of its infectious neighbours. That bounds its chance of infection, and while the
sources are all alike it is all that the chance depends on. Nearly everyone is soon beside a source here, so there is
no frontier: vector instructions find the exposed, at a fraction of a nanosecond a site.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from abm.fast.frontier import alert_neighbours
from abm.fast.neighbours import catch_from, chance_from, places_of, survey
from abm.fast.rules import ESCAPE
from abm.fast.word import ALERT_COUNTS, CLASSES, INFECTIOUS, IRREGULAR, PHASE, VECTOR, target_class
from abm.fast.world import AHEAD, FRESH, World, has_crowds, has_uneven_contacts, word_at
from abm.numerics import (
    BITS,
    Purpose,
    bits_where,
    inlined,
    outlined,
    prefetch,
    rough,
    signed,
    skip,
    stream,
    uniform,
    unsigned,
)
from abm.space import Contacts

_MANY_NEIGHBOURS = 12  # Of the agent at the end of a typical contact.
_MOST_NEIGHBOURS = np.iinfo(np.uint16).max  # That a site can count.
_DRAWS_FOR_THE_PRICE_OF_ONE = 5  # By vector instructions, against picking a site out to draw for it.
_SITES_IN_A_LINE = 16  # Of a list of neighbours, in one line of the processor's cache.
_LINES_TO_FETCH = 5


def is_crowded(contacts: Contacts) -> bool:
    """Say whether a network is quicker to step in this way than with a frontier."""
    if len(contacts.listed) <= len(contacts.first):  # As on most lattices, which are spared the sums below.
        return False
    degrees = np.diff(contacts.first).astype(float)
    has_many = np.square(degrees).sum() > _MANY_NEIGHBOURS * len(contacts.listed)
    return bool(has_many and degrees.max() <= _MOST_NEIGHBOURS)


@inlined
def note_change(world: World, site: int, change: int) -> None:
    """Have the neighbours of an agent count one source more or fewer before the next exposure."""
    if has_crowds(world):
        world.fresh[unsigned(world.status[FRESH])] = 2 * site + (change > 0)
        world.status[FRESH] += 1


@outlined
def count_changes(world: World) -> None:
    """Bring the numbers of infectious neighbours up to date."""
    crowd = world.crowd
    contacts = world.contacts
    changes = world.fresh
    count = world.status[FRESH]
    for index in range(count):
        if index + AHEAD < count:
            _fetch(world, changes[unsigned(index + AHEAD)] // 2, changes[unsigned(index + AHEAD // 2)] // 2)
        site, is_gain = divmod(signed(changes[unsigned(index)]), 2)
        change = 2 * is_gain - 1
        word = word_at(world, site)
        species = unsigned(word & world.rules.other_species != 0)
        if word & IRREGULAR:
            for place in places_of(world, site):
                crowd[species, contacts.listed[place]] += change
        else:
            for offset in contacts.offsets:
                crowd[species, unsigned(site + offset)] += change
    world.status[FRESH] = 0


@inlined
def _fetch(world: World, later: int, sooner: int) -> None:
    """Ask early for where one site's neighbours are listed, and for the list of another."""
    first = world.contacts.first
    prefetch(first, later)
    prefetch(world.state, later)
    start = signed(first[unsigned(sooner)])
    last = signed(first[unsigned(sooner + 1)]) - 1
    for line in range(_LINES_TO_FETCH):
        prefetch(world.contacts.listed, min(start + line * _SITES_IN_A_LINE, last))


@outlined
def expose_crowds(world: World, step: int) -> int:
    """Fill `world.caught`, and return how many it holds."""
    present = _classes_present(world)
    if not present:
        return 0
    draws = stream(world.key, Purpose.EXPOSURE.value, step)
    suspects = world.fresh  # It is empty until the second half of the step.
    count = _sift(world, draws, _highest_bound(world, present))
    needs_look = has_uneven_contacts(world) or not _are_alike(present)
    caught = 0
    for index in range(count):
        if needs_look and index + AHEAD < count:
            _fetch(world, signed(suspects[unsigned(index + AHEAD)]), signed(suspects[unsigned(index + AHEAD // 2)]))
        site = signed(suspects[unsigned(index)])
        word = word_at(world, site)
        target = target_class(word)
        sources = present & world.rules.reach[target]
        exposure = signed(_exposure(world, site))
        if not sources or rough(draws, site) >= exposure * _bound(world, target):
            continue
        if needs_look:
            escape, sources = survey(world, site, word)
        else:
            escape = _escape_of(world.chances[ESCAPE, target, trailing_zeros(sources)], exposure)
        if sources and uniform(draws, site) < chance_from(world, site, escape, sources):
            world.caught[unsigned(caught)] = catch_from(world, site, sources, step)
            caught += 1
    return caught


@inlined
def _are_alike(present: int) -> bool:
    """Say whether the sources of each species are all of one class."""
    vectors, hosts = divmod(present, 1 << VECTOR)
    return hosts & (hosts - 1) == 0 and vectors & (vectors - 1) == 0


@inlined
def _classes_present(world: World) -> int:
    """Return a bit for each class of source that has a member."""
    present = 0
    for source in range(INFECTIOUS, CLASSES):
        present |= signed(world.sources[source] > 0) << source
    return present


@inlined
def _bound(world: World, target: int) -> int:
    """Return more than any rough draw with which a single source can infect a class of target."""
    return signed(world.bounds[unsigned(target * ALERT_COUNTS + 1)])


@inlined
def _highest_bound(world: World, present: int) -> int:
    """Return the same for any target that some classes of source can infect."""
    highest = 0
    for target in range(CLASSES):
        if world.rules.reach[target] & present:
            highest = max(highest, _bound(world, target))
    return highest


@inlined
def _exposure(world: World, site: int) -> np.uint16:
    """Return how many neighbours of the species that infects an agent are infectious, or 0 if it is in a phase."""
    crowd = world.crowd
    word = word_at(world, site)
    hosts = signed(crowd[0, unsigned(site)])
    vectors = signed(crowd[unsigned(len(crowd) - 1), unsigned(site)])  # Without any, the hosts again.
    # A branch here would keep the loop in `_sift` from becoming vector instructions.
    return np.uint16(hosts * (word & (PHASE | VECTOR) == VECTOR) | vectors * (word & (PHASE | VECTOR) == 0))


@outlined
def _sift(world: World, draws: int, bound: int) -> int:
    """List the sites whose draw is within their bound, and return how many they are."""
    exposures = world.exposures
    count = 0
    for start in range(0, len(world.state), len(exposures)):
        size = min(len(exposures), len(world.state) - start)
        at_risk = np.uint16(0)
        for index in range(size):  # This loop becomes vector instructions, the quicker for a sum of 16 bits.
            exposure = exposures[unsigned(index)] = _exposure(world, start + index)
            at_risk = np.uint16(at_risk + np.uint16(exposure != 0))
        if not at_risk:
            continue
        if at_risk * _DRAWS_FOR_THE_PRICE_OF_ONE > size:
            _clear_escapes(exposures, size, skip(draws, start), bound)
        for index in range(size, len(exposures)):
            exposures[unsigned(index)] = 0
        for block in range(0, size, BITS):
            exposed = bits_where(exposures, block, _MOST_NEIGHBOURS)
            while exposed:
                index = block + trailing_zeros(exposed)
                exposed &= exposed - 1
                if rough(draws, start + index) < signed(exposures[unsigned(index)]) * bound:
                    world.fresh[unsigned(count)] = start + index
                    count += 1
    return count


@inlined
def _clear_escapes(exposures: NDArray[np.uint16], size: int, draws: int, bound: int) -> None:
    """Draw for a whole block of sites at once, and clear the exposure of those whose draw is beyond their bound.

    The loop becomes vector instructions. Moving along the stream, in place of indexing it, spares a multiplication.
    """
    bound = signed(np.uint32(bound))  # A short number is quicker to multiply.
    for index in range(size):
        exposure = exposures[unsigned(index)]
        is_suspect = rough(draws, 0) < signed(exposure) * bound
        exposures[unsigned(index)] = exposure * is_suspect
        draws = skip(draws, 1)


@inlined
def _escape_of(escape_of_one: float, sources: int) -> float:
    """Multiply as a look at the neighbours would, so that the last bit is the same."""
    escape = 1.0
    for _ in range(sources):
        escape *= escape_of_one
    return escape


@inlined
def tell_neighbours(world: World) -> None:
    """Get ready for the next exposure, after some agents have become infectious or ceased to be."""
    if has_crowds(world):
        count_changes(world)
    else:
        alert_neighbours(world)
