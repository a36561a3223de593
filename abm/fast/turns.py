"""How the replicates of a queue take turns in one world."""

from abm.fast.census import count_histories, index_world
from abm.fast.reference import put
from abm.fast.word import CLASSES
from abm.fast.world import ARRIVED, HOSTS, LOST_SEEDS, NOW, PREPARED, SPANNED, TURN, VECTORS, Queue, World
from abm.numerics import inlined, outlined
from abm.scenario import MOST_SEROTYPES


@inlined
def take_turn(world: World, queue: Queue) -> int:
    """Give a world the arrays of the replicate whose turn it is, and return where that one's arrivals end."""
    turn = world.status[TURN]
    put(world, "key", queue.keys[turn])
    put(world, "state", queue.state[turn])
    put(world, "phase_ends", queue.phase_ends[turn])
    put(world, "born", queue.born[turn])
    put(world, "dies", queue.dies[turn])
    put(world, "counts", queue.counts[turn])
    if world.status[NOW] < 0:  # It has yet to start.
        world.status[HOSTS] = queue.hosts[turn]
        world.status[VECTORS] = len(world.state) - queue.hosts[turn]
        world.status[ARRIVED] = queue.first_arrivals[turn]
        if not queue.starts_naive:
            index_world(world)
    return queue.first_arrivals[turn + 1]


@outlined
def end_turn(world: World, queue: Queue) -> None:
    """Note the outcome of a replicate, and clear all but its lost seeds away. Its calendar has run empty."""
    turn = world.status[TURN]
    queue.spanned[turn] = world.status[SPANNED]
    count_histories(world.state, queue.histories[turn])
    for index in range(PREPARED):
        world.status[index] = 0
    world.status[NOW] = -1
    world.status[TURN] = turn + 1
    for source in range(CLASSES):
        world.sources[source] = 0
    for row in range(LOST_SEEDS):
        for serotype in range(MOST_SEROTYPES):
            world.tally[row, serotype] = 0
    for species in range(len(world.crowd)):
        for site in range(len(world.state)):
            world.crowd[species, site] = 0
