"""A sweep's folder: the tables over all points, and a run folder for each."""

from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from abm.errors import InputError, report
from abm.results import summarise_outcomes
from abm.scenario import Scenario
from abm.storage.folder import (
    SWEEP_MANIFEST,
    point_folder,
    read_manifest,
    read_table,
    replacing,
    write_csv,
    write_table,
)
from abm.storage.results import Results
from runs.sweeps import Point, cells_of, sensitivity


class Sweep:
    """A finished sweep. Each table is read from its folder on first use, and has a column for each varied key.

    Attributes:
        folder: Where it is.
        scenario: The scenario before any key is varied.
        keys: The varied keys.
        design: "grid", "lhs" or "sobol".
    """

    def __init__(self, folder: Path) -> None:
        manifest = read_manifest(folder, SWEEP_MANIFEST)
        self.folder = folder
        self.scenario = Scenario.load(folder)
        self.keys: list[str] = manifest["request"]["keys"]
        self.design: str = manifest["request"]["design"]
        self._owner: Any = None  # A temporary folder, which lasts as long as this object.

    @classmethod
    def load(cls, folder: str | Path) -> "Sweep":
        """Open a sweep's folder."""
        folder = Path(folder).expanduser()
        if not read_manifest(folder, SWEEP_MANIFEST).get("complete"):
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

    def results(self, point: int) -> Results:
        """Return all tables of one point."""
        if point not in range(len(self.points)):
            raise InputError(f"point is {point}, but must be from 0 to {len(self.points) - 1}.")
        return Results.load(point_folder(self.folder, point))

    def __repr__(self) -> str:
        return f"<Sweep of {len(self.points):,} points over {', '.join(self.keys)} in {self.folder}>"


def write_tables(folder: Path, points: list[Point], failures: dict[int, str], outcomes: list[str], design: str) -> None:
    """Gather the points' tables, with one point in memory at a time."""
    cells = cells_of(points)
    inputs = pd.DataFrame(cells)
    errors = [failures.get(index) for index in range(len(points))]
    write_table(folder / "points.csv", inputs.assign(error=errors).rename_axis("point").reset_index())
    columns = {
        "replicates": ["replicate", *outcomes],
        "summary": ["outcome", "runs", "mean", "low", "high"],
        "final_states": ["k", "state", "hosts", "share"],
    }
    runs = unfinished = 0
    with ExitStack() as stack:
        files = {}
        for name, own in columns.items():
            draft = stack.enter_context(replacing(folder / f"{name}.csv"))
            files[name] = stack.enter_context(draft.open("w", encoding="utf-8", newline=""))
            write_csv(files[name], pd.DataFrame(columns=["point", *inputs.columns, *own]))
        for index in (index for index in range(len(points)) if index not in failures):
            tables = {
                name: read_table(point_folder(folder, index) / f"{name}.csv") for name in ("replicates", "final_states")
            }
            tables["summary"] = summarise_outcomes(tables["replicates"])
            runs += len(tables["replicates"])
            unfinished += tables["replicates"]["extinction_day"].isna().sum()
            for name, table in tables.items():
                labels = pd.DataFrame({"point": index, **cells[index]}, index=table.index)
                write_csv(files[name], labels.join(table.reindex(columns=columns[name])), header=False)
    if 0 < unfinished < runs:
        consequence = "Their points have no mean of it, and it is not ranked. Allow more days for that."
        report("extinction_day", [f"{unfinished:,} of {runs:,} runs had not ended by their last day. {consequence}"])
    if design != "grid":
        write_table(folder / "sensitivity.csv", sensitivity(design, inputs, read_table(folder / "summary.csv")))
