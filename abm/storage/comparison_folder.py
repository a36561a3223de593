"""A comparison's folder."""

from collections.abc import Callable, Mapping
from pathlib import Path

import pandas as pd

from abm.results import COMPARISON_TABLES, Basis, Comparison
from abm.scenario import Scenario
from abm.storage.manifests import finished_manifest, write_scenario
from abm.storage.report import Report
from abm.storage.tables import read_table

ITS_FIT = "fit"  # The folder in which one over a fit has a copy of that.
_IN_EVERY_RELEASE = ("table", "replicates", "mean")


def scenario_file(number: int) -> str:
    """Return the name of that of a scenario. The baseline is 0."""
    return f"scenario-{number}.toml"


def _path_of(folder: Path, table: str) -> Path:
    return folder / ("comparison.csv" if table == "table" else f"{table}.csv")


def write_comparison(report: Report, comparison: Comparison, scenarios: Mapping[str, Scenario]) -> None:
    """Write all but its figures."""
    for number, scenario in enumerate(scenarios.values()):
        write_scenario(report.folder, scenario, scenario_file(number))
    tables = {name: getattr(comparison, name) for name in COMPARISON_TABLES}
    tables["doubts"] = pd.DataFrame({"doubt": comparison.doubts})
    for name, table in tables.items():
        path = _path_of(report.folder, name)
        if len(table):
            report.table(path.stem, table)
        else:
            path.unlink(missing_ok=True)  # One of an earlier comparison would pass for this one's.
    report.facts["basis"] = comparison.internals._asdict()


def read_comparison(folder: Path, check: Callable[[Path], None] = lambda path: None) -> Comparison:
    """Open a folder of any release. `check` may refuse a file."""
    manifest = finished_manifest(folder)
    tables = {}
    for name in (*COMPARISON_TABLES, "doubts"):
        path = _path_of(folder, name)
        if name in _IN_EVERY_RELEASE or path.exists():
            check(path)
            tables[name] = read_table(path)
    doubts = tables.pop("doubts")["doubt"].tolist() if "doubts" in tables else []
    return Comparison(**tables, doubts=doubts, internals=Basis(**manifest.get("basis", {})))
