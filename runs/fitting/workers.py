"""A fit's runs on all cores or on a cluster. Each small batch is stored as it ends, so a kill loses next to nothing."""

import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from abm.numerics import source_digest
from abm.running import Check, Pause, ProcessPool, can_start_processes, for_each
from abm.storage import replacing
from runs.fitting.trials import Outcomes, Trials, fit_digest, run_if_the_same, run_trials
from runs.sweeps import on_cluster

Compute = Callable[[Trials, Pause], Outcomes]


class Workers:
    """Runs trials in batches of some size, unless a folder has their outcomes already.

    Attributes:
        notes: What the runs have had to say, each once.
    """

    def __init__(self, compute: Compute, at_once: int, batch: int, folder: Path, progress: Pause) -> None:
        self._compute = compute
        self._at_once = at_once
        self._batch = batch
        self._folder = folder
        self._progress = progress
        self.notes: dict[str, None] = {}
        folder.mkdir(exist_ok=True)

    def run(self, trials: Trials) -> Outcomes:
        """Return the outcomes of all, in order."""
        starts = range(0, len(trials.replicates), self._batch)
        done: dict[int, Outcomes] = {}

        def handle(start: int, check: Check) -> None:
            part = slice(start, start + self._batch)
            batch = trials._replace(replicates=trials.replicates[part], values=trials.values[part])
            done[start] = self._outcomes_of(batch, check)
            self._progress(len(batch.replicates))

        for_each(starts, handle, min(self._at_once, len(starts)))
        outcomes = Outcomes(*map(np.concatenate, zip(*(done[start] for start in starts), strict=True)))
        self.notes |= dict.fromkeys(outcomes.notes.tolist())
        return outcomes

    def _outcomes_of(self, batch: Trials, check: Check) -> Outcomes:
        # The last digits of a value may differ on another machine, and other code may give other numbers.
        what = batch.replicates, [f"{value:.9g}" for value in batch.values.ravel()], source_digest(), fit_digest()
        path = self._folder / f"{sha256(repr(what).encode()).hexdigest()[:24]}.npz"
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
                return Outcomes(*(stored[name] for name in Outcomes._fields))
        except (FileNotFoundError, zipfile.BadZipFile, ValueError, EOFError, KeyError):
            outcomes = self._compute(batch, lambda _: check())
        with replacing(path) as draft, draft.open("wb") as target:
            np.savez(target, **outcomes._asdict())
        return outcomes


@contextmanager
def computing(workers: int, scheduler: Any) -> Iterator[tuple[Compute, int]]:
    """Yield the way for a thread to run a batch, and how many to run at once."""
    if scheduler is not None:
        with on_cluster(scheduler, partial(run_if_the_same, fit_digest()), "fit") as on_workers:
            yield on_workers
    elif workers == 1 or not can_start_processes():
        yield (lambda trials, _: run_trials(trials)), 1
    else:
        with ProcessPool(workers) as pool:
            yield partial(_run_in_pool, pool), workers


def _run_in_pool(pool: ProcessPool, trials: Trials, pause: Pause) -> Outcomes:
    future = pool.submit(run_trials, trials)
    while not wait([future], timeout=0.1).done:
        pause(0)
    return future.result()
