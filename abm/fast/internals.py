"""The fast engine behind a Mesa model."""

import numpy as np
from numpy.typing import NDArray

from abm.biology import Population
from abm.fast.engine import FastEngine
from abm.fast.setting import Setting
from abm.results import AgeCounts, PlaceCounts
from abm.scenario import Scenario
from abm.space import Edges, Sites
from abm.stepping import Internals, Journal, RecordedModel
from abm.storage import Snapshot


class FastInternals(Internals):
    """The fast engine, as a model needs it."""

    def __init__(self, model: RecordedModel, journal: Journal, past: Snapshot | None) -> None:
        super().__init__(model, journal, past)
        self.go_on_with(model.parameters, past)

    @property
    def spanned(self) -> bool:
        return self.engine.spanned

    @property
    def edges(self) -> Edges | None:
        return self.engine.edges

    @property
    def place_counts(self) -> PlaceCounts | None:
        return self.engine.place_counts

    def go_on_with(self, parameters: Scenario, today: Snapshot | None) -> None:
        engine = FastEngine(Setting(parameters), self.model.replicate, today)
        self.engine = engine
        self.space = engine.space
        self.programme = engine.programme
        self.programme.watch()
        self._show(parameters=parameters, counts=engine.counts, host_count=engine.hosts, vector_count=engine.vectors)

    def simulate_day(self) -> None:
        self.engine.run_to(self.model.day + 1)

    def seed(self, sites: Sites, serotype: int) -> None:
        self.engine.infect(sites, serotype)
        self.journal.note_edit("agents")

    def population(self) -> Population:
        return self.engine.population()

    def age_counts(self) -> AgeCounts:
        return self.engine.age_counts()

    def infection_log(self) -> NDArray[np.int32]:
        return self.engine.infection_log()
