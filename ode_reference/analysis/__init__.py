"""The analyses that a user asks of a `Model`: at its own parameters, and over ranges of them."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from ode_reference.analysis.bifurcations import KINDS, locate_bifurcation
    from ode_reference.analysis.coexistence import MOST_STARTS, attractors, solutions_on
    from ode_reference.analysis.continued import CURVE_KINDS, bifurcation_curve, continue_orbit
    from ode_reference.analysis.criticality import flip_coefficient
    from ode_reference.analysis.scans import bifurcation_diagram, regime_map, scan, threads
    from ode_reference.analysis.solutions import (
        eigenvalues,
        extrema,
        lyapunov_exponents,
        periodic_orbit,
        solution_along,
    )

__all__ = [
    "CURVE_KINDS",
    "KINDS",
    "MOST_STARTS",
    "attractors",
    "bifurcation_curve",
    "bifurcation_diagram",
    "continue_orbit",
    "eigenvalues",
    "extrema",
    "flip_coefficient",
    "locate_bifurcation",
    "lyapunov_exponents",
    "periodic_orbit",
    "regime_map",
    "scan",
    "solution_along",
    "solutions_on",
    "threads",
]

__getattr__ = door(__name__)
