"""Components for Mesa's own `SolaraViz`. They work with either model, and with subclasses."""

from typing import TYPE_CHECKING

import solara
from mesa.visualization.utils import update_counter

from abm.space import space_of
from viz.app import STYLE, Chart, Map, curves_so_far, map_image, map_legend
from viz.figures import BY_PHASE, Canvas, count_label

if TYPE_CHECKING:
    from abm import DengueModel, FastDengueModel

_FILL = "width: 100%; min-width: 300px"


@solara.component
def AgentMap(model: "DengueModel | FastDengueModel") -> None:
    """The agents in their true geometry, coloured by serotype and phase."""
    update_counter.get()
    canvas = solara.use_memo(lambda: Canvas.of(space_of(model.parameters), 700), [model.parameters.space])
    with solara.Div(style=_FILL):
        solara.Style(STYLE)
        image = map_image(canvas, model.internals.population(), BY_PHASE)
        Map(image=image, size=canvas.sites.shape[::-1], legend=map_legend(BY_PHASE, model.parameters))


@solara.component
def SerotypeCurves(model: "DengueModel | FastDengueModel", count: str = "hosts_infectious") -> None:
    """A count by serotype, over the days so far."""
    update_counter.get()
    with solara.Div(style=_FILL):
        solara.Style(STYLE)
        axes = {"x_label": "Day", "y_label": count_label(count)}
        Chart(name="curves", axes=axes, curves=curves_so_far(model, count, model.day), height=320)
