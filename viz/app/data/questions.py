"""Controls whose values are the answers of a visit."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import solara

from abm.scenario import FILE_KEYS, KEYS, Choice, Words, checked
from viz.app.data.desk import Desk, tried, use_refused
from viz.app.fields import Field, as_items, refused_among, spelled, typed
from viz.app.widgets import Controls
from viz.visits import QUESTIONS, Answers, Given


@solara.component
def Questions(desk: Desk, fields: list[Field]) -> None:
    """Controls, of which each one's `edit` returns the answers to change."""
    faults, set_faults = solara.use_state({})
    use_refused(desk, refused_among(fields, faults))

    def change(name_and_text: list[str]) -> None:
        name, text = name_and_text
        field = next((field for field in fields if field.name == name), None)
        if field is None or (field.widget == "menu" and text not in field.options):
            return  # It has changed since the page sent this.
        error = tried(lambda: desk.answer(field.edit(text))).error
        others = {other: fault for other, fault in faults.items() if other != name}
        set_faults(others | {name: (text, error)} if error else others)

    Controls(items=as_items(fields, faults), event_changed=change)


def question(given: Given, name: str, candidates: Sequence[Any] = ()) -> Field:
    """Return a menu if the answers are few or there are candidates, and else a field. An empty one is the default."""
    declared = QUESTIONS[name]
    domain = declared.domain.when_given
    value = given[name]
    if isinstance(domain, Choice):
        candidates = domain.options
    by_text = {_in_a_menu(each): each for each in [*candidates, value] if each is not None} if candidates else {}

    def edit(text: str) -> Answers:
        if not text.strip():
            return {name: declared.default}
        if text in by_text:
            return {name: by_text[text]}
        new = text.strip() if isinstance(domain, Words) else typed(text)  # A column may be called 007 or true.
        checked(declared.about.label, new, domain)
        return {name: new}

    if not candidates:
        return Field(name, declared.about, "text", spelled(value), edit, allowed=domain.allowed)
    options = ("", *by_text) if declared.domain.optional else tuple(by_text)
    return Field(name, declared.about, "menu", _in_a_menu(value), edit, options=options)


def _in_a_menu(value: Any) -> str:
    if isinstance(value, tuple):
        return " and ".join(map(_in_a_menu, value))
    return f"column {value}" if type(value) is int else spelled(value)


def as_answers(name: str, fields: Iterable[Field]) -> list[Field]:
    """Return the controls of a `Form`, which give one whole value, as those of the answer with that name."""
    declared = QUESTIONS[name]

    def converted(field: Field) -> Field:
        def edit(text: str) -> Answers:
            value = field.edit(text)
            checked(declared.about.label, value, declared.domain)
            return {name: value}

        return replace(field, edit=edit)

    return list(map(converted, fields))


def keys_named_in(error: str, given: Given) -> list[Field]:
    """Return the controls of the scenario's keys that an error speaks of, so that it can be mended on the spot."""
    words = dict.fromkeys(re.findall(r"[a-z_]+(?:\.[a-z_]+)?", error))
    names = [name for name in words if name in KEYS and name not in (*FILE_KEYS, "interventions", "initial")]
    return [question(given, name) for name in names if not isinstance(given[name], tuple | dict)]
