"""A lattice cut to a map, whose cells each have their own share of hosts."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.scenario import RasterGeography, Scenario
from abm.space.contacts import NO_OFFSETS, Sites
from abm.space.lattice import Lattice


class Raster(Lattice):
    """A site in each cell with data, numbered row by row. It is drawn as the map is, in squares."""

    geography: RasterGeography

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        shares = self.geography.file_content.shares
        self.is_drawn_as_hexagons = False
        self._is_site = ~np.isnan(shares)
        self._cells = np.flatnonzero(self._is_site)
        self._shares = shares[self._is_site] if scenario.transmission.route == "vector" else 1.0

    @cached_property
    def centre(self) -> int:
        """The site nearest to the middle of the map."""
        row, column = self.cells()
        return int(np.argmin((row - self.rows // 2) ** 2 + (column - self.columns // 2) ** 2))

    @cached_property
    def border(self) -> Sites:
        """The first and the last site of each row and column."""
        outline = np.zeros_like(self._is_site)
        for axis in (0, 1):
            so_far = self._is_site.cumsum(axis)
            outline |= (so_far == 1) | (so_far == so_far.max(axis, keepdims=True))
        return np.flatnonzero(outline[self._is_site])

    @property
    def host_chances(self) -> NDArray[np.float64] | float:
        """The share of hosts in each cell."""
        return self._shares

    def cells(self, sites: Sites | None = None) -> tuple[Sites, Sites]:
        """Return the row and the column of some sites, or of all."""
        return np.divmod(self._cells if sites is None else self._cells[sites], self.columns)

    def site_at(self, row: Sites, column: Sites) -> Sites:
        """Return the site in each row and column, or -1 where there is none."""
        return self._site_of_cell[super().site_at(row, column)]

    def labels(self, sites: Sites) -> dict[str, NDArray[Any]]:
        """Return the columns that name some sites in a table."""
        row, column = self.cells(sites)
        return {"row": row, "column": column}

    @cached_property
    def _site_of_cell(self) -> Sites:
        sites = np.full(self._is_site.size + 1, -1)  # The last stands for the outside.
        sites[self._cells] = np.arange(self.sites)
        return sites

    def _irregular(self, low: Sites, high: Sites) -> Sites:
        return np.arange(self.sites)

    def _offsets(self) -> tuple[int, ...]:
        return NO_OFFSETS
