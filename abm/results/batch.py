"""Finished replicates as arrays, and the tables that are made from them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date
from functools import reduce
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.biology import has_had, history_of
from abm.results.record import CARRIERS, COUNTS, EVENTS, Count, Record, outcomes

# Table 4.5 of the thesis lists the triples in this order, which is not that of the singles and pairs.
_TRIPLES_OF_FOUR = [(1, 2, 3), (2, 3, 4), (1, 3, 4), (1, 2, 4)]


def final_state_order(serotypes: int) -> list[tuple[int, ...]]:
    """Return the serotypes had in each final state k, as Tables 4.3 to 4.5 of the thesis number them."""
    order: list[tuple[int, ...]] = []
    for size in range(serotypes + 1):
        if serotypes == 4 and size == 3:
            order += _TRIPLES_OF_FOUR
        else:
            order += combinations(range(1, serotypes + 1), size)
    return order


def final_state_masks(serotypes: int) -> dict[str, int]:
    """Return the name of each final state, in the order of k, with the bit mask of the serotypes had."""
    return {
        " ".join(f"{'R' if s in had else 'S'}{s}" for s in range(1, serotypes + 1)): history_of(had)
        for had in final_state_order(serotypes)
    }


@dataclass(frozen=True)
class Summary:
    """All but the daily series of some replicates. Each array but the first two has a row for each replicate."""

    totals: NDArray[np.int64]  # The daily counts summed over replicates, so exact in any order.
    by_age: NDArray[np.int64]  # Summed too.
    replicate: NDArray[np.int64]
    hosts: NDArray[np.int64]
    vectors: NDArray[np.int64]
    events: NDArray[np.int64]
    peaks: NDArray[np.int64]
    first_quiet_day: NDArray[np.int64]
    spanned: NDArray[np.bool_]
    histories: NDArray[np.int64]

    @classmethod
    def join(cls, parts: Sequence["Summary"]) -> "Summary":
        """Put summaries of successive replicates together."""
        joined = {}
        for field in fields(cls):
            arrays = [getattr(part, field.name) for part in parts]
            is_summed = field.name in ("totals", "by_age")
            joined[field.name] = reduce(np.add, arrays) if is_summed else np.concatenate(arrays)
        return cls(**joined)

    @property
    def serotypes(self) -> int:
        """How many there are."""
        return self.totals.shape[2]

    def tables(self, start: date | None = None) -> dict[str, pd.DataFrame]:
        """Return the tables that need no series, by name. `start` is the date of day 0, if it has one."""
        mean = self._mean()
        if start:
            mean.insert(1, "date", (np.datetime64(start) + mean["day"].to_numpy()).astype("datetime64[s]"))
        tables = {"mean": mean, "replicates": self._replicates(), "final_states": self._final_states()}
        if len(self.by_age):
            tables["seroprevalence"] = self._seroprevalence()
        return tables

    def _seroprevalence(self) -> pd.DataFrame:
        ages = np.flatnonzero(self.by_age.any(axis=1))
        hosts = self.by_age[ages]
        histories = np.arange(2**self.serotypes)
        groups = {"seropositive": histories > 0, "multitypic": np.bitwise_count(histories) > 1}
        groups |= {f"had_{serotype}": has_had(histories, serotype) for serotype in range(1, self.serotypes + 1)}
        shares = {name: hosts @ members / hosts.sum(axis=1) for name, members in groups.items()}
        return pd.DataFrame({"age": ages, "hosts": hosts.sum(axis=1) / len(self.replicate), **shares})

    def _mean(self) -> pd.DataFrame:
        day, serotype = np.indices(self.totals.shape[1:]).reshape(2, -1)
        means = self.totals.reshape(len(COUNTS), -1) / len(self.replicate)
        return pd.DataFrame({"day": day, "serotype": serotype + 1, **dict(zip(COUNTS, means, strict=True))})

    def _replicates(self) -> pd.DataFrame:
        has_not_ended = self.first_quiet_day == self.totals.shape[1]
        extinction_day = pd.arrays.IntegerArray(self.first_quiet_day, mask=has_not_ended)
        columns = outcomes(self.hosts, self.vectors, self.events, self.peaks, extinction_day, self.spanned)
        return pd.DataFrame({"replicate": self.replicate, **columns})

    def _final_states(self) -> pd.DataFrame:
        states = final_state_masks(self.serotypes)
        hosts = pd.DataFrame(self.histories[:, list(states.values())])
        shares = hosts.div(hosts.sum(axis=1), axis=0)
        return pd.DataFrame(
            {"k": range(len(states)), "state": list(states), "hosts": hosts.mean(), "share": shares.mean()}
        )


@dataclass(frozen=True)
class Batch:
    """Successive replicates, and the notes on them. `counts` is indexed by `Count`, replicate, day and serotype - 1."""

    summary: Summary
    counts: NDArray[np.int32]
    details: dict[str, pd.DataFrame]
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, replicates: range, records: Sequence[Record]) -> "Batch":
        """Gather the records of some replicates."""
        counts = np.stack([record.counts for record in records], axis=1)
        # Reductions over a short last axis are slow in NumPy, so each serotype is taken on its own.
        by_serotype = np.moveaxis(counts, 3, 0)
        events = [[serotype[count].sum(axis=1) for count in EVENTS] for serotype in by_serotype]
        peaks = [serotype[Count.HOSTS_INFECTIOUS].max(axis=1) for serotype in by_serotype]
        is_carried = np.any([serotype[count] != 0 for serotype in by_serotype for count in CARRIERS], axis=0)
        next_day = np.arange(1, is_carried.shape[1] + 1)
        summary = Summary(
            totals=counts.sum(axis=1, dtype=np.int64),
            by_age=np.sum([record.by_age for record in records], axis=0),
            replicate=np.array(replicates),
            hosts=np.array([record.hosts for record in records]),
            vectors=np.array([record.vectors for record in records]),
            events=np.array(events).T,
            peaks=np.column_stack(peaks).astype(np.int64),
            first_quiet_day=np.where(is_carried, next_day, 0).max(axis=1),
            spanned=np.array([record.spanned for record in records]),
            histories=np.array([record.histories for record in records]),
        )
        by_number = dict(zip(replicates, records, strict=True))
        details = {
            name: stacked({number: record.details[name] for number, record in by_number.items()}, "replicate")
            for name in records[0].details
        }
        return cls(summary, counts, details)


def in_parts(replicates: int, size: int) -> Iterator[range]:
    """Yield the replicates of successive batches of at most some size."""
    for start in range(0, replicates, size):
        yield range(start, min(start + size, replicates))


def stacked(tables: Mapping[Any, pd.DataFrame], column: str) -> pd.DataFrame:
    """Put tables below each other, with their keys in a first column."""
    return pd.concat(tables, names=[column]).reset_index(level=0).reset_index(drop=True)


def tables_of(batches: Sequence[Batch], start: date | None) -> dict[str, pd.DataFrame]:
    """Return all tables of successive replicates, by name. `start` is the date of day 0, if it has one."""
    summary = Summary.join([batch.summary for batch in batches])
    counts = np.concatenate([batch.counts for batch in batches], axis=1)
    tables = {"series": pd.DataFrame(series_columns(summary.replicate, counts), copy=False), **summary.tables(start)}
    for name in batches[0].details:
        tables[name] = pd.concat([batch.details[name] for batch in batches], ignore_index=True)
    return tables


def series_columns(replicates: NDArray[np.int64], counts: NDArray[np.int32]) -> dict[str, NDArray[np.int32]]:
    """Return the columns of the series table for the counts of some replicates, without copying them."""
    _, runs, days, serotypes = counts.shape
    return {
        "replicate": np.repeat(replicates.astype(np.int32), days * serotypes),
        "day": np.tile(np.repeat(np.arange(days, dtype=np.int32), serotypes), runs),
        "serotype": np.tile(np.arange(1, serotypes + 1, dtype=np.int32), runs * days),
        **dict(zip(COUNTS, counts.reshape(len(COUNTS), -1), strict=True)),
    }
