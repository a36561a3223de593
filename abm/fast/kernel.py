"""The compiled loop over steps."""

import numpy as np
from numpy.typing import NDArray

from abm.biology import NOBODY, Arrivals, Origin
from abm.fast.bites import expose_town
from abm.fast.calendar import (
    DEATHS,
    LANES,
    bucket_of,
    distance_to_older,
    drop_newest,
    has_room,
    is_empty,
    newest,
    site_at,
)
from abm.fast.caught import infector_of, serotype_of, site_of
from abm.fast.crowds import expose_crowds, tell_neighbours
from abm.fast.ecology import vectors_today
from abm.fast.frontier import expose_frontier, watch
from abm.fast.infants import choose_mothers, has_infants
from abm.fast.mixing import expose_mixed
from abm.fast.protection import unprotected
from abm.fast.reference import by_reference
from abm.fast.rules import fill_chances, is_forced
from abm.fast.spraying import kill_by_spraying
from abm.fast.transitions import begin_vector_life, end_life, end_phase, leave_phase, receive, replace_vector
from abm.fast.turns import end_turn, take_turn
from abm.fast.whereabouts import fetch_whereabouts
from abm.fast.word import DEAD, ENHANCED, INFECTIOUS, PHASE, VECTOR
from abm.fast.world import (
    AHEAD,
    ARRIVED,
    CAUGHT,
    DAY,
    EMPTY,
    EVENTS_HELD_BACK,
    HAVE_HAD,
    HOSTS,
    HOSTS_IMMUNE,
    HOSTS_LATENT,
    IS_FULL,
    LOGGED,
    LOST_SEEDS,
    NOTED,
    NOW,
    PREPARED,
    TURN,
    VECTORS,
    VECTORS_LATENT,
    WATCHING,
    Queue,
    World,
    has_doses,
    word_at,
)
from abm.interventions import INTO, OUT_OF, Against
from abm.numerics import Purpose, brief, compiled, draw, inlined, outlined, prefetch, signed, unsigned
from abm.results import Count
from abm.scenario import MOST_SEROTYPES

_WORK_BETWEEN_PAUSES = 2_000_000  # Agents looked at: some tens of milliseconds.

EXPOSE, SETTLE, WHOLE_STEPS = 1, 2, 3  # Parts take turns at the halves of a step, since exposure reads across them.


@compiled
def advance(
    arrays: World,
    schedule: Arrivals,
    replicates: Queue,
    last_step: int,
    halves: int,
    mixed: bool | None,
    crowded: bool | None,
    sparse: bool | None,
) -> int:
    """Do half a step, or whole ones towards `last_step`, and return a measure of the work.

    Unless the queue is empty, each of its replicates gets there in turn. Whole steps pause now and then, so that Python
    can make room and notice Ctrl-C. Of the last three arguments one is True, or in a town none, and the others are
    None. numba tells those apart by type, and so compiles only the exposure that the space needs.
    """
    world = by_reference(arrays)
    arrivals = by_reference(schedule)
    queue = by_reference(replicates)
    status = world.status
    has_queue = len(queue.keys) > 0
    work = 0
    while True:
        end = take_turn(world, queue) if has_queue else len(arrivals.step)
        work += _take_steps(world, arrivals, end, last_step, halves, mixed, crowded, sparse)
        if not has_queue or status[NOW] < last_step:
            return work
        end_turn(world, queue)
        if status[TURN] == len(queue.keys) or work > _WORK_BETWEEN_PAUSES or not has_room(world.calendar):
            return work


@outlined
def _take_steps(
    world: World,
    arrivals: Arrivals,
    end: int,
    last_step: int,
    halves: int,
    mixed: bool | None,
    crowded: bool | None,
    sparse: bool | None,
) -> int:
    """Advance one replicate, whose arrivals lie before some end."""
    status = world.status
    work = 0
    while True:
        if halves & EXPOSE:  # This half changes nothing that a neighbour can see.
            _begin_step(world)
            if has_infants(world):
                choose_mothers(world, status[NOW])
            if status[NOW] == 0:  # Step 0 only takes the first seeds.
                status[CAUGHT] = 0
            elif mixed is not None:
                status[CAUGHT] = expose_mixed(world, status[NOW])
            elif crowded is not None:
                status[CAUGHT] = expose_crowds(world, status[NOW])
            elif sparse is not None:
                status[CAUGHT] = expose_frontier(world, status[NOW])
            else:
                expose_town(world.town, world, status[NOW])
        sites_passed = len(world.roster) + world.crowd.size
        work += 20 + status[WATCHING] + 5 * status[CAUGHT] + sites_passed // 8  # Rough costs, in looks.
        if halves & SETTLE:
            _infect_caught(world, status[CAUGHT], status[NOW])
            work += _end_what_is_due(world, status[NOW])
            kill_by_spraying(world.town, world, status[NOW])
            status[ARRIVED] = _receive_arrivals(world, arrivals, status[ARRIVED], end)
            tell_neighbours(world)
            if status[NOW] == status[DAY] * world.rules.steps_a_day:
                record(world)
        is_full = not has_room(world.calendar) or 2 * status[LOGGED] > len(world.log)
        is_full |= status[NOTED] > EVENTS_HELD_BACK
        status[IS_FULL] = is_full
        if halves != WHOLE_STEPS or status[NOW] == last_step or work > _WORK_BETWEEN_PAUSES or is_full:
            return work


@inlined
def _begin_step(world: World) -> None:
    rules = world.rules
    status = world.status
    step = status[NOW] + 1
    status[NOW] = step
    status[DAY] = (step + rules.steps_a_day - 1) // rules.steps_a_day
    if step > 0 and (is_forced(rules) or not status[PREPARED]):
        raised = world.measures.highest[INTO] * world.measures.highest[OUT_OF]
        fill_chances(rules, world.chances, world.bounds, step - 1, world.contacts.heaviest, raised)
        status[PREPARED] = True


@outlined
def _infect_caught(world: World, caught: int, step: int) -> None:
    for index in range(caught):
        _fetch(world, site_of(world.caught[unsigned(index + AHEAD)]))
        entry = world.caught[unsigned(index)]
        receive(world, site_of(entry), serotype_of(entry), Origin.CONTACT.value, infector_of(entry), step)


@inlined
def _fetch(world: World, site: int) -> None:
    prefetch(world.state, site)
    prefetch(world.phase_ends, site)
    fetch_whereabouts(world.town, world, site)


@outlined
def _end_what_is_due(world: World, step: int) -> int:
    """End the phases and lives that run out in a step, and return how many entries that took."""
    calendar = world.calendar
    done = 0
    for lane in range(LANES):
        bucket = bucket_of(step, lane)
        while not is_empty(calendar, bucket):
            start, end = newest(calendar, bucket)
            to_next_chunk = distance_to_older(calendar, start)
            for place in range(start, end):
                _fetch(world, site_at(calendar, place + to_next_chunk))
                site = site_at(calendar, place)
                if lane == DEATHS:
                    if world.dies[site] == step:
                        end_life(world, site, step)
                elif world.phase_ends[unsigned(site)] == step:
                    end_phase(world, site, step)
            drop_newest(calendar, bucket)
            done += end - start
    return done


@outlined
def _receive_arrivals(world: World, arrivals: Arrivals, index: int, end: int) -> int:
    """Let this step's arrivals from an index on take effect, and return the index of the next."""
    step = world.status[NOW]
    while index < end and arrivals.step[index] == step:
        site = arrivals.site[index]
        serotype = arrivals.serotype[index] - 1
        origin = arrivals.origin[index]
        closed_by = DEAD if origin == Origin.SEED.value else PHASE
        is_open = not word_at(world, site) & closed_by
        if has_doses(world) and origin == Origin.IMPORT.value:
            left = unprotected(world, site, Against.INFECTION.value, serotype)
            is_open &= draw(world.key, Purpose.PROTECTION.value, site, step) < left
        if is_open:
            leave_phase(world, site)
            receive(world, site, serotype, origin, NOBODY, step)
        elif origin == Origin.SEED.value:
            world.tally[LOST_SEEDS, serotype] += 1
        index += 1
    return index


@compiled
def seed(arrays: World, seeds: Arrivals) -> None:
    """Seed distinct sites between two days."""
    world = by_reference(arrays)
    _receive_arrivals(world, by_reference(seeds), 0, len(seeds.step))
    tell_neighbours(world)
    record(world)


@compiled
def take_mail(arrays: World, sites: NDArray[np.uint32]) -> None:
    """Have this part's agents among some look at their neighbours, of whom one in another part is newly infectious."""
    world = by_reference(arrays)
    for site in sites:
        if world.low <= site < world.high:
            watch(world, signed(site))


@brief
def replace_vectors(arrays: World, sites: NDArray[np.int64]) -> None:
    """Replace the vectors among some sites between two days."""
    world = by_reference(arrays)
    for site in sites:
        if not word_at(world, site) & VECTOR:
            continue
        if word_at(world, site) & PHASE:
            replace_vector(world, site, leave_phase(world, site), world.status[NOW])
        else:
            begin_vector_life(world, site, world.status[NOW])
    tell_neighbours(world)
    record(world)


@outlined
def record(world: World) -> None:
    """Write today's numbers of agents."""
    tally = world.tally
    sources = world.sources
    status = world.status
    counts = world.counts
    day = unsigned(status[DAY])
    free_vectors = vectors_today(world.town, world, status[VECTORS])
    for s in range(MOST_SEROTYPES):
        free_vectors -= tally[VECTORS_LATENT, s] + sources[VECTOR | INFECTIOUS | s]
    for s in range(world.rules.serotypes):
        had = tally[HAVE_HAD, s]
        latent = tally[HOSTS_LATENT, s]
        immune = tally[HOSTS_IMMUNE, s]
        infectious = sources[INFECTIOUS | s] + sources[INFECTIOUS | ENHANCED | s]
        counts[Count.HOSTS_SUSCEPTIBLE.value, day, s] = status[HOSTS] - status[EMPTY] - had
        counts[Count.HOSTS_LATENT.value, day, s] = latent
        counts[Count.HOSTS_INFECTIOUS.value, day, s] = infectious
        counts[Count.HOSTS_IMMUNE.value, day, s] = immune
        counts[Count.HOSTS_RECOVERED.value, day, s] = had - latent - infectious - immune
        counts[Count.VECTORS_SUSCEPTIBLE.value, day, s] = max(free_vectors, 0)  # M can fall below the infected.
        counts[Count.VECTORS_LATENT.value, day, s] = tally[VECTORS_LATENT, s]
        counts[Count.VECTORS_INFECTIOUS.value, day, s] = sources[VECTOR | INFECTIOUS | s]
        counts[Count.NEW_INFECTIONS.value, day, s] = (
            counts[Count.FIRST_INFECTIONS.value, day, s]
            + counts[Count.SECOND_INFECTIONS.value, day, s]
            + counts[Count.LATER_INFECTIONS.value, day, s]
        )
