"""The controls of a scenario and of its interventions."""

from collections.abc import Callable
from functools import partial

import solara

from abm import Scenario
from abm.display import label_of
from abm.scenario import KINDS, preset_names
from viz.app.launch import Launch
from viz.app.settings import Settings
from viz.app.widgets import Controls, Menu, Text, box, button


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
        Plans(settings, settle, change)
        for section, items in settings.controls().items():
            if section:
                with solara.v.Html(tag="details"):
                    solara.v.Html(tag="summary", children=[section.capitalize()])
                    Controls(items=items, event_changed=change)
            else:
                Controls(items=items, event_changed=change)


@solara.component
def Plans(settings: Settings, settle: Callable[[Settings], None], change: Callable[[list[str]], None]) -> None:
    """Each intervention's controls, and a menu that adds one."""
    entries = list(settings.scenario.interventions)

    def add(kind: str) -> None:
        if kind in KINDS:
            entry = {"kind": kind, "day": settings.scenario.days // 10, "coverage": 0.5}
            settle(settings.with_interventions([*entries, entry]))

    def remove(index: int) -> None:
        settle(settings.with_interventions(entries[:index] + entries[index + 1 :]))

    for index, entry in enumerate(entries):
        with box("plan"):
            Text(text=label_of(entry.kind), kind="title")
            items = settings.intervention_controls(index) if entry.kind in KINDS else []
            Controls(items=items[:3], event_changed=change)
            with solara.v.Html(tag="details"):
                solara.v.Html(tag="summary", children=["More"])
                Controls(items=items[3:], event_changed=change)
            button("Remove", partial(remove, index))
    Menu("Add an intervention", ["choose", *KINDS], "choose", add).key(str(len(entries)))
    if fault := settings.faults.get("interventions"):
        Text(text=fault[1], kind="error")
