"""The view that opens stored results, and compares runs and the points of sweeps."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
import solara
from matplotlib import colormaps
from matplotlib.colors import to_hex

from abm import InputError
from abm.display import counted, rounded
from abm.results import COUNTS, ranking_overview, summarise_outcomes, sweep_overview, with_unset_named
from viz.app import pictures
from viz.app.jobs import show_progress, use_job
from viz.app.library import Library
from viz.app.pictures import Data
from viz.app.reports import Report, report_in, town_in
from viz.app.shows import FIRST_SHOW, SHOWS, Show, days_axis
from viz.app.widgets import Bars, Chart, Menu, Picture, Table, Text, Ticks, box, button, folded, show_doubts, show_parts
from viz.figures import INK, Course, key_label, outcome_label

_MOST_COMPARED = 8


@dataclass(eq=False)
class _Opened:
    """The runs on offer, the tables of those chosen, those of the sweeps, the reports, and what must be said of any."""

    offered: list[str] = field(default_factory=list)
    runs: dict[str, dict[str, pd.DataFrame]] = field(default_factory=dict)
    sweeps: dict[str, pd.DataFrame] = field(default_factory=dict)
    rankings: dict[str, pd.DataFrame] = field(default_factory=dict)
    reports: dict[str, Report] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@solara.component
def ResultsView(folder: Path) -> None:
    """The folders and points to pick, beside their outcomes and curves."""
    look, set_look = solara.use_state(0)
    ticks, set_ticks = solara.use_state({})  # By name, where the user has overruled the first choice.
    search = use_job(lambda _: Library(folder), [folder, look])
    library = search.value
    last = solara.use_ref(_Opened())
    names = list(library.found) if library else []
    folders = [name for name in names if ticks.get(name, name == names[0])]
    job = use_job((lambda advance: _open(library, folders, ticks, advance)) if library else None, [library, ticks])
    opened = last.current = job.value or last.current
    points = [name for name in opened.offered if name not in names]
    with box("view"):
        with box("card side"):
            Text(text=f"Folder: {folder.name}", kind="title")
            Ticks(
                names=names, ticked=folders, event_toggled=lambda name: set_ticks(ticks | {name: name not in folders})
            )
            button("Look again", lambda: set_look(look + 1), "refresh")
            if points:
                Text(text="Points", kind="title")
                chosen = list(opened.runs)
                Ticks(
                    names=points,
                    ticked=chosen,
                    event_toggled=lambda name: set_ticks(ticks | {name: name not in chosen}),
                )
        with box("column"):
            show_progress(job if library else search)
            if library and not names:
                Text(text=f"There are no results in {folder} yet. `dengue-abm run thesis` makes some.")
            for fault in opened.faults:
                Text(text=fault, kind="error")
            for note in opened.notes:
                Text(text=note, kind="warning")
            if opened.runs or opened.sweeps:
                Comparison(opened)
            for name, report in opened.reports.items():
                with box("card"):
                    Text(text=f"{name}: {report.title}", kind="title")
                    show_report(report)


def show_report(report: Report) -> None:
    """Show its gist, its doubts, its figures, and its tables folded."""
    show_parts(report.parts)
    show_doubts(report.doubts)
    for figure, image in report.figures.items():
        Picture(image=image, name=figure)
    for table in report.tables:
        with folded(table.title):
            show_parts([table._replace(title="")])


def _open(library: Library, folders: list[str], ticks: dict[str, bool], advance: Callable[[float], None]) -> _Opened:
    opened = _Opened()
    for name in folders:
        try:
            if library.is_report(name):
                opened.reports[name] = report_in(library, name)
            else:
                _open_runs(library, name, ticks, opened)
        except InputError as error:
            opened.faults.append(str(error))
        except (KeyError, ValueError, TypeError, AttributeError, OSError) as error:
            opened.faults.append(f"A table of {name} is damaged: {error}")
        advance(1 / len(folders))
    return opened


def _open_runs(library: Library, name: str, ticks: dict[str, bool], opened: _Opened) -> None:
    runs = library.runs_of(name)
    opened.offered += runs
    if library.is_sweep(name):
        _open_sweep(library, name, opened)
    labels = list(runs)
    for label in labels:
        if ticks.get(label, label in (labels[0], labels[-1])):
            if len(opened.runs) == _MOST_COMPARED:
                raise InputError(f"Only the first {_MOST_COMPARED} are compared.")
            opened.runs[label] = _tables_of(library, runs[label])
            opened.notes += [f"{label}: {each}" for each in library.alterations_of(runs[label])]
            if town := town_in(library, runs[label]):
                opened.reports[label] = town


def _open_sweep(library: Library, name: str, opened: _Opened) -> None:
    folder = library.found[name]
    request = library.request_of(name)
    errors = library.table(folder, "points")["error"].dropna()
    if len(errors):
        opened.faults.append(f"{counted(len(errors), 'point')} of {name} failed, the first with: {errors.iloc[0]}")
    summary = library.table(folder, "summary")
    if len(summary):
        opened.sweeps[name] = with_unset_named(summary, request["keys"])
        if request["design"] != "grid":
            opened.rankings[name] = library.table(folder, "sensitivity")


def _tables_of(library: Library, run: Path) -> dict[str, pd.DataFrame]:
    mean, replicates, final_states = (library.table(run, name) for name in ("mean", "replicates", "final_states"))
    return {
        "summary": summarise_outcomes(replicates),
        "mean": mean[["day", "serotype", *COUNTS]].astype(float),
        "dates": mean.filter(["date"]).head(1),
        "final_states": final_states[["k", "state", "share"]],
    }


@solara.component
def Comparison(opened: _Opened) -> None:
    """One outcome and one count, for everything that is open."""
    outcome, set_outcome = solara.use_state("infections")
    label, set_label = solara.use_state(SHOWS[FIRST_SHOW].label)
    summaries = [*opened.sweeps.values(), *(tables["summary"] for tables in opened.runs.values())]
    outcomes = {outcome_label(name): name for name in pd.concat(summaries)["outcome"].astype(str).unique()}
    shows = {show.label: show for show in SHOWS.values() if show.counts}
    with box("row"):
        Menu("Outcome", list(outcomes), outcome_label(outcome), lambda name: set_outcome(outcomes[name]))
        Menu("Curves", list(shows), label, set_label)
    with box("card"):
        Text(text=f"{outcome_label(outcome)}: the mean, with its 95% confidence interval", kind="title")
        Table(header=["Run", "Replicates", "Mean", "Low", "High"], rows=_outcome_rows(opened, outcome))
    with box("grid"):
        for name, summary in opened.sweeps.items():
            SweepCurves(name, _varied_keys(summary), summary[summary["outcome"] == outcome].to_dict("list"), outcome)
        for name, ranking in opened.rankings.items():
            with box("card"):
                table = ranking_overview(ranking, outcome)._replace(title=f"{name}: the keys by their influence")
                show_parts([table if table.rows else f"{name} has no ranking: the outcome is constant or incomplete."])
    with box("grid"):
        curves = {name: _mean_curves(tables["mean"], shows[label]) for name, tables in opened.runs.items()}
        highest = max((y for lines in curves.values() for line in lines for y in json.loads(line["y"]) if y), default=0)
        same_scale = [pictures.line("", "none", [0], [highest])]
        for name, tables in opened.runs.items():
            with box("card"):
                Text(text=name, kind="title")
                axes = _time_axis(tables) | {"y_label": f"{label}, mean"}
                Chart(name=name, axes=axes, curves=curves[name], backdrop=same_scale, height=240)
                Text(text=f"Final states. {pictures.key_to_states(may_wane=True)}")
                Bars(bars=pictures.state_bars(tables["final_states"]["state"], tables["final_states"]["share"]))


def _mean_curves(mean: pd.DataFrame, show: Show) -> list[Data]:
    return [curve | {"name": f"Serotype {s}"} for s, curve in enumerate(show.curves(Course(mean).means), start=1)]


def _time_axis(tables: dict[str, pd.DataFrame]) -> Data:
    dates = tables["dates"]
    return days_axis(int(tables["mean"]["day"].max()), dates["date"].iloc[0].date() if "date" in dates else None)


def _varied_keys(summary: pd.DataFrame) -> list[str]:
    """Return the columns of a sweep's summary that stand between `point` and `outcome`."""
    columns = list(summary.columns)
    return columns[1 : columns.index("outcome")]


def _outcome_rows(opened: _Opened, outcome: str) -> list[list[str]]:
    return [
        [name, f"{row.runs:,}", *map(rounded, (row.mean, row.low, row.high))]
        for name, tables in opened.runs.items()
        for row in tables["summary"].itertuples()
        if row.outcome == outcome
    ]


@solara.component
def SweepCurves(name: str, keys: list[str], columns: Data, outcome: str) -> None:
    """An outcome against one key of a sweep: curves for a few settings of the other keys, or else dots.

    If no key is a number, it is a table.
    """
    rows = pd.DataFrame(columns)
    numeric = [key for key in keys if pd.api.types.is_numeric_dtype(rows[key]) and rows[key].abs().max() < float("inf")]
    key, set_key = solara.use_state("")
    if not numeric:
        with box("card"):
            show_parts([sweep_overview(rows, keys, outcome)._replace(title=f"{name}: {outcome_label(outcome)}")])
        return
    key = key if key in numeric else max(numeric, key=lambda key: rows[key].nunique())
    rows = rows.astype({key: float}).sort_values(key)
    others = [other for other in keys if other != key]
    groups = list(rows.groupby(others)) if others else [((), rows)]
    if len(groups) > _MOST_COMPARED:
        groups = []
    curves = [pictures.line("", INK, rows[key], rows["mean"], form="dots", width=5)]
    intervals = []
    for index, (values, some) in enumerate(groups):
        colour = to_hex(colormaps["inferno"](0.1 + 0.7 * index / len(groups)))
        label = ", ".join(f"{other} = {value}" for other, value in zip(others, values, strict=True))
        curves.append(pictures.line(label, colour, some[key], some["mean"]))
        intervals.append(pictures.error_bars(colour, some[key], some["low"], some["high"]))
    axes = {"x_label": key_label(key), "y_label": outcome_label(outcome)}
    with box("card"):
        Menu(f"{name}: against", numeric, key, set_key)
        Chart(name=name, axes=axes, curves=curves, backdrop=intervals, height=260)
