"""Who waits for which dose of a vaccination that takes more than a day."""

from collections.abc import Mapping
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.biology import NEVER
from abm.space import Sites

# Checkpoints store these fields.
APPOINTMENT = np.dtype(
    [
        ("site", np.int64),
        ("picked", np.int32),  # The day on which its host was picked for the course.
        ("dose", np.int32),  # From 0. Boosters go on counting.
    ]
)
Appointments = NDArray[np.void]

_NONE: Appointments = np.zeros(0, APPOINTMENT)
_PREFIX = "book "


class Queue(IntEnum):
    """Those who are due, in the order in which they are served."""

    LATER_DOSES = 0
    FIRST_DOSES = 1
    CATCH_UP = 2
    BOOSTERS = 3


class Book:
    """The appointments of one entry of a scenario.

    Attributes:
        given: The doses so far.
        promised: Those that are set aside for the courses that have begun.
        queues: By `Queue`, those who are due, the first to come first.
    """

    def __init__(self, sites: int) -> None:
        self.given = 0
        self.promised = 0
        self.queues = [_NONE] * len(Queue)
        self._later: dict[int, list[Appointments]] = {}
        self._day_after_picking = np.zeros(sites, np.int32)  # 0 for none, so that idle pages take no memory.

    def picked_on(self, sites: Sites) -> NDArray[np.int32]:
        """Return the day on which the host of each site, or an earlier one there, was picked; and -1 for none."""
        return self._day_after_picking[sites] - 1

    def pick(self, sites: Sites, day: int, queue: Queue) -> None:
        """Let some hosts wait for a first dose."""
        self._day_after_picking[sites] = day + 1
        appointments = np.zeros(len(sites), APPOINTMENT)
        appointments["site"] = sites
        appointments["picked"] = day
        self.join(queue, appointments)

    def release(self, sites: Sites) -> None:
        """Let some hosts be picked again."""
        self._day_after_picking[sites] = 0

    def join(self, queue: Queue, appointments: Appointments) -> None:
        """Put some at the end of a queue."""
        if len(appointments):
            self.queues[queue] = np.concatenate([self.queues[queue], appointments])

    def call(self, queue: Queue, most: int) -> Appointments:
        """Take the first of a queue out of it."""
        waiting = self.queues[queue]
        self.queues[queue] = waiting[most:]
        return waiting[:most]

    def close(self, queue: Queue) -> None:
        """Send away all who are in a queue."""
        self.queues[queue] = _NONE

    def file(self, day: int, appointments: Appointments) -> None:
        """Keep some for a later day."""
        if len(appointments):
            self._later.setdefault(day, []).append(appointments)

    @property
    def next_day(self) -> int:
        """The first for which any is kept."""
        return min(self._later, default=NEVER)

    def due(self, day: int) -> Appointments:
        """Take out those that were kept for a day."""
        return np.concatenate(self._later.pop(day)) if day in self._later else _NONE

    def saved(self) -> dict[str, NDArray[Any]]:
        """Return copies of the arrays that `restore` needs, by name."""
        filed = [(day, part) for day, parts in sorted(self._later.items()) for part in parts]
        picked = np.flatnonzero(self._day_after_picking)
        return {
            "doses": np.array([self.given, self.promised]),
            "picked": np.array([picked, self._day_after_picking[picked]]),
            "filed": np.concatenate([_NONE, *(part for _, part in filed)]),
            "filed for": np.repeat([day for day, _ in filed], [len(part) for _, part in filed]).astype(np.int64),
            **{queue.name: self.queues[queue].copy() for queue in Queue},
        }

    def restore(self, saved: Mapping[str, NDArray[Any]]) -> None:
        """Take what `saved` returned, having had no appointment so far."""
        self.given, self.promised = saved["doses"].tolist()
        picked, days = saved["picked"]
        self._day_after_picking[picked] = days
        self.queues = [saved[queue.name].astype(APPOINTMENT) for queue in Queue]
        filed = saved["filed"].astype(APPOINTMENT)
        days, starts = np.unique(saved["filed for"], return_index=True)
        for day, part in zip(days.tolist(), np.split(filed, starts)[1:], strict=True):
            self.file(day, part)
        sites = np.concatenate([filed, *self.queues])["site"]
        if ((sites < 0) | (sites >= len(self._day_after_picking))).any():  # Compiled code would not check.
            raise ValueError("The sites are not in the space.")


class Books:
    """Those of one replicate, by the name of their entry."""

    def __init__(self, sites: int) -> None:
        self._sites = sites
        self._books: dict[str, Book] = {}

    def of(self, name: str) -> Book:
        """Return an entry's, which begins empty."""
        if name not in self._books:
            self._books[name] = Book(self._sites)
        return self._books[name]

    def besides(self, name: str) -> list[Book]:
        """Return those of the other entries."""
        return [book for other, book in self._books.items() if other != name]

    def saved(self) -> dict[str, NDArray[Any]]:
        """Return copies of the arrays that `restore` needs, by name."""
        arrays = {"books": np.array(list(self._books), str)}
        for number, book in enumerate(self._books.values()):
            arrays |= {f"{_PREFIX}{number} {name}": values for name, values in book.saved().items()}
        return arrays

    def restore(self, saved: Mapping[str, NDArray[Any]]) -> None:
        """Take what `saved` returned, having had no book so far."""
        for number, name in enumerate(saved["books"].tolist()):
            prefix = f"{_PREFIX}{number} "
            self.of(name).restore({key.removeprefix(prefix): saved[key] for key in saved if key.startswith(prefix)})
