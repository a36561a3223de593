"""The triangular or square lattice, with small-world shortcuts."""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from abm.errors import report
from abm.numerics import Purpose, brief, draws, pack, unpack
from abm.scenario import LatticeGeography, Scenario
from abm.space.contacts import Contacts, Sites, list_contacts
from abm.space.site_set import Bits, SiteSet, add_run
from abm.space.space import NO_SITES, Space, Tiling

if TYPE_CHECKING:
    import networkx as nx

_DIRECTIONS = ((-1, -1), (-1, 0), (0, -1), (0, 1), (1, 0), (1, 1))
_WIDEST_DISC = 30  # Beyond, discs overlap so much that a search is quicker than to fill each.
_FEW_SITES = 2000  # For these, all directions at once is quicker. For more, one at a time spares memory.


class Lattice(Space):
    """The sites `row * columns + column` of an array."""

    geography: LatticeGeography

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        keys = scenario.space
        self.rows, self.columns = self.geography.shape
        self.is_triangular = keys.neighbours == 6
        self.is_drawn_as_hexagons = self.is_triangular
        self.periodic = keys.periodic
        self.host_fraction = keys.host_fraction if scenario.transmission.route == "vector" else 1.0
        self.shortcut_count = self.geography.shortcut_count
        if keys.shortcuts and not self.shortcut_count:
            report("space.shortcuts", [f"On {self.sites:,} sites, {keys.shortcuts:g} rounds to no shortcut at all."])
        self.directions = [(down, right) for down, right in _DIRECTIONS if self.is_triangular or down != right]

    @property
    def tiling(self) -> Tiling:
        """Its rows and columns."""
        return Tiling(self.rows, self.columns, self.is_drawn_as_hexagons, self.site_at)

    @cached_property
    def centre(self) -> int:
        """The site in the middle."""
        return self.rows // 2 * self.columns + self.columns // 2

    @cached_property
    def border(self) -> Sites:
        """The sites of the outer rows and columns."""
        top = np.arange(self.columns)
        bottom = top + (self.rows - 1) * self.columns
        left = np.arange(self.rows) * self.columns
        right = left + self.columns - 1
        return np.unique(np.concatenate([top, bottom, left, right]))

    @property
    def host_chances(self) -> NDArray[np.float64] | float:
        """The share of hosts."""
        return self.host_fraction

    def far_contacts(self, key: int) -> tuple[Sites, Sites]:
        """Return the two ends of each shortcut: the first random pairs that are new and unconnected."""
        chosen = np.empty(0, np.int64)
        tried = 0
        while len(chosen) < self.shortcut_count:
            # Doubling bounds the rounds even when nearly every free pair is wanted.
            count = max(tried, self.shortcut_count * 21 // 20 + 16)
            ends = (draws(key, Purpose.SHORTCUTS, 2 * count, start=2 * tried) * self.sites).astype(np.int64)
            tried += count
            low, high = np.minimum(ends[0::2], ends[1::2]), np.maximum(ends[0::2], ends[1::2])
            free = low != high
            for beside in self.around(low):
                free &= beside != high
            chosen = np.concatenate([chosen, pack(low[free], high[free])])
            _, first_places = np.unique(chosen, return_index=True)
            chosen = chosen[np.sort(first_places)]
        return unpack(chosen[: self.shortcut_count])

    def contacts(self, key: int) -> Contacts:
        """Return the contacts as arrays, which store only the irregular sites."""
        return self._contacts(*self.far_contacts(key)) if self.shortcut_count else self._contacts_without_shortcuts

    def graph(self, key: int) -> "nx.Graph":
        """Return the contacts as a networkx graph of site numbers, with `pos` on nodes and `shortcut` on edges."""
        graph = super().graph(key)
        for beside in self.around(np.arange(self.sites)):
            graph.add_edges_from(((a, b) for a, b in enumerate(beside.tolist()) if b > a), shortcut=False)
        graph.add_edges_from(np.column_stack(self.far_contacts(key)).tolist(), shortcut=True)
        return graph

    def positions(self, sites: Sites | None = None) -> NDArray[np.float64]:
        """Return the x and y of some sites, or of all, in a plane where lattice neighbours are at distance 1."""
        row, column = self.cells(sites)
        if self.is_drawn_as_hexagons:
            return np.column_stack([column - row / 2, -row * np.sqrt(3) / 2])
        return np.column_stack([column, -row]).astype(float)

    def cells(self, sites: Sites | None = None) -> tuple[Sites, Sites]:
        """Return the row and the column of some sites, or of all."""
        return np.divmod(np.arange(self.sites) if sites is None else sites, self.columns)

    def near(self, sites: Sites, steps: int, found: SiteSet) -> Sites:
        """Return in order the sites that are at most some steps on the lattice from the given ones."""
        if self.periodic or self.sites < self.rows * self.columns or steps > _WIDEST_DISC:
            return found.spread(sites, steps, self._contacts_without_shortcuts)
        return found.take(_add_discs(found.bits, sites, steps, self.rows, self.columns, self.is_triangular))

    def around(self, sites: Sites) -> Iterable[Sites]:
        """Return, for each direction, each site's neighbour there, or -1 beyond an open border."""
        if len(sites) <= _FEW_SITES:
            down, right = np.transpose(self.directions)[:, :, np.newaxis]  # A row for each direction.
            return self._beside(sites, down, right)
        return (self._beside(sites, down, right) for down, right in self.directions)

    def _beside(self, sites: Sites, down: Sites | int, right: Sites | int) -> Sites:
        row, column = self.cells(sites)
        row = row + down
        column = column + right
        if self.periodic:
            row %= self.rows
            column %= self.columns
        return self.site_at(row, column)

    def site_at(self, row: Sites, column: Sites) -> Sites:
        """Return the site in each row and column, or -1 where there is none."""
        inside = (row >= 0) & (row < self.rows) & (column >= 0) & (column < self.columns)
        return np.where(inside, row * self.columns + column, -1)

    @cached_property
    def _contacts_without_shortcuts(self) -> Contacts:
        return self._contacts(NO_SITES, NO_SITES)

    def _contacts(self, low: Sites, high: Sites) -> Contacts:
        sites = self._irregular(low, high)
        parts = [pack(low, high), pack(high, low)]
        parts += [pack(sites, beside)[beside >= 0] for beside in self.around(sites)]
        pairs = np.concatenate(parts)
        del parts  # Before the index is made, so that the peak of memory stays low.
        pairs.sort()
        return list_contacts(self._offsets(), self.sites, pairs)

    def _irregular(self, low: Sites, high: Sites) -> Sites:
        irregular = np.zeros(self.sites, np.bool_)
        irregular[self.border] = irregular[low] = irregular[high] = True
        return np.flatnonzero(irregular)

    def _offsets(self) -> tuple[int, ...]:
        return tuple(
            down * self.columns + right if (down, right) in self.directions else 0 for down, right in _DIRECTIONS
        )


@brief
def _add_discs(bits: Bits, sites: Sites, steps: int, rows: int, columns: int, is_triangular: bool) -> int:
    """Fill a hexagon or a diamond around each site, a row at a time, and return how many sites that reaches."""
    count = 0
    for site in sites:
        row, column = divmod(site, columns)
        for down in range(max(-steps, -row), min(steps, rows - 1 - row) + 1):
            left = right = steps - abs(down)
            if is_triangular:  # Its diagonals lead down to the right, and up to the left.
                left = steps - max(down, 0)
                right = steps + min(down, 0)
            start = (row + down) * columns
            count += add_run(bits, start + max(column - left, 0), start + min(column + right, columns - 1))
    return count
