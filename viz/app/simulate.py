"""The view that plays an epidemic."""

from collections.abc import Callable
from threading import Thread
from typing import Any

import reacton.core
import solara

from viz.app import pictures
from viz.app.launch import Launch
from viz.app.pictures import Data
from viz.app.player import Player, Wish
from viz.app.readings import Averted, Readings
from viz.app.settings import Settings
from viz.app.sidebar import Sidebar
from viz.app.widgets import Clock, Map, Menu, Text, box, button
from viz.figures import COLOURINGS

SPEEDS = {f"{speed} days/s": speed for speed in (2, 10, 30, 60, 300, 1200)}

Ask = Callable[..., None]


@solara.component
def SimulateView(launch: Launch) -> None:
    """The settings beside the map and the curves."""
    settings, set_settings = solara.use_state(Settings(launch.name, launch.scenario))
    player = solara.use_memo(lambda: Player(Wish(launch.scenario)), [])
    frame = solara.use_memo(lambda: solara.reactive({"busy": True}), [])
    readings = solara.use_memo(lambda: solara.reactive({}), [])
    renderer = reacton.core.get_render_context()
    _, set_wish = solara.use_state(player.wish)

    def ask(**changes: Any) -> None:
        player.ask(**changes)
        set_wish(player.wish)

    def settle(new: Settings) -> None:
        set_settings(new)
        ask(scenario=new.scenario, engine=new.engine)

    def start() -> Callable[[], None]:
        def publish(new: Data) -> None:
            with renderer:  # One pass for all parts that show the frame.
                if renewed := new.pop("readings", None):
                    readings.set(renewed)
                if "image" in new:
                    frame.set(new)
                else:  # The last picture stays under a bar or an error.
                    frame.set(frame.peek() | {"busy": False, "error": ""} | new)

        Thread(target=player.work, args=[publish], daemon=True).start()
        return player.close

    solara.use_effect(start, [])
    with box("view simulate"):
        Sidebar(launch, settings, settle)
        Stage(player, player.wish, frame, readings, ask)
        Readings(player, player.wish.scenario, player.wish.count, readings, ask)


@solara.component
def Stage(player: Player, wish: Wish, frame: Any, readings: Any, ask: Ask) -> None:
    """The map, with the buttons that move it through time."""
    action, set_action = solara.use_state("Inspect")
    actions = ["Inspect", *(f"Seed serotype {s + 1}" for s in range(wish.scenario.transmission.serotypes))]
    action = action if action in actions else actions[0]
    with box("card stage"):
        with box("row"):
            PlayButton(player, wish, readings, ask)
            button("Step", lambda: ask(playing=False, day=player.wish.day + 1), "step-forward")
            button("Reset", lambda: ask(playing=False, take=player.wish.take + 1), "restart")
            Time(wish.scenario.days, frame, ask)
        with box("row"):
            Menu("Speed", list(SPEEDS), f"{wish.speed} days/s", lambda speed: ask(speed=SPEEDS[speed]))
            Menu("Colour", list(COLOURINGS), wish.colouring, lambda name: ask(colouring=name))
            Menu("Click to", actions, action, set_action)
            if wish.scenario.space.shortcuts:
                solara.Checkbox(label="Shortcuts", value=wish.shortcuts, on_value=lambda on: ask(shortcuts=on))
            if wish.scenario.interventions:
                solara.Checkbox(label="Baseline", value=wish.beside, on_value=lambda on: ask(beside=on))
        Picture(player, wish, frame, actions.index(action))
        if wish.scenario.interventions:
            Averted(wish.scenario)


@solara.component
def PlayButton(player: Player, wish: Wish, readings: Any, ask: Ask) -> None:
    """Play, or pause. At the end of a run, play starts again."""
    readings.get()  # The player stops by itself on the last day.
    if player.wish.playing:
        button("Pause", lambda: ask(playing=False), "pause", color="primary")
    else:
        day = player.wish.day if player.wish.day < wish.scenario.days else 0
        button("Play", lambda: ask(playing=True, day=day), "play", color="primary")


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
            **{name: data[name] for name in ("image", "size", "number", "baseline", "links", "marks", "agent")},
            legend=pictures.map_legend(COLOURINGS[wish.colouring], wish.scenario),
            event_drawn=player.shown,
            event_clicked=lambda place: player.click(place[0], place[1], serotype),
        )
    elif data.get("busy"):
        Text(text="Setting up. The very first time, the engine is compiled, which takes some seconds.")
    if data.get("by_hand"):
        Text(text="Seeds placed by hand are in these curves, but not in the scenario, the ensemble or the ODE.")
