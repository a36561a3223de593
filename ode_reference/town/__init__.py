"""What follows from a town's tables by theory alone: who is where, where vectors fly, and R0."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from ode_reference.town.movement import flight_rates, residence_times
    from ode_reference.town.reproduction import FEWER_IN_SMALL_PLACES, NextGeneration, town_r0

__all__ = ["FEWER_IN_SMALL_PLACES", "NextGeneration", "flight_rates", "residence_times", "town_r0"]

__getattr__ = door(__name__)
