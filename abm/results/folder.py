"""The run folder: who may write to it, and when it counts as complete."""

import json
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from platform import python_version
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from abm.errors import InputError
from abm.scenario import Scenario
from abm.text import MEGABYTE, read_text

FORMAT = 1
MANIFEST = "run.json"
_RECORDED_PACKAGES = ("dengue-abm", "mesa", "networkx", "numba", "numpy", "pandas")
_COLUMN_TYPES = {"extinction_day": "Int64"}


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


def is_empty(folder: Path) -> bool:
    """Say whether there is nothing at a path, or a folder with nothing in it."""
    return not folder.exists() or (folder.is_dir() and not any(folder.iterdir()))


def is_free_for(folder: Path, scenario: Scenario) -> bool:
    """Say whether writing a scenario's run there loses nothing: it is empty, or holds the same run."""
    if is_empty(folder):
        return True
    try:
        read_manifest(folder)
        return Scenario.load(folder) == scenario
    except InputError:
        return False


def make_writable(folder: Path) -> None:
    """Create a folder if need be, and prove that files can be written in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"Cannot write to {folder}: a file is in the way.") from None
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write to, which takes the place of `path` only once it is whole."""
    draft = path.with_name(f".{path.name}.draft")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def claiming(path: Path, manifest: dict[str, Any], is_free: Callable[[], bool], *, force: bool) -> Iterator[None]:
    """Claim the folder of a manifest, which is marked complete only if the block ends without an error."""
    make_writable(path.parent)
    if not force and not is_free():
        raise InputError(
            f"{path.parent} holds something other than this run. Choose another folder, "
            "or overwrite it with --force (force=True in Python)."
        )
    manifest = {"format": FORMAT, "complete": False, **manifest, "versions": package_versions()}
    _write_json(path, manifest)
    yield
    _write_json(path, manifest | {"complete": True})


@contextmanager
def writing_run(folder: Path, scenario: Scenario, engine: str, *, force: bool) -> Iterator[None]:
    """Claim a folder for a run, and write its scenario."""
    with claiming(folder / MANIFEST, {"engine": engine}, lambda: is_free_for(folder, scenario), force=force):
        with replacing(folder / "scenario.toml") as draft:
            scenario.save(draft)
        yield


def _write_json(path: Path, content: dict[str, Any]) -> None:
    with replacing(path) as draft:
        draft.write_text(json.dumps(content, indent=2) + "\n", encoding="utf-8")


def table_path(folder: Path, name: str) -> Path:
    """Return where a table is kept: the long ones as Parquet, the others as CSV."""
    return folder / (f"{name}.parquet" if name in ("series", "tree", "states") else f"{name}.csv")


def write_table(path: Path, table: pd.DataFrame) -> None:
    """Write a table in the format that the path's suffix names."""
    with replacing(path) as draft:
        if path.suffix == ".parquet":
            pq.write_table(pa.Table.from_pandas(table, preserve_index=False), draft, compression="zstd")
        else:
            table.to_csv(draft, index=False, lineterminator="\n")


def read_table(path: Path) -> pd.DataFrame:
    """Read a table that `write_table` wrote."""
    try:
        if path.suffix == ".parquet":
            return pd.read_parquet(path)
        return pd.read_csv(path, dtype=_COLUMN_TYPES)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} is missing or damaged: {error}") from None
