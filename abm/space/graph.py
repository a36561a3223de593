"""A user's own network."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from abm.numerics import Purpose, draws
from abm.scenario import Scenario, network_of
from abm.space.contacts import NO_OFFSETS, Contacts, Sites, list_contacts, pack

if TYPE_CHECKING:
    import networkx as nx


class Graph:
    """A site for each node, in the file's order."""

    border = np.empty(0, np.int64)
    centre = 0

    def __init__(self, scenario: Scenario) -> None:
        self.network = network_of(scenario)
        self.sites = scenario.sites
        self._shares = np.where(self.network.species < 0, scenario.space.host_fraction, self.network.species)
        if scenario.transmission.route == "direct":
            self._shares[:] = 1

    def place(self, key: int) -> NDArray[np.bool_]:
        """Say for each site whether it holds a host."""
        return draws(key, Purpose.PLACEMENT, self.sites) < self._shares

    def contacts(self, key: int) -> Contacts:
        """Return the contacts as arrays."""
        return self._contacts

    def graph(self, key: int) -> "nx.Graph":
        """Return the contacts as a networkx graph of site numbers, with `label` and `pos` on nodes."""
        import networkx as nx

        graph, nodes = nx.Graph(), zip(self.network.labels.tolist(), self.positions().tolist(), strict=True)
        graph.add_nodes_from((site, {"label": label, "pos": tuple(xy)}) for site, (label, xy) in enumerate(nodes))
        graph.add_edges_from(self.network.edges.tolist())
        return graph

    def positions(self) -> NDArray[np.float64]:
        """Return the nodes' own positions, or else places on a spiral that fills a disc evenly."""
        if len(self.network.positions):
            return self.network.positions
        spiral = np.sqrt(np.arange(self.sites) + 0.5) * np.exp(1j * np.pi * (3 - 5**0.5) * np.arange(self.sites))
        return np.column_stack([spiral.real, spiral.imag])

    def shortcuts(self, key: int) -> tuple[Sites, Sites]:
        """Return the two ends of each edge, since no lattice shows where they are."""
        return self.network.edges[:, 0], self.network.edges[:, 1]

    def neighbours(self, sites: Sites) -> Sites:
        """Return the neighbours of some sites, with repeats."""
        _, first, listed = self._contacts
        return np.concatenate([sites[:0], *(listed[first[site] : first[site + 1]] for site in sites)])

    def labels(self, sites: Sites) -> dict[str, NDArray[Any]]:
        """Return the column that names some sites in a table."""
        return {"node": self.network.labels[sites]}

    @cached_property
    def _contacts(self) -> Contacts:
        low, high = self.network.edges.T
        return list_contacts(NO_OFFSETS, self.sites, np.sort(np.concatenate([pack(low, high), pack(high, low)])))
