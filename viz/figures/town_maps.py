"""The places of a town where they are, with a scale bar."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar
from numpy.typing import NDArray

from abm import Scenario
from abm.biology import Population
from viz.figures.style import INK, new_figure
from viz.figures.town_canvas import TownCanvas
from viz.figures.town_colouring import TownColouring

_ROOM_FOR_THE_BAR = 0.09  # Below the places, as a share of the longer side.
_MOST_IN_A_ROW = 4  # Of the legend of one panel.


def draw_spots(panel: Axes, canvas: TownCanvas, codes: NDArray[np.uint8], palette: Mapping[str, str]) -> None:
    """Show each spot in its colour, in place of any earlier map. The panel's x and y are the town's, in metres."""
    colours = np.round(255 * to_rgba_array(list(palette.values()))).astype(np.uint8)
    picture = colours[canvas.paint(codes)]
    if panel.images and np.array_equal(panel.images[0].get_extent(), canvas.extent):
        panel.images[0].set_data(picture)
        return
    for earlier in (*panel.images, *(each for each in panel.artists if isinstance(each, AnchoredSizeBar))):
        earlier.remove()
    # In a small panel, the nearest pixel alone would leave whole places out.
    panel.imshow(picture, extent=canvas.extent, origin="upper", aspect="equal", interpolation="antialiased")
    left, right, bottom, top = canvas.extent
    side = max(canvas.size) * canvas.scale
    panel.set(xlim=(left, right), ylim=(bottom - _ROOM_FOR_THE_BAR * side, top))
    metres, words = canvas.scale_bar()
    look = {"frameon": False, "color": INK, "size_vertical": side / 200, "fontproperties": {"size": 8}}
    panel.add_artist(AnchoredSizeBar(panel.transData, metres, words, "lower left", borderpad=0.3, **look))
    panel.set_anchor("N")
    panel.set_axis_off()


def add_spot_legend(owner: Figure | Axes, canvas: TownCanvas, meaning: str, colours: Mapping[str, str]) -> None:
    """Explain the colours below a map or a figure of maps."""
    handles = [Patch(fc=colour, ec="#999999", lw=0.4, label=name) for name, colour in colours.items()]
    title = f"{meaning}\n{canvas.pooling}".strip()
    look: dict[str, Any]
    look = {"title": title, "frameon": False, "columnspacing": 1, "handlelength": 1, "handletextpad": 0.4}
    if isinstance(owner, Figure):
        legend = owner.legend(handles=handles, loc="outside lower center", ncols=len(handles), fontsize=8.5, **look)
    else:
        # Matplotlib fills a column at a time, but a scale is read along the rows.
        by_column = [handle for column in range(_MOST_IN_A_ROW) for handle in handles[column::_MOST_IN_A_ROW]]
        place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": _MOST_IN_A_ROW}
        legend = owner.legend(handles=by_column, fontsize=8, **place, **look)
    legend.get_title().set(size=9, multialignment="center")


class TownPainter:
    """Draws the residents of a town, in one colouring."""

    def __init__(self, canvas: TownCanvas, scenario: Scenario, colouring: TownColouring) -> None:
        self._canvas = canvas
        self._scenario = scenario
        self._colouring = colouring

    def new_figure(self, rows: int, columns: int) -> tuple[Figure, Any]:
        """Return a figure and its panels, as high as the town's shape needs."""
        width, height = self._canvas.size
        inches = 4 * (height / max(width, height) + _ROOM_FOR_THE_BAR)
        return new_figure(rows, columns, size=(8.5, 0.9 + inches * rows), gridspec_kw={"wspace": 0.08})

    def draw(self, panel: Axes, agents: Population, title: str) -> None:
        """Show one day, in place of any earlier one."""
        codes = self._colouring.codes(agents, self._canvas, self._scenario)
        draw_spots(panel, self._canvas, codes, self._colouring.palette(self._scenario))
        panel.set_title(title, size="medium")

    def explain(self, owner: Figure | Axes) -> None:
        """Add the legend."""
        meaning = self._colouring.meaning(self._scenario)
        add_spot_legend(owner, self._canvas, meaning, self._colouring.legend(self._scenario))
