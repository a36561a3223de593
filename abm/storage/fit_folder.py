"""A fit's folder."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from abm.errors import InputError
from abm.inputs import MOST_BYTES_OF_A_TABLE, read_text
from abm.results import Asked, Fit
from abm.scenario import Scenario
from abm.storage.manifests import (
    FORMAT,
    REPORT_MANIFEST,
    finished_manifest,
    holds_report,
    read_manifest,
    write_scenario,
)
from abm.storage.report import Report
from abm.storage.tables import read_table
from abm.storage.writing import replacing

GIVEN = "given.toml"
EVIDENCE = "evidence.json"
_TABLES = ("samples", "intervals", "predictive")


class Findings(NamedTuple):
    """The parts of a `Fit` that need no scenario. A scenario's file may name others, anywhere."""

    samples: pd.DataFrame
    intervals: pd.DataFrame
    predictive: pd.DataFrame
    scores: pd.DataFrame
    doubts: list[str]
    bounds: dict[str, tuple[float, float]]


def holds_fit(folder: Path) -> bool:
    """Say whether a fit has begun in a folder."""
    return holds_report(folder) and "fit" in read_manifest(folder, REPORT_MANIFEST).get("request", {})


def write_fit(report: Report, fit: Fit) -> None:
    """Write all but its figure."""
    for name in _TABLES:
        report.table(name, getattr(fit, name))
    if len(fit.scores):
        report.table("scores", fit.scores)
    report.table("doubts", pd.DataFrame({"doubt": fit.doubts}))
    write_scenario(report.folder, fit.scenario)
    if asked := fit.internals:
        report.facts["simulations"] = asked.simulations
        write_scenario(report.folder, asked.scenario, GIVEN)
        with replacing(report.folder / EVIDENCE) as draft:
            draft.write_text(json.dumps({"format": FORMAT, "evidence": asked.evidence}), encoding="utf-8")


def read_fit(folder: Path) -> Fit:
    """Open a folder of any release."""
    manifest = finished_manifest(folder)
    findings = read_findings(folder)
    asked = None
    if "simulations" in manifest:
        evidence = read_evidence_file(folder / EVIDENCE)
        asked = Asked(Scenario.load(folder / GIVEN), evidence, manifest["request"]["delay"], manifest["simulations"])
    return Fit(**findings._asdict(), scenario=Scenario.load(folder), internals=asked)


def read_findings(folder: Path, check: Callable[[Path], None] = lambda path: None) -> Findings:
    """Read the tables of a folder of any release. `check` may refuse a file."""

    def table(name: str) -> pd.DataFrame:
        check(path := folder / f"{name}.csv")
        return read_table(path)

    bounds = {name: (low, high) for name, (low, high) in finished_manifest(folder)["request"]["bounds"]}
    samples, intervals, predictive = map(table, _TABLES)
    scores = table("scores") if (folder / "scores.csv").exists() else pd.DataFrame()
    doubts = ["Its folder does not keep the doubts about the fit. The command that made it prints them again."]
    if (folder / "doubts.csv").exists():
        doubts = table("doubts")["doubt"].tolist()
    return Findings(samples, intervals, predictive, scores, doubts, bounds)


def read_evidence_file(path: Path) -> dict[str, Any]:
    """Return the data that a fit has stored."""
    try:
        content = json.loads(read_text(path, MOST_BYTES_OF_A_TABLE))
        version = content["format"]
        evidence = dict(content["evidence"])
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path} is not the {EVIDENCE} of a fit, or is damaged.") from None
    if version != FORMAT:
        raise InputError(f"{path} has format {version}, but this version of dengue-abm reads format {FORMAT}.")
    return evidence
