"""A control, and the part of a value that it edits."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from abm.inputs import parse_value
from abm.scenario import About, Domain, plain, shown

Put = Callable[[Any], Any]
"""Given a new value for a part, returns the new value of the whole key."""

Faults = Mapping[str, tuple[str, str]]
"""By a control's name, the text that was refused and the reason."""


@dataclass(frozen=True)
class Field:
    """One control.

    Attributes:
        name: The dotted key, followed by the part's place in it.
        about: Its label, meaning and unit.
        widget: "text", "menu", "tick", "button" or "heading".
        text: What it shows.
        edit: Given the text that the user has chosen, returns the new value of the whole key.
        allowed: What may be typed, in words.
        options: A menu's.
        slider: The lowest value, the highest and the step.
        depth: How many controls it is a part of.
        varies: The name of a control to which it gives another form. It is shown only on request.
    """

    name: str
    about: About
    widget: str
    text: str = ""
    edit: Callable[[str], Any] = str
    allowed: str = ""
    options: tuple[str, ...] = ()
    slider: tuple[float, float, float] | None = None
    depth: int = 0
    varies: str = ""


@dataclass(frozen=True)
class Part:
    """A value, with its declaration and its place in the value of a key."""

    name: str
    domain: Domain
    about: About
    value: Any
    put: Put = lambda value: value
    depth: int = 0

    def field(self, widget: str, text: str, read: Callable[[str], Any], **more: Any) -> Field:
        """Return its control, whose text `read` turns into a value."""
        return Field(self.name, self.about, widget, text, lambda new: self.put(read(new)), depth=self.depth, **more)

    def entry(self, place: int | str, domain: Domain, about: About, default: Any = None) -> "Part":
        """Return a part of a list or of a table. A table leaves out what is None."""

        def put(new: Any) -> Any:
            if isinstance(place, int):
                return self.put([*self.value[:place], new, *self.value[place + 1 :]])
            return self.put({name: each for name, each in (self.value | {place: new}).items() if each is not None})

        value = self.value[place] if isinstance(place, int) else self.value.get(place, default)
        return Part(f"{self.name}.{place}", domain, about, plain(value), put, self.depth + 1)

    def variant(self, suffix: str, label: str) -> "Part":
        """Return it under the name of a control that changes its form."""
        return replace(self, name=f"{self.name}.{suffix}", about=About(label), depth=self.depth + 1)

    def heading(self) -> Field:
        """Return what stands above the controls of its parts."""
        return Field(self.name, self.about, "heading", depth=self.depth)


def spelled(value: Any) -> str:
    """Return a value as it is typed in a control."""
    if value is None:
        return ""
    return value if isinstance(value, str) else shown(value, most=None)


def typed(text: str) -> Any:
    """Return the value of what was typed in a control."""
    return parse_value(text) if text.strip() else None


def refused_among(controls: Iterable[Field], faults: Faults) -> Faults:
    """Return the faults of those that show the refused text. A menu or a tick shows what holds."""
    return {field.name: faults[field.name] for field in controls if field.name in faults and field.widget == "text"}


def as_items(controls: Iterable[Field], faults: Faults) -> list[dict[str, Any]]:
    """Return controls as the plain data that the page draws."""
    items = []
    for field in controls:
        refused, error = faults.get(field.name, ("", ""))
        if error and field.widget == "text":
            advice = " Write it without a comma, as 0.5 or 10000." if field.slider and "," in refused else ""
            error += f"{advice} It stays {field.text or 'none'}."
        items.append(
            {
                "name": field.name,
                "label": field.about.label,
                "unit": field.about.unit,
                "meaning": field.about.meaning,
                "hint": _hint(field),
                "widget": field.widget,
                "text": refused if error and field.widget == "text" else field.text,
                "in_use": field.text,
                "error": error,
                "options": field.options,
                "slider": field.slider,
                "depth": field.depth,
                "varies": "" if field.text == "true" else field.varies,
            }
        )
    return items


def _hint(field: Field) -> str:
    """Name the key as a scenario file has it, with the thesis's symbol and what may be typed."""
    if field.varies or field.widget == "button":
        return ""
    symbol = f" ({field.about.symbol} in the thesis)" if field.about.symbol else ""
    return f"{field.name}{symbol}: {field.allowed}" if field.allowed else f"{field.name}{symbol}"
