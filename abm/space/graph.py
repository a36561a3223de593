"""A user's own network."""

from functools import cached_property
from threading import Lock
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from abm.errors import report
from abm.scenario import GraphGeography, Scenario, highest_chance
from abm.space.contacts import Contacts, Sites, contacts_along
from abm.space.space import Space

if TYPE_CHECKING:
    import networkx as nx

    from abm.inputs import Network


_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)
# Scenarios with the same file share its network, as the points of a sweep do, and so its contacts too.
_CONTACTS: "WeakKeyDictionary[Network, Contacts]" = WeakKeyDictionary()
_LOCK = Lock()


class Graph(Space):
    """A site for each node, in the file's order."""

    geography: GraphGeography

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.network = self.geography.file_content
        self._shares = self.geography.host_chances
        if self.network.weights is not None:
            _report_cap(self.network.weights, highest_chance(scenario))

    @property
    def has_true_positions(self) -> bool:
        """Whether the file gives each node a position."""
        return len(self.network.positions) > 0

    @property
    def host_chances(self) -> NDArray[np.float64]:
        """That of each node."""
        return self._shares

    def contacts(self, key: int) -> Contacts:
        """Return the contacts as arrays."""
        return self._contacts

    def graph(self, key: int) -> "nx.Graph":
        """Return the contacts as a networkx graph of site numbers, with `label`, `pos` and any `weight`."""
        graph = super().graph(key)
        graph.add_nodes_from((site, {"label": label}) for site, label in enumerate(self.network.labels.tolist()))
        if self.network.weights is None:
            graph.add_edges_from(self.network.edges.tolist())
        else:
            graph.add_weighted_edges_from(
                zip(*self.network.edges.T.tolist(), self.network.weights.tolist(), strict=True)
            )
        return graph

    def positions(self, sites: Sites | None = None) -> NDArray[np.float64]:
        """Return the nodes' own positions, or else places on a spiral that fills a disc evenly."""
        if sites is None:
            sites = np.arange(self.sites)
        if self.has_true_positions:
            return self.network.positions[sites]
        spiral = np.sqrt(sites + 0.5) * np.exp(1j * _GOLDEN_ANGLE * sites)
        return np.column_stack([spiral.real, spiral.imag])

    def far_contacts(self, key: int) -> tuple[Sites, Sites]:
        """Return the two ends of each edge, since no lattice shows where they are."""
        return self.network.edges[:, 0], self.network.edges[:, 1]

    def labels(self, sites: Sites) -> dict[str, NDArray[Any]]:
        """Return the column that names some sites in a table."""
        return {"node": self.network.labels[sites]}

    @cached_property
    def _contacts(self) -> Contacts:
        with _LOCK:
            if self.network not in _CONTACTS:
                _CONTACTS[self.network] = contacts_along(self.network.edges, self.sites, self.network.weights)
            return _CONTACTS[self.network]


def _report_cap(weights: NDArray[np.float64], chance: float) -> None:
    if capped := np.count_nonzero(weights * chance > 1):
        report(
            "space.weights",
            [
                f"For {capped:,} of {len(weights):,} contacts, the weight times a chance of {chance:g} is above 1, and "
                f"counts as 1. To tell them apart, keep the chances of transmission below {1 / weights.max():.3g}."
            ],
        )
