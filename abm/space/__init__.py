"""Who can meet whom, with a class for each kind of space: one list of contacts, as a graph or as arrays."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.space.contacts import ROW_BELOW, Contacts, Sites
    from abm.space.edges import Edges
    from abm.space.kinds import space_key_of, space_of
    from abm.space.lattice import Lattice
    from abm.space.mixed import chance_of, next_candidate
    from abm.space.site_set import Bits, SiteSet, add
    from abm.space.space import NO_SITES, Space

__all__ = [
    "NO_SITES",
    "ROW_BELOW",
    "Bits",
    "Contacts",
    "Edges",
    "Lattice",
    "SiteSet",
    "Sites",
    "Space",
    "add",
    "chance_of",
    "next_candidate",
    "space_key_of",
    "space_of",
]

__getattr__ = door(__name__)
