"""A fit's folder."""

import json
from pathlib import Path
from typing import Any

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
    request = manifest["request"]
    samples, intervals, predictive = (read_table(folder / f"{name}.csv") for name in _TABLES)
    scores = read_table(folder / "scores.csv") if (folder / "scores.csv").exists() else pd.DataFrame()
    doubts = ["Its folder does not keep the doubts about the fit. The command that made it prints them again."]
    if (folder / "doubts.csv").exists():
        doubts = read_table(folder / "doubts.csv")["doubt"].tolist()
    asked = None
    if "simulations" in manifest:
        evidence = read_evidence_file(folder / EVIDENCE)
        asked = Asked(Scenario.load(folder / GIVEN), evidence, request["delay"], manifest["simulations"])
    bounds = {name: (low, high) for name, (low, high) in request["bounds"]}
    return Fit(samples, intervals, predictive, Scenario.load(folder), doubts, bounds, scores, asked)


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
