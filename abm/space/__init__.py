"""Who can meet whom, with a class for each kind of space: one list of contacts, as a graph or as arrays."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.space.contacts import ROW_BELOW, Contacts, Sites
    from abm.space.edges import Edges
    from abm.space.kinds import space_of
    from abm.space.lattice import Lattice
    from abm.space.mixed import chance_of, next_candidate
    from abm.space.space import Space

__all__ = ["ROW_BELOW", "Contacts", "Edges", "Lattice", "Sites", "Space", "chance_of", "next_candidate", "space_of"]

__getattr__ = door(__name__)
