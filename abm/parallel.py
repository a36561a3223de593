"""Running tasks on all cores, with bounded memory, in a way that Ctrl-C can stop."""

import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Event
from typing import Any, TypeVar

import loky

from abm.errors import InputError
from abm.scenario.domains import Whole

Task = TypeVar("Task")
Result = TypeVar("Result")


class StoppedError(Exception):
    """Raised inside a task whose result nobody waits for any more."""


def worker_count(workers: int | None) -> int:
    """Check a number of workers. None means one for each core that this process may use."""
    try:
        return loky.cpu_count() if workers is None else Whole(1, 1024).check(workers)
    except ValueError as error:
        raise InputError(f"workers {error}.") from None


def in_order(submit: Callable[[Task], "Future[Result]"], tasks: Iterable[Task], ahead: int) -> Iterator[Result]:
    """Yield the results of tasks in their order, with at most `ahead` more of them submitted."""
    pending: deque[Future[Result]] = deque()
    for task in tasks:
        pending.append(submit(task))
        if len(pending) > ahead:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def on_threads(
    function: Callable[[Task, Callable[[], None]], Result], tasks: Iterable[Task], workers: int
) -> Iterator[Result]:
    """Yield `function(task, check)` for each task. `check` raises once the caller has stopped listening."""
    stop = Event()

    def check() -> None:
        if stop.is_set():
            raise StoppedError

    pool = ThreadPoolExecutor(workers)
    try:
        yield from in_order(lambda task: pool.submit(function, task, check), tasks, 2 * workers)
    finally:
        stop.set()
        pool.shutdown(wait=False, cancel_futures=True)


def on_processes(function: Callable[[Task], Result], tasks: Iterable[Task], workers: int) -> Iterator[Result]:
    """Yield `function(task)` for each task. loky, unlike multiprocessing, needs no guard in the user's script."""
    ignore_ctrl_c: tuple[Any, ...] = (signal.SIGINT, signal.SIG_IGN)
    pool = loky.ProcessPoolExecutor(workers, initializer=signal.signal, initargs=ignore_ctrl_c)
    try:
        yield from in_order(lambda task: pool.submit(function, task), tasks, 2 * workers)
    finally:
        pool.shutdown(kill_workers=True)
