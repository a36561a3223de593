"""The row that a Mesa model's data collector takes each day."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.results import CARRIERS, COUNTS, EVENTS, Count, outcomes


class DailyRow:
    """Keeps the totals of the days that are over. Today is added afresh each time, since a user can still change it."""

    def __init__(self, serotypes: int) -> None:
        self._days = 0
        self._events = np.zeros((len(EVENTS), serotypes), np.int64)
        self._peaks = np.zeros(serotypes, np.int64)
        self._first_quiet_day = 0

    def on(self, day: int, counts: NDArray[np.int32], hosts: int, vectors: int, spanned: bool) -> dict[str, Any]:
        """Return a day's counts by serotype, and the outcomes up to it. No later call may ask for an earlier day."""
        for past in range(self._days, day):
            self._events, self._peaks, self._first_quiet_day = self._with(past, counts[:, past])
        self._days = day
        events, peaks, first_quiet_day = self._with(day, counts[:, day])
        so_far = outcomes(hosts, vectors, events, peaks, first_quiet_day if first_quiet_day <= day else np.nan, spanned)
        today = {
            f"{name}_{serotype}": value
            for name, values in zip(COUNTS, counts[:, day].tolist(), strict=True)
            for serotype, value in enumerate(values, start=1)
        }
        return today | {name: np.asarray(value).item() for name, value in so_far.items()}

    def _with(self, day: int, today: NDArray[np.int32]) -> tuple[NDArray[np.int64], NDArray[np.int64], int]:
        return (
            self._events + today[EVENTS],
            np.maximum(self._peaks, today[Count.HOSTS_INFECTIOUS]),
            day + 1 if today[CARRIERS].any() else self._first_quiet_day,
        )
