"""Contacts as arrays, for compiled code."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.numerics import compiled, prefetch

Sites = NDArray[np.int64]
NO_OFFSETS = (0,) * 6
ROW_BELOW = -2  # The place among the offsets of the one that leads a whole row down.
_AHEAD = 16  # Edges by which memory is asked for early.


class Contacts(NamedTuple):
    """Every site's neighbours, in site order.

    A regular site stores nothing: its neighbours are `site + offset`, where an offset of 0 stands for
    none. Any other site, such as one on a border or with a shortcut, has all of its neighbours in
    `listed[first[site]:first[site + 1]]`. A network with `weights` has one for each of `listed`, and none is above
    `heaviest`.
    """

    offsets: tuple[int, ...]
    first: NDArray[np.uint32]
    listed: NDArray[np.uint32]
    weights: NDArray[np.float64] = np.empty(0)
    heaviest: float = 1.0


NO_CONTACTS = Contacts(NO_OFFSETS, np.zeros(0, np.uint32), np.zeros(0, np.uint32))


def list_contacts(offsets: tuple[int, ...], sites: int, pairs: Sites) -> Contacts:
    """Index the sorted contacts of the irregular sites, each given as `pack` joins them."""
    # Not `unpack`, whose two arrays would be twice as wide. A cast keeps the lower half.
    owners = (pairs >> 32).astype(np.uint32)
    last_of_owner = np.flatnonzero(np.diff(owners, append=np.uint32(sites)))
    first = np.zeros(sites + 1, np.uint32)
    first[owners[last_of_owner] + 1] = last_of_owner + 1
    np.maximum.accumulate(first, out=first)  # A site with no list starts and ends where the one before it ended.
    return Contacts(offsets, first, pairs.astype(np.uint32))


def contacts_along(edges: NDArray[Any], sites: int, weights: NDArray[np.float64] | None = None) -> Contacts:
    """Return the contacts of so many sites, given sorted rows with the two ends of each edge, the lower first."""
    first = np.zeros(sites + 2, np.uint32)
    listed = np.empty(edges.size, np.uint32)
    _fill_lists(np.ascontiguousarray(edges), first, listed)
    if weights is None or not len(edges):
        return Contacts(NO_OFFSETS, first[:-1], listed)
    listed_weights = np.empty(edges.size)
    _fill_weights(np.ascontiguousarray(edges), weights, first.copy(), listed_weights)
    return Contacts(NO_OFFSETS, first[:-1], listed, listed_weights, float(weights.max()))


@compiled
def _fill_weights(
    edges: Sites, weights: NDArray[np.float64], places: NDArray[np.uint32], out: NDArray[np.float64]
) -> None:
    """Put each weight where `_fill_lists` has put its edge. `places` says where each site's list begins."""
    for edge in range(len(edges)):
        for end in range(2):
            out[places[edges[edge, end]]] = weights[edge]
            places[edges[edge, end]] += 1


@compiled
def _fill_lists(edges: Sites, first: NDArray[np.uint32], listed: NDArray[np.uint32]) -> None:
    """Sort by counting, which is quicker than NumPy's sort and needs no copies. `first` has one entry to spare."""
    for edge in range(len(edges)):
        for end in range(2):
            first[edges[edge, end] + 2] += 1
    for site in range(2, len(first)):
        first[site] += first[site - 1]
    # Now `first[site + 1]` is where a site's list begins. It moves on with each entry, to where the next list begins.
    for edge in range(len(edges)):
        prefetch(listed, first[edges[min(edge + _AHEAD, len(edges) - 1), 1] + 1])
        for end in range(2):
            after = edges[edge, end] + 1
            listed[first[after]] = edges[edge, 1 - end]
            first[after] += 1
