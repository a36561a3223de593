"""Who touches whom: one list of contacts, seen as a networkx graph or as arrays."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.space.contacts import Contacts, Sites
    from abm.space.edges import Edges
    from abm.space.graph import Graph
    from abm.space.kinds import Space, labelled, space_of
    from abm.space.lattice import Lattice
    from abm.space.mixed import chance_of, next_candidate

__all__ = [
    "Contacts",
    "Edges",
    "Graph",
    "Lattice",
    "Sites",
    "Space",
    "chance_of",
    "labelled",
    "next_candidate",
    "space_of",
]

__getattr__ = door(__name__)
