"""Running the replicates of a scenario on either engine."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from abm.errors import InputError
from abm.memory import record_bytes, require_memory
from abm.parallel import on_processes, on_threads, worker_count
from abm.record import Replicate, finish
from abm.results import Results
from abm.results.batch import Batch
from abm.scenario import Scenario, ScenarioLike, as_scenario

ENGINES = ("numba", "mesa")

Pause = Callable[[float], None]
"""Told, now and then, how many replicates' worth of work was done since last time. May raise to stop."""


class Task(NamedTuple):
    """Some replicates of a scenario, for one worker to run."""

    scenario: Scenario
    engine: str
    replicates: range


def simulate(scenario: ScenarioLike, *, engine: str = "numba", workers: int | None = None) -> Results:
    """Run every replicate of a scenario. The result depends on neither the engine nor the workers.

    Args:
        scenario: A `Scenario`, a preset's name or a path.
        engine: "numba" or "mesa".
        workers: How many cores to use. The default is all.

    Raises:
        InputError: If an argument is bad, or the run does not fit in memory.
    """
    scenario = as_scenario(scenario)
    workers = plan_workers(scenario, engine, workers, kept=scenario.replicates)
    return Results.of(scenario, engine, list(run_tasks(scenario, engine, workers)))


def plan_workers(scenario: Scenario, engine: str, workers: int | None, *, kept: int) -> int:
    """Check that a run can be done, and return how many replicates to run at once."""
    if engine not in ENGINES:
        raise InputError(f'engine is "{engine}", but must be "numba" or "mesa".')
    return min(worker_count(workers), require_memory(scenario, engine, kept=kept), scenario.replicates)


def split(scenario: Scenario, engine: str) -> Iterator[Task]:
    """Divide the replicates into tasks that are long beside their overhead and small in memory."""
    size = min(500_000 // scenario.sites, 10_000_000 // record_bytes(scenario), 50)
    size = max(size, 1) if engine == "numba" else 1
    for start in range(0, scenario.replicates, size):
        yield Task(scenario, engine, range(start, min(start + size, scenario.replicates)))


def run_tasks(scenario: Scenario, engine: str, workers: int, progress: Pause = lambda done: None) -> Iterator[Batch]:
    """Yield the batches of a scenario in order."""
    if engine == "mesa" and workers > 1:
        for batch in on_processes(run_task, split(scenario, engine), workers):
            progress(len(batch.summary.replicate))
            yield batch
        return

    def run(task: Task, check: Callable[[], None]) -> Batch:
        def pause(done: float) -> None:
            check()
            progress(done)

        return run_task(task, pause)

    yield from on_threads(run, split(scenario, engine), workers)


def run_task(task: Task, pause: Pause = lambda done: None) -> Batch:
    """Run some replicates here and now."""
    days = max(task.scenario.days, 1)
    # With `map`, no name holds on to one replicate's arrays while those of the next are made.
    return Batch.of(task.replicates, list(map(partial(finish, pause=lambda done: pause(done / days)), _start(task))))


def _start(task: Task) -> Iterator[Replicate]:
    if task.engine == "numba":
        from abm.fast.engine import FastEngine, Setting

        setting = Setting(task.scenario)
        return (FastEngine(setting, replicate) for replicate in task.replicates)
    from abm.agents.model import DengueModel
    from abm.agents.replicate import MesaReplicate

    return (MesaReplicate(DengueModel(task.scenario, replicate=replicate)) for replicate in task.replicates)
