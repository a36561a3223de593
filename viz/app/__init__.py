"""The Solara app. Each tab of a browser has its own state."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from viz.app.launch import Launch
    from viz.app.maps import map_of
    from viz.app.server import serve
    from viz.app.shows import SHOWS, counts_in, time_axis
    from viz.app.widgets import STYLE, Chart, Map

__all__ = ["SHOWS", "STYLE", "Chart", "Launch", "Map", "counts_in", "map_of", "serve", "time_axis"]

__getattr__ = door(__name__)
