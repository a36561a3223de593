"""Which site each pixel of a map shows. That is its nearest site, which on the lattice draws hexagons."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from abm.space import Space

_ROW_HEIGHT = np.sqrt(3) / 2
_MOST_SPRINGS = 1000
_MOST_LINKS = 3000


@dataclass(frozen=True)
class Canvas:
    """A space fitted to a picture.

    Attributes:
        positions: Gives the x and y of some sites.
        sites: The site of each pixel, and -1 where there is none.
        corner: The x and y of the top left corner.
        scale: The side of a pixel.
    """

    positions: Callable[[NDArray[np.int64]], NDArray[np.float64]]
    sites: NDArray[np.int64]
    corner: tuple[float, float]
    scale: float

    @classmethod
    def of(cls, space: Space, width: int) -> "Canvas":
        """Fit a space, in its true geometry, into a square of `width` pixels."""
        tiling = space.tiling
        if tiling is None:
            return cls._of_graph(space, width)
        slant = 0.5 if tiling.is_hexagonal else 0  # How far each row is shifted from the one above.
        row_height = _ROW_HEIGHT if tiling.is_hexagonal else 1
        margin = 3**-0.5 if tiling.is_hexagonal else 0.5
        left = -slant * (tiling.rows - 1) - 0.5
        right = tiling.columns - 0.5
        height = (tiling.rows - 1) * row_height + 2 * margin
        scale = max(right - left, height) / width
        x = left + (np.arange(max(1, round((right - left) / scale))) + 0.5) * scale
        y = (np.arange(max(1, round(height / scale)))[:, None] + 0.5) * scale - margin
        # The nearest site is in the row just above or just below.
        rows = np.floor(y / row_height) + np.arange(2)[:, None, None]
        columns = np.round(x + slant * rows)
        distances = (columns - slant * rows - x) ** 2 + (rows * row_height - y) ** 2
        is_below = distances[1] < distances[0]
        row = np.where(is_below, rows[1], rows[0]).astype(np.int64)
        column = np.where(is_below, columns[1], columns[0]).astype(np.int64)
        return cls(space.positions, tiling.site_at(row, column), (left, margin), scale)

    @classmethod
    def _of_graph(cls, space: Space, width: int) -> "Canvas":
        """Draw each node as a disc. A small graph without positions is laid out by springs."""
        import networkx as nx  # noqa: PLC0415  # A heavy library, which a lattice does without.
        from scipy.spatial import KDTree  # noqa: PLC0415  # A heavy library too.

        places = space.positions()
        if not space.has_true_positions and space.sites <= _MOST_SPRINGS:
            places = np.array(list(nx.spring_layout(space.graph(0), seed=0).values()))
        radius = np.clip(0.16 * width / space.sites**0.5, 1, 16)
        scale = (np.ptp(places, axis=0).max() or 1) / (width - 2 * radius - 2)
        margin = (radius + 1) * scale
        corner = places[:, 0].min() - margin, places[:, 1].max() + margin
        across, down = np.ceil((np.ptp(places, axis=0) + 2 * margin) / scale).astype(int)
        y, x = np.indices((max(down, width // 4), max(across, width // 4))) + 0.5
        nodes = KDTree((places - corner) * [1, -1] / scale)
        _, nearest = nodes.query(np.stack([x, y], axis=-1), distance_upper_bound=radius)
        return cls(places.__getitem__, np.where(nearest < space.sites, nearest, -1), corner, scale)

    def paint(self, codes: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Return each pixel's code, given each site's. Where there is no site it is 0."""
        return np.append(codes, np.uint8(0)).take(self.sites)

    def locate(self, sites: NDArray[np.int64]) -> NDArray[np.float64]:
        """Return how many pixels right of the corner and below it some sites are."""
        return (self.positions(sites) - self.corner) * [1, -1] / self.scale

    def links(self, ends: tuple[NDArray[np.int64], NDArray[np.int64]]) -> NDArray[np.float64]:
        """Return the same for the two ends of each of the first few thousand links."""
        return np.stack([self.locate(sites[:_MOST_LINKS]) for sites in ends], axis=1)

    def site_at(self, across: float, down: float) -> int | None:
        """Return the site at some shares of the width and of the height, if there is one."""
        height, width = self.sites.shape
        if not (0 <= across < 1 and 0 <= down < 1):
            return None
        site = int(self.sites[int(down * height), int(across * width)])
        return site if site >= 0 else None
