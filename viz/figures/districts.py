"""The epidemic in each district of a town, from the table `Results.districts`."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from numpy.typing import NDArray

from abm.display import counted
from viz.figures.course import Course
from viz.figures.incidence import WEEK, by_week
from viz.figures.style import alone, entitle, legend_beside, literal, nth_line
from viz.figures.town_colouring import SHADES

_MOST_CURVES = 12
_LONGEST_NAME = 30
_INCHES_A_NAME = 0.1
_MOST_INCHES = 13
_INCIDENCE = "Infections a week per 1,000 residents"


class _Incidence(NamedTuple):
    """The inhabited districts, their weekly infections per 1,000 by district and week, and what those are."""

    names: list[str]
    weekly: NDArray[np.float64]
    title: str


def _incidence(districts: pd.DataFrame, course: Course) -> _Incidence:
    codes, names = pd.factorize(districts["district"])
    shape = len(course.days), len(names)
    cells = np.ravel_multi_index((districts["day"].to_numpy(), codes), shape)
    runs = len(districts) // (shape[0] * shape[1])
    daily = np.bincount(cells, districts["new_infections"]).reshape(shape) / runs
    hosts = np.zeros(len(names))
    hosts[codes] = districts["hosts"]
    basis = course.basis if runs == course.replicates else f"Mean of the first {counted(runs, 'run')}"
    title = f"{basis}, by the district of the host's home"
    if not daily.any():
        title += ": there are no infections"
    left_out = []
    if daily[len(daily) // WEEK * WEEK :].any():
        left_out.append(f"the last {counted(len(daily) % WEEK, 'day')}")
    if not hosts.all():
        left_out.append(f"{counted(int((hosts == 0).sum()), 'district')} where nobody lives")
    if left_out:
        title += f"\nLeft out: {', and '.join(left_out)}"
    weekly = 1000 * by_week(daily[:, hosts > 0]).astype(float) / hosts[hosts > 0]
    return _Incidence([literal(name, _LONGEST_NAME) for name in names[hosts > 0]], weekly.T, title)


def draw_districts(panel: Axes, districts: pd.DataFrame, course: Course) -> None:
    """Draw the weekly incidence: as a curve for each of a few districts, and as a row of colours for each of many."""
    _draw(panel, _incidence(districts, course), course)


def districts_figure(districts: pd.DataFrame, course: Course) -> Figure:
    """Return the same, tall enough to name a hundred districts."""
    incidence = _incidence(districts, course)
    height = np.clip(1.5 + _INCHES_A_NAME * len(incidence.names), 4.5, _MOST_INCHES)
    return alone(lambda panel: _draw(panel, incidence, course), size=(9, height))


def _draw(panel: Axes, incidence: _Incidence, course: Course) -> None:
    if len(incidence.names) <= _MOST_CURVES:
        _draw_curves(panel, incidence, course)
    else:
        _draw_rows(panel, incidence, course)
    course.mark_time(panel)
    entitle(panel, incidence.title)


def _draw_curves(panel: Axes, incidence: _Incidence, course: Course) -> None:
    middles = course.times(WEEK * np.arange(incidence.weekly.shape[1]) + WEEK // 2)
    marker = "o" if len(middles) == 1 else ""
    for index, (name, weekly) in enumerate(zip(incidence.names, incidence.weekly, strict=True)):
        panel.plot(middles, weekly, label=name, marker=marker, **nth_line(index))
    course.mark_interventions(panel)
    panel.set(ylabel=_INCIDENCE, ylim=(0, 1.05 * incidence.weekly.max() or 1))
    legend_beside(panel, title="District")


def _draw_rows(panel: Axes, incidence: _Incidence, course: Course) -> None:
    """The districts are in the order of their mean week of infection, so that a travelling wave shows."""
    weekly = incidence.weekly
    districts, weeks = weekly.shape
    totals = weekly.sum(axis=1)
    mean_week = np.divide(weekly @ np.arange(weeks), totals, out=np.full(districts, np.inf), where=totals > 0)
    order = np.argsort(mean_week, kind="stable")
    shades = LinearSegmentedColormap.from_list("incidence", ["white", *SHADES])
    edges = course.times(WEEK * np.arange(weeks + 1)), np.arange(districts + 1) - 0.5
    rows = panel.pcolormesh(*edges, weekly[order], cmap=shades, vmin=0, vmax=weekly.max() or 1, rasterized=True)
    panel.figure.colorbar(rows, ax=panel, label=_INCIDENCE, aspect=40)
    course.mark_interventions(panel)
    room = max(panel.figure.figure.get_figheight() * panel.get_position().height / (0.8 * _INCHES_A_NAME), 1)
    named = np.arange(0, districts, int(np.ceil(districts / room)))
    panel.set_yticks(named, [incidence.names[row] for row in order[named]], size=6 if len(named) > 25 else 8)
    panel.set(ylabel="District, from the earliest epidemic to the latest", ylim=(districts - 0.5, -0.5))
    panel.grid(visible=False)
