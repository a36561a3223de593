"""One scenario, run into a folder with its figures."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path

import pandas as pd

from abm import InputError, Results, Scenario
from abm.running import computing, fill, for_each, plan_workers, store_for, worker_count
from abm.stepping import record_bytes
from abm.storage import Report, claiming, is_free_for, make_writable, replacing
from runs.progress import progress_bar
from viz import figures, plotting

_MOST_RUNS_READ = 1000
_MEMORY_FOR_FIGURES = 400_000_000


def run_to_folder(
    scenario: Scenario,
    folder: Path,
    *,
    engine: str,
    workers: int | None,
    draw: bool,
    mean_field: Callable[[Scenario], pd.DataFrame] | None,
    animation: Path | None,
    force: bool,
) -> Results:
    """Simulate a scenario, or what is left of it, and write its tables and figures.

    `mean_field` gives the curves of an ODE to store and draw too. It is passed in so that other runs load no solver.

    Returns:
        The results, whose long tables hold only the replicates and the counts that the figures use.
    """
    plan = plan_workers(scenario, engine, workers, kept=0)
    limit = mean_field(scenario) if mean_field else None
    if animation and (animation.suffix.lower() != ".gif" or animation.is_dir()):
        raise InputError(f"--animation is {animation}, but must be a file whose name ends in .gif.")
    with claiming(folder, lambda: is_free_for(folder, scenario), force=force):
        if animation:
            make_writable(animation.parent)
        store = store_for(folder, scenario, engine)
        with (
            ThreadPoolExecutor(1) as meanwhile,
            computing(engine, plan) as compute,
            progress_bar("Simulating", scenario.replicates) as advance,
        ):
            if draw:
                meanwhile.submit(import_module, "matplotlib.figure")
            fill([store], compute, plan.at_once, advance, leave_series=True)
        shown = min(_MOST_RUNS_READ, max(1, _MEMORY_FOR_FIGURES // record_bytes(scenario)))
        results = store.results(shown, plotting.COUNTS_DRAWN) if draw or animation else store.results(1, {})
        if limit is not None:
            Report(folder).table("mean_field", limit)
        jobs = [store.merge_series]
        if draw:
            jobs.append(lambda check: _draw(results, limit, Report(folder)))
        for_each(jobs, lambda job, check: job(check), threads=min(2, worker_count(workers)))
        store.mark_complete()
    if animation:
        with replacing(animation, suffix=".gif") as draft:
            figures.write_animation(results, draft)
    return results


def _draw(results: Results, limit: pd.DataFrame | None, report: Report) -> None:
    for name, figure in plotting.figures_of_a_run(results, limit):
        report.figure(name, figure)
