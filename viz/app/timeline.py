"""One replicate that can be looked at on any day so far. The past is computed again, so memory stays bounded."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

import abm
from abm.scenario import unrecorded
from abm.stepping import RecordedModel

_MEMORY_FOR_CHECKPOINTS = 200_000_000
_MOST_CHECKPOINTS = 32
_BYTES_OF_A_SITE = 80  # In a checkpoint.


class Timeline:
    """A replicate of a scenario, with the seeds placed by hand.

    Attributes:
        latest: The model on the furthest day reached.
        shown: The model on the day that is looked at.
        seeds: By day, the sites and serotypes seeded at its end.
    """

    def __init__(self, scenario: abm.Scenario, engine: str, replicate: int = 0) -> None:
        self.scenario = unrecorded(scenario)
        self._model_class = abm.DengueModel if engine == "mesa" else abm.FastDengueModel
        self.latest: RecordedModel = self._model_class(self.scenario, replicate=replicate)
        self.shown = self.latest
        self.seeds: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._checkpoints: dict[int, abm.Checkpoint] = {}  # Each from before the seeds of its day.
        size = _BYTES_OF_A_SITE * scenario.sites + self.latest.counts.nbytes
        checkpoints = min(_MEMORY_FOR_CHECKPOINTS // size, _MOST_CHECKPOINTS)
        self._spacing = scenario.days // (checkpoints + 1) + 1

    def go_to(self, day: int, wanted: Callable[[], bool] = lambda: True) -> None:
        """Show a day, or the one reached when it is no longer wanted."""
        day = min(max(day, 0), self.scenario.days)
        start = max((known for known in self._checkpoints if known <= day), default=0)
        if day >= self.latest.day:
            self.shown = self.latest
        elif not start <= self.shown.day <= day:
            # The engines are identical, so the fast one can stand in for either.
            self.shown = abm.FastDengueModel(
                self._checkpoints.get(start, self.scenario), replicate=self.latest.replicate
            )
            self._seed_again()
        while self.shown.day < day and wanted():
            self.shown.step()
            if self.shown is self.latest and self.shown.day % self._spacing == 0:
                self._checkpoints[self.shown.day] = self.shown.checkpoint()
            self._seed_again()

    def seed(self, site: int, serotype: int) -> None:
        """Seed a site on the day shown. What came after that day is dropped."""
        day = self.shown.day
        if self.shown is not self.latest:
            self.shown = self.latest = self._model_class(self.shown.checkpoint())
            self._checkpoints = {known: kept for known, kept in self._checkpoints.items() if known <= day}
            self.seeds = defaultdict(list, {known: seeds for known, seeds in self.seeds.items() if known <= day})
        self.seeds[day].append((site, serotype))
        self.shown.internals.seed(np.array([site]), serotype)

    def _seed_again(self) -> None:
        for site, serotype in self.seeds.get(self.shown.day, ()):
            self.shown.internals.seed(np.array([site]), serotype)
