"""The analyses that a user asks of a `Model`: at its own parameters, and over ranges of them."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from ode_reference.analysis.bifurcations import KINDS, locate_bifurcation
    from ode_reference.analysis.scans import bifurcation_diagram, regime_map, scan
    from ode_reference.analysis.solutions import (
        eigenvalues,
        extrema,
        lyapunov_exponents,
        periodic_orbit,
        solution_along,
    )

__all__ = [
    "KINDS",
    "bifurcation_diagram",
    "eigenvalues",
    "extrema",
    "locate_bifurcation",
    "lyapunov_exponents",
    "periodic_orbit",
    "regime_map",
    "scan",
    "solution_along",
]

__getattr__ = door(__name__)
