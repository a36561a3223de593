"""The force of infection that a serosurvey shows."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from runs.serosurveys.procedure import force_of_infection, write_serosurvey

__all__ = ["force_of_infection", "write_serosurvey"]

__getattr__ = door(__name__)
