"""The points of a sweep: a grid, a Latin hypercube, or Saltelli's scheme on a Sobol sequence."""

import itertools
import json
import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from hashlib import sha256
from typing import Any

import numpy as np
import pandas as pd

from abm import InputError, Scenario
from abm.scenario import FILE_KEYS, IN_MEMORY, KEYS, Choice, Number, Whole, as_typed, plain, shown
from abm.storage import as_json
from abm.user_objects import fingerprint, is_graph, is_intervention

MOST_POINTS = 100_000
MOST_RUNS = 100_000_000
DESIGNS = ("grid", "lhs", "sobol")

_WHOLE_INPUTS = (*FILE_KEYS, *IN_MEMORY)
_WHOLE_PARTS = (
    *("day", "every", "until", "delay", "radius", "serotype", "had", "rows", "columns", "sites"),
    *("schedule", "count", "stock", "capacity"),
)

Point = dict[str, Any]


def points_of(scenario: Scenario, vary: Mapping[str, Any], design: str, samples: int | None) -> list[Point]:
    """Return the values of the varied keys at each point."""
    if Choice(DESIGNS).accept(design) is None:
        raise InputError(f"design is {shown(design)}, but must be {Choice(DESIGNS).allowed}.")
    axes = axes_of(vary)
    if design == "grid":
        if samples is not None:
            raise InputError("samples is for the designs lhs and sobol. A grid has the points that its lists give.")
        _refuse_absurd(math.prod(map(len, axes.values())), scenario)
        lists = [map(plain, axis) for axis in axes.values()]
        return [dict(zip(axes, values, strict=True)) for values in itertools.product(*lists)]
    bounds = np.array([bounds_of(name, axis) for name, axis in axes.items()])
    shares = _sample(design, 128 if samples is None else samples, len(axes), scenario)
    rows = bounds[:, 0] + shares * (bounds[:, 1] - bounds[:, 0])
    return [
        {name: allowed_near(scenario, name, value) for name, value in zip(axes, row, strict=True)}
        for row in rows.tolist()
    ]


def axes_of(vary: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values of each key in a form that can be read more than once."""
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("A sweep needs at least one key to vary, with its values.")
    return {name: _axis(name, values) for name, values in vary.items()}


def as_flags(axes: Mapping[str, Any], design: str, samples: int | None) -> list[str] | None:
    """Return the flags of `dengue-abm sweep` for the same points, unless a value is a file or a Python object."""
    flags = [] if design == "grid" else ["--design", design]
    if samples is not None:
        flags += ["--samples", str(samples)]
    for name, values in axes.items():
        if isinstance(values, range) and design == "grid":
            texts = [f"{values[0]}:{values[-1]}:{values.step}"]
        else:
            texts = [as_typed(value) for value in values]
        if name in _WHOLE_INPUTS or "" in texts:
            return None
        flags += ["--vary", f"{name}={(',' if design == 'grid' else ':').join(texts)}"]
    return flags


def _axis(name: str, values: Any) -> Any:
    if str(name).partition(".")[0] == "burden" or str(name).endswith(".cost"):
        raise InputError(f"{name} changes no epidemic, so a sweep cannot vary it. It counts in a comparison.")
    is_one_input = name in _WHOLE_INPUTS and (is_graph(values) or getattr(values, "ndim", 0) == 2)
    if isinstance(values, str | Mapping | pd.DataFrame) or not isinstance(values, Iterable) or is_one_input:
        raise InputError(f"{name} needs a list of values to vary over, but has {shown(values)}.")
    values = values if isinstance(values, range) else list(itertools.islice(values, 10 * MOST_POINTS + 1))
    if not len(values):
        raise InputError(f"{name} has no values to vary over.")
    return values


def bounds_of(name: str, values: Any) -> tuple[float, float]:
    """Check that values are a lower and an upper bound."""
    is_pair = isinstance(values, Collection) and len(values) == 2 and None not in map(Number(-1e300).accept, values)
    if not is_pair or values[0] >= values[1]:
        raise InputError(f"{name} needs a lower and a higher bound, but has {shown(values)}.")
    return float(values[0]), float(values[1])


def allowed_near(scenario: Scenario, name: str, value: float) -> float:
    """Round a value to a whole number or a whole step, if its key takes no others."""
    name = re.sub(r"\.-?\d+$", "", name)  # An item of a list is like the others.
    key = KEYS.get(name)
    part = name.rpartition(".")[2]
    domain = key.domain.when_given if key else None
    if part in _WHOLE_PARTS or isinstance(getattr(domain, "each", domain), Whole):
        return round(value)
    if part == "duration" or (key and key.about.unit == "days" and name != "dt"):
        return round(value * scenario.steps_a_day) / scenario.steps_a_day
    return value


def _sample(design: str, samples: int, keys: int, scenario: Scenario) -> np.ndarray:
    from scipy.stats import qmc  # noqa: PLC0415  # A heavy library, which a grid does without.

    if Whole(keys + 3, 10**15).accept(samples) is None:
        raise InputError(f"samples is {shown(samples)}, but must be a whole number of at least {keys + 3}.")
    _refuse_absurd(samples * (keys + 2 if design == "sobol" else 1), scenario)
    if design == "lhs":
        return qmc.LatinHypercube(keys, rng=scenario.seed).random(int(samples))
    if int(samples).bit_count() != 1:
        raise InputError(f"samples is {samples}, but a Sobol design needs a power of 2, such as 64 or 256.")
    first, second = np.hsplit(qmc.Sobol(2 * keys, rng=scenario.seed).random(int(samples)), 2)
    with_one_key_of_second = [np.where(np.arange(keys) == key, second, first) for key in range(keys)]
    return np.vstack([first, second, *with_one_key_of_second])


def _refuse_absurd(points: int, scenario: Scenario) -> None:
    if points > MOST_POINTS or points * scenario.replicates > MOST_RUNS:
        raise InputError(
            f"This sweep has {points:,} points and {points * scenario.replicates:,} runs. "
            f"The limits are {MOST_POINTS:,} points and {MOST_RUNS:,} runs."
        )


def describe(point: Point) -> str:
    """Spell out a point's values."""
    return ", ".join(f"{name} = {shown(_named(value, name))}" for name, value in point.items())


def cells_of(points: list[Point]) -> list[Point]:
    """Return each point's values as the cells of a table. Values that would read alike are numbered."""
    cells: list[Point] = [{} for _ in points]
    for name in points[0]:
        texts: dict[int, Any] = {}  # By identity: the points of a grid share their values.
        alike: Counter[str] = Counter()
        for point, row in zip(points, cells, strict=True):
            value = point[name]
            if id(value) not in texts:
                texts[id(value)] = _cell(value, name, alike)
            row[name] = texts[id(value)]
    return cells


def _cell(value: Any, key: str, alike: Counter[str]) -> Any:
    """Return a number or a word as it is, and any other value as a text, which is counted in `alike`."""
    named = _named(value, key)
    if named is value:
        return value
    text = named if isinstance(named, str) else shown(named, None)
    alike[text] += 1
    return text if alike[text] == 1 else f"{text} ({alike[text]})"


def _named(value: Any, key: str = "") -> Any:
    """Return a value with a few words in place of each graph, raster and user's intervention."""
    if is_graph(value):
        return value.name or f"graph of {len(value)} nodes and {value.number_of_edges()} edges"
    if isinstance(value, np.ndarray) or getattr(value, "ndim", 0) == 2:
        is_of_a_network = key in ("space.graph", "space.edges", "space.nodes") or not isinstance(value, np.ndarray)
        return f"{'table' if is_of_a_network else 'raster'} of {' x '.join(map(str, value.shape))}"
    if is_intervention(value):
        return str(getattr(value, "name", type(value).__name__))
    if isinstance(value, dict):
        return {name: _named(item, name) for name, item in value.items()}
    return [_named(item) for item in value] if isinstance(value, list) else value


class Inputs:
    """A digest of all that decides a sweep's points. A file, a graph or a user's object counts by its content."""

    def __init__(self, points: list[Point]) -> None:
        self._digest = sha256(json.dumps(as_json(_named(points))).encode())
        self._objects: dict[int, tuple[Any, str]] = {}

    def add(self, varied: Scenario, base: Scenario) -> None:
        """Take in the scenario at a point. The folder holds the files of the base, so those are left out."""
        for key in FILE_KEYS:
            if varied[key] and varied[key] is not base[key]:
                self._digest.update(varied[key].stored_name.encode())
        for entry in varied.interventions:
            if is_intervention(entry):
                if id(entry) not in self._objects:
                    self._objects[id(entry)] = entry, fingerprint(entry)
                self._digest.update(self._objects[id(entry)][1].encode())

    def __str__(self) -> str:
        return self._digest.hexdigest()


def scenario_at(scenario: Scenario, point: Point) -> Scenario:
    """Return the scenario at a point, or say which point is at fault."""
    with blaming(point):
        return scenario.replace(point)


@contextmanager
def blaming(point: Point) -> Iterator[None]:
    """Name a point in any refusal."""
    try:
        yield
    except InputError as error:
        raise InputError(f"At {describe(point)}: {error}") from None
