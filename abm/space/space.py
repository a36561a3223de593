"""What every kind of space can do."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.errors import InputError
from abm.numerics import Purpose, draws, draws_in_each
from abm.scenario import Scenario, geography_of
from abm.space.contacts import Contacts, Sites
from abm.space.site_set import SiteSet

if TYPE_CHECKING:
    import networkx as nx

NO_SITES = np.empty(0, np.int64)
_BLOCK = 2**16  # Sites placed at a time, so that no array of floats is as large as the space.


class Tiling(NamedTuple):
    """How sites are drawn that stand in rows. `site_at` gives the site in each row and column, or -1 for none."""

    rows: int
    columns: int
    is_hexagonal: bool
    site_at: Callable[[Sites, Sites], Sites]


class Space(ABC):
    """The sites of a scenario, numbered from 0. What differs by replicate follows from its `key`.

    Attributes:
        geography: What the scenario's keys say of it.
        sites: How many there are.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.geography = geography_of(scenario)
        self.sites = self.geography.sites

    @property
    @abstractmethod
    def host_chances(self) -> NDArray[np.float64] | float:
        """The chance that a site holds a host: one for all, or one for each."""

    def place(self, key: int) -> NDArray[np.bool_]:
        """Say for each site whether it holds a host."""
        is_host = np.empty(self.sites, np.bool_)
        chances = np.broadcast_to(self.host_chances, self.sites)
        for start in range(0, self.sites, _BLOCK):
            block = is_host[start : start + _BLOCK]
            np.less(draws(key, Purpose.PLACEMENT, len(block), start=start), chances[start : start + _BLOCK], out=block)
        return is_host

    def place_in_each(self, keys: NDArray[np.int64]) -> NDArray[np.bool_]:
        """Say the same in a row for each of some small replicates."""
        return draws_in_each(keys, Purpose.PLACEMENT, self.sites) < self.host_chances

    @abstractmethod
    def contacts(self, key: int) -> Contacts:
        """Return the lasting contacts as arrays."""

    def near(self, sites: Sites, steps: int, found: SiteSet) -> Sites:
        """Return in order the sites that are at most some contacts away from the given ones. A shortcut is none."""
        return found.spread(sites, steps, self.contacts(0))

    @abstractmethod
    def positions(self, sites: Sites | None = None) -> NDArray[np.float64]:
        """Return the x and y at which some sites, or all, are drawn."""

    @property
    def centre(self) -> int:
        """The site in the middle, in a geography that has one."""
        return 0

    @property
    def border(self) -> Sites:
        """The sites that an epidemic must reach to have spanned the space."""
        return NO_SITES

    @property
    def tiling(self) -> Tiling | None:
        """The rows in which it is drawn, or None if it is drawn as nodes and edges."""
        return None

    @property
    def has_true_positions(self) -> bool:
        """False if `positions` are arbitrary, so that a drawing may choose better ones."""
        return True

    def far_contacts(self, key: int) -> tuple[Sites, Sites]:
        """Return the two ends of each contact that a drawing of the sites alone does not show."""
        return NO_SITES, NO_SITES

    def cells(self, sites: Sites | None = None) -> tuple[Sites, Sites]:
        """Return the row and the column of some sites, or of all."""
        raise InputError(f"A {self.geography.name} space has no rows and columns.")

    def within(self, rows: tuple[int, int], columns: tuple[int, int], sites: Sites) -> NDArray[np.bool_]:
        """Say which of some sites lie from a first to a last row and column."""
        row, column = self.cells(sites)
        return (rows[0] <= row) & (row <= rows[1]) & (columns[0] <= column) & (column <= columns[1])

    def labels(self, sites: Sites) -> dict[str, NDArray[Any]]:
        """Return the user's own names for some sites, as columns of a table."""
        return {}

    def labelled(self, table: pd.DataFrame) -> pd.DataFrame:
        """Add those columns after a table's `site`."""
        after_site = table.columns.get_loc("site") + 1
        for offset, (name, values) in enumerate(self.labels(table["site"].to_numpy()).items()):
            table.insert(after_site + offset, name, values)
        return table

    def graph(self, key: int) -> "nx.Graph":
        """Return the contacts as a networkx graph of site numbers, with `pos` on nodes."""
        import networkx as nx  # noqa: PLC0415  # A heavy library, which the fast engine does without.

        graph = nx.Graph()
        graph.add_nodes_from((site, {"pos": tuple(xy)}) for site, xy in enumerate(self.positions().tolist()))
        return graph
