"""The keys that bring a user's own data into a scenario, and that data once it is read."""

import csv
import re
from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import Any

import numpy as np

from abm import inputs
from abm.errors import InputError
from abm.inputs import MEGABYTE, Attachment
from abm.scenario.ages import lives_of
from abm.scenario.domains import PROBABILITY, Domain, ListOf, Whole, as_python
from abm.scenario.kinds import geography_of
from abm.scenario.town_geography import TOWN_FILES
from abm.scenario.weather import described_weather
from abm.user_objects import is_graph

FILE_KEYS: tuple[str, ...] = ("space.file", "space.nodes", *TOWN_FILES, "forcing.file", "host.pyramid")
# In Python these stand for space.file, and set the kind.
IN_MEMORY: dict[str, str] = {"space.graph": "graph", "space.edges": "graph", "space.raster": "raster"}
_BAND_COLUMNS = ["age", "people"]


@dataclass(frozen=True, eq=False)
class Unattached:
    """A network in Python, and the function that makes a file of it. Alone, an array would be taken for a raster."""

    value: Any
    attach: Callable[[Any, Any], Attachment]
    weights: Any = None


def with_weights(file: Any, weights: Any) -> Any:
    """Return a value of `space.file` that knows `space.weights`, which may tell a table's ends from its weights."""
    if is_graph(file):
        file = Unattached(file, inputs.attach_graph)
    if isinstance(file, Unattached):
        return replace(file, weights=Column().accept(as_python(weights)))
    return file


def as_space_file(key: str, value: Any) -> Any:
    """Return what `space.file` takes in place of the value of one of `IN_MEMORY`."""
    is_taken_as_it_is = isinstance(value, str | Path | Attachment | None) or is_graph(value) or _is_sparse(value)
    if key == "space.edges" and not is_taken_as_it_is:
        return Unattached(value, inputs.attach_edges)
    if hasattr(value, "to_numpy"):
        advice = "Give it table.to_numpy() for a grid of numbers. A table of edges goes in space.edges."
        raise InputError(f"{key} cannot be a {type(value).__name__}. {advice}")
    if key == "space.graph" and isinstance(value, np.ndarray):
        return Unattached(value, inputs.attach_matrix)
    return value


def _is_sparse(value: Any) -> bool:
    return hasattr(value, "tocoo")


@dataclass(frozen=True)
class File(Domain):
    """A file of at most `limit` bytes, or a graph or an array that stands for one. It is read at once."""

    limit: int
    optional = True

    @property
    def allowed(self) -> str:
        """The set, in words."""
        return f"a file of at most {self.limit // MEGABYTE} MB"

    def check(self, value: Any) -> Any:
        """Return the attachment, or raise a ValueError."""
        try:
            if isinstance(value, np.ndarray):
                return inputs.attach_array(value)
            if _is_sparse(value):
                return inputs.attach_matrix(value)
            if isinstance(value, Unattached):
                return value.attach(value.value, value.weights)
            return super().check(value)
        except InputError as error:
            raise ValueError(f"cannot be used. {str(error).removesuffix('.')}") from None

    def accept(self, value: Any) -> Attachment | None:
        """Return the attachment, or None if the value is none."""
        if is_graph(value):
            return inputs.attach_graph(value)
        if isinstance(value, str | Path):
            return Attachment.read(value, self.limit)
        return value if isinstance(value, Attachment) else None


@dataclass(frozen=True)
class TableFile(File):
    """A file, or a DataFrame that stands for one of some name."""

    name: str

    def check(self, value: Any) -> Any:
        """Return the attachment, or raise a ValueError."""
        if hasattr(value, "columns"):
            return Attachment(self._as_csv(value).encode(), self.name)
        if not isinstance(value, str | Path | Attachment | None):
            raise ValueError(f"must be {self.allowed}, or a DataFrame")
        return super().check(value)

    def _as_csv(self, table: Any) -> str:
        return str(table.to_csv(index=any(table.index.names)))


@dataclass(frozen=True)
class BandTable(TableFile):
    """A table of people by age, which may also be given as the people in each band by its label."""

    def check(self, value: Any) -> Any:
        """Return the attachment, or raise a ValueError."""
        if isinstance(value, Mapping) or (hasattr(value, "to_frame") and value.ndim == 1):
            import pandas as pd  # noqa: PLC0415  # A heavy library, which a scenario does not otherwise need.

            value = pd.DataFrame(list(value.items()), columns=_BAND_COLUMNS)
        return super().check(value)


def inline_bands(file: Attachment | None) -> dict[str, Any] | None:
    """Return the people in each band by its label, if they were given so and not in a file."""
    if file is None or file.path or not file.content.startswith(",".join(_BAND_COLUMNS).encode()):
        return None
    header, *rows = csv.reader(file.content.decode().splitlines())
    return {label: inputs.parse_value(people) for label, people in rows} if header == _BAND_COLUMNS else None


@dataclass(frozen=True)
class TownTable(TableFile):
    """One of a town's tables. `headings` go in place of a DataFrame's columns 0, 1 and so on."""

    headings: tuple[str, ...] = ()

    def _as_csv(self, table: Any) -> str:
        table = table.rename(columns=dict(enumerate(self.headings)))  # Or 0 and 1 could be taken for a row of ids.
        if table.columns.is_unique:  # The reader says what is wrong with the others.
            floats = table.select_dtypes("floating")  # pandas makes them of whole numbers, which may be ids.
            table = table.astype({name: "Int64" for name in floats if _is_whole(floats[name].dropna())})
        is_matrix = 0 < len(table) <= len(table.columns) and set(map(str, table.index)) <= set(map(str, table.columns))
        return str(table.to_csv()) if is_matrix else super()._as_csv(table)


def _is_whole(numbers: Any) -> bool:
    return bool((numbers.abs() < 1e15).all() and (numbers % 1 == 0).all())  # A float may have changed a longer one.


class Column(Domain):
    """A column of an edge list."""

    @property
    def allowed(self) -> str:
        """The set, in words."""
        return "a column's name, or its number from 1 to 1,000"

    def accept(self, value: Any) -> int | str | None:
        """Return the name or the number, or None if the value is neither."""
        if type(value) is int and value > 1000:  # A column may be called 2020.
            return str(value)
        return (value or None) if isinstance(value, str) else Whole(1, 1000).accept(value)


class Some(Domain):
    """One or more sites or nodes, each of a domain."""

    optional = True

    def __init__(self, each: Domain) -> None:
        self.each = each

    @property
    def allowed(self) -> str:
        """The set, in words."""
        return f"a list of one or more, each {self.each.allowed}"

    def accept(self, value: Any) -> tuple[Any, ...] | None:
        """Return them, or None if the value is none."""
        if isinstance(value, Set):
            value = sorted(value, key=str)
        return ListOf(self.each).accept(value if isinstance(value, list | tuple | range) else [value]) or None


@dataclass(frozen=True)
class Label(Domain):
    """The name of a node or a district. One that a file cannot spell, such as a pair, goes by its text."""

    of: str = "a node"

    @property
    def allowed(self) -> str:
        """The set, in words."""
        return f"{self.of}'s label"

    def accept(self, value: Any) -> int | str | None:
        """Return a whole number or a text, or None if the value is no label."""
        if value is None or isinstance(value, dict):
            return None
        if type(value) is int and abs(value) < 2**63:
            return value
        return str(tuple(value) if isinstance(value, list) else value)


SITES = Some(Whole(0, 2**31 - 1))
NODES = Some(Label())


class CalendarDate(Domain):
    """A date, or its ISO spelling."""

    optional = True

    @property
    def allowed(self) -> str:
        """The set, in words."""
        return "a date such as 2011-09-01"

    def accept(self, value: Any) -> date | None:
        """Return the date, or None if the value is none."""
        try:
            day = date.fromisoformat(value) if isinstance(value, str) else value
        except ValueError:
            return None
        if isinstance(day, datetime):
            day = day.date()
        return day if isinstance(day, date) and 1000 <= day.year <= 7000 else None


class Period(CalendarDate):
    """A date, a month or a year."""

    @property
    def allowed(self) -> str:
        """The set, in words."""
        return 'a date such as 2011-09-01, or "2011-09" or 2011'

    def accept(self, value: Any) -> Any:
        """Return the date or the text, or None if the value is none."""
        is_whole = re.fullmatch(r"[1-6]\d{3}(-(0[1-9]|1[0-2]))?", str(value))
        return str(value) if is_whole else super().accept(value)


class _Shares(dict[str, float]):
    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


class ClassShares(Domain):
    """A share for each class of a raster."""

    optional = True

    @property
    def allowed(self) -> str:
        """The set, in words."""
        return "a table of whole numbers and shares, such as { 1 = 0.8, 2 = 0.3 }"

    def accept(self, value: Any) -> Mapping[str, float] | None:
        """Return the table, or None if the value is none."""
        if not isinstance(value, Mapping) or not all(str(name).removeprefix("-").isdecimal() for name in value):
            return None
        shares = {str(name): PROBABILITY.accept(share) for name, share in value.items()}
        return _Shares(shares) if shares and None not in shares.values() else None  # type: ignore[arg-type]


def data_of(values: Any, key: str) -> Any:
    """Return what a file of `FILE_KEYS` holds, with `summary` and `notes`. A table of nodes is part of its network."""
    if key == "host.pyramid":
        return lives_of(values)
    if key == "forcing.file":
        return described_weather(values)
    return geography_of(values).content_of(key)
