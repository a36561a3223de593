"""The agents where they stand, as a figure or an animation."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.animation import PillowWriter
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from abm import Results, Scenario
from abm.biology import Population
from abm.space import Sites, Space
from viz.figures.canvas import Canvas
from viz.figures.colouring import BY_PHASE
from viz.figures.replay import Replay
from viz.figures.style import INK, new_figure, serotype_colour

if TYPE_CHECKING:
    from abm.stepping import RecordedModel

_MOST_FRAMES = 100
_SHARES_INFECTED = (0.05, 0.25, 0.5, 0.9)  # Of all infections of a run, on the days of its four maps.


def draw_map(panel: Axes, canvas: Canvas, agents: Population, title: str) -> None:
    """Show the agents, coloured by phase, in place of any earlier map."""
    for image in panel.images:
        image.remove()
    colours = np.round(255 * to_rgba_array(list(BY_PHASE.palette.values()))).astype(np.uint8)
    panel.imshow(colours[canvas.paint(BY_PHASE.codes(agents))], interpolation="nearest")
    panel.set_title(title, size="medium")
    panel.set_anchor("N")  # From the middle of its room, the layout would leave too little for the title.
    panel.set_axis_off()


def _draw_edges(panel: Axes, canvas: Canvas, space: Space, key: int, rewired: Sites | None = None) -> None:
    if space.tiling is None:
        ends = space.far_contacts(key) if rewired is None else (rewired[:, 0], rewired[:, 1])
        panel.add_collection(LineCollection(list(canvas.links(ends)), colors=INK, lw=0.3, alpha=0.2))


def add_map_legend(owner: Figure | Axes, scenario: Scenario) -> None:
    """Explain the colours below a map or a figure of maps, in a column for each serotype."""
    columns = BY_PHASE.columns(scenario)
    longest = max(len(colours) for _, colours in columns)
    handles = []
    for heading, colours in columns:
        handles.append(Patch(visible=False, label=heading or " "))
        handles += [Patch(fc=colour, ec="#999999", lw=0.4, label=name) for name, colour in colours.items()]
        handles += [Patch(visible=False, label=" ")] * (longest - len(colours))
    look = {"handles": handles, "ncols": len(columns), "frameon": False, "columnspacing": 1, "handlelength": 1}
    if isinstance(owner, Figure):
        owner.legend(loc="outside lower center", fontsize=9, **look)
    else:
        owner.legend(loc="upper center", bbox_to_anchor=(0.5, 0), fontsize=7, **look)


def draw_model(panel: Axes, model: "RecordedModel") -> None:
    """Draw a model's agents as they are today."""
    internals = model.internals
    canvas = Canvas.of(internals.space, 900)
    draw_map(panel, canvas, internals.population(), f"Replicate {model.replicate}, day {model.day:,}")
    rewired = internals.edges.table if internals.edges else None
    _draw_edges(panel, canvas, internals.space, internals.space_key, rewired)
    add_map_legend(panel, model.parameters)


def _days_by_which(replay: Replay, shares: tuple[float, ...]) -> list[int]:
    so_far = replay.counts["new_infections"].sum(axis=1).cumsum()
    return np.unique(np.searchsorted(so_far, so_far[-1] * np.array(shares))).tolist()


def _draw_days(panels: list[Axes], replay: Replay, days: list[int]) -> None:
    canvas = Canvas.of(replay.space, 720 if len(days) > 1 else 900)  # About as many pixels as a panel has.
    for panel, (day, agents) in zip(panels, replay.agents_on(days), strict=False):
        draw_map(panel, canvas, agents, f"Replicate {replay.replicate}, day {day:,}")
        _draw_edges(panel, canvas, replay.space, replay.space_key)


def draw_midway(panel: Axes, results: Results) -> None:
    """Draw one replicate on the day by which half of its infections have happened."""
    replay = Replay(results)
    _draw_days([panel], replay, _days_by_which(replay, (0.5,)))
    add_map_legend(panel, results.scenario)


def map_figure(results: Results) -> Figure:
    """Return maps of one replicate on four days, spread over its infections."""
    replay = Replay(results)
    days = _days_by_which(replay, _SHARES_INFECTED)
    figure, panels = new_figure(2 if len(days) > 2 else 1, min(len(days), 2), size=(11, 7.6))
    for panel in panels:
        panel.set_axis_off()
    _draw_days(panels, replay, days)
    add_map_legend(figure, results.scenario)
    return figure


def write_animation(results: Results, path: Path) -> None:
    """Write a GIF of one replicate beside its curves, until its epidemic is over."""
    replay = Replay(results)
    last = int(replay.outcomes.fillna(results.scenario.days)["extinction_day"])
    canvas = Canvas.of(replay.space, 620)
    figure, (where, when) = new_figure(1, 2, size=(11, 4.8), width_ratios=[3, 2])
    for serotype, infectious in enumerate(replay.counts["hosts_infectious"][: last + 1].T, start=1):
        when.plot(infectious, color=serotype_colour(serotype))
    when.set(xlabel="Day", ylabel="Infectious hosts", ylim=0)
    when.margins(x=0)
    _draw_edges(where, canvas, replay.space, replay.space_key)
    today = when.axvline(0, color=INK, lw=1)
    add_map_legend(figure, results.scenario)
    writer = PillowWriter(fps=10)
    with writer.saving(figure, path, dpi=90):
        for day, agents in replay.agents_on(np.unique(np.linspace(0, last, _MOST_FRAMES).round().astype(int)).tolist()):
            draw_map(where, canvas, agents, f"Replicate {replay.replicate}, day {day:,}")
            today.set_xdata([day, day])
            writer.grab_frame()
            figure.set_layout_engine("none")
