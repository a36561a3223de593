"""Which places are neighbours, where no table and no lattice says so."""

import numpy as np
from numpy.typing import NDArray

from abm import inputs
from abm.numerics import pack
from abm.towns.town import Positions, Rows

Pairs = NDArray[np.int64]

_FLAT = 1e-7  # Points are in a row if they stray from it by less than this share of its length.
_ROUNDING = 1e-9
# A square on a grid has two triangulations. This leaves it one, so that rounding in Qhull does not choose.
_SKEW = np.array([[1, 1e-6], [0, 1 + 0.7e-6]])


def links_within(positions: Positions, metres: float) -> Rows:
    """Return the edges of the Delaunay triangulation that are no longer than some metres.

    Of several places at one point, each is linked to the one before it there, and to the first at each neighbouring
    point. To link them all with all would take the square of their number.
    """
    points, first_at_point, point_of = np.unique(_as_complex(positions), return_index=True, return_inverse=True)
    edges = _triangulated(np.column_stack([points.real, points.imag]))
    edges = edges[abs(points[edges[:, 0]] - points[edges[:, 1]]) <= reach_of(metres)]
    by_point = np.argsort(point_of, kind="stable")
    is_same_point = np.diff(point_of[by_point]) == 0
    at_one_point = np.column_stack([by_point[:-1], by_point[1:]])[is_same_point]

    from scipy.sparse import coo_array  # noqa: PLC0415  # A heavy library, which a town on a lattice does without.

    both_ways = np.concatenate([edges, edges[:, ::-1]])
    beside = coo_array((np.ones(len(both_ways), np.bool_), tuple(both_ways.T)), shape=(len(points), len(points)))
    places, neighbouring_points = beside.tocsr()[point_of].nonzero()
    between_points = np.column_stack([places, first_at_point[neighbouring_points]])
    links, _ = inputs.mutual_edges(np.concatenate([at_one_point, between_points]))
    return links.astype(np.int32)


def reach_of(metres: float) -> float:
    """Return the longest distance that counts as within some metres. Places that far apart may seem a bit farther."""
    return metres * (1 + _ROUNDING)


def _as_complex(points: Positions) -> NDArray[np.complex128]:
    """Return each x and y as one number, which can be sorted, and whose `abs` is its length."""
    return np.asarray(points @ [1, 1j], np.complex128)


def _triangulated(points: Positions) -> Pairs:
    """Return the edges between distinct points. Some may come twice."""
    points = points - points.mean(axis=0)  # Map coordinates are large, and would leave Qhull few digits.
    _, axes = np.linalg.eigh(points.T @ points)
    across, along = (points @ axes).T
    if len(points) < 3 or np.ptp(across) <= _FLAT * np.ptp(along):
        order = np.argsort(along)
        return np.column_stack([order[:-1], order[1:]])

    from scipy.spatial import Delaunay  # noqa: PLC0415

    triangulation = Delaunay(points @ _SKEW)
    corners = triangulation.simplices.astype(np.int64)
    sides = np.stack([corners, np.roll(corners, 1, axis=1)], axis=2)
    too_close_to_tell = triangulation.coplanar[:, [0, 2]]  # Each with its nearest corner.
    return np.concatenate([_without_leaps(points, sides), too_close_to_tell])


def _without_leaps(points: Positions, sides: Pairs) -> Pairs:
    """Return the sides of triangles, but for those that pass through a point.

    Rounding bends a row of places on the border, which then gets flat triangles. The long side of one is no edge.
    """
    steps = _as_complex(points[sides[..., 1]] - points[sides[..., 0]])
    lengths = abs(steps)
    twice_the_area = abs((steps[:, 0] * steps[:, 1].conj()).imag)
    flat = np.flatnonzero(twice_the_area <= _FLAT * lengths.max(axis=1) ** 2)
    leaps = np.sort(sides[flat, lengths[flat].argmax(axis=1)], axis=1)
    edges = np.sort(sides.reshape(-1, 2), axis=1)
    return edges[~np.isin(pack(*edges.T), pack(*leaps.T))]
