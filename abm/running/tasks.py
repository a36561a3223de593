"""A task is some replicates of a scenario, which one worker runs on a thread or in a process."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from threading import Event, Lock
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from abm import agents, fast, stepping
from abm.errors import gathering_notes
from abm.results import AT_STOPS, Batch, Record, Replicate, finish, in_parts, running_totals
from abm.running.parallel import Check
from abm.running.processes import ProcessPool, can_start_processes
from abm.running.python_bound import Turns, is_python_bound
from abm.scenario import Scenario, has_own_interventions
from abm.stepping import record_bytes

if TYPE_CHECKING:
    from abm.fast import Setting

# A task is long beside its overhead, and small in memory.
_MOST_SITES = 500_000
_MOST_BYTES = 10_000_000
_MOST_REPLICATES = 50
_MOST_SHORT_REPLICATES = 200
_STEPS_OF_A_SHORT_REPLICATE = 400

Pause = Callable[[float], None]
"""Told, now and then, how many replicates' worth of work was done since last time. May raise to stop."""


class Workers(NamedTuple):
    """How many replicates run at once, and how many threads each of them gets."""

    at_once: int
    threads: int = 1


class Task(NamedTuple):
    """Some replicates of a scenario, for one worker to run. At the end of the days in `stops`, totals are noted."""

    scenario: Scenario
    engine: str
    replicates: range
    threads: int = 1
    stops: tuple[int, ...] = ()


Compute = Callable[[Task, Pause], Batch]


class Settings:
    """Builds a scenario's space and tables once, for all its tasks on all threads.

    Tasks come scenario by scenario, so only the latest is kept.
    """

    def __init__(self) -> None:
        self._latest: Setting | None = None
        self._lock = Lock()

    def of(self, scenario: Scenario) -> "Setting":
        """Return what the replicates of a scenario share."""
        with self._lock:
            if self._latest is None or self._latest.scenario is not scenario:
                self._latest = None  # Free it first.
                self._latest = fast.Setting(scenario)
            return self._latest


def task_size(scenario: Scenario, engine: str) -> int:
    """Return how many replicates make one task."""
    if engine == "mesa":
        return 1
    is_short = scenario.days * scenario.steps_a_day <= _STEPS_OF_A_SHORT_REPLICATE
    most = _MOST_SHORT_REPLICATES if is_short else _MOST_REPLICATES
    return max(1, min(_MOST_SITES // scenario.sites, _MOST_BYTES // record_bytes(scenario), most))


def split(scenario: Scenario, engine: str) -> Iterator[Task]:
    """Divide the replicates into tasks."""
    for replicates in in_parts(scenario.replicates, task_size(scenario, engine)):
        yield Task(scenario, engine, replicates)


@contextmanager
def computing(engine: str, workers: Workers) -> Iterator[Compute]:
    """Yield the way for a thread to run a task here: itself, or in a process if the task would hold the GIL."""
    with ExitStack() as stack:
        here = partial(_run_here, Settings(), workers.threads)
        if workers.at_once == 1:
            yield here
        elif engine == "numba" or not can_start_processes():
            yield partial(_run_beside_others, here, Turns(workers.at_once, stack))
        else:
            yield partial(_run_in_pool, stack.enter_context(ProcessPool(workers.at_once)))


def _run_here(settings: Settings, threads: int, task: Task, pause: Pause) -> Batch:
    return run_task(task._replace(threads=threads), pause, settings)


def _run_beside_others(here: Compute, turns: Turns, task: Task, pause: Pause) -> Batch:
    if task.engine == "numba" and not is_python_bound(task.scenario):
        return here(task, pause)
    # A user's own intervention may write to a list or a file of theirs, or be one that cannot be sent.
    may_leave = can_start_processes() and not has_own_interventions(task.scenario)
    if pool := turns.wait(partial(pause, 0), may_leave=may_leave):
        return _run_in_pool(pool, task, pause)
    try:
        return here(task, pause)
    finally:
        turns.end()


def checked(progress: Pause, check: Check) -> Pause:
    """Return a pause that first looks whether the work is still wanted."""

    def pause(done: float) -> None:
        check()
        progress(done)

    return pause


def run_task(task: Task, pause: Pause = lambda done: None, settings: Settings | None = None) -> Batch:
    """Run some replicates here and now."""
    with gathering_notes() as notes:
        if task.engine == "numba":
            batch = _run_on_numba(task, pause, (settings or Settings()).of(task.scenario))
        else:
            batch = _run_each(task, pause, partial(_on_mesa, task.scenario))
    return replace(batch, notes=tuple(notes))


def _run_on_numba(task: Task, pause: Pause, setting: "Setting") -> Batch:
    if fast.can_run_in_turn(setting) and not task.stops:
        return fast.run_in_turn(setting, task.replicates, pause)
    return _run_each(task, pause, partial(fast.FastEngine, setting, threads=task.threads))


def _on_mesa(scenario: Scenario, replicate: int) -> Replicate:
    return stepping.ModelReplicate(agents.DengueModel(scenario, replicate=replicate))


def _run_each(task: Task, pause: Pause, start: Callable[[int], Replicate]) -> Batch:
    days = max(task.scenario.days, 1)
    # No name holds on to one replicate's arrays while those of the next are made.
    records = [_finish(start(replicate), task.stops, lambda done: pause(done / days)) for replicate in task.replicates]
    return Batch.of(task.replicates, records)


def _finish(replicate: Replicate, stops: tuple[int, ...], pause: Pause) -> Record:
    totals = []
    for day in stops:
        if day >= 0:
            replicate.run_to(day, pause)
        so_far = running_totals(replicate)
        totals.append(so_far if day >= 0 else np.zeros_like(so_far))
    record = finish(replicate, pause)
    if stops:
        record.details[AT_STOPS] = pd.DataFrame(np.array(totals))
    return record


def _run_in_pool(pool: ProcessPool, task: Task, pause: Pause) -> Batch:
    future = pool.submit(run_task, task)
    done = Event()
    future.add_done_callback(lambda _: done.set())
    while not done.wait(0.1):
        pause(0)
    batch = future.result()
    pause(len(task.replicates))
    return batch
