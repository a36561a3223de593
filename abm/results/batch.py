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

from abm.biology import history_of
from abm.numerics import compiled, inlined, signed, unsigned
from abm.results.ages import seroprevalence_table
from abm.results.places import NO_ADULTS, mean_adults
from abm.results.record import CARRIERS, COUNTS, EVENTS, Count, Record, outcomes
from abm.results.series import Counts
from abm.scenario import Scenario, geography_of

# Table 4.5 of the thesis lists the triples in this order, which is not that of the singles and pairs.
_TRIPLES_OF_FOUR = [(1, 2, 3), (2, 3, 4), (1, 3, 4), (1, 2, 4)]
_CARRIERS = tuple(map(int, CARRIERS))
# The arrays of a `Summary` that are sums over its replicates.
SUMMED = ("totals", "censuses", "by_place", "last_adults")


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
    """All but the daily series of some replicates. Each array but the first four has a row for each replicate."""

    totals: NDArray[np.int64]  # The daily counts summed over replicates, so exact in any order.
    censuses: NDArray[np.int64]  # Summed too.
    by_place: NDArray[np.int64]  # And this, and the next.
    last_adults: NDArray[np.int64]
    replicate: NDArray[np.int64]
    hosts: NDArray[np.int64]
    vectors: NDArray[np.int64]
    events: NDArray[np.int64]
    peaks: NDArray[np.int64]
    first_quiet_day: NDArray[np.int64]
    spanned: NDArray[np.bool_]
    histories: NDArray[np.int64]

    @classmethod
    def of(
        cls,
        replicates: range,
        counts: Counts,
        hosts: NDArray[np.int64],
        vectors: NDArray[np.int64],
        spanned: NDArray[np.bool_],
        histories: NDArray[np.int64],
        censuses: NDArray[np.int64],
        by_place: NDArray[np.int64],
        last_adults: NDArray[np.int64] = NO_ADULTS,
    ) -> "Summary":
        """Work out what follows from the daily counts of some replicates."""
        runs, _, _, serotypes = counts.shape
        totals = np.zeros(counts.shape[1:], np.int64)
        events = np.zeros((runs, len(EVENTS), serotypes), np.int64)
        peaks = np.zeros((runs, serotypes), np.int64)
        first_quiet_day = np.zeros(runs, np.int64)
        _add_up(counts.reshape(runs, len(COUNTS), -1), totals.reshape(len(COUNTS), -1), events, peaks, first_quiet_day)
        numbers = np.arange(replicates.start, replicates.stop)
        sums = totals, censuses, by_place, last_adults
        return cls(*sums, numbers, hosts, vectors, events, peaks, first_quiet_day, spanned, histories)

    @classmethod
    def join(cls, parts: Sequence["Summary"]) -> "Summary":
        """Put summaries of successive replicates together."""
        joined = {}
        for field in fields(cls):
            arrays = [getattr(part, field.name) for part in parts]
            is_summed = field.name in SUMMED
            joined[field.name] = reduce(np.add, arrays) if is_summed else np.concatenate(arrays)
        return cls(**joined)

    @property
    def serotypes(self) -> int:
        """How many there are."""
        return self.totals.shape[2]

    def tables(self, scenario: Scenario) -> dict[str, pd.DataFrame]:
        """Return the tables of a scenario's replicates that need no series, by name."""
        mean = mean_table(self.totals, len(self.replicate), scenario.start_date)
        tables = {"mean": mean, "replicates": self._replicates(), "final_states": self._final_states()}
        if self.censuses.size:
            tables["seroprevalence"] = seroprevalence_table(self.censuses, scenario, len(self.replicate))
        if len(self.by_place):
            places = geography_of(scenario).town.place_table()
            runs = len(self.replicate)
            tables["places"] = places.assign(infections=self.by_place / runs, **mean_adults(self.last_adults, runs))
        return tables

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


def mean_table(totals: NDArray[np.int64], runs: int, start: date | None) -> pd.DataFrame:
    """Return `Results.mean`, given the counts summed over some runs."""
    day, serotype = np.indices(totals.shape[1:]).reshape(2, -1)
    means = totals.reshape(len(COUNTS), -1) / runs
    table = pd.DataFrame({"day": day, "serotype": serotype + 1, **dict(zip(COUNTS, means, strict=True))})
    if start:
        table.insert(1, "date", (np.datetime64(start) + day).astype("datetime64[s]"))
    return table


@compiled
def _add_up(
    counts: NDArray[np.int32],
    totals: NDArray[np.int64],
    events: NDArray[np.int64],
    peaks: NDArray[np.int64],
    first_quiet_day: NDArray[np.int64],
) -> None:
    """Fill four arrays of a `Summary`. The last axis of the first two is by day and then by serotype.

    NumPy is slow at sums beside an axis as short as that of serotypes.
    """
    runs, kinds, cells = counts.shape
    serotypes = peaks.shape[1]
    for run in range(runs):
        for kind in range(kinds):
            for cell in range(cells):
                totals[kind, cell] += counts[run, kind, cell]
        for serotype in range(serotypes):
            infections = cases = severe_cases = peak = 0
            for day in range(cells // serotypes):
                place = unsigned(day * serotypes + serotype)
                infections += counts[run, Count.NEW_INFECTIONS.value, place]
                cases += counts[run, Count.SYMPTOMATIC_CASES.value, place]
                severe_cases += counts[run, Count.SEVERE_CASES.value, place]
                peak = max(peak, signed(counts[run, Count.HOSTS_INFECTIOUS.value, place]))
            events[run, 0, serotype] = infections  # In the order of `EVENTS`.
            events[run, 1, serotype] = cases
            events[run, 2, serotype] = severe_cases
            peaks[run, serotype] = peak
        last = cells - 1
        while last >= 0 and not _has_carriers(counts, run, last):
            last -= 1
        first_quiet_day[run] = last // serotypes + 1


@inlined
def _has_carriers(counts: NDArray[np.int32], run: int, cell: int) -> bool:
    carriers = 0
    for kind in _CARRIERS:
        carriers += counts[run, unsigned(kind), unsigned(cell)]
    return carriers > 0


@dataclass(frozen=True)
class Batch:
    """Successive replicates, and the notes on them."""

    summary: Summary
    counts: Counts
    details: dict[str, pd.DataFrame]
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, replicates: range, records: Sequence[Record]) -> "Batch":
        """Gather the records of some replicates."""
        counts = np.stack([record.counts for record in records])
        summary = Summary.of(
            replicates,
            counts,
            hosts=np.array([record.hosts for record in records]),
            vectors=np.array([record.vectors for record in records]),
            spanned=np.array([record.spanned for record in records]),
            histories=np.array([record.histories for record in records]),
            censuses=np.sum([record.censuses for record in records], axis=0),
            by_place=np.sum([record.by_place for record in records], axis=0, dtype=np.int64),
            last_adults=np.sum([record.last_adults for record in records], axis=0),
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
