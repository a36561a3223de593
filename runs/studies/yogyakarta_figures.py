"""The figure of the study of Yogyakarta's trial."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import DateFormatter, MonthLocator
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from runs.studies import yogyakarta_analysis as analysis
from viz.figures import GREY, INK, PALE, SCENARIO_COLOURS, entitle, new_figure


def trial_figure(trials: pd.DataFrame, effects: pd.DataFrame, wolbachia: pd.DataFrame, variant: str) -> Figure:
    """Draw what the trials find and what the releases avert, and for one variant the spread of Wolbachia."""
    figure, (found, averted, spread) = new_figure(1, 3, size=(13, 5), width_ratios=[4, 3, 3])
    variants = list(trials["variant"].unique())
    _draw_trials(found, trials, variants)
    _draw_effects(averted, effects, variants)
    _draw_wolbachia(spread, wolbachia[wolbachia["variant"] == variant])
    found.set_yticks(range(len(variants)), variants)
    averted.set_yticks(range(len(variants)), [""] * len(variants))
    for panel in (found, averted):
        panel.set_ylim(len(variants) - 0.5, -0.5)
        panel.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    entitle(found, "The efficacy that a trial finds")
    entitle(averted, "Cases averted, with 95% interval")
    entitle(spread, f"Vectors with Wolbachia: {variant.lower()}")
    for panel in (found, averted, spread):
        panel.legend(frameon=False, loc="upper left", bbox_to_anchor=(0, -0.08))
    return figure


def _draw_trials(panel: Axes, trials: pd.DataFrame, variants: list[str]) -> None:
    published = analysis.PUBLISHED
    panel.axvspan(published.low, published.high, color=PALE, lw=0, zorder=0)
    panel.axvline(published.efficacy, color=GREY, ls="--", label="Yogyakarta, with its 95% interval")
    apart = 0.4 * (trials["replicate"] / trials["replicate"].max() - 0.5)  # So that no run hides another.
    rows = trials["variant"].map(variants.index) + apart
    panel.plot(trials["efficacy"], rows, "o", ms=4, alpha=0.6, color=SCENARIO_COLOURS[0], label="A run")
    medians = trials.groupby("variant")["efficacy"].median()[variants]
    panel.plot(medians, range(len(variants)), "|", ms=14, mew=2.5, color=INK, label="Median of the runs")


def _draw_effects(panel: Axes, effects: pd.DataFrame, variants: list[str]) -> None:
    groups = {
        "Whole city treated": (analysis.WHOLE_CITY, True, SCENARIO_COLOURS[2], -0.25),
        "The trial's treated clusters": (analysis.TRIAL, True, SCENARIO_COLOURS[0], 0),
        "Its untreated clusters": (analysis.TRIAL, False, SCENARIO_COLOURS[1], 0.25),
    }
    for label, (release, treated, colour, shift) in groups.items():
        own = effects[(effects["release"] == release) & (effects["treated"] == treated)]
        margins = np.abs([own["mean"] - own["low"], own["high"] - own["mean"]])
        rows = own["variant"].map(variants.index) + shift
        panel.errorbar(own["mean"], rows, xerr=margins, fmt="o", ms=5, elinewidth=1, color=colour, label=label)
    panel.axvline(0, color=GREY, lw=1)


def _draw_wolbachia(panel: Axes, wolbachia: pd.DataFrame) -> None:
    months = pd.to_datetime(wolbachia["month"])
    for nth, (label, treated) in enumerate({"Treated clusters": True, "Untreated clusters": False}.items()):
        own = wolbachia["treated"] == treated
        panel.plot(months[own], wolbachia.loc[own, "wolbachia"], color=SCENARIO_COLOURS[nth], label=label)
    ends = [months.min(), months.max()]
    label = "Yogyakarta's treated: median"
    panel.plot(ends, [analysis.WOLBACHIA_IN_TREATED] * 2, "--", color=SCENARIO_COLOURS[0], label=label)
    label = "Its untreated: first and last month"
    panel.plot(ends, analysis.WOLBACHIA_IN_UNTREATED, "s", color=SCENARIO_COLOURS[1], label=label)
    panel.set_ylim(0, 1.03)
    panel.yaxis.set_major_formatter(PercentFormatter(1))
    panel.xaxis.set_major_locator(MonthLocator(1))
    panel.xaxis.set_major_formatter(DateFormatter("%b %Y"))
