"""The points of a sweep: a grid, a Latin hypercube, or Saltelli's scheme on a Sobol sequence."""

import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from abm import InputError, Scenario
from abm.scenario import KEYS
from abm.scenario.domains import Choice, Number, Whole, plain, shown

MOST_POINTS = 100_000
MOST_RUNS = 100_000_000
DESIGNS = ("grid", "lhs", "sobol")

Point = dict[str, Any]


def points_of(scenario: Scenario, vary: Mapping[str, Any], design: str, samples: int | None) -> list[Point]:
    """Return the values of the varied keys at each point."""
    if Choice(DESIGNS).accept(design) is None:
        raise InputError(f"design is {shown(design)}, but must be {Choice(DESIGNS).allowed}.")
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("A sweep needs at least one key to vary, with its values.")
    axes = {name: _axis(name, values) for name, values in vary.items()}
    if design == "grid":
        if samples is not None:
            raise InputError("samples is for the designs lhs and sobol. A grid has the points that its lists give.")
        _refuse_absurd(math.prod(map(len, axes.values())), scenario)
        return [dict(zip(axes, map(_plain, values), strict=True)) for values in itertools.product(*axes.values())]
    bounds = np.array([bounds_of(name, axis) for name, axis in axes.items()])
    shares = _sample(design, 128 if samples is None else samples, len(axes), scenario)
    rows = bounds[:, 0] + shares * (bounds[:, 1] - bounds[:, 0])
    return [
        {name: allowed_near(scenario, name, value) for name, value in zip(axes, row, strict=True)}
        for row in rows.tolist()
    ]


def _plain(value: Any) -> Any:
    return plain(value.tolist() if isinstance(value, np.ndarray | np.generic) else value)


def _axis(name: str, values: Any) -> Any:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{name} needs a list of values to vary over, but has {shown(values)}.")
    values = values if isinstance(values, range) else list(itertools.islice(values, 10 * MOST_POINTS + 1))
    if not len(values):
        raise InputError(f"{name} has no values to vary over.")
    return values


def bounds_of(name: str, values: Any) -> tuple[float, float]:
    """Check that values are a lower and an upper bound."""
    if len(values) != 2 or None in (Number(-1e300).accept(value) for value in values) or values[0] >= values[1]:
        raise InputError(f"{name} needs a lower and a higher bound, but has {shown(values)}.")
    return float(values[0]), float(values[1])


def allowed_near(scenario: Scenario, name: str, value: float) -> float:
    """Round a value to a whole number or a whole step, if its key takes no others."""
    key = KEYS.get(name)
    if name.endswith((".day", ".every", ".until", ".delay", ".radius")) or (key and isinstance(key.domain, Whole)):
        return round(value)
    if key and key.about.unit == "days":
        return round(value * scenario.steps_a_day) / scenario.steps_a_day
    return value


def _sample(design: str, samples: int, keys: int, scenario: Scenario) -> np.ndarray:
    from scipy.stats import qmc

    if Whole(keys + 3, 10**15).accept(samples) is None:
        raise InputError(f"samples is {shown(samples)}, but must be a whole number of at least {keys + 3}.")
    _refuse_absurd(samples * (keys + 2 if design == "sobol" else 1), scenario)
    if design == "lhs":
        return qmc.LatinHypercube(keys, rng=scenario.seed).random(int(samples))
    if int(samples).bit_count() != 1:
        raise InputError(f"samples is {samples}, but a Sobol design needs a power of 2, such as 64 or 256.")
    first, second = np.hsplit(qmc.Sobol(2 * keys, rng=scenario.seed).random(int(samples)), 2)
    return np.vstack([first, second, *(np.where(np.arange(keys) == key, second, first) for key in range(keys))])


def _refuse_absurd(points: int, scenario: Scenario) -> None:
    if points > MOST_POINTS or points * scenario.replicates > MOST_RUNS:
        raise InputError(
            f"This sweep has {points:,} points and {points * scenario.replicates:,} runs. "
            f"The limits are {MOST_POINTS:,} points and {MOST_RUNS:,} runs."
        )


def describe(point: Point) -> str:
    """Spell out a point's values."""
    return ", ".join(f"{name} = {shown(value)}" for name, value in point.items())


def scenario_at(scenario: Scenario, point: Point) -> Scenario:
    """Return the scenario at a point, or say which point is at fault."""
    try:
        return scenario.replace(point)
    except InputError as error:
        raise InputError(f"At {describe(point)}: {error}") from None
