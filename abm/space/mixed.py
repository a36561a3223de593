"""The well-mixed space, where every agent meets a few random others each day."""

import math

import numpy as np
from numpy.typing import NDArray

from abm.numerics import compiled, draw, signed
from abm.scenario import Scenario
from abm.space.contacts import NO_CONTACTS, Contacts, Sites
from abm.space.space import Space, Tiling

_BEYOND_ALL_SITES = 2.0**40


class Mixed(Space):
    """Sites without lasting contacts: first the hosts, then the vectors."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.hosts = scenario.space.hosts
        self.columns = math.isqrt(3 * self.sites // 2 - 1) + 1  # A drawing that is half as wide again as it is high.

    @property
    def tiling(self) -> Tiling:
        """Rows that mean nothing."""
        rows = math.ceil(self.sites / self.columns)
        return Tiling(rows, self.columns, is_hexagonal=False, site_at=self._site_at)

    @property
    def host_chances(self) -> NDArray[np.float64]:
        """1 for the first sites, and 0 for the rest."""
        return self.place(0).astype(float)

    def place(self, key: int) -> NDArray[np.bool_]:
        """Say for each site whether it holds a host."""
        return np.repeat([True, False], [self.hosts, self.sites - self.hosts])

    def contacts(self, key: int) -> Contacts:
        """Return no contacts."""
        return NO_CONTACTS

    def positions(self, sites: Sites | None = None) -> NDArray[np.float64]:
        """Return where some sites, or all, are drawn."""
        row, column = np.divmod(np.arange(self.sites) if sites is None else sites, self.columns)
        return np.column_stack([column, -row]).astype(float)

    def _site_at(self, row: Sites, column: Sites) -> Sites:
        """Return the site that is drawn in each row and column, or -1 where there is none."""
        sites = row * self.columns + column
        return np.where((row >= 0) & (column >= 0) & (column < self.columns) & (sites < self.sites), sites, -1)


@compiled
def next_candidate(key: int, purpose: int, step: int, site: int, ceiling: float) -> int:
    """Return the first site from `site` on that is a candidate for infection in a step.

    Each is one with chance `1 - exp(-ceiling)`, so a skip costs one draw however many sites it passes.
    """
    return site + signed(min(-math.log(1 - draw(key, purpose, site, step)) / ceiling, _BEYOND_ALL_SITES))


@compiled
def chance_of(hazard: float) -> float:
    """Return the chance of at least one event, given their expected number."""
    return -math.expm1(-hazard)
