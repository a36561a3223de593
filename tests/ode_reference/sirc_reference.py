"""The curves of the forced SIRC model that an independent program found."""

import numpy as np
import pytest
from scipy.spatial import KDTree

from tests.support import reference

SIRC = reference("sirc_curves")
SIRC_BOX = {name: tuple(ends) for name, ends in SIRC["bounds"].items()}


def densely(curve, box):
    """Return points on the straight lines between the rows, in shares of the ranges."""
    rows = curve[list(box)].to_numpy() / np.ptp(list(box.values()), axis=1)
    return np.linspace(rows[:-1], rows[1:], 400).reshape(-1, 2)


def assert_is_the_known_curve(curve, known):
    points = np.array(known["points"]) / np.ptp(list(SIRC_BOX.values()), axis=1)
    assert KDTree(densely(curve, SIRC_BOX)).query(points)[0].max() < 0.002
    parameters = curve[list(SIRC_BOX)]
    assert parameters[curve["cusp"]].to_numpy().ravel().tolist() == pytest.approx(known.get("cusp", []), rel=1e-5)
    inside = [end for end in parameters.iloc[[0, -1]].to_numpy().tolist() if end[0] != 0.45 and end[1] != 2000]
    assert inside == ([pytest.approx(known["ends_at"], rel=5e-5)] if "ends_at" in known else [])
