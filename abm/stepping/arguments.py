"""What the arguments of a Mesa model come to, whether a user, `batch_run` or `SolaraViz` has passed them."""

import inspect
import secrets
from typing import Any, NamedTuple

import numpy as np

from abm.errors import report
from abm.scenario import REPLICATES, THIS_RUN, Scenario, ScenarioLike, as_scenario, checked, in_the_town_of
from abm.storage import Checkpoint, Snapshot

_MESAS_MAX_STEPS = 1000


class Start(NamedTuple):
    """The scenario with its seed decided, the replicate, and the state to go on from, if any."""

    parameters: Scenario
    replicate: int
    past: Snapshot | None


def settle_arguments(
    scenario: ScenarioLike | Checkpoint | None, replicate: int | None, rng: Any, changes: dict[str, Any]
) -> Start:
    """Return what a model starts from."""
    # SolaraViz passes Mesa's own empty Scenario to any argument of that name when it resets a model.
    if scenario is None or type(scenario).__module__.startswith("mesa."):
        scenario = Scenario()
    past = None
    if isinstance(scenario, Checkpoint):
        past = scenario.internals
        scenario = past.scenario
        if replicate is None:
            replicate = past.replicate
    parameters = as_scenario(scenario).replace(_with_seed(changes, rng))
    this_run = parameters.this_run
    if this_run.table():
        this_run.require_unaltered()
        parameters = parameters.replace({THIS_RUN: None})
        if replicate is None:
            replicate = this_run.replicate
    if replicate is None and "seed" not in parameters.model_fields_set:
        # Few enough bits to survive a column of floats and a spreadsheet.
        parameters = parameters.replace({"seed": secrets.randbits(48)})
    if past:
        parameters = in_the_town_of(past.scenario, parameters)
    _report_a_cut_batch(parameters.days - (past.day if past else 0))
    return Start(parameters, checked("replicate", replicate or 0, REPLICATES), past)


def _with_seed(changes: dict[str, Any], rng: Any) -> dict[str, Any]:
    """Return the changes with the seed that `rng` gives. To Mesa, a seed of None is no seed."""
    changes = {name: value for name, value in changes.items() if name != "seed" or value is not None}
    if isinstance(rng, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence):
        changes["seed"] = np.random.default_rng(rng).integers(2**63 - 1)
    elif rng is not None:
        changes["seed"] = rng
    return changes


def _report_a_cut_batch(days: int) -> None:
    """Say so if `batch_run` is making the model, and its default will end it early. Only its frame tells that."""
    if days <= _MESAS_MAX_STEPS:
        return
    frame = inspect.currentframe()
    while frame:
        if frame.f_globals.get("__name__") == "mesa.batchrunner":
            if frame.f_locals.get("max_steps") == _MESAS_MAX_STEPS:
                report("mesa.batch_run", [f"It stops after 1,000 of the {days:,} days. Give it max_steps={days}."])
            return
        frame = frame.f_back
