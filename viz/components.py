"""Components for Mesa's own `SolaraViz`. They work with either model, and with subclasses."""

from typing import TYPE_CHECKING

import solara
from mesa.visualization.utils import update_counter

from abm.scenario import Choice, checked
from viz.app import SHOWS, STYLE, Chart, Map, counts_in, map_of, time_axis
from viz.figures import colourings_for

if TYPE_CHECKING:
    from abm import DengueModel, FastDengueModel

_FILL = "width: 100%; min-width: 300px"


@solara.component
def AgentMap(model: "DengueModel | FastDengueModel", colouring: str | None = None) -> None:
    """The agents in their true geometry, or the places of a town.

    The `colouring` is "phase" or "history", and in a town "attack_rate", "cases_today" or "history". The first is the
    default. With a release there is also "wolbachia".
    """
    update_counter.get()
    scenario = model.parameters
    drawn = solara.use_memo(lambda: map_of(scenario, 700), [scenario])
    labels = {label.lower().replace(" ", "_"): label for label in colourings_for(scenario)}
    names = tuple(labels)
    chosen = labels[names[0] if colouring is None else checked("colouring", colouring, Choice(names))]
    with solara.Div(style=_FILL):
        solara.Style(STYLE)
        image = drawn.image(model.internals.population(), chosen, model.internals.programme.ecology)
        Map(image=image, **drawn.frame(chosen))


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
