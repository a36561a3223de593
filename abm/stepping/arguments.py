"""What the arguments of a Mesa model come to, whether a user, `batch_run` or `SolaraViz` has passed them."""

import inspect
import secrets
from typing import Any

import numpy as np

from abm.errors import InputError, report
from abm.scenario import REPLICATES, THIS_RUN, Scenario, ScenarioLike, as_scenario
from abm.storage import Checkpoint

_MESAS_MAX_STEPS = 1000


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
        parameters, replicate = (
            scenario.scenario.replace(changes),
            scenario.replicate if replicate is None else replicate,
        )
    else:
        parameters = as_scenario(scenario).replace(changes)
    if (this_run := parameters.this_run).table():
        this_run.require_unaltered()
        parameters, replicate = (
            parameters.replace({THIS_RUN: None}),
            this_run.replicate if replicate is None else replicate,
        )
    if replicate is None and "seed" not in parameters.model_fields_set:
        # Few enough bits to survive a column of floats and a spreadsheet.
        parameters = parameters.replace({"seed": secrets.randbits(48)})
    _report_a_cut_batch(parameters.days - (checkpoint.day if checkpoint else 0))
    try:
        return parameters, REPLICATES.check(replicate or 0), checkpoint
    except ValueError as error:
        raise InputError(f"replicate {error}.") from None


def _report_a_cut_batch(days: int) -> None:
    """Say so if `batch_run` is making the model, and its default will end it early. Only its frame tells that."""
    frame = inspect.currentframe() if days > _MESAS_MAX_STEPS else None
    while frame:
        if frame.f_globals.get("__name__") == "mesa.batchrunner":
            if frame.f_locals.get("max_steps") == _MESAS_MAX_STEPS:
                report("mesa.batch_run", [f"It stops after 1,000 of the {days:,} days. Give it max_steps={days}."])
            return
        frame = frame.f_back
