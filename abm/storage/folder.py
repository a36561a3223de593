"""The run folder: who may write to it, and when it counts as complete."""

import io
import json
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from platform import python_version
from typing import Any, TextIO

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from filelock import FileLock, Timeout
from pyarrow.fs import LocalFileSystem

from abm.errors import InputError
from abm.inputs import MEGABYTE, read_text
from abm.scenario import KEYS, Scenario, stored, with_seed_stated, write_with_inputs

FORMAT = 1
MANIFEST, SWEEP_MANIFEST, REPORT_MANIFEST = "run.json", "sweep.json", "report.json"
PARTS = ".parts"
LONG_TABLES = ("series", "tree", "states", "vaccinated")
_LOCK = ".lock"
_UNASKED = (".DS_Store", ".localized", ".directory", "desktop.ini", "Thumbs.db", ".gitkeep", ".keep", ".gitignore")
_OWN_FILES = (
    "scenario.toml",
    *(f"{name}.parquet" for name in LONG_TABLES),
    *(f"{name}.csv" for name in ("mean", "replicates", "final_states", "seroprevalence", "mean_field")),
    *(f"{name}.csv" for name in ("points", "summary", "sensitivity")),
    *(f"{name}.png" for name in ("infectious", "recovered", "final_states", "map", "seroprevalence", "reproduction")),
    "sweep.png",
)
_RECORDED_PACKAGES = ("dengue-abm", "mesa", "networkx", "numba", "numpy", "pandas")
_FORMULA = re.compile(r"'*\s*[=+@\t\r-]")
_COLUMN_TYPES = {"extinction_day": "Int64"}
# Before 3.1, pandas misreads the last digit of some floats unless it is told not to.
_PANDAS = tuple(int(part) for part in pd.__version__.split(".")[:2])
_EXACT_FLOATS: dict[str, Any] = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}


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


def is_empty(folder: Path) -> bool:
    """Say whether there is nothing at a path, or a folder with only what a file manager, git or a claim leaves."""
    if not folder.is_dir():
        return not folder.exists()
    names = (path.name for path in folder.iterdir())
    return all(name in (_LOCK, *_UNASKED) or name.startswith("._") or name.endswith(".json.draft") for name in names)


def is_free_for(folder: Path, scenario: Scenario | None, manifest: str = MANIFEST, request: Any = None) -> bool:
    """Say whether writing there loses nothing: the folder is empty, or holds the answer to the same request."""
    if is_empty(folder):
        return True
    try:
        found = read_manifest(folder, manifest)
        if scenario is None or not (found.get("complete") or (folder / "scenario.toml").exists()):
            return found.get("request") == request
        return found.get("request") == request and holds_scenario(folder, scenario)
    except InputError:
        return False


def holds_scenario(folder: Path, scenario: Scenario) -> bool:
    """Say whether a folder has all that a file can keep of a scenario, with input files of the same content."""
    try:
        found = Scenario.load(folder)
    except InputError:
        return False
    storable = scenario.model_copy(update={"interventions": tuple(map(stored, scenario.interventions))})
    return all(found[name] == storable[name] for name in KEYS) and found.this_run.table() == scenario.this_run.table()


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
def replacing(path: Path, suffix: str = "") -> Iterator[Path]:
    """Yield a path to write to, which takes the place of `path` only once it is whole."""
    draft = path.with_name(f".{path.name}.draft{suffix}")
    try:
        yield draft
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, f"Cannot write {path}: {error.strerror or error}") from error
    finally:
        draft.unlink(missing_ok=True)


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
    was_sweep = (folder / SWEEP_MANIFEST).exists()
    if was_sweep or (folder / MANIFEST).exists():
        for name in _OWN_FILES:
            (folder / name).unlink(missing_ok=True)
    for name in (PARTS, *["points"] * was_sweep):
        shutil.rmtree(folder / name, ignore_errors=True)
    for name in (MANIFEST, SWEEP_MANIFEST, REPORT_MANIFEST):
        (folder / name).unlink(missing_ok=True)


def write_manifest(path: Path, content: dict[str, Any], *, complete: bool) -> None:
    """Write a manifest, with the versions of the format and of the packages."""
    manifest = {"format": FORMAT, "complete": complete, **content, "versions": package_versions()}
    with replacing(path) as draft:
        draft.write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")


def write_scenario(folder: Path, scenario: Scenario, name: str = "scenario.toml") -> None:
    """Write the scenario of a run or sweep, which always states its seed."""
    with replacing(folder / name) as draft:
        write_with_inputs(with_seed_stated(scenario), draft)


def point_folder(folder: Path, point: int) -> Path:
    """Return the run folder of a point."""
    return folder / "points" / f"{point:05}"


def table_path(folder: Path, name: str) -> Path:
    """Return where a table is kept: the long ones as Parquet, the others as CSV."""
    return folder / (f"{name}.parquet" if name in LONG_TABLES else f"{name}.csv")


def parquet_writer(path: Path, schema: pa.Schema) -> pq.ParquetWriter:
    """Open a Parquet file. Counts are stored as differences, which is both the quickest way and a small one."""
    counts = {field.name: "DELTA_BINARY_PACKED" for field in schema if field.type == pa.int32()}
    labels = [field.name for field in schema if pa.types.is_dictionary(field.type)]
    statistics = ["replicate"]
    return pq.ParquetWriter(
        path.absolute(),
        schema,
        filesystem=LocalFileSystem(),  # Or pyarrow would take a name with a colon for an address.
        compression="zstd",
        use_dictionary=labels,
        column_encoding=counts,
        write_statistics=statistics,
    )


def write_table(path: Path, table: pd.DataFrame) -> None:
    """Write a table in the format that the path's suffix names."""
    with replacing(path) as draft:
        if path.suffix == ".parquet":
            columns = pa.Table.from_pandas(table, preserve_index=False)
            with parquet_writer(draft, columns.schema) as writer:
                writer.write_table(columns)
        else:
            write_csv(draft, table)


def write_csv(file: Path | TextIO, table: pd.DataFrame, *, header: bool = True) -> None:
    """Write a table, or some more rows of one, as CSV. Text that looks like a formula gets an apostrophe."""
    table = _map_text(table, lambda text: "'" + text if _FORMULA.match(text) else text)
    table.to_csv(file.absolute() if isinstance(file, Path) else file, index=False, header=header, lineterminator="\n")


def _map_text(table: pd.DataFrame, change: Callable[[str], str]) -> pd.DataFrame:
    def cell(value: Any) -> Any:
        return change(value) if isinstance(value, str) else value

    texts = {name: table[name].astype(object).map(cell) for name in table if table[name].dtype.kind == "O"}
    return (table.assign(**texts) if texts else table).rename(columns=cell)


def csv_text(table: pd.DataFrame) -> str:
    """Return what `write_csv` would write."""
    write_csv(text := io.StringIO(), table)
    return text.getvalue()


def read_table(path: Path, *, replicates: int | None = None) -> pd.DataFrame:
    """Read a table that `write_table` wrote; of a long one, perhaps only the first replicates."""
    try:
        if path.suffix == ".parquet":
            with path.open("rb") as file:
                return pd.read_parquet(file, filters=None if replicates is None else [("replicate", "<", replicates)])
        table = _map_text(
            pd.read_csv(path.absolute(), dtype=_COLUMN_TYPES, **_EXACT_FLOATS),
            lambda text: text.removeprefix("'") if _FORMULA.match(text) else text,
        )
        return table.astype({"date": "datetime64[s]"} if "date" in table else {})
    except (OSError, ValueError) as error:
        raise InputError(f"{path} is missing or damaged: {error}") from None
