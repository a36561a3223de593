"""What the two Mesa models share: their arguments, their clock and their data collector."""

import secrets
from functools import partial
from typing import Any

import mesa
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.errors import InputError
from abm.population import Population
from abm.record import CARRIERS, COUNTS, EVENTS, Count, outcomes
from abm.scenario import Scenario, ScenarioLike, as_scenario
from abm.scenario.domains import Whole

REPLICATES = Whole(0, 2**62)

# Mesa's batch_run before 3.4 reports the state of one step earlier than the one at which a model stops.
_STOPS_A_STEP_LATE = not hasattr(mesa.DataCollector(), "_collection_steps")


def settle_parameters(
    scenario: ScenarioLike | None, replicate: int | None, rng: Any, changes: dict[str, Any]
) -> tuple[Scenario, int]:
    """Return the scenario, with its seed decided, and the replicate that a model's arguments ask for."""
    # SolaraViz passes Mesa's own empty Scenario to any argument of that name when it resets a model.
    if scenario is None or type(scenario).__module__.startswith("mesa."):
        scenario = Scenario()
    if changes.get("seed", 0) is None:
        del changes["seed"]
    if isinstance(rng, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence):
        rng = np.random.default_rng(rng).integers(2**63 - 1)
    parameters = as_scenario(scenario).replace(changes if rng is None else changes | {"seed": rng})
    if replicate is None and "seed" not in parameters.model_fields_set:
        # 53 bits survive a column of floats, and a spreadsheet nearly; 48 survive both.
        parameters = parameters.replace({"seed": secrets.randbits(48)})
    try:
        return parameters, REPLICATES.check(replicate or 0)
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
    host_count: int
    vector_count: int

    def __init__(self, parameters: Scenario, replicate: int) -> None:
        super().__init__(rng=np.random.default_rng([parameters.seed, replicate]))
        self.parameters = parameters
        self.replicate = replicate
        self.day = 0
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
        return self._population().to_frame(self.parameters, self.day)

    def _start_collecting(self) -> None:
        """Collect day 0. A subclass calls this once it is set up."""
        self._update_row()
        self.datacollector = mesa.DataCollector({column: partial(_report, column) for column in self._row})
        self.datacollector.collect(self)

    def _update_row(self) -> None:
        today = self.counts[:, self.day]
        self._events += today[EVENTS]
        np.maximum(self._peaks, today[Count.HOSTS_INFECTIOUS], out=self._peaks)
        if today[CARRIERS].any():
            self._first_quiet_day = self.day + 1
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

    def _population(self) -> Population:
        raise NotImplementedError

    def _has_spanned(self) -> bool:
        raise NotImplementedError
