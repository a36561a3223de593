"""Run folders that fill as the work is done, so that a crash loses only what was in flight.

Each finished batch is one file in the folder's `.parts`. Once all are there, they are streamed into the tables.
"""

import io
import shutil
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from abm.errors import InputError
from abm.numerics import source_digest
from abm.results import COUNTS, Batch, Packed, Summary, empty_counts, in_parts, series_columns
from abm.scenario import Scenario, has_ecology, has_own_interventions, has_places, may_spend
from abm.storage.claims import PARTS, holds_scenario
from abm.storage.manifests import MANIFEST, read_manifest, write_manifest, write_scenario
from abm.storage.results import Results
from abm.storage.tables import (
    LONG_TABLES,
    first_counts,
    read_in_parts,
    read_table,
    table_path,
    write_parts,
    write_table,
)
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
        self._long = _long_tables_of(scenario, all_of_them=long_tables)
        self._tables: list[str] = []
        self._is_merged = False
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
            self._is_merged = True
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

    def merge_all_but_series(self, check: Callable[[], None]) -> None:
        """Turn the parts into the other tables, one part in memory at a time. `check` may raise to stop."""
        summaries: list[Summary] = []
        for part in self._parts():
            check()
            summaries.append(Summary(**self._read_part(part, [field.name for field in fields(Summary)])))
            if len(summaries) > _MOST_SUMMARIES_APART:
                summaries = [Summary.join(summaries)]
        short = Summary.join(summaries).tables(self.scenario)
        for name, frame in short.items():
            write_table(table_path(self.folder, name), frame)
        for name in self._long:
            if name != "series":
                write_parts(table_path(self.folder, name), self._details(name, check))
        self._tables = [*self._long, *short]

    def merge_series(self, check: Callable[[], None]) -> None:
        """Then do the same for the series, if that is still to do. It takes longest, and `results` need not wait."""
        if not self._is_merged:
            if "series" in self._long:
                write_parts(table_path(self.folder, "series"), self._series(check))
            self._write_manifest(complete=False)
            self._is_merged = True

    def mark_complete(self) -> None:
        """Say in the manifest that nothing is missing, and drop the parts."""
        self._write_manifest(complete=True)
        shutil.rmtree(self.folder / PARTS, ignore_errors=True)

    def results(self, replicates: int, counts: Mapping[str, int]) -> Results:
        """Return the tables for figures, with only the first replicates in the long ones.

        In place of a series there are some `counts`, each of at most so many replicates, for `first_runs` to give.
        """
        names = [name for name in self._tables if name != "series"]
        tables = {name: read_table(table_path(self.folder, name), replicates=replicates) for name in names}
        series = {}
        for name, most in counts.items():
            rows = min(most, replicates, self.scenario.replicates) * len(tables["mean"])
            parts = read_in_parts(table_path(self.folder, "series"), [name]) if self._is_merged else self._count(name)
            series[name] = first_counts(parts, name, rows)
        return Results(Scenario.load(self.folder), self.engine, {"series": series, **tables})

    def _parts(self) -> Iterator[range]:
        return in_parts(self.scenario.replicates, self._part_size)

    def _path_of(self, part: range) -> Path:
        return self.folder / PARTS / f"{part.start}-{part.stop}.npz"

    def _series(self, check: Callable[[], None]) -> Iterator[pa.Table]:
        for part in self._parts():
            check()
            yield pa.table(series_columns(np.arange(part.start, part.stop), self._unpacked(part)))

    def _count(self, name: str) -> Iterator[dict[str, Any]]:
        for counts in map(self._unpacked, self._parts()):
            yield {name: counts[:, COUNTS.index(name)].ravel()}

    def _unpacked(self, part: range) -> NDArray[np.int32]:
        content = self._read_part(part, ["series"])["series"].tobytes()
        return Packed(content, (len(part), *empty_counts(self.scenario).shape)).counts()

    def _details(self, name: str, check: Callable[[], None]) -> Iterator[pa.Table]:
        for part in self._parts():
            check()
            yield pq.read_table(io.BytesIO(self._read_part(part, [name])[name]))

    def _read_part(self, part: range, names: Sequence[str]) -> dict[str, Any]:
        try:
            with np.load(self._path_of(part), allow_pickle=False) as stored:
                return {name: stored[name] for name in names}
        except (zipfile.BadZipFile, ValueError, EOFError, KeyError):
            self._path_of(part).unlink()
            raise OSError(f"{self._path_of(part)} was damaged, and has been removed") from None

    def _write_manifest(self, *, complete: bool) -> None:
        manifest = {"engine": self.engine, "sources": source_digest(), "tables": self._tables}
        write_manifest(self.folder / MANIFEST, manifest, complete=complete)


def _long_tables_of(scenario: Scenario, *, all_of_them: bool) -> list[str]:
    is_kept = {
        "series": all_of_them,
        "tree": all_of_them and scenario.record.tree,
        "states": all_of_them and scenario.record.states,
        "vaccinated": all_of_them and scenario.interventions,
        "recorded": has_own_interventions(scenario),  # It is a summary of the user's own.
        "spending": may_spend(scenario),  # So is this.
        "districts": all_of_them and has_places(scenario),
        "abundance": all_of_them and has_ecology(scenario),
        "by_age": scenario.record.ages,  # It is a summary too.
    }
    return [name for name in LONG_TABLES if is_kept[name]]
