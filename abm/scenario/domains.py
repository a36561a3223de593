"""The sets of values that a key can take. Each one checks a value and says in words what it allows."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
from pydantic_core import CoreSchema, core_schema

MOST_SEROTYPES = 4


def shown(value: Any) -> str:
    """Spell a value for a message, as it would stand in a scenario file."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return f'"{value[:60]}"'
    if isinstance(value, list | tuple):
        return f"[{', '.join(shown(item) for item in value[:8])}{', ...' * (len(value) > 8)}]"
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{name} = {shown(item)}' for name, item in value.items())} }}"
    if isinstance(value, float):
        return f"{value:.12g}"
    return str(value)[:60]


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


class Domain(ABC):
    """A set of values. As `Annotated` metadata it is the validator of a pydantic field."""

    @property
    @abstractmethod
    def allowed(self) -> str:
        """The set, in words."""

    @abstractmethod
    def accept(self, value: Any) -> Any:
        """Return the value in its standard form, or None if it is outside the set."""

    def check(self, value: Any) -> Any:
        """Return the value in its standard form, or raise a ValueError that says what is allowed."""
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        accepted = self.accept(value)
        if accepted is None:
            raise ValueError(f"is {shown(value)}, but must be {self.allowed}")
        return accepted

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.check)


@dataclass(frozen=True)
class Number(Domain):
    """A number within bounds; `endless` admits `inf`, and `above` leaves out the lower bound itself."""

    low: float = 0
    high: float = math.inf
    endless: bool = False
    above: bool = False

    @property
    def allowed(self) -> str:
        reach = f"of at least {self.low:g}" if self.high == math.inf else f"from {self.low:g} to {self.high:g}"
        if self.above:
            reach = f"above {self.low:g}" + f" and at most {self.high:g}" * (self.high < math.inf)
        return f"a number {reach}{', or inf' * self.endless}"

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
        if not isinstance(value, list | tuple):
            return self.each.accept(value)
        values = tuple(self.each.accept(item) for item in value)
        return None if None in values else values


FLAG = Choice((False, True))
PROBABILITY = Number(0, 1)
