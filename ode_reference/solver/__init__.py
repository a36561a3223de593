"""Compiled integration: a `Flow` follows one solution of a `System` through time."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from ode_reference.solver.dop853 import TINY
    from ode_reference.solver.flow import Flow

__all__ = ["TINY", "Flow"]

__getattr__ = door(__name__)
