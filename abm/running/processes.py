"""A pool of processes that outlasts the death of any of them, and that none of them outlasts."""

import multiprocessing
import os
import signal
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from threading import Lock, Thread
from typing import Any

import loky
import psutil
from loky.process_executor import TerminatedWorkerError


def can_start_processes() -> bool:
    """Say whether Python allows it, which it does not in a daemon, such as a worker of a `multiprocessing.Pool`."""
    return not multiprocessing.current_process().daemon


class ProcessPool(Executor):
    """Runs functions that are safe to run twice. loky, unlike multiprocessing, needs no guard in a script.

    When one process dies, loky fails all calls under way, and cannot say which was to blame. So each is made again in
    a process of its own. A call whose process dies there too raises ChildProcessError.
    """

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._callers = ThreadPoolExecutor(workers)
        self._lock = Lock()
        self._closed = False
        self._executors: set[loky.ProcessPoolExecutor] = set()
        self._shared = self._new_executor(workers)

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future:
        """Have a function called in one of the processes."""
        return self._callers.submit(self._call, partial(function, *arguments, **named))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """End the processes at once, whatever they are doing."""
        with self._lock:
            self._closed = True
            for executor in list(self._executors):
                self._end(executor)
        self._callers.shutdown(wait, cancel_futures=cancel_futures)

    def _call(self, work: Callable[[], Any]) -> Any:
        try:
            with self._while_open():
                shared = self._shared
                future = shared.submit(work)
            return future.result()
        except TerminatedWorkerError:
            with self._while_open():
                if self._shared is shared:
                    self._end(shared)
                    self._shared = self._new_executor(self._workers)
        return self._call_alone(work)

    def _call_alone(self, work: Callable[[], Any]) -> Any:
        with self._while_open():
            own = self._new_executor(1)
            future = own.submit(work)
        try:
            return future.result()
        except TerminatedWorkerError as error:
            raise ChildProcessError(
                "A worker process died twice at the same task. If it ran out of memory, use fewer workers"
            ) from error
        finally:
            with self._lock:
                self._end(own)

    @contextmanager
    def _while_open(self) -> Iterator[None]:
        with self._lock:
            if self._closed:
                raise CancelledError
            yield

    def _new_executor(self, workers: int) -> loky.ProcessPoolExecutor:
        executor = loky.ProcessPoolExecutor(workers, initializer=_serve, initargs=(os.getpid(),))
        self._executors.add(executor)
        return executor

    def _end(self, executor: loky.ProcessPoolExecutor) -> None:
        if executor in self._executors:
            self._executors.remove(executor)
            executor.shutdown(kill_workers=True)


def _serve(owner: int) -> None:
    """Make a new process leave Ctrl-C to the pool's owner, and end when that does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=exit_after, args=[owner], daemon=True).start()


def exit_after(pid: int) -> None:
    """Wait for another process to end, and then end this one."""
    with suppress(psutil.NoSuchProcess):
        owner = psutil.Process(pid)
        while owner.is_running() and owner.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)
