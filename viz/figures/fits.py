"""A fit's data over its predictive band, and its posterior."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from viz.figures.style import GREY, INK, SCENARIO_COLOURS, mark_dates, new_figure


def fit_figure(predictive: pd.DataFrame, samples: pd.DataFrame, bounds: Mapping[str, tuple[float, float]]) -> Figure:
    """Return the counts over the band, above a histogram of each parameter across its whole range."""
    names = [name for name in samples if name != "weight" and samples[name].notna().all()]
    figure, panels = new_figure(2, len(names), size=(max(10, 2.1 * len(names)), 6.2), height_ratios=[2.4, 1])
    for panel in panels[1 : len(names)]:
        panel.remove()
    curve = panels[0]
    colour = SCENARIO_COLOURS[0]
    curve.set_subplotspec(curve.get_gridspec()[0, :])
    dates = predictive["date"]
    curve.fill_between(dates, predictive["low"], predictive["high"], color=colour, alpha=0.22, lw=0, label="90% band")
    curve.plot(dates, predictive["median"], color=colour, label="Median")
    curve.plot(dates, predictive["cases"], "o", color=INK, ms=4, label="Data")
    curve.set(ylabel=f"Reported cases in {predictive['days'].median():.0f} days", ylim=0)
    mark_dates(curve.xaxis)
    curve.legend(frameon=False)
    for panel, name in zip(panels[len(names) :], names, strict=True):
        panel.hist(samples[name], 30, range=bounds.get(name), weights=samples["weight"], color=GREY)
        panel.set(xlabel=name, yticks=[])
    return figure
