"""Exposure in a town: infected vectors fly, and then the infectious bite or are bitten.

The sources are kept as sets of bits, and so are taken in the order of their sites. That is the order of the places in
memory, which is what keeps a large city quick.
"""

from abm.biology import BiteDraw, FlightDraw
from abm.fast.caught import pack, site_of
from abm.fast.protection import factor_into, factor_out_of, target_at
from abm.fast.rules import CHANCE, UTMOST_HOST
from abm.fast.town import OFF_SICK, TownState
from abm.fast.whereabouts import is_kept_at_home, place_of_vector
from abm.fast.word import DEAD, PHASE, SEROTYPE, source_class
from abm.fast.world import CAUGHT, WATCHING, World, has_measures, word_at
from abm.numerics import (
    Poisson,
    Purpose,
    branch,
    count_by,
    event_key,
    inlined,
    may_have_events,
    outlined,
    poisson,
    signed,
    stream,
    uniform,
    unsigned,
)
from abm.space import BY_DAY, BY_NIGHT, group_of, list_members


@inlined
def expose_town(town: TownState | None, world: World, step: int) -> None:
    """Fill `world.caught`, and set its length. Outside a town this compiles to nothing."""
    if town is None:
        return
    world.status[CAUGHT] = 0
    flying = _fly(town, world.key, step) if town.flights > 0 else 0
    sources = list_members(town.sources, town.listed)
    first_vector = _let_hosts_be_bitten(town, world, sources, step)
    _let_vectors_bite(town, world, first_vector, sources, step)
    world.status[WATCHING] = flying + 5 * sources  # A measure of the work.


@outlined
def _fly(town: TownState, key: int, step: int) -> int:
    """Move the infected vectors, and return how many there are."""
    flying = list_members(town.flying, town.listed)
    draws = stream(key, Purpose.FLIGHTS.value, step)
    law = poisson(town.flights)
    for index in range(_sift(town, 0, flying, law, draws)):
        site = signed(town.listed[unsigned(index)])
        own = branch(draws, site)
        place = place_of_vector(town, site)
        for attempt in range(count_by(law, own)):
            place = _landing(town, place, event_key(own, attempt))
        town.vector_places[unsigned(site - town.hosts)] = place
    return flying


@inlined
def _sift(town: TownState, start: int, stop: int, law: Poisson, draws: int) -> int:
    """Move those of a part of the list who do anything in this step to its front, and return their number."""
    listed = town.listed
    kept = 0
    for index in range(start, stop):
        site = listed[unsigned(index)]
        listed[unsigned(kept)] = site  # It stays there only if the count grows. A branch could not be predicted.
        kept += may_have_events(law, branch(draws, signed(site)))
    return kept


@inlined
def _landing(town: TownState, place: int, attempt: int) -> int:
    """Return the neighbour that an attempt to fly ends at, or the place itself."""
    flyways = town.directory.flyways
    around = flyways.vectors_around[unsigned(place)]
    if around == 0:
        return place
    which = signed(uniform(attempt, FlightDraw.NEIGHBOUR.value) * around)
    chosen = first = signed(flyways.first[unsigned(place)])
    for link in range(first, signed(flyways.first[unsigned(place + 1)])):
        which -= _vectors_born_at(town, signed(flyways.listed[unsigned(link)]))
        chosen += which >= 0  # To go on past the chosen one is quicker than to mispredict where that is.
    other = signed(flyways.listed[unsigned(chosen)])
    lands = uniform(attempt, FlightDraw.LANDING.value) * flyways.vectors_around[unsigned(other)] < around
    return other if lands else place


@outlined
def _let_hosts_be_bitten(town: TownState, world: World, sources: int, step: int) -> int:
    """Do that for the infectious hosts, who are the first among the listed sources, and return their number."""
    at_home = stream(world.key, Purpose.BITES_AT_HOME.value, step)
    at_the_day_place = stream(world.key, Purpose.BITES_AT_THE_DAY_PLACE.value, step)
    for index in range(sources):
        site = signed(town.listed[unsigned(index)])
        if site >= town.hosts:
            return index
        home = signed(town.directory.homes[unsigned(site)])
        day_place = signed(town.directory.day_places[unsigned(site)])
        weight_at_home = 1.0
        if day_place != home and not is_kept_at_home(town, site, word_at(world, site)):
            weight_at_home = 1 - town.daytime
            _bite_host(town, world, site, day_place, town.daytime, branch(at_the_day_place, site))
        _bite_host(town, world, site, home, weight_at_home, branch(at_home, site))
    return sources


@inlined
def _bite_host(town: TownState, world: World, site: int, place: int, weight: float, draws: int) -> None:
    if weight == 0:
        return
    vectors = _vectors_born_at(town, place)
    for number in range(count_by(poisson(town.bites * vectors * weight / _weight_of_all(town, place)), draws)):
        bite = event_key(draws, number)
        which = signed(uniform(bite, BiteDraw.TARGET.value) * vectors)
        _transmit(town, world, site, town.directory.first_vector[unsigned(place)] + which, bite)


@outlined
def _let_vectors_bite(town: TownState, world: World, start: int, stop: int, step: int) -> None:
    draws = stream(world.key, Purpose.BITES.value, step)
    law = poisson(town.bites)
    for index in range(_sift(town, start, stop, law, draws)):
        site = signed(town.listed[unsigned(index)])
        own = branch(draws, site)
        place = place_of_vector(town, site)
        if _weight_of_all(town, place) > 0:
            for number in range(count_by(law, own)):
                bite = event_key(own, number)
                if _may_transmit(world, site, bite):
                    _transmit(town, world, site, _person_bitten(town, world, place, bite), bite)


@inlined
def _may_transmit(world: World, vector: int, bite: int) -> bool:
    """Say False only if a bite infects nobody, whoever it falls on. That spares the search for its target."""
    utmost = world.chances[CHANCE, UTMOST_HOST, unsigned(source_class(word_at(world, vector)))]
    return has_measures(world) or uniform(bite, BiteDraw.TRANSMISSION.value) < utmost


@inlined
def _person_bitten(town: TownState, world: World, place: int, bite: int) -> int:
    """Draw one of the three groups of a place by its weight, and then among those listed until one is in it."""
    directory = town.directory
    point = uniform(bite, BiteDraw.GROUP.value) * _weight_of_all(town, place)
    is_off_sick = point < town.daytime * town.people[unsigned(place), OFF_SICK]
    is_night = point >= town.daytime * town.people[unsigned(place), BY_DAY]
    group = group_of(place, BY_NIGHT if is_off_sick | is_night else BY_DAY)
    first = signed(directory.first_member[unsigned(group)])
    listed = directory.first_member[unsigned(group + 1)] - first
    attempt = BiteDraw.TARGET.value
    while True:
        host = signed(directory.members[unsigned(first + signed(uniform(bite, attempt) * listed))])
        word = word_at(world, host)
        if not word & DEAD and is_night | (is_kept_at_home(town, host, word) == is_off_sick):
            return host
        attempt += 1


@inlined
def _transmit(town: TownState, world: World, source: int, target: int, bite: int) -> None:
    """Let one bite pass the virus on by its own draw."""
    word = word_at(world, source)
    chance = world.chances[CHANCE, unsigned(target_at(world, target)), unsigned(source_class(word))]
    if has_measures(world):
        chance *= factor_into(world, target, word & SEROTYPE) * factor_out_of(world, source)
    is_susceptible = word_at(world, target) & PHASE == 0
    if is_susceptible & (uniform(bite, BiteDraw.TRANSMISSION.value) < chance):
        _claim(town, world, target, pack(target, source, word & SEROTYPE), uniform(bite, BiteDraw.RANK.value))


@inlined
def _claim(town: TownState, world: World, target: int, entry: int, rank: float) -> None:
    """Add an entry to `world.caught`, unless the target has one of a lower rank. Claims are never cleared."""
    index = signed(town.claims[unsigned(target)])
    is_first = index >= world.status[CAUGHT] or site_of(world.caught[unsigned(index)]) != target
    if is_first:
        index = world.status[CAUGHT]
        world.status[CAUGHT] += 1
        town.claims[unsigned(target)] = index
    if is_first or rank < town.ranks[unsigned(index)]:
        world.caught[unsigned(index)] = entry
        town.ranks[unsigned(index)] = rank


@inlined
def _vectors_born_at(town: TownState, place: int) -> int:
    first = town.directory.first_vector
    return signed(first[unsigned(place + 1)] - first[unsigned(place)])


@inlined
def _weight_of_all(town: TownState, place: int) -> float:
    at = unsigned(place)
    return town.daytime * town.people[at, BY_DAY] + (1 - town.daytime) * town.people[at, BY_NIGHT]
