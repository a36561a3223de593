"""The fast engine as a Mesa model."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.checkpoint import Checkpoint
from abm.fast.engine import FastEngine, Setting
from abm.memory import require_memory
from abm.mesa_model import RecordedModel, settle_parameters
from abm.population import Population
from abm.scenario import ScenarioLike


class FastDengueModel(RecordedModel):
    """One replicate on the numba engine: the same data as `DengueModel`, without agent objects or a graph.

    Args:
        scenario: A `Scenario`, a preset's name, a path, or a `Checkpoint` to go on from.
            The default is the thesis's model.
        replicate: Which replicate of `simulate` to reproduce. Given no seed, `rng` or replicate at all,
            the model draws a fresh seed, and records it in `parameters.seed`.
        rng: Replaces the scenario's seed.
        **changes: Dotted keys to change, as in `**{"space.size": 51}`.
    """

    _engine_name = "numba"

    def __init__(
        self,
        scenario: ScenarioLike | Checkpoint | None = None,
        *,
        replicate: int | None = None,
        rng: Any = None,
        **changes: Any,
    ) -> None:
        parameters, replicate, checkpoint = settle_parameters(scenario, replicate, rng, changes)
        super().__init__(parameters, replicate, checkpoint)
        require_memory(self.parameters, "numba")
        self._engine = FastEngine(Setting(self.parameters), self.replicate, checkpoint)
        self.counts, self._programme = self._engine.counts, self._engine.programme
        self.host_count, self.vector_count = self._engine.hosts, self._engine.vectors
        self._start_collecting()

    def _simulate_day(self) -> None:
        self._engine.run_to(self.day + 1)

    def _infect(self, sites: NDArray[np.int64], serotype: int) -> None:
        self._engine.infect(sites, serotype)

    def _population(self) -> Population:
        return self._engine.population()

    def _infection_log(self) -> NDArray[np.int32]:
        return self._engine.infection_log()

    def _has_spanned(self) -> bool:
        return self._engine.spanned
