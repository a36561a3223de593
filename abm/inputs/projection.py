"""From longitude and latitude to metres on a flat map."""

import numpy as np
from numpy.typing import NDArray

FARTHEST = 4_000_000  # Metres from the middle, where a flat map stretches distances by 7%.
_FARTHEST_TRUE = 1_500_000  # Where it stretches them by 1%.
_MEAN_RADIUS = 6_371_009
_EQUATORIAL_RADIUS = 6_378_137  # This and the next are of WGS 84.
_ECCENTRICITY_SQUARED = 0.00669437999014

Points = NDArray[np.float64]
"""A row for each point: x and y, or longitude and latitude."""


def unwrapped(degrees: Points) -> Points:
    """Return points whose longitudes do not jump at the 180th meridian."""
    longitudes = degrees[:, 0]
    if np.ptp(longitudes) > 180 and np.ptp(longitudes % 360) < np.ptp(longitudes):
        return np.column_stack([longitudes % 360, degrees[:, 1]])
    return degrees


def middle_of(degrees: Points) -> NDArray[np.float64]:
    """Return the longitude and latitude of the middle of the box around some points."""
    degrees = unwrapped(degrees)
    return (degrees.min(axis=0) + degrees.max(axis=0)) / 2


def projected(degrees: Points, middle: NDArray[np.float64]) -> Points:
    """Return metres east and north of the middle, by the azimuthal equidistant projection."""
    latitude = np.radians(middle[1])
    x, east, z = _in_space(np.radians(degrees[:, 0] - middle[0]), np.radians(degrees[:, 1]))
    middle_x, _, middle_z = _in_space(np.zeros(1), np.array([latitude]))
    north = (z - middle_z) * np.cos(latitude) - (x - middle_x) * np.sin(latitude)
    up = (z - middle_z) * np.sin(latitude) + (x - middle_x) * np.cos(latitude)
    chord = np.sqrt(east**2 + north**2 + up**2)
    arc = 2 * _MEAN_RADIUS * np.arcsin(np.minimum(chord / (2 * _MEAN_RADIUS), 1))
    bearing = np.arctan2(east, north)
    return np.column_stack([arc * np.sin(bearing), arc * np.cos(bearing)])


def stretch_notes(metres: Points) -> list[str]:
    """Return a note if projected points lie so far out that the distances between them are off by 1%."""
    farthest = np.hypot(*metres.T).max()
    if farthest < _FARTHEST_TRUE:
        return []
    stretch = 1 / np.sinc(farthest / _MEAN_RADIUS / np.pi) - 1
    return [f"It reaches {farthest / 1000:,.0f} km from its middle, where a flat map adds {stretch:.0%} to distances."]


def _in_space(longitude: NDArray[np.float64], latitude: NDArray[np.float64]) -> tuple[NDArray[np.float64], ...]:
    """Return metres from the Earth's centre: towards longitude 0, towards longitude 90 east, and to the north."""
    radius = _EQUATORIAL_RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    from_axis = radius * np.cos(latitude)
    height = radius * (1 - _ECCENTRICITY_SQUARED) * np.sin(latitude)
    return from_axis * np.cos(longitude), from_axis * np.sin(longitude), height
