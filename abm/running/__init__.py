"""Many replicates: `simulate`, the workers that it runs on, and pairs of runs."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.running.parallel import Check, StoppedError, for_each, worker_count
    from abm.running.processes import ProcessPool
    from abm.running.simulation import (
        ENGINES,
        Compute,
        Pause,
        Task,
        Workers,
        check_engine,
        checked,
        computing,
        plan_workers,
        run_batches,
        run_task,
        simulate,
        split,
    )

__all__ = [
    "ENGINES",
    "Check",
    "Compute",
    "Pause",
    "ProcessPool",
    "StoppedError",
    "Task",
    "Workers",
    "check_engine",
    "checked",
    "computing",
    "for_each",
    "plan_workers",
    "run_batches",
    "run_task",
    "simulate",
    "split",
    "worker_count",
]

__getattr__ = door(__name__)
