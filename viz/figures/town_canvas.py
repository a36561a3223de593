"""Which places each pixel of a town's map shows."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

_SQUARE = 3  # Pixels. A smaller spot could be lost when the picture is shown at half its size.
_LARGEST_RADIUS = 14
_METRES_AROUND_A_POINT = 100  # The width of a map whose places are all at one point.


@dataclass(frozen=True, eq=False)
class TownCanvas:
    """Places fitted to a picture, with north up and one scale in both directions.

    The picture is cut into small squares, and the places in a square are drawn as one spot. So in a village a spot
    is a place, and in a city a block.

    Attributes:
        spots: The spot of each pixel, and -1 where there is none.
        spot_of: The spot of each place.
        centres: The column and the row of the pixel in the middle of each spot.
        corner: The x and y of the top left corner, in metres.
        scale: The side of a pixel, in metres.
    """

    spots: NDArray[np.int32]
    spot_of: NDArray[np.int32]
    centres: NDArray[np.int64]
    corner: tuple[float, float]
    scale: float

    @classmethod
    def of(cls, positions: NDArray[np.float64], width: int) -> "TownCanvas":
        """Fit places, given their x and y in metres, into a square of `width` pixels."""
        low, high = positions.min(axis=0), positions.max(axis=0)
        margin = _LARGEST_RADIUS + 2  # Within a square, so that rounding cannot part the outermost places.
        scale = float((high - low).max() or _METRES_AROUND_A_POINT) / (width - 2 * margin)
        size = np.maximum(np.round((high - low) / scale).astype(int) + 2 * margin, width // 3)
        left, top = (low + high) / 2 + size * [-scale, scale] / 2
        pixels = (positions - (left, top)) / (scale, -scale)
        column, row = (pixels // _SQUARE).astype(np.int32).T
        squares = row * width + column
        is_taken = np.bincount(squares) > 0
        spot_of = (is_taken.cumsum(dtype=np.int32) - 1)[squares]
        sums = np.stack([np.bincount(spot_of, along) for along in pixels.T], axis=1)
        centres = (sums / np.bincount(spot_of)[:, None]).astype(np.int64)
        return cls(_discs(centres, size), spot_of, centres, (left, top), scale)

    @property
    def size(self) -> tuple[int, int]:
        """Its width and its height, in pixels."""
        height, width = self.spots.shape
        return width, height

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """Its left, right, bottom and top, in metres."""
        width, height = self.size
        left, top = self.corner
        return left, left + width * self.scale, top - height * self.scale, top

    @property
    def pooling(self) -> str:
        """A sentence that says so if some spot has several places."""
        if len(self.centres) == len(self.spot_of):
            return ""
        return f"Places in the same square of {_length(float(f'{_SQUARE * self.scale:.2g}'))} are taken together."

    def scale_bar(self) -> tuple[float, str]:
        """Return a round length of at most a third of the width: in metres, and in words."""
        most = self.size[0] * self.scale / 3
        power = 10.0 ** math.floor(math.log10(most))
        metres = max(step * power for step in (0.5, 1, 2, 5) if step * power <= most)
        return metres, _length(metres)

    def totals(self, places: NDArray[np.integer], amounts: NDArray[Any] | None = None) -> NDArray[Any]:
        """Count some things by spot, given the place of each. With their amounts, add those up."""
        return np.bincount(self.spot_of[places], amounts, len(self.centres))

    def paint(self, codes: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Return each pixel's code, given each spot's. Where there is no spot it is 0."""
        return np.append(codes, np.uint8(0)).take(self.spots)

    def spot_at(self, across: float, down: float) -> int | None:
        """Return the spot nearest to some shares of the width and of the height, unless all are far from there."""
        distances = np.hypot(*(self.centres + 0.5 - np.multiply((across, down), self.size)).T)
        return int(distances.argmin()) if distances.min() <= _LARGEST_RADIUS + 1 else None


def _discs(centres: NDArray[np.int64], size: NDArray[np.int64]) -> NDArray[np.int32]:
    """Give each pixel to the nearest spot, as far as a radius at which most spots nearly touch."""
    from scipy.ndimage import distance_transform_edt  # noqa: PLC0415  # A heavy library, which a lattice does without.
    from scipy.spatial import KDTree  # noqa: PLC0415

    gap = np.median(KDTree(centres).query(centres, k=2)[0][:, 1])
    to_be_seen = max(0.16 * size.max() / len(centres) ** 0.5, _SQUARE)
    radius = min(max(0.48 * gap, to_be_seen), _LARGEST_RADIUS)
    spots = np.full(size[::-1], -1, np.int32)
    spots[centres[:, 1], centres[:, 0]] = np.arange(len(centres))
    distances, (rows, columns) = distance_transform_edt(spots < 0, return_indices=True)
    return np.where(distances <= radius, spots[rows, columns], np.int32(-1))


def _length(metres: float) -> str:
    return f"{metres / 1000:,g} km" if metres >= 1000 else f"{metres:g} m"
