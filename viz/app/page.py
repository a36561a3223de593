"""The page that Solara serves."""

from functools import partial

import solara

from viz.app.data import DataView, watched_in
from viz.app.launch import Launch
from viz.app.links import VIEW, query_of
from viz.app.odes import OdeView
from viz.app.results import ResultsView
from viz.app.simulate import SimulateView
from viz.app.widgets import STYLE, Address, Text, box, button

_VIEWS = ("Simulate", "Your data", "Results", "ODE")


@solara.component
def Layout(children: list[solara.Element]) -> None:
    """In place of Solara's own bar and margins."""
    solara.Div(children=children)


@solara.component
def Page() -> None:
    """Four views. One that has been opened stays, hidden, with its state."""
    launch = Launch.current
    search = solara.use_router().search
    query = solara.use_memo(lambda: query_of(search), [])
    first = "Results" if launch.results_first and not query else "Simulate"
    visited, set_visited = solara.use_state([query[VIEW] if query.get(VIEW) in _VIEWS else first])
    current = visited[-1]
    played, set_played = solara.use_state(solara.use_memo(lambda: (watched_in(query, launch), query), []))

    def show(name: str) -> None:
        set_visited([*dict.fromkeys(visited), name])

    def simulate(own: Launch) -> None:
        set_played((own, {}))
        show("Simulate")

    views = {
        "Simulate": lambda: SimulateView(*played).key(str(id(played))),
        "Your data": lambda: DataView(launch, query, simulate),
        "Results": lambda: ResultsView(launch.folder),
        "ODE": lambda: OdeView(query),
    }
    with box("app"):
        solara.Title("dengue-abm")
        solara.Style(STYLE)
        Address(part=VIEW, query={} if current == "Simulate" else {VIEW: current})
        with box("bar"):
            Text(text="dengue-abm", kind="title")
            for name in views:
                button(name, partial(show, name), classes=["abm-open"] if name == current else [], text=True)
        for name, view in views.items():
            with box("pane" if name == current else "hidden"):
                if name in visited:
                    view()
