"""Generating a town: from its size alone, from a raster of people, or from zones and their commuters."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm import inputs
from abm.errors import InputError, listed
from abm.numerics import Purpose, draws, replicate_key
from abm.towns.commuting import AT_HOME, apportion, day_places_of, destinations_of, in_random_order
from abm.towns.links import links_within, reach_of
from abm.towns.patches import Counts, extents, lattice_links, patch_positions, ranks_in
from abm.towns.plan import Plan
from abm.towns.town import Positions, Rows, Town

UNSTATED = -1  # A place's number of vectors, until it is given its share.


class _Patches(NamedTuple):
    """The houses and the day places of each cell of a raster, of each zone, or of the whole town."""

    houses: Counts
    day_places: Counts

    @property
    def points(self) -> Counts:
        return self.houses + self.day_places


class _Room(NamedTuple):
    """The middle of each cell or zone, the width and height that its patch may have, and any notes."""

    centres: Positions
    sizes: NDArray[np.float64] | float
    notes: tuple[str, ...]


def generate(plan: Plan) -> Town:
    """Return a town whose places have no vectors yet. One without zones is a single zone."""
    key = replicate_key(plan.seed, 0)
    people = np.array([plan.population])
    if plan.zones:
        people = apportion(plan.population, inputs.read_zones(plan.zones).people)
    houses = _houses_by_zone(plan, people)
    destinations = destinations_of(plan, people, key)
    day_places = _day_places_by_zone(plan, people, destinations)
    patches = _Patches(houses, day_places)
    if plan.file:
        by_cell = inputs.read_people_map(plan.file, plan.sheet).people
        patches = _Patches(apportion(houses.item(), by_cell), apportion(day_places.item(), by_cell))
    positions, notes = _positions(plan, patches.points)
    is_house = np.empty(len(positions), np.bool_)
    is_among_the_first = ranks_in(patches.points) < np.repeat(patches.houses, patches.points)
    is_house[in_random_order(patches.points, key, Purpose.DAY_PLACE_POINT)] = is_among_the_first
    homes = np.repeat(np.flatnonzero(is_house).astype(np.int32), _households(people, houses, key))
    return Town(
        ids=np.arange(len(positions)),
        positions=positions,
        kinds=kinds_of(is_house),
        districts=_districts(plan, positions, patches.points),
        vectors=np.broadcast_to(UNSTATED, len(positions)),
        links=_links(plan, positions),
        homes=homes,
        day_places=day_places_of(plan, positions, homes, people, destinations, np.flatnonzero(~is_house), day_places),
        ages=None,
        notes=(*notes, *_on_added_commuters(plan, people, destinations)),
    )


def kinds_of(is_house: NDArray[np.bool_]) -> pd.Categorical:
    """Return the kinds of places of which nothing is known but whether anybody lives there."""
    return pd.Categorical.from_codes(is_house.astype(np.int8), ["day_place", "house"]).remove_unused_categories()


def district_squares(positions: Positions, across: int) -> pd.Categorical:
    """Cut the town into so many columns and rows, and number those from 1, row by row from the north-west."""
    lowest = positions.min(axis=0)
    size = np.maximum(positions.max(axis=0) - lowest, 1e-9)
    column, row_from_south = np.minimum((positions - lowest) / size * across, across - 1).astype(np.int64).T
    return pd.Categorical((across - 1 - row_from_south) * across + column + 1)


def _houses_by_zone(plan: Plan, people: Counts) -> Counts:
    """Give each zone with people a house, and share out the rest so that no house is empty."""
    first_houses = np.minimum(people, 1)
    if plan.houses and plan.houses < first_houses.sum():
        raise InputError(f"space.houses is {plan.houses:,}, but {first_houses.sum():,} zones have people.")
    return first_houses + apportion(max(plan.house_count - first_houses.sum(), 0), people - first_houses)


def _day_places_by_zone(plan: Plan, people: Counts, destinations: Rows) -> Counts:
    """With flows, a zone has the day places for those who come to it. Otherwise they are where people live."""
    arrivals = np.bincount(destinations[destinations != AT_HOME], minlength=len(people))
    if not plan.flows:
        arrivals = arrivals.sum()
    counts = np.where(arrivals > 0, np.maximum(np.round(arrivals / plan.day_place_size), 1), 0).astype(np.int64)
    return counts if plan.flows else apportion(counts.item(), people)


def _on_added_commuters(plan: Plan, people: Counts, destinations: Rows) -> tuple[str, ...]:
    if not plan.flows or inputs.read_flows(plan.flows, plan.zones).has_inner_flows:
        return ()
    added = np.count_nonzero(destinations == np.repeat(np.arange(len(people)), people))
    note = (
        f"Its flows have nobody who commutes within a zone, so {added:,} more do, up to the share space.commuters. "
        "With 0 there, the flows are all."
    )
    return (note,) if added else ()


def _households(people: Counts, houses: Counts, key: int) -> Counts:
    """Return the size of each: one person, and any of the others of its zone who fall to it at random."""
    others = people - houses
    chances = draws(key, Purpose.HOUSEHOLD, others.sum())
    house = np.repeat(houses.cumsum() - houses, others) + (chances * np.repeat(houses, others)).astype(np.int64)
    return 1 + np.bincount(house, minlength=houses.sum())


def _positions(plan: Plan, points: Counts) -> tuple[Positions, tuple[str, ...]]:
    """Return where the places are, and any notes. A patch is centred on its cell or zone."""
    if not (plan.file or plan.zones):
        return patch_positions(points, np.zeros((1, 2)), np.array([plan.spacing])), ()
    sizes = extents(points)
    centres, room, notes = _room_of_zones(plan, points) if plan.zones else _room_of_cells(plan, sizes.max())
    spacings = np.minimum(plan.spacing, (room / sizes).min(axis=1))
    if (least := spacings[points > 1].min(initial=plan.spacing)) < plan.spacing:
        within = "zones" if plan.zones else "cells"
        notes += (f"To fit in their {within}, some places are closer than space.spacing: down to {least:.3g} m.",)
    return patch_positions(points, centres - (sizes - 1) / 2 * spacings[:, np.newaxis], spacings), notes


def _room_of_cells(plan: Plan, largest_patch: float) -> _Room:
    raster = inputs.read_people_map(plan.file, plan.sheet)
    if raster.cell is not None:
        return _Room(raster.centres, np.array(raster.cell), ())
    side = plan.spacing * largest_patch
    note = f"Its raster states no size of a cell, so one is {side:,.0f} m wide, which holds the fullest."
    return _Room(raster.centres * side, np.inf, (note,))


def _room_of_zones(plan: Plan, points: Counts) -> _Room:
    """Give each zone the square that reaches halfway to the nearest other with places, so that none overlap."""
    from scipy.spatial import KDTree  # noqa: PLC0415  # A heavy library, which a town on a lattice does without.

    zones = inputs.read_zones(plan.zones)
    has_places = points > 0
    centres, own, counts = np.unique(zones.positions[has_places], axis=0, return_inverse=True, return_counts=True)
    sides = np.full((len(points), 1), np.inf)
    sides[has_places] = KDTree(centres).query(centres, [2], p=np.inf)[0][own.ravel()]
    piled = zones.ids[has_places][counts[own.ravel()] > 1]
    note = f"The zones {listed(piled)} each share their position with another, so their places lie among each other."
    return _Room(zones.positions, sides, (note,) if len(piled) else ())


def _districts(plan: Plan, positions: Positions, points: Counts) -> pd.Categorical:
    if not plan.zones:
        return district_squares(positions, plan.districts)
    return pd.Categorical(np.repeat(inputs.read_zones(plan.zones).ids, points))


def _links(plan: Plan, positions: Positions) -> Rows:
    if plan.file or plan.zones:  # No one lattice joins their patches.
        return links_within(positions, plan.flight_range)
    return lattice_links(len(positions)) if plan.spacing <= reach_of(plan.flight_range) else np.empty((0, 2), np.int32)
