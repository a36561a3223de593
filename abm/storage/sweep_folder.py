"""A sweep's folder: the tables over all points, and a run folder for each."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from abm.display import TextTable, as_html, counted, one_line
from abm.errors import InputError, report
from abm.results import ranking_overview, stacked, summarise_outcomes, sweep_overview
from abm.scenario import Scenario, attachments_of
from abm.storage.claims import POINTS, claiming, is_free_for
from abm.storage.manifests import SWEEP_MANIFEST, is_complete, read_manifest, write_manifest, write_scenario
from abm.storage.results import Results
from abm.storage.tables import read_table, table_path, write_csv, write_table
from abm.storage.writing import replacing


class Sweep:
    """A finished sweep. Each table is read from its folder on first use, and has a column for each varied key.

    Attributes:
        folder: Where it is.
        scenario: The scenario before any key is varied.
        keys: The varied keys.
        design: "grid", "lhs" or "sobol".
    """

    def __init__(self, folder: Path, owner: object = None) -> None:
        manifest = read_manifest(folder, SWEEP_MANIFEST)
        self.folder = folder
        self.scenario = Scenario.load(folder)
        self.keys: list[str] = manifest["request"]["keys"]
        self.design: str = manifest["request"]["design"]
        self._owner = owner  # A temporary folder, which must last as long as this object.

    @classmethod
    def load(cls, folder: str | Path) -> "Sweep":
        """Open a sweep's folder."""
        folder = Path(folder).expanduser()
        if not is_complete(folder / SWEEP_MANIFEST):
            raise InputError(f"The sweep in {folder} did not finish. The same command resumes it.")
        return cls(folder)

    @cached_property
    def points(self) -> pd.DataFrame:
        """A row for each point, with its `error` if it failed."""
        return read_table(self.folder / "points.csv")

    @cached_property
    def replicates(self) -> pd.DataFrame:
        """The outcomes of every run."""
        return read_table(self.folder / "replicates.csv")

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The mean of each outcome at each point, with its 95% confidence interval."""
        return read_table(self.folder / "summary.csv")

    @cached_property
    def final_states(self) -> pd.DataFrame:
        """The final states at each point."""
        return read_table(self.folder / "final_states.csv")

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        """The keys in order of their influence on each outcome."""
        if self.design == "grid":
            raise InputError('A grid has no sensitivity ranking. Use the design "lhs" or "sobol".')
        return read_table(self.folder / "sensitivity.csv")

    @cached_property
    def recorded(self) -> pd.DataFrame:
        """What your own interventions gave to `Today.record` in every run."""
        paths = {
            point: table_path(point_folder(self.folder, point), "recorded")
            for point in self.points["point"][self.points["error"].isna()]
        }
        tables = {point: read_table(path) for point, path in paths.items() if path.exists()}
        if not tables:
            raise InputError(
                "This sweep has no recorded. That needs an intervention of your own that calls today.record."
            )
        return self.points.drop(columns="error").merge(stacked(tables, "point"), on="point")

    def results(self, point: int) -> Results:
        """Return all tables of one point."""
        if point not in range(len(self.points)):
            raise InputError(f"point is {point}, but must be from 0 to {len(self.points) - 1}.")
        return Results.load(point_folder(self.folder, point))

    def __repr__(self) -> str:
        return one_line(f"{self._headline()} in {self.folder}")

    def _repr_html_(self) -> str:
        if self.design == "grid":
            table = sweep_overview(self.summary, self.keys, "infections")
            title = "Mean infections, with the 95% confidence interval"
        else:
            table = ranking_overview(self.sensitivity, "infections")
            title = "Influence on infections, with the 95% interval"
        parts: list[str | TextTable] = [table._replace(title=title)]
        if failed := int(self.points["error"].notna().sum()):
            parts.append(f"{counted(failed, 'point')} failed. The column error of .points says why.")
        return as_html(self._headline(), [*parts, "Tables: points, summary, replicates, final_states"])

    def _headline(self) -> str:
        return f"Sweep of {counted(len(self.points), 'point')} over {', '.join(self.keys)}"


class SweepStore:
    """The folder of a sweep under way.

    `request` is all that tells it from another sweep of the scenario, and `flags` give its points to the command.
    """

    def __init__(
        self, folder: Path, scenario: Scenario, engine: str, request: dict[str, Any], flags: list[str] | None
    ) -> None:
        self.folder = folder
        self._scenario = scenario
        self._manifest = {"engine": engine, "request": request, "flags": flags}

    def is_free(self) -> bool:
        """Say whether the folder is empty or holds this same sweep."""
        return is_free_for(self.folder, self._scenario, SWEEP_MANIFEST, self._manifest["request"])

    @contextmanager
    def writing(self, *, force: bool) -> Iterator[None]:
        """Claim the folder, and mark it complete unless an error comes first."""
        with claiming(self.folder, self.is_free, force=force):
            write_manifest(self.folder / SWEEP_MANIFEST, self._manifest, complete=False)
            write_scenario(self.folder, self._scenario)
            yield
            write_manifest(self.folder / SWEEP_MANIFEST, self._manifest, complete=True)

    def prepare_point(self, point: int) -> Path:
        """Return a point's run folder. Where the disk has links, they spare it copies of the input files."""
        folder = point_folder(self.folder, point)
        for file in attachments_of(self._scenario):
            link = folder / file.stored_name
            with suppress(OSError):
                link.parent.mkdir(parents=True, exist_ok=True)
                link.hardlink_to(self.folder / file.stored_name)
        return folder

    def write_tables(self, cells: list[dict[str, Any]], failures: dict[int, str], outcomes: list[str]) -> None:
        """Gather the points' tables, with one point in memory at a time. `cells` has each point's values by key."""
        inputs = pd.DataFrame(cells)
        errors = [failures.get(point) for point in range(len(cells))]
        write_table(self.folder / "points.csv", inputs.assign(error=errors).rename_axis("point").reset_index())
        columns = {
            "replicates": ["replicate", *outcomes],
            "summary": ["outcome", "runs", "mean", "low", "high"],
            "final_states": ["k", "state", "hosts", "share"],
        }
        runs = unfinished = 0
        with ExitStack() as stack:
            files = {}
            for name, own in columns.items():
                draft = stack.enter_context(replacing(table_path(self.folder, name)))
                files[name] = stack.enter_context(draft.open("w", encoding="utf-8", newline=""))
                write_csv(files[name], pd.DataFrame(columns=["point", *inputs.columns, *own]))
            for point, values in enumerate(cells):
                if point in failures:
                    continue
                tables = self._tables_of(point)
                runs += len(tables["replicates"])
                unfinished += tables["replicates"]["extinction_day"].isna().sum()
                for name, table in tables.items():
                    labels = pd.DataFrame({"point": point, **values}, index=table.index)
                    write_csv(files[name], labels.join(table.reindex(columns=columns[name])), header=False)
        if 0 < unfinished < runs:
            advice = "Their points have no mean of it, and it is not ranked. Allow more days for that."
            report("extinction_day", [f"{unfinished:,} of {runs:,} runs had not ended by their last day. {advice}"])

    def write_sensitivity(self, table: pd.DataFrame) -> None:
        """Write the ranking of the keys."""
        write_table(self.folder / "sensitivity.csv", table)

    def _tables_of(self, point: int) -> dict[str, pd.DataFrame]:
        folder = point_folder(self.folder, point)
        replicates = read_table(table_path(folder, "replicates"))
        final_states = read_table(table_path(folder, "final_states"))
        return {"replicates": replicates, "final_states": final_states, "summary": summarise_outcomes(replicates)}


def point_folder(folder: Path, point: int) -> Path:
    """Return the run folder of a point."""
    return folder / POINTS / f"{point:05}"
