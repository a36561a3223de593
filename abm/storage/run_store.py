"""Run folders that fill as the work is done, so that a crash loses only what was in flight.

Each finished task is one file in the folder's `.parts`. Once all are there, they are streamed into the tables.
"""

import io
import math
import shutil
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from abm.errors import InputError, warn_of
from abm.numerics import source_digest
from abm.results import Batch, Summary, series_columns
from abm.running import Check, Compute, Pause, StoppedError, Task, checked, for_each, split
from abm.scenario import Scenario
from abm.storage.folder import (
    MANIFEST,
    PARTS,
    holds_scenario,
    parquet_writer,
    read_manifest,
    replacing,
    table_path,
    write_manifest,
    write_scenario,
    write_table,
)


class RunStore:
    """One scenario's run folder, which the caller has claimed.

    Attributes:
        failure: What went wrong, if a task failed and the caller chose to go on.
    """

    def __init__(self, folder: Path, scenario: Scenario, engine: str, *, long_tables: bool = True) -> None:
        self.folder, self.scenario, self.engine = folder, scenario, engine
        self.failure = ""
        self._long = [
            "series",
            *["tree"] * scenario.record.tree,
            *["states"] * bool(scenario.record.states),
            *["vaccinated"] * bool(scenario.interventions),
        ] * long_tables
        self._tables: list[str] = []
        self._missing = 0
        self._lock = Lock()

    def open(self) -> list[Task] | None:
        """Return the tasks that are left, or None if the tables are written already."""
        try:
            earlier = read_manifest(self.folder)
        except InputError:
            earlier = {}
        is_same_code = earlier.get("engine") == self.engine and earlier.get("sources") == source_digest()
        if not (is_same_code and holds_scenario(self.folder, self.scenario)):
            earlier = {}
            shutil.rmtree(self.folder / PARTS, ignore_errors=True)
        tables = earlier.get("tables", [])
        if tables and all(table_path(self.folder, name).exists() for name in [*tables, *self._long]):
            self._tables = tables
            return None
        (self.folder / PARTS).mkdir(parents=True, exist_ok=True)
        self._write_manifest(complete=False)
        write_scenario(self.folder, self.scenario)
        tasks = [task for task in split(self.scenario, self.engine) if not zipfile.is_zipfile(self._part(task))]
        self._missing = len(tasks)
        return tasks

    def keep(self, task: Task, batch: Batch) -> bool:
        """Store a finished task, and say whether it was the last."""
        arrays: dict[str, Any] = dict(vars(batch.summary))
        for name in self._long:
            # Arrow packs without the GIL, which NumPy would hold while it copies the long series.
            packed = pa.compress(batch.counts.ravel(), "lz4") if name == "series" else batch.details[name].to_parquet()
            arrays[name] = np.frombuffer(packed, np.uint8)
        with replacing(self._part(task)) as draft, draft.open("wb") as file:
            np.savez(file, **arrays)
        with self._lock:
            self._missing -= 1
            return self._missing == 0

    def merge(self, check: Check) -> None:
        """Turn the parts into the tables, one part in memory at a time."""
        summaries: list[Summary] = []
        with ExitStack() as stack:
            writers: dict[str, pq.ParquetWriter] = {}
            for task in split(self.scenario, self.engine):
                check()
                summary, tables = self._read_part(task)
                summaries.append(summary)
                if len(summaries) > 20:
                    summaries = [Summary.join(summaries)]
                for name, table in tables.items():
                    if name not in writers:
                        draft = stack.enter_context(replacing(table_path(self.folder, name)))
                        writers[name] = stack.enter_context(parquet_writer(draft, table.schema))
                    writers[name].write_table(table)
        short = Summary.join(summaries).tables(self.scenario.start_date)
        for name, frame in short.items():
            write_table(table_path(self.folder, name), frame)
        self._tables = [*self._long, *short]
        self._write_manifest(complete=False)

    def mark_complete(self) -> None:
        """Say in the manifest that nothing is missing, and drop the parts."""
        self._write_manifest(complete=True)
        shutil.rmtree(self.folder / PARTS, ignore_errors=True)

    def _part(self, task: Task) -> Path:
        return self.folder / PARTS / f"{task.replicates.start}-{task.replicates.stop}.npz"

    def _read_part(self, task: Task) -> tuple[Summary, dict[str, pa.Table]]:
        try:
            with np.load(self._part(task), allow_pickle=False) as stored:
                arrays = dict(stored)
        except (zipfile.BadZipFile, ValueError, EOFError):
            self._part(task).unlink()
            raise OSError(f"{self._part(task)} was damaged, and has been removed") from None
        long = {name: arrays.pop(name) for name in self._long}
        tables = {name: pq.read_table(io.BytesIO(data)) for name, data in long.items() if name != "series"}
        if long:
            shape = len(arrays["totals"]), len(task.replicates), *arrays["totals"].shape[1:]
            counts = np.frombuffer(pa.decompress(long["series"], 4 * math.prod(shape), "lz4"), np.int32)
            tables["series"] = pa.table(series_columns(arrays["replicate"], counts.reshape(shape)))
        return Summary(**arrays), tables

    def _write_manifest(self, *, complete: bool) -> None:
        manifest = {"engine": self.engine, "sources": source_digest(), "tables": self._tables}
        write_manifest(self.folder / MANIFEST, manifest, complete=complete)


def fill(
    stores: Iterable[RunStore],
    compute: Compute,
    threads: int,
    progress: Pause,
    done: Callable[[RunStore], None] | None = None,
) -> None:
    """Do what is left in some stores, until each has its tables.

    With `done`, which is called for each store that has its tables or has failed, one failure does not stop the others.
    """
    notes: dict[str, None] = {}

    def work() -> Iterator[tuple[RunStore, Task | None]]:
        for store in stores:
            tasks = store.open()
            progress(store.scenario.replicates - sum(len(task.replicates) for task in tasks or ()))
            if tasks is not None:
                yield from ((store, task) for task in tasks) if tasks else [(store, None)]
            elif done:
                done(store)

    def handle(item: tuple[RunStore, Task | None], check: Check) -> None:
        store, task = item
        if task is not None:
            if store.failure:
                return progress(len(task.replicates))
            try:
                batch = compute(task, checked(progress, check))
            except (StoppedError, ConnectionError):
                raise
            except Exception as error:
                if done is None:
                    raise
                store.failure = f"{type(error).__name__}: {error}"
                return done(store)
            check()
            notes.update(dict.fromkeys(batch.notes))
            if not store.keep(task, batch):
                return None
        store.merge(check)
        return done(store) if done else None

    try:
        for_each(work(), handle, threads)
    finally:
        warn_of(sorted(notes))
