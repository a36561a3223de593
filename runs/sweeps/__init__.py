"""Many variations of a scenario, streamed to a folder."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from runs.sweeps.design import Point, allowed_near, bounds_of, cells_of, scenario_at
    from runs.sweeps.experiment import read_experiment
    from runs.sweeps.running import Plan, sweep
    from runs.sweeps.statistics import sensitivity

__all__ = [
    "Plan",
    "Point",
    "allowed_near",
    "bounds_of",
    "cells_of",
    "read_experiment",
    "scenario_at",
    "sensitivity",
    "sweep",
]

__getattr__ = door(__name__)
