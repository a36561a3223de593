"""Running the replicates of a scenario on either engine."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from threading import Event
from typing import NamedTuple

from abm.errors import InputError, gathering_notes, warn_of
from abm.numerics import report_patched_agents, require_compiler
from abm.results import Batch, Replicate, finish
from abm.running.parallel import Check, for_each, worker_count
from abm.running.processes import ProcessPool
from abm.scenario import Scenario, ScenarioLike, as_scenario
from abm.stepping import record_bytes, require_memory
from abm.storage import Results

ENGINES = ("numba", "mesa")
_SITES_WORTH_A_THREAD = 200_000

Pause = Callable[[float], None]
"""Told, now and then, how many replicates' worth of work was done since last time. May raise to stop."""


class Workers(NamedTuple):
    """How many replicates run at once, and how many threads each of them gets."""

    at_once: int
    threads: int = 1


class Task(NamedTuple):
    """Some replicates of a scenario, for one worker to run."""

    scenario: Scenario
    engine: str
    replicates: range
    threads: int = 1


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
    plan = plan_workers(scenario, engine, workers, kept=scenario.replicates)
    return Results._of(scenario, engine, run_batches(scenario, engine, plan))


def check_engine(engine: str) -> None:
    """Refuse an engine that does not exist, or that cannot run."""
    if engine not in ENGINES:
        raise InputError(f'engine is "{engine}", but must be "numba" or "mesa".')
    require_compiler()


def plan_workers(scenario: Scenario, engine: str, workers: int | None, *, kept: int) -> Workers:
    """Check that a run can be done, and share out the cores."""
    check_engine(engine)
    scenario.this_run.require_ordinary()
    report_patched_agents()
    cores = worker_count(workers)
    at_once = min(cores, require_memory(scenario, engine, kept=kept), scenario.replicates)
    return Workers(at_once, max(1, min(cores // at_once, scenario.sites // _SITES_WORTH_A_THREAD)))


def split(scenario: Scenario, engine: str) -> Iterator[Task]:
    """Divide the replicates into tasks that are long beside their overhead and small in memory."""
    size = min(500_000 // scenario.sites, 10_000_000 // record_bytes(scenario), 50)
    size = max(size, 1) if engine == "numba" else 1
    for start in range(0, scenario.replicates, size):
        yield Task(scenario, engine, range(start, min(start + size, scenario.replicates)))


Compute = Callable[[Task, Pause], Batch]


def _run_in_pool(pool: ProcessPool, task: Task, pause: Pause) -> Batch:
    future, done = pool.submit(run_task, task), Event()
    future.add_done_callback(lambda _: done.set())
    while not done.wait(0.1):
        pause(0)
    batch = future.result()
    pause(len(task.replicates))
    return batch


@contextmanager
def computing(engine: str, workers: Workers) -> Iterator[Compute]:
    """Yield the way for a thread to run a task here: itself, or for Mesa, which holds the GIL, in a process."""
    if engine == "numba" or workers.at_once == 1:
        yield lambda task, pause: run_task(task._replace(threads=workers.threads), pause)
        return
    with ProcessPool(workers.at_once) as pool:
        yield partial(_run_in_pool, pool)


def checked(progress: Pause, check: Check) -> Pause:
    """Return a pause that first looks whether the work is still wanted."""

    def pause(done: float) -> None:
        check()
        progress(done)

    return pause


def run_batches(
    scenario: Scenario, engine: str, workers: Workers, progress: Pause = lambda done: None, *, series: bool = True
) -> list[Batch]:
    """Return the batches of a scenario in order, with or without the series of single replicates."""
    batches = {}
    with computing(engine, workers) as compute:

        def handle(task: Task, check: Check) -> None:
            batch = compute(task, checked(progress, check))
            batches[task.replicates.start] = batch if series else replace(batch, counts=batch.counts[:, :0].copy())

        for_each(split(scenario, engine), handle, workers.at_once)
    ordered = [batches[start] for start in sorted(batches)]
    warn_of(dict.fromkeys(note for batch in ordered for note in batch.notes))
    return ordered


def run_task(task: Task, pause: Pause = lambda done: None) -> Batch:
    """Run some replicates here and now."""
    days = max(task.scenario.days, 1)
    with gathering_notes() as notes:
        # With `map`, no name holds on to one replicate's arrays while those of the next are made.
        records = list(map(partial(finish, pause=lambda done: pause(done / days)), _start(task)))
    return replace(Batch.of(task.replicates, records), notes=tuple(notes))


def _start(task: Task) -> Iterator[Replicate]:
    if task.engine == "numba":
        from abm.fast import FastEngine, Setting

        setting = Setting(task.scenario)
        return (FastEngine(setting, replicate, threads=task.threads) for replicate in task.replicates)
    from abm.agents import DengueModel
    from abm.stepping import ModelReplicate

    return (ModelReplicate(DengueModel(task.scenario, replicate=replicate)) for replicate in task.replicates)
