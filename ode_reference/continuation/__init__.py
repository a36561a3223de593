"""Solutions followed through one parameter, and their bifurcations through two."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from ode_reference.continuation.curve import Point
    from ode_reference.continuation.family import Family
    from ode_reference.continuation.paths import Ending, both_ways
    from ode_reference.continuation.signs import Event
    from ode_reference.continuation.starts import curve_start, cycle_start, equilibrium_start, first_bifurcation

__all__ = [
    "Ending",
    "Event",
    "Family",
    "Point",
    "both_ways",
    "curve_start",
    "cycle_start",
    "equilibrium_start",
    "first_bifurcation",
]

__getattr__ = door(__name__)
