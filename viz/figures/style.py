"""The colours and manner that all figures share."""

from typing import Any

import numpy as np
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

# From the palette of Okabe and Ito, whose colours stay apart under the common kinds of colour blindness.
SEROTYPE_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7")
SCENARIO_COLOURS = ("#D55E00", "#222222", "#56B4E9", "#7B3294", "#8C6D31")  # Unlike those, which keep their meaning.
INK = "#222222"
GREY = "#8A8F98"


def serotype_colour(serotype: int) -> str:
    """Return the colour of a serotype, counted from 1."""
    return SEROTYPE_COLOURS[serotype - 1]


def label_of(column: str) -> str:
    """Spell out a column's name."""
    return column.replace("_", " ").capitalize()


def rounded(number: float) -> str:
    """Spell a number with four digits or all before the point, and a missing one as a dash."""
    if not np.isfinite(number):
        return "-"
    return f"{number:,.0f}" if abs(number) >= 1000 else f"{number:.4g}"


def literal(value: object) -> str:
    """Spell a value so that matplotlib shows it as it is."""
    return (f"{value:g}" if isinstance(value, float) else str(value)).replace("$", r"\$")


def mark_dates(axis: Axis) -> None:
    """Give an axis of dates short labels."""
    locator = AutoDateLocator()
    axis.set_major_locator(locator)
    axis.set_major_formatter(ConciseDateFormatter(locator))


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
