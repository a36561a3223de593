"""What scenarios avert."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abm.display import counted, label_of
from abm.results import OUTCOMES, Comparison, group_name, peopled
from viz.figures.course import Course
from viz.figures.records import draw_record
from viz.figures.style import GREY, entitle, legend_beside, literal, new_figure, nth_line

_BASELINE = {"color": "#C4C8CE", "linewidth": 4}  # Wide, so that a scenario which changes nothing does not hide it.


def _looks(comparison: Comparison) -> dict[str, dict[str, Any]]:
    names = comparison.table["scenario"].unique()
    return {"baseline": _BASELINE} | {name: nth_line(index) for index, name in enumerate(names)}


def _courses(comparison: Comparison) -> dict[str, Course]:
    return {name: Course(rows) for name, rows in comparison.mean.groupby("scenario", sort=False)}


def _mark_time(panel: Axes, comparison: Comparison) -> None:
    """Show the days on which anything changes in any scenario."""
    in_all = comparison.mean.groupby(["day", "serotype"], as_index=False).sum(numeric_only=True)
    Course(in_all).mark_time(panel, ticks=6, is_small=True)


def _draw_totals(panel: Axes, comparison: Comparison, outcome: str) -> None:
    looks = _looks(comparison)
    for name, course in _courses(comparison).items():
        daily = course.means("new_infections" if outcome == "infections" else outcome).sum(axis=1)
        panel.plot(course.times(), daily.cumsum(), label=literal(name), **looks[name])
    _mark_time(panel, comparison)
    panel.set_ylim(bottom=0)
    panel.yaxis.set_major_formatter("{x:,.10g}")
    entitle(
        panel, f"{label_of(outcome)} so far, mean of {counted(comparison.replicates['replicate'].nunique(), 'run')}"
    )


def draw_totals(panel: Axes, comparison: Comparison, outcome: str) -> None:
    """Draw an outcome's running total in each scenario."""
    _draw_totals(panel, comparison, outcome)
    panel.set_ylabel(label_of(outcome))
    legend_beside(panel)


def draw_shares(panel: Axes, comparison: Comparison, outcome: str) -> None:
    """Draw the share of an outcome that is averted in each scenario and group."""
    looks = _looks(comparison)
    table = peopled(comparison.table)
    rows = list(table[table["outcome"] == outcome].itertuples())
    for place, row in enumerate(rows):
        colour = looks[row.scenario]["color"]
        panel.plot([row.share_averted_low, row.share_averted_high], [place, place], color=colour)
        panel.plot(row.share_averted, place, "o", color=colour)
        if pd.isna(row.share_averted):
            panel.annotate("none in the baseline", (0, place), (4, 0), textcoords="offset points", va="center", size=8)
    panel.set_yticks(range(len(rows)), [literal(group_name(row.scenario, row.group)) for row in rows])
    label = f"{label_of(outcome)} averted, with 95% interval\n(below 0 is harm)"
    panel.set(ylim=(len(rows) - 0.5, -0.5), xlabel=label)
    panel.axvline(0, color=GREY, lw=1)
    panel.locator_params(axis="x", nbins=5)
    panel.xaxis.set_major_formatter(lambda share, _: f"{round(100 * share, 9):zg}%")


def comparison_figure(comparison: Comparison) -> Figure:
    """Return each outcome's running total, above the share of it that is averted."""
    lines = len(peopled(comparison.table)) // len(OUTCOMES)
    figure, panels = new_figure(2, 3, size=(13, 4.9 + 0.35 * lines), height_ratios=[3.2, 0.6 + 0.35 * lines])
    for outcome, above, below in zip(OUTCOMES, panels[:3], panels[3:], strict=True):
        _draw_totals(above, comparison, outcome)
        draw_shares(below, comparison, outcome)
        below.tick_params(labelleft=outcome == OUTCOMES[0])
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False)
    return figure


def draw_compared_records(panel: Axes, comparison: Comparison, name: str) -> None:
    """Draw what the scenarios' own rules recorded under a name."""
    looks = _looks(comparison)
    courses = _courses(comparison)
    recorded = comparison.recorded
    for scenario, rows in recorded[recorded["name"] == name].groupby("scenario", sort=False):
        draw_record(panel, rows, courses[scenario], label=literal(scenario), **looks[scenario])
    legend_beside(panel)
