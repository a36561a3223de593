"""The agents where they stand, as a figure or an animation."""

from pathlib import Path

import numpy as np
from matplotlib.animation import PillowWriter
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from abm import Results, Scenario
from abm.biology import Population
from abm.fast import FastEngine, Setting
from abm.space import Space
from viz.figures.canvas import Canvas
from viz.figures.colouring import BY_PHASE
from viz.figures.curves import by_replicate, draw_means
from viz.figures.style import INK, new_figure

_MOST_FRAMES = 100


def draw_map(panel: Axes, canvas: Canvas, agents: Population, title: str) -> None:
    """Show the agents, coloured by phase, in place of any earlier map."""
    for image in panel.images:
        image.remove()
    colours = np.round(255 * to_rgba_array(list(BY_PHASE.palette.values()))).astype(np.uint8)
    panel.imshow(colours[canvas.paint(BY_PHASE.codes(agents))], interpolation="nearest")
    panel.set_title(title, size="medium")
    panel.set_axis_off()


def _draw_edges(panel: Axes, canvas: Canvas, space: Space) -> None:
    if space.tiling is None:
        panel.add_collection(LineCollection(list(canvas.links(space.far_contacts(0))), colors=INK, lw=0.3, alpha=0.2))


def add_map_legend(figure: Figure, scenario: Scenario) -> None:
    """Explain the colours below the maps, in a column for each serotype."""
    columns = BY_PHASE.legend(scenario)
    longest = max(map(len, columns))
    handles = []
    for names in columns:
        handles += [Patch(fc=BY_PHASE.palette[name], ec="#999999", lw=0.4, label=name) for name in names]
        handles += [Patch(visible=False, label=" ")] * (longest - len(names))
    figure.legend(handles=handles, loc="outside lower center", ncols=len(columns), frameon=False, fontsize=8)


def map_figure(results: Results) -> Figure:
    """Return maps of replicate 0 on four days, spread evenly over its infections."""
    scenario = results.scenario
    so_far = by_replicate(results, "new_infections")[0].sum(axis=1).cumsum()
    days = np.unique(np.searchsorted(so_far, so_far[-1] * np.array([0.05, 0.25, 0.5, 0.8]))).tolist()
    setting = Setting(scenario)
    engine = FastEngine(setting, 0)
    canvas = Canvas.of(setting.space, 720 if len(days) > 1 else 900)  # About as many pixels as a panel has.
    figure, panels = new_figure(2 if len(days) > 2 else 1, min(len(days), 2), size=(11, 7.6))
    for panel in panels:
        panel.set_axis_off()
    for panel, day in zip(panels, days, strict=False):
        engine.run_to(day)
        draw_map(panel, canvas, engine.population(), f"Replicate 0, day {day}")
        _draw_edges(panel, canvas, setting.space)
    add_map_legend(figure, scenario)
    return figure


def write_animation(results: Results, path: Path) -> None:
    """Write a GIF of replicate 0 beside its curves, until its epidemic is over."""
    scenario = results.scenario
    last = int(results.replicates["extinction_day"].fillna(scenario.days).iloc[0])
    setting = Setting(scenario)
    engine = FastEngine(setting, 0)
    canvas = Canvas.of(setting.space, 620)
    figure, (where, when) = new_figure(1, 2, size=(11, 4.8), width_ratios=[3, 2])
    first = results.mean.assign(hosts_infectious=by_replicate(results, "hosts_infectious")[0].ravel())
    draw_means(when, first[first["day"] <= last], "hosts_infectious")
    _draw_edges(where, canvas, setting.space)
    today = when.axvline(0, color=INK, lw=1)
    add_map_legend(figure, scenario)
    writer = PillowWriter(fps=10)
    with writer.saving(figure, path, dpi=90):
        for day in np.unique(np.linspace(0, last, _MOST_FRAMES).round().astype(int)).tolist():
            engine.run_to(day)
            draw_map(where, canvas, engine.population(), f"Replicate 0, day {day}")
            today.set_xdata([day, day])
            writer.grab_frame()
            figure.set_layout_engine("none")
