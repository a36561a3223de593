"""Exposure in a mixed space. Random skips pick a few candidates, and each accepts by a draw of its own."""

import numpy as np
from numpy.typing import NDArray

from abm.fast.caught import pack, serotype_of, site_of
from abm.fast.neighbours import pick_serotype
from abm.fast.protection import factor_into, factor_out_of, fetch_rows, is_touched, target_at
from abm.fast.rules import CHANCE, UTMOST_HOST
from abm.fast.word import CLASSES, ENHANCED, INFECTIOUS, PHASE, SEROTYPE, SOURCES_A_SPECIES, VECTOR_TARGET, source_class
from abm.fast.world import EMPTY, HOSTS, VECTORS, World, has_measures, keeps_tree, word_at
from abm.interventions import GRAIN, INTO, Grains
from abm.numerics import Purpose, brief, draw, inlined, outlined, signed
from abm.space import Sites, chance_of, next_candidate


@outlined
def expose_mixed(world: World, step: int) -> int:
    """Fill `world.caught`, and return how many it holds."""
    rules = world.rules
    status = world.status
    partners = status[HOSTS] + status[VECTORS]
    if not rules.by_density:
        partners -= status[EMPTY]
    meetings = rules.meetings / max(partners, 1)
    caught = 0
    for purpose, utmost, sources, start, count in (
        (Purpose.CANDIDATE_HOSTS.value, UTMOST_HOST, rules.other_species | INFECTIOUS, 0, status[HOSTS]),
        (Purpose.CANDIDATE_VECTORS.value, VECTOR_TARGET, INFECTIOUS, status[HOSTS], status[VECTORS]),
    ):
        ceiling = meetings * _utmost_pressure(world, utmost, sources) * world.measures.highest[INTO]
        if ceiling == 0:
            continue
        picked = chance_of(ceiling)
        index = next_candidate(world.key, purpose, step, 0, ceiling)
        while index < count:
            site = start + index
            fetch_rows(world, site)
            if word_at(world, site) & PHASE == 0:
                target = target_at(world, site)
                hazard = meetings * _pressure(world, site, target, sources)
                chance = picked if hazard == ceiling else chance_of(hazard)
                if draw(world.key, Purpose.EXPOSURE.value, site, step) * picked < chance:
                    serotype = 0
                    if rules.serotypes > 1:
                        serotype = pick_serotype(world, site, step, _weights(world, site, target, sources))
                    world.caught[caught] = pack(site, 0, serotype)
                    caught += 1
            index = next_candidate(world.key, purpose, step, index + 1, ceiling)
    if caught and keeps_tree(world):
        _add_infectors(world, caught, step)
    return caught


@brief
def add_muted(state: NDArray[np.uint16], muted: NDArray[np.int64], sites: Sites, grains: Grains) -> None:
    """Keep the sums by class of source right, after the factors of some sites have changed."""
    for index, site in enumerate(sites):
        if state[site] & INFECTIOUS:
            muted[source_class(signed(state[site]))] += grains[index]


@inlined
def _utmost_pressure(world: World, target: int, sources: int) -> float:
    """Return the sum of the daily chances of all who could infect a class of target, had nothing lowered them."""
    total = 0.0
    for source in range(sources, sources + SOURCES_A_SPECIES):
        strength = world.sources[source] - min(world.muted[source], 0) * GRAIN
        total += strength * world.chances[CHANCE, target, source]
    return total


@inlined
def _offered(world: World, target: int, source: int) -> float:
    """Return the sum of the daily chances with which one class of source infects an unprotected class of target."""
    return (world.sources[source] - world.muted[source] * GRAIN) * world.chances[CHANCE, target, source]


@inlined
def _weight(world: World, site: int, target: int, source: int) -> float:
    """Return the same for an agent."""
    if not has_measures(world):
        return world.sources[source] * world.chances[CHANCE, target, source]
    return _offered(world, target, source) * factor_into(world, site, source & SEROTYPE)


@inlined
def _pressure(world: World, site: int, target: int, sources: int) -> float:
    if has_measures(world):
        offered = 0.0
        for source in range(sources, sources + SOURCES_A_SPECIES):
            offered += _offered(world, target, source)
        if offered == 0 or not is_touched(world, site):  # An immune host is spared the wait for its rows.
            return offered
    total = 0.0
    for source in range(sources, sources + SOURCES_A_SPECIES):
        total += _weight(world, site, target, source)
    return total


@inlined
def _weights(world: World, site: int, target: int, sources: int) -> tuple[float, float, float, float]:
    """Return the same sum for each serotype."""
    return (
        _weight_of_serotype(world, site, target, sources),
        _weight_of_serotype(world, site, target, sources + 1),
        _weight_of_serotype(world, site, target, sources + 2),
        _weight_of_serotype(world, site, target, sources + 3),
    )


@inlined
def _weight_of_serotype(world: World, site: int, target: int, source: int) -> float:
    return _weight(world, site, target, source) + _weight(world, site, target, source | ENHANCED)


@outlined
def _add_infectors(world: World, caught: int, step: int) -> None:
    """Draw a class of source for each infection, and then one of its members."""
    _call_roll(world)
    for index in range(caught):
        site = site_of(world.caught[index])
        serotype = serotype_of(world.caught[index])
        target = target_at(world, site)
        species = ~word_at(world, site) & world.rules.other_species
        source = species | INFECTIOUS | serotype
        usual = _weight(world, site, target, source)
        enhanced = _weight(world, site, target, source | ENHANCED)
        if enhanced > 0 and draw(world.key, Purpose.INFECTOR_CLASS.value, site, step) * (usual + enhanced) >= usual:
            source |= ENHANCED
        infector = _member(world, source, draw(world.key, Purpose.INFECTOR.value, site, step))
        world.caught[index] = pack(site, infector, serotype)


@inlined
def _member(world: World, source: int, chance: float) -> int:
    """Return the site of one member of a class, in proportion to what each lets out, by bisecting the roster."""
    end = signed(world.roster[source])
    low = end - world.sources[source]
    high = end - 1
    point = chance * world.strengths[high]
    while low < high:
        middle = (low + high) // 2
        if point < world.strengths[middle]:
            high = middle
        else:
            low = middle + 1
    return signed(world.roster[low])


@outlined
def _call_roll(world: World) -> None:
    """Fill the roster, which starts with the place where each class ends. This visits every site."""
    roster = world.roster
    place = CLASSES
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
            total += factor_out_of(world, signed(roster[place]))
            world.strengths[place] = total
