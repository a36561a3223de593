"""An infection that exposure has decided on, packed in one number until the second half of the step."""

from abm.fast.word import SEROTYPE
from abm.numerics import inlined

_INFECTOR_SHIFT = 2
_SITE_SHIFT = 33
_ANY_SITE = 2**31 - 1


@inlined
def pack(site: int, infector: int, serotype: int) -> int:
    """Return an entry of `World.caught`. Without a transmission tree, any infector will do."""
    return site << _SITE_SHIFT | infector << _INFECTOR_SHIFT | serotype


@inlined
def site_of(entry: int) -> int:
    """Return the site that is infected."""
    return entry >> _SITE_SHIFT & _ANY_SITE


@inlined
def infector_of(entry: int) -> int:
    """Return the site that infects it."""
    return entry >> _INFECTOR_SHIFT & _ANY_SITE


@inlined
def serotype_of(entry: int) -> int:
    """Return the serotype, counted from 0."""
    return entry & SEROTYPE
