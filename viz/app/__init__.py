"""The Solara app. Each tab of a browser has its own state."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from viz.app.launch import Launch
    from viz.app.pictures import curves_so_far, map_image, map_legend
    from viz.app.server import serve
    from viz.app.widgets import STYLE, Chart, Map

__all__ = ["STYLE", "Chart", "Launch", "Map", "curves_so_far", "map_image", "map_legend", "serve"]

__getattr__ = door(__name__)
