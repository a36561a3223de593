"""Figures and the app. `plot` and the two components for Mesa's `SolaraViz` are public."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from viz.components import AgentMap, SerotypeCurves
    from viz.plotting import plot

__all__ = ["AgentMap", "SerotypeCurves", "plot"]

__getattr__ = door(__name__)
