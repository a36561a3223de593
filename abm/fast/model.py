"""The fast engine as a Mesa model."""

from typing import Any

from abm.errors import InputError
from abm.fast.internals import FastInternals
from abm.scenario import ScenarioLike
from abm.stepping import RecordedModel, report_patched_agents, settle_arguments
from abm.storage import Checkpoint, Snapshot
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

    def __init__(
        self,
        scenario: ScenarioLike | Checkpoint | None = None,
        *,
        replicate: int | None = None,
        rng: Any = None,
        **changes: Any,
    ) -> None:
        parameters, replicate, past = settle_arguments(scenario, replicate, rng, changes)
        super().__init__(parameters, replicate, past)
        if past and past.mesa_only:
            raise InputError(f"Only abm.DengueModel can go on from this checkpoint, since it has {past.mesa_only}.")
        report_patched_agents()
        self._start_engine(past)
        self._start_collecting()

    def __getattr__(self, name: str) -> Any:
        advice = f" {_MESA_ONLY_ADVICE}" if name in _MESA_ONLY else ""
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}.{advice}")

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _MESA_ONLY and is_ours(type(self)):
            raise InputError(f"Setting model.{name} would change nothing. {_MESA_ONLY_ADVICE}")
        super().__setattr__(name, value)

    def __getstate__(self) -> tuple[dict[str, Any], Snapshot]:
        # The engine's arrays are views of one another, which a copy would part.
        self._require_between_steps("Copying")
        self.internals.programme.report_edits(thoroughly=True)
        today = self._snapshot()
        return {name: value for name, value in vars(self).items() if name != "internals"}, today

    def __setstate__(self, state: tuple[dict[str, Any], Snapshot]) -> None:
        attributes, today = state
        self._set(**attributes)
        self._start_engine(today)

    def _start_engine(self, past: Snapshot | None) -> None:
        self._set(internals=FastInternals(self, self._journal, past))
