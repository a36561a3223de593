"""The fast engine as a Mesa model."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.biology import Population
from abm.errors import InputError
from abm.fast.engine import FastEngine, Setting
from abm.scenario import Scenario, ScenarioLike
from abm.space import Edges
from abm.stepping import RecordedModel, report_patched_agents, settle_parameters
from abm.storage import Checkpoint
from abm.user_objects import is_ours

_MESA_ONLY = (
    "graph",
    "grid",
    "hosts",
    "vectors",
    "to_host",
    "to_vector",
    "ade_susceptibility",
    "ade_infectiousness",
    "season",
)
_MESA_ONLY_ADVICE = (
    "The fast engine has only its parameters and agent_states(). For agents and a graph that can be edited, go on "
    "with abm.DengueModel(model.checkpoint())."
)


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
    _engine: FastEngine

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
        if checkpoint and (reason := checkpoint._extras.mesa_only):
            raise InputError(f"Only abm.DengueModel can go on from this checkpoint, since it has {reason}.")
        report_patched_agents()
        self._go_on_with(parameters, checkpoint)
        self._start_collecting()

    def __getattr__(self, name: str) -> Any:
        advice = f" {_MESA_ONLY_ADVICE}" if name in _MESA_ONLY else ""
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}.{advice}")

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _MESA_ONLY and is_ours(type(self)):
            raise InputError(f"Setting model.{name} would change nothing. {_MESA_ONLY_ADVICE}")
        super().__setattr__(name, value)

    def __getstate__(self) -> tuple[dict[str, Any], Checkpoint]:
        # The engine's arrays are views of one another, which a copy would part.
        self._require_between_steps("Copying")
        self._programme.report_edits(thoroughly=True)
        today = self._snapshot()
        return {name: value for name, value in vars(self).items() if name not in ("_engine", "_programme")}, today

    def __setstate__(self, state: tuple[dict[str, Any], Checkpoint]) -> None:
        attributes, today = state
        self._set(**attributes)
        self._go_on_with(self.parameters, today)

    def _go_on_with(self, parameters: Scenario, today: Checkpoint | None) -> None:
        self._engine = engine = FastEngine(Setting(parameters), self.replicate, today)
        self._programme = engine.programme
        self._programme.watch()
        self._set(parameters=parameters, counts=engine.counts, host_count=engine.hosts, vector_count=engine.vectors)

    def _simulate_day(self) -> None:
        self._engine.run_to(self.day + 1)

    def _infect(self, sites: NDArray[np.int64], serotype: int) -> None:
        self._engine.infect(sites, serotype)
        self._note_edit("agents")

    def _rewired_edges(self) -> Edges | None:
        return self._engine.edges

    def _population(self) -> Population:
        return self._engine.population()

    def _infection_log(self) -> NDArray[np.int32]:
        return self._engine.infection_log()

    def _has_spanned(self) -> bool:
        return self._engine.spanned
