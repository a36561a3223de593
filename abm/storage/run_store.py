"""Run folders that fill as the work is done, so that a crash loses only what was in flight.

Each finished batch is one file in the folder's `.parts`. Once all are there, they are streamed into the tables.
"""

import io
import shutil
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from abm.errors import InputError
from abm.numerics import source_digest
from abm.results import Batch, Packed, Summary, in_parts, series_columns
from abm.scenario import Scenario
from abm.storage.claims import PARTS, holds_scenario
from abm.storage.manifests import MANIFEST, read_manifest, write_manifest, write_scenario
from abm.storage.results import Results, read_run
from abm.storage.tables import LONG_TABLES, parquet_writer, read_counts, table_path, write_table
from abm.storage.writing import replacing

_MOST_SUMMARIES_APART = 20


class RunStore:
    """One scenario's run folder, which the caller has claimed.

    Attributes:
        failure: What went wrong, if a part failed and the caller chose to go on.
    """

    def __init__(self, folder: Path, scenario: Scenario, engine: str, part_size: int, *, long_tables: bool) -> None:
        self.folder = folder
        self.scenario = scenario
        self.engine = engine
        self.failure = ""
        self._part_size = part_size
        self._long = _long_tables_of(scenario) if long_tables else []
        self._tables: list[str] = []
        self._missing = 0
        self._lock = Lock()

    def open(self) -> list[range] | None:
        """Return the replicates of each part that is left, or None if the tables are written already."""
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
        left = [part for part in self._parts() if not zipfile.is_zipfile(self._path_of(part))]
        self._missing = len(left)
        return left

    def keep(self, part: range, batch: Batch) -> bool:
        """Store a finished part, and say whether it was the last."""
        arrays: dict[str, Any] = dict(vars(batch.summary))
        for name in self._long:
            packed = Packed.of(batch.counts).content if name == "series" else batch.details[name].to_parquet()
            arrays[name] = np.frombuffer(packed, np.uint8)
        with replacing(self._path_of(part)) as draft, draft.open("wb") as file:
            np.savez(file, **arrays)
        with self._lock:
            self._missing -= 1
            return self._missing == 0

    def merge(self, check: Callable[[], None]) -> None:
        """Turn the parts into the tables, one part in memory at a time. `check` may raise to stop."""
        summaries: list[Summary] = []
        with ExitStack() as stack:
            writers: dict[str, pq.ParquetWriter] = {}
            for part in self._parts():
                check()
                summary, tables = self._read_part(part)
                summaries.append(summary)
                if len(summaries) > _MOST_SUMMARIES_APART:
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

    def results(self, replicates: int, counts: Sequence[str]) -> Results:
        """Return the merged tables, with only the first replicates in the long ones, and only some counts."""
        scenario, engine, tables = read_run(self.folder, replicates=replicates, left_out=["series"])
        columns = ["replicate", "day", "serotype", *counts]
        tables["series"] = read_counts(table_path(self.folder, "series"), columns, replicates * len(tables["mean"]))
        return Results(scenario, engine, tables)

    def _parts(self) -> Iterator[range]:
        return in_parts(self.scenario.replicates, self._part_size)

    def _path_of(self, part: range) -> Path:
        return self.folder / PARTS / f"{part.start}-{part.stop}.npz"

    def _read_part(self, part: range) -> tuple[Summary, dict[str, pa.Table]]:
        try:
            with np.load(self._path_of(part), allow_pickle=False) as stored:
                arrays = dict(stored)
        except (zipfile.BadZipFile, ValueError, EOFError):
            self._path_of(part).unlink()
            raise OSError(f"{self._path_of(part)} was damaged, and has been removed") from None
        long = {name: arrays.pop(name) for name in self._long}
        tables = {name: pq.read_table(io.BytesIO(data)) for name, data in long.items() if name != "series"}
        if long:
            series = Packed(long["series"].tobytes(), (len(part), *arrays["totals"].shape))
            tables["series"] = pa.table(series_columns(arrays["replicate"], series.counts()))
        return Summary(**arrays), tables

    def _write_manifest(self, *, complete: bool) -> None:
        manifest = {"engine": self.engine, "sources": source_digest(), "tables": self._tables}
        write_manifest(self.folder / MANIFEST, manifest, complete=complete)


def _long_tables_of(scenario: Scenario) -> list[str]:
    is_kept = {
        "series": True,
        "tree": scenario.record.tree,
        "states": scenario.record.states,
        "vaccinated": scenario.interventions,
    }
    return [name for name in LONG_TABLES if is_kept[name]]
