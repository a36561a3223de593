"""How a model is declared: `Model`, its parameters, and the `System` that is made of it for an analysis."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from ode_reference.model.base import Curves, Model, system_of
    from ode_reference.model.parameter import Parameter

__all__ = ["Curves", "Model", "Parameter", "system_of"]

__getattr__ = door(__name__)
