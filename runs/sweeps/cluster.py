"""Running tasks on a Dask cluster. Results come back over the network, so the workers need no shared disk."""

from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from abm import InputError
from abm.results.batch import Batch
from abm.results.folder import package_versions
from abm.simulation import Compute, Pause, Task, on_executor

_MOST_IN_FLIGHT = 512


@contextmanager
def on_cluster(scheduler: Any) -> Iterator[tuple[Compute, int]]:
    """Yield the way to run a task on the cluster of a client or an address, and how many to keep in flight."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. In the project\'s folder, run: pip install ".[dask]"') from None
    with ExitStack() as stack:
        client = scheduler
        if not isinstance(scheduler, Client):
            try:
                client = stack.enter_context(Client(scheduler, timeout=10, set_as_default=False))
            except (OSError, ValueError, TypeError) as error:
                raise InputError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
        own = package_versions()["dengue-abm"]
        # A lambda travels whole, so it runs even where this package is missing.
        versions = client.run(
            lambda: __import__("importlib.metadata").metadata.version("dengue-abm"), on_error="return"
        )
        for worker, version in versions.items():
            if version != own:
                raise InputError(f"The worker at {worker} needs dengue-abm {own}, but answers: {version}")
        remote = on_executor(partial(client.submit, pure=False))

        def compute(task: Task, pause: Pause) -> Batch:
            try:
                return remote(task, pause)
            except Exception as error:
                if isinstance(error, CancelledError) or client.status != "running":
                    raise ConnectionError(f"The Dask scheduler has gone: {error}") from error
                raise

        # More tasks than threads keep workers busy, and let a cluster that scales see the demand.
        yield compute, min(_MOST_IN_FLIGHT, max(32, 2 * sum(client.nthreads().values())))
