"""How an agent passes from one phase to the next: `Host` and `Vector`, on words."""

from abm.compiling import inlined, unsigned
from abm.fast.calendar import file
from abm.fast.exposure import alert_neighbours, watch, word_at
from abm.fast.word import HAD_SHIFT, IMMUNE, INFECTIOUS, PHASE, SEROTYPE, VECTOR, had_bit
from abm.fast.world import HAVE_HAD, HOSTS_IMMUNE, HOSTS_INFECTIOUS, INFECTIONS, TOUCHED, VECTORS_INFECTIOUS, World
from abm.population import NEVER
from abm.randomness import Purpose, draw


@inlined
def infect(world: World, site: int, serotype: int, step: int) -> None:
    """Begin the infection of an agent that is in no phase."""
    word = word_at(world, site) & ~SEROTYPE | serotype
    world.status[TOUCHED] |= word
    if word & VECTOR:
        _vector_turns_infectious(world, site, word, step)
        return
    world.tally[INFECTIONS, serotype] += 1
    world.tally[HAVE_HAD, serotype] += ~word >> (HAD_SHIFT + serotype) & 1
    word |= had_bit(serotype)
    if world.rules.host_infectious:
        _begin(world, site, word | INFECTIOUS, HOSTS_INFECTIOUS, step + world.rules.host_infectious)
        alert_neighbours(world, site, word)
    else:
        _recover(world, site, word, step)


@inlined
def end_phase(world: World, site: int, step: int) -> None:
    """Move on an agent whose phase has run out."""
    before = word_at(world, site)
    word = leave_phase(world, site)
    if word & VECTOR:
        vertical = world.rules.vertical
        if vertical > 0 and draw(world.key, Purpose.VERTICAL.value, site, step) < vertical:
            _vector_turns_infectious(world, site, word, step)
        else:
            _turn_susceptible(world, site, word)
    elif before & INFECTIOUS:
        _recover(world, site, word, step)
    else:
        _turn_susceptible(world, site, word)


@inlined
def leave_phase(world: World, site: int) -> int:
    """Take an agent out of its phase and out of that phase's count, and return its word."""
    word = word_at(world, site)
    row = VECTORS_INFECTIOUS if word & VECTOR else HOSTS_IMMUNE if word & IMMUNE else HOSTS_INFECTIOUS
    world.tally[row, word & SEROTYPE] -= word & PHASE != 0
    world.state[unsigned(site)] = word & ~PHASE
    return word & ~PHASE


@inlined
def _vector_turns_infectious(world: World, site: int, word: int, step: int) -> None:
    if world.rules.vector_infectious:
        _begin(world, site, word | INFECTIOUS, VECTORS_INFECTIOUS, step + world.rules.vector_infectious)
        alert_neighbours(world, site, word)
    else:
        _turn_susceptible(world, site, word)


@inlined
def _recover(world: World, site: int, word: int, step: int) -> None:
    if world.rules.cross_immunity:
        _begin(world, site, word | IMMUNE, HOSTS_IMMUNE, step + world.rules.cross_immunity)
    else:
        _turn_susceptible(world, site, word)


@inlined
def _turn_susceptible(world: World, site: int, word: int) -> None:
    world.state[unsigned(site)] = word
    world.phase_ends[unsigned(site)] = NEVER
    watch(world, site)


@inlined
def _begin(world: World, site: int, word: int, row: int, ends: int) -> None:
    world.state[unsigned(site)] = word
    world.tally[row, word & SEROTYPE] += 1
    world.phase_ends[unsigned(site)] = min(ends, NEVER)
    file(world.calendar, ends, site)
