"""The curves of the epidemic that is played, and what can be laid behind them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import solara

from abm import Results, Scenario
from abm.display import label_of
from abm.results import COUNTS, Comparison, comparison_overview, series_columns
from abm.running import compare_paired, plan_workers, run_batches
from abm.scenario import unrecorded
from abm.storage import csv_text, results_of
from ode_reference.limit import MeanField
from viz.app import pictures
from viz.app.jobs import Job, show_progress, use_job
from viz.app.pictures import Data
from viz.app.player import Player, baseline_of
from viz.app.widgets import Bars, Chart, Menu, Table, Text, box, button
from viz.figures import MOST_RUNS_DRAWN, Course, serotype_colour

COUNT_OF = {label_of(count): count for count in COUNTS}
ENSEMBLES = ("20", "100", "1000")


class _Labels(NamedTuple):
    start: str
    icon: str
    stop: str
    size: str


_ENSEMBLE_LABELS = _Labels("Run ensemble", "chart-bell-curve", "Stop ensemble", "Replicates")
_COMPARISON_LABELS = _Labels("Compare", "compare", "Stop comparing", "Pairs of runs")


def _use_request(scenario: Scenario) -> tuple[int, Callable[[Job, _Labels], None]]:
    """Return how many replicates of this very scenario were asked for, and a function that shows the controls."""
    size, set_size = solara.use_state("100")
    (asked_of, many), set_request = solara.use_state((None, 0))

    def show(job: Job, labels: _Labels) -> None:
        with box("row"):
            if job.done is None:
                button(labels.start, lambda: set_request((scenario, int(size))), labels.icon)
            else:
                button(labels.stop, lambda: set_request((None, 0)), "stop")
            Menu(labels.size, ENSEMBLES, size, set_size)
        show_progress(job)

    return (many if asked_of == scenario else 0), show


@solara.component
def Readings(player: Player, scenario: Scenario, count: str, readings: Any, ask: Callable[..., None]) -> None:
    """The curves over the ensemble and the ODE, the final states, and the downloads."""
    with_ode, set_with_ode = solara.use_state(False)
    many, show_request = _use_request(scenario)
    ensemble = use_job(partial(_ensemble, scenario, many) if many else None, [scenario, many])
    limit = use_job((lambda _: _mean_field(scenario)) if with_ode else None, [scenario, with_ode])
    backdrop = solara.use_memo(
        lambda: _backdrop(ensemble.value, limit.value, count), [ensemble.value, limit.value, count]
    )
    with box("column"):
        with box("card"):
            with box("row"):
                Menu("Show", list(COUNT_OF), label_of(count), lambda name: ask(count=COUNT_OF[name]))
                solara.Checkbox(label="Mean-field ODE", value=with_ode, on_value=set_with_ode)
            Curves(readings, {"x": [0, scenario.days], "x_label": "Day", "y_label": label_of(count)}, backdrop)
            show_progress(limit)
            if limit.value and limit.value.notes:
                Text(text=limit.value.notes)
            show_request(ensemble, _ENSEMBLE_LABELS)
            if ensemble.value:
                Text(text=f"Thin lines are means of {many} replicates, and bands hold the middle 90%.")
        with box("card"):
            States(readings, scenario.days)
        with box("row"):
            with solara.FileDownload(lambda: scenario.to_toml(), "scenario.toml"):
                button("Scenario (TOML)", icon="download")
            with solara.FileDownload(lambda: _curves_csv(player), "curves.csv"):
                button("Curves (CSV)", icon="download")


@solara.component
def Curves(readings: Any, axes: Data, backdrop: list[Data]) -> None:
    """The latest curves."""
    Chart(
        name="curves",
        axes=axes,
        curves=readings.value.get("curves", []),
        backdrop=backdrop,
        marker=readings.value.get("day"),
        height=320,
    )


@solara.component
def States(readings: Any, days: int) -> None:
    """The latest hosts by history."""
    is_over = readings.value.get("day") == days
    Text(text=f"{'Final states' if is_over else 'States so far'} (R: has had the serotype)", kind="title")
    Bars(bars=readings.value.get("states", []))


@dataclass(frozen=True, eq=False)
class _Limit:
    mean: pd.DataFrame
    notes: str


def _mean_field(scenario: Scenario) -> _Limit:
    model = MeanField(scenario)
    return _Limit(model.mean(), " ".join(model.approximations))


def _ensemble(scenario: Scenario, replicates: int, advance: Callable[[float], None]) -> Results:
    scenario = unrecorded(scenario).replace({"replicates": replicates})
    workers = plan_workers(scenario, "numba", None, kept=replicates)
    return results_of(scenario, "numba", run_batches(scenario, "numba", workers, lambda n: advance(n / replicates)))


def _backdrop(ensemble: Results | None, limit: _Limit | None, count: str) -> list[Data]:
    shapes = []
    if ensemble:
        for run in Course.of_results(ensemble).runs(count, most=MOST_RUNS_DRAWN):
            shapes += [
                pictures.line("", serotype_colour(serotype), range(len(values)), values, width=0.6, opacity=0.3)
                for serotype, values in enumerate(run.T, start=1)
            ]
        shapes += pictures.serotype_lines(ensemble.mean, count, named=False, width=0.8)
    if limit and count in limit.mean:
        shapes += pictures.serotype_lines(limit.mean, count, named=False, dash="5 4", width=1.5)
    return shapes


def _curves_csv(player: Player) -> str:
    if player.timeline is None:
        return ""
    model = player.timeline.latest
    counts = model.counts[None, :, : model.day + 1]
    return csv_text(pd.DataFrame(series_columns(np.array([model.replicate]), counts)))


@solara.component
def Averted(scenario: Scenario) -> None:
    """What the interventions avert, over pairs of replicates."""
    many, show_request = _use_request(scenario)
    job = use_job(partial(_compare, scenario, many) if many else None, [scenario, many])
    show_request(job, _COMPARISON_LABELS)
    if job.value:
        for table in comparison_overview(job.value)[1:]:
            Table(header=table.header, rows=table.rows)  # type: ignore


def _compare(scenario: Scenario, pairs: int, advance: Callable[[float], None]) -> Comparison:
    scenario = scenario.replace({"replicates": pairs})
    return compare_paired(baseline_of(scenario), {"": scenario}, "numba", None, advance)
