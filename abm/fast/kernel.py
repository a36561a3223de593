"""The compiled loop over steps."""

import numpy as np
from numpy.typing import NDArray

from abm.biology import Arrivals, Origin
from abm.fast.calendar import CHUNK, drop_newest, file, has_room, newest
from abm.fast.frontier import alert_neighbours, expose_frontier, note_source, watch
from abm.fast.mixing import expose_mixed
from abm.fast.reference import by_reference
from abm.fast.rules import fill_chances
from abm.fast.transitions import count_phase, end_life, end_phase, leave_phase, receive, replace_vector
from abm.fast.word import DEAD, ENHANCED, HAD, HAD_SHIFT, INFECTIOUS, IRREGULAR, LATENT, PHASE, VECTOR, source_class
from abm.fast.world import (
    AHEAD,
    ARRIVED,
    CAUGHT,
    DAY,
    DEATHS,
    EMPTY,
    HAVE_HAD,
    HOST_IMMUNITIES,
    HOST_INFECTIONS,
    HOSTS,
    HOSTS_IMMUNE,
    HOSTS_LATENT,
    LANES,
    LOGGED,
    LOST_SEEDS,
    NOW,
    PREPARED,
    SITE_SHIFT,
    VECTOR_INFECTIONS,
    VECTORS,
    VECTORS_LATENT,
    WATCHING,
    World,
    word_at,
)
from abm.interventions import Against, Measures, unprotected
from abm.numerics import Purpose, compiled, draw, inlined, prefetch, signed, unsigned
from abm.results import Count

_WORK_BETWEEN_PAUSES = 2_000_000  # Agents looked at: some tens of milliseconds.


EXPOSE, SETTLE, WHOLE_STEPS = 1, 2, 3  # Parts take turns at the halves of a step, since exposure reads across them.


@compiled
def advance(arrays: World, arrivals: Arrivals, last_step: int, halves: int, mixed: bool | None) -> int:
    """Do half a step, or whole ones towards `last_step`, and return a measure of the work.

    Whole steps pause now and then, so that Python can make room and notice Ctrl-C. `mixed` is True or
    None, which numba tells apart by type, and so compiles only the exposure that the space needs.
    """
    world = by_reference(arrays)
    status, work = world.status, 0
    while True:
        if halves & EXPOSE and _begin_step(world):  # This half changes nothing that a neighbour can see.
            if mixed is None:
                status[CAUGHT] = expose_frontier(world, status[NOW])
            else:
                status[CAUGHT] = expose_mixed(world, status[NOW])
        work += 20 + status[WATCHING] + 5 * status[CAUGHT] + len(world.roster) // 8
        if halves & SETTLE:
            _infect_caught(world, status[CAUGHT], status[NOW])
            work += _end_what_is_due(world, status[NOW])
            status[ARRIVED] = _receive_arrivals(world, by_reference(arrivals), status[ARRIVED])
            alert_neighbours(world)
            if status[NOW] == status[DAY] * world.rules.steps_a_day:
                record(world)
        is_full = not has_room(world.calendar) or 2 * status[LOGGED] > len(world.log)
        if halves != WHOLE_STEPS or status[NOW] == last_step or work > _WORK_BETWEEN_PAUSES or is_full:
            return work


@inlined
def _begin_step(world: World) -> int:
    rules, status = world.rules, world.status
    step = status[NOW] = status[NOW] + 1
    status[DAY] = (step + rules.steps_a_day - 1) // rules.steps_a_day
    if step and (len(rules.forcing) or not status[PREPARED]):
        fill_chances(rules, world.chances, step - 1)
        status[PREPARED] = True
    return step


@inlined
def _infect_caught(world: World, caught: int, step: int) -> None:
    for index in range(caught):
        _fetch(world, world.caught[unsigned(index + AHEAD)] >> SITE_SHIFT)
        entry = world.caught[unsigned(index)]
        site, infector = entry >> SITE_SHIFT & 0x7FFFFFFF, entry >> 2 & 0x7FFFFFFF
        receive(world, site, entry & 3, Origin.CONTACT.value, infector, step)


@inlined
def _fetch(world: World, site: int) -> None:
    prefetch(world.state, site)
    prefetch(world.phase_ends, site)


@inlined
def _end_what_is_due(world: World, step: int) -> int:
    calendar, done = world.calendar, 0
    for lane in range(LANES):
        bucket = LANES * step + lane
        while calendar.ends[bucket]:
            start, end = newest(calendar, bucket)
            older = signed(calendar.pool[start - 1]) * CHUNK - CHUNK - start + 1 if calendar.pool[start - 1] else 0
            for place in range(start, end):
                _fetch(world, calendar.pool[unsigned(place + older)])
                site = signed(calendar.pool[unsigned(place)])
                if lane == DEATHS:
                    if world.dies[site] == step:
                        end_life(world, site, step)
                elif world.phase_ends[unsigned(site)] == step:
                    end_phase(world, site, step)
            drop_newest(calendar, bucket)
            done += end - start
    return done


@inlined
def _receive_arrivals(world: World, arrivals: Arrivals, index: int) -> int:
    """Let this step's arrivals from an index on take effect, and return the index of the next."""
    step = world.status[NOW]
    while index < len(arrivals.step) and arrivals.step[index] == step:
        site, serotype, origin = arrivals.site[index], arrivals.serotype[index] - 1, arrivals.origin[index]
        is_open = not word_at(world, site) & (DEAD if origin == Origin.SEED.value else PHASE)
        if len(world.measures) and origin == Origin.IMPORT.value:
            left = unprotected(world.measures, site, Against.INFECTION.value, serotype, step)
            is_open &= draw(world.key, Purpose.PROTECTION.value, site, step) < left
        if is_open:
            leave_phase(world, site)
            receive(world, site, serotype, origin, -1, step)
        elif origin == Origin.SEED.value:
            world.tally[LOST_SEEDS, serotype] += 1
        index += 1
    return index


@compiled
def seed(arrays: World, seeds: Arrivals) -> None:
    """Seed distinct sites between two days."""
    world = by_reference(arrays)
    _receive_arrivals(world, by_reference(seeds), signed(0))
    alert_neighbours(world)
    record(world)


@compiled
def take_mail(arrays: World, sites: NDArray[np.uint32]) -> None:
    """Have this part's agents among some look at their neighbours, of whom one in another part is newly infectious."""
    world = by_reference(arrays)
    for site in sites:
        if world.low <= site < world.high:
            watch(world, signed(site))


@compiled
def replace_vectors(arrays: World, sites: NDArray[np.int64]) -> None:
    """Replace some vectors between two days."""
    world = by_reference(arrays)
    for site in sites:
        replace_vector(world, site, leave_phase(world, site), world.status[NOW])
    record(world)


@compiled
def count_muted(state: NDArray[np.uint16], measures: Measures, muted: NDArray[np.int64]) -> None:
    """Add up anew, by class of source, the transmission that interventions stop."""
    muted[:] = 0
    for site in range(len(state)):
        if state[site] & INFECTIOUS:
            muted[source_class(signed(state[site]))] += measures[site]["muted"]


@inlined
def record(world: World) -> None:
    """Write today's numbers of agents."""
    tally, sources, status, counts = world.tally, world.sources, world.status, world.counts
    day, free_vectors = unsigned(status[DAY]), status[VECTORS]
    for s in range(4):
        free_vectors -= tally[VECTORS_LATENT, s] + sources[VECTOR | INFECTIOUS | s]
    for s in range(world.rules.serotypes):
        had, latent, immune = tally[HAVE_HAD, s], tally[HOSTS_LATENT, s], tally[HOSTS_IMMUNE, s]
        infectious = sources[INFECTIOUS | s] + sources[INFECTIOUS | ENHANCED | s]
        counts[Count.HOSTS_SUSCEPTIBLE.value, day, s] = status[HOSTS] - status[EMPTY] - had
        counts[Count.HOSTS_LATENT.value, day, s] = latent
        counts[Count.HOSTS_INFECTIOUS.value, day, s] = infectious
        counts[Count.HOSTS_IMMUNE.value, day, s] = immune
        counts[Count.HOSTS_RECOVERED.value, day, s] = had - latent - infectious - immune
        counts[Count.VECTORS_SUSCEPTIBLE.value, day, s] = free_vectors
        counts[Count.VECTORS_LATENT.value, day, s] = tally[VECTORS_LATENT, s]
        counts[Count.VECTORS_INFECTIOUS.value, day, s] = sources[VECTOR | INFECTIOUS | s]
        counts[Count.NEW_INFECTIONS.value, day, s] = (
            counts[Count.FIRST_INFECTIONS.value, day, s]
            + counts[Count.SECOND_INFECTIONS.value, day, s]
            + counts[Count.LATER_INFECTIONS.value, day, s]
        )


@compiled
def fill_words(state: NDArray[np.uint16], is_host: NDArray[np.bool_], first: NDArray[np.uint32]) -> None:
    """Make every agent susceptible."""
    for site in range(len(state)):
        state[site] = (not is_host[site]) * VECTOR
    for site in range(len(first) - 1):
        state[site] |= (first[site + 1] != first[site]) * IRREGULAR


@compiled
def index_agents(arrays: World) -> None:
    """Build the tallies, the calendar and the list of sources, all empty so far, from the agents' state."""
    world = by_reference(arrays)
    for site in range(world.low, world.high):
        word = word_at(world, site)
        count_phase(world, site, word, 1)
        for serotype in range(4):
            world.tally[HAVE_HAD, serotype] += word >> (HAD_SHIFT + serotype) & 1
        if word & INFECTIOUS:
            note_source(world, site)
        lane = (
            VECTOR_INFECTIONS if word & VECTOR else HOST_INFECTIONS if word & (LATENT | INFECTIOUS) else HOST_IMMUNITIES
        )
        file(world.calendar, LANES * signed(world.phase_ends[site]) + lane, site)
        if len(world.dies) and (word & PHASE or not word & VECTOR):
            file(world.calendar, LANES * signed(world.dies[site]) + DEATHS, site)
    alert_neighbours(world)


@compiled
def count_histories(state: NDArray[np.uint16], histories: NDArray[np.int64]) -> None:
    """Count the living hosts by the serotypes they have had."""
    for word in state:
        histories[(word & HAD) >> HAD_SHIFT] += word & (VECTOR | DEAD) == 0
