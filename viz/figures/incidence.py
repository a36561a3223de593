"""Epidemic curves: cases by week, simulated or reported."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.dates import date2num
from numpy.typing import NDArray

from abm.display import counted
from abm.results import WEEK
from viz.figures.course import Course, mark_dates
from viz.figures.style import GREY, INK, PALE, entitle, legend_beside, literal, serotype_colour

MOST_RUNS_IN_A_RANGE = 1000
_MOST_VALUES_IN_A_RANGE = 20_000_000
_FEWEST_IN_A_RANGE = 20  # Of fewer runs, the middle 90% are all of them.
_MOST_SEPARATE_BARS = 80
_LENGTHS_OF_PERIODS = {"day": (1, 1), "week": (7, 7), "month": (28, 31), "quarter": (90, 92), "year": (365, 366)}


def by_week(daily: NDArray[np.number]) -> NDArray[np.number]:
    """Add up counts by day and serotype, which are the last two axes, over whole weeks from day 0 on."""
    *runs, days, serotypes = daily.shape
    weeks = days // WEEK
    return daily[..., : WEEK * weeks, :].reshape(*runs, weeks, WEEK, serotypes).sum(axis=-2)


def draw_weekly_cases(panel: Axes, course: Course) -> None:
    """Stack the mean cases of each serotype, before the range of the runs' totals."""
    daily = course.means("symptomatic_cases")
    weekly = by_week(daily)
    edges = course.times(WEEK * np.arange(len(weekly) + 1))
    most = min(MOST_RUNS_IN_A_RANGE, _MOST_VALUES_IN_A_RANGE // daily.size)
    totals = by_week(course.runs("symptomatic_cases", most=max(most, 1))).sum(axis=-1)
    title = f"{course.basis}, by week of infection"
    if len(totals):
        is_many = len(totals) >= _FEWEST_IN_A_RANGE
        low, high = np.quantile(totals, [0.05, 0.95] if is_many else [0, 1], axis=0)
        which = "runs" if len(totals) == course.replicates else f"first {len(totals):,} runs"
        label = f"Total in the middle\n90% of the {which}" if is_many else f"Range of the total\nin the {which}"
        _fill_steps(panel, edges, low, high, color=PALE, label=label).set(edgecolor=GREY, linewidth=0.7)
        panel.step(edges, np.append(low, low[-1]), where="post", color=GREY, lw=0.7, zorder=3)
    below = np.zeros(len(weekly))
    for serotype, cases in zip(course.serotypes, weekly.T, strict=True):
        label = f"Serotype {serotype}" if len(course.serotypes) > 1 else "Mean" if len(totals) else ""
        _fill_steps(panel, edges, below, below + cases, color=serotype_colour(serotype), label=label)
        below = below + cases
    _separate_bars(panel, edges, below)
    if daily[WEEK * len(weekly) :].any():
        title += f". Left out: the last {counted(len(daily) % WEEK, 'day')}"
    if not weekly.any():
        title += ": there are none"
        panel.set_ylim(top=1)
    course.mark_time(panel)
    course.mark_interventions(panel)
    panel.set(ylabel="Symptomatic cases a week", ylim=0)
    entitle(panel, title)
    legend_beside(panel)


def _fill_steps(panel: Axes, edges: NDArray, low: NDArray, high: NDArray, *, color: str, label: str) -> Collection:
    low, high = np.append(low, low[-1]), np.append(high, high[-1])
    return panel.fill_between(edges, low, high, step="post", color=color, lw=0, label=label)


def _separate_bars(panel: Axes, edges: NDArray, heights: NDArray) -> None:
    if len(heights) <= _MOST_SEPARATE_BARS:
        panel.vlines(edges[1:-1], 0, np.minimum(heights[:-1], heights[1:]), color="white", lw=0.6)


def period_of(days: pd.Series) -> tuple[str, pd.Series]:
    """Name the period of some counts. Return too the factors that scale them to it, if their periods are unlike."""
    for name, (shortest, longest) in _LENGTHS_OF_PERIODS.items():
        if days.between(shortest, longest).all():
            return f"a {name}", days / days
    usual = int(days.mode().iloc[0])
    return f"in {counted(usual, 'day')}", usual / days


def draw_reported_cases(panel: Axes, cases: pd.DataFrame) -> None:
    """Draw a table from `abm.read_cases`. Days without a count are hatched, so that they do not pass for zeros."""
    period, factors = period_of(cases["days"])
    table = cases.assign(height=cases["cases"] * factors, first=date2num(pd.to_datetime(cases["date"])))
    table["end"] = table["first"] + table["days"]
    edges = np.unique(table[["first", "end"]])
    middles = (edges[:-1] + edges[1:]) / 2
    below = np.zeros(len(middles))
    is_known = np.zeros(len(middles), bool)
    for serotype, rows in table.groupby("serotype") if "serotype" in table else [(None, table)]:
        places = pd.IntervalIndex.from_arrays(rows["first"], rows["end"], closed="left").get_indexer(middles)
        heights = np.where(places >= 0, rows["height"].to_numpy()[places], np.nan)
        is_known |= np.isfinite(heights)
        label, colour = _look_of(serotype)
        _fill_steps(panel, edges, below, below + np.nan_to_num(heights), color=colour, label=label)
        below = below + np.nan_to_num(heights)
    _separate_bars(panel, edges, below)
    gaps = list(zip(edges[:-1][~is_known], np.diff(edges)[~is_known], strict=True))
    if gaps:
        whole_height = panel.get_xaxis_transform()
        look: dict[str, Any] = {"facecolor": "none", "edgecolor": "#C4C8CE", "hatch": "////", "linewidth": 0}
        panel.broken_barh(gaps, (0, 1), transform=whole_height, label="No count", zorder=0, **look)
    panel.xaxis_date()
    mark_dates(panel.xaxis)
    panel.set(xlabel="Date", ylabel=f"Reported cases {period}", xlim=(edges[0], edges[-1]), ylim=0)
    title = literal(cases.attrs.get("column", "Cases"))
    entitle(panel, title if (factors == 1).all() else f"{title}, scaled where a period has another length")
    legend_beside(panel)


def _look_of(serotype: int | None) -> tuple[str, str]:
    if serotype is None:
        return "", INK
    return (f"Serotype {serotype}", serotype_colour(serotype)) if serotype else ("Not typed", GREY)
