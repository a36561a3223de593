"""What says which kind of output a folder holds, in which format, and whether it is complete."""

import json
from collections.abc import Container
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from platform import python_version
from typing import Any

from abm.errors import InputError
from abm.inputs import MEGABYTE, read_text
from abm.scenario import Scenario, with_seed_stated, write_with_inputs
from abm.storage.writing import replacing

FORMAT = 1
MANIFEST = "run.json"
SWEEP_MANIFEST = "sweep.json"
REPORT_MANIFEST = "report.json"
_RECORDED_PACKAGES = ("dengue-abm", "mesa", "networkx", "numba", "numpy", "pandas")


@cache
def package_versions() -> dict[str, str]:
    """Return the versions of Python and of the packages that a result passed through."""
    versions = {"python": python_version()}
    for package in _RECORDED_PACKAGES:
        try:
            versions[package] = version(package)
        except PackageNotFoundError:
            versions[package] = "not installed"
    return versions


def read_manifest(folder: Path, name: str = MANIFEST) -> dict[str, Any]:
    """Return the content of a folder's manifest."""
    path = folder / name
    if not path.is_file():
        raise InputError(f"{folder} is not a run folder: it has no {name}.")
    try:
        manifest = json.loads(read_text(path, MEGABYTE))
        found = manifest["format"]
    except (json.JSONDecodeError, KeyError, TypeError):
        raise InputError(f"{path} is damaged.") from None
    if found != FORMAT:
        raise InputError(f"{path} has format {found}, but this version of dengue-abm reads format {FORMAT}.")
    return manifest


def is_complete(manifest: Path) -> bool:
    """Say whether the work that a manifest stands for has finished."""
    return bool(read_manifest(manifest.parent, manifest.name).get("complete"))


def has_a_manifest(files: Container[str]) -> bool:
    """Say whether a folder with these files holds a run, a sweep or a report."""
    return any(name in files for name in (MANIFEST, SWEEP_MANIFEST, REPORT_MANIFEST))


def manifest_of(folder: Path) -> Path:
    """Return the manifest of such a folder."""
    if holds_sweep(folder):
        return folder / SWEEP_MANIFEST
    return folder / (REPORT_MANIFEST if holds_report(folder) else MANIFEST)


def holds_report(folder: Path) -> bool:
    """Say whether a command other than `run` and `sweep` has begun to write to a folder."""
    return (folder / REPORT_MANIFEST).exists()


def holds_sweep(folder: Path) -> bool:
    """Say whether a sweep has begun in a folder."""
    return (folder / SWEEP_MANIFEST).exists()


def write_manifest(path: Path, content: dict[str, Any], *, complete: bool) -> None:
    """Write a manifest, with the versions of the format and of the packages."""
    manifest = {"format": FORMAT, "complete": complete, **content, "versions": package_versions()}
    with replacing(path) as draft:
        draft.write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")


def write_scenario(folder: Path, scenario: Scenario, name: str = "scenario.toml") -> None:
    """Write the scenario of a run or sweep, which always states its seed."""
    with replacing(folder / name) as draft:
        write_with_inputs(with_seed_stated(scenario), draft)


def as_json(value: Any) -> Any:
    """Return a value as it reads back from a manifest. JSON has no infinite number, so that becomes text."""
    return json.loads(json.dumps(value, default=str), parse_constant=str)


def finished_manifest(folder: Path) -> dict[str, Any]:
    """Return the content of the manifest of a run, a sweep or a report, unless its work did not finish."""
    manifest = read_manifest(folder, manifest_of(folder).name)
    if not manifest.get("complete"):
        raise InputError(f"The work in {folder} did not finish. The command that began it resumes it.")
    return manifest
