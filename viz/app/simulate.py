"""The view that plays an epidemic."""

from collections.abc import Callable
from dataclasses import replace
from threading import Thread
from typing import Any

import reacton.core
import solara

from abm.scenario import geography_of, headline
from viz.app.guides import GUIDES
from viz.app.launch import Launch
from viz.app.links import LOOKS, Query, is_of_a_preset, link_to, opening_of, settings_named
from viz.app.pictures import Data
from viz.app.player import Player, Wish, speed_for
from viz.app.readings import CurvesCard, Downloads, SecondCard, States
from viz.app.settings import Settings
from viz.app.shows import first_show, shows_for
from viz.app.sidebar import Sidebar
from viz.app.stage import MapCard, Notes, Toolbar
from viz.app.widgets import Address, Text, box, parts
from viz.figures import colourings_for

_HEIGHT_BESIDE_A_MAP = 350
_HEIGHT_ALONE = 300
_TICKS = ("mean_field", "beside", "shortcuts")  # These looks suit any scenario, so they outlast one.


@solara.component
def SimulateView(launch: Launch, query: Query) -> None:
    """The settings beside the map and the curves."""
    opening = solara.use_memo(lambda: opening_of(query, launch), [])
    settings, set_settings = solara.use_state(opening.settings)
    looks, set_looks = solara.use_state(opening.looks)  # Those that the user has chosen.
    player = solara.use_memo(lambda: Player(Wish(**_wished(opening.settings, opening.looks, launch))), [])
    frame, readings = _use_frames(player)
    _, set_wish = solara.use_state(player.wish)

    def ask(**changes: Any) -> None:
        player.ask(**changes)
        set_wish(player.wish)
        set_looks(lambda old: old | {name: changes[name] for name in LOOKS if name in changes})

    def settle(new: Settings) -> None:
        is_another = new.name != settings.name
        kept = {name: look for name, look in looks.items() if not is_another or name in _TICKS}
        if kept.get("colouring") not in colourings_for(new.scenario):
            kept.pop("colouring", None)
        set_settings(new)
        set_looks(kept)
        player.ask(**_wished(new, kept, launch), **({"playing": False} if is_another else {}))
        set_wish(player.wish)

    def another_run() -> None:
        settle(replace(settings, replicate=settings.replicate + 1))
        ask(playing=True)

    wish = player.wish
    scenario = wish.scenario
    has_map = geography_of(scenario).has_map
    link = solara.use_memo(lambda: link_to(settings, looks, launch), [settings, looks])
    with box("view simulate"):
        with box("column"):
            Toolbar(player, wish, frame, readings, ask, another_run)
            Notes(frame)
            with parts():
                for note in settings.notes:
                    Text(text=note, kind="warning")
            if opening.refusal and settings is opening.settings:
                Text(text=opening.refusal, kind="error")
            with box("card guide"):
                Text(text="What am I looking at?", kind="title")
                Text(text=_guide_to(settings, launch))
            with box("halves" if has_map else "whole"):
                if has_map:
                    MapCard(player, wish, frame, ask)
                CurvesCard(wish, readings, ask, _HEIGHT_BESIDE_A_MAP if has_map else _HEIGHT_ALONE).key("curves")
            with box("halves"):
                if scenario.interventions or not has_map:
                    SecondCard(wish, readings)
                with box("card").key("states"):
                    States(readings, scenario)
                    Downloads(player, scenario)
            Address(part="scenario", query=link)
        Sidebar(launch, settings, settle)


def _wished(settings: Settings, looks: dict[str, Any], launch: Launch) -> dict[str, Any]:
    """Return the parts of a `Wish` that follow from the settings, unless the user has chosen otherwise."""
    scenario = settings.scenario
    speed = GUIDES[settings.name].speed if is_of_a_preset(settings, launch) else None
    wished = {"scenario": scenario, "engine": settings.engine, "replicate": settings.replicate}
    wished |= {name: getattr(Wish, name) for name in LOOKS}
    wished |= {"speed": speed or speed_for(scenario.days), "show": first_show(scenario)} | looks
    if wished["show"] not in shows_for(scenario.transmission.serotypes):
        wished["show"] = first_show(scenario)
    return wished


def _guide_to(settings: Settings, launch: Launch) -> str:
    if not is_of_a_preset(settings, launch):
        return f"One run of your own scenario: {headline(settings.scenario)}."
    text = GUIDES[settings.name].text
    is_changed = settings.scenario != settings_named(settings.name, launch).scenario
    return f"{text} (This describes {settings.name} before your changes.)" if is_changed else text


def _use_frames(player: Player) -> tuple[Any, Any]:
    """Start the player, and return its latest frame and its latest readings as reactive values."""
    frame = solara.use_memo(lambda: solara.reactive({"busy": True}), [])
    readings = solara.use_memo(lambda: solara.reactive({}), [])
    renderer = reacton.core.get_render_context()

    def publish(new: Data) -> None:
        with renderer:  # One pass for all parts that show the frame.
            if "readings" in new:
                readings.set(new.pop("readings"))
            if "number" in new:
                frame.set(new)
            else:  # The last picture stays, faded, under a bar or an error.
                frame.set(frame.peek() | {"busy": False, "error": ""} | new)

    def start() -> Callable[[], None]:
        Thread(target=player.work, args=[publish], daemon=True).start()
        return player.close

    solara.use_effect(start, [])
    return frame, readings
