"""Figures of ODE models."""

from itertools import cycle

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


def time_label(model: Model) -> str:
    """Return the label of a time axis."""
    return f"Time ({model.time_unit})"


def prevalence(model: Model, solution: pd.DataFrame) -> pd.Series:
    """Return the sum of the classes that the analyses follow."""
    return solution[list(model.prevalence)].sum(axis=1)


def draw_classes(panel: Axes, table: pd.DataFrame) -> None:
    """Draw each column against the index, with a legend."""
    for index, name in enumerate(table):
        panel.plot(table[name], _STYLES[index // 4 % 4], color=_LINES[index % 4], label=name, lw=1.2)
    panel.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1), fontsize=9)
    panel.margins(x=0)


def infected_curves(model: Model, solution: pd.DataFrame) -> list[tuple[str, str, np.ndarray]]:
    """Return the name, colour and values of each curve of the infected: by strain if there are several."""
    if isinstance(model, MultiSerotype):
        by_serotype = model.counts(solution).groupby("serotype")["hosts_infectious"]
        return [(f"Serotype {s}", serotype_colour(s), values.to_numpy()) for s, values in by_serotype]
    by_strain = 1 < len(model.strains) <= len(SEROTYPE_COLOURS)
    groups = model.strains if by_strain else [(name,) for name in model.infected]
    return [
        (" + ".join(group), colour, solution[list(group)].sum(axis=1).to_numpy())
        for group, colour in zip(groups, cycle(SEROTYPE_COLOURS if by_strain else _LINES))
    ]


def draw_infected(panel: Axes, model: Model, solution: pd.DataFrame) -> None:
    """Draw the infected, with a legend."""
    for index, (name, colour, values) in enumerate(infected_curves(model, solution)):
        panel.plot(solution.index, values, _STYLES[index // 4 % 4], color=colour, label=name, lw=1.1)
    panel.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1), fontsize=9)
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
        panel.legend(frameon=False, markerscale=6, loc="upper left", bbox_to_anchor=(1, 1), fontsize=9)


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
        cycles = (regimes["period"] / model.forcing_period).round().clip(upper=7).dropna().astype(int)
        names = {count: f"period {count}{' or more' * (count == 7)}" for count in range(1, 8)}
        labels[cycles.index] = cycles.map(names)
        colours |= {name: colormaps["viridis"](1.15 - count / 7.5)[:3] for count, name in names.items()}
    colours |= {"unsettled": to_rgb(GREY), "chaotic": to_rgb("#D55E00")}
    grid = regimes.assign(label=labels).pivot_table(index=up, columns=across, values="label", aggfunc="first")
    figure, (panel,) = new_figure(size=(8.5, 5.5))
    panel.pcolormesh(grid.columns, grid.index, [[colours[label] for label in row] for row in grid.to_numpy()])
    panel.set(xlabel=across, ylabel=up)
    shown = [Patch(fc=colour, ec=GREY, label=name) for name, colour in colours.items() if name in set(labels)]
    figure.legend(handles=shown, loc="outside right upper", frameon=False)
    return figure
