"""A Mesa model as a replicate that `finish` can run to its end."""

from collections.abc import Callable

import mesa
import numpy as np
from numpy.typing import NDArray

from abm.biology import Population
from abm.results import AgeCounts
from abm.scenario import Scenario
from abm.stepping.internals import Internals


class ModelReplicate:
    """The `Replicate` protocol for either model. `scenario` is the one to record, if not the model's own."""

    def __init__(self, model: mesa.Model, scenario: Scenario | None = None) -> None:
        self._model = model
        self._internals: Internals = model.internals
        self.scenario = scenario or model.parameters
        self.space = self._internals.space
        self.programme = self._internals.programme
        self.counts = model.counts
        self.place_counts = self._internals.place_counts
        self.hosts = model.host_count
        self.vectors = model.vector_count

    @property
    def spanned(self) -> bool:
        """Whether a site on the border has been infected."""
        return self._internals.spanned

    def run_to(self, day: int, pause: Callable[[float], None]) -> None:
        """Step the model up to and including a day."""
        while self._model.day < day:
            self._model.step()
            pause(1)

    def population(self) -> Population:
        """Return the state of every agent."""
        return self._internals.population()

    def age_counts(self) -> AgeCounts:
        """Return the infections so far by year and age."""
        return self._internals.age_counts()

    def infection_log(self) -> NDArray[np.int32]:
        """Return a row for each infection so far."""
        return self._internals.infection_log()

    def histories(self) -> NDArray[np.int64]:
        """Return the number of living hosts by the serotypes they have had."""
        agents = self.population()
        return np.bincount(agents.had[agents.is_living_host], minlength=2**self.scenario.transmission.serotypes)
