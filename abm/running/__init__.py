"""Many replicates: `simulate`, the workers that it runs on, and pairs of runs."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.running.filling import fill, store_for
    from abm.running.pairs import Draw, compare_draws, compare_paired
    from abm.running.parallel import Check, StoppedError, for_each, worker_count
    from abm.running.processes import ProcessPool, can_start_processes, exit_after
    from abm.running.question import Question, changes_for_all
    from abm.running.simulation import ENGINES, check_engine, plan_workers, run_batches, simulate
    from abm.running.tasks import Compute, Pause, Task, Workers, computing, run_task

__all__ = [
    "ENGINES",
    "Check",
    "Compute",
    "Draw",
    "Pause",
    "ProcessPool",
    "Question",
    "StoppedError",
    "Task",
    "Workers",
    "can_start_processes",
    "changes_for_all",
    "check_engine",
    "compare_draws",
    "compare_paired",
    "computing",
    "exit_after",
    "fill",
    "for_each",
    "plan_workers",
    "run_batches",
    "run_task",
    "simulate",
    "store_for",
    "worker_count",
]

__getattr__ = door(__name__)
