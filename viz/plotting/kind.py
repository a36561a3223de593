"""One figure that can be asked for."""

from collections.abc import Callable
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from viz.figures import alone


class Kind(NamedTuple):
    """How to draw a figure.

    Attributes:
        draw: Draws its main panel.
        whole: Makes the figure, if that is more than the one panel.
        lacking: Why this very thing has no such figure, if it has none.
    """

    draw: Callable[[Axes], None]
    whole: Callable[[], Figure] | None = None
    lacking: str = ""

    def figure(self) -> Figure:
        """Return the whole figure."""
        return self.whole() if self.whole else alone(self.draw)


Kinds = dict[str, Kind]
"""By name. The first that is not lacking is the default."""
