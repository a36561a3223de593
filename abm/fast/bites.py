"""Exposure in a town: infected vectors fly, and then the infectious bite or are bitten.

The sources are kept as sets of bits, and so are taken in the order of their sites. That is the order of the places in
memory, which is what keeps a large city quick.
"""

from abm.biology import BiteDraw
from abm.fast.caught import pack, site_of
from abm.fast.protection import factor_into, factor_out_of, target_at
from abm.fast.rules import CHANCE
from abm.fast.town import BY_DAY, BY_NIGHT, TownState
from abm.fast.whereabouts import is_housebound, place_of_vector
from abm.fast.word import DEAD, PHASE, SEROTYPE, source_class
from abm.fast.world import CAUGHT, WATCHING, World, has_measures, word_at
from abm.numerics import Purpose, event_count, event_draw, inlined, outlined, signed, unsigned
from abm.space import list_members

_FLIGHTS = Purpose.FLIGHTS.value
_BITES = Purpose.BITES.value
_AT_HOME = Purpose.BITES_AT_HOME.value
_AT_THE_DAY_PLACE = Purpose.BITES_AT_THE_DAY_PLACE.value


@inlined
def expose_town(town: TownState | None, world: World, step: int) -> None:
    """Fill `world.caught`, and set its length. Outside a town this compiles to nothing."""
    if town is None:
        return
    world.status[CAUGHT] = 0
    flying = _fly(town, world.key, step) if town.flights > 0 else 0
    sources = list_members(town.sources, town.listed)
    first_vector = _bite_hosts(town, world, sources, step)
    _let_vectors_bite(town, world, first_vector, sources, step)
    world.status[WATCHING] = flying + 5 * sources  # A measure of the work.


@outlined
def _fly(town: TownState, key: int, step: int) -> int:
    """Move the infected vectors, and return how many there are."""
    flying = list_members(town.flying, town.listed)
    flights = town.flights
    for index in range(flying):
        site = signed(town.listed[unsigned(index)])
        for flight in range(event_count(key, _FLIGHTS, site, step, flights)):
            draw = event_draw(key, _FLIGHTS, site, step, flight, 0)
            town.vector_places[unsigned(site - town.hosts)] = _landing(town, place_of_vector(town, site), draw)
    return flying


@inlined
def _landing(town: TownState, place: int, draw: float) -> int:
    """Return the neighbour that an attempt to fly ends at, or the place itself."""
    flyways = town.directory.flyways
    around = flyways.vectors_around[unsigned(place)]
    so_far = 0.0
    for link in range(signed(flyways.first[unsigned(place)]), signed(flyways.first[unsigned(place + 1)])):
        other = signed(flyways.listed[unsigned(link)])
        vectors = _vectors_born_at(town, other)
        if vectors:
            so_far += vectors / max(around, flyways.vectors_around[unsigned(other)])
            if draw < so_far:
                return other
    return place


@outlined
def _bite_hosts(town: TownState, world: World, sources: int, step: int) -> int:
    """Let the infectious hosts be bitten, who are the first among the listed sources, and return their number."""
    for index in range(sources):
        site = signed(town.listed[unsigned(index)])
        if site >= town.hosts:
            return index
        home = signed(town.directory.homes[unsigned(site)])
        day_place = signed(town.directory.day_places[unsigned(site)])
        if day_place == home or is_housebound(word_at(world, site)):
            _bite_host_at(town, world, site, home, 1.0, _AT_HOME, step)
        else:
            _bite_host_at(town, world, site, home, 1 - town.daytime, _AT_HOME, step)
            _bite_host_at(town, world, site, day_place, town.daytime, _AT_THE_DAY_PLACE, step)
    return sources


@inlined
def _bite_host_at(town: TownState, world: World, site: int, place: int, weight: float, purpose: int, step: int) -> None:
    if weight == 0:
        return
    key = world.key
    vectors = _vectors_born_at(town, place)
    mean = town.bites * vectors * weight / _weight_of_all(town, place)
    for bite in range(event_count(key, purpose, site, step, mean)):
        which = signed(event_draw(key, purpose, site, step, bite, BiteDraw.TARGET.value) * vectors)
        _transmit(town, world, site, town.directory.first_vector[unsigned(place)] + which, purpose, bite, step)


@outlined
def _let_vectors_bite(town: TownState, world: World, start: int, stop: int, step: int) -> None:
    key = world.key
    bites = town.bites
    for index in range(start, stop):
        site = signed(town.listed[unsigned(index)])
        for bite in range(event_count(key, _BITES, site, step, bites)):
            place = place_of_vector(town, site)
            if _weight_of_all(town, place) > 0:
                _transmit(town, world, site, _person_bitten(town, world, site, place, bite, step), _BITES, bite, step)


@inlined
def _person_bitten(town: TownState, world: World, site: int, place: int, bite: int, step: int) -> int:
    """Draw the time of day, and then among all who belong to the place until one is there at that time."""
    directory = town.directory
    at = unsigned(place)
    time = event_draw(world.key, _BITES, site, step, bite, BiteDraw.TIME_OF_DAY.value)
    is_day = time < town.daytime * town.people[at, BY_DAY] / _weight_of_all(town, place)
    first_resident = signed(directory.residents.first[at])
    first_visitor = signed(directory.visitors.first[at])
    residents = directory.residents.first[unsigned(place + 1)] - first_resident
    visitors = directory.visitors.first[unsigned(place + 1)] - first_visitor if is_day else 0
    attempt = BiteDraw.TARGET.value
    while True:
        which = signed(event_draw(world.key, _BITES, site, step, bite, attempt) * (residents + visitors))
        if which < residents:
            host = signed(directory.residents.sites[unsigned(first_resident + which)])
            is_there = (
                not is_day or directory.day_places[unsigned(host)] == place or is_housebound(word_at(world, host))
            )
        else:
            host = signed(directory.visitors.sites[unsigned(first_visitor + which - residents)])
            is_there = not is_housebound(word_at(world, host))
        if is_there and not word_at(world, host) & DEAD:
            return host
        attempt += 1


@inlined
def _transmit(town: TownState, world: World, source: int, target: int, purpose: int, bite: int, step: int) -> None:
    """Let one bite pass the virus on by its own draw."""
    if word_at(world, target) & PHASE:
        return
    word = word_at(world, source)
    chance = world.chances[CHANCE, unsigned(target_at(world, target)), unsigned(source_class(word))]
    if has_measures(world):
        chance *= factor_into(world, target, word & SEROTYPE) * factor_out_of(world, source)
    if event_draw(world.key, purpose, source, step, bite, BiteDraw.TRANSMISSION.value) < chance:
        rank = event_draw(world.key, purpose, source, step, bite, BiteDraw.RANK.value)
        _claim(town, world, target, pack(target, source, word & SEROTYPE), rank)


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
