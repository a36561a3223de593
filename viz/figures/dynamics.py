"""What the analyses of an ODE model find."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, NullFormatter

from viz.figures.bifurcations import column_of
from viz.figures.solutions import FLOOR, draw_phase_portrait, use_log_scale
from viz.figures.style import GREY, INK, entitle, legend_beside, literal

DIAGRAM_COLOURS = {"minimum": "#56B4E9", "maximum": INK, "steady": "#D55E00"}
REGIME_COLOURS = {
    "dies out": "#FFFFFF",
    "equilibrium": "#BDBDB8",
    "periodic": "#3787C0",
    "unsettled": "#F0E442",
    "chaotic": "#D55E00",
}
_LONGEST_PERIOD = 5  # In forcing periods. Longer cycles share its colour, since more shades could not be told apart.
_FEW_POINTS = 600
_WIDEST_WITH_ALL_TICKS = 300


def draw_diagram(panel: Axes, diagram: pd.DataFrame) -> None:
    """Draw a table from `bifurcation_diagram`."""
    parameter = diagram.columns[0]
    size = 6 if diagram[parameter].nunique() < 80 else 2.5
    for kind, colour in DIAGRAM_COLOURS.items():
        rows = diagram[diagram["kind"] == kind]
        if len(rows):
            panel.plot(
                rows[parameter], rows["prevalence"].clip(lower=FLOOR), ".", ms=size, mew=0, color=colour, label=kind
            )
    use_log_scale(panel, diagram["prevalence"].to_numpy())
    panel.set(xlabel=literal(parameter), ylabel="Prevalence")
    legend_beside(panel, markerscale=12 / size)


def draw_maxima(panel: Axes, extrema: pd.DataFrame) -> None:
    """Draw each maximum in a table from `extrema` against the one before."""
    maxima = extrema.loc[extrema["kind"] == "maximum", "prevalence"].clip(lower=FLOOR).to_numpy()
    panel.set(xlabel="Prevalence at a maximum", ylabel="Prevalence at the next maximum")
    if len(maxima) < 2:
        entitle(panel, "Prevalence has fewer than two maxima here")
        panel.set(xticks=[], yticks=[])
        return
    panel.loglog(maxima[:-1], maxima[1:], ".", color=INK, ms=6 if len(maxima) < _FEW_POINTS else 2)
    # A cycle's maxima differ by rounding alone, which a tight axis would blow up into a cloud.
    limits = maxima.min() / 1.5, maxima.max() * 1.5
    panel.plot(limits, limits, color=GREY, lw=0.8, zorder=0)
    panel.set(xlim=limits, ylim=limits)
    for axis in (panel.xaxis, panel.yaxis):
        if limits[1] < _WIDEST_WITH_ALL_TICKS * limits[0]:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())


def draw_attractor(panel: Axes, solution: pd.DataFrame, exponent: float) -> None:
    """Draw where a solution has settled, under its largest Lyapunov exponent."""
    draw_phase_portrait(panel, solution)
    entitle(panel, f"Largest Lyapunov exponent: {exponent:z.4f}")


def draw_spectrum(panel: Axes, values: np.ndarray, *, multipliers: bool) -> None:
    """Draw eigenvalues or Floquet multipliers in the complex plane, with the boundary of stability."""
    if multipliers:
        angles = np.linspace(0, 2 * np.pi, 200)
        panel.plot(np.cos(angles), np.sin(angles), color=GREY, lw=1)
        panel.set_aspect("equal", adjustable="datalim")
        is_unstable = abs(values) > 1
        title = "Floquet multipliers: {} of {} outside the unit circle"
    else:
        panel.axvline(0, color=GREY, lw=1)
        is_unstable = values.real > 0
        title = "Eigenvalues: {} of {} with a positive real part"
    panel.plot(values.real[~is_unstable], values.imag[~is_unstable], "o", color=INK)
    panel.plot(values.real[is_unstable], values.imag[is_unstable], "^", color="#D55E00")
    panel.set(xlabel="Real part", ylabel="Imaginary part")
    entitle(panel, title.format(is_unstable.sum(), len(values)))


def draw_regimes(panel: Axes, regimes: pd.DataFrame) -> None:
    """Draw a table from `regime_map` over two parameters. Forced cycles are told apart by their period."""
    across, up = regimes.columns[:2]
    colours = {name: to_rgb(colour) for name, colour in REGIME_COLOURS.items()}
    labels = regimes["regime"].copy()
    if forcing_period := regimes.attrs.get("forcing_period"):
        cycles = (column_of(regimes, "period") / forcing_period).round().clip(1, _LONGEST_PERIOD).dropna().astype(int)
        names = {count: f"period {count}" for count in range(1, _LONGEST_PERIOD + 1)}
        names[_LONGEST_PERIOD] += " or more"
        labels[cycles.index] = cycles.map(names)
        colours |= {name: to_rgb(colormaps["Blues"](count / _LONGEST_PERIOD)) for count, name in names.items()}
    grid = regimes.assign(label=labels).pivot_table(index=up, columns=across, values="label", aggfunc="first")
    cells = [[colours[label] for label in row] for row in grid.to_numpy()]
    panel.pcolormesh(grid.columns, grid.index, cells)
    panel.set(xlabel=literal(across), ylabel=literal(up))
    # The outer cells would reach past the grid, perhaps to values that cannot be.
    if len(grid.columns) > 1:
        panel.set_xlim(grid.columns[0], grid.columns[-1])
    if len(grid.index) > 1:
        panel.set_ylim(grid.index[0], grid.index[-1])
    shown = [Patch(fc=colour, ec=GREY, label=name) for name, colour in colours.items() if name in set(labels)]
    legend_beside(panel, handles=shown)
