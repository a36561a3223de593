"""Running what is left of some run folders."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from abm.errors import warn_of
from abm.running.parallel import Check, StoppedError, for_each
from abm.running.tasks import Compute, Pause, Task, checked, task_size
from abm.scenario import Scenario
from abm.storage import RunStore


def store_for(folder: Path, scenario: Scenario, engine: str, *, long_tables: bool = True) -> RunStore:
    """Return the store of a run folder, whose parts are the tasks of its scenario."""
    return RunStore(folder, scenario, engine, task_size(scenario, engine), long_tables=long_tables)


def fill(
    stores: Iterable[RunStore],
    compute: Compute,
    threads: int,
    progress: Pause,
    done: Callable[[RunStore], None] | None = None,
    *,
    leave_series: bool = False,
) -> None:
    """Do what is left in some stores, until each has its tables.

    With `done`, which is called for each store that has its tables or has failed, one failure does not stop the others.
    With `leave_series`, the caller has `merge_series` to do.
    """
    filling = _Filling(compute, progress, done, leave_series)
    try:
        for_each(filling.jobs_in(stores), filling.do, threads)
    finally:
        warn_of(sorted(filling.notes))


class _Job(NamedTuple):
    """A part to run, or None if a store has all its parts and only lacks its tables."""

    store: RunStore
    part: range | None


class _Filling:
    def __init__(
        self, compute: Compute, progress: Pause, done: Callable[[RunStore], None] | None, leave_series: bool
    ) -> None:
        self.notes: set[str] = set()
        self._compute = compute
        self._progress = progress
        self._done = done
        self._leave_series = leave_series

    def jobs_in(self, stores: Iterable[RunStore]) -> Iterator[_Job]:
        for store in stores:
            left = store.open()
            self._progress(store.scenario.replicates - sum(map(len, left or [])))
            if left is None:
                self._close(store)
            elif not left:
                yield _Job(store, None)
            else:
                yield from (_Job(store, part) for part in left)

    def do(self, job: _Job, check: Check) -> None:
        has_all_parts = job.part is None or self._run_part(job.store, job.part, check)
        if has_all_parts:
            job.store.merge_all_but_series(check)
            if not self._leave_series:
                job.store.merge_series(check)
            self._close(job.store)

    def _run_part(self, store: RunStore, part: range, check: Check) -> bool:
        """Run and keep a part, and say whether it was its store's last."""
        if store.failure:
            self._progress(len(part))
            return False
        try:
            batch = self._compute(Task(store.scenario, store.engine, part), checked(self._progress, check))
        except (StoppedError, ConnectionError):
            raise
        except Exception as error:
            if self._done is None:
                raise
            store.failure = f"{type(error).__name__}: {error}"
            self._close(store)
            return False
        check()
        self.notes.update(batch.notes)
        return store.keep(part, batch)

    def _close(self, store: RunStore) -> None:
        if self._done:
            self._done(store)
