"""Branches of cycles, curves of bifurcations, and attractors that coexist."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from viz.figures.solutions import FLOOR, prevalence, time_label, use_log_scale
from viz.figures.style import GREY, INK, SCENARIO_COLOURS, entitle, legend_beside, literal, new_figure, nth_line

_MARKERS = {"tangent": "o", "flip": "D", "torus": "^", "pitchfork": "v", "hopf": "s"}
_MOST_ATTRACTORS = 8


def _label(kind: str) -> str:
    """Return the name of a kind of bifurcation, as it stands in a legend."""
    return {"tangent": "tangent (fold)", "flip": "flip (period doubling)", "hopf": "Hopf"}.get(kind, literal(kind))


def column_of(table: pd.DataFrame, name: str) -> pd.Series:
    """Return a column of an analysis, which has a `_` after its name if the model has taken that."""
    return table[f"{name}_" if f"{name}_" in table else name]


def draw_branch(panel: Axes, branch: pd.DataFrame) -> None:
    """Draw a table from `continue_orbit`: the peak of each cycle, solid where it is stable."""
    values = branch.iloc[:, 0].to_numpy()
    peaks = column_of(branch, "peak").to_numpy()
    heights = peaks.clip(FLOOR)
    names = column_of(branch, "bifurcation")
    stable = column_of(branch, "stable").to_numpy(bool)
    is_marked = names.isin(list(_MARKERS)).to_numpy()
    # A bifurcation belongs to the stretches on both its sides.
    stretches = {"stable": (stable, INK, "-"), "unstable": (~stable & ~is_marked, GREY, "--")}
    for label, (rows, colour, dashes) in stretches.items():
        if rows.any():
            panel.plot(values, np.where(rows | is_marked, heights, np.nan), dashes, color=colour, lw=1.6, label=label)
    for kind, marker in _MARKERS.items():
        if (rows := (names == kind).to_numpy()).any():
            label = _label(kind)
            panel.plot(values[rows], heights[rows], marker, color=SCENARIO_COLOURS[0], ms=7, label=label)
    use_log_scale(panel, peaks)
    panel.set(xlabel=literal(branch.columns[0]), ylabel="Peak prevalence")
    entitle(panel, "A branch of cycles")
    legend_beside(panel)


def trace_curve(panel: Axes, curve: pd.DataFrame, *, color: str = INK, lw: float = 1.4, **look: Any) -> None:
    """Add a table from `bifurcation_curve` to a panel, with a square at each cusp."""
    panel.plot(curve.iloc[:, 0], curve.iloc[:, 1], color=color, lw=lw, **look)
    cusps = curve[column_of(curve, "cusp").to_numpy(bool)]
    if len(cusps):
        panel.plot(cusps.iloc[:, 0], cusps.iloc[:, 1], "s", ms=5, color=color, zorder=4)


def draw_bifurcation_curve(panel: Axes, curve: pd.DataFrame) -> None:
    """Draw a table from `bifurcation_curve`."""
    trace_curve(panel, curve)
    panel.set(xlabel=literal(curve.columns[0]), ylabel=literal(curve.columns[1]))
    kind = curve.attrs.get("kind")
    title = f"A curve of {_label(kind)} bifurcations" if kind else "A curve of bifurcations"
    entitle(panel, f"{title}, with a square at each cusp" if column_of(curve, "cusp").any() else title)


def _attractor_labels(attractors: pd.DataFrame) -> list[str]:
    columns = (column_of(attractors, name) for name in ("kind", "period", "peak"))
    labels = []
    for kind, period, peak in zip(*columns, strict=True):
        what = f"period {period:.5g}" if kind == "periodic" else literal(kind)
        labels.append(what if kind == "dies out" else f"{what}, peak {peak:.3g}")
    return labels


def draw_basins(panel: Axes, attractors: pd.DataFrame) -> None:
    """Draw a table from `attractors`: the share of the starts that reach each."""
    shown = attractors.iloc[:_MOST_ATTRACTORS]
    shares = column_of(shown, "share")
    places = range(len(shown))
    bars = panel.barh(places, shares, height=0.6, color=[nth_line(place)["color"] for place in places])
    panel.bar_label(bars, [f"{100 * share:.3g}%" for share in shares], padding=3, size=9)
    panel.set_yticks(places, _attractor_labels(shown))
    panel.set(xlabel="Share of the starts", xlim=(0, 1.12), ylim=(max(len(shown), 3) - 0.5, -0.5))
    panel.xaxis.set_major_formatter(PercentFormatter(1))
    panel.grid(False, axis="y")
    entitle(panel, "Attractors" if len(shown) == len(attractors) else f"The commonest of {len(attractors)} attractors")


def attractors_figure(attractors: pd.DataFrame, solutions: Sequence[pd.DataFrame]) -> Figure:
    """Return the shares of some attractors, beside prevalence in a solution on each."""
    figure, (shares, over_time) = new_figure(1, 2, size=(11, 4.5), width_ratios=[2, 3])
    draw_basins(shares, attractors)
    levels = [prevalence(solution) for solution in solutions[:_MOST_ATTRACTORS]]
    for index, level in enumerate(levels):
        over_time.plot(level.clip(lower=FLOOR), lw=1.2, **nth_line(index))
    use_log_scale(over_time, np.concatenate(levels))
    over_time.set(xlabel=time_label(solutions[0]), ylabel="Prevalence")
    over_time.margins(x=0)
    entitle(over_time, "A solution on each")
    return figure
