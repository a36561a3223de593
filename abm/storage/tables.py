"""Tables on disk: the long ones as Parquet, the others as CSV."""

import io
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow.fs import LocalFileSystem

from abm.errors import InputError
from abm.storage.writing import replacing

LONG_TABLES = ("series", "tree", "states", "vaccinated")
_FORMULA = re.compile(r"'*\s*[=+@\t\r-]")
_COLUMN_TYPES = {"extinction_day": "Int64"}
# Before 3.1, pandas misreads the last digit of some floats unless it is told not to.
_PANDAS = tuple(int(part) for part in pd.__version__.split(".")[:2])
_EXACT_FLOATS: dict[str, Any] = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}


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


def write_parts(path: Path, parts: Iterator[Mapping[str, Any]]) -> None:
    """Write a Parquet file from the columns of some rows at a time."""
    first = pa.table(next(parts))
    with replacing(path) as draft, parquet_writer(draft, first.schema) as writer:
        writer.write_table(first)
        for columns in parts:
            writer.write_table(pa.table(columns))


def write_csv(file: Path | TextIO, table: pd.DataFrame, *, header: bool = True) -> None:
    """Write a table, or some more rows of one, as CSV. Text that looks like a formula gets an apostrophe."""
    if isinstance(file, Path):
        file = file.absolute()
    _map_text(table, _escaped).to_csv(file, index=False, header=header, lineterminator="\n")


def _escaped(text: str) -> str:
    return "'" + text if _FORMULA.match(text) else text


def _unescaped(text: str) -> str:
    return text.removeprefix("'") if _FORMULA.match(text) else text


def _map_text(table: pd.DataFrame, change: Callable[[str], str]) -> pd.DataFrame:
    def cell(value: Any) -> Any:
        return change(value) if isinstance(value, str) else value

    texts = {name: table[name].astype(object).map(cell) for name in table if table[name].dtype.kind == "O"}
    if texts:
        table = table.assign(**texts)
    return table.rename(columns=cell)


def csv_text(table: pd.DataFrame) -> str:
    """Return what `write_csv` would write."""
    text = io.StringIO()
    write_csv(text, table)
    return text.getvalue()


def read_table(path: Path, *, replicates: int | None = None) -> pd.DataFrame:
    """Read a table that `write_table` wrote; of a long one, perhaps only the first replicates."""
    with _reading(path):
        if path.suffix == ".parquet":
            with path.open("rb") as file:
                return pd.read_parquet(file, filters=None if replicates is None else [("replicate", "<", replicates)])
        table = _map_text(pd.read_csv(path.absolute(), dtype=_COLUMN_TYPES, **_EXACT_FLOATS), _unescaped)
        return table.astype({"date": "datetime64[s]"}) if "date" in table else table


def read_counts(path: Path, columns: Sequence[str], rows: int) -> pd.DataFrame:
    """Read the first rows of some columns of a series. It takes a third of the memory that pandas would."""
    with _reading(path), path.open("rb") as file:
        stored = pq.ParquetFile(file)
        values = np.empty((len(columns), min(rows, stored.metadata.num_rows)), np.int32)
        start = 0
        for part in stored.iter_batches(columns=list(columns)):
            room = values[:, start : start + len(part)]
            if not room.size:
                break
            room[:] = [part[name].to_numpy()[: room.shape[1]] for name in columns]
            start += len(part)
    return pd.DataFrame(values.T, columns=list(columns), copy=False)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise InputError(f"{path} is missing or damaged: {error}") from None
