"""The row that a Mesa model's data collector takes each day."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.results import CARRIERS, COUNTS, EVENTS, Count, outcomes


class _Totals(NamedTuple):
    """What the days so far come to. Events and peaks are by serotype."""

    events: NDArray[np.int64]
    peaks: NDArray[np.int64]
    first_quiet_day: int

    def with_day(self, day: int, counts: NDArray[np.int32]) -> "_Totals":
        return _Totals(
            events=self.events + counts[EVENTS],
            peaks=np.maximum(self.peaks, counts[Count.HOSTS_INFECTIOUS]),
            first_quiet_day=day + 1 if counts[CARRIERS].any() else self.first_quiet_day,
        )


class DailyRow:
    """Keeps the totals of the days that are over. Today is added afresh each time, since a user can still change it."""

    def __init__(self, serotypes: int) -> None:
        self._days_over = 0
        self._totals = _Totals(np.zeros((len(EVENTS), serotypes), np.int64), np.zeros(serotypes, np.int64), 0)

    def on(self, day: int, counts: NDArray[np.int32], hosts: int, vectors: int, spanned: bool) -> dict[str, Any]:
        """Return a day's counts by serotype, and the outcomes up to it. No later call may ask for an earlier day."""
        for past in range(self._days_over, day):
            self._totals = self._totals.with_day(past, counts[:, past])
        self._days_over = day
        totals = self._totals.with_day(day, counts[:, day])
        extinction_day = totals.first_quiet_day if totals.first_quiet_day <= day else np.nan
        so_far = outcomes(hosts, vectors, totals.events, totals.peaks, extinction_day, spanned)
        today = {
            f"{name}_{serotype}": value
            for name, values in zip(COUNTS, counts[:, day].tolist(), strict=True)
            for serotype, value in enumerate(values, start=1)
        }
        return today | {name: np.asarray(value).item() for name, value in so_far.items()}
