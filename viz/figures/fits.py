"""A fit's data over its predictive band, and its posterior."""

import math
from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from viz.figures.course import mark_dates
from viz.figures.incidence import period_of
from viz.figures.style import GREY, INK, SCENARIO_COLOURS, literal, one_above_many

Bounds = Mapping[str, tuple[float, float]]

_MOST_IN_A_ROW = 6
_MOST_LARGE_DOTS = 150
_MEANINGS = {
    "reporting": "share of cases reported",
    "start": "days from the first count",
    "noise": "spread of the reports",
    "drift": "of reporting, by quarter",
    "force": "of infection in the runs, a year",
}


def parameters_in(samples: pd.DataFrame) -> list[str]:
    """Return the columns of a posterior sample that can be drawn."""
    return [name for name in samples if name != "weight" and samples[name].notna().all()]


def draw_predictive(panel: Axes, predictive: pd.DataFrame) -> None:
    """Draw the counts over the band. Nothing is drawn across days that have no count."""
    period, factors = period_of(predictive["days"])
    table = predictive[["low", "median", "high", "cases"]].mul(factors, axis=0)
    dates = pd.to_datetime(predictive["date"])
    follows_a_gap = dates.diff().dt.days > predictive["days"].shift()
    colour = SCENARIO_COLOURS[0]
    for number, rows in table.groupby(follows_a_gap.cumsum()):
        when = dates[rows.index]
        band, median = ("90% band", "Median") if number == 0 else (None, None)
        panel.fill_between(when, rows["low"], rows["high"], color=colour, alpha=0.22, lw=1, label=band)
        panel.plot(when, rows["median"], color=colour, label=median)
    dot = 4 if len(table) <= _MOST_LARGE_DOTS else 2
    panel.plot(dates, table["cases"], "o", color=INK, ms=dot, label="Data", clip_on=False)
    panel.set(ylabel=f"Reported cases {period}", ylim=0)
    mark_dates(panel.xaxis)
    panel.legend(frameon=False)


def draw_posterior(panel: Axes, samples: pd.DataFrame, bounds: Bounds, name: str) -> None:
    """Draw a histogram of one parameter across the whole range in which it was sought."""
    panel.hist(samples[name], 30, range=bounds.get(name), weights=samples["weight"], color=GREY)
    label = f"{name}\n({_MEANINGS[name]})" if name in _MEANINGS else literal(name)
    panel.locator_params(axis="x", nbins=4)
    panel.set(xlabel=label, yticks=[], ylabel="Posterior")


def fit_figure(predictive: pd.DataFrame, samples: pd.DataFrame, bounds: Bounds) -> Figure:
    """Return the counts over the band, above each parameter's posterior."""
    names = parameters_in(samples)
    rows = math.ceil(len(names) / _MOST_IN_A_ROW)
    columns = math.ceil(len(names) / rows)
    size = max(10, 2.4 * columns), 4.1 + 2.1 * rows
    figure, above, below = one_above_many(len(names), rows, size=size, height_ratios=[2.4, *[1] * rows])
    draw_predictive(above, predictive)
    for panel, name in zip(below, names, strict=True):
        draw_posterior(panel, samples, bounds, name)
    for place, panel in enumerate(below):
        if place % columns:
            panel.set_ylabel("")
    return figure
