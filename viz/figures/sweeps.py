"""An outcome over the points of a sweep."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from viz.figures.style import GREY, INK, literal, new_figure, serotype_colour

_MOST_LINES = 6


def draw_curve(panel: Axes, rows: pd.DataFrame, key: str, colour: Any, label: str | None = None) -> None:
    """Draw the means in some rows of a summary against a key, with their confidence intervals."""
    if pd.api.types.is_numeric_dtype(rows[key]) and rows[key].dtype != bool and np.isfinite(rows[key]).all():
        rows = rows.sort_values(key)
        panel.plot(rows[key], rows["mean"], ".-", color=colour, label=label)
        panel.fill_between(rows[key], rows["low"], rows["high"], color=colour, alpha=0.2, lw=0)
    else:
        panel.errorbar(rows[key].map(literal), rows["mean"], _margins(rows), fmt="o", color=colour, label=label)
    panel.set_xlabel(key)


def _margins(rows: pd.DataFrame) -> np.ndarray:
    """Return how far each interval reaches below and above its mean. That of a share is lopsided."""
    return np.abs([rows["mean"] - rows["low"], rows["high"] - rows["mean"]])


def sweep_figure(summary: pd.DataFrame, keys: list[str], outcome: str, ranking: pd.DataFrame | None) -> Figure:
    """Return curves or a heat map for a grid, and for a sampled design the ranking beside the main key."""
    rows = summary[summary["outcome"] == outcome]
    if ranking is not None:
        return _ranking_figure(rows, keys, outcome, ranking[ranking["outcome"] == outcome])
    keys = sorted(keys, key=lambda key: -rows[key].nunique())
    title = f"Mean {outcome}"
    if len(keys) > 2 and len(rows):
        held = rows[keys[2:]].head(1)  # A figure shows two keys, so the others stay at their first values.
        rows = rows[(rows[keys[2:]] == held.to_numpy()).all(axis=1)]
        title += "".join(f", {key} = {literal(value)}" for key in keys[2:] for value in rows[key].head(1))
    if len(keys) > 1 and rows[keys[1]].nunique() > _MOST_LINES:
        return _heat_map(rows, keys, title)
    figure, (panel,) = new_figure()
    if len(keys) == 1:
        draw_curve(panel, rows, keys[0], _colour_of(outcome))
    else:
        groups = rows.groupby(keys[1], sort=False)
        for shade, (value, some) in zip(np.linspace(0.05, 0.7, len(groups)), groups, strict=True):
            draw_curve(panel, some, keys[0], colormaps["inferno"](shade), literal(value))
        panel.legend(title=keys[1], frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    panel.set_ylabel(outcome)
    panel.set_title(f"{title}, with 95% confidence intervals", loc="left", size="medium")
    return figure


def _colour_of(outcome: str) -> str:
    """Return the colour of the serotype in a name such as attack_rate_2, if it has one."""
    ending = outcome.rpartition("_")[2]
    return serotype_colour(int(ending)) if ending.isdigit() else INK


def _heat_map(rows: pd.DataFrame, keys: list[str], title: str) -> Figure:
    figure, panels = new_figure(1, 2, size=(12, 4.8))
    rows = rows.assign(margin=(rows["high"] - rows["low"]) / 2)
    for panel, column, name in zip(panels, ("mean", "margin"), (title, "Half the 95% interval"), strict=True):
        grid = rows.groupby([keys[1], keys[0]])[column].mean().unstack()
        figure.colorbar(
            panel.imshow(grid, origin="lower", aspect="auto", cmap="viridis" if column == "mean" else "Greys")
        )
        for axis, values in ((panel.xaxis, grid.columns), (panel.yaxis, grid.index)):
            places = np.arange(0, len(values), 1 + len(values) // 12)
            axis.set_ticks(places, [literal(values[place]) for place in places])
        panel.set(xlabel=keys[0], ylabel=keys[1], title=name)
        panel.grid(visible=False)
    return figure


def _ranking_figure(rows: pd.DataFrame, keys: list[str], outcome: str, ranking: pd.DataFrame) -> Figure:
    figure, (bars, points) = new_figure(1, 2, size=(11, 4.5))
    if len(ranking):
        index = "prcc" if "prcc" in ranking else "total_order"
        bars.barh(ranking["key"], ranking[index], color=GREY)
        bars.hlines(ranking["key"], ranking["low"], ranking["high"], color=INK)
        bars.invert_yaxis()
        name = "Partial rank correlation" if index == "prcc" else "Total Sobol index"
        bars.set_xlabel(f"{name}, with 95% interval")
    else:
        bars.set_title("No ranking: the outcome is constant or incomplete", size="medium")
    main = ranking["key"].iloc[0] if len(ranking) else keys[0]
    points.errorbar(rows[main], rows["mean"], _margins(rows), fmt=".", color=INK, ecolor="#D5D8DC")
    points.set(xlabel=main, ylabel=f"Mean {outcome}")
    return figure
