"""The batches of one run, kept in little memory as they come in."""

from dataclasses import replace
from threading import Lock
from typing import Any

import numpy as np
import pandas as pd

from abm.display import counted
from abm.errors import InputError
from abm.free_memory import available_memory
from abm.results.batch import SUMMED, Batch, Summary
from abm.results.record import COUNTS
from abm.results.series import Counts, Packed, Series
from abm.scenario import Scenario

_MOST_BYTES_UNPACKED = 250_000_000  # Packing adds about a fifteenth to the time of a run like the thesis.
_BYTES_WORTH_A_CHECK = 50_000_000
_NOTHING: Any = np.zeros((), np.int64)


def packs_series(scenario: Scenario, replicates: int) -> bool:
    """Say whether the counts of so many replicates are worth compressing."""
    rows = replicates * (scenario.days + 1) * scenario.transmission.serotypes
    return 4 * len(COUNTS) * rows > _MOST_BYTES_UNPACKED


class Gathered:
    """Takes batches in any order and from any thread."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._to_come = scenario.replicates
        self._packs = packs_series(scenario, scenario.replicates)
        self._bytes_of_details = 0
        self._lock = Lock()
        self._sums = dict.fromkeys(SUMMED, _NOTHING)
        # Each of these is by the first replicate of a batch.
        self._summaries: dict[int, Summary] = {}
        self._details: dict[int, dict[str, pd.DataFrame]] = {}
        self._counts: dict[int, Counts | Packed] = {}

    def add(self, batch: Batch) -> None:
        """Keep a batch.

        Raises:
            InputError: If the counts or the tables of the replicates that are still to come would not fit in memory.
        """
        summary = batch.summary
        first = int(summary.replicate[0])
        size = sum(int(table.memory_usage().sum()) for table in batch.details.values())
        with self._lock:
            self._to_come -= len(summary.replicate)
            self._sums = {name: so_far + getattr(summary, name) for name, so_far in self._sums.items()}
            self._summaries[first] = replace(summary, **dict.fromkeys(SUMMED, _NOTHING))
            self._details[first] = batch.details
            self._bytes_of_details += size
            self._require_room_for_details()
        self._counts[first] = self._packed(batch.counts) if self._packs else batch.counts

    def _require_room_for_details(self) -> None:
        """Only a run shows how long a tree gets, or what a user's rule records. To join tables is to copy them."""
        replicates = self._scenario.replicates
        of_all = self._bytes_of_details * replicates / (replicates - self._to_come)
        needed = 2 * of_all - self._bytes_of_details
        if needed > _BYTES_WORTH_A_CHECK and needed > (available := available_memory()):
            raise InputError(
                f"The tables of {counted(replicates, 'replicate')} need about {needed / 1e9:,.1f} GB more of memory, "
                f"and {available / 1e9:,.1f} GB is available. Lower replicates or days, record less, or use "
                "dengue-abm run, which writes as it goes."
            )

    def _packed(self, counts: Counts) -> Packed:
        packed = Packed.of(counts)
        needed = len(packed.content) / len(counts) * self._to_come
        if needed > (available := available_memory()):
            raise InputError(
                f"The series of the {self._to_come:,} replicates still to run needs about {needed / 1e9:,.1f} GB of "
                f"memory, and {available / 1e9:,.1f} GB is available. Lower replicates or days, or use "
                "dengue-abm run, which writes as it goes."
            )
        return packed

    def summary(self) -> Summary:
        """Return that of all replicates."""
        joined = Summary.join([self._summaries[first] for first in sorted(self._summaries)])
        return replace(joined, **self._sums)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return all tables but the series, by name."""
        tables = self.summary().tables(self._scenario)
        details = [self._details[first] for first in sorted(self._details)]
        for name in details[0]:
            tables[name] = pd.concat([each[name] for each in details], ignore_index=True)
        return tables

    def series(self) -> Series:
        """Return the daily counts."""
        return Series(min(self._counts), [self._counts[first] for first in sorted(self._counts)])
