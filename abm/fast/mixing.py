"""Exposure in a mixed space. Random skips pick a few candidates, and each accepts by a draw of its own."""

from abm.fast.frontier import pick_serotype
from abm.fast.rules import CHANCE, UTMOST_HOST
from abm.fast.word import CLASSES, ENHANCED, INFECTIOUS, PHASE, SEROTYPE, SOURCES_A_SPECIES, VECTOR_TARGET, source_class
from abm.fast.world import EMPTY, HOSTS, NOW, SITE_SHIFT, VECTORS, World, target_at, word_at
from abm.interventions import GRAIN, let_in, let_out
from abm.numerics import Purpose, draw, inlined, outlined, signed
from abm.space import chance_of, next_candidate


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
        ceiling = meetings * _utmost_pressure(world, utmost, sources)
        if ceiling == 0:
            continue
        picked = chance_of(ceiling)
        index = next_candidate(world.key, purpose, step, 0, ceiling)
        while index < count:
            site = start + index
            if word_at(world, site) & PHASE == 0:
                target = target_at(world, site)
                hazard = meetings * _pressure(world, site, target, sources)
                chance = picked if hazard == ceiling else chance_of(hazard)
                if draw(world.key, Purpose.EXPOSURE.value, site, step) * picked < chance:
                    serotype = pick_serotype(world, site, step, _weights(world, site, target, sources))
                    world.caught[caught] = site << SITE_SHIFT | serotype
                    caught += 1
            index = next_candidate(world.key, purpose, step, index + 1, ceiling)
    if caught and len(world.log):
        _add_infectors(world, caught, step)
    return caught


@inlined
def _utmost_pressure(world: World, target: int, sources: int) -> float:
    """Return the sum of the daily chances of all who could infect a class of target, were there no interventions."""
    total = 0.0
    for source in range(sources, sources + SOURCES_A_SPECIES):
        total += world.sources[source] * world.chances[CHANCE, target, source]
    return total


@inlined
def _weight(world: World, site: int, target: int, source: int) -> float:
    """Return the sum of the daily chances with which one class of source infects an agent."""
    if not len(world.measures):
        return world.sources[source] * world.chances[CHANCE, target, source]
    weight = (world.sources[source] - world.muted[source] * GRAIN) * world.chances[CHANCE, target, source]
    return weight * let_in(world.measures, site, source & SEROTYPE, world.status[NOW])


@inlined
def _pressure(world: World, site: int, target: int, sources: int) -> float:
    total = 0.0
    for source in range(sources, sources + SOURCES_A_SPECIES):
        total += _weight(world, site, target, source)
    return total


@inlined
def _weights(world: World, site: int, target: int, sources: int) -> tuple[float, float, float, float]:
    """Return the same sum for each serotype."""
    first = second = third = fourth = 0.0
    for source in range(sources, sources + SOURCES_A_SPECIES):
        # Each turn moves the sums on by one place, so that two rounds of four bring them home.
        first, second, third, fourth = second, third, fourth, first + _weight(world, site, target, source)
    return first, second, third, fourth


@outlined
def _add_infectors(world: World, caught: int, step: int) -> None:
    """Draw a class of source for each infection, and then one of its members."""
    _call_roll(world)
    for index in range(caught):
        site, serotype = world.caught[index] >> SITE_SHIFT & 0x7FFFFFFF, world.caught[index] & 3
        source, target = (
            ~word_at(world, site) & world.rules.other_species | INFECTIOUS | serotype,
            target_at(world, site),
        )
        usual, enhanced = _weight(world, site, target, source), _weight(world, site, target, source | ENHANCED)
        if enhanced > 0 and draw(world.key, Purpose.INFECTOR_CLASS.value, site, step) * (usual + enhanced) >= usual:
            source |= ENHANCED
        low, high = signed(world.roster[source]) - world.sources[source], signed(world.roster[source]) - 1
        point = draw(world.key, Purpose.INFECTOR.value, site, step) * world.strengths[high]
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if point < world.strengths[middle] else (middle + 1, high)
        world.caught[index] |= signed(world.roster[low]) << 2


@outlined
def _call_roll(world: World) -> None:
    """Fill the roster, which starts with the place where each class ends. This visits every site."""
    roster, place = world.roster, CLASSES
    for source in range(CLASSES):
        roster[source] = place
        place += world.sources[source]
    for site in range(len(world.state)):
        if world.state[site] & INFECTIOUS:
            source = source_class(word_at(world, site))
            roster[roster[source]] = site
            roster[source] += 1
    for source in range(CLASSES):
        total = 0.0
        for place in range(signed(roster[source]) - world.sources[source], signed(roster[source])):
            total += let_out(world.measures, signed(roster[place])) if len(world.measures) else 1.0
            world.strengths[place] = total
