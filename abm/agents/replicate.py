"""A Mesa model, seen as `simulate` sees either engine."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from abm.agents.model import DengueModel


class MesaReplicate:
    """The `Replicate` protocol for a `DengueModel`."""

    def __init__(self, model: DengueModel) -> None:
        self.model = model
        self.scenario = model.parameters
        self.counts = model.counts
        self.hosts, self.vectors = model.host_count, model.vector_count
        self.population = model._population
        self.infection_log = model._infection_log

    @property
    def spanned(self) -> bool:
        """Whether a site on the border has been infected."""
        return self.model._has_spanned()

    def run_to(self, day: int, pause: Callable[[float], None]) -> None:
        """Step the model up to and including a day."""
        while self.model.day < day:
            self.model.step()
            pause(1)

    def histories(self) -> NDArray[np.int64]:
        """Return the number of living hosts by the serotypes they have had."""
        agents = self.population()
        return np.bincount(agents.had[agents.is_living_host], minlength=2 ** len(self.model.serotypes))
