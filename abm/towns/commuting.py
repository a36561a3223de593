"""Who spends the day away from home in a generated town, and where. Hosts and places go zone by zone."""

import math

import numpy as np
from numpy.typing import NDArray

from abm import inputs
from abm.numerics import (
    Purpose,
    branch,
    compiled,
    draws,
    fill_draws,
    inlined,
    pack,
    replicate_key,
    signed,
    stream,
    uniform,
)
from abm.towns.patches import Counts, ranks_in
from abm.towns.plan import Plan
from abm.towns.town import Positions, Rows

AT_HOME = -1

_REACH = 20  # In lengths of `space.commute` beyond the nearest day place. A farther one has 2e-9 of its chance.
_HALF_A_DIAGONAL = math.sqrt(0.5)
_PICK = Purpose.DAY_PLACE.value


def apportion(total: int, weights: NDArray[np.number]) -> Counts:
    """Split a whole number in proportion to some weights. No part is off by 1 or more."""
    if not total:
        return np.zeros(len(weights), np.int64)
    so_far = weights.cumsum()
    return np.diff(np.floor(so_far / so_far[-1] * total + 0.5), prepend=0).astype(np.int64)


def in_random_order(sizes: Counts, key: int, purpose: Purpose) -> Counts:
    """Return the numbers of the members of successive groups, shuffled within each."""
    return np.argsort(np.repeat(np.arange(len(sizes)), sizes) + draws(key, purpose, sizes.sum()), kind="stable")


def destinations_of(plan: Plan, people: Counts, key: int) -> Rows:
    """Return the zone that each host commutes to, or AT_HOME. Without flows, it is the host's own."""
    own_zone = np.repeat(np.arange(len(people), dtype=np.int32), people)
    if not plan.flows:
        return np.where(draws(key, Purpose.COMMUTER, len(own_zone)) < plan.commuters, own_zone, AT_HOME)
    flows = inputs.read_flows(plan.flows, plan.zones)
    # The hosts of each zone stand in a random queue: first those of its flows, then any who commute within it.
    share = 0 if flows.has_inner_flows else plan.commuters
    queued = np.where(ranks_in(people) < np.round(share * people)[own_zone], own_zone, AT_HOME)
    order = np.lexsort([flows.destinations, flows.origins])
    commuters = apportion(round(plan.scale * flows.commuters.sum()), flows.commuters[order])
    origin = np.repeat(flows.origins[order], commuters)
    destination = np.repeat(flows.destinations[order], commuters)
    rank = ranks_in(np.bincount(origin, minlength=len(people)))
    exists = rank < people[origin]  # Rounding may leave a zone a person short.
    queued[((people.cumsum() - people)[origin] + rank)[exists]] = destination[exists]
    destinations = np.empty_like(queued)
    destinations[in_random_order(people, key, Purpose.COMMUTER)] = queued
    return destinations


def day_places_of(
    plan: Plan, positions: Positions, homes: Rows, people: Counts, destinations: Rows, offered: Counts, counts: Counts
) -> Rows:
    """Return where each host spends the day.

    A commuter to another zone takes any day place there. Others pick by distance: with flows in their own zone, and
    else in the whole town.

    Args:
        plan: The town's.
        positions: Of all places.
        homes: Each host's.
        people: How many live in each zone.
        destinations: As `destinations_of` gives them.
        offered: The day places.
        counts: How many of those each zone has.
    """
    key = replicate_key(plan.seed, 0)
    day_places = homes.copy()

    def pick_by_distance(hosts: Counts, places: Counts) -> None:
        if len(hosts):
            day_places[hosts] = places[_nearby(positions, homes, hosts, places, plan.commute, key)]

    if not plan.flows:
        pick_by_distance(np.flatnonzero(destinations != AT_HOME), offered)
        return day_places
    first_host = people.cumsum() - people
    first_place = counts.cumsum() - counts
    commuters = np.flatnonzero(destinations != AT_HOME)
    chances = np.empty(len(commuters))
    fill_draws(chances, key, Purpose.DAY_PLACE_ELSEWHERE.value, 0, commuters)
    zones = destinations[commuters]
    day_places[commuters] = offered[first_place[zones] + (chances * counts[zones]).astype(np.int64)]
    for zone, (host, place) in enumerate(zip(first_host, first_place, strict=True)):
        staying_in_it = host + np.flatnonzero(destinations[host : host + people[zone]] == zone)
        pick_by_distance(staying_in_it, offered[place : place + counts[zone]])
    return day_places


def _nearby(positions: Positions, homes: Rows, hosts: Counts, places: Counts, commute: float, key: int) -> Counts:
    """Return for each host one of some places, by its index, with a chance that falls by e every `commute` metres."""
    south_to_north = np.argsort(positions[places, 1], kind="stable")
    x, y = np.ascontiguousarray(positions[places[south_to_north]].T)
    start = positions[homes[hosts]]
    squares = np.floor(start / commute).astype(np.int64)
    squares -= squares.min(axis=0)
    order = np.argsort(pack(*squares.T), kind="stable")
    del squares
    picked = np.empty(len(hosts), np.int64)
    _pick(picked, order, hosts, start, x, y, np.empty(len(places)), commute, key)
    return south_to_north[picked]


@compiled
def _pick(
    picked: Counts,
    order: Counts,
    hosts: Counts,
    start: Positions,
    x: NDArray[np.float64],
    y: NDArray[np.float64],
    sums: NDArray[np.float64],
    commute: float,
    key: int,
) -> None:
    """Draw by rejection, since a table of chances for each home would take a town a minute.

    Homes in a square with sides of `commute` come together, and share the table of its middle. A place that is drawn
    from that is kept by how its chance from the home compares, which is about every other time.
    """
    middle_x = middle_y = np.nan
    first = stop = 0
    for index in order:
        home_x = start[index, 0]
        home_y = start[index, 1]
        square_x = (np.floor(home_x / commute) + 0.5) * commute
        square_y = (np.floor(home_y / commute) + 0.5) * commute
        if square_x != middle_x or square_y != middle_y:
            middle_x = square_x
            middle_y = square_y
            first, stop = _tabulate(sums, x, y, middle_x, middle_y, commute)
        own = branch(stream(key, _PICK, 0), hosts[index])
        attempt = 0
        while True:
            place = first + np.searchsorted(sums[first : stop - 1], uniform(own, 2 * attempt) * sums[stop - 1])
            from_home = _distance(x[place] - home_x, y[place] - home_y)
            from_middle = _distance(x[place] - middle_x, y[place] - middle_y)
            if uniform(own, 2 * attempt + 1) < math.exp((from_middle - from_home) / commute - _HALF_A_DIAGONAL):
                break
            attempt += 1
        picked[index] = place


@inlined
def _tabulate(
    sums: NDArray[np.float64],
    x: NDArray[np.float64],
    y: NDArray[np.float64],
    from_x: float,
    from_y: float,
    commute: float,
) -> tuple[int, int]:
    """Sum up the chances of the places that are within reach north and south, and return where those begin and end."""
    first = stop = signed(np.searchsorted(y, from_y))
    nearest = np.inf
    while stop < len(y) and y[stop] - from_y < nearest + _REACH * commute:
        nearest = min(nearest, _distance(x[stop] - from_x, y[stop] - from_y))
        stop += 1
    while first > 0 and from_y - y[first - 1] < nearest + _REACH * commute:
        first -= 1
        nearest = min(nearest, _distance(x[first] - from_x, y[first] - from_y))
    total = 0.0
    for place in range(first, stop):
        total += math.exp((nearest - _distance(x[place] - from_x, y[place] - from_y)) / commute)
        sums[place] = total
    return first, stop


@inlined
def _distance(east: float, north: float) -> float:
    return math.sqrt(east * east + north * north)  # `hypot` takes several times as long.
