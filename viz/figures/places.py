"""Where in a town its hosts were infected, from the table `Results.places`."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from abm.display import counted, percent, rounded
from viz.figures.colouring import HOST_COLOUR
from viz.figures.style import GREY, entitle, literal, new_figure
from viz.figures.town_canvas import TownCanvas
from viz.figures.town_colouring import NOTHING, SHADES
from viz.figures.town_maps import add_spot_legend, draw_spots

_MOST_KINDS = 12
_LONGEST_KIND = 24


def draw_places(panel: Axes, places: pd.DataFrame, basis: str) -> None:
    """Map the infections by where the bite was. `basis` says what they are the mean of."""
    canvas = TownCanvas.of(places[["x", "y"]].to_numpy(float), 900)
    infections = canvas.totals(np.arange(len(places)), places["infections"].to_numpy(float))
    tops = _round_tops(infections[infections > 0])
    shades = [SHADES[index] for index in np.linspace(len(SHADES) - 1, 0, len(tops)).round().astype(int)[::-1]]
    colours = {"None": HOST_COLOUR} | {f"Up to {rounded(top)}": shade for top, shade in zip(tops, shades, strict=True)}
    draw_spots(panel, canvas, (1 + np.searchsorted([0, *tops], infections)).astype(np.uint8), NOTHING | colours)
    add_spot_legend(panel, canvas, "Hosts infected by a bite at the place", colours)
    panel.set_title(basis, size="medium")


def _round_tops(values: NDArray[np.float64]) -> list[float]:
    """Return the highest value of each shade. They rise by about the same factor, to hold the largest value."""
    if not len(values):
        return []
    low, high = np.quantile(values, [0.1, 1])
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 2)
    tops = [float(f"{step}e{power}") for power in powers for step in (1, 2, 5)]
    tops = tops[np.searchsorted(tops, low) : np.searchsorted(tops, high) + 1]
    stride = math.ceil(len(tops) / len(SHADES))
    return sorted(tops[::-stride])


def _draw_kinds(panel: Axes, places: pd.DataFrame) -> None:
    kinds = places.groupby("kind")["infections"].agg(["sum", "size"]).sort_values("sum", ascending=False, kind="stable")
    rows = [(literal(kind, _LONGEST_KIND), total, count) for kind, total, count in kinds.itertuples()]
    if len(rows) > _MOST_KINDS:
        rest = kinds.iloc[_MOST_KINDS - 1 :]
        rows[_MOST_KINDS - 1 :] = [(f"{len(rest):,} other kinds", rest["sum"].sum(), rest["size"].sum())]
    labels = [f"{kind}\n{counted(count, 'place')}" for kind, _, count in rows]
    infections = np.array([each for _, each, _ in rows])
    bars = panel.barh(range(len(rows)), infections, 0.6, tick_label=labels, color=GREY)
    if infections.any():
        panel.bar_label(bars, [percent(share) for share in infections / infections.sum()], padding=3, size=9)
    panel.set(xlabel="Hosts infected, without seeds and imports", xlim=(0, 1.2 * infections.max() or 1))
    panel.set_ylim(max(len(rows), 4) - 0.5, -0.5)
    panel.xaxis.set_major_locator(MaxNLocator(4))
    panel.xaxis.set_major_formatter(lambda value, _: rounded(value))
    panel.tick_params(axis="y", labelsize=9, length=0)
    panel.grid(visible=False, axis="y")
    entitle(panel, "By the kind of place")


def places_figure(places: pd.DataFrame, basis: str) -> Figure:
    """Return that map beside the infections at each kind of place."""
    figure, (where, kinds) = new_figure(1, 2, size=(10.5, 6.2), width_ratios=[3, 2])
    draw_places(where, places, basis)
    _draw_kinds(kinds, places)
    return figure
