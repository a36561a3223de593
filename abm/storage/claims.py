"""Who may write to a folder: whether it is free, its lock, and what is cleared from it."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from abm.errors import InputError
from abm.scenario import KEYS, Scenario, stored
from abm.storage.manifests import MANIFEST, REPORT_MANIFEST, SWEEP_MANIFEST, holds_sweep, manifest_of, read_manifest
from abm.storage.tables import PARQUET_TABLES
from abm.storage.writing import make_writable

PARTS = ".parts"
POINTS = "points"
PAGE = "report.html"
_LOCK = ".lock"
_UNASKED = (".DS_Store", ".localized", ".directory", "desktop.ini", "Thumbs.db", ".gitkeep", ".keep", ".gitignore")
_OWN_FILES = (
    "scenario.toml",
    *(f"{name}.parquet" for name in PARQUET_TABLES),
    *(f"{name}.csv" for name in ("mean", "replicates", "final_states", "seroprevalence", "mean_field")),
    *(f"{name}.csv" for name in ("points", "summary", "sensitivity")),
    *(f"{name}.png" for name in ("infectious", "cases", "sir", "recovered", "attack_rates", "final_states")),
    *(f"{name}.png" for name in ("map", "seroprevalence", "by_age", "reproduction", "sweep")),
    *(f"{name}.png" for name in ("case_map", "places", "districts", "abundance", "wolbachia")),
)


def is_empty(folder: Path) -> bool:
    """Say whether there is nothing at a path, or a folder with only what a file manager, git or a claim leaves."""
    if not folder.is_dir():
        return not folder.exists()
    return all(_is_litter(path.name) for path in folder.iterdir())


def _is_litter(name: str) -> bool:
    return name == _LOCK or name in _UNASKED or name.startswith("._") or name.endswith(".json.draft")


def is_free_for(folder: Path, scenario: Scenario | None, manifest: str = MANIFEST, request: Any = None) -> bool:
    """Say whether writing there loses nothing: the folder is empty, or holds the answer to the same request."""
    if is_empty(folder):
        return True
    try:
        found = read_manifest(folder, manifest)
    except InputError:
        return False
    if found.get("request") != request:
        return False
    has_barely_begun = not found.get("complete") and not (folder / "scenario.toml").exists()
    return scenario is None or has_barely_begun or holds_scenario(folder, scenario)


def holds_scenario(folder: Path, scenario: Scenario) -> bool:
    """Say whether a folder has all that a file can keep of a scenario, with input files of the same content."""
    try:
        found = Scenario.load(folder)
    except InputError:
        return False
    storable = scenario.model_copy(update={"interventions": tuple(map(stored, scenario.interventions))})
    return all(found[name] == storable[name] for name in KEYS) and found.this_run.table() == scenario.this_run.table()


@contextmanager
def claiming(folder: Path, is_free: Callable[[], bool], *, force: bool) -> Iterator[None]:
    """Hold a folder against other processes. With `force`, what an earlier output left there is removed."""

    def require_free() -> None:
        if not force and not is_free():
            raise InputError(
                f"{folder} holds something other than this run. Choose another folder, "
                "or overwrite it with --force (force=True in Python)."
            )

    make_writable(folder)
    require_free()  # Before the lock, whose file must not be left in someone else's folder.
    lock = FileLock(folder / _LOCK)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(f"{folder} is in use by another process.") from None
    try:
        require_free()
        if force:
            _clear(folder)
        yield
    finally:
        lock.release()


def _clear(folder: Path) -> None:
    """Remove what could pass for part of the new output. Files of the user's own stay."""
    was_sweep = holds_sweep(folder)
    if was_sweep or (folder / MANIFEST).exists():
        for name in _OWN_FILES:
            (folder / name).unlink(missing_ok=True)
    for path in _files_of_a_report(folder):
        path.unlink()
    if manifest_of(folder).exists():
        (folder / PAGE).unlink(missing_ok=True)
    shutil.rmtree(folder / PARTS, ignore_errors=True)
    if was_sweep:
        shutil.rmtree(folder / POINTS, ignore_errors=True)
    for name in (MANIFEST, SWEEP_MANIFEST, REPORT_MANIFEST):
        (folder / name).unlink(missing_ok=True)


def _files_of_a_report(folder: Path) -> list[Path]:
    """Return the tables and figures that its manifest lists. One of 0.1.0 lists none."""
    try:
        names = read_manifest(folder, REPORT_MANIFEST).get("files", [])
    except InputError:
        return []
    return [path for path in folder.iterdir() if path.name in names and path.is_file()]


def default_folder(name: str, is_free: Callable[[Path], bool]) -> Path:
    """Return the first of results/NAME, results/NAME-2 and so on that can be written without loss."""
    folder = Path("results", name)
    number = 1
    while not is_free(folder):
        number += 1
        folder = Path("results", f"{name}-{number}")
    return folder
