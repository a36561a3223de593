"""Checking a sweep, running what is left of it, and finishing its folder."""

import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

import viz
from abm import InputError
from abm.errors import did_you_mean
from abm.results import outcome_names
from abm.running import Compute, Workers, check_engine, computing, fill, store_for, worker_count
from abm.scenario import THIS_RUN, ScenarioLike, as_scenario
from abm.stepping import require_memory
from abm.storage import Report, RunStore, Sweep, SweepStore
from runs.progress import progress_bar
from runs.sweeps.cluster import on_cluster
from runs.sweeps.design import MOST_RUNS, Inputs, as_flags, axes_of, blaming, cells_of, describe, points_of, scenario_at
from runs.sweeps.statistics import sensitivity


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
    if out is None:
        temporary = tempfile.TemporaryDirectory(prefix="dengue-abm-")
        plan.run(Path(temporary.name), force=force)
        result = Sweep(Path(temporary.name), owner=temporary)
    else:
        result = plan.run(Path(str(out)).expanduser(), force=force)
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
        given = as_scenario(scenario)
        given.this_run.require_unaltered()
        self.scenario = given.replace({THIS_RUN: None})
        self.engine = engine
        self.scheduler = scheduler
        vary = axes_of(vary)
        self.points = points_of(self.scenario, vary, design, samples)
        self._flags = as_flags(vary, design, samples)
        self.workers = worker_count(workers)
        self.failures: dict[int, str] = {}
        self._point_of_folder: dict[Path, int] = {}
        self.runs = 0
        serotypes = 1
        inputs = Inputs(self.points)
        for point in self.points:
            varied = scenario_at(self.scenario, point)
            inputs.add(varied, self.scenario)
            self.runs += varied.replicates
            serotypes = max(serotypes, varied.transmission.serotypes)
            if scheduler is None:
                with blaming(point):
                    self.workers = min(self.workers, require_memory(varied, engine))
        if self.runs > MOST_RUNS:
            raise InputError(f"This sweep has {self.runs:,} runs, and the limit is {MOST_RUNS:,}.")
        self.outcomes = outcome_names(serotypes)
        self.request: dict[str, Any] = {
            "keys": list(vary),
            "design": design,
            "points": str(inputs),
            "summaries_only": summaries_only,
        }

    def is_free(self, folder: Path) -> bool:
        """Say whether a folder is empty or holds this same sweep."""
        return self._store(folder).is_free()

    def check_outcome(self, outcome: str) -> None:
        """Refuse an outcome that the sweep will not have."""
        if outcome not in self.outcomes:
            hint = did_you_mean(outcome, self.outcomes)
            raise InputError(f"There is no outcome {outcome}.{hint} They are: {', '.join(self.outcomes)}.")

    def run(self, folder: Path, *, force: bool, outcome: str | None = None) -> Sweep:
        """Do what is left, write the tables, and with an `outcome` draw it."""
        store = self._store(folder)
        with self._computing() as (compute, threads), store.writing(force=force):
            with progress_bar("Sweeping", self.runs) as advance:
                fill(self._stores_of_points(store), compute, threads, advance, self._close)
            cells = cells_of(self.points)
            store.write_tables(cells, self.failures, self.outcomes)
            result = Sweep(folder)
            if result.design != "grid":
                store.write_sensitivity(sensitivity(result.design, pd.DataFrame(cells), result.summary))
            if outcome and len(self.failures) < len(self.points):
                Report(folder).figure("sweep", viz.plot(result, outcome))
        return result

    def failures_in_words(self) -> list[str]:
        """Return a sentence for each point that failed."""
        return [f"Point {i} ({describe(self.points[i])}) failed. {self.failures[i]}" for i in sorted(self.failures)]

    @contextmanager
    def _computing(self) -> Iterator[tuple[Compute, int]]:
        """Yield the way to run a task, and how many to run at once."""
        if self.scheduler is None:
            with computing(self.engine, Workers(self.workers)) as compute:
                yield compute, self.workers
        else:
            with on_cluster(self.scheduler) as on_workers:
                yield on_workers

    def _store(self, folder: Path) -> SweepStore:
        return SweepStore(folder, self.scenario, self.engine, self.request, self._flags)

    def _stores_of_points(self, store: SweepStore) -> Iterator[RunStore]:
        long_tables = not self.request["summaries_only"]
        for index, point in enumerate(self.points):
            scenario = scenario_at(self.scenario, point)
            folder = store.prepare_point(index)
            self._point_of_folder[folder] = index
            yield store_for(folder, scenario, self.engine, long_tables=long_tables)

    def _close(self, store: RunStore) -> None:
        if store.failure:
            self.failures[self._point_of_folder[store.folder]] = store.failure
        else:
            store.mark_complete()
