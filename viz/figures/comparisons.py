"""What scenarios avert."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abm.display import counted, label_of
from abm.results import OUTCOMES, Comparison, group_name, peopled
from viz.figures.course import Course
from viz.figures.records import draw_record
from viz.figures.style import GREY, entitle, legend_above, legend_beside, literal, new_figure, nth_line

_MOST_HARM_DRAWN = -1.0  # A pair whose baseline has few cases can have a share without end. An arrow stands for it.
_NARROWEST = 0.05  # Of an axis of shares, to each side of 0, where none is averted.
_LONGEST_NAME = 40
_INCHES_A_LETTER = 0.075
_BASELINE = {"color": "#C4C8CE", "linewidth": 4}  # Wide, so that a scenario which changes nothing does not hide it.


def looks_of(comparison: Comparison) -> dict[str, dict[str, Any]]:
    """Return the look of each scenario's lines, the baseline's first."""
    names = comparison.table["scenario"].unique()
    return {"baseline": _BASELINE} | {name: nth_line(index) for index, name in enumerate(names)}


def name_of(scenario: str) -> str:
    """Spell a scenario's name. A long one loses its middle, since such names mostly differ at one of their ends."""
    half = _LONGEST_NAME // 2
    return literal(scenario if len(scenario) <= _LONGEST_NAME else f"{scenario[:half]}...{scenario[-half:]}")


def marker_of(look: dict[str, Any]) -> str:
    """Return the dot that goes with a look, so that scenarios of one colour differ where there are no lines."""
    return {"--": "s", ":": "^", "-.": "v"}.get(look.get("linestyle", ""), "o")


def start_of(comparison: Comparison) -> date | None:
    """Return the date of day 0, if all scenarios have the same."""
    dates = comparison.mean.query("day == 0").get("date")
    return None if dates is None or dates.isna().any() or dates.nunique() > 1 else dates.iloc[0].date()


def _courses(comparison: Comparison) -> dict[str, Course]:
    start = start_of(comparison)
    return {name: Course(rows, start) for name, rows in comparison.mean.groupby("scenario", sort=False)}


def _mark_time(panel: Axes, comparison: Comparison) -> None:
    """Show the days on which anything changes in any scenario."""
    in_all = comparison.mean.groupby(["day", "serotype"], as_index=False).sum(numeric_only=True)
    course = Course(in_all, start_of(comparison))
    course.mark_time(panel, ticks=6, is_small=True, is_whole=bool(comparison.internals.first))
    if course.days[-1] > comparison.internals.first:
        panel.set_xlim(left=course.times([comparison.internals.first])[0])


def _draw_totals(panel: Axes, comparison: Comparison, outcome: str) -> None:
    looks = looks_of(comparison)
    first = comparison.internals.first
    for name, course in _courses(comparison).items():
        daily = course.means("new_infections" if outcome == "infections" else outcome).sum(axis=1)
        panel.plot(course.times()[first:], daily[first:].cumsum(), label=name_of(name), **looks[name])
    _mark_time(panel, comparison)
    panel.set_ylim(bottom=0)
    panel.yaxis.set_major_formatter("{x:,.10g}")
    if any(np.any(line.get_ydata()) for line in panel.lines):
        runs = counted(comparison.replicates["replicate"].nunique(), "run")
        entitle(panel, f"{label_of(outcome)} so far, mean of {runs}")
    else:
        entitle(panel, f"{label_of(outcome)}: there are none")
        panel.set_ylim(top=1)


def draw_totals(panel: Axes, comparison: Comparison, outcome: str) -> None:
    """Draw an outcome's running total in each scenario."""
    _draw_totals(panel, comparison, outcome)
    panel.set_ylabel(label_of(outcome))
    legend_beside(panel)


def draw_shares(panel: Axes, comparison: Comparison, outcome: str) -> None:
    """Draw the share of an outcome that is averted in each scenario and group."""
    looks = looks_of(comparison)
    table = peopled(comparison.table)
    rows = list(table[table["outcome"] == outcome].itertuples())
    lowest = min([_MOST_HARM_DRAWN, *(2 * row.share_averted for row in rows if pd.notna(row.share_averted))])
    for place, row in enumerate(rows):
        colour = looks[row.scenario]["color"]
        panel.plot([max(row.share_averted_low, lowest), row.share_averted_high], [place, place], color=colour)
        if row.share_averted_low < lowest:
            panel.plot(lowest, place, "<", color=colour)
        panel.plot(row.share_averted, place, "o", color=colour)
        if pd.isna(row.share_averted):
            panel.annotate("none in the baseline", (0, place), (4, 0), textcoords="offset points", va="center", size=8)
    panel.set_yticks(range(len(rows)), [group_name(name_of(row.scenario), row.group) for row in rows])
    label = f"{label_of(outcome)} averted, with 95% interval\n(below 0 is harm)"
    panel.set(ylim=(len(rows) - 0.5, -0.5), xlabel=label)
    panel.axvline(0, color=GREY, lw=1)
    if not any(abs(row.share_averted) > 0 for row in rows):
        panel.update_datalim([(-_NARROWEST, 0), (_NARROWEST, 0)], updatey=False)
    panel.locator_params(axis="x", nbins=5)
    panel.xaxis.set_major_formatter(lambda share, _: f"{round(100 * share, 9):zg}%")


def comparison_figure(comparison: Comparison) -> Figure:
    """Return each outcome's running total, above the share of it that is averted."""
    lines = (peopled(comparison.table)["outcome"] == OUTCOMES[0]).sum()
    width = 12.5 + _INCHES_A_LETTER * max(len(name_of(name)) for name in comparison.table["scenario"].unique())
    figure, panels = new_figure(2, 3, size=(width, 4.9 + 0.35 * lines), height_ratios=[3.2, 0.6 + 0.35 * lines])
    for outcome, above, below in zip(OUTCOMES, panels[:3], panels[3:], strict=True):
        _draw_totals(above, comparison, outcome)
        draw_shares(below, comparison, outcome)
        below.tick_params(labelleft=outcome == OUTCOMES[0])
    legend_above(figure, panels[0])
    return figure


def draw_compared_records(panel: Axes, comparison: Comparison, name: str) -> None:
    """Draw what the scenarios' own rules recorded under a name."""
    looks = looks_of(comparison)
    courses = _courses(comparison)
    recorded = comparison.recorded
    for scenario, rows in recorded[recorded["name"] == name].groupby("scenario", sort=False):
        draw_record(panel, rows, courses[scenario], label=name_of(scenario), **looks[scenario])
    legend_beside(panel)
