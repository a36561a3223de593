"""Figures and the app. Only the two components for Mesa's `SolaraViz` are public."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from viz.components import AgentMap, SerotypeCurves

__all__ = ["AgentMap", "SerotypeCurves"]

__getattr__ = door(__name__)
