"""The reports of a run and of a sweep."""

from pathlib import Path
from typing import Any

import pandas as pd

import viz
from abm.display import TextTable, counted, label_of, rounded
from abm.errors import listed
from abm.results import ranking_overview, run_overview, summarise_outcomes, sweep_overview, with_unset_named
from abm.scenario import Scenario, has_ecology, headline
from abm.stepping import record_bytes
from abm.storage import Results, Sweep, read_table, stored_figure, table_path
from runs.reports.assumptions import as_doubts, assumptions_of, command_for, doubts_on
from runs.reports.page import Page, Part, Picture
from viz import figures, plotting

_MOST_RUNS_READ = 200
_MEMORY_FOR_FIGURES = 200_000_000
_CAPTIONS = {
    "cases": "Symptomatic cases by week.",
    "infectious": "Infectious people, by serotype.",
    "attack_rates": "The share of people that each serotype infects, from run to run.",
    "map": "One run on its way.",
    "seroprevalence": "The share who have had dengue, by age.",
    "by_age": "Cases by age.",
    "places": "Where people were infected.",
    "districts": "Infections by district.",
    "abundance": "The number of mosquitoes.",
    "wolbachia": "The mosquitoes that carry Wolbachia.",
}
_OF_A_SWEEP = ("infections", "symptomatic_cases")


def of_run(folder: Path, manifest: dict[str, Any]) -> Page:
    """Return the page of a run's folder."""
    scenario = Scenario.load(folder)
    runs = min(_MOST_RUNS_READ, max(_MEMORY_FOR_FIGURES // record_bytes(scenario), 1)) + scenario.this_run.replicate
    names = [name for name in manifest["tables"] if name not in ("tree", "states")]
    tables = {name: read_table(table_path(folder, name), replicates=runs) for name in names}
    results = Results(scenario, manifest["engine"], tables)
    places = results.places if has_ecology(scenario) else None
    outcomes = summarise_outcomes(results.replicates).query("outcome not in ['hosts', 'vectors', 'spanned']")
    columns = {"Outcome": outcomes["outcome"].map(figures.outcome_label)}
    columns |= {label_of(name): outcomes[name].map(rounded) for name in ("mean", "low", "high")}
    doubts = doubts_on(scenario)
    if len(results.replicates) == 1:
        doubts.append("This is one run, and another may go very differently by chance.")
    sections: dict[str, Any] = {
        "Results": [
            *run_overview(results.mean, results.replicates, results.final_states, places),
            TextTable.of(columns, title="Means over the runs, with 95% confidence intervals"),
        ],
        "Figures": _pictures_of(results, folder),
        "Doubts": as_doubts(doubts),
        "Assumptions": assumptions_of(scenario),
        "To repeat it": command_for(["run", "scenario.toml"], [scenario]),
    }
    return Page("How does dengue spread in this scenario?", [f"A simulation of {headline(scenario)}."], sections)


def _pictures_of(results: Results, folder: Path) -> list[Part]:
    """Those that the folder has were drawn from more runs. A map needs a replay, so it is not drawn anew."""
    kinds = plotting.kinds_of_a_run(results)
    pictures: list[Part] = []
    for name, caption in _CAPTIONS.items():
        if name in kinds and (content := stored_figure(folder / f"{name}.png")):
            pictures.append(Picture(content, caption))
        elif name in kinds and name != "map":
            pictures.append(Picture.of(kinds[name].figure(), caption))
    return pictures


def of_sweep(folder: Path, manifest: dict[str, Any]) -> Page:
    """Return the page of a sweep's folder."""
    sweep = Sweep.load(folder)
    points = with_unset_named(sweep.points, sweep.keys)
    failed = points.dropna(subset="error")
    results: list[Part] = []
    has_results = len(failed) < len(points)
    outcomes = _OF_A_SWEEP if has_results else ()
    for outcome in outcomes:
        label = figures.outcome_label(outcome)
        results.append(Picture.of(viz.plot(sweep, outcome), f"{label}, over the sweep."))
        if sweep.design == "grid":
            table = sweep_overview(sweep.summary, sweep.keys, outcome)
            results.append(table._replace(title=f"{label}: the mean, with its 95% confidence interval"))
        elif (table := ranking_overview(sweep.sensitivity, outcome)).rows:
            results.append(table._replace(title=f"{label}: the influence of each key, with its 95% interval"))
        else:
            reason = "some points failed" if len(failed) else "it is the same at every point"
            results.append(f"{label}: the keys are not ranked, since {reason}.")
    doubts = doubts_on(sweep.scenario)
    if len(failed):
        doubts.append(f"{counted(len(failed), 'point')} failed, the first with: {failed['error'].iloc[0]}")
    if sweep.summary["runs"].max() == 1 and sweep.design == "grid":
        doubts.append("Each point is one run, so a difference between two may be chance.")
    flags = manifest["flags"] if "flags" in manifest else _flags_of_a_plain_grid(sweep)
    repeating: list[Part] = ["No command repeats this, since the folder does not keep how its points were given."]
    if flags:
        flags += ["--summaries-only"] if manifest["request"]["summaries_only"] else []
        repeating = command_for(["sweep", "scenario.toml", *flags], [sweep.scenario])
    sections = {
        "Results": results,
        "Doubts": as_doubts(doubts),
        "Assumptions": assumptions_of(sweep.scenario, open_keys={key: _range_of(points[key]) for key in sweep.keys}),
        "To repeat it": repeating,
    }
    method = f"A sweep of {counted(len(points), 'point')}, from a scenario of {headline(sweep.scenario)}."
    return Page(f"How does the epidemic depend on {listed(sweep.keys)}?", [method], dict(sections))


def _is_of_numbers(values: pd.Series) -> bool:
    return values.dtype.kind in "if" and not values.isna().any()


def _range_of(values: pd.Series) -> str:
    if _is_of_numbers(values):
        return f"varied from {values.min():g} to {values.max():g}"
    return f"varied over {listed(values.unique())}"


def _flags_of_a_plain_grid(sweep: Sweep) -> list[str]:
    """A folder of 0.1.0 has only its points."""
    points = sweep.points
    if sweep.design != "grid" or not all(_is_of_numbers(points[key]) for key in sweep.keys):
        return []
    return [word for key in sweep.keys for word in ("--vary", f"{key}={','.join(map(str, points[key].unique()))}")]
