import numpy as np
import pytest
from scipy.spatial import KDTree

from abm import Scenario
from abm.space.lattice import Lattice
from viz.figures.canvas import Canvas


@pytest.mark.parametrize("neighbours", [4, 6])
def test_each_pixel_shows_the_nearest_site_in_the_true_geometry(neighbours):
    space = Lattice(Scenario(space={"size": 6, "neighbours": neighbours}))
    sites = Canvas.of(space, 600).sites
    pixels, shown = np.argwhere(sites >= 0), sites[sites >= 0]
    centres = np.array([pixels[shown == site].mean(axis=0) for site in range(36)])
    assert np.mean(KDTree(centres).query(pixels)[1] == shown) > 0.99
    lengths = [np.linalg.norm(centres[a] - centres[b]) for a, b in space.graph(key=0).edges]
    assert lengths == pytest.approx([np.mean(lengths)] * len(lengths), rel=0.02)
