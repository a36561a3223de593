"""Where the rows of a table lie, in metres."""

import re

import numpy as np

from abm.errors import listed
from abm.inputs.projection import FARTHEST, Points, middle_of, projected, stretch_notes, unwrapped
from abm.inputs.towns.amounts import measures_in
from abm.inputs.towns.forms import IN_METRES, squeezed
from abm.inputs.towns.sheets import Sheet

_MOST_METRES = 1e8  # The coordinates of every projection of the Earth are smaller.
_CLOSEST = 0.1  # Metres. No honest town has most of its places closer to the next.
_HOUSE_WIDTH = 5
_POLAR_CIRCLE = 66.5


def positions_in(sheet: Sheet) -> Points:
    """Return x and y as they are, or else lon and lat as metres east and north of the table's middle."""
    is_in_metres = "x" in sheet and "y" in sheet
    used, others = (("x", "y"), ("lon", "lat")) if is_in_metres else (("lon", "lat"), ("x", "y"))
    if ignored := [sheet.heading(column) for column in others if column in sheet]:
        sheet.notes.append(f"Took the positions from {_both(sheet, *used)}, and ignored {listed(ignored)}.")
    return _from_metres(sheet) if is_in_metres else _from_degrees(sheet)


def extent_of(positions: Points) -> str:
    """Say how far some positions reach."""
    width, height = np.ptp(positions, axis=0)
    if max(width, height) < 10_000:
        return f"{width:,.0f} by {height:,.0f} m"
    return f"{width / 1000:,.1f} by {height / 1000:,.1f} km"


def _both(sheet: Sheet, first: str, second: str) -> str:
    return f"{sheet.heading(first)} and {sheet.heading(second)}"


def _coordinates(sheet: Sheet, *columns: str) -> Points:
    points = np.column_stack([measures_in(sheet, column, may_be_thousands=column in ("x", "y")) for column in columns])
    for column, values in zip(columns, points.T, strict=True):
        sheet.refuse(np.isnan(values), f"has no {sheet.heading(column)}")
    return points


def _from_metres(sheet: Sheet) -> Points:
    points = _coordinates(sheet, "x", "y")
    sheet.refuse(abs(points).max(axis=1) > _MOST_METRES, f"lies beyond the limit of {_MOST_METRES:,.0f} m")
    is_stated = re.search(f"({IN_METRES})$", squeezed(sheet.heading("x"))) is not None
    if not is_stated and _look_like_degrees(points):
        sheet.file.doubt(
            f"{sheet.body.row(0)} seems to have degrees in {_both(sheet, 'x', 'y')}, since as metres all rows would "
            f"lie within {np.ptp(points, axis=0).max():.2g} m. Call the columns lon and lat, "
            "or x_m and y_m if they do hold metres."
        )
    return points


def _look_like_degrees(points: Points) -> bool:
    """Degrees are in range and have fractions. As metres they would be a heap, or a huddle away from the origin."""
    reach = abs(points).max(axis=0)
    if reach.max() > 180 or reach.min() > 90 or (points == points.round()).all():
        return False
    from scipy.spatial import KDTree  # noqa: PLC0415  # A heavy library, which most tables do without.

    points = np.unique(points, axis=0)
    if len(points) == 1:
        return False
    spacing = np.median(KDTree(points).query(points, k=2)[0][:, 1])
    if spacing < _CLOSEST:
        return True
    gap = np.maximum(points.min(axis=0), -points.max(axis=0)).max()  # From the origin to the box around them.
    return bool((spacing < 1 < gap) or (spacing < _HOUSE_WIDTH and gap > np.ptp(points, axis=0).max() / 2))


def _from_degrees(sheet: Sheet) -> Points:
    degrees = _coordinates(sheet, "lon", "lat")
    longitudes, latitudes = abs(degrees).T
    advice = "Metres go in columns called x and y."
    if longitudes.max() <= 90 and latitudes.max() <= 180:
        advice = f"Are {_both(sheet, 'lon', 'lat')} swapped?"
    sheet.refuse(longitudes > 180, "has a longitude that is not from -180 to 180", advice)
    sheet.refuse(latitudes > 90, "has a latitude that is not from -90 to 90", advice)
    usual = np.quantile(unwrapped(degrees), 0.5, axis=0, method="lower")
    sheet.refuse(
        np.hypot(*projected(degrees, usual).T) > FARTHEST,
        f"lies more than {FARTHEST // 1000:,} km from most other rows",
        "Are its coordinates swapped, without their sign, or 0 for unknown?",
    )
    if latitudes.min() > _POLAR_CIRCLE:
        sheet.notes.append(f"It lies beyond a polar circle. Are {_both(sheet, 'lon', 'lat')} swapped?")
    metres = projected(degrees, middle_of(degrees))
    sheet.notes.extend(stretch_notes(metres))
    return metres
