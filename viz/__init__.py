"""Figures and the app. Only the two components for Mesa's `SolaraViz` are public."""

from typing import TYPE_CHECKING

from abm.lazy import loader

if TYPE_CHECKING:
    from viz.components import AgentMap, SerotypeCurves

__all__ = ["AgentMap", "SerotypeCurves"]

__getattr__ = loader(__name__, dict.fromkeys(__all__, "viz.components"))
