"""Parquet, as the text that its cells would have in a CSV file."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from abm.errors import InputError, listed
from abm.inputs.archives import check_within_limit
from abm.inputs.attachment import Attachment
from abm.inputs.cells.grid import MOST_COLUMNS, Cells, Grid

PARQUET_MARK = b"PAR1"


def read_parquet(file: Attachment, limit: int) -> Grid:
    """Read a table that is within a limit of bytes once it is unpacked. Its header becomes the first row."""
    from pyarrow import parquet  # noqa: PLC0415  # A heavy library, which other files do without.

    try:
        about = parquet.read_metadata(pa.BufferReader(file.content))
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        check_within_limit(file, max(size, 2 * about.num_rows * about.num_columns), limit)
        if about.num_columns > MOST_COLUMNS:
            raise InputError(f"{file} has {about.num_columns:,} columns, and the limit is {MOST_COLUMNS:,}.")
        # As a dictionary, a long text that is repeated takes no room until its size is known.
        source = parquet.ParquetFile(pa.BufferReader(file.content), read_dictionary=about.schema.names)
        table = source.read()
        table.validate(full=True)
        check_within_limit(file, sum(map(_bytes_of_text, table.columns)), limit)
        names = table.column_names
        columns = [_spelled(name, column) for name, column in zip(names, table.columns, strict=True)]
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError) as error:
        raise InputError(f"{file} starts as Parquet but cannot be read: {str(error)[:150]}") from None
    notes = []
    if left_out := [name for name, column in zip(names, columns, strict=True) if column is None]:
        notes.append(f"Left out {listed(left_out)}, where a cell is no single number, date or text.")
    if len(left_out) == len(names):
        raise InputError(f"{file} has no column of numbers, dates or text.")
    kept = [column for column in columns if column is not None]
    lines = np.arange(len(kept[0]), dtype=np.int32)
    return Grid(kept, lines, np.broadcast_to(len(kept), len(lines)), "Parquet", notes).without_empty_rows()


def _bytes_of_text(column: Any) -> int:
    if not pa.types.is_dictionary(column.type) or not pa.types.is_string(column.type.value_type):
        return 0
    return sum(pc.sum(pc.binary_length(part.dictionary).take(part.indices)).as_py() or 0 for part in column.chunks)


def _spelled(name: str, column: Any) -> Cells | None:
    try:
        text = column.cast(pa.string())
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):  # Lists, and shapes in binary.
        return None
    if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
        # A fourth decimal keeps 1.234 from looking like a thousand.
        text = pc.replace_substring_regex(text, r"(\.\d{2})(\d)$", r"\1\2" + "0")
    heading = "" if name.startswith("__index_level_") else name.strip()
    return pa.chunked_array([pa.array([heading]), *pc.utf8_trim_whitespace(text.fill_null("")).chunks])
