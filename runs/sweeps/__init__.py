"""Many variations of a scenario, streamed to a folder."""

from abm.storage.sweep_folder import Sweep
from runs.sweeps.running import sweep

__all__ = ["Sweep", "sweep"]
