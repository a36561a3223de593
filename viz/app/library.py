"""The results below one folder. Nothing outside it is read, even through a link."""

import os
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from abm import InputError
from abm.results import with_unset_named
from abm.scenario import THIS_RUN, ThisRun, read_toml
from abm.storage import (
    finished_manifest,
    has_a_manifest,
    holds_report,
    holds_sweep,
    manifest_of,
    point_folder,
    read_table,
    table_path,
)

MOST_LISTED = 500
_MOST_VISITED = 20_000


class Library:
    """Finds results by name, and reads their tables.

    Attributes:
        found: The folder of each run, sweep and report.
    """

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self.found: dict[str, Path] = {}
        for place, folders, files in islice(os.walk(self.root), _MOST_VISITED):
            path = Path(place)
            has_results = has_a_manifest(files)
            if has_results and holds_sweep(path):
                folders.clear()  # Its points are listed when it is opened.
            else:
                folders[:] = sorted(name for name in folders if not name.startswith("."))
            if has_results and len(self.found) < MOST_LISTED:
                name = path.name if path == self.root else path.relative_to(self.root).as_posix()
                self.found[name.encode(errors="replace").decode()] = path

    def is_sweep(self, name: str) -> bool:
        """Say whether a name is that of a sweep."""
        return holds_sweep(self.found[name])

    def is_report(self, name: str) -> bool:
        """Say whether a name is that of a comparison, a fit or any other folder but a run's and a sweep's."""
        return holds_report(self.found[name])

    def request_of(self, name: str) -> dict[str, Any]:
        """Return what was asked for in a folder whose work has finished."""
        folder = self.found[name]
        self.require_inside(manifest_of(folder))
        return dict(finished_manifest(folder).get("request") or {})

    def runs_of(self, name: str) -> dict[str, Path]:
        """Return a run's folder, or those of a sweep's points, each under a name to show."""
        folder = self.found[name]
        request = self.request_of(name)
        if not self.is_sweep(name):
            return {name: folder}
        points = with_unset_named(self.table(folder, "points"), request["keys"])
        values = points[points["error"].isna()].drop(columns="error").set_index("point").head(MOST_LISTED)
        runs = {}
        for point, row in values.to_dict("index").items():
            setting = ", ".join(f"{key} = {_short(value)}" for key, value in row.items())
            runs[f"{name} #{point}: {setting}"] = point_folder(folder, int(point))
        return runs

    def table(self, folder: Path, name: str, replicates: int | None = None) -> pd.DataFrame:
        """Return one of a folder's tables; of a long one, perhaps only the first replicates."""
        path = table_path(folder, name)
        self.require_inside(path)
        return read_table(path, replicates=replicates)

    def alterations_of(self, run: Path) -> tuple[str, ...]:
        """Return what was done to a run besides what its keys say, as to a branched one."""
        self.require_inside(path := run / "scenario.toml")
        return ThisRun.read(read_toml(path).get(THIS_RUN, {})).altered if path.exists() else ()

    def require_inside(self, path: Path) -> None:
        """Refuse a file that is really somewhere else."""
        if not path.resolve().is_relative_to(self.root):
            raise InputError(
                f"{path.relative_to(self.root)} is a link that leads out of the folder, so it is not read."
            )


def _short(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)
