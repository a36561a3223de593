"""The view that plays an epidemic."""

from collections.abc import Callable
from threading import Thread
from typing import Any

import numpy as np
import pandas as pd
import solara

from abm import Results, Scenario
from abm.record import COUNTS
from abm.results.batch import series_columns
from abm.results.folder import csv_text
from abm.scenario import preset_names
from abm.simulation import plan_workers, run_batches
from ode_reference.limit import MeanField
from viz.app import pictures
from viz.app.jobs import show_progress, use_job
from viz.app.launch import Launch
from viz.app.pictures import Data
from viz.app.player import Player, Wish
from viz.app.settings import Settings
from viz.app.widgets import Bars, Chart, Clock, Controls, Map, Menu, Text, box, button
from viz.colouring import COLOURINGS
from viz.curves import middle_range
from viz.style import serotype_colour

SPEEDS = {f"{speed} days/s": speed for speed in (2, 10, 30, 60, 300, 1200)}
COUNT_OF = {pictures.label_of(count): count for count in COUNTS}
ENSEMBLES = ("20", "100", "1000")

Ask = Callable[..., None]


@solara.component
def SimulateView(launch: Launch) -> None:
    """The settings beside the map and the curves."""
    settings, set_settings = solara.use_state(Settings(launch.name, launch.scenario))
    player = solara.use_memo(lambda: Player(Wish(launch.scenario)), [])
    frame = solara.use_memo(lambda: solara.reactive({"busy": True}), [])
    _, set_wish = solara.use_state(player.wish)

    def ask(**changes: Any) -> None:
        player.ask(**changes)
        set_wish(player.wish)

    def settle(new: Settings) -> None:
        set_settings(new)
        ask(scenario=new.scenario, engine=new.engine)

    def start() -> Callable[[], None]:
        def publish(new: Data) -> None:
            frame.set(new if "image" in new else frame.peek() | {"busy": False, "error": ""} | new)

        Thread(target=player.work, args=[publish], daemon=True).start()
        return player.close

    solara.use_effect(start, [])
    with box("view simulate"):
        Sidebar(launch, settings, settle)
        Stage(player, player.wish, frame, ask)
        Readings(player, player.wish.scenario, player.wish.count, frame, ask)


@solara.component
def Sidebar(launch: Launch, settings: Settings, settle: Callable[[Settings], None]) -> None:
    """A control for each key, from its declaration."""

    def load(name: str) -> None:
        scenario = launch.scenario if name == launch.name else Scenario.load(name)
        settle(Settings(name, scenario).with_text("engine", settings.engine))

    def change(typed: list[str]) -> None:
        settle(settings.with_text(*typed))

    with box("card side"):
        Menu("Scenario", list(dict.fromkeys([launch.name, *preset_names()])), settings.name, load)
        for section, items in settings.controls().items():
            if section:
                with solara.v.Html(tag="details"):
                    solara.v.Html(tag="summary", children=[section.capitalize()])
                    Controls(items=items, event_changed=change)
            else:
                Controls(items=items, event_changed=change)


@solara.component
def Stage(player: Player, wish: Wish, frame: Any, ask: Ask) -> None:
    """The map, with the buttons that move it through time."""
    action, set_action = solara.use_state("Inspect")
    actions = ["Inspect", *(f"Seed serotype {s + 1}" for s in range(wish.scenario.transmission.serotypes))]
    action = action if action in actions else actions[0]
    with box("card stage"):
        with box("row"):
            PlayButton(player, wish, frame, ask)
            button("Step", lambda: ask(playing=False, day=player.wish.day + 1), "step-forward")
            button("Reset", lambda: ask(playing=False, take=player.wish.take + 1), "restart")
            Time(wish.scenario.days, frame, ask)
        with box("row"):
            Menu("Speed", list(SPEEDS), f"{wish.speed} days/s", lambda speed: ask(speed=SPEEDS[speed]))
            Menu("Colour", list(COLOURINGS), wish.colouring, lambda name: ask(colouring=name))
            Menu("Click to", actions, action, set_action)
            if wish.scenario.space.shortcuts:
                solara.Checkbox(label="Shortcuts", value=wish.shortcuts, on_value=lambda on: ask(shortcuts=on))
        Picture(player, wish, frame, actions.index(action))


@solara.component
def PlayButton(player: Player, wish: Wish, frame: Any, ask: Ask) -> None:
    """Play, or pause. At the end of a run, play starts again."""
    frame.get()  # The player stops by itself on the last day.
    if player.wish.playing:
        button("Pause", lambda: ask(playing=False), "pause", color="primary")
    else:
        day = player.wish.day
        button("Play", lambda: ask(playing=True, day=day * (day < wish.scenario.days)), "play", color="primary")


@solara.component
def Time(days: int, frame: Any, ask: Ask) -> None:
    """The day shown."""
    Clock(day=frame.value.get("day", 0), days=days, event_seek=lambda day: ask(playing=False, day=max(int(day), 0)))


@solara.component
def Picture(player: Player, wish: Wish, frame: Any, serotype: int) -> None:
    """The latest frame's map."""
    data = frame.value
    with box("progress"):
        if data.get("busy"):
            solara.ProgressLinear(True)
    if data.get("error"):
        Text(text=data["error"], kind="error")
    if "image" in data:
        Map(
            **{name: data[name] for name in ("image", "size", "number", "links", "marks", "agent")},
            legend=pictures.map_legend(COLOURINGS[wish.colouring], wish.scenario),
            event_drawn=player.shown,
            event_clicked=lambda place: player.click(place[0], place[1], serotype),
        )
    elif data.get("busy"):
        Text(text="Setting up. The very first time, the engine is compiled, which takes some seconds.")
    if data.get("by_hand"):
        Text(text="Seeds placed by hand are in these curves, but not in the scenario, the ensemble or the ODE.")


@solara.component
def Readings(player: Player, scenario: Scenario, count: str, frame: Any, ask: Ask) -> None:
    """The curves over the ensemble and the ODE, the final states, and the downloads."""
    with_ode, set_with_ode = solara.use_state(False)
    size, set_size = solara.use_state("100")
    request, set_request = solara.use_state(None)
    many = request[1] if request and request[0] == scenario else 0
    ensemble = use_job((lambda advance: _ensemble(scenario, many, advance)) if many else None, [scenario, many])
    limit = use_job((lambda _: _mean_field(scenario)) if with_ode else None, [scenario, with_ode])
    backdrop = solara.use_memo(
        lambda: _backdrop(ensemble.value, limit.value, count), [ensemble.value, limit.value, count]
    )
    with box("column"):
        with box("card"):
            with box("row"):
                Menu("Show", list(COUNT_OF), pictures.label_of(count), lambda name: ask(count=COUNT_OF[name]))
                solara.Checkbox(label="Mean-field ODE", value=with_ode, on_value=set_with_ode)
            Curves(frame, {"x": [0, scenario.days], "x_label": "Day", "y_label": pictures.label_of(count)}, backdrop)
            show_progress(limit)
            if limit.value and limit.value.notes:
                Text(text=limit.value.notes)
            with box("row"):
                if ensemble.done is None:
                    button("Run ensemble", lambda: set_request((scenario, int(size))), "chart-bell-curve")
                else:
                    button("Stop ensemble", lambda: set_request(None), "stop")
                Menu("Replicates", ENSEMBLES, size, set_size)
            show_progress(ensemble)
            if ensemble.value:
                Text(text=f"Thin lines are means of {many} replicates, and bands hold the middle 90%.")
        with box("card"):
            States(frame, scenario.days)
        with box("row"):
            with solara.FileDownload(lambda: scenario.to_toml(), "scenario.toml"):
                button("Scenario (TOML)", icon="download")
            with solara.FileDownload(lambda: _curves_csv(player), "curves.csv"):
                button("Curves (CSV)", icon="download")


@solara.component
def Curves(frame: Any, axes: Data, backdrop: list[Data]) -> None:
    """The latest frame's curves."""
    Chart(
        name="curves",
        axes=axes,
        curves=frame.value.get("curves", []),
        backdrop=backdrop,
        marker=frame.value.get("day"),
        height=320,
    )


@solara.component
def States(frame: Any, days: int) -> None:
    """The latest frame's hosts by history."""
    is_over = frame.value.get("day") == days
    Text(text=f"{'Final states' if is_over else 'States so far'} (R: has had the serotype)", kind="title")
    Bars(bars=frame.value.get("states", []))


class _Limit:
    def __init__(self, mean: pd.DataFrame, notes: str) -> None:
        self.mean, self.notes = mean, notes


def _mean_field(scenario: Scenario) -> _Limit:
    model = MeanField(scenario)
    return _Limit(model.mean(), " ".join(model.approximations))


def _ensemble(scenario: Scenario, replicates: int, advance: Callable[[float], None]) -> Results:
    scenario = scenario.replace({"replicates": replicates, "record.tree": False, "record.states": []})
    workers = plan_workers(scenario, "numba", None, kept=replicates)
    return Results._of(scenario, "numba", run_batches(scenario, "numba", workers, lambda n: advance(n / replicates)))


def _backdrop(ensemble: Results | None, limit: _Limit | None, count: str) -> list[Data]:
    shapes = []
    if ensemble:
        low, high = middle_range(ensemble.series, count)
        shapes += [
            pictures.band(serotype_colour(s + 1), range(len(low)), low[:, s], high[:, s]) for s in range(low.shape[1])
        ]
        shapes += pictures.serotype_lines(ensemble.mean, count, named=False, width=0.8)
    if limit and count in limit.mean:
        shapes += pictures.serotype_lines(limit.mean, count, named=False, dash="5 4", width=1.5)
    return shapes


def _curves_csv(player: Player) -> str:
    if player.timeline is None:
        return ""
    model = player.timeline.latest
    counts = model.counts[:, None, : model.day + 1]
    return csv_text(pd.DataFrame(series_columns(np.array([model.replicate]), counts)))
