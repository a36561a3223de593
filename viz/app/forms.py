"""The controls of a declared value. A table or a list gets one for each part, so nobody has to type either."""

import csv
import io
import math
import re
from collections.abc import Iterator
from dataclasses import MISSING, fields, replace
from typing import Any, get_args

from abm import InputError
from abm.scenario import (
    DURATION,
    FLAG,
    PROBABILITY,
    About,
    Choice,
    ClassShares,
    Drawn,
    Either,
    ListOf,
    Optional,
    PerSerotype,
    Some,
    Table,
    Whole,
)
from viz.app.fields import Field, Part, spelled, typed

_FOR_EVER = "for ever"
_FIXED = "fixed"
_DAYS_IF_NOT_FOR_EVER = 365
_SHAPE_IF_GAMMA = 4
_SLIDER_STEPS = 100


class Form:
    """Makes controls, given the number of serotypes, and by a key's last word the value that switches it on.

    `values` are the keys that decide whether a part of a table applies.
    """

    def __init__(self, serotypes: int, starts: dict[str, Any], values: Any = None) -> None:
        self._values = values
        self._serotypes = serotypes
        self._starts = starts

    def fields_of(self, part: Part) -> Iterator[Field]:
        """Yield the controls of a value, and then those of its parts."""
        domain = part.domain.when_given
        has_parts = isinstance(domain, Table) or (isinstance(domain, ListOf) and domain.length)
        if has_parts and part.domain.optional:
            yield from self._switched(part)
        elif has_parts:
            yield part.heading()
            yield from self.parts_of(part)
        elif isinstance(domain, Choice):
            yield _choice(part, domain)
        elif domain is DURATION:
            yield from _duration(part)
        elif isinstance(domain, PerSerotype):
            yield from self._per_serotype(part, domain)
        elif isinstance(domain, Either) and isinstance(domain.second, Table):
            yield from self._by_serostatus(part, domain)
        elif isinstance(domain, ListOf) and isinstance(domain.each, Table):
            yield from self._groups(part, domain.each)
        elif isinstance(domain, Some) and domain.each.accept("a name"):
            yield _names(part, domain)
        elif isinstance(domain, ListOf | Some):
            yield _several(part)
        elif isinstance(domain, ClassShares):
            yield from _classes(part)
        else:
            yield _single(part)

    def parts_of(self, part: Part) -> Iterator[Field]:
        """Yield the controls of the parts of a table, or of a list of fixed length."""
        domain = part.domain.when_given
        if isinstance(domain, ListOf):
            for place in range(len(part.value)):
                label = part.about.parts[place] if part.about.parts else f"Entry {place + 1}"
                yield from self.fields_of(part.entry(place, domain.each, About(label, unit=part.about.unit)))
        elif isinstance(domain, Table):
            for declared in fields(domain.form):
                _, each, about = get_args(declared.type)
                if any(self._values[key] not in allowed for key, allowed in about.needs):
                    continue
                if about.needs and not each.optional:  # Where such a part applies, it is one way among several.
                    each = Optional(each)
                default = None if declared.default is MISSING else declared.default
                entry = part.entry(declared.name, each, about, default)
                if entry.value is not None or each.optional:  # Otherwise another part rules it out.
                    yield from self.fields_of(entry)

    def _start_of(self, part: Part) -> Any:
        return self._starts[part.name.rpartition(".")[2]]

    def _switched(self, part: Part) -> Iterator[Field]:
        is_on = part.value is not None
        yield part.field("tick", spelled(is_on), lambda text: self._start_of(part) if typed(text) else None)
        if is_on:
            yield from self.parts_of(part)

    def _per_serotype(self, part: Part, domain: PerSerotype) -> Iterator[Field]:
        value = part.value
        differs = isinstance(value, list)
        yield part.heading() if differs else _single(replace(part, domain=domain.each))
        if value is not None and (differs or self._serotypes > 1):
            one = value[0] if differs else value
            yield part.variant("by_serotype", "Differs by serotype").field(
                "tick", spelled(differs), lambda text: [one] * self._serotypes if typed(text) else one, varies=part.name
            )
        for place in range(len(value) if differs else 0):
            yield _single(part.entry(place, domain.each, About(f"Serotype {place + 1}", usual=part.about.usual)))

    def _by_serostatus(self, part: Part, domain: Either) -> Iterator[Field]:
        differs = isinstance(part.value, dict)
        one = part.value["seropositive"] if differs else part.value
        both = {"seronegative": one, "seropositive": one}
        tick = part.variant("by_serostatus", "Differs by serostatus").field(
            "tick", spelled(differs), lambda text: both if typed(text) else one, varies=part.name
        )
        if differs:
            yield from (part.heading(), tick, *self.parts_of(replace(part, domain=domain.second)))
        else:
            yield from (*self.fields_of(replace(part, domain=domain.first)), tick)

    def _groups(self, part: Part, each: Table) -> Iterator[Field]:
        for place in range(len(part.value)):
            yield from self.fields_of(part.entry(place, each, About(f"Group {place + 1}")))
            yield _button(
                part, f"{place}.remove", f"Remove group {place + 1}", part.value[:place] + part.value[place + 1 :]
            )
        yield _button(part, "add", "Add a group", [*part.value, self._start_of(part)])


def _button(part: Part, suffix: str, label: str, value: Any) -> Field:
    return part.variant(suffix, label).field("button", "", lambda _: value)


def _choice(part: Part, domain: Choice) -> Field:
    if domain == FLAG:
        return part.field("tick", spelled(part.value), typed)
    options = tuple(map(spelled, domain.options))
    return part.field("menu", spelled(part.value), typed, options=("", *options) if part.domain.optional else options)


def _single(part: Part) -> Field:
    return part.field("text", spelled(part.value), typed, allowed=part.domain.allowed, slider=_slider(part))


def _slider(part: Part) -> tuple[float, float, float] | None:
    """Return the usual range, which grows tenfold until it holds the value."""
    domain = part.domain.when_given
    usual = part.about.usual or ((0, 1) if domain == PROBABILITY else None)
    if usual is None or not isinstance(part.value, int | float) or math.isinf(part.value):
        return None
    low, high = usual
    while high < part.value:
        high *= 10
    is_whole = isinstance(domain, Whole) or part.about.unit == "days"
    step = 1 if is_whole else (high - low) / _SLIDER_STEPS
    return min(low, part.value // step * step), high, step


def _several(part: Part) -> Field:
    def read(text: str) -> list[Any] | None:
        values = [typed(each) for each in text.strip("[] ").split(",") if each.strip()]
        return values if values or not part.domain.optional else None

    text = ", ".join(map(spelled, part.value or ()))
    return part.field("text", text, read, allowed=f"{part.domain.allowed}, with commas between")


def _names(part: Part, domain: Some) -> Field:
    """Names are read as a row of CSV, so that 007 and 1.50 stay as they are typed, and quotes can hold a comma."""

    def name_in(text: str) -> int | str:
        is_a_number = re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text) and domain.each.accept(0) == 0
        return int(text) if is_a_number else text

    def read(text: str) -> list[int | str] | None:
        row = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
        return [name_in(each.strip()) for each in row if each.strip()] or None

    def written(name: object) -> str:
        csv.writer(cell := io.StringIO(), lineterminator="").writerow([name])
        return cell.getvalue()

    text = ", ".join(map(written, part.value or ()))
    return part.field("text", text, read, allowed=f"{domain.allowed}, with commas between")


def _classes(part: Part) -> Iterator[Field]:
    if part.value:
        table = replace(part, value=dict(part.value))
        yield table.heading()
        for name in table.value:
            yield _single(table.entry(name, PROBABILITY, About(f"Class {name}")))


def _duration(part: Part) -> Iterator[Field]:
    drawn = part.value if isinstance(part.value, dict) else None
    days = drawn["mean"] if drawn else part.value

    def read(text: str) -> Any:
        value = math.inf if text.strip().lower() in (_FOR_EVER, "forever") else typed(text)
        is_a_mean = isinstance(value, int | float) and 0 < value < math.inf
        return drawn | {"mean": value} if drawn and is_a_mean else value

    def redraw(distribution: str) -> Any:
        mean = _DAYS_IF_NOT_FOR_EVER if math.isinf(days) else days
        if distribution == _FIXED:
            return round(days) if drawn else days
        if not mean:
            raise InputError("A duration of 0 cannot vary. Give it some days first.")
        if distribution == "gamma":
            return {"shape": _SHAPE_IF_GAMMA} | (drawn or {}) | {"distribution": distribution, "mean": mean}
        return {"distribution": distribution, "mean": mean}

    about = replace(part.about, unit="days on average") if drawn else part.about
    text = _FOR_EVER if math.isinf(days) else spelled(days)
    slider = _slider(replace(part, value=days))
    yield replace(part, about=about).field(
        "text", text, read, allowed=f'a number of days, or "{_FOR_EVER}"', slider=slider
    )
    distributions, _, shapes = (get_args(declared.type)[1] for declared in fields(Drawn))
    yield part.variant("distribution", "Distribution").field(
        "menu",
        drawn["distribution"] if drawn else _FIXED,
        redraw,
        options=(_FIXED, *distributions.options),
        varies="" if drawn else part.name,
    )
    if drawn and "shape" in drawn:
        yield _single(part.entry("shape", shapes, About("Shape", "The higher, the less it varies")))
