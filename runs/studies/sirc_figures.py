"""Figures 3 and 4 of Casagrandi et al., redrawn."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from runs.studies.sirc_curves import BOX, Curve, stable_cycles
from viz.figures import GREY, INK, entitle, new_figure, trace_curve

_PERIOD_COLOURS = {1: INK, 2: "#0072B2", 3: "#D55E00"}
_DASHES = {"tangent": (0, (4, 2)), "flip": "-"}
_PIXELS = 900
SHADES = {
    "one cycle of 1 year": "#FFFFFF",
    "one cycle of 2 or 3 years": "#FFF3B0",
    "two or more of one period": "#B9E3F7",
    "1 and 2 years": "#4FA3DC",
    "1 and 3 years": "#F5A96B",
    "2 and 3 years": "#009E73",
    "1, 2 and 3 years": "#7B3294",
    "none: longer cycles or chaos": "#C9C9C4",
}


def curves_figure(curves: list[Curve], census: pd.DataFrame) -> Figure:
    """Return Figure 3: the curves of periods 1 and 2, beside those of period 3."""
    figure, panels = new_figure(1, 2, size=(13, 7.5), sharey=True)
    chaotic = census[census["kind"] == "chaotic"]
    for panel, periods, title in zip(
        panels, ((1, 2), (3,)), ("(a) Cycles of 1 and 2 years", "(b) Cycles of 3 years"), strict=True
    ):
        panel.plot(chaotic["epsilon"], chaotic["beta0"], "x", color=GREY, ms=4, mew=0.8)
        shown = [curve for curve in curves if curve.start.period in periods]
        _draw_curves(panel, shown, width=1.2)
        for curve in shown:
            panel.plot(*curve.inner_ends.T, "D", color="white", mec=INK, ms=5, zorder=5)
        _frame(panel, BOX["beta0"], title)
        panel.label_outer()
    marks = [
        Line2D([], [], ls="", marker="s", color=INK, ms=5, label="cusp"),
        Line2D([], [], ls="", marker="D", color="white", mec=INK, ms=5, label="degenerate flip"),
        Line2D([], [], ls="", marker="x", color=GREY, ms=4, label="chaos, on a grid"),
    ]
    figure.legend(handles=[*_lines(), *marks], loc="outside right upper", frameon=False)
    return figure


def coexistence_figure(curves: list[Curve], influenza: tuple[float, float]) -> Figure:
    """Return Figure 4: which stable cycles coexist, in the whole plane and for the R0 of influenza."""
    figure, panels = new_figure(1, 2, size=(14, 7.5))
    epsilons = np.linspace(*BOX["epsilon"], _PIXELS)
    views = {"Stable cycles of 1, 2 and 3 years": BOX["beta0"], "The same for R0 from 2 to 10": influenza}
    for panel, (title, (low, high)) in zip(panels, views.items(), strict=True):
        betas = low + (high - low) * (np.arange(_PIXELS) + 0.5) / _PIXELS
        shades = _shades(stable_cycles(curves, epsilons, betas)).reshape(_PIXELS, _PIXELS)
        colours = ListedColormap(list(SHADES.values()))
        extent = (*BOX["epsilon"], low, high)
        look = {"origin": "lower", "aspect": "auto", "interpolation": "nearest", "vmin": 0, "vmax": len(SHADES)}
        panel.imshow(shades, colours, extent=extent, **look)
        _draw_curves(panel, curves, width=0.5)
        _frame(panel, (low, high), title)
    patches = [Patch(fc=colour, ec=GREY, label=name) for name, colour in SHADES.items()]
    figure.legend(handles=[*patches, *_lines()], loc="outside right upper", frameon=False)
    return figure


def _shades(counts: pd.DataFrame) -> np.ndarray:
    """Return for each point its place in `SHADES`. The first that fits is taken."""
    one, two, three = (counts[period] > 0 for period in (1, 2, 3))
    fitting = {
        "1, 2 and 3 years": one & two & three,
        "1 and 2 years": one & two,
        "1 and 3 years": one & three,
        "2 and 3 years": two & three,
        "two or more of one period": counts.sum(axis=1) > 1,
        "one cycle of 1 year": one,
        "one cycle of 2 or 3 years": two | three,
    }
    places = [list(SHADES).index(name) for name in fitting]
    return np.select(list(fitting.values()), places, len(SHADES) - 1)


def _draw_curves(panel: Axes, curves: list[Curve], width: float) -> None:
    for curve in curves:
        trace_curve(
            panel, curve.table, color=_PERIOD_COLOURS[curve.start.period], ls=_DASHES[curve.start.kind], lw=width
        )


def _lines() -> list[Line2D]:
    return [
        Line2D([], [], color=colour, ls=dashes, label=f"{kind}, period {period}")
        for period, colour in _PERIOD_COLOURS.items()
        for kind, dashes in _DASHES.items()
    ]


def _frame(panel: Axes, betas: tuple[float, float], title: str) -> None:
    panel.set(xlim=BOX["epsilon"], ylim=betas, xlabel="Seasonality ε", ylabel="Mean transmission β₀ (1/year)")
    panel.grid(False)
    entitle(panel, title)
