"""The colours and manner that all figures share."""

from typing import Any

from matplotlib.figure import Figure

# From the palette of Okabe and Ito, whose colours stay apart under the common kinds of colour blindness.
SEROTYPE_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7")
INK = "#222222"
GREY = "#8A8F98"


def serotype_colour(serotype: int) -> str:
    """Return the colour of a serotype, counted from 1."""
    return SEROTYPE_COLOURS[serotype - 1]


def new_figure(
    rows: int = 1, columns: int = 1, *, size: tuple[float, float] = (8, 4.5), **shared: Any
) -> tuple[Figure, Any]:
    """Return a figure and a flat array of its axes. It is made without pyplot, so needs no screen."""
    figure = Figure(figsize=size, dpi=130, layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **shared).ravel()
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(color="#E6E8EB", linewidth=0.6)
        panel.set_axisbelow(True)
    return figure, axes
