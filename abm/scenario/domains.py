"""The sets of values that a key can take. Each one checks a value and says in words what it allows."""

import json
import math
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import KW_ONLY, MISSING, dataclass, fields, is_dataclass
from datetime import date
from numbers import Integral, Real
from typing import Any

from pydantic_core import CoreSchema, core_schema

from abm.errors import InputError, did_you_mean
from abm.inputs import Attachment
from abm.user_objects import is_intervention

MOST_SEROTYPES = 4


def plain(value: Any) -> Any:
    """Return a value as the lists, tables and numbers of TOML.

    A field that is None is left out. What a file cannot spell stays as it is.
    """
    is_raster = getattr(value, "ndim", 0) > 1
    if is_raster or is_intervention(value) or isinstance(value, Attachment):
        return value
    if is_dataclass(value):
        return {name: plain(item) for name, item in vars(value).items() if item is not None}
    if type(value) is dict:
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return as_python(value)


def as_python(value: Any) -> Any:
    """Return what NumPy or pandas holds as lists and numbers. A Series labelled from 1, as serotypes are, is sorted."""
    if hasattr(value, "sort_index") and value.ndim == 1:
        numbers = [_number_in(label) for label in value.index]
        if set(numbers) == set(range(1, len(value) + 1)):
            value = value.set_axis(numbers).sort_index()
    return value.tolist() if hasattr(value, "tolist") and hasattr(value, "dtype") else value


def _number_in(label: Any) -> Any:
    """Return 2 for a label such as "DENV-2", and any other label as it is."""
    found = re.fullmatch(r"\D*(\d)\D*", label) if isinstance(label, str) else None
    return int(found[1]) if found else label


def shown(value: Any, most: int | None = 8) -> str:
    """Spell a value as it would stand in a scenario file, with no more than `most` entries of a list."""
    value = plain(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return f'"{value[:60]}"'
    if isinstance(value, list | tuple):
        items = [shown(item, most) for item in value[:most]]
        if len(items) < len(value):
            items.append("...")
        return f"[{', '.join(items)}]"
    if isinstance(value, dict):
        items = [f"{name} = {shown(item, most)}" for name, item in value.items()]
        return "{ " + ", ".join(items) + " }"
    if isinstance(value, float):
        return f"{value:.12g}"
    return str(value)[:60]


def as_typed(value: Any) -> str:
    """Spell a value exactly, as it can be typed after --set; or return "" if it cannot be."""
    value = plain(value)
    if isinstance(value, list):
        items = [as_typed(item) for item in value]
        return "" if "" in items else f"[{', '.join(items)}]"
    if isinstance(value, dict):
        parts = {json.dumps(str(name)): as_typed(item) for name, item in value.items()}
        return "" if "" in parts.values() else "{" + ", ".join(f"{name} = {item}" for name, item in parts.items()) + "}"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False)
    return str(value) if isinstance(value, int | float | date) else ""


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


class Domain(ABC):
    """The values that a parameter may take. `Number` is one.

    As `Annotated` metadata it is the validator of a pydantic field.
    """

    optional = False

    @property
    @abstractmethod
    def allowed(self) -> str:
        """The set, in words."""

    @property
    def when_given(self) -> "Domain":
        """The same set, without the None of a key that is not given."""
        return self

    @abstractmethod
    def accept(self, value: Any) -> Any:
        """Return the value in its standard form, or None if it is outside the set."""

    def check(self, value: Any) -> Any:
        """Return the value in its standard form, or raise a ValueError that says what is allowed."""
        if value is None and self.optional:
            return None
        value = as_python(value)
        accepted = self.accept(value)
        if accepted is None:
            raise ValueError(f"is {'empty' if value is None else shown(value)}, but must be {self.allowed}")
        return accepted

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.check)


@dataclass(frozen=True)
class Number(Domain):
    """A number within bounds; `endless` admits `inf`, and `above` leaves out the lower bound itself."""

    low: float = 0
    high: float = math.inf
    _: KW_ONLY
    endless: bool = False
    above: bool = False

    @property
    def allowed(self) -> str:
        if self.high == math.inf:
            reach = f"above {self.low:g}" if self.above else f"of at least {self.low:g}"
        elif self.above:
            reach = f"above {self.low:g} and at most {self.high:g}"
        else:
            reach = f"from {self.low:g} to {self.high:g}"
        return f"a number {reach}, or inf" if self.endless else f"a number {reach}"

    def accept(self, value: Any) -> float | None:
        if not _is_number(value) or (self.above and value == self.low):
            return None
        if self.endless and value == math.inf:
            return math.inf
        return float(value) if self.low <= value <= min(self.high, 1e300) else None


@dataclass(frozen=True)
class Whole(Domain):
    """A whole number within bounds."""

    low: int
    high: int

    @property
    def allowed(self) -> str:
        return f"a whole number from {self.low:,} to {self.high:,}"

    def accept(self, value: Any) -> int | None:
        if not _is_number(value) or not self.low <= value <= self.high:
            return None
        return int(value) if isinstance(value, Integral) or value == int(value) else None


@dataclass(frozen=True)
class Choice(Domain):
    """One of a few values."""

    options: tuple[Any, ...]

    @property
    def allowed(self) -> str:
        *others, last = map(shown, self.options)
        return f"{', '.join(others)} or {last}" if others else last

    def accept(self, value: Any) -> Any:
        for option in self.options:
            if option == value and isinstance(option, bool) == isinstance(value, bool):
                return option
        return None


@dataclass(frozen=True)
class PerSerotype(Domain):
    """One number for all serotypes, or a list with one for each."""

    each: Number

    @property
    def allowed(self) -> str:
        return f"{self.each.allowed}, or a list with one for each serotype"

    def accept(self, value: Any) -> float | tuple[float | None, ...] | None:
        if not isinstance(value, list | tuple | range):
            return self.each.accept(value)
        values = tuple(self.each.accept(item) for item in value)
        return None if None in values else values


@dataclass(frozen=True)
class Optional(Domain):
    """Another domain, or None for a key that is not given."""

    given: Domain
    optional = True

    @property
    def allowed(self) -> str:
        return self.given.allowed

    @property
    def when_given(self) -> Domain:
        return self.given

    def accept(self, value: Any) -> Any:
        return self.given.accept(value)


@dataclass(frozen=True)
class Either(Domain):
    """The values of two domains."""

    first: Domain
    second: Domain

    @property
    def allowed(self) -> str:
        return f"{self.first.allowed}, or {self.second.allowed}"

    def accept(self, value: Any) -> Any:
        accepted = self.first.accept(value)
        return self.second.accept(value) if accepted is None else accepted


@dataclass(frozen=True)
class Words(Domain):
    """Any text that is not empty."""

    @property
    def allowed(self) -> str:
        return "a text"

    def accept(self, value: Any) -> str | None:
        if type(value) is int:  # A column or a sheet may be called 2020.
            return str(value)
        return str(value) if isinstance(value, str) and value else None


@dataclass(frozen=True)
class ListOf(Domain):
    """A list of values, of any length unless one is stated."""

    each: Domain
    length: int | None = None

    @property
    def allowed(self) -> str:
        kind = f"a list of {self.length}" if self.length else "a list"
        return f"{kind}, each {self.each.allowed}"

    def accept(self, value: Any) -> tuple[Any, ...] | None:
        if not isinstance(value, list | tuple | range):
            return None
        if self.length and len(value) != self.length:
            return None
        checked = []
        for number, item in enumerate(value, start=1):
            try:
                checked.append(self.each.check(item))
            except ValueError as error:
                raise ValueError(f"(entry {number}) {error}") from None
        return tuple(checked)


@dataclass(frozen=True)
class Table(Domain):
    """A table that fills a frozen dataclass, whose fields are `Annotated` with their domains."""

    form: type

    @property
    def allowed(self) -> str:
        return f"a table of {', '.join(field.name for field in fields(self.form))}"

    def accept(self, value: Any) -> Any:
        value = plain(value)
        if not isinstance(value, Mapping):
            return None
        declared: dict[str, Any] = {field.name: field for field in fields(self.form)}
        for name in value:
            if name not in declared:
                raise ValueError(f"has the unknown key {name}.{did_you_mean(name, declared)} It is {self.allowed}")
        checked = {}
        for name, field in declared.items():
            if name in value:
                try:
                    checked[name] = field.type.__metadata__[0].check(value[name])
                except ValueError as error:
                    raise ValueError(f"has a key {name} that {error}") from None
            elif field.default is MISSING:
                raise ValueError(f"needs the key {name}")
        return self.form(**checked)


FLAG = Choice((False, True))
PROBABILITY = Number(0, 1)
POSITIVE = Number(above=True)


def checked(name: str, value: Any, domain: Domain) -> Any:
    """Return an argument in its standard form, or raise an error that names it."""
    try:
        return domain.check(value)
    except ValueError as error:
        raise InputError(f"{name} {error}.") from None
