"""The daily counts of every replicate, which become a table only when it is asked for."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from abm.errors import InputError
from abm.free_memory import available_memory
from abm.results.record import COUNTS

_COLUMNS = ("replicate", "day", "serotype", *COUNTS)
BYTES_A_ROW = 4 * len(_COLUMNS)

Counts = NDArray[np.int32]
"""Indexed by replicate, `Count`, day and serotype - 1."""


class Packed(NamedTuple):
    """Counts that are compressed. Those of the thesis take a sixth of their memory so."""

    content: bytes
    shape: tuple[int, ...]

    @classmethod
    def of(cls, counts: Counts) -> "Packed":
        """Compress some counts. Arrow does that without the GIL."""
        return cls(pa.compress(counts.ravel(), "lz4", asbytes=True), counts.shape)

    def counts(self) -> Counts:
        """Return them as they were."""
        return np.frombuffer(pa.decompress(self.content, 4 * math.prod(self.shape), "lz4"), np.int32).reshape(
            self.shape
        )


class Series:
    """The counts of successive replicates from `first` on, in parts."""

    def __init__(self, first: int, parts: list[Counts | Packed]) -> None:
        self._first = first
        self._parts = parts

    def in_parts(self) -> Iterator[dict[str, NDArray[np.int32]]]:
        """Yield the columns of the table, some replicates at a time."""
        start = self._first
        for part in self._parts:
            counts = part.counts() if isinstance(part, Packed) else part
            yield series_columns(np.arange(start, start + len(counts)), counts)
            start += len(counts)

    def table(self) -> pd.DataFrame:
        """Return the whole table.

        Raises:
            InputError: If it does not fit in memory.
        """
        rows = sum(math.prod(part.shape) // len(COUNTS) for part in self._parts)
        if rows * BYTES_A_ROW > (available := available_memory()):
            raise InputError(
                f"The series has {rows:,} rows and needs {rows * BYTES_A_ROW / 1e9:,.1f} GB of memory, and "
                f"{available / 1e9:,.1f} GB is available. Save the results, and read a part of series.parquet."
            )
        values = np.empty((len(_COLUMNS), rows), np.int32)
        start = 0
        for columns in self.in_parts():
            end = start + len(columns["day"])
            np.stack(list(columns.values()), out=values[:, start:end])
            start = end
        return pd.DataFrame(values.T, columns=list(_COLUMNS), copy=False)


def series_columns(replicates: NDArray[np.int64], counts: Counts) -> dict[str, NDArray[np.int32]]:
    """Return the columns of the series table for the counts of some replicates."""
    runs, _, days, serotypes = counts.shape
    return {
        "replicate": np.repeat(replicates.astype(np.int32), days * serotypes),
        "day": np.tile(np.repeat(np.arange(days, dtype=np.int32), serotypes), runs),
        "serotype": np.tile(np.arange(1, serotypes + 1, dtype=np.int32), runs * days),
        **{name: counts[:, count].ravel() for count, name in enumerate(COUNTS)},
    }
