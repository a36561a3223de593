"""Components for Mesa's own `SolaraViz`. They work with either model, and with subclasses."""

from typing import TYPE_CHECKING

import solara
from mesa.visualization.utils import update_counter

from abm.space import space_of
from viz.app import SHOWS, STYLE, Chart, Map, counts_in, map_image, map_legend, time_axis
from viz.figures import BY_PHASE, Canvas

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
        show = SHOWS[count]
        axes = time_axis(model.parameters, model.day) | {"y_label": show.label}
        curves = show.curves(counts_in(model.counts[:, : model.day + 1]), model.day)
        Chart(name="curves", axes=axes, curves=curves, height=320)
