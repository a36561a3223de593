"""The colours and manner that all figures share."""

import io
import math
import sys
from collections.abc import Callable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abm.errors import InputError, printable

# From the palette of Okabe and Ito, whose colours stay apart under the common kinds of colour blindness.
SEROTYPE_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7")
SCENARIO_COLOURS = ("#D55E00", "#222222", "#56B4E9", "#7B3294")  # Unlike those, which keep their meaning.
INK = "#222222"
GREY = "#8A8F98"
PALE = "#E3E5E8"

_DASHES = ("-", "--", ":", "-.")
_LONGEST_LABEL = 80
_LETTERS_AN_INCH = 12
_LETTERS_OF_A_HANDLE = 10


class NotebookFigure(Figure):
    """A figure that a notebook shows even if pyplot was never used there."""

    def _repr_png_(self) -> bytes:
        content = io.BytesIO()
        self.savefig(content, format="png", dpi=100)
        return content.getvalue()

    def show(self, warn: bool = True) -> None:
        """Show it in a notebook, where otherwise only the last value of a cell is."""
        ipython = sys.modules.get("IPython")
        if not ipython or not hasattr(ipython.get_ipython(), "kernel"):
            raise InputError(
                "Outside a notebook this figure has no window. Write it with savefig, or draw with "
                "viz.plot(thing, ax=plt.subplots()[1]) and call plt.show()."
            )
        ipython.display.display(self)


def serotype_colour(serotype: int) -> str:
    """Return the colour of a serotype, counted from 1."""
    return SEROTYPE_COLOURS[serotype - 1]


def nth_line(index: int, colours: tuple[str, ...] = SCENARIO_COLOURS) -> dict[str, Any]:
    """Return the look of one of several lines. The dashes change each time that the colours have run out."""
    rounds, place = divmod(index, len(colours))
    return {"color": colours[place], "linestyle": _DASHES[rounds % len(_DASHES)]}


def literal(value: object, longest: int = _LONGEST_LABEL) -> str:
    """Spell a value so that matplotlib shows it as it is. It would leave "_a" out of a legend, and typeset "$a$"."""
    text = printable(" ".join((f"{value:g}" if isinstance(value, float) else str(value)).split()))
    if len(text) > longest:
        text = f"{text[:longest]}..."
    text = text.replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def entitle(panel: Axes, title: str) -> None:
    """Say above a panel what it shows."""
    panel.set_title(title, loc="left", size="medium")


def legend_beside(panel: Axes, **options: Any) -> None:
    """Put the legend where it hides nothing, if there is anything to name."""
    if "handles" not in options and not panel.get_legend_handles_labels()[0]:
        return
    outermost = panel.figure.figure  # The panel may be in a subfigure.
    if outermost.get_layout_engine():
        panel.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1), fontsize=9, **options)
    else:  # Nothing would make room beside a user's panel.
        panel.legend(loc="best", fontsize=8, **options)


def legend_above(figure: Figure, panel: Axes) -> None:
    """Name the lines of a panel above a whole figure, in as many columns as fit."""
    handles, labels = panel.get_legend_handles_labels()
    fitting = _LETTERS_AN_INCH * figure.get_figwidth() // (max(map(len, labels)) + _LETTERS_OF_A_HANDLE)
    figure.legend(handles, labels, loc="outside upper center", ncols=int(min(max(fitting, 1), 4)), frameon=False)


def new_figure(
    rows: int = 1, columns: int = 1, *, size: tuple[float, float] = (8, 4.5), **shared: Any
) -> tuple[Figure, Any]:
    """Return a figure and a flat array of its axes. It is made without pyplot, so needs no screen."""
    figure = NotebookFigure(figsize=size, dpi=130, layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **shared).ravel()
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(color="#E6E8EB", linewidth=0.6)
        panel.set_axisbelow(True)
    return figure, axes


def alone(draw: Callable[[Axes], None], size: tuple[float, float] = (9, 4.5)) -> Figure:
    """Return a figure of one panel."""
    figure, (panel,) = new_figure(size=size)
    draw(panel)
    return figure


def one_above_many(many: int, rows: int = 1, **options: Any) -> tuple[Figure, Axes, list[Axes]]:
    """Return a figure, its wide panel, and the panels in some rows below that."""
    columns = math.ceil(many / rows)
    figure, panels = new_figure(1 + rows, columns, **options)
    for panel in [*panels[1:columns], *panels[columns + many :]]:
        panel.remove()
    panels[0].set_subplotspec(panels[0].get_gridspec()[0, :])
    return figure, panels[0], list(panels[columns : columns + many])
