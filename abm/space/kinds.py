"""The class of each kind of space."""

import pandas as pd

from abm.scenario import Scenario
from abm.space.graph import Graph
from abm.space.lattice import Lattice
from abm.space.mixed import Mixed
from abm.space.raster import Raster

Space = Lattice | Mixed | Graph
_KINDS: dict[str, type[Space]] = {"lattice": Lattice, "mixed": Mixed, "graph": Graph, "raster": Raster}


def space_of(scenario: Scenario) -> Space:
    """Return the space of a scenario."""
    return _KINDS[scenario.space.kind](scenario)


def labelled(table: pd.DataFrame, scenario: Scenario) -> pd.DataFrame:
    """Add, after a table's `site`, the user's own names for it: a graph's node, or a raster's row and column."""
    if scenario.space.file:
        space = space_of(scenario)
        assert isinstance(space, Graph | Raster)
        for offset, (name, values) in enumerate(space.labels(table["site"].to_numpy()).items(), start=1):
            table.insert(table.columns.get_loc("site") + offset, name, values)
    return table
