"""The class of each kind of space."""

from abm.numerics import replicate_key
from abm.scenario import Scenario
from abm.space.graph import Graph
from abm.space.lattice import Lattice
from abm.space.mixed import Mixed
from abm.space.raster import Raster
from abm.space.space import Space
from abm.space.town import TownSpace

_KINDS: dict[str, type[Space]] = {
    "lattice": Lattice,
    "mixed": Mixed,
    "graph": Graph,
    "raster": Raster,
    "town": TownSpace,
}


def space_key_of(scenario: Scenario, replicate: int) -> int:
    """Return the key that a replicate's shortcuts and species are drawn from."""
    if scenario.space.seed is None:
        return replicate_key(scenario.seed, replicate)
    return replicate_key(scenario.space.seed, 0)


def space_of(scenario: Scenario) -> Space:
    """Return the space of a scenario."""
    return _KINDS[scenario.space.kind](scenario)
