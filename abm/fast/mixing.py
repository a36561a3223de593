"""Exposure in a mixed space. Random skips pick a few candidates, and each accepts by a draw of its own."""

from abm.compiling import inlined, signed
from abm.fast.frontier import pick_serotype
from abm.fast.rules import CHANCE, UTMOST_HOST
from abm.fast.word import (
    CLASSES,
    ENHANCED,
    INFECTIOUS,
    PHASE,
    SOURCES_A_SPECIES,
    VECTOR_TARGET,
    source_class,
    target_class,
)
from abm.fast.world import EMPTY, HOSTS, SITE_SHIFT, VECTORS, World, word_at
from abm.randomness import Purpose, draw
from abm.space.mixed import chance_of, next_candidate


@inlined
def expose_mixed(world: World, step: int) -> int:
    """Fill `world.caught`, and return how many it holds."""
    rules, status = world.rules, world.status
    meetings = rules.meetings / max(status[HOSTS] + status[VECTORS] - status[EMPTY] * (not rules.by_density), 1)
    caught = 0
    for purpose, utmost, sources, start, count in (
        (Purpose.CANDIDATE_HOSTS.value, UTMOST_HOST, rules.other_species | INFECTIOUS, 0, status[HOSTS]),
        (Purpose.CANDIDATE_VECTORS.value, VECTOR_TARGET, INFECTIOUS, status[HOSTS], status[VECTORS]),
    ):
        ceiling = meetings * _pressure(world, utmost, sources)
        if ceiling == 0:
            continue
        picked = chance_of(ceiling)
        index = next_candidate(world.key, purpose, step, 0, ceiling)
        while index < count:
            site = start + index
            word = word_at(world, site)
            if word & PHASE == 0:
                target = target_class(word)
                hazard = meetings * _pressure(world, target, sources)
                chance = picked if hazard == ceiling else chance_of(hazard)
                if draw(world.key, Purpose.EXPOSURE.value, site, step) * picked < chance:
                    serotype = pick_serotype(world, site, step, _weights(world, target, sources))
                    world.caught[caught] = site << SITE_SHIFT | serotype
                    caught += 1
            index = next_candidate(world.key, purpose, step, index + 1, ceiling)
    if caught and len(world.log):
        _add_infectors(world, caught, step)
    return caught


@inlined
def _weight(world: World, target: int, source: int) -> float:
    return world.sources[source] * world.chances[CHANCE, target, source]


@inlined
def _pressure(world: World, target: int, sources: int) -> float:
    """Return the sum of the daily chances of all who could infect a class of target."""
    total = 0.0
    for index in range(SOURCES_A_SPECIES):
        total += _weight(world, target, sources + index)
    return total


@inlined
def _weights(world: World, target: int, sources: int) -> tuple[float, float, float, float]:
    """Return the same sum for each serotype."""
    return (
        _weight(world, target, sources) + _weight(world, target, sources + ENHANCED),
        _weight(world, target, sources + 1) + _weight(world, target, sources + ENHANCED + 1),
        _weight(world, target, sources + 2) + _weight(world, target, sources + ENHANCED + 2),
        _weight(world, target, sources + 3) + _weight(world, target, sources + ENHANCED + 3),
    )


@inlined
def _add_infectors(world: World, caught: int, step: int) -> None:
    """Draw a class of source for each infection, and then one of its members. This visits every site."""
    ends, members = world.roster[:CLASSES], world.roster[CLASSES:]
    place = 0
    for source in range(CLASSES):
        ends[source] = place
        place += world.sources[source]
    for site in range(len(world.state)):
        if world.state[site] & INFECTIOUS:
            source = source_class(word_at(world, site))
            members[ends[source]] = site
            ends[source] += 1
    for index in range(caught):
        site, serotype = world.caught[index] >> SITE_SHIFT & 0x7FFFFFFF, world.caught[index] & 3
        word = word_at(world, site)
        source = ~word & world.rules.other_species | INFECTIOUS | serotype
        usual, enhanced = (
            _weight(world, target_class(word), source),
            _weight(world, target_class(word), source | ENHANCED),
        )
        if enhanced > 0 and draw(world.key, Purpose.INFECTOR_CLASS.value, site, step) * (usual + enhanced) >= usual:
            source |= ENHANCED
        count = world.sources[source]
        member = signed(draw(world.key, Purpose.INFECTOR.value, site, step) * count)
        world.caught[index] |= signed(members[signed(ends[source]) - count + member]) << 2
