"""What the two Mesa models share: their arguments, their clock and their data collector."""

import secrets
from collections.abc import Callable
from functools import partial
from typing import Any

import mesa
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.checkpoint import Checkpoint
from abm.errors import InputError
from abm.interventions.programme import Programme
from abm.population import Population
from abm.randomness import replicate_key
from abm.record import CARRIERS, COUNTS, EVENTS, Count, finish, outcomes
from abm.results import Results
from abm.results.batch import Batch
from abm.scenario import Scenario, ScenarioLike, as_scenario
from abm.scenario.domains import Whole
from abm.space import labelled

REPLICATES = Whole(0, 2**62)

# Mesa's batch_run before 3.4 reports the state of one step earlier than the one at which a model stops.
_STOPS_A_STEP_LATE = not hasattr(mesa.DataCollector(), "_collection_steps")


def settle_parameters(
    scenario: ScenarioLike | Checkpoint | None, replicate: int | None, rng: Any, changes: dict[str, Any]
) -> tuple[Scenario, int, Checkpoint | None]:
    """Return the scenario with its seed decided, the replicate, and the checkpoint that a model's arguments give."""
    # SolaraViz passes Mesa's own empty Scenario to any argument of that name when it resets a model.
    if scenario is None or type(scenario).__module__.startswith("mesa."):
        scenario = Scenario()
    if changes.get("seed", 0) is None:
        del changes["seed"]
    if isinstance(rng, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence):
        rng = np.random.default_rng(rng).integers(2**63 - 1)
    changes = changes if rng is None else changes | {"seed": rng}
    checkpoint = scenario if isinstance(scenario, Checkpoint) else None
    if isinstance(scenario, Checkpoint):
        parameters, replicate = scenario._branch(changes), scenario.replicate if replicate is None else replicate
    else:
        parameters = as_scenario(scenario).replace(changes)
    if replicate is None and "seed" not in parameters.model_fields_set:
        # Few enough bits to survive a column of floats and a spreadsheet.
        parameters = parameters.replace({"seed": secrets.randbits(48)})
    try:
        return parameters, REPLICATES.check(replicate or 0), checkpoint
    except ValueError as error:
        raise InputError(f"replicate {error}.") from None


def _report(column: str, model: "RecordedModel") -> Any:
    return model._row[column]


class RecordedModel(mesa.Model):
    """A Mesa model of one replicate, whose step is one day.

    Attributes:
        parameters: The `Scenario`. Mesa keeps the name `scenario` for itself.
        replicate: Which replicate of the scenario this is.
        day: Days simulated so far.
        datacollector: A row for each day, with every count by serotype and the outcomes so far.
    """

    counts: NDArray[np.int32]
    _engine_name: str
    _programme: Programme
    host_count: int
    vector_count: int

    def __init__(self, parameters: Scenario, replicate: int, checkpoint: Checkpoint | None) -> None:
        super().__init__(rng=np.random.default_rng([parameters.seed, replicate]))
        self.parameters = parameters
        self.replicate = replicate
        self.day = checkpoint.day if checkpoint else 0
        self._space_key = checkpoint._space_key if checkpoint else replicate_key(parameters.seed, replicate)
        self._events = np.zeros((len(EVENTS), parameters.transmission.serotypes), np.int64)
        self._peaks = np.zeros_like(self._events[0])
        self._first_quiet_day = 0
        self._row: dict[str, Any] = {}

    def step(self) -> None:
        """Simulate one day. Once the scenario's days are over, nothing changes any more."""
        if self.day == self.parameters.days:
            self.running = False
            return
        self._simulate_day()
        self.day += 1
        self._update_row()
        self.datacollector.collect(self)
        if self.day == self.parameters.days and not _STOPS_A_STEP_LATE:
            self.running = False

    def agent_states(self) -> pd.DataFrame:
        """Return today's state of every agent, a row for each site."""
        return labelled(self._population().to_frame(self.parameters, self.day), self.parameters)

    def checkpoint(self) -> Checkpoint:
        """Return today's state, from which a model of either engine can go on or branch."""
        counts, log = self.counts[:, : self.day + 1].copy(), self._infection_log()
        effects = self._programme.effects.saved() if self.parameters.interventions else {}
        return Checkpoint(
            self.parameters,
            self.replicate,
            self._space_key,
            self._population(),
            counts,
            self._has_spanned(),
            log,
            effects,
        )

    def results(self) -> Results:
        """Run on to the last day, and return the tables of this one replicate from day 0.

        Raises:
            InputError: If a day in `record.states` has already passed.
        """
        if any(day < self.day for day in self.parameters.record.states):
            raise InputError(f"record.states has a day before day {self.day}, which the model has passed.")
        batch = Batch.of(range(self.replicate, self.replicate + 1), [finish(ModelReplicate(self), lambda days: None)])
        return Results._of(self.parameters.replace({"replicates": 1}), self._engine_name, [batch])

    def _start_collecting(self) -> None:
        """Collect the first day. A subclass calls this once it is set up."""
        for day in range(self.day):
            self._add_up(day)
        self._update_row()
        self.datacollector = mesa.DataCollector({column: partial(_report, column) for column in self._row})
        self.datacollector.collect(self)

    def _add_up(self, day: int) -> None:
        today = self.counts[:, day]
        self._events += today[EVENTS]
        np.maximum(self._peaks, today[Count.HOSTS_INFECTIOUS], out=self._peaks)
        if today[CARRIERS].any():
            self._first_quiet_day = day + 1

    def _update_row(self) -> None:
        self._add_up(self.day)
        today = self.counts[:, self.day]
        extinction_day = self._first_quiet_day if self._first_quiet_day <= self.day else np.nan
        so_far = outcomes(
            self.host_count, self.vector_count, self._events, self._peaks, extinction_day, self._has_spanned()
        )
        self._row = {
            "seed": self.parameters.seed,
            "replicate": self.replicate,
            "day": self.day,
            **{
                f"{name}_{serotype}": value
                for name, values in zip(COUNTS, today.tolist(), strict=True)
                for serotype, value in enumerate(values, start=1)
            },
            **{name: np.asarray(value).item() for name, value in so_far.items()},
        }

    def _simulate_day(self) -> None:
        raise NotImplementedError

    def _infect(self, sites: NDArray[np.int64], serotype: int) -> None:
        raise NotImplementedError

    def _population(self) -> Population:
        raise NotImplementedError

    def _has_spanned(self) -> bool:
        raise NotImplementedError

    def _infection_log(self) -> NDArray[np.int32]:
        raise NotImplementedError


class ModelReplicate:
    """The `Replicate` protocol for a Mesa model."""

    def __init__(self, model: RecordedModel) -> None:
        self.model = model
        self.scenario = model.parameters
        self.counts, self.programme = model.counts, model._programme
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
        return np.bincount(agents.had[agents.is_living_host], minlength=2**self.scenario.transmission.serotypes)
