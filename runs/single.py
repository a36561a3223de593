"""One scenario, run into a folder with its figures."""

from pathlib import Path

from abm import Results, Scenario
from abm.results.folder import writing_run
from abm.simulation import plan_workers, run_tasks
from runs.progress import progress_bar

FIGURES = ("infectious", "recovered", "final_states", "map")


def run_to_folder(
    scenario: Scenario, folder: Path, *, engine: str, workers: int | None, figures: bool, force: bool
) -> Results:
    """Simulate a scenario, and write its tables and figures."""
    workers = plan_workers(scenario, engine, workers, kept=scenario.replicates)
    with writing_run(folder, scenario, engine, force=force):
        for name in FIGURES:
            (folder / f"{name}.png").unlink(missing_ok=True)
        with progress_bar("Simulating", scenario.replicates) as advance:
            results = Results.of(scenario, engine, list(run_tasks(scenario, engine, workers, advance)))
        results._write_tables(folder)
        if figures:
            _draw(results, folder)
    return results


def _draw(results: Results, folder: Path) -> None:
    from viz.curves import curve_figure, final_states_figure
    from viz.maps import map_figure
    from viz.style import save_figures

    drawn = [
        curve_figure(results, "hosts_infectious"),
        curve_figure(results, "hosts_recovered"),
        final_states_figure(results),
        map_figure(results),
    ]
    save_figures(dict(zip(FIGURES, drawn, strict=True)), folder)
