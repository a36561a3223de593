"""How an agent passes from one phase to the next: `Host` and `Vector`, on words.

Each function that begins a phase takes the word of an agent that is in none, and stores the new one.
"""

from abm.biology import NEVER, Origin, Period, current_life_end, length, life_end
from abm.fast.calendar import file
from abm.fast.frontier import note_source, watch
from abm.fast.word import (
    DEAD,
    ENHANCED,
    HAD,
    HAD_SHIFT,
    HISTORY,
    IMMUNE,
    INFECTIOUS,
    IRREGULAR,
    LATENT,
    PHASE,
    SEROTYPE,
    VECTOR,
    had_bit,
    source_class,
)
from abm.fast.world import (
    DAY,
    DEATHS,
    EMPTY,
    HAVE_HAD,
    HOST_IMMUNITIES,
    HOST_INFECTIONS,
    HOSTS_IMMUNE,
    HOSTS_LATENT,
    LANES,
    LOGGED,
    SPANNED,
    VECTOR_INFECTIONS,
    VECTORS_LATENT,
    World,
    word_at,
)
from abm.interventions import Against, clear_for_newborn, note_illness, unprotected
from abm.numerics import Purpose, draw, inlined, outlined, signed, unsigned
from abm.results import Count

_CONTACT, _VERTICAL, _SEED = Origin.CONTACT.value, Origin.VERTICAL.value, Origin.SEED.value


@outlined
def receive(world: World, site: int, serotype: int, origin: int, infector: int, step: int) -> None:
    """Let a transmission or a seed act on an agent that is in no phase."""
    word, rules = word_at(world, site), world.rules
    if word & VECTOR:
        _infect_vector(world, site, word & ~SEROTYPE | serotype, origin, infector, step)
    elif (
        not word & had_bit(serotype)
        or origin == _SEED
        or _happens(world, Purpose.REINFECTION.value, rules.reinfection, site, step)
    ):
        _infect_host(world, site, word & ~SEROTYPE | serotype, origin, infector, step)
    elif rules.boosting:
        _gain_cross_immunity(world, site, word & ~SEROTYPE | serotype, step)
    else:
        watch(world, site)


@inlined
def end_phase(world: World, site: int, step: int) -> None:
    """Move on an agent whose phase has run out."""
    before = word_at(world, site)
    word = leave_phase(world, site)
    if before & VECTOR:
        if before & LATENT:
            _vector_turns_infectious(world, site, word, step)
        else:
            _vector_dies(world, site, before, step)
    elif before & LATENT:
        _host_turns_infectious(world, site, word, step)
    elif before & INFECTIOUS:
        _end_infection(world, site, word, step)
    elif before & IMMUNE:
        _lose_cross_immunity(world, site, word, step)
    else:
        _forget(world, site, word)


@outlined
def end_life(world: World, site: int, step: int) -> None:
    """Replace an agent whose life has run out."""
    before = word_at(world, site)
    if not before & VECTOR:
        _forget(world, site, leave_phase(world, site))
        if len(world.measures):
            clear_for_newborn(world.measures, site)
        world.born[site] = step
        world.dies[site] = life_end(world.rules.laws, Period.HOST_LIFESPAN.value, world.key, site, step)
        file(world.calendar, LANES * signed(world.dies[site]) + DEATHS, site)
    elif before & PHASE:
        leave_phase(world, site)
        _vector_dies(world, site, before, step)


@inlined
def leave_phase(world: World, site: int) -> int:
    """Take an agent out of its phase and out of that phase's count, and return its word."""
    word = word_at(world, site)
    count_phase(world, site, word, -1)
    world.state[unsigned(site)] = word & ~PHASE
    return word & ~PHASE


@inlined
def count_phase(world: World, site: int, word: int, change: int) -> None:
    """Change the count of an agent's phase."""
    if word & INFECTIOUS:
        world.sources[source_class(word)] += change
        if len(world.measures):
            world.muted[source_class(word)] += change * world.measures[site]["muted"]
    elif word & IMMUNE:
        world.tally[HOSTS_IMMUNE, word & SEROTYPE] += change
    elif word & LATENT:
        world.tally[VECTORS_LATENT if word & VECTOR else HOSTS_LATENT, word & SEROTYPE] += change
    elif word & DEAD:
        world.status[EMPTY] += change


@inlined
def _infect_host(world: World, site: int, word: int, origin: int, infector: int, step: int) -> None:
    serotype, day = word & SEROTYPE, unsigned(world.status[DAY])
    outlook = world.rules.illness[(word & HAD) >> HAD_SHIFT]
    order, chance = signed(outlook[0]), draw(world.key, Purpose.DISEASE.value, site, step)
    illness = signed(chance < outlook[1]) + (chance < outlook[2])
    if len(world.measures):
        illness = _illness_with_measures(world, site, serotype, order, chance, step)
        word |= ENHANCED * world.measures[site]["primed"]
    world.counts[unsigned(Count.FIRST_INFECTIONS.value + order), day, serotype] += 1
    world.counts[Count.SYMPTOMATIC_CASES.value, day, serotype] += illness > 0
    world.counts[Count.SEVERE_CASES.value, day, serotype] += illness >> 1
    _note(world, site, word, origin, infector, order + 1, illness, step)
    world.tally[HAVE_HAD, serotype] += word & had_bit(serotype) == 0
    word |= had_bit(serotype) | ENHANCED * (word & HAD & ~had_bit(serotype) != 0)
    if origin == _SEED or not _begin(world, site, word, LATENT, Period.HOST_LATENT.value, HOST_INFECTIONS, step):
        _host_turns_infectious(world, site, word, step)


@outlined
def _illness_with_measures(world: World, site: int, serotype: int, order: int, chance: float, step: int) -> int:
    measures = world.measures
    outlook = world.rules.illness[(1 << (order + measures[site]["primed"])) - 1]
    case = unprotected(measures, site, Against.DISEASE.value, serotype, step)
    severe = case * unprotected(measures, site, Against.SEVERE.value, serotype, step)
    illness = signed(chance < outlook[1] * case) + (chance < outlook[2] * severe)
    note_illness(measures, world.groups, site, illness, world.status[DAY])
    return illness


@inlined
def _host_turns_infectious(world: World, site: int, word: int, step: int) -> None:
    if _begin(world, site, word, INFECTIOUS, Period.HOST_INFECTIOUS.value, HOST_INFECTIONS, step):
        note_source(world, site)
    else:
        _end_infection(world, site, word, step)


@inlined
def _end_infection(world: World, site: int, word: int, step: int) -> None:
    if _happens(world, Purpose.FATALITY.value, world.rules.fatality, site, step):
        _forget(world, site, word | DEAD)
        world.status[EMPTY] += 1
    else:
        _gain_cross_immunity(world, site, word, step)


@inlined
def _gain_cross_immunity(world: World, site: int, word: int, step: int) -> None:
    if not _begin(world, site, word, IMMUNE, Period.HOST_CROSS_IMMUNITY.value, HOST_IMMUNITIES, step):
        _lose_cross_immunity(world, site, word, step)


@inlined
def _lose_cross_immunity(world: World, site: int, word: int, step: int) -> None:
    if not _begin(world, site, word, 0, Period.HOST_LASTING_IMMUNITY.value, HOST_IMMUNITIES, step):
        _forget(world, site, word)
    elif world.rules.reach[(word & HAD) >> 4]:
        watch(world, site)


@outlined
def _forget(world: World, site: int, word: int) -> None:
    for serotype in range(4):
        world.tally[HAVE_HAD, serotype] -= word >> (HAD_SHIFT + serotype) & 1
    _turn_naive(world, site, word)
    if len(world.measures):
        world.measures[site]["primed"] = False


@inlined
def _turn_naive(world: World, site: int, word: int) -> None:
    world.state[unsigned(site)] = word & ~HISTORY
    world.phase_ends[unsigned(site)] = NEVER
    watch(world, site)


@inlined
def _infect_vector(world: World, site: int, word: int, origin: int, infector: int, step: int) -> None:
    if len(world.dies):
        alive_at = step - (origin == _CONTACT)
        world.dies[site] = current_life_end(world.rules.laws, world.key, site, signed(world.dies[site]), alive_at)
        file(world.calendar, LANES * signed(world.dies[site]) + DEATHS, site)
    _note(world, site, word, origin, infector, 0, 0, step)
    if origin != _CONTACT or not _begin(world, site, word, LATENT, Period.VECTOR_LATENT.value, VECTOR_INFECTIONS, step):
        _vector_turns_infectious(world, site, word, step)


@inlined
def _vector_turns_infectious(world: World, site: int, word: int, step: int) -> None:
    if _begin(world, site, word, INFECTIOUS, Period.VECTOR_INFECTIOUS.value, VECTOR_INFECTIONS, step):
        note_source(world, site)
    else:
        replace_vector(world, site, word, step)


@inlined
def _vector_dies(world: World, site: int, before: int, step: int) -> None:
    replace_vector(world, site, before & ~PHASE, step)
    if before & INFECTIOUS and _happens(world, Purpose.VERTICAL.value, world.rules.vertical, site, step):
        _infect_vector(world, site, word_at(world, site) | before & SEROTYPE, _VERTICAL, site, step)


@inlined
def replace_vector(world: World, site: int, word: int, step: int) -> None:
    """Put a newborn that carries nothing in the place of a vector that is in no phase."""
    _turn_naive(world, site, word)
    if len(world.dies):
        world.dies[site] = life_end(world.rules.laws, Period.VECTOR_LIFESPAN.value, world.key, site, step)


@inlined
def _begin(world: World, site: int, word: int, phase: int, period: int, lane: int, step: int) -> bool:
    """Enter a phase, unless its length is 0, and say which."""
    steps = length(world.rules.laws, period, world.key, site, step)
    if steps:
        world.state[unsigned(site)] = word | phase
        count_phase(world, site, word & ~PHASE | phase, 1)
        world.phase_ends[unsigned(site)] = min(step + steps, NEVER)
        file(world.calendar, LANES * (step + steps) + lane, site)
    return steps > 0


@inlined
def _happens(world: World, purpose: int, chance: float, site: int, step: int) -> bool:
    return chance > 0 and draw(world.key, purpose, site, step) < chance


@inlined
def _note(world: World, site: int, word: int, origin: int, infector: int, order: int, illness: int, step: int) -> None:
    if not world.status[SPANNED] and word & IRREGULAR:
        world.status[SPANNED] = world.on_border[site]
    if len(world.log):
        _log(
            world, (step, site, (word & SEROTYPE) + 1, signed(origin), signed(infector), signed(order), signed(illness))
        )


@outlined
def _log(world: World, row: tuple[int, ...]) -> None:
    for column in range(len(row)):
        world.log[world.status[LOGGED], column] = row[column]
    world.status[LOGGED] += 1
