"""The results of a simulation."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from abm.display import as_html, one_line
from abm.errors import InputError
from abm.results import Gathered, Series, as_graph, generation_intervals, reproduction_numbers, run_overview
from abm.scenario import Scenario, has_ecology, has_own_interventions, headline
from abm.storage.claims import claiming, is_free_for
from abm.storage.manifests import MANIFEST, read_manifest, write_manifest, write_scenario
from abm.storage.tables import (
    LONG_TABLES,
    first_counts,
    read_table,
    require_room_to_read,
    table_path,
    write_parts,
    write_table,
)
from abm.user_objects import fingerprint

if TYPE_CHECKING:
    import networkx as nx

_ASKED_FOR_BY = {
    "series": "to be run without --summaries-only",
    "seroprevalence": "a finite host.lifespan or a host.pyramid, so that hosts have ages",
    "by_age": "the edges of age bands in record.ages",
    "tree": "record.tree = true",
    "states": "some days in record.states",
    "vaccinated": "some interventions",
    "recorded": "an intervention of your own that calls today.record",
    "spending": "an intervention with a cost",
    "districts": 'space.kind = "town", and to be run without --summaries-only',
    "abundance": 'a town with forcing.kind = "ecology", spraying, larval_control or a release, and no --summaries-only',
    "places": 'space.kind = "town"',
}


class Internals(NamedTuple):
    """What this project's own code needs of `Results`.

    Attributes:
        tables: The names of those that it has.
        first_runs: Given a count and a number of replicates, gives at most so many of the first, by replicate, day
            and serotype - 1. It does not build the series.
    """

    tables: tuple[str, ...]
    first_runs: Callable[[str, int], NDArray[np.int32]]


class Results:
    """The tables of all replicates of a scenario. `simulate` and `Results.load` make these.

    Attributes:
        scenario: The parameters.
        engine: The engine that ran them.
    """

    def __init__(self, scenario: Scenario, engine: str, tables: Mapping[str, Any]) -> None:
        self.scenario = scenario
        self.engine = engine
        self._tables = dict(tables)  # DataFrames, but for a series that nobody has asked for yet.

    @property
    def series(self) -> pd.DataFrame:
        """The counts for each replicate, day and serotype. This long table is built on first use."""
        if isinstance(series := self._optional("series"), Series):
            self._tables["series"] = series.table()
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

    @property
    def seroprevalence(self) -> pd.DataFrame:
        """The shares of hosts that have had dengue, by age: at the end, and on any days in `record.seroprevalence`."""
        return self._optional("seroprevalence")

    @property
    def by_age(self) -> pd.DataFrame:
        """Each replicate's infections, cases and severe cases in each year, by the bands of `record.ages`."""
        return self._optional("by_age")

    @property
    def states(self) -> pd.DataFrame:
        """Every agent's state on the days in `record.states`."""
        return self._optional("states")

    @property
    def tree(self) -> pd.DataFrame:
        """A row for each infection of either species, with its infector. Needs `record.tree`."""
        return self._optional("tree")

    @property
    def vaccinated(self) -> pd.DataFrame:
        """Each replicate's doses, and the infections and cases after them, by serostatus at the first."""
        return self._optional("vaccinated")

    @property
    def recorded(self) -> pd.DataFrame:
        """What your own interventions gave to `Today.record`, by replicate, day and name."""
        return self._optional("recorded")

    @property
    def spending(self) -> pd.DataFrame:
        """What the interventions cost, by replicate and day. It is not discounted."""
        return self._optional("spending")

    @property
    def districts(self) -> pd.DataFrame:
        """In a town, each replicate's daily infections and cases by the district of the host's home."""
        return self._optional("districts")

    @property
    def abundance(self) -> pd.DataFrame:
        """With mosquito ecology, each replicate's adult vectors by day and district, and their share with Wolbachia."""
        return self._optional("abundance")

    @property
    def places(self) -> pd.DataFrame:
        """The places of a town, with the mean number of hosts who were infected by a bite at each."""
        return self._optional("places")

    @property
    def internals(self) -> Internals:
        """No part of the public surface."""
        return Internals(tuple(self._tables), self._first_runs)

    def tree_graph(self, replicate: int = 0) -> "nx.DiGraph":
        """Return one replicate's tree, with an edge from each infection to those that it caused."""
        known = self.replicates["replicate"].to_numpy()
        if replicate not in known:
            raise InputError(f"replicate is {replicate}, but must be from {known[0]} to {known[-1]}.")
        return as_graph(self.tree[self.tree["replicate"] == replicate])

    def reproduction_numbers(self) -> pd.DataFrame:
        """Return, by day and serotype, the mean number of hosts that the hosts infected then went on to infect."""
        return reproduction_numbers(self.tree)

    def generation_intervals(self) -> pd.DataFrame:
        """Return the days from each host's infection back to that of the host it came from."""
        return generation_intervals(self.tree)

    def _first_runs(self, count: str, most: int) -> NDArray[np.int32]:
        shape = self.scenario.days + 1, self.scenario.transmission.serotypes
        series = self._tables.get("series")
        if series is None:
            return np.zeros((0, *shape), np.int32)
        parts = series.in_parts() if isinstance(series, Series) else [series]
        rows = min(most, self.scenario.replicates) * shape[0] * shape[1]
        return first_counts(parts, count, rows).reshape(-1, *shape)

    def _optional(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            raise InputError(f"This run has no {name}. For that, its scenario needs {_ASKED_FOR_BY[name]}.")
        return self._tables[name]

    @classmethod
    def load(cls, folder: str | Path) -> "Results":
        """Read a run folder.

        Raises:
            InputError: If it is not the folder of a complete run, or a table does not fit in memory.
        """
        folder = Path(folder).expanduser()
        manifest = read_manifest(folder)
        if not manifest.get("complete"):
            raise InputError(f"The run in {folder} did not finish. The same command resumes it.")
        names = [name for name in ("mean", "replicates", "final_states", *_ASKED_FOR_BY) if name in manifest["tables"]]
        tables = {}
        for name in names:
            if name in LONG_TABLES:
                require_room_to_read(table_path(folder, name))
            tables[name] = read_table(table_path(folder, name))
        return cls(Scenario.load(folder), manifest["engine"], tables)

    def save(self, folder: str | Path, *, force: bool = False) -> None:
        """Write the tables to a run folder.

        Raises:
            InputError: If the folder cannot be written, or holds anything else and `force` is not set.
        """
        folder = Path(folder).expanduser()
        manifest: dict[str, Any] = {"engine": self.engine, "tables": list(self._tables)}
        if self.scenario.this_run.altered or has_own_interventions(self.scenario):
            # The scenario's file does not tell such a run from another, so its numbers must.
            manifest["request"] = {"mean": fingerprint(self.mean)}
            if len(self._tables.get("recorded", ())):
                manifest["request"]["recorded"] = fingerprint(self.recorded)
        request = manifest.get("request")
        with claiming(folder, lambda: is_free_for(folder, self.scenario, MANIFEST, request), force=force):
            write_manifest(folder / MANIFEST, manifest, complete=False)
            write_scenario(folder, self.scenario)
            for name, table in self._tables.items():
                if isinstance(table, Series):
                    write_parts(table_path(folder, name), map(pa.table, table.in_parts()))
                else:
                    write_table(table_path(folder, name), table)
            write_manifest(folder / MANIFEST, manifest, complete=True)

    def __repr__(self) -> str:
        return one_line(f"Results: {headline(self.scenario)}; tables {', '.join(self._tables)}")

    def _repr_html_(self) -> str:
        places = self.places if has_ecology(self.scenario) else None
        overview = run_overview(self.mean, self.replicates, self.final_states, places)
        return as_html("Results", [*overview, *self.scenario.this_run.altered, f"Tables: {', '.join(self._tables)}"])


def results_of(scenario: Scenario, engine: str, run: Gathered) -> Results:
    """Return the results of successive replicates."""
    return Results(scenario, engine, {"series": run.series(), **run.tables()})
