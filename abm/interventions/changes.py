"""Changes to transmission: whose they are, the room that they need, and when they run out."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from heapq import heappop, heappush
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.biology import NEVER
from abm.errors import InputError
from abm.interventions.layers import ANY_STEP, LAYER, MOVE, Factors, Grains, set_layer
from abm.interventions.measures import CHANGE, GRAIN, UNTOUCHED, Rows, Table
from abm.numerics import Repeated, with_room_for
from abm.space import NO_SITES, Sites

HIGHEST_FACTOR = 10**6
_NO_CHANGE = np.ones(1)
_FEW = 4096


class Changes:
    """The factors of all interventions in one replicate.

    Attributes:
        limit: The highest factor that is allowed. It is lower where the grains of all sites might overflow their sum.
        next_ending: The next step at whose end a change may run out.
        rows: As `Measures.change_rows`.
        table: As `Measures.changes`.
        highest: As in `Measures`. It falls only when the last factor above 1 was due to end, which needs no search.
    """

    def __init__(self, sites: int) -> None:
        self._sites = sites
        self.limit = min(HIGHEST_FACTOR, int(2**62 * GRAIN) // max(sites, 1))
        self.next_ending = NEVER
        self.rows: Rows = np.zeros(0, np.uint32)
        self.table: Table = np.zeros(1, CHANGE)
        self.highest = np.ones(2)
        self._raised_until = 0
        self._used = 1
        self._most_used = _FEW + sites // 16  # So many new rows pay for the pass over all sites that drops the old.
        self._calls = 0
        self._set_layer = Repeated(set_layer)
        self._moves: Table = np.zeros(1, MOVE)
        self._owners: list[str] = []  # Sorted, so that a product does not depend on who came first.
        self._layers: Table = np.zeros((1, 0), LAYER)  # By row and owner.
        self._endings: dict[int, list[tuple[str, Sites]]] = {}  # By step. A later change may have come since.
        self._steps: list[int] = []  # Their keys, as a heap.
        self._filed = 0
        self._most_filed = _FEW + 2 * sites

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_set_layer"}  # It holds machine code.

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _set_layer=Repeated(set_layer))

    def put(self, owner: str, sites: Sites, into: Factors, out_of: Factors, last_step: int) -> Grains:
        """Put a change in place of the owner's earlier one at distinct sites."""
        if owner not in self._owners:
            self._add_owner(owner)
        sites = sites.copy()  # The caller may change them, and they may not be contiguous.
        grains = self._set(owner, sites, into, out_of, last_step, ANY_STEP)
        if last_step != NEVER:
            self._file(owner, sites, last_step)
        return grains

    def allow_raised(self, owner: str, sites: Sites, into: Factors, out_of: Factors, last_step: int) -> None:
        """Get ready to `put` factors above 1, unless they pass the limit with others', now or once a lower one ends."""
        self._raised_until = max(self._raised_until, last_step)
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
            self._filed -= len(sites)
            grains = self._set(owner, sites, _NO_CHANGE, _NO_CHANGE, 0, step)
            tell(sites, grains)
        if step == self._raised_until:
            self._raised_until = 0
            self.highest[:] = 1
            tell(NO_SITES, NO_SITES)

    def _set(self, owner: str, sites: Sites, into: Factors, out_of: Factors, last_step: int, if_until: int) -> Grains:
        if self._used > self._most_used:
            self._drop_unused_rows()
        needed = self._used + (min(self._used, len(sites)) if len(into) == len(out_of) == 1 else len(sites))
        if needed > len(self.table):
            self.table = with_room_for(needed, self.table)
            self._layers = with_room_for(needed, self._layers)
            self._moves = with_room_for(needed, self._moves)
        self._calls += 1
        grains = np.empty(len(sites), np.int64)
        state = self.rows, self.table, self._layers, self._moves, self.highest, self._used, self._calls
        self._used = self._set_layer(
            *state, self._owners.index(owner), sites, grains, into, out_of, last_step, if_until
        )
        return grains

    def _drop_unused_rows(self) -> None:
        is_used = np.zeros(self._used, np.bool_)
        is_used[self.rows] = is_used[UNTOUCHED] = True
        kept = np.flatnonzero(is_used)
        self.rows[:] = (is_used.cumsum(dtype=np.uint32) - 1)[self.rows]
        self._used = len(kept)
        self.table[: self._used] = self.table.take(kept)
        self._layers[: self._used] = self._layers.take(kept, axis=0)
        self._most_used = max(self._most_used, 2 * self._used)

    def _add_owner(self, owner: str) -> None:
        if not self._owners:
            self.rows = np.zeros(self._sites, np.uint32)
        self._owners = sorted([*self._owners, owner])
        self._layers = np.insert(self._layers, self._owners.index(owner), np.zeros((), LAYER), axis=1)

    def _file(self, owner: str, sites: Sites, step: int) -> None:
        if step not in self._endings:
            self._endings[step] = []
            heappush(self._steps, step)
            self.next_ending = self._steps[0]
        self._endings[step].append((owner, sites))
        self._filed += len(sites)
        if self._filed > self._most_filed:
            self._drop_stale_endings()
            self._most_filed = max(self._most_filed, 2 * self._filed)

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
        return {
            "changed": sites,
            "highest": self.highest.copy(),
            "raised until": np.array(self._raised_until),
            **layers,
        }

    def restore(self, saved: Mapping[str, NDArray[Any]]) -> None:
        """Take what `saved` returned, having had no change so far."""
        for name in sorted(name for name in saved if name.startswith("layer ")):
            owner = name.removeprefix("layer ")
            self._add_owner(owner)
            layer = saved[name].astype(LAYER).reshape(len(saved["changed"]))
            for step, places in pd.Series(layer["until"]).groupby(layer["until"]).indices.items():
                if step > 0:
                    factors = 1 - layer["shielded"][places], 1 - layer["muted"][places]
                    self.put(owner, saved["changed"][places], *factors, int(step))
        self.highest[:] = saved["highest"]
        self._raised_until = int(saved["raised until"])
        if 0 < self._raised_until < NEVER:
            self._file(self._owners[0], NO_SITES, self._raised_until)  # Its sites may have been changed again since.
