"""Which site each pixel of a map shows. That is its nearest site, which on the lattice draws hexagons."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from abm.space import Space

_ROW_HEIGHT = np.sqrt(3) / 2


@dataclass(frozen=True)
class Canvas:
    """A space fitted to a picture.

    Attributes:
        space: What is shown.
        sites: The site of each pixel, and -1 where there is none.
        corner: The x and y of the top left corner.
        scale: The side of a pixel.
    """

    space: Space
    sites: NDArray[np.int64]
    corner: tuple[float, float]
    scale: float

    @classmethod
    def of(cls, space: Space, width: int) -> "Canvas":
        """Fit a space, in its true geometry, into a square of `width` pixels."""
        slant, row_height, margin = (0.5, _ROW_HEIGHT, 3**-0.5) if space.triangular else (0, 1, 0.5)
        left, right = -slant * (space.rows - 1) - 0.5, space.columns - 0.5
        height = (space.rows - 1) * row_height + 2 * margin
        scale = max(right - left, height) / width
        x = left + (np.arange(max(1, round((right - left) / scale))) + 0.5) * scale
        y = (np.arange(max(1, round(height / scale)))[:, None] + 0.5) * scale - margin
        # The nearest site is in the row just above or just below.
        rows = np.floor(y / row_height) + np.arange(2)[:, None, None]
        columns = np.round(x + slant * rows)
        distances = (columns - slant * rows - x) ** 2 + (rows * row_height - y) ** 2
        lower = distances[1] < distances[0]
        row, column = rows[0] + lower, np.where(lower, columns[1], columns[0])
        cells = (row * space.columns + column).astype(np.int64)
        inside = (row >= 0) & (column >= 0) & (column < space.columns) & (cells < space.sites)
        return cls(space, np.where(inside, cells, -1), (left, margin), scale)

    def paint(self, codes: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Return each pixel's code, given each site's. Where there is no site it is 0."""
        return np.append(codes, np.uint8(0)).take(self.sites)

    def locate(self, sites: NDArray[np.int64]) -> NDArray[np.float64]:
        """Return how many pixels right of the corner and below it some sites are."""
        return (self.space.positions(sites) - self.corner) * [1, -1] / self.scale

    def site_at(self, across: float, down: float) -> int | None:
        """Return the site at some shares of the width and of the height, if there is one."""
        height, width = self.sites.shape
        if not (0 <= across < 1 and 0 <= down < 1):
            return None
        site = int(self.sites[int(down * height), int(across * width)])
        return site if site >= 0 else None
