"""Contacts that a user has rewired, which no longer follow from the scenario."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from abm.space.contacts import Contacts, Sites, contacts_along
from abm.space.site_set import SiteSet

if TYPE_CHECKING:
    import networkx as nx

_UNSTATED = -1
_SHORTCUT = 1


@dataclass(frozen=True)
class Edges:
    """A row for each edge: its two ends, and 1 for a shortcut, 0 for none, or -1 if the edge does not say.

    Under `space.weights`, each has one of `weights` too.
    """

    table: Sites
    weights: NDArray[np.float64] | None = None
    _without_shortcuts: dict[int, Contacts] = field(default_factory=dict, init=False, compare=False, repr=False)

    @classmethod
    def of(cls, graph: "nx.Graph", weight: Callable[[int, int], float] | None) -> "Edges":
        """Return the edges of a graph of site numbers. A loop is no contact."""
        rows = []
        for one, other in _in_order_of_adding(graph):
            shortcut = graph[one][other].get("shortcut")
            rows.append((one, other, _UNSTATED if shortcut is None else bool(shortcut)))
        weights = np.array([weight(one, other) for one, other, _ in rows], float) if weight else None
        return cls(np.array(rows, np.int64).reshape(-1, 3), weights)

    def put_in(self, graph: "nx.Graph") -> None:
        """Make them the only edges of a graph."""
        graph.clear_edges()
        graph.add_edges_from(
            (one, other, {} if shortcut == _UNSTATED else {"shortcut": bool(shortcut)})
            for one, other, shortcut in self.table.tolist()
        )
        if self.weights is not None:
            for (one, other, _), weight in zip(self.table.tolist(), self.weights.tolist(), strict=True):
                graph[one][other]["weight"] = weight

    def contacts(self, sites: int) -> Contacts:
        """Return them as arrays for compiled code."""
        pairs, places = np.unique(np.sort(self.table[:, :2], axis=1), axis=0, return_index=True)
        return contacts_along(pairs, sites, None if self.weights is None else self.weights[places])

    def near(self, sites: Sites, steps: int, found: SiteSet) -> Sites:
        """Return what `Space.near` would, were these its contacts."""
        if found.sites not in self._without_shortcuts:
            local = Edges(self.table[self.table[:, 2] != _SHORTCUT])
            self._without_shortcuts[found.sites] = local.contacts(found.sites)
        return found.spread(sites, steps, self._without_shortcuts[found.sites])

    def fit(self, sites: int) -> bool:
        """Say whether they are distinct edges between so many sites."""
        if self.table.dtype != np.int64 or self.table.shape[1:] != (3,):
            return False
        if self.weights is not None and (self.weights.shape != (len(self.table),) or not (self.weights >= 0).all()):
            return False
        ends = np.sort(self.table[:, :2], axis=1)
        is_inside = (ends[:, 0] >= 0) & (ends[:, 0] < ends[:, 1]) & (ends[:, 1] < sites)
        return bool(is_inside.all()) and len(np.unique(ends, axis=0)) == len(ends)


def _in_order_of_adding(graph: "nx.Graph") -> Iterator[tuple[int, int]]:
    """Yield the edges in an order that gives each node its neighbours in the same order as now.

    A user's rule that draws one of them then draws the same one after a checkpoint.
    """
    waiting = {node: deque(other for other in neighbours if other != node) for node, neighbours in graph.adjacency()}
    nodes = list(waiting)
    while nodes:
        one = nodes.pop()
        while waiting[one]:
            other = waiting[one][0]
            is_next_at_both_ends = waiting[other][0] == one
            if not is_next_at_both_ends:
                break
            waiting[one].popleft()
            waiting[other].popleft()
            nodes.append(other)
            yield one, other
