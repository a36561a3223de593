"""An outcome over the points of a sweep."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abm.results import with_unset_named
from viz.figures.labels import key_label, outcome_label
from viz.figures.style import GREY, INK, alone, entitle, legend_beside, literal, new_figure, serotype_colour

_MOST_LINES = 6
_MARKERS = "os^Dv*"


def draw_curve(panel: Axes, rows: pd.DataFrame, key: str, colour: Any, label: str = "", nth: int = 0) -> None:
    """Draw the means in some rows of a summary against a key. Intervals are bars, since bands would mix.

    Each curve after a panel's first has its own hollow marker, so that it does not hide an equal one.
    """
    is_ordered = pd.api.types.is_numeric_dtype(rows[key]) and rows[key].dtype != bool and np.isfinite(rows[key]).all()
    if is_ordered:
        rows = rows.sort_values(key)
    places = rows[key] if is_ordered else rows[key].map(literal)
    look: dict[str, Any] = {"marker": _MARKERS[nth], "markersize": 4}
    if nth > 0:
        look |= {"markersize": 8, "markerfacecolor": "none"}
    line = "-" if is_ordered else ""
    panel.errorbar(places, rows["mean"], _margins(rows), ls=line, elinewidth=1, color=colour, label=label, **look)
    panel.set_xlabel(key_label(key))


def _margins(rows: pd.DataFrame) -> np.ndarray:
    """Return how far each interval reaches below and above its mean. That of a share is lopsided."""
    return np.abs([rows["mean"] - rows["low"], rows["high"] - rows["mean"]])


def _two_keys(summary: pd.DataFrame, keys: list[str], outcome: str) -> tuple[pd.DataFrame, list[str], str]:
    """Return the rows to draw, the one or two keys with most values, and a line on how the others are held."""
    rows = with_unset_named(summary[summary["outcome"] == outcome], keys)
    keys = sorted(keys, key=lambda key: -rows[key].nunique())
    if len(keys) <= 2 or not len(rows):
        return rows, keys[:2], ""
    first = rows[keys[2:]].head(1)
    rows = rows[(rows[keys[2:]] == first.to_numpy()).all(axis=1)]
    return rows, keys[:2], "\nAt " + ", ".join(f"{key} = {literal(first[key].item())}" for key in first)


def _needs_a_heat_map(rows: pd.DataFrame, keys: list[str]) -> bool:
    return len(keys) > 1 and rows[keys[1]].nunique() > _MOST_LINES


def draw_grid(panel: Axes, summary: pd.DataFrame, keys: list[str], outcome: str) -> None:
    """Draw curves, or a heat map where they would be too many."""
    rows, keys, held = _two_keys(summary, keys, outcome)
    if _needs_a_heat_map(rows, keys):
        _draw_heat_map(panel, rows, keys, "mean", "viridis")
        entitle(panel, f"{outcome_label(outcome)}, mean{held}")
        return
    if len(keys) == 1:
        draw_curve(panel, rows, keys[0], _colour_of(outcome))
    else:
        groups = rows.groupby(keys[1], sort=False)
        shades = np.linspace(0.05, 0.7, len(groups))
        for nth, (value, some) in enumerate(groups):
            draw_curve(panel, some, keys[0], colormaps["inferno"](shades[nth]), literal(value), nth)
        legend_beside(panel, title=key_label(keys[1]).replace(" (", "\n("), title_fontsize=9)
    panel.set_ylabel(outcome_label(outcome))
    if rows["mean"].isna().all():
        entitle(panel, f"No point has a mean of it{held}")
    else:
        entitle(panel, f"Means, with 95% confidence intervals{held}")


def grid_figure(summary: pd.DataFrame, keys: list[str], outcome: str) -> Figure:
    """Return the same. A heat map has that of its intervals beside it."""
    rows, shown, _ = _two_keys(summary, keys, outcome)
    if not _needs_a_heat_map(rows, shown):
        return alone(lambda panel: draw_grid(panel, summary, keys, outcome))
    figure, (means, margins) = new_figure(1, 2, size=(12, 4.8))
    draw_grid(means, summary, keys, outcome)
    _draw_heat_map(margins, rows.assign(margin=(rows["high"] - rows["low"]) / 2), shown, "margin", "Greys")
    entitle(margins, "Half the 95% interval")
    return figure


def _colour_of(outcome: str) -> str:
    """Return the colour of the serotype in a name such as attack_rate_2, if it has one."""
    ending = outcome.rpartition("_")[2]
    return serotype_colour(int(ending)) if ending.isdigit() else INK


def _draw_heat_map(panel: Axes, rows: pd.DataFrame, keys: list[str], column: str, colours: str) -> None:
    grid = rows.groupby([keys[1], keys[0]])[column].mean().unstack()
    panel.figure.colorbar(panel.imshow(grid, origin="lower", aspect="auto", cmap=colours))
    for axis, values in ((panel.xaxis, grid.columns), (panel.yaxis, grid.index)):
        places = np.arange(0, len(values), 1 + len(values) // 12)
        axis.set_ticks(places, [literal(values[place]) for place in places])
    panel.set(xlabel=key_label(keys[0]), ylabel=key_label(keys[1]))
    panel.grid(visible=False)


def draw_ranking(panel: Axes, sensitivity: pd.DataFrame, outcome: str) -> None:
    """Draw the keys of a sampled design in order of their influence."""
    ranking = sensitivity[sensitivity["outcome"] == outcome]
    if not len(ranking):
        entitle(panel, "No ranking: the outcome is constant or incomplete")
        panel.set_axis_off()
        return
    index = "prcc" if "prcc" in ranking else "total_order"
    labels = [key_label(key).replace(" (", "\n(") for key in ranking["key"]]
    panel.barh(labels, ranking[index], color=GREY)
    panel.hlines(labels, ranking["low"], ranking["high"], color=INK)
    panel.invert_yaxis()
    panel.tick_params(axis="y", labelsize=8)
    panel.set_xlabel(f"{'Partial rank correlation' if index == 'prcc' else 'Total Sobol index'}, with 95% interval")
    entitle(panel, outcome_label(outcome))


def ranking_figure(summary: pd.DataFrame, keys: list[str], outcome: str, sensitivity: pd.DataFrame) -> Figure:
    """Return the ranking beside the outcome against the main key."""
    figure, (bars, points) = new_figure(1, 2, size=(12, 4.5))
    draw_ranking(bars, sensitivity, outcome)
    rows = summary[summary["outcome"] == outcome]
    main = next(iter(sensitivity.loc[sensitivity["outcome"] == outcome, "key"]), keys[0])
    points.errorbar(rows[main], rows["mean"], _margins(rows), fmt=".", color=INK, ecolor="#D5D8DC")
    points.set(xlabel=key_label(main), ylabel=outcome_label(outcome))
    entitle(points, "The mean at each point, where the other keys vary too")
    return figure
