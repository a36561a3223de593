"""The curves of the epidemic that is played, and what can be laid behind them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import solara
from numpy.typing import NDArray

from abm import Results, Scenario
from abm.results import Comparison, comparison_overview, series_columns
from abm.running import Question, compare_paired, plan_workers, run_batches
from abm.scenario import geography_of, has_ecology, unrecorded
from abm.storage import csv_text, results_of
from ode_reference.limit import limit_of
from viz.app.jobs import Job, show_progress, use_job
from viz.app.pictures import Data, key_to_states
from viz.app.player import Player, Wish, baseline_of
from viz.app.shows import SHOWS, Show, second_show, shows_for, time_axis
from viz.app.widgets import Bars, Chart, Menu, Text, Tick, box, button, parts, show_doubts, show_parts
from viz.figures import ADULT_VECTORS, Course

ENSEMBLES = ("5", "20", "100", "1000")
_MOST_AGENT_DAYS = 2e9  # In the ensemble that is offered first.
_MOST_THIN_LINES = 20
_HEIGHT_OF_A_PAIR = 210  # Of each chart, where abundance stands below the curves.


class _Labels(NamedTuple):
    start: str
    icon: str
    stop: str
    size: str


_ENSEMBLE_LABELS = _Labels("Add many runs", "chart-bell-curve", "Stop the runs", "Runs")
_COMPARISON_LABELS = _Labels("Compare", "compare", "Stop comparing", "Pairs of runs")


def _use_request(scenario: Scenario) -> tuple[int, Callable[[Job, _Labels], None]]:
    """Return how many replicates of this very scenario were asked for, and a function that shows the controls."""
    chosen, set_chosen = solara.use_state({})  # By the number of sites, since what suits a village stalls a city.
    affordable = (size for size in ("100", "20") if int(size) * scenario.sites * scenario.days <= _MOST_AGENT_DAYS)
    size = chosen.get(scenario.sites) or next(affordable, "5")
    (asked_of, many), set_request = solara.use_state((None, 0))

    def set_size(size: str) -> None:
        set_chosen(chosen | {scenario.sites: size})

    def start() -> None:
        set_size(size)  # So that the next result, after a change, is as sure as this one.
        set_request((scenario, int(size)))

    def show(job: Job, labels: _Labels) -> None:
        with box("row"):
            if job.done is None:
                button(labels.start, start, labels.icon)
            else:
                button(labels.stop, lambda: set_request((None, 0)), "stop")
            Menu(labels.size, ENSEMBLES, size, set_size)
        show_progress(job)

    return (many if asked_of == scenario else 0), show


@solara.component
def CurvesCard(wish: Wish, readings: Any, ask: Callable[..., None], height: int) -> None:
    """The curves, over an ensemble and the ODE, and with ecology above the number of vectors."""
    scenario = wish.scenario
    show = SHOWS[wish.show]
    with_ode = wish.mean_field
    many, show_request = _use_request(scenario)
    ensemble = use_job(partial(_ensemble, scenario, many) if many else None, [scenario, many])
    limit = use_job((lambda _: _mean_field(scenario)) if with_ode else None, [scenario, with_ode])
    backdrop = solara.use_memo(
        lambda: _backdrop(ensemble.value, limit.value, show), [ensemble.value, limit.value, show]
    )
    names = {each.label: name for name, each in shows_for(scenario.transmission.serotypes).items()}
    with box("card curves"):
        with box("row"):
            Menu("Show", list(names), show.label, lambda label: ask(show=names[label]))
            Tick("Mean-field ODE", with_ode, lambda on: ask(mean_field=on))
        is_whole = bool(backdrop)
        if has_ecology(scenario):
            Curves(readings, "curves", scenario, show.label, backdrop, _HEIGHT_OF_A_PAIR, is_whole)
            Curves(readings, "abundance", scenario, ADULT_VECTORS, [], _HEIGHT_OF_A_PAIR, is_whole)
        else:
            Curves(readings, "curves", scenario, show.label, backdrop, height, is_whole)
        if wish.beside and scenario.interventions:
            Text(text="Dotted lines are the same run without the interventions. What they avert is further down.")
        show_progress(limit)
        if limit.value and show.needs <= set(limit.value.mean):
            meet = "meet at random in each patch" if geography_of(scenario).has_places else "meet at random"
            Text(text=f"Dashed lines are the equations for countless agents who {meet}. {limit.value.notes}")
        elif limit.value:
            Text(text="The ODE has no such curve. It follows only how many are in each state.")
        show_request(ensemble, _ENSEMBLE_LABELS)
        if ensemble.value:
            drawn = min(many, _MOST_THIN_LINES)
            Text(text=f"Faint lines are {drawn} single runs, and the wide pale line is the mean of {many:,}.")


@solara.component
def Curves(
    readings: Any, name: str, scenario: Scenario, label: str, backdrop: list[Data], height: int, is_whole: bool = False
) -> None:
    """The latest "curves", "abundance" or "second" ones. Unless it `is_whole`, the axis grows with the run."""
    latest = readings.value
    axes = time_axis(scenario, scenario.days if is_whole else latest.get("last", 1)) | {"y_label": label}
    Chart(name=name, axes=axes, curves=latest.get(name, []), backdrop=backdrop, marker=latest.get("day"), height=height)


@solara.component
def SecondCard(wish: Wish, readings: Any) -> None:
    """What the interventions avert, or else the hosts' states."""
    scenario = wish.scenario
    with box("card"):
        if scenario.interventions:
            Averted(scenario)
        if scenario.interventions and wish.beside:
            Text(text="Cases averted in this one pair of runs (below 0 is harm)", kind="title")
            Text(text="One pair is mostly chance, and can be far from the mean effect. Compare gives that.")
            Curves(readings, "second", scenario, "Cases averted so far", [], 220)
        elif not geography_of(scenario).has_map:
            label = SHOWS[second_show(scenario)].label
            Text(text=label, kind="title")
            Curves(readings, "second", scenario, "Hosts", [], 220)


@solara.component
def Downloads(player: Player, scenario: Scenario) -> None:
    """The scenario and the curves as files."""
    with box("row"):
        with solara.FileDownload(lambda: scenario.to_toml(), "scenario.toml"):
            button("Scenario (TOML)", icon="download")
        with solara.FileDownload(lambda: _curves_csv(player), "curves.csv"):
            button("Curves (CSV)", icon="download")
    Text(text="The address of this page holds the settings, so a link to it passes them on.")


@solara.component
def States(readings: Any, scenario: Scenario) -> None:
    """The latest hosts by history."""
    is_over = readings.value.get("day") == scenario.days
    may_wane = scenario.host.lasting_immunity != math.inf
    title = "Hosts by the serotypes that they carry or are immune to" if may_wane else "Hosts by the serotypes had"
    with parts():
        Text(text=f"{title} {'at the end' if is_over else 'now' if may_wane else 'so far'}", kind="title")
        Text(text=key_to_states(may_wane=may_wane))
        Bars(bars=readings.value.get("states", []))


@dataclass(frozen=True, eq=False)
class _Limit:
    mean: pd.DataFrame
    notes: str


def _mean_field(scenario: Scenario) -> _Limit:
    model = limit_of(scenario)
    return _Limit(model.mean(), " ".join(model.approximations))


def _ensemble(scenario: Scenario, replicates: int, advance: Callable[[float], None]) -> Results:
    scenario = unrecorded(scenario).replace({"replicates": replicates})
    workers = plan_workers(scenario, "numba", None, kept=replicates)
    return results_of(scenario, "numba", run_batches(scenario, "numba", workers, lambda n: advance(n / replicates)))


def _backdrop(ensemble: Results | None, limit: _Limit | None, show: Show) -> list[Data]:
    shapes = []
    if ensemble:
        runs = {count: ensemble.internals.first_runs(count, _MOST_THIN_LINES) for count in show.needs}

        def of_run(run: int, *counts: str) -> NDArray[Any]:
            return np.sum([runs[count][run] for count in counts], axis=0)

        for run in range(min(ensemble.scenario.replicates, _MOST_THIN_LINES)):
            shapes += show.curves(partial(of_run, run), width=0.6, opacity=0.3)
        shapes += show.curves(Course(ensemble.mean).means, width=5, opacity=0.35)
    if limit and show.needs <= set(limit.mean):
        shapes += show.curves(Course(limit.mean).means, dash="5 4", width=1.5)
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
    with parts():
        Text(text="What do the interventions avert on average?", kind="title")
        show_request(job, _COMPARISON_LABELS)
        if job.value:
            show_parts(comparison_overview(job.value))
            show_doubts(job.value.doubts)


def _compare(scenario: Scenario, pairs: int, advance: Callable[[float], None]) -> Comparison:
    scenario = scenario.replace({"replicates": pairs})
    return compare_paired(Question(baseline_of(scenario), {"With the interventions": scenario}), "numba", None, advance)
