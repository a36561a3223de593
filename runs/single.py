"""One scenario, run into a folder with its figures."""

import sys
from pathlib import Path

import pandas as pd

from abm import Results, Scenario
from abm.results.folder import writing_run
from abm.results.results import tables_of
from abm.simulation import plan_workers, run_tasks
from runs.progress import progress_bar
from runs.report import Report

FIGURES = ("infectious", "recovered", "final_states", "map", "seroprevalence", "reproduction")


def run_to_folder(
    scenario: Scenario, folder: Path, *, engine: str, workers: int | None, figures: bool, mean_field: bool, force: bool
) -> Results:
    """Simulate a scenario, and write its tables and figures."""
    workers = plan_workers(scenario, engine, workers, kept=scenario.replicates)
    limit = _mean_field(scenario) if mean_field else None
    with writing_run(folder, scenario, engine, force=force):
        for name in (*(f"{figure}.png" for figure in FIGURES), "mean_field.csv"):
            (folder / name).unlink(missing_ok=True)
        with progress_bar("Simulating", scenario.replicates) as advance:
            results = Results.of(scenario, engine, list(run_tasks(scenario, engine, workers, advance)))
        results._write_tables(folder)
        if limit is not None:
            Report(folder).table("mean_field", limit)
        if figures:
            _draw(results, limit, Report(folder))
    return results


def _mean_field(scenario: Scenario) -> pd.DataFrame:
    from ode_reference.limit import MeanField

    model = MeanField(scenario)
    for sentence in model.approximations:
        print(f"Note: {sentence}", file=sys.stderr)
    return model.mean()


def _draw(results: Results, limit: pd.DataFrame | None, report: Report) -> None:
    from viz import curves, maps

    scenario = results.scenario
    report.figure("infectious", curves.curve_figure(results, "hosts_infectious", limit))
    report.figure("recovered", curves.curve_figure(results, "hosts_recovered", limit))
    report.figure("final_states", curves.final_states_figure(results))
    if scenario.space.kind != "mixed":
        report.figure("map", maps.map_figure(results))
    if "seroprevalence" in tables_of(scenario):
        report.figure("seroprevalence", curves.seroprevalence_figure(results))
    if scenario.record.tree:
        report.figure("reproduction", curves.reproduction_figure(results))
