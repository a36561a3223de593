"""What a replicate in a town has besides: who is where, and who bites or flies."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.biology import Population
from abm.fast.word import STAYS_HOME, SYMPTOMATIC
from abm.results import PlaceCounts
from abm.scenario import Scenario
from abm.space import Bits, Directory, Flyways, Sites, SiteSet, TownSpace
from abm.storage import Snapshot

OFF_SICK = 2  # The column of `TownState.people` after BY_DAY and BY_NIGHT.
_BITE = np.dtype([("source", np.int64), ("target", np.int64), ("key", np.int64)], align=True)
_BITES_HELD = 64


class TownState(NamedTuple):
    """`World.town`.

    Attributes:
        directory: Who belongs where.
        hosts: Their number, which is the site of the first vector.
        daytime: The key of that name.
        stays_home: The same.
        bites: The mean number that a vector takes in a step.
        flights: The same for its attempts to fly.
        people: For each place, the living hosts who are there BY_DAY and BY_NIGHT, and among the former the
            commuters who live there and are OFF_SICK.
        vector_places: Where each vector is, counted from the first.
        sources: The infectious agents.
        flying: The vectors that are latent or infectious. No other is moved.
        listed: Room for the members of either.
        held: Room for some bites that have found their targets.
        claims: By site, where it is in `World.caught`, if it is there at all.
        ranks: For each of those, the rank of the bite that holds the claim.
        counts: Infections by district and by place.
    """

    directory: Directory
    hosts: int
    daytime: float
    stays_home: float
    bites: float
    flights: float
    people: NDArray[np.int32]
    vector_places: NDArray[np.int32]
    sources: Bits
    flying: Bits
    listed: NDArray[np.uint32]
    held: NDArray[np.void]
    claims: NDArray[np.uint32]
    ranks: NDArray[np.float64]
    counts: PlaceCounts


def town_state(scenario: Scenario, space: TownSpace, past: Snapshot | None) -> TownState:
    """Return that of agents who are naive, but with the places and the counts of a checkpoint.

    The lists have room for the worst case, but only the pages that they reach take memory.
    """
    town = space.town
    directory = space.directory
    if past and past.edges:
        directory = directory._replace(flyways=Flyways.of(past.edges.contacts(town.places), town))
    places = directory.homes if past is None or past.agents.place is None else past.agents.place
    dt = 1 / scenario.steps_a_day
    return TownState(
        directory=directory,
        hosts=town.hosts,
        daytime=scenario.space.daytime,
        stays_home=scenario.host.stays_home,
        bites=scenario.vector.bites * dt,
        flights=scenario.vector.flights * dt,
        people=np.column_stack([town.people_by_day, town.residents, np.zeros(town.places, np.int32)]),
        vector_places=places[town.hosts :].astype(np.int32),
        sources=SiteSet(space.sites).bits,
        flying=SiteSet(space.sites).bits,
        listed=np.empty(space.sites, np.uint32),
        held=np.empty(_BITES_HELD, _BITE),
        claims=np.zeros(space.sites, np.uint32),
        ranks=np.empty(space.sites),
        counts=PlaceCounts.start(scenario, past.place_counts if past else None),
    )


def with_whereabouts(agents: Population, words: NDArray[np.uint16], town: TownState, sites: Sites | None) -> Population:
    """Return some agents, or all, with what they have besides in a town."""
    if sites is None:
        place = np.concatenate([town.directory.homes[: town.hosts], town.vector_places])
    else:
        place = town.directory.homes[sites]
        place[~agents.is_host] = town.vector_places[sites[~agents.is_host] - town.hosts]
    is_carrying = agents.is_carrying
    symptomatic = is_carrying & (words & SYMPTOMATIC != 0)
    return replace(agents, place=place, symptomatic=symptomatic, stays_home=is_carrying & (words & STAYS_HOME != 0))
