"""Running tasks on all cores, with bounded memory, in a way that Ctrl-C can stop."""

import time
from collections.abc import Callable, Iterable
from threading import Event, Lock, Thread
from typing import TypeVar

import loky

from abm.scenario import Whole, checked

Job = TypeVar("Job")
Check = Callable[[], None]
"""Raises `StoppedError` once the work is no longer wanted."""


class StoppedError(Exception):
    """Raised inside a task whose result nobody waits for any more."""


def worker_count(workers: int | None) -> int:
    """Check a number of workers. None means one for each core that this process may use."""
    if workers is None:
        return loky.cpu_count()
    return checked("workers", workers, Whole(1, 1024))


def for_each(tasks: Iterable[Job], handle: Callable[[Job, Check], None], threads: int) -> None:
    """Handle tasks on threads, each of which takes the next when it is free. The first error stops all."""
    queue = iter(tasks)
    lock = Lock()
    stop = Event()
    errors: list[BaseException] = []

    def check() -> None:
        if stop.is_set():
            raise StoppedError

    def work(finished: Event) -> None:
        try:
            while not stop.is_set():
                with lock:
                    task = next(queue, None)
                if task is None:
                    break
                handle(task, check)
        except BaseException as error:
            errors.append(error)
            stop.set()
        finally:
            finished.set()

    finished = [Event() for _ in range(threads)]
    try:
        for event in finished:
            Thread(target=work, args=[event]).start()
        for event in finished:
            while not event.wait(0.5):  # On Windows, only a wait with a limit notices Ctrl-C.
                pass
    finally:
        # A thread ends at its next check. One that is compiling has none for a while, but writes nothing either.
        stop.set()
        deadline = time.monotonic() + 0.7
        for event in finished:
            event.wait(deadline - time.monotonic())
    if errors:
        raise errors[0]
