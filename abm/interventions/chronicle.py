"""Which hosts were infected on which day, so that a question about some days costs only what happened on them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.numerics import brief, compiled, inlined, signed, with_room_for
from abm.space import NO_SITES, Bits, Sites, SiteSet, add

Events = NDArray[np.int64]
"""What has happened to hosts, in order, each as `event` packs it."""

INFECTION, CASE, BIRTH = range(3)  # The kinds of event. A case is an infection with symptoms.
_KIND_BITS = 2
_STEP_SHIFT = 33
_ANY_SITE = 2**31 - 1


@compiled
def event(step: int, site: int, kind: int) -> int:
    """Pack an event in one number."""
    return step << _STEP_SHIFT | site << _KIND_BITS | kind


def step_of(events: Any) -> Any:
    """Return the step of an event, or of each in an array."""
    return events >> _STEP_SHIFT


def site_of(events: Any) -> Any:
    """Return the site."""
    return events >> _KIND_BITS & _ANY_SITE


def kind_of(events: Any) -> Any:
    """Return the kind."""
    return events & (2**_KIND_BITS - 1)


_step_of, _site_of, _kind_of = map(inlined, (step_of, site_of, kind_of))


class Chronicle:
    """The infections of hosts in one replicate. Each is an entry of twice its site, plus 1 for a case.

    Attributes:
        infections_since: The first day of which it has every infection. A run without interventions notes none.
        cases_since: The same for each host's latest case, which is all that a checkpoint of format 1 or 2 has.
    """

    def __init__(self, sites: int, days: int, steps_a_day: int) -> None:
        self._sites = sites
        self._steps_a_day = steps_a_day
        self._entries = np.zeros(0, np.uint32)
        self._starts = np.zeros(days + 1, np.int64)  # Where each day's entries begin, up to the latest day.
        self._used = 0
        self._latest_day = 0
        self._day_after_case = np.zeros(sites, np.int32)  # 0 for none, so that pages without a case take no memory.
        self._own_from = np.zeros(0, np.int64)  # By site: earlier entries are of hosts who have died there.
        self.infections_since = 0
        self.cases_since = 0

    def expect_births(self) -> None:
        """Get ready for events of that kind."""
        if not len(self._own_from):
            self._own_from = np.zeros(self._sites, np.int64)

    def take(self, events: Events) -> None:
        """Note events that are no earlier than any so far."""
        if self._used + len(events) > len(self._entries):
            self._entries = with_room_for(self._used + len(events), self._entries)
        arrays = self._entries, self._starts, self._day_after_case, self._own_from
        self._used, self._latest_day = _take(*arrays, self._used, self._latest_day, events, self._steps_a_day)

    def hosts(self, first_day: int, last_day: int, least: int, found: SiteSet) -> Sites:
        """Return the hosts with an INFECTION, or with a CASE, on some days. One that has been replaced is no more."""
        if first_day > self._latest_day or last_day < first_day or last_day < 0:
            return NO_SITES.copy()
        start = self._starts.item(first_day) if first_day > 0 else 0
        stop = self._starts.item(last_day + 1) if last_day < self._latest_day else self._used
        return found.take(_find(self._entries, start, stop, self._own_from, least, found.bits))

    def case_days(self, sites: Sites | None) -> NDArray[np.int32]:
        """Return the day of the latest case of some hosts or of all, and -1 for one that has had none."""
        if sites is None:
            return self._day_after_case - 1
        days = np.empty(len(sites), np.int32)
        _fill_case_days(days, self._day_after_case, sites)
        return days

    def saved(self) -> dict[str, NDArray[Any]]:
        """Return the arrays that `restore` needs, by name. They do not depend on the order within a day."""
        used = self._used
        latest_day = self._latest_day
        days = np.repeat(np.arange(latest_day + 1), np.diff(self._starts[: latest_day + 1], append=used))
        sites, kinds = np.divmod(self._entries[:used].astype(np.int64), 2)
        infections = event.py_func(days, sites, kinds)  # type: ignore[attr-defined]
        if len(self._own_from):
            infections = infections[self._own_from[sites] <= np.arange(used)]
        infections.sort()
        return {"infections": infections, "known since": np.array([self.infections_since, self.cases_since])}

    def restore(self, saved: Mapping[str, NDArray[Any]]) -> None:
        """Take what `saved` returned, having had no event so far. Events out of range raise a ValueError."""
        infections = np.sort(saved["infections"].astype(np.int64))
        days = step_of(infections)
        sites = site_of(infections)
        kinds = kind_of(infections)
        if ((days < 0) | (days >= len(self._starts)) | (sites >= self._sites) | (kinds > CASE)).any():
            raise ValueError("There is no such infection.")
        self.take(event.py_func(days * self._steps_a_day, sites, kinds))  # type: ignore[attr-defined]
        self.infections_since, self.cases_since = saved["known since"].tolist()


@brief
def _take(
    entries: NDArray[np.uint32],
    starts: NDArray[np.int64],
    day_after_case: NDArray[np.int32],
    own_from: NDArray[np.int64],
    used: int,
    day: int,
    events: Events,
    steps_a_day: int,
) -> tuple[int, int]:
    for each in events:
        while _step_of(each) > day * steps_a_day:
            day += 1
            starts[day] = used
        site = _site_of(each)
        kind = _kind_of(each)
        if kind == BIRTH:
            own_from[site] = used
            day_after_case[site] = 0
        else:
            entries[used] = 2 * site + kind
            used += 1
            if kind == CASE:
                day_after_case[site] = day + 1
    return used, day


@brief
def _find(
    entries: NDArray[np.uint32], start: int, stop: int, own_from: NDArray[np.int64], least: int, bits: Bits
) -> int:
    count = 0
    for index in range(start, stop):
        site, kind = divmod(signed(entries[index]), 2)
        if kind >= least and (len(own_from) == 0 or own_from[site] <= index):
            count += add(bits, site)
    return count


@brief
def _fill_case_days(days: NDArray[np.int32], day_after_case: NDArray[np.int32], sites: Sites) -> None:
    for index, site in enumerate(sites):
        days[index] = day_after_case[site] - 1
