"""Who touches whom: one list of contacts, seen as a networkx graph or as arrays."""

from abm.space.contacts import Contacts
from abm.space.lattice import Lattice

__all__ = ["Contacts", "Lattice"]
