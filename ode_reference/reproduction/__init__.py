"""The basic reproduction number R0, and the disease-free state at which it is taken."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from ode_reference.reproduction.number import reproduction_number
    from ode_reference.reproduction.populations import Populations

__all__ = ["Populations", "reproduction_number"]

__getattr__ = door(__name__)
