"""The first step: uploads, what was read from each, and the choices that it leaves."""

import base64
from collections.abc import Callable, Mapping
from typing import Any

import solara

from abm.inputs import MEGABYTE
from viz.app import pictures
from viz.app.data.choices import all_choices_for, choices_for
from viz.app.data.desk import Desk, tried, use_attempt
from viz.app.data.model import ModelFault
from viz.app.data.questions import Questions, question
from viz.app.data.work import WorkCard
from viz.app.shows import days_axis
from viz.app.widgets import Chart, Lines, Text, Upload, box, button, folded, parts
from viz.figures import INK
from viz.visits import SLOTS, Arrival, Reading, Slot, labels_of, serosurvey_work

_PIECE = 2 * MEGABYTE
_OF_THE_TEST = ("serosurvey.date", "serosurvey.sensitivity", "serosurvey.specificity")


@solara.component
def FilesStep(desk: Desk, readings: Mapping[str, Reading], model_fault: str) -> None:
    """A place for each kind of file, beside a card for each upload."""
    with box("view"):
        with box("card side"):
            for slot in SLOTS.values():
                if not slot.space:
                    Inbox(desk, slot)
            with folded("A network, a raster or a town"):
                for slot in SLOTS.values():
                    if slot.space:
                        Inbox(desk, slot)
        with box("column"):
            with box("card guide"):
                Text(text="From your cases to a report", kind="title")
                Text(
                    text="Choose a file of cases on the left, or drop it there, and check what was read. Then go "
                    "through the steps above. The other files are optional. Text, Excel and Parquet all do, also "
                    "zipped. This is a research model, and no forecast or advice for any place."
                )
            if model_fault:
                ModelFault(desk, model_fault).key("fault")
            for slot in desk.given.slots:
                if slot.name in readings:
                    FileCard(desk, slot, readings[slot.name]).key(slot.name)


@solara.component
def Inbox(desk: Desk, slot: Slot) -> None:
    """Takes a file piece by piece."""
    under_way = solara.use_ref(None)
    wanted, set_wanted = solara.use_state(None)
    fault, set_fault = solara.use_state("")
    undone, set_undone = solara.use_state([])

    def drop() -> None:
        if under_way.current:
            under_way.current.discard()
        under_way.current = None

    def go_on(choice: int, step: Callable[[], Any]) -> None:
        error = tried(step).error
        set_fault(error)
        arrival = under_way.current
        if error or arrival.is_whole:
            drop()
            set_wanted(None)
            set_undone([] if error else arrival.undone)
            desk.refresh()
        else:
            piece = {"start": arrival.received, "end": min(arrival.received + _PIECE, arrival.size)}
            set_wanted({"choice": choice, "ticket": arrival.ticket, "size": arrival.size, **piece})

    def chosen(file: list[Any]) -> None:
        choice, name, size = file

        def begin() -> None:
            under_way.current = Arrival(desk.visit, slot, str(name), int(size))

        drop()
        go_on(choice, begin)

    def sent(piece: list[Any]) -> None:
        ticket, start, content = piece
        arrival = under_way.current
        if arrival and (ticket, start) == (arrival.ticket, arrival.received):
            go_on(wanted["choice"], lambda: arrival.add(base64.b64decode(content)))

    solara.use_effect(lambda: drop, [])
    held = desk.given.name_of(slot) if slot in desk.given.slots else ""
    with parts():
        Upload(
            name=slot.name,
            label=slot.label,
            hint=slot.hint,
            held=held,
            wanted=wanted,
            event_chosen=chosen,
            event_sent=sent,
        )
        if fault:
            Text(text=fault, kind="error")
        if undone:
            Text(text=f"It takes the place of your changes to: {labels_of(undone)}", kind="warning")


@solara.component
def FileCard(desk: Desk, slot: Slot, reading: Reading) -> None:
    """What was read, with the choices that a message speaks of in sight, and the others folded away."""
    attempt, fault = use_attempt()
    given = desk.given
    raised = solara.use_memo(set, [given.answers[slot.answer]])  # A control stays once it has settled its matter.
    raised.update(option for option in slot.options if reading.speaks_of(option) or given[option] is not None)

    def remove() -> None:
        desk.answer({}, forget=lambda name: name == slot.answer or slot.is_about(name))

    with box(f"card side form file {slot.name}"):
        with box("row between"):
            Text(text=f"{slot.label}: {given.name_of(slot)}", kind="title")
            button("Remove", attempt(remove), text=True)
        with parts():
            for error in filter(None, (fault, reading.error)):
                Text(text=error, kind="error")
            for note in reading.notes:
                Text(text=note, kind="warning")
        Questions(desk, choices_for(given, slot, reading, raised))
        with box("halves" if reading.curve is not None else "whole"):
            Lines(lines=reading.lines)
            if reading.curve is not None:
                _show_curve(slot, reading)
        with parts():
            if slot.options:
                with folded("All the ways to read it"):
                    Questions(desk, all_choices_for(given, slot))
        if slot.name == "serosurvey" and not reading.error:
            Questions(desk, [question(given, name) for name in _OF_THE_TEST])
            WorkCard(desk, "serosurvey", serosurvey_work(given), "Estimate the force of infection")


def _show_curve(slot: Slot, reading: Reading) -> None:
    curve: Any = reading.curve
    first = curve.index[0]
    days = (curve.index - first).days
    axes = days_axis(int(days[-1]), first.date()) | {"y_label": curve.name}
    Chart(name=slot.name, axes=axes, curves=[pictures.line("", INK, days, curve)], height=200)
