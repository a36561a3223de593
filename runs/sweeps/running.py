"""Checking a sweep, running what is left of it, and finishing its folder."""

import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numpy as np

from abm import InputError
from abm.errors import did_you_mean
from abm.results import EVENTS, outcomes
from abm.running import Workers, check_engine, computing, worker_count
from abm.scenario import THIS_RUN, ScenarioLike, as_scenario, attachments_of
from abm.stepping import require_memory
from abm.storage import (
    SWEEP_MANIFEST,
    Report,
    RunStore,
    Sweep,
    claiming,
    fill,
    is_free_for,
    point_folder,
    write_manifest,
    write_scenario,
    write_tables,
)
from runs.progress import progress_bar
from runs.sweeps.cluster import on_cluster
from runs.sweeps.design import MOST_RUNS, Inputs, describe, points_of, scenario_at


def sweep(
    scenario: ScenarioLike,
    vary: Mapping[str, Any],
    *,
    out: str | Path | None = None,
    design: str = "grid",
    samples: int | None = None,
    summaries_only: bool = False,
    engine: str = "numba",
    workers: int | None = None,
    scheduler: Any = None,
    force: bool = False,
) -> Sweep:
    """Run every replicate of a scenario at many values of its keys. All points share their random numbers.

    A point that fails gives a warning, and its error is in `points`.

    Args:
        scenario: A `Scenario`, a preset's name or a path.
        vary: For each dotted key, its values; or for "lhs" and "sobol", its two bounds.
        out: The folder. The same call resumes there. By default it is a temporary one that goes with the result.
        design: "grid", "lhs" (Latin hypercube) or "sobol".
        samples: For "lhs" the points, and for "sobol" a power of 2 that is taken (keys + 2) times. By default 128.
        summaries_only: Keep no daily series of single replicates.
        engine: "numba" or "mesa".
        workers: How many cores to use here. The default is all.
        scheduler: A `distributed.Client`, or the address of a Dask scheduler, to run on instead.
        force: Start afresh in `out`, even if it holds something else.
    """
    plan = Plan(scenario, vary, design, samples, summaries_only, engine, workers, scheduler)
    temporary = tempfile.TemporaryDirectory(prefix="dengue-abm-") if out is None else None
    result = plan.run(Path(temporary.name if temporary else str(out)).expanduser(), force=force)
    result._owner = temporary
    for failure in plan.failures_in_words():
        warnings.warn(failure, RuntimeWarning, stacklevel=2)
    return result


class Plan:
    """A sweep whose every point has been checked."""

    def __init__(
        self,
        scenario: ScenarioLike,
        vary: Mapping[str, Any],
        design: str,
        samples: int | None,
        summaries_only: bool,
        engine: str,
        workers: int | None,
        scheduler: Any,
    ) -> None:
        check_engine(engine)
        self.scenario, self.engine, self.scheduler = as_scenario(scenario), engine, scheduler
        self.scenario.this_run.require_unaltered()
        self.scenario = self.scenario.replace({THIS_RUN: None})
        self.points = points_of(self.scenario, vary, design, samples)
        self.workers, self.runs, serotypes = worker_count(workers), 0, 1
        self.failures: dict[int, str] = {}
        inputs = Inputs(self.points)
        for point in self.points:
            varied = scenario_at(self.scenario, point)
            inputs.add(varied, self.scenario)
            self.runs, serotypes = self.runs + varied.replicates, max(serotypes, varied.transmission.serotypes)
            if scheduler is None:
                try:
                    self.workers = min(self.workers, require_memory(varied, engine))
                except InputError as error:
                    raise InputError(f"At {describe(point)}: {error}") from None
        if self.runs > MOST_RUNS:
            raise InputError(f"This sweep has {self.runs:,} runs, and the limit is {MOST_RUNS:,}.")
        self.outcomes = list(outcomes(1, 1, np.zeros((len(EVENTS), serotypes)), np.zeros(serotypes), 0, False))
        self.request: dict[str, Any] = {
            "keys": list(vary),
            "design": design,
            "points": str(inputs),
            "summaries_only": summaries_only,
        }

    def is_free(self, folder: Path) -> bool:
        """Say whether a folder is empty or holds this same sweep."""
        return is_free_for(folder, self.scenario, SWEEP_MANIFEST, self.request)

    def check_outcome(self, outcome: str) -> None:
        """Refuse an outcome that the sweep will not have."""
        if outcome not in self.outcomes:
            hint = did_you_mean(outcome, self.outcomes)
            raise InputError(f"There is no outcome {outcome}.{hint} They are: {', '.join(self.outcomes)}.")

    def run(self, folder: Path, *, force: bool, outcome: str | None = None) -> Sweep:
        """Do what is left, write the tables, and with an `outcome` draw it."""
        manifest = {"engine": self.engine, "request": self.request}
        with ExitStack() as stack:
            if self.scheduler is None:
                compute, threads = stack.enter_context(computing(self.engine, Workers(self.workers))), self.workers
            else:
                compute, threads = stack.enter_context(on_cluster(self.scheduler))
            stack.enter_context(claiming(folder, lambda: self.is_free(folder), force=force))
            write_manifest(folder / SWEEP_MANIFEST, manifest, complete=False)
            write_scenario(folder, self.scenario)
            with progress_bar("Sweeping", self.runs) as advance:
                fill(self._stores(folder), compute, threads, advance, self._close)
            write_tables(folder, self.points, self.failures, self.outcomes, self.request["design"])
            result = Sweep(folder)
            if outcome and len(self.failures) < len(self.points):
                from viz.figures import sweep_figure

                ranking = None if result.design == "grid" else result.sensitivity
                Report(folder).figure("sweep", sweep_figure(result.summary, result.keys, outcome, ranking))
            write_manifest(folder / SWEEP_MANIFEST, manifest, complete=True)
        return result

    def failures_in_words(self) -> list[str]:
        """Return a sentence for each point that failed."""
        return [f"Point {i} ({describe(self.points[i])}) failed. {self.failures[i]}" for i in sorted(self.failures)]

    def _stores(self, folder: Path) -> Iterator[RunStore]:
        for index, point in enumerate(self.points):
            scenario = scenario_at(self.scenario, point)
            for file in attachments_of(self.scenario):
                with suppress(OSError):  # A link saves the room of a copy for each point, where the disk has links.
                    (link := point_folder(folder, index) / file.stored_name).parent.mkdir(parents=True, exist_ok=True)
                    link.hardlink_to(folder / file.stored_name)
            yield RunStore(
                point_folder(folder, index), scenario, self.engine, long_tables=not self.request["summaries_only"]
            )

    def _close(self, store: RunStore) -> None:
        if store.failure:
            self.failures[int(store.folder.name)] = store.failure
        else:
            store.mark_complete()
