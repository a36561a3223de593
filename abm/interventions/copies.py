"""The arrays of agents that an intervention is handed. They are copies, so writing to one would do nothing."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from abm.errors import report

_MOST_WATCHED = 6  # A loop over sites that asks for an array each time must not pile them up.


class Copies:
    """The latest copies that one intervention was handed today, each beside its original."""

    def __init__(self) -> None:
        self._handed_out: deque[tuple[str, NDArray[np.uint8], NDArray[np.uint8]]] = deque(maxlen=_MOST_WATCHED)

    def make(self, name: str, original: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Return a copy of the array that `Today` offers under a name."""
        copy = original.copy()
        self._handed_out.append((name, copy, original))
        return copy

    def report_edits(self, intervention: str) -> None:
        """Say so if the intervention has written to one, and let go of them."""
        while self._handed_out:
            name, copy, original = self._handed_out.popleft()
            if not np.array_equal(copy, original):
                advice = "Use infect, protect, change_transmission or replace_vectors."
                report(intervention, [f"It writes to today.{name}, which is a copy, so no agent changes. {advice}"])
