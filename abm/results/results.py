"""The results of a simulation."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from abm.errors import InputError
from abm.results.batch import Batch, Summary, series_columns
from abm.results.folder import read_manifest, read_table, table_path, write_table, writing_run
from abm.scenario import Scenario

_TABLES = ("series", "mean", "replicates", "final_states")


class Results:
    """The tables of all replicates of a scenario. `simulate` and `Results.load` make these.

    Attributes:
        scenario: The parameters.
        engine: The engine that ran them.
    """

    def __init__(self, scenario: Scenario, engine: str, tables: dict[str, pd.DataFrame]) -> None:
        self.scenario = scenario
        self.engine = engine
        self._tables = tables

    @property
    def series(self) -> pd.DataFrame:
        """The counts for each replicate, day and serotype."""
        return self._tables["series"]

    @property
    def mean(self) -> pd.DataFrame:
        """The counts for each day and serotype, averaged over replicates."""
        return self._tables["mean"]

    @property
    def replicates(self) -> pd.DataFrame:
        """The outcomes of each replicate: attack rates, peaks, extinction day and spanning."""
        return self._tables["replicates"]

    @property
    def final_states(self) -> pd.DataFrame:
        """The mean number and share of hosts by the serotypes they have had at the end."""
        return self._tables["final_states"]

    @classmethod
    def of(cls, scenario: Scenario, engine: str, batches: Sequence[Batch]) -> "Results":
        """Make the tables from batches of successive replicates."""
        summary = Summary.join([batch.summary for batch in batches])
        counts = np.concatenate([batch.counts for batch in batches], axis=1)
        series = pd.DataFrame(series_columns(summary.replicate, counts), copy=False)
        return cls(scenario, engine, {"series": series, **summary.tables()})

    @classmethod
    def load(cls, folder: str | Path) -> "Results":
        """Read a run folder.

        Raises:
            InputError: If it is not the folder of a complete run.
        """
        folder = Path(folder).expanduser()
        manifest = read_manifest(folder)
        if not manifest.get("complete"):
            raise InputError(f"The run in {folder} did not finish. Run the same command again.")
        tables = {name: read_table(table_path(folder, name)) for name in _TABLES}
        return cls(Scenario.load(folder), manifest["engine"], tables)

    def save(self, folder: str | Path, *, force: bool = False) -> None:
        """Write the tables to a run folder.

        Raises:
            InputError: If the folder cannot be written, or holds anything else and `force` is not set.
        """
        folder = Path(folder).expanduser()
        with writing_run(folder, self.scenario, self.engine, force=force):
            self._write_tables(folder)

    def _write_tables(self, folder: Path) -> None:
        for name, table in self._tables.items():
            write_table(table_path(folder, name), table)

    def __repr__(self) -> str:
        scenario = self.scenario
        return f"<Results of {scenario.replicates:,} x {scenario.days:,} days: {', '.join(self._tables)}>"
