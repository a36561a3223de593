"""Going through `TownState.listed`. That would mostly be a wait for memory, so each loop asks for it early."""

from abm.fast.town import TownState
from abm.fast.whereabouts import place_of_vector
from abm.numerics import Poisson, branch, inlined, may_have_events, prefetch, signed, unsigned

_STAGE = 6  # Entries between the asking for something, and for what that leads to.


@inlined
def listed_at(town: TownState, index: int) -> int:
    """Return a site of the list."""
    return signed(town.listed[unsigned(index)])


@inlined
def listed_ahead(town: TownState, index: int, stages: int, count: int) -> int:
    """Return the site that is some stages further on in a list of some length, or else its last."""
    return listed_at(town, min(index + stages * _STAGE, count - 1))


@inlined
def vector_ahead(town: TownState, index: int, count: int) -> tuple[int, int]:
    """Return where the vectors are that come two stages and one stage later, having asked for that a stage before."""
    prefetch(town.vector_places, listed_ahead(town, index, 3, count) - town.hosts)
    far = place_of_vector(town, listed_ahead(town, index, 2, count))
    return far, place_of_vector(town, listed_ahead(town, index, 1, count))


@inlined
def sift(town: TownState, start: int, stop: int, law: Poisson, draws: int) -> int:
    """Move those of a part of the list who do anything in this step to its front, and return their number."""
    listed = town.listed
    kept = 0
    for index in range(start, stop):
        site = listed[unsigned(index)]
        listed[unsigned(kept)] = site  # It stays there only if the count grows. A branch could not be predicted.
        kept += may_have_events(law, branch(draws, signed(site)))
    return kept
