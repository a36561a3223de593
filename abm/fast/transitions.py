"""How an agent passes from one phase to the next: `Host` and `Vector`, on words.

Each function that begins a phase takes the word of an agent that is in none, and stores the new one.
"""

from abm.biology import LATER_ORDER, NEVER, Illness, Origin, Period, current_life_end, length, life_end
from abm.fast.calendar import DEATHS, HOST_IMMUNITIES, HOST_INFECTIONS, VECTOR_INFECTIONS, bucket_of, file
from abm.fast.crowds import note_change
from abm.fast.ecology import begin_surplus_life, latency_today, settle_fate
from abm.fast.frontier import note_source, watch
from abm.fast.infants import give_antibodies, has_antibodies_until
from abm.fast.protection import change_row, dose_row, is_primed, note_event, unprotected
from abm.fast.rules import CASE, SEVERE_CASE
from abm.fast.whereabouts import log_place, note_host_infection, note_newborn_vector, note_phase
from abm.fast.word import (
    DEAD,
    ENHANCED,
    HAD,
    HISTORY,
    IMMUNE,
    INFECTIOUS,
    IRREGULAR,
    LATENT,
    PHASE,
    SEROTYPE,
    VECTOR,
    had_bit,
    had_of,
    source_class,
    target_class,
)
from abm.fast.world import (
    DAY,
    EMPTY,
    HAVE_HAD,
    HOSTS_IMMUNE,
    HOSTS_LATENT,
    LOGGED,
    SPANNED,
    VECTORS_LATENT,
    World,
    has_changes,
    has_doses,
    has_lifespans,
    keeps_tree,
    word_at,
)
from abm.interventions import BIRTH, INFECTION, Against, clear_for_newborn, count_in_group
from abm.numerics import Purpose, draw, inlined, outlined, signed, unsigned
from abm.results import Count
from abm.scenario import DAYS_A_YEAR, MOST_SEROTYPES

_CONTACT = Origin.CONTACT.value
_VERTICAL = Origin.VERTICAL.value
_SEED = Origin.SEED.value


@inlined
def receive(world: World, site: int, serotype: int, origin: int, infector: int, step: int) -> None:
    """Let a transmission or a seed act on an agent that is in no phase."""
    rules = world.rules
    word = word_at(world, site)
    carrying = (word & ~SEROTYPE) | serotype
    if word & VECTOR:
        _infect_vector(world, site, carrying, origin, infector, step)
    elif origin != _SEED and has_antibodies_until(world, site, rules.protected_until, step):
        watch(world, site)
    elif (
        not word & had_bit(serotype)
        or origin == _SEED
        or _happens(world, Purpose.REINFECTION.value, rules.reinfection, site, step)
    ):
        _infect_host(world, site, carrying, origin, infector, step)
    elif rules.boosting:
        _gain_cross_immunity(world, site, carrying, step)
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


@inlined
def end_life(world: World, site: int, step: int) -> None:
    """Replace an agent whose life has run out."""
    before = word_at(world, site)
    if not before & VECTOR:
        _forget(world, site, leave_phase(world, site))
        clear_for_newborn(world.measures.doses, dose_row(world, site))
        note_event(world, site, BIRTH, step)
        give_antibodies(world, site)
        world.born[site] = step
        world.dies[site] = life_end(world.rules.laws, Period.HOST_LIFESPAN.value, world.key, site, step)
        file(world.calendar, bucket_of(world.dies[site], DEATHS), site)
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
    note_phase(world.town, site, word, change)
    if word & INFECTIOUS:
        world.sources[source_class(word)] += change
        note_change(world, site, change)
        if has_changes(world) and world.rules.is_mixed:
            world.muted[source_class(word)] += change * world.measures.changes[change_row(world, site)]["muted"]
    elif word & IMMUNE:
        world.tally[HOSTS_IMMUNE, word & SEROTYPE] += change
    elif word & LATENT:
        world.tally[VECTORS_LATENT if word & VECTOR else HOSTS_LATENT, word & SEROTYPE] += change
    elif word & DEAD:
        world.status[EMPTY] += change


@inlined
def count_history(world: World, word: int, change: int) -> None:
    """Change the count of each serotype that a host has had."""
    for serotype in range(MOST_SEROTYPES):
        has_had = (had_of(word) >> serotype) & 1
        world.tally[HAVE_HAD, serotype] += change * has_had


@inlined
def _infect_host(world: World, site: int, word: int, origin: int, infector: int, step: int) -> None:
    serotype = word & SEROTYPE
    order = world.rules.orders[had_of(word)]
    chance = draw(world.key, Purpose.DISEASE.value, site, step)
    least_order = 2 if has_antibodies_until(world, site, world.rules.enhanced_until, step) else 1
    if has_doses(world):
        illness = _illness_with_doses(world, site, serotype, order, least_order, chance)
        if is_primed(world, site):
            word |= ENHANCED
    else:
        risks = world.rules.risks[unsigned(max(order, least_order) - 1)]
        illness = _illness(chance, risks[CASE], risks[SEVERE_CASE])
    _note(world, site, word, origin, infector, order, illness, step)
    word = note_host_infection(world.town, world, site, word, origin, infector, illness, step)
    if world.age_counts.shape[1]:
        _count_by_age(world, site, illness, step)

    # These depend on chance, so a branch would often be mispredicted: a condition counts as 0 or 1.
    note_event(world, site, INFECTION + (illness != Illness.NONE.value), step)
    day = unsigned(world.status[DAY])
    world.counts[unsigned(Count.FIRST_INFECTIONS.value + order - 1), day, serotype] += 1
    world.counts[Count.SYMPTOMATIC_CASES.value, day, serotype] += illness != Illness.NONE.value
    world.counts[Count.SEVERE_CASES.value, day, serotype] += illness == Illness.SEVERE.value
    is_new = word & had_bit(serotype) == 0
    had_another = word & HAD & ~had_bit(serotype) != 0
    world.tally[HAVE_HAD, serotype] += is_new
    word |= had_bit(serotype) | ENHANCED * had_another

    if origin == _SEED or not _begin(world, site, word, LATENT, Period.HOST_LATENT.value, HOST_INFECTIONS, step):
        _host_turns_infectious(world, site, word, step)


@outlined
def _count_by_age(world: World, site: int, illness: int, step: int) -> None:
    band = 0
    for limit in world.rules.band_limits:
        band += step - world.born[site] >= limit
    year = max(world.status[DAY] - 1, 0) // DAYS_A_YEAR
    world.age_counts[year, band, illness] += 1


@inlined
def _illness(chance: float, risk_of_case: float, risk_of_severe_case: float) -> int:
    illness = Illness.NONE.value
    if chance < risk_of_case:
        illness = Illness.MILD.value
    if chance < risk_of_severe_case:
        illness = Illness.SEVERE.value
    return illness


@outlined
def _illness_with_doses(world: World, site: int, serotype: int, order: int, least_order: int, chance: float) -> int:
    if is_primed(world, site):
        order = min(order + 1, LATER_ORDER)
    risks = world.rules.risks[max(order, least_order) - 1]
    case = unprotected(world, site, Against.DISEASE.value, serotype)
    severe = case * unprotected(world, site, Against.SEVERE.value, serotype)
    illness = _illness(chance, risks[CASE] * case, risks[SEVERE_CASE] * severe)
    count_in_group(world.measures.doses, dose_row(world, site), world.groups, illness)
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
        count_phase(world, site, DEAD, 1)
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
    elif world.rules.reach[target_class(word)]:  # Some serotype can still infect it.
        watch(world, site)


@inlined
def _forget(world: World, site: int, word: int) -> None:
    count_history(world, word, -1)
    _turn_naive(world, site, word)
    if is_primed(world, site):
        world.measures.doses[dose_row(world, site)]["primed"] = False


@inlined
def _turn_naive(world: World, site: int, word: int) -> None:
    world.state[unsigned(site)] = word & ~HISTORY
    world.phase_ends[unsigned(site)] = NEVER
    watch(world, site)


@inlined
def _infect_vector(world: World, site: int, word: int, origin: int, infector: int, step: int) -> None:
    if has_lifespans(world):
        alive_at = step - 1 if origin == _CONTACT else step  # Contacts come before the deaths of a step.
        begin_surplus_life(world.town, world, site, origin, step)
        world.dies[site] = current_life_end(world.rules.laws, world.key, site, signed(world.dies[site]), alive_at)
        word = settle_fate(world.town, world, site, word, alive_at, step)
        file(world.calendar, bucket_of(world.dies[site], DEATHS), site)
    _note(world, site, word, origin, infector, 0, 0, step)
    latency = 0
    if origin == _CONTACT:
        latency = length(world.rules.laws, Period.VECTOR_LATENT.value, world.key, site, step)
        latency = latency_today(world.town, world, site, latency, step)
    if not _begin_for(world, site, word, LATENT, latency, VECTOR_INFECTIONS, step):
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
        _infect_vector(world, site, word_at(world, site) | (before & SEROTYPE), _VERTICAL, site, step)


@inlined
def replace_vector(world: World, site: int, word: int, step: int) -> None:
    """Put a newborn that carries nothing in the place of a vector that is in no phase."""
    _turn_naive(world, site, word)
    note_newborn_vector(world.town, world, site)
    begin_vector_life(world, site, step)


@inlined
def begin_vector_life(world: World, site: int, step: int) -> None:
    """Do the same for a vector that carried nothing, which differs from a newborn only in its age."""
    if has_lifespans(world):
        world.dies[site] = life_end(world.rules.laws, Period.VECTOR_LIFESPAN.value, world.key, site, step)


@inlined
def _begin(world: World, site: int, word: int, phase: int, period: int, lane: int, step: int) -> bool:
    """Enter a phase and return True, unless its length is 0."""
    return _begin_for(world, site, word, phase, length(world.rules.laws, period, world.key, site, step), lane, step)


@inlined
def _begin_for(world: World, site: int, word: int, phase: int, steps: int, lane: int, step: int) -> bool:
    if steps:
        world.state[unsigned(site)] = word | phase
        count_phase(world, site, (word & ~PHASE) | phase, 1)
        world.phase_ends[unsigned(site)] = min(step + steps, NEVER)
        file(world.calendar, bucket_of(step + steps, lane), site)
    return steps > 0


@inlined
def _happens(world: World, purpose: int, chance: float, site: int, step: int) -> bool:
    return chance > 0 and draw(world.key, purpose, site, step) < chance


@inlined
def _note(world: World, site: int, word: int, origin: int, infector: int, order: int, illness: int, step: int) -> None:
    if not world.status[SPANNED] and word & IRREGULAR:
        world.status[SPANNED] = world.on_border[site]
    if keeps_tree(world):
        serotype = (word & SEROTYPE) + 1
        _log(world, (step, site, serotype, signed(origin), signed(infector), signed(order), signed(illness)))
        log_place(world.town, world, site, origin, infector)


@outlined
def _log(world: World, row: tuple[int, ...]) -> None:
    for column in range(len(row)):
        world.log[world.status[LOGGED], column] = row[column]
    world.status[LOGGED] += 1
