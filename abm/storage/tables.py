"""Tables on disk: the long ones as Parquet, the others as CSV."""

import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray
from pyarrow.fs import LocalFileSystem

from abm.errors import InputError
from abm.free_memory import available_memory
from abm.inputs import FORMULA
from abm.storage.writing import replacing

LONG_TABLES = ("series", "tree", "states", "vaccinated", "recorded", "spending", "districts", "abundance", "by_age")
PARQUET_TABLES = (*LONG_TABLES, "places")  # A CSV file would not tell the id "007" from 7, nor "NA" from none.
_BYTES_A_CELL_READ = 8  # At the least. Arrow and pandas both hold a table for a moment.
_FORMULA = re.compile(FORMULA)
_COLUMN_TYPES = {"extinction_day": "Int64"} | dict.fromkeys(("scenario", "district", "dominated_by"), "str")
_ONLY_BLANKS: dict[str, Any] = {"keep_default_na": False, "na_values": [""]}  # A name may be "NA", or "007".
# Before 3.1, pandas misreads the last digit of some floats unless it is told not to.
_PANDAS = tuple(int(part) for part in pd.__version__.split(".")[:2])
_EXACT_FLOATS: dict[str, Any] = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}


def table_path(folder: Path, name: str) -> Path:
    """Return where a table is kept: the long ones as Parquet, the others as CSV."""
    return folder / (f"{name}.parquet" if name in PARQUET_TABLES else f"{name}.csv")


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


def write_parts(path: Path, parts: Iterator[pa.Table]) -> None:
    """Write a Parquet file, some rows at a time. An empty part may not know the types of its columns."""
    for first in parts:
        if first.num_rows:
            break
    with replacing(path) as draft, parquet_writer(draft, first.schema) as writer:
        writer.write_table(first)
        for part in parts:
            if part.num_rows:
                writer.write_table(part)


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
            is_whole = replicates is None or path.stem not in LONG_TABLES
            with path.open("rb") as file:
                return pd.read_parquet(file, filters=None if is_whole else [("replicate", "<", replicates)])
        table = _map_text(
            pd.read_csv(path.absolute(), dtype=_COLUMN_TYPES, **_ONLY_BLANKS, **_EXACT_FLOATS), _unescaped
        )
        return table.astype({"date": "datetime64[s]"}) if "date" in table else table


def require_room_to_read(path: Path) -> None:
    """Refuse a long table that the machine's memory cannot hold. A run that writes as it goes can make one."""
    with _reading(path), path.open("rb") as file:
        size = pq.read_metadata(file)
    needed = _BYTES_A_CELL_READ * size.num_rows * size.num_columns
    if needed > (available := available_memory()):
        raise InputError(
            f"{path} has {size.num_rows:,} rows and needs about {needed / 1e9:,.1f} GB of memory, and "
            f"{available / 1e9:,.1f} GB is available. Read a part of it with pandas.read_parquet."
        )


def read_in_parts(path: Path, columns: Sequence[str]) -> Iterator[pa.RecordBatch]:
    """Yield some columns of a long table, some rows at a time."""
    with _reading(path), path.open("rb") as file:
        yield from pq.ParquetFile(file).iter_batches(columns=list(columns))


def first_counts(parts: Iterable[Mapping[str, Any]], name: str, rows: int) -> NDArray[np.int32]:
    """Return the first rows of one column of a series. This takes a third of the memory that pandas would."""
    values = np.empty(rows, np.int32)
    filled = 0
    for part in parts:
        column = np.asarray(part[name])[: rows - filled]
        values[filled : filled + len(column)] = column
        filled += len(column)
        if filled == rows:
            break
    return values[:filled]


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise InputError(f"{path} is missing or damaged: {error}") from None
