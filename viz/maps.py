"""The agents where they stand. Each pixel shows its nearest site, which on the lattice draws hexagons."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray

from abm import Phase, Results, Scenario
from abm.fast.engine import FastEngine, Setting
from abm.population import Population
from abm.space import Lattice, Space
from viz.style import SEROTYPE_COLOURS, new_figure

Colour = tuple[float, float, float]
_ROW_HEIGHT = np.sqrt(3) / 2


_SHADES = {"Infectious host": -0.35, "Infectious vector": 0, "Immune host": 0.66, "Latent": 0.36}


def _shade(colour: str, amount: float) -> Colour:
    """Mix a colour with white, or for a negative amount with black."""
    red, green, blue = (part + abs(amount) * ((amount > 0) - part) for part in to_rgb(colour))
    return red, green, blue


def _phase_palette() -> dict[str, Colour]:
    palette: dict[str, Colour] = {
        "Outside": to_rgb("white"),
        "Susceptible host": to_rgb("#C4C8CE"),
        "Susceptible vector": to_rgb("#EEF0F2"),
        "Emptied by death": to_rgb("#222222"),
    }
    for name, amount in _SHADES.items():
        palette |= {f"{name}, serotype {s + 1}": _shade(c, amount) for s, c in enumerate(SEROTYPE_COLOURS)}
    return palette


PHASE_PALETTE = _phase_palette()


def phase_codes(agents: Population) -> NDArray[np.uint8]:
    """Return each agent's index into `PHASE_PALETTE`."""
    # By phase and by whether it is a host: the code, less the serotype for the phases that have one.
    base = np.array([[2, 1], [15, 15], [7, 3], [11, 11], [3, 3]], np.uint8)
    return base[agents.phase, agents.is_host.view(np.uint8)] + agents.serotype * (agents.phase != Phase.SUSCEPTIBLE)


@dataclass(frozen=True)
class Canvas:
    """The site that each pixel shows, and -1 where there is none."""

    sites: NDArray[np.int64]

    @classmethod
    def of(cls, space: Space, width: int) -> "Canvas":
        """Fit a lattice, in its true geometry, to a width in pixels."""
        if not isinstance(space, Lattice):
            raise TypeError("Only a lattice has a map.")
        slant, row_height = (0.5, _ROW_HEIGHT) if space.triangular else (0, 1)
        left = -slant * (space.rows - 1) - 0.5
        scale = (space.columns - 0.5 - left) / width
        margin = 3**-0.5 if space.triangular else 0.5
        x = left + (np.arange(width) + 0.5) * scale
        y = np.arange(scale / 2 - margin, (space.rows - 1) * row_height + margin, scale)[:, None]
        # The nearest site is in the row just above or just below.
        rows = np.floor(y / row_height) + np.arange(2)[:, None, None]
        columns = np.round(x + slant * rows)
        distances = (columns - slant * rows - x) ** 2 + (rows * row_height - y) ** 2
        lower = distances[1] < distances[0]
        row, column = rows[0] + lower, np.where(lower, columns[1], columns[0])
        inside = (row >= 0) & (row < space.rows) & (column >= 0) & (column < space.columns)
        return cls(np.where(inside, row * space.columns + column, -1).astype(np.int64))

    def paint(self, agents: Population) -> NDArray[np.uint8]:
        """Return each pixel's index into `PHASE_PALETTE`."""
        return np.where(self.sites >= 0, phase_codes(agents.take(self.sites)), 0).astype(np.uint8)


def draw_map(panel: Axes, pixels: NDArray[np.uint8], title: str) -> None:
    """Show a painted canvas."""
    panel.imshow(np.array(list(PHASE_PALETTE.values()), np.float32)[pixels])
    panel.set_title(title, size="medium")
    panel.set_axis_off()


def legend_columns(scenario: Scenario) -> list[list[str]]:
    """Return the names in `PHASE_PALETTE` that a scenario can show: the plain ones, then those of each serotype."""
    unused = ["Outside", *["vector"] * (scenario.transmission.route == "direct")]
    unused += ["death"] * (scenario.host.fatality == 0) + ["Latent"] * (
        scenario.host.latent == scenario.vector.latent == 0
    )
    names = [name for name in PHASE_PALETTE if not any(word in name for word in unused)]
    serotypes = [[name for name in names if name.endswith(str(s + 1))] for s in range(scenario.transmission.serotypes)]
    return [[name for name in names if "serotype" not in name], *serotypes]


def add_map_legend(figure: Figure, scenario: Scenario) -> None:
    """Explain the colours below the maps, in a column for each serotype."""
    columns, handles = legend_columns(scenario), []
    for names in columns:
        handles += [Patch(fc=PHASE_PALETTE[name], ec="#999999", lw=0.4, label=name) for name in names]
        handles += [Patch(visible=False, label=" ")] * (max(map(len, columns)) - len(names))
    figure.legend(handles=handles, loc="outside lower center", ncols=len(columns), frameon=False, fontsize=8)


def map_figure(results: Results) -> Figure:
    """Return maps of replicate 0 on four days, spread evenly over its infections."""
    scenario = results.scenario
    first = results.series.iloc[: len(results.mean)]
    so_far = first.groupby("day")["new_infections"].sum().cumsum().to_numpy()
    days = np.unique(np.searchsorted(so_far, so_far[-1] * np.array([0.05, 0.25, 0.5, 0.8]))).tolist()
    setting = Setting(scenario)
    engine, canvas = FastEngine(setting, 0), Canvas.of(setting.space, 900)
    figure, panels = new_figure(1 + (len(days) > 2), min(len(days), 2), size=(11, 7.6))
    for panel in panels:
        panel.set_axis_off()
    for panel, day in zip(panels, days, strict=False):
        engine.run_to(day)
        draw_map(panel, canvas.paint(engine.population()), f"Replicate 0, day {day}")
    add_map_legend(figure, scenario)
    return figure
