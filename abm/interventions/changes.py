"""Changes to transmission: each intervention's own layer of factors, their product, and when they run out."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from heapq import heappop, heappush
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.biology import NEVER
from abm.errors import InputError
from abm.interventions.measures import CHANGE, GRAIN, INTO, OUT_OF, UNTOUCHED, Rows, Table
from abm.numerics import brief, inlined, prefetch, unsigned, with_room_for
from abm.space import Sites

Factors = NDArray[np.float64]
"""One for all of some sites, or one for each."""
Grains = NDArray[np.int64]
"""For each of some sites, by how much its `muted` has grown."""

HIGHEST_FACTOR = 10**6

# Each share is 1 less the factor. Checkpoints store these fields.
LAYER = np.dtype([("shielded", np.float64), ("muted", np.float64), ("until", np.int32)])
_USED, _RAISED = range(2)  # The counts of rows: all but the spare ones, and those with a factor above 1.
_FEW_ENDINGS = 2**16
_AHEAD = 16  # Sites by which memory is asked for early.


class Changes:
    """The factors of all interventions in one replicate.

    Attributes:
        limit: The highest factor that is allowed. It is lower where the grains of all sites might overflow their sum.
        next_ending: The next step at whose end a change may run out.
        rows: As `Measures.change_rows`.
        table: As `Measures.changes`.
        highest: As in `Measures`. It falls only once no site has a factor above 1, which needs no search.
    """

    def __init__(self, sites: int) -> None:
        self._sites = sites
        self.limit = min(HIGHEST_FACTOR, int(2**62 * GRAIN) // max(sites, 1))
        self.next_ending = NEVER
        self.rows: Rows = np.zeros(0, np.uint32)
        self.table: Table = np.zeros(1, CHANGE)
        self.highest = np.ones(2)
        self._counts = np.array([1, 0])
        self._owners: list[str] = []  # Sorted, so that a product does not depend on who came first.
        self._layers: Table = np.zeros((1, 0), LAYER)  # By row and owner.
        self._endings: dict[int, list[tuple[str, Sites]]] = {}  # By step. A later change may have come since.
        self._steps: list[int] = []  # Their keys, as a heap.
        self._filed = 0

    def put(self, owner: str, sites: Sites, into: Factors, out_of: Factors, last_step: int) -> Grains:
        """Put a change in place of the owner's earlier one at distinct sites."""
        if owner not in self._owners or self._counts.item(_USED) + len(sites) > len(self.table):
            self._make_room(owner, len(sites))
        grains = np.empty(len(sites), np.int64)
        column = self._owners.index(owner)
        _put(
            self.rows,
            self.table,
            self._layers,
            self._counts,
            self.highest,
            column,
            sites,
            grains,
            into,
            out_of,
            last_step,
        )
        if last_step != NEVER:
            self._file(owner, sites.copy(), last_step)
        return grains

    def check_product(self, owner: str, sites: Sites, into: Factors, out_of: Factors) -> None:
        """Refuse factors that would pass the limit together with those of others, now or once a lower one ends."""
        others = [column for column, name in enumerate(self._owners) if name != owner]
        if not others:
            return
        layers = self._layers[self.rows[sites]][:, others]
        most = self.limit
        for factors, share in ((into, "shielded"), (out_of, "muted")):
            if (factors * np.maximum(1 - layers[share], 1).prod(axis=1) > most).any():
                raise InputError(f"The factors of {owner} and of other interventions multiply to more than {most:,}.")

    def end(self, tell: Callable[[Sites, Grains], None]) -> None:
        """Undo the changes that run out in `next_ending`, and tell an engine."""
        step = heappop(self._steps)
        self.next_ending = self._steps[0] if self._steps else NEVER
        for owner, sites in self._endings.pop(step):
            grains = np.zeros(len(sites), np.int64)
            column = self._owners.index(owner)
            _end(self.rows, self.table, self._layers, self._counts, self.highest, column, sites, grains, step)
            self._filed -= len(sites)
            tell(sites, grains)

    def _make_room(self, owner: str, sites: int) -> None:
        if not self._owners:
            self.rows = np.zeros(self._sites, np.uint32)
        if owner not in self._owners:
            self._owners = sorted([*self._owners, owner])
            self._layers = np.insert(self._layers, self._owners.index(owner), np.zeros((), LAYER), axis=1)
        needed = self._counts.item(_USED) + sites
        if needed > len(self.table):
            self.table = with_room_for(needed, self.table, most=self._sites + 1)
            self._layers = with_room_for(needed, self._layers, most=self._sites + 1)

    def _file(self, owner: str, sites: Sites, step: int) -> None:
        if step not in self._endings:
            self._endings[step] = []
            heappush(self._steps, step)
            self.next_ending = self._steps[0]
        self._endings[step].append((owner, sites))
        self._filed += len(sites)
        if self._filed > _FEW_ENDINGS + 2 * self._layers.size:
            self._drop_stale_endings()

    def _drop_stale_endings(self) -> None:
        """Without this, a rule that renews its change daily would file each site once for each day that it lasts."""
        self._filed = 0
        for step, entries in self._endings.items():
            by_owner = defaultdict(list)
            for owner, sites in entries:
                by_owner[owner].append(
                    sites[self._layers["until"][self.rows[sites], self._owners.index(owner)] == step]
                )
            entries[:] = [(owner, np.unique(np.concatenate(lists))) for owner, lists in by_owner.items()]
            self._filed += sum(len(sites) for _, sites in entries)

    def saved(self) -> dict[str, NDArray[Any]]:
        """Return copies of the arrays that `restore` needs, by name."""
        sites = np.flatnonzero(self.rows)
        rows = self.rows[sites]
        layers = {f"layer {owner}": self._layers[rows, column] for column, owner in enumerate(self._owners)}
        return {"changed": sites, "highest": self.highest.copy(), **layers}

    def restore(self, saved: Mapping[str, NDArray[Any]]) -> None:
        """Take what `saved` returned, having had no change so far."""
        sites = saved["changed"]
        for name in sorted(name for name in saved if name.startswith("layer ")):
            owner = name.removeprefix("layer ")
            self._make_room(owner, len(sites))
            self.rows[sites] = np.arange(1, len(sites) + 1)
            self._layers[1 : len(sites) + 1, self._owners.index(owner)] = saved[name]
            for step, places in pd.Series(saved[name]["until"]).groupby(saved[name]["until"]).indices.items():
                if 0 < step < NEVER:
                    self._file(owner, sites[places], int(step))
        if self._owners:
            self._counts[_USED] += len(sites)
            _combine_all(self.table, self._layers, self._counts, self.highest)
        np.maximum(self.highest, saved["highest"], out=self.highest)


@brief
def _put(
    rows: Rows,
    table: Table,
    layers: Table,
    counts: NDArray[np.int64],
    highest: NDArray[np.float64],
    column: int,
    sites: Sites,
    grains: Grains,
    into: Factors,
    out_of: Factors,
    last_step: int,
) -> None:
    for index in range(len(sites)):
        _fetch(rows, table, layers, sites, index)
        site = unsigned(sites[index])
        shielded = 1 - into[min(index, len(into) - 1)]
        muted = 1 - out_of[min(index, len(out_of) - 1)]
        if rows[site] == UNTOUCHED:
            if shielded == 0 and muted == 0:
                grains[index] = 0
                continue
            rows[site] = counts[_USED]
            counts[_USED] += 1
        own = layers[rows[site], column]
        own["shielded"] = shielded
        own["muted"] = muted
        own["until"] = last_step
        grains[index] = _combine(table, layers, counts, highest, rows[site])


@brief
def _end(
    rows: Rows,
    table: Table,
    layers: Table,
    counts: NDArray[np.int64],
    highest: NDArray[np.float64],
    column: int,
    sites: Sites,
    grains: Grains,
    step: int,
) -> None:
    for index in range(len(sites)):
        _fetch(rows, table, layers, sites, index)
        row = rows[unsigned(sites[index])]
        own = layers[row, column]
        if own["until"] == step:
            own["shielded"] = 0
            own["muted"] = 0
            own["until"] = 0
            grains[index] = _combine(table, layers, counts, highest, row)


@brief
def _combine_all(table: Table, layers: Table, counts: NDArray[np.int64], highest: NDArray[np.float64]) -> None:
    for row in range(1, counts[_USED]):
        _combine(table, layers, counts, highest, np.uint32(row))


@inlined
def _fetch(rows: Rows, table: Table, layers: Table, sites: Sites, index: int) -> None:
    if index + 2 * _AHEAD < len(sites):
        prefetch(rows, sites[index + 2 * _AHEAD])
        row = rows[unsigned(sites[index + _AHEAD])]
        prefetch(table, row)
        prefetch(layers, row * layers.shape[1])


@inlined
def _combine(table: Table, layers: Table, counts: NDArray[np.int64], highest: NDArray[np.float64], row: Any) -> int:
    """Multiply a row's layers, and return by how many grains its `muted` has grown."""
    into = out_of = 1.0
    for column in range(layers.shape[1]):
        into *= 1 - layers[row, column]["shielded"]
        out_of *= 1 - layers[row, column]["muted"]
    change = table[row]
    muted_before = change["muted"]
    counts[_RAISED] -= _is_raised(change)
    change["shielded"] = 1 - into
    change["muted"] = np.rint((1 - out_of) / GRAIN)
    counts[_RAISED] += _is_raised(change)
    if counts[_RAISED]:
        highest[INTO] = max(highest[INTO], 1 - change["shielded"])
        highest[OUT_OF] = max(highest[OUT_OF], 1 - change["muted"] * GRAIN)
    else:
        highest[INTO] = highest[OUT_OF] = 1
    return change["muted"] - muted_before


@inlined
def _is_raised(change: Any) -> bool:
    return change["shielded"] < 0 or change["muted"] < 0
