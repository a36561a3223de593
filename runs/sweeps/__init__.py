"""Many variations of a scenario, streamed to a folder."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from runs.sweeps.cluster import on_cluster
    from runs.sweeps.design import allowed_near, blaming, bounds_of, scenario_at
    from runs.sweeps.experiment import read_experiment
    from runs.sweeps.running import Plan, sweep

__all__ = ["Plan", "allowed_near", "blaming", "bounds_of", "on_cluster", "read_experiment", "scenario_at", "sweep"]

__getattr__ = door(__name__)
