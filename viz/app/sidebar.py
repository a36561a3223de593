"""The controls of a scenario and of its interventions."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial

import solara

from abm.display import label_of
from abm.scenario import kinds_for, preset_names
from viz.app.fields import Field, as_items
from viz.app.launch import Launch
from viz.app.links import settings_named
from viz.app.settings import ENGINE, Settings
from viz.app.widgets import Controls, Menu, Text, box, button, folded, parts

_FIRST = (
    "thesis",
    "small-world",
    "percolation",
    "thai-serotypes",
    "outbreak",
    "town",
    "endemic-city",
    "dengvaxia",
    "qdenga",
)
_MAIN_PARTS_OF_A_PLAN = 4


@solara.component
def Sidebar(launch: Launch, settings: Settings, settle: Callable[[Settings], None]) -> None:
    """A control for each key, from its declaration."""

    def load(name: str) -> None:
        if name == launch.name or name in preset_names():
            loaded = settings_named(name, launch)
            settle(replace(loaded.with_text(ENGINE, settings.engine), faults={}))

    names = list(dict.fromkeys([launch.name, *_FIRST, *preset_names(), settings.name]))
    with box("card side"):
        with box("row"):
            Menu("Scenario", names, settings.name, load)
            if settings.name == launch.name or settings.name in preset_names():
                is_changed = settings.faults or settings.scenario != settings_named(settings.name, launch).scenario
                button("Undo changes", partial(load, settings.name), text=True, disabled=not is_changed)
        Sections(settings, settle)


@solara.component
def Sections(settings: Settings, settle: Callable[[Settings], None], hidden: tuple[str, ...] = ()) -> None:
    """The common keys and the interventions, and under their headings the others, but for some keys."""
    prefixes = tuple(f"{key}." for key in hidden)
    with parts():
        for heading, controls in settings.sections().items():
            shown = [control for control in controls if not f"{control.name}.".startswith(prefixes)]
            if not heading:
                _show(shown, settings, settle)
                Plans(settings, settle, settings.scenario.days // 10)
            elif shown:
                with folded(heading).key(heading):
                    _show(shown, settings, settle)


def _show(controls: list[Field], settings: Settings, settle: Callable[[Settings], None]) -> None:
    Controls(items=as_items(controls, settings.faults), event_changed=lambda typed: settle(settings.with_text(*typed)))


@solara.component
def Plans(settings: Settings, settle: Callable[[Settings], None], first_day: int | date) -> None:
    """Each intervention's controls, and the buttons that add one from some day."""
    entries = list(settings.scenario.interventions)

    def add(kind: str) -> None:
        entry = {"kind": kind, "day": first_day, "coverage": 0.5}
        settle(settings.with_interventions([*entries, entry]))

    def remove(index: int) -> None:
        settle(settings.with_interventions(entries[:index] + entries[index + 1 :]))

    with parts():
        for index, entry in enumerate(entries):
            with box("plan"):
                Text(text=label_of(entry.kind), kind="title")
                controls = settings.intervention_controls(index)
                tops = [place for place, control in enumerate(controls) if control.depth == 0]
                main = tops[_MAIN_PARTS_OF_A_PLAN] if len(tops) > _MAIN_PARTS_OF_A_PLAN else len(controls)
                _show(controls[:main], settings, settle)
                with folded("More"):
                    _show(controls[main:], settings, settle)
                button("Remove", partial(remove, index))
        with folded("Add an intervention").key("add"), box("row"):
            for kind in kinds_for(settings.scenario):
                button(label_of(kind), partial(add, kind), "plus")
        if fault := settings.faults.get("interventions"):
            Text(text=fault[1], kind="error")
