"""The doses that hosts have had, and the counts among them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.interventions.measures import (
    DOSE,
    DOSES,
    GROUP_COUNTS,
    NO_GROUP,
    SERONEGATIVE,
    SEROPOSITIVE,
    SEROSTATUS,
    UNTOUCHED,
    Rows,
    Table,
)
from abm.numerics import brief, with_room_for
from abm.space import Sites


class Doses:
    """Those of one replicate.

    Attributes:
        rows: As `Measures.dose_rows`.
        table: As `Measures.doses`.
        groups: `GROUP_COUNTS` by serostatus at the first dose.
    """

    def __init__(self, sites: int) -> None:
        self._sites = sites
        self.rows: Rows = np.zeros(0, np.uint32)
        self.table: Table = np.zeros(1, DOSE)
        self.groups = np.zeros((len(SEROSTATUS), len(GROUP_COUNTS)), np.int64)
        self._used = 1

    def enrol(self, hosts: Sites, had: NDArray[np.uint8]) -> None:
        """Put each of some distinct hosts in the group of its history, unless it is in one."""
        self._make_room(len(hosts))
        self._used = _enrol(self.rows, self.table, self._used, hosts, had)

    def give(
        self, hosts: Sites, efficacy: NDArray[np.float32], until: NDArray[np.int64], halvings: float, now: int
    ) -> tuple[bool, bool]:
        """Protect enrolled hosts until one step for all, or one for each. `efficacy` is by `Against` and serotype.

        It halves so many times in each step as `halvings` says.

        Returns:
            Whether any of them was protected better so far, and whether any was protected for longer.
        """
        return _give(self.rows, self.table, self.groups, hosts, efficacy, until, halvings, now)

    def prime(self, hosts: Sites) -> None:
        """Let the dose of some hosts count as an infection."""
        _prime(self.rows, self.table, hosts)

    def primed(self) -> Sites:
        """Return the hosts in which one does."""
        dosed = np.flatnonzero(self.rows)
        return dosed[self.table["primed"][self.rows[dosed]]]

    def _make_room(self, hosts: int) -> None:
        if not len(self.rows):
            self.rows = np.zeros(self._sites, np.uint32)
        if self._used + hosts > len(self.table):
            self.table = with_room_for(self._used + hosts, self.table, most=self._sites + 1)

    def counts(self) -> pd.DataFrame:
        """Return the doses, and what has happened to those who had one, by their serostatus then."""
        return pd.DataFrame(
            {"serostatus": pd.Categorical(SEROSTATUS), **dict(zip(GROUP_COUNTS, self.groups.T, strict=True))}
        )

    def saved(self) -> dict[str, NDArray[Any]]:
        """Return copies of the arrays that `restore` needs, by name."""
        sites = np.flatnonzero(self.rows)
        return {"dosed": sites, "doses": self.table[self.rows[sites]], "groups": self.groups.copy()}

    def restore(self, saved: Mapping[str, NDArray[Any]]) -> None:
        """Take what `saved` returned, having had no dose so far."""
        self.groups[:] = saved["groups"]
        if count := len(saved["dosed"]):
            self._make_room(count)
            self._used += count
            self.rows[saved["dosed"]] = np.arange(1, self._used)
            self.table[1 : self._used] = saved["doses"]
        if self.table["group"].max() > SEROPOSITIVE:
            raise ValueError("There is no such group.")


@brief
def _enrol(rows: Rows, table: Table, used: int, hosts: Sites, had: NDArray[np.uint8]) -> int:
    for index, site in enumerate(hosts):
        if rows[site] == UNTOUCHED:
            rows[site] = used
            used += 1
        own = table[rows[site]]
        if own["group"] == NO_GROUP:
            own["group"] = SEROPOSITIVE if had[index] else SERONEGATIVE
    return used


@brief
def _give(
    rows: Rows,
    table: Table,
    groups: NDArray[np.int64],
    hosts: Sites,
    efficacy: NDArray[np.float32],
    until: NDArray[np.int64],
    halvings: float,
    now: int,
) -> tuple[bool, bool]:
    was_better = was_longer = False
    for index, site in enumerate(hosts):
        own = table[rows[site]]
        groups[own["group"] - SERONEGATIVE, DOSES] += 1
        is_protected = own["until"] > now
        left = np.exp2(own["halvings"] * (own["given"] - now)) if own["halvings"] else 1.0
        for against in range(efficacy.shape[0]):
            for serotype in range(efficacy.shape[1]):
                was_better |= is_protected and left * own["efficacy"][against, serotype] > efficacy[against, serotype]
                own["efficacy"][against, serotype] = efficacy[against, serotype]
        last_step = until[min(index, len(until) - 1)]
        was_longer |= is_protected and own["until"] > last_step
        own["until"] = last_step
        own["given"] = now
        own["halvings"] = halvings
    return was_better, was_longer


@brief
def _prime(rows: Rows, table: Table, hosts: Sites) -> None:
    for site in hosts:
        table[rows[site]]["primed"] = True
