"""The buttons that move a run through time, and its map."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

import solara

from abm import Scenario
from abm.scenario import DAYS_A_YEAR, geography_of
from viz.app.player import SPEEDS, Player, Wish
from viz.app.widgets import Clock, Keys, Map, Menu, Text, Tick, box, button, parts
from viz.figures import LONGEST_IN_DAYS, colourings_for

Ask = Callable[..., None]

_SPEEDS = {f"{speed} days/s": speed for speed in SPEEDS}
_BY_HAND = "Seeds placed by hand are in these curves alone. A reload, a link, other runs and the ODE are without them."
_NO_RUN_YET = "The run is not ready yet. The first of its kind compiles the engine, which takes some seconds."


@solara.component
def Toolbar(player: Player, wish: Wish, frame: Any, readings: Any, ask: Ask, another_run: Callable[[], None]) -> None:
    """Play, step and jump."""

    def toggle(_: None = None) -> None:
        """At the end of a run, play starts again."""
        latest = player.wish
        if latest.playing:
            ask(playing=False)
        else:
            ask(playing=True, day=latest.day if latest.day < latest.scenario.days else 0)

    def step(days: int) -> None:
        ask(playing=False, day=max(player.wish.day + days, 0))

    with box("card toolbar"):
        with box("row"):
            PlayButton(player, wish, readings, toggle)
            button("Step", lambda: step(1), "step-forward")
            button("End", lambda: ask(playing=False, day=wish.scenario.days), "skip-next")
            button("Reset", lambda: ask(playing=False, take=player.wish.take + 1), "restart")
            button("Another random run", another_run, "dice-multiple")
            Menu("Speed", list(_SPEEDS), f"{wish.speed} days/s", lambda speed: ask(speed=_SPEEDS[speed]))
            if wish.scenario.interventions:
                Tick("Beside the baseline", wish.beside, lambda on: ask(beside=on))
        Time(player, wish.scenario, frame, ask)
        Status(wish.replicate, frame, readings)
        Keys(event_toggled=toggle, event_stepped=lambda days: step(int(days)))


@solara.component
def PlayButton(player: Player, wish: Wish, readings: Any, toggle: Callable[[], None]) -> None:
    """Play, or pause."""
    readings.get()  # The player stops by itself on the last day.
    label, icon = ("Pause", "pause") if player.wish.playing else ("Play", "play")
    button(label, toggle, icon, color="primary")


@solara.component
def Time(player: Player, scenario: Scenario, frame: Any, ask: Ask) -> None:
    """The day shown, and why there is none yet."""
    data = frame.value
    day = min(data.get("day", 0), scenario.days)
    is_up_to_the_map = data.get("map") and geography_of(scenario).has_map
    with parts():
        Clock(
            day=day,
            days=scenario.days,
            when=_when(scenario, day),
            number=0 if is_up_to_the_map else data.get("number", 0),
            event_seek=lambda day: ask(playing=False, day=max(int(day), 0)),
            event_drawn=player.shown,
        )
        if data.get("error"):
            Text(text=data["error"], kind="error")
        elif data.get("busy"):
            with box("busy"):
                solara.ProgressLinear(True)


def _when(scenario: Scenario, day: int) -> str:
    if scenario.start_date:
        return (scenario.start_date + timedelta(day)).isoformat()
    return f"year {day / DAYS_A_YEAR:.1f}" if scenario.days > LONGEST_IN_DAYS else ""


@solara.component
def Status(replicate: int, frame: Any, readings: Any) -> None:
    """Which run this is, and whether it is over."""
    ending = readings.value.get("ending") or "Space plays and pauses, and the left and right arrows step."
    is_on_its_way = not readings.value and frame.value.get("busy")
    Text(text=_NO_RUN_YET if is_on_its_way else f"Replicate {replicate}. {ending}")


@solara.component
def Notes(frame: Any) -> None:
    """What the run cannot do as it was asked."""
    with parts():
        for note in frame.value.get("notes", []):
            Text(text=note, kind="warning")


@solara.component
def MapCard(player: Player, wish: Wish, frame: Any, ask: Ask) -> None:
    """The map, with the choice of its colours and of what a click does."""
    action, set_action = solara.use_state("Inspect")
    actions = ["Inspect", *(f"Seed serotype {s + 1}" for s in range(wish.scenario.transmission.serotypes))]
    action = action if action in actions else actions[0]
    with box("card stage"):
        with box("row"):
            Menu("Colour by", colourings_for(wish.scenario), wish.colouring_in_use, lambda name: ask(colouring=name))
            Menu("Click to", actions, action, set_action)
            if wish.scenario.space.shortcuts:
                Tick("Draw shortcuts", wish.shortcuts, lambda on: ask(shortcuts=on))
        LatestMap(player, frame, actions.index(action))


@solara.component
def LatestMap(player: Player, frame: Any, serotype: int) -> None:
    """That of the latest frame."""
    data = frame.value
    with box("parts stale" if data.get("is_stale") else "parts"):
        if data.get("map"):
            Map(
                **data["map"],
                number=data["number"],
                event_drawn=player.shown,
                event_clicked=lambda place: player.click(place[0], place[1], serotype),
            )
        if data.get("by_hand"):
            Text(text=_BY_HAND)
