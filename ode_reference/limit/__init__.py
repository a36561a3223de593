"""The ODE model that a scenario tends to in a large, well-mixed population with short steps."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from ode_reference.limit.approximations import ApproximationWarning
    from ode_reference.limit.model import MeanField, TownMeanField, limit_of, mean_field

__all__ = ["ApproximationWarning", "MeanField", "TownMeanField", "limit_of", "mean_field"]

__getattr__ = door(__name__)
