"""Running tasks on a Dask cluster. Results come back over the network, so the workers need no shared disk."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache, partial
from importlib.metadata import version
from threading import Lock, Thread
from typing import Any
from uuid import uuid4

from abm import InputError
from abm.errors import report
from abm.numerics import source_digest
from abm.running import Pause, run_task
from runs.extras import require_extra
from runs.sweeps.parcel import pack

_MOST_IN_FLIGHT = 512
_MOST_FILES_KEPT = 8
_SECONDS_TO_ANSWER = 10.0
_SECONDS_BETWEEN_LOOKS = 2.0
_MOST_SILENCES = 4  # A busy scheduler may miss an answer or two.
_SAME_CODE = "Install the same copy of dengue-abm on every machine, and start the worker anew"


@contextmanager
def on_cluster(
    scheduler: Any, run: Callable[[Any], Any] = run_task, work: str = "sweep"
) -> Iterator[tuple[Callable[[Any, Pause], Any], int]]:
    """Yield the way to run a task on the cluster of a client or an address, and how many to keep in flight.

    A task is given to `run`, and has a `scenario`, an `engine` and `replicates`. Messages call them all `work`.
    """
    require_extra("dask", "distributed", "A scheduler needs Dask")
    from distributed import Client  # noqa: PLC0415  # An optional library.

    with ExitStack() as stack:
        try:
            client = scheduler
            if not isinstance(scheduler, Client):
                client = _answer(partial(Client, scheduler, timeout=0.8 * _SECONDS_TO_ANSWER, set_as_default=False))
                stack.callback(_close, client)
            cluster = _Cluster(client, run, work)
        except Exception as error:  # Whatever listens there can make Dask raise anything.
            raise InputError(
                f"Cannot reach a Dask scheduler at {scheduler}: {str(error).rstrip('.') or type(error).__name__}. "
                "Give the address that the scheduler prints, not its dashboard's or a worker's, "
                f"and see that it has Dask {version('distributed')}, as this machine does."
            ) from None
        stack.callback(cluster.forget_files)
        if misfit := cluster.misfit():
            raise InputError(f"{misfit}. {_SAME_CODE}.")
        # More tasks than threads keep workers busy, and let a cluster that scales see the demand.
        yield cluster.compute, min(_MOST_IN_FLIGHT, max(32, 2 * cluster.threads))


class _Cluster:
    """A client, and a watch on its scheduler, which the threads that wait for results keep in turn."""

    def __init__(self, client: Any, run: Callable[[Any], Any], work: str) -> None:
        if client.status != "running":
            raise ConnectionError(f"the client is {client.status}")
        self._client = client
        self._run = run
        self._work = work
        self._address = client.scheduler.address
        self._dask = _answer(partial(client.sync, client.scheduler.versions))["packages"]["distributed"]
        self.threads = sum(_answer(client.nthreads).values())
        self._upload = lru_cache(_MOST_FILES_KEPT)(self._send_file)
        self._uploading = Lock()
        self._looking = Lock()
        self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
        self._silences = 0
        self._had_workers = True

    def misfit(self) -> str | None:
        """Say which worker has other code, if one that answers does. Each task checks its own worker again."""
        try:
            digests = _answer(partial(self._client.run, source_digest, on_error="return"))
        except OSError:
            return None
        for worker, digest in digests.items():
            if digest != source_digest() and not isinstance(digest, OSError):
                detail = f" ({digest})" if isinstance(digest, Exception) else ""
                return f"The worker at {worker} lacks this copy of dengue-abm or has other code{detail}"
        return None

    def compute(self, task: Any, pause: Pause) -> Any:
        """Run a task on some worker.

        Raises:
            ConnectionError: If the fault lies with the cluster and not with the task, so that the work stops.
        """
        from distributed import KilledWorker  # noqa: PLC0415  # An optional library.

        try:
            batch = self._result_of(self._submit(task), pause)
        except ImportError as error:
            misfit = self.misfit() or f"A worker cannot run this {self._work}: {error}"
            raise ConnectionError(f"{misfit}. {_SAME_CODE}") from error
        except KilledWorker as error:
            raise ChildProcessError(
                f"Several workers died at the same task. See that they have enough memory, and Dask {self._dask}"
            ) from error
        except Exception as error:
            if isinstance(error, CancelledError) or self._client.status != "running":
                raise self._lost(f"has gone, or has dropped the {self._work}") from error
            raise
        pause(len(task.replicates))
        return batch

    def forget_files(self) -> None:
        """Let the cluster free the input files."""
        self._upload.cache_clear()

    def _submit(self, task: Any) -> Any:
        parcel, files = pack(task, self._run)
        with self._uploading:
            uploaded = list(map(self._upload, files))
        return self._client.submit(pickle.loads, parcel, buffers=uploaded, key=f"replicates-{uuid4()}")

    def _send_file(self, content: bytes) -> Any:
        """Send a file as a task. Unlike scattered data, that needs no worker yet, and outlasts the death of any."""
        import dask  # noqa: PLC0415  # An optional library.

        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
            return self._client.submit(bytes, content, key=f"input-{uuid4()}")

    def _result_of(self, future: Any, pause: Pause) -> Any:
        try:
            result = _in_background(future.result)
            while not wait([result], timeout=0.1).done:
                pause(0)
                self._look_if_due()
            return result.result()
        finally:
            future.release()

    def _look_if_due(self) -> None:
        if self._looking.acquire(blocking=False):
            try:
                if time.monotonic() >= self._next_look:
                    self._look()
                    self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
            finally:
                self._looking.release()

    def _look(self) -> None:
        """Say why nothing moves, since Dask would wait for ever in silence."""
        try:
            has_workers = bool(_answer(self._client.nthreads))
        except OSError:
            self._silences += 1
            if self._silences >= _MOST_SILENCES:
                raise self._lost("has stopped answering") from None
            if self._silences == 1:
                report(self._address, [f"The scheduler does not answer. The {self._work} waits a little longer."])
            return
        if self._had_workers and not has_workers:
            note = f"The scheduler has no workers. The {self._work} waits for one with Dask {self._dask}."
            report(self._address, [note])
        self._silences = 0
        self._had_workers = has_workers

    def _lost(self, how: str) -> ConnectionError:
        message = f"The Dask scheduler at {self._address} {how}"
        own = version("distributed")
        if self._dask != own:
            message += f". It has Dask {self._dask} and this machine has {own}: install one version everywhere"
        return ConnectionError(message)


def _in_background(call: Callable[[], Any]) -> Future:
    """Make a call on a thread that nothing waits for. Dask's own time limits leave out its handshake."""
    future: Future = Future()

    def work() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    Thread(target=work, daemon=True).start()
    return future


def _answer(question: Callable[[], Any]) -> Any:
    future = _in_background(question)
    if not wait([future], timeout=_SECONDS_TO_ANSWER).done:
        raise TimeoutError(f"no answer in {_SECONDS_TO_ANSWER:g} seconds")
    return future.result()


def _close(client: Any) -> None:
    """Close a client. If its scheduler is gone or frozen, Dask logs a traceback or times out, to no purpose."""
    logger = logging.getLogger("distributed.client")
    was_disabled = logger.disabled
    logger.disabled = True
    try:
        with suppress(OSError):
            client.close(timeout=2)
    finally:
        logger.disabled = was_disabled
