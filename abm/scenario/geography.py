"""What the keys under `space` come to, with a class for each kind. `abm.space` builds the arrays."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from abm import inputs
from abm.errors import InputError, did_you_mean, listed
from abm.scenario.domains import shown

if TYPE_CHECKING:
    from abm.inputs import HostMap, Network
    from abm.towns import Town

_LABELS_SEARCHED = 10_000  # For one that is like a misspelt one.


class Geography(ABC):
    """The questions that each kind of space answers. None of the answers takes a pass over the sites but a file's.

    Attributes:
        name: The kind, for messages.
        has_neighbours: Whether contacts between agents last. If not, they meet at random, or at places.
        has_places: Whether they meet at the places of a town.
        seeds_the_centre: Whether seeds go there unless they are told otherwise.
        has_centre: Whether seeds can go to a site in the middle.
        needs_file: Whether `space.file` must be given.
        stores_every_site: Whether the place and the neighbours of each site take memory, as on a map.
    """

    name: ClassVar[str]
    has_neighbours: ClassVar[bool] = True
    has_places: ClassVar[bool] = False
    has_centre: ClassVar[bool] = False
    seeds_the_centre: ClassVar[bool] = False
    needs_file: ClassVar[bool] = False
    stores_every_site: ClassVar[bool] = False

    def __init__(self, values: Any) -> None:
        """Take a scenario, or its values by dotted key."""
        self._values = values
        self._has_vectors = values["transmission.route"] == "vector"

    @property
    @abstractmethod
    def sites(self) -> int:
        """The number of agents."""

    @property
    @abstractmethod
    def expected_hosts(self) -> float:
        """The mean number of host sites."""

    @property
    @abstractmethod
    def mean_contacts(self) -> float:
        """The agents that each one meets in a day, each counted by its weight."""

    @property
    def has_map(self) -> bool:
        """Whether it matters where an agent is."""
        return self.has_neighbours or self.has_places

    @property
    def nodes(self) -> int:
        """The size of its graph, which is one of sites or of places."""
        return self.sites

    @property
    def town(self) -> "Town":
        """Its places and people. A town is built once, however often it is asked for."""
        raise InputError(f"A {self.name} space has no places. Only a town has.")

    @property
    def mixes_by_density(self) -> bool:
        """Whether a contact with an empty site is lost, and not made up for by one with the living."""
        return True

    @property
    def shape(self) -> tuple[int, int] | None:
        """The numbers of rows and columns, if it has any."""
        return None

    @property
    def shortcut_count(self) -> int:
        """The number of random long edges."""
        return 0

    @property
    def given_edges(self) -> int:
        """The number of edges that a user's file lists."""
        return 0

    @property
    def file_content(self) -> "Network | HostMap":
        """What `space.file` holds. A file is read once, however often it is asked for."""
        raise NotImplementedError

    def content_of(self, key: str) -> Any:
        """Return what the file of a key under `space` holds, with its `summary` and its `notes`."""
        return self.file_content

    def sites_of(self, nodes: Sequence[Any]) -> NDArray[np.int64]:
        """Return the site of each of some nodes, given their labels."""
        raise InputError(f"A {self.name} space has no named nodes. Its sites go by their numbers.")

    def chosen(self, sites: Sequence[int] | None, nodes: Sequence[Any] | None) -> NDArray[np.int64]:
        """Return some sites and those of some nodes, each once and in order."""
        if sites and max(sites) >= self.sites:
            raise InputError(f"There is no site {max(sites):,}. They are numbered from 0 to {self.sites - 1:,}.")
        return np.union1d(sites or (), self.sites_of(nodes) if nodes else ()).astype(np.int64)

    def faults(self) -> Iterator[str]:
        """Yield a sentence for each way in which the keys do not fit this kind."""
        yield from ()


class LatticeGeography(Geography):
    """The thesis's lattice."""

    name = "lattice"
    has_centre = True
    seeds_the_centre = True

    @property
    def sites(self) -> int:
        return self._values["space.size"] ** 2

    @property
    def expected_hosts(self) -> float:
        return self.sites * self._values["space.host_fraction"] if self._has_vectors else self.sites

    @property
    def mean_contacts(self) -> float:
        return self._values["space.neighbours"] + 6 * self._values["space.shortcuts"]

    @property
    def shape(self) -> tuple[int, int]:
        return self._values["space.size"], self._values["space.size"]

    @property
    def shortcut_count(self) -> int:
        return round(3 * self._values["space.shortcuts"] * self.sites)  # The form of Newman and Watts.

    def faults(self) -> Iterator[str]:
        size = self._values["space.size"]
        periodic = self._values["space.periodic"]
        if periodic and size < 3:
            yield f"space.size is {size}, but a periodic lattice needs at least 3 for its neighbours to be distinct."
            return
        free = unconnected_pairs(size, self._values["space.neighbours"], periodic)
        if self.shortcut_count > free:
            yield (
                f"space.shortcuts is {shown(self._values['space.shortcuts'])}, which asks for "
                f"{self.shortcut_count:,} shortcuts, but a lattice of size {size} has only {free:,} unconnected pairs "
                "of sites."
            )


class RasterGeography(LatticeGeography):
    """A lattice cut to a map."""

    name = "raster"
    needs_file = True
    stores_every_site = True

    @property
    def file_content(self) -> "HostMap":
        keys = ("space.file", "space.values", "space.half_count", "space.classes", "space.sheet")
        return inputs.read_host_map(*(self._values[key] for key in keys))

    @property
    def sites(self) -> int:
        return self.file_content.sites

    @property
    def expected_hosts(self) -> float:
        return float(np.nansum(self.file_content.shares)) if self._has_vectors else self.sites

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns = self.file_content.shares.shape
        return rows, columns

    def faults(self) -> Iterator[str]:
        wanted = self.shortcut_count
        free = max(0, math.comb(self.sites, 2) - 3 * self.sites)
        if wanted > free:
            yield f"space.shortcuts asks for {wanted:,} shortcuts, too many for a raster of {self.sites:,} sites."


class GraphGeography(Geography):
    """A user's network."""

    name = "graph"
    needs_file = True

    @property
    def file_content(self) -> "Network":
        keys = ("space.file", "space.columns", "space.sheet", "space.nodes", "space.weights")
        return inputs.read_network(*(self._values[key] for key in keys))

    @property
    def sites(self) -> int:
        return len(self.file_content.labels)

    @property
    def host_chances(self) -> NDArray[np.float64]:
        """For each node, the chance that it holds a host."""
        if not self._has_vectors:
            return np.ones(self.sites)
        species = self.file_content.species
        return np.where(species == inputs.UNSTATED, self._values["space.host_fraction"], species == inputs.HOST)

    @property
    def expected_hosts(self) -> float:
        return float(self.host_chances.sum()) if self._has_vectors else self.sites

    @property
    def given_edges(self) -> int:
        return len(self.file_content.edges)

    @property
    def mean_contacts(self) -> float:
        weights = self.file_content.weights
        return 2 * (self.given_edges if weights is None else float(weights.sum())) / self.sites

    def sites_of(self, nodes: Sequence[Any]) -> NDArray[np.int64]:
        network = self.file_content
        sites = network.sites_of(nodes)
        if missing := [node for node, site in zip(nodes, sites.tolist(), strict=True) if site < 0]:
            hint = did_you_mean(str(missing[0]), map(str, network.labels[:_LABELS_SEARCHED]))
            labels = listed(network.labels[:4], 3)
            raise InputError(f"The network has no node {listed(missing)}.{hint} Its labels are {labels}.")
        return sites


class MixedGeography(Geography):
    """Random meetings."""

    name = "mixed"
    has_neighbours = False

    @property
    def sites(self) -> int:
        vectors = self._values["space.vectors"] if self._has_vectors else 0
        return self._values["space.hosts"] + vectors

    @property
    def expected_hosts(self) -> float:
        return self._values["space.hosts"]

    @property
    def mean_contacts(self) -> float:
        return self._values["space.contacts"]

    @property
    def mixes_by_density(self) -> bool:
        return self._values["space.mixing"] == "density"

    def faults(self) -> Iterator[str]:
        if self._values["seeding.count"] > self.expected_hosts:
            yield f"seeding.count is {self._values['seeding.count']}, but space.hosts is only {self.expected_hosts}."


def decides_the_agents(key: str) -> bool:
    """Say whether a key has a part in which agents there are, and who their neighbours are."""
    return key.startswith("space.") and key not in ("space.contacts", "space.mixing")


def unconnected_pairs(size: int, neighbours: int, periodic: bool) -> int:
    """Return the number of pairs of sites that are not lattice neighbours."""
    links = size if periodic else size - 1  # Along one row.
    edges = 2 * size * links
    if neighbours == 6:
        edges += links * links
    return math.comb(size * size, 2) - edges
