"""The compiled loop over steps."""

import numpy as np
from numpy.typing import NDArray

from abm.compiling import compiled, inlined, signed
from abm.fast.calendar import drop_newest, has_room, newest
from abm.fast.exposure import expose_frontier
from abm.fast.transitions import end_phase, infect, leave_phase
from abm.fast.word import HAD, HAD_SHIFT, IRREGULAR, VECTOR
from abm.fast.world import (
    ARRIVED,
    HAVE_HAD,
    HOSTS,
    HOSTS_IMMUNE,
    HOSTS_INFECTIOUS,
    INFECTIONS,
    NOW,
    VECTORS,
    VECTORS_INFECTIOUS,
    WATCHING,
    World,
)
from abm.record import Count
from abm.seeding import Arrivals

_WORK_BETWEEN_PAUSES = 2_000_000  # Frontier visits: some tens of milliseconds.


@compiled
def advance(world: World, arrivals: Arrivals, counts: NDArray[np.int32], last_step: int) -> bool:
    """Step towards `last_step`, pausing now and then so that Python can notice Ctrl-C.

    Returns:
        False if the calendar must grow before the next step.
    """
    work = 0
    while world.status[NOW] < last_step and work < _WORK_BETWEEN_PAUSES:
        if not has_room(world.calendar):
            return False
        step = world.status[NOW] + 1
        work += world.status[WATCHING] + 10
        for entry in world.caught[: expose_frontier(world, step)]:
            infect(world, entry >> 32, entry & 3, step)
        _end_due_phases(world, step)
        _seed(world, arrivals, step)
        _record(world, counts, step)
        world.status[NOW] = step
    return True


@inlined
def _end_due_phases(world: World, step: int) -> None:
    while world.calendar.ends[step]:
        start, end = newest(world.calendar, step)
        for site in world.calendar.pool[start:end]:
            if world.phase_ends[site] == step:
                end_phase(world, signed(site), step)
        drop_newest(world.calendar, step)


@inlined
def _seed(world: World, arrivals: Arrivals, step: int) -> None:
    index = world.status[ARRIVED]
    while index < len(arrivals.step) and arrivals.step[index] == step:
        leave_phase(world, arrivals.site[index])
        infect(world, arrivals.site[index], arrivals.serotype[index] - 1, step)
        index += 1
    world.status[ARRIVED] = index


@inlined
def _record(world: World, counts: NDArray[np.int32], day: int) -> None:
    tally = world.tally
    free_vectors = world.status[VECTORS]
    for s in range(world.rules.serotypes):
        free_vectors -= tally[VECTORS_INFECTIOUS, s]
    for s in range(world.rules.serotypes):
        had, infectious, immune = tally[HAVE_HAD, s], tally[HOSTS_INFECTIOUS, s], tally[HOSTS_IMMUNE, s]
        counts[Count.HOSTS_SUSCEPTIBLE.value, day, s] = world.status[HOSTS] - had
        counts[Count.HOSTS_INFECTIOUS.value, day, s] = infectious
        counts[Count.HOSTS_IMMUNE.value, day, s] = immune
        counts[Count.HOSTS_RECOVERED.value, day, s] = had - infectious - immune
        counts[Count.VECTORS_SUSCEPTIBLE.value, day, s] = free_vectors
        counts[Count.VECTORS_INFECTIOUS.value, day, s] = tally[VECTORS_INFECTIOUS, s]
        counts[Count.NEW_INFECTIONS.value, day, s] = tally[INFECTIONS, s]
        tally[INFECTIONS, s] = 0


@compiled
def fill_words(state: NDArray[np.uint16], is_host: NDArray[np.bool_], first: NDArray[np.uint32]) -> None:
    """Make every agent susceptible."""
    for site in range(len(state)):
        state[site] = (not is_host[site]) * VECTOR | (first[site + 1] != first[site]) * IRREGULAR


@compiled
def count_histories(state: NDArray[np.uint16], histories: NDArray[np.int64]) -> None:
    """Count the hosts by the serotypes they have had."""
    for word in state:
        histories[(word & HAD) >> HAD_SHIFT] += word & VECTOR == 0
