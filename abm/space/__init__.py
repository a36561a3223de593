"""Who touches whom: one list of contacts, seen as a networkx graph or as arrays."""

from abm.scenario import Scenario
from abm.space.contacts import Contacts
from abm.space.lattice import Lattice
from abm.space.mixed import Mixed

__all__ = ["Contacts", "Lattice", "Mixed", "Space", "space_of"]

Space = Lattice | Mixed


def space_of(scenario: Scenario) -> Space:
    """Return the space of a scenario."""
    return Mixed(scenario) if scenario.space.kind == "mixed" else Lattice(scenario)
