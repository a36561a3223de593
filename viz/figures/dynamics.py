"""Figures of ODE models."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ode_reference import Model, MultiSerotype
from viz.figures.curves import draw_means
from viz.figures.style import GREY, INK, SEROTYPE_COLOURS, new_figure, serotype_colour

DIAGRAM_COLOURS = {"minimum": "#56B4E9", "maximum": INK, "steady": "#D55E00"}
_STYLES = ("-", "--", ":", "-.")
_LINES = (INK, "#D55E00", "#56B4E9", GREY)  # Not the serotypes' colours, which keep their meaning.
_LONGEST_PERIOD = 7  # In forcing periods. Longer cycles share its colour.


def time_label(model: Model) -> str:
    """Return the label of a time axis."""
    return f"Time ({model.time_unit})"


def prevalence(model: Model, solution: pd.DataFrame) -> pd.Series:
    """Return the sum of the classes that the analyses follow."""
    return solution[list(model.prevalence)].sum(axis=1)


def _line_style(index: int) -> str:
    """Return a style that changes each time the colours have run out."""
    return _STYLES[index // len(_LINES) % len(_STYLES)]


def _legend_beside(panel: Axes, **options: Any) -> None:
    panel.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1), fontsize=9, **options)


def draw_classes(panel: Axes, table: pd.DataFrame) -> None:
    """Draw each column against the index, with a legend."""
    for index, name in enumerate(table):
        panel.plot(table[name], _line_style(index), color=_LINES[index % len(_LINES)], label=name, lw=1.2)
    _legend_beside(panel)
    panel.margins(x=0)


def infected_curves(model: Model, solution: pd.DataFrame) -> list[tuple[str, str, np.ndarray]]:
    """Return the name, colour and values of each curve of the infected: by strain if there are several."""
    if isinstance(model, MultiSerotype):
        by_serotype = model.counts(solution).groupby("serotype")["hosts_infectious"]
        return [
            (f"Serotype {serotype}", serotype_colour(serotype), values.to_numpy()) for serotype, values in by_serotype
        ]
    by_strain = 1 < len(model.strains) <= len(SEROTYPE_COLOURS)
    groups = model.strains if by_strain else [(name,) for name in model.infected]
    return [
        (" + ".join(group), colour, solution[list(group)].sum(axis=1).to_numpy())
        for group, colour in zip(groups, cycle(SEROTYPE_COLOURS if by_strain else _LINES))
    ]


def draw_infected(panel: Axes, model: Model, solution: pd.DataFrame) -> None:
    """Draw the infected, with a legend."""
    for index, (name, colour, values) in enumerate(infected_curves(model, solution)):
        panel.plot(solution.index, values, _line_style(index), color=colour, label=name, lw=1.1)
    _legend_beside(panel)
    panel.set(xlabel=time_label(model), ylabel="Infected")
    panel.margins(x=0)


def solution_figure(model: Model, solution: pd.DataFrame) -> Figure:
    """Return the infected classes below the others."""
    figure, (others, infected) = new_figure(2, size=(9, 6), sharex=True)
    if isinstance(model, MultiSerotype):
        draw_means(others, model.counts(solution), "hosts_susceptible")
    else:
        draw_classes(others, solution.drop(columns=list(model.infected)))
    others.set(xlabel="", title=type(model).__name__)
    draw_infected(infected, model, solution)
    return figure


def draw_phase_portrait(panel: Axes, model: Model, solution: pd.DataFrame) -> None:
    """Draw prevalence, on a log scale, against the first class."""
    infected = prevalence(model, solution)
    panel.plot(solution.iloc[:, 0], infected.where(infected > 0), color=INK, lw=0.5)
    panel.set(xlabel=model.classes[0], ylabel="Prevalence", yscale="log" if (infected > 0).any() else "linear")


def draw_diagram(panel: Axes, diagram: pd.DataFrame) -> None:
    """Draw a table from `bifurcation_diagram`."""
    parameter = diagram.columns[0]
    for kind, colour in DIAGRAM_COLOURS.items():
        rows = diagram[(diagram["kind"] == kind) & (diagram["prevalence"] > 0)]
        if len(rows):
            panel.plot(rows[parameter], np.log(rows["prevalence"]), ".", ms=2.5, mew=0, color=colour, label=kind)
    panel.set(xlabel=parameter, ylabel="ln prevalence")
    if panel.lines:
        _legend_beside(panel, markerscale=6)


def diagram_figure(diagram: pd.DataFrame) -> Figure:
    """Return a bifurcation diagram."""
    figure, (panel,) = new_figure()
    draw_diagram(panel, diagram)
    return figure


def spectrum_figure(values: np.ndarray, *, multipliers: bool) -> Figure:
    """Return eigenvalues or Floquet multipliers in the complex plane, with the boundary of stability."""
    figure, (panel,) = new_figure(size=(6, 5))
    if multipliers:
        angles = np.linspace(0, 2 * np.pi, 200)
        panel.plot(np.cos(angles), np.sin(angles), color=GREY, lw=1)
        panel.set_aspect("equal")
    else:
        panel.axvline(0, color=GREY, lw=1)
    panel.plot(values.real, values.imag, "o", color=INK)
    panel.set(
        xlabel="Real part", ylabel="Imaginary part", title="Floquet multipliers" if multipliers else "Eigenvalues"
    )
    return figure


def regimes_figure(regimes: pd.DataFrame, model: Model) -> Figure:
    """Return a table from `regime_map` over two parameters. Forced cycles are told apart by their period."""
    across, up = regimes.columns[:2]
    colours = {"dies out": to_rgb("white"), "equilibrium": to_rgb("#DDDDDD"), "periodic": to_rgb("#56B4E9")}
    labels = regimes["regime"].copy()
    if model.forcing:
        cycles = (regimes["period"] / model.forcing_period).round().clip(upper=_LONGEST_PERIOD).dropna().astype(int)
        names = {count: f"period {count}" for count in range(1, _LONGEST_PERIOD + 1)}
        names[_LONGEST_PERIOD] += " or more"
        labels[cycles.index] = cycles.map(names)
        colours |= {name: _colour_of_period(count) for count, name in names.items()}
    colours |= {"unsettled": to_rgb(GREY), "chaotic": to_rgb("#D55E00")}
    grid = regimes.assign(label=labels).pivot_table(index=up, columns=across, values="label", aggfunc="first")
    figure, (panel,) = new_figure(size=(8.5, 5.5))
    panel.pcolormesh(grid.columns, grid.index, [[colours[label] for label in row] for row in grid.to_numpy()])
    panel.set(xlabel=across, ylabel=up)
    shown = [Patch(fc=colour, ec=GREY, label=name) for name, colour in colours.items() if name in set(labels)]
    figure.legend(handles=shown, loc="outside right upper", frameon=False)
    return figure


def _colour_of_period(count: int) -> tuple[float, float, float]:
    """Return a colour from yellow, for one forcing period, to dark blue."""
    return to_rgb(colormaps["viridis"](1.15 - count / 7.5))
