"""All that the interventions of one replicate leave behind."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.interventions.appointments import Books
from abm.interventions.changes import Changes
from abm.interventions.chronicle import Chronicle
from abm.interventions.doses import Doses
from abm.interventions.measures import Measures
from abm.interventions.recorded import Recorded
from abm.interventions.spending import Spending
from abm.scenario import Scenario, has_ages


class Effects:
    """Changes to transmission, doses given and due, costs, the infections to ask for, and the user's own numbers."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._sites = scenario.sites if scenario.interventions else 0
        self._start_afresh()

    @staticmethod
    @cache
    def none() -> "Effects":
        """Return those of all runs without interventions, which take no memory and which nothing writes to."""
        return Effects(Scenario())

    def _start_afresh(self) -> None:
        scenario = self._scenario
        self.changes = Changes(self._sites)
        self.doses = Doses(self._sites)
        self.chronicle = Chronicle(self._sites, scenario.days if self._sites else 0, scenario.steps_a_day)
        if has_ages(scenario):
            self.chronicle.expect_births()
        self.recorded = Recorded()
        self.spending = Spending()
        self.books = Books(self._sites)

    @property
    def _parts(self) -> tuple[Changes, Doses, Chronicle, Recorded, Spending, Books]:
        return self.changes, self.doses, self.chronicle, self.recorded, self.spending, self.books

    @property
    def measures(self) -> Measures:
        """What the engines read. A table that grows is a new array, so they ask again after each change."""
        changes = self.changes
        return Measures(changes.rows, changes.table, self.doses.rows, self.doses.table, changes.highest)

    def saved(self) -> dict[str, NDArray[Any]]:
        """Return copies of all arrays, by name."""
        return {name: values for part in self._parts for name, values in part.saved().items()}

    def restore(self, saved: Mapping[str, NDArray[Any]]) -> None:
        """Take what `saved` returned. Arrays that do not fit raise a ValueError or an IndexError."""
        self._start_afresh()
        for sites in (saved["changed"], saved["dosed"]):
            # Compiled code would not check.
            if sites.dtype != np.int64 or (np.diff(sites, prepend=-1, append=self._sites) <= 0).any():
                raise ValueError("The sites are not in order, or not in the space.")
        for part in self._parts:
            part.restore(saved)
