"""The agents where they stand, or the places of a town, as a figure or an animation."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from matplotlib.animation import PillowWriter
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from abm import Results, Scenario
from abm.biology import Population
from abm.scenario import geography_of, has_places
from abm.space import Sites, Space
from viz.figures.canvas import Canvas
from viz.figures.colouring import BY_PHASE
from viz.figures.replay import Replay
from viz.figures.style import INK, new_figure, serotype_colour
from viz.figures.town_canvas import TownCanvas
from viz.figures.town_colouring import BY_ATTACK_RATE, BY_CASES, TownColouring
from viz.figures.town_maps import TownPainter

if TYPE_CHECKING:
    from abm.stepping import RecordedModel

_MOST_FRAMES = 100
_SHARES_INFECTED = (0.05, 0.25, 0.5, 0.9)  # Of all infections of a run, on the days of its four maps.


class _Film(NamedTuple):
    """The figure of an animation, its panel for the curves, and what shows one day's agents under a title."""

    figure: Figure
    when: Axes
    show: Callable[[Population, str], None]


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


class _AgentPainter:
    """Draws each agent of a space, and the contacts that its geometry does not show."""

    def __init__(self, scenario: Scenario, space: Space, key: int, width: int, rewired: Sites | None = None) -> None:
        self._scenario = scenario
        self._canvas = Canvas.of(space, width)
        self._contacts = space, key, rewired

    def new_figure(self, rows: int, columns: int) -> tuple[Figure, Any]:
        """Return a figure and its panels."""
        return new_figure(rows, columns, size=(11, 7.6))

    def draw(self, panel: Axes, agents: Population, title: str) -> None:
        """Show one day."""
        draw_map(panel, self._canvas, agents, title)
        _draw_edges(panel, self._canvas, *self._contacts)

    def explain(self, owner: Figure | Axes) -> None:
        """Add the legend."""
        add_map_legend(owner, self._scenario)


def _town_painter(scenario: Scenario, width: int, colouring: TownColouring) -> TownPainter:
    return TownPainter(TownCanvas.of(geography_of(scenario).town.positions, width), scenario, colouring)


def _painter_of(replay: Replay, width: int, in_a_town: TownColouring) -> _AgentPainter | TownPainter:
    if has_places(replay.scenario):
        return _town_painter(replay.scenario, width, in_a_town)
    return _AgentPainter(replay.scenario, replay.space, replay.space_key, width)


def _title(replicate: int, day: int) -> str:
    return f"Replicate {replicate}, day {day:,}"


def draw_model(panel: Axes, model: "RecordedModel", in_a_town: TownColouring = BY_ATTACK_RATE) -> None:
    """Draw a model's agents, or the places of its town, as they are today."""
    internals = model.internals
    painter: _AgentPainter | TownPainter
    if has_places(model.parameters):
        painter = _town_painter(model.parameters, 900, in_a_town)
    else:
        rewired = internals.edges.table if internals.edges else None
        painter = _AgentPainter(model.parameters, internals.space, internals.space_key, 900, rewired)
    painter.draw(panel, internals.population(), _title(model.replicate, model.day))
    painter.explain(panel)


def _days_by_which(replay: Replay, shares: tuple[float, ...]) -> list[int]:
    so_far = replay.counts["new_infections"].sum(axis=1).cumsum()
    return np.unique(np.searchsorted(so_far, so_far[-1] * np.array(shares))).tolist()


def draw_midway(panel: Axes, results: Results, in_a_town: TownColouring = BY_ATTACK_RATE) -> None:
    """Draw one replicate on the day by which half of its infections have happened."""
    replay = Replay(results)
    painter = _painter_of(replay, 900, in_a_town)
    for day, agents in replay.agents_on(_days_by_which(replay, (0.5,))):
        painter.draw(panel, agents, _title(replay.replicate, day))
    painter.explain(panel)


def map_figure(results: Results, in_a_town: TownColouring = BY_ATTACK_RATE) -> Figure:
    """Return maps of one replicate on four days, spread over its infections."""
    replay = Replay(results)
    days = _days_by_which(replay, _SHARES_INFECTED)
    painter = _painter_of(replay, 720 if len(days) > 1 else 900, in_a_town)  # About as many pixels as a panel has.
    figure, panels = painter.new_figure(2 if len(days) > 2 else 1, min(len(days), 2))
    for panel in panels:
        panel.set_axis_off()
    for panel, (day, agents) in zip(panels, replay.agents_on(days), strict=False):
        painter.draw(panel, agents, _title(replay.replicate, day))
    painter.explain(figure)
    return figure


def write_animation(results: Results, path: Path) -> None:
    """Write a GIF of one replicate beside its curves, until its epidemic is over."""
    replay = Replay(results)
    last = int(replay.outcomes.fillna(results.scenario.days)["extinction_day"])
    figure, when, show = _film_of_places(replay) if has_places(results.scenario) else _film_of_agents(replay)
    for serotype, infectious in enumerate(replay.counts["hosts_infectious"][: last + 1].T, start=1):
        when.plot(infectious, color=serotype_colour(serotype))
    when.set(xlabel="Day", ylabel="Infectious hosts", ylim=0)
    when.margins(x=0)
    today = when.axvline(0, color=INK, lw=1)
    writer = PillowWriter(fps=10)
    with writer.saving(figure, path, dpi=90):
        for day, agents in replay.agents_on(np.unique(np.linspace(0, last, _MOST_FRAMES).round().astype(int)).tolist()):
            show(agents, _title(replay.replicate, day))
            today.set_xdata([day, day])
            writer.grab_frame()
            figure.set_layout_engine("none")


def _film_of_agents(replay: Replay) -> _Film:
    canvas = Canvas.of(replay.space, 620)
    figure, (where, when) = new_figure(1, 2, size=(11, 4.8), width_ratios=[3, 2])
    _draw_edges(where, canvas, replay.space, replay.space_key)
    add_map_legend(figure, replay.scenario)
    return _Film(figure, when, partial(draw_map, where, canvas))


def _film_of_places(replay: Replay) -> _Film:
    """The attack rate beside today's cases."""
    canvas = TownCanvas.of(geography_of(replay.scenario).town.positions, 620)
    figure, (*panels, when) = new_figure(1, 3, size=(14, 5.6), width_ratios=[3, 3, 2])
    painters = [TownPainter(canvas, replay.scenario, colouring) for colouring in (BY_ATTACK_RATE, BY_CASES)]
    for painter, panel in zip(painters, panels, strict=True):
        painter.explain(panel)

    def show(agents: Population, title: str) -> None:
        for painter, panel in zip(painters, panels, strict=True):
            painter.draw(panel, agents, title)
            panel.images[0].set_interpolation("nearest")  # Blends would use up the 256 colours of a GIF.

    return _Film(figure, when, show)
