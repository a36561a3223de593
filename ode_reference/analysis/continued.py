"""A cycle followed through one parameter, and a bifurcation through two."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from abm.errors import InputError, report
from abm.scenario import Choice, Whole, checked, shown
from ode_reference.analysis.tables import table_of
from ode_reference.continuation import (
    Ending,
    Event,
    Family,
    Point,
    both_ways,
    curve_start,
    cycle_start,
    equilibrium_start,
    first_bifurcation,
)
from ode_reference.dynamics import levels_ahead
from ode_reference.equations import Initial, Spectrum, check_forcing
from ode_reference.errors import AnalysisError
from ode_reference.model import Model, system_of
from ode_reference.solver import Flow

CURVE_KINDS = ("tangent", "flip", "torus", "hopf")
_LONGEST_PERIOD = 64

Bounds = Mapping[str, tuple[float, float]]


def continue_orbit(
    model: Model, parameter: str, bounds: tuple[float, float], *, period: int = 1, initial: Initial = None
) -> pd.DataFrame:
    """Return a branch of cycles, stable and unstable, in order along it and through its folds.

    The columns are the parameter, `bifurcation`, `stable`, `period`, the `peak` prevalence, the complex
    `multiplier_1` and on, largest first, and a state. `bifurcation` is "tangent" (a fold), "flip", "torus",
    "pitchfork" or "hopf" in a row that was located as one, and otherwise empty. `attrs["ends"]` says where the branch
    ends, and a note says why if it stops early.

    Args:
        model: Gives the start, which must be within the bounds, and all other parameters.
        parameter: Its name.
        bounds: Its lowest and highest values.
        period: The cycle's, in forcing periods. Without a season it is found, and this stays 1.
        initial: A state near the cycle, or one that leads to it.

    Raises:
        AnalysisError: If there is no such cycle at the model's own values.
    """
    if not isinstance(parameter, str):
        raise InputError(f"parameter is {shown(parameter)}, but must be one name.")
    family = _family(model, {parameter: bounds})
    start = cycle_start(family, _seasons(family, period), initial)
    if start is None:
        raise AnalysisError(_no_cycle(family))
    events, endings = both_ways(start)
    spectra = [_multipliers(event.point) for event in events]
    ours = {
        "bifurcation": [event.name for event in events],
        "stable": [not event.name and bool((abs(each) < 1).all()) for event, each in zip(events, spectra, strict=True)],
        "period": [event.point.guess.period for event in events],
        "peak": [_peak(event.point) for event in events],
        **{f"multiplier_{rank}": column for rank, column in enumerate(np.transpose(spectra), 1)},
    }
    return _table(family, events, endings, ours)


def bifurcation_curve(
    model: Model, kind: str, bounds: Bounds, *, period: int = 1, initial: Initial = None
) -> pd.DataFrame:
    """Return a curve of bifurcations in the plane of two parameters, in order along it.

    From the model's own values, the solution is followed up and down the first parameter to the nearest bifurcation
    of the kind, and if there is none along the second. That is followed both ways until the curve closes, reaches a
    bound or ends on another curve. Straight lines between the rows are within 0.2% of each range from it.

    The columns are the parameters, `cusp`, and a state. A Hopf bifurcation, or one of a cycle without a season, has its
    `period` too. `attrs["ends"]` says where the curve ends, and a note says why if it stops early.

    Args:
        model: Gives the start, which must be within the bounds, and all other parameters.
        kind: "tangent", "flip" or "torus" for a cycle, and "hopf" for the endemic equilibrium. Where a model without a
            season comes to rest, "tangent" is a fold of that equilibrium.
        bounds: The lowest and highest values of two parameters, by name.
        period: The cycle's, in forcing periods. Without a season it is found, and this stays 1.
        initial: A state near the cycle, or one that leads to it.

    Raises:
        AnalysisError: If there is no such solution at the model's own values, or it leads to no such bifurcation.
    """
    checked("kind", kind, Choice(CURVE_KINDS))
    if not isinstance(bounds, Mapping) or len(bounds) != 2:
        raise InputError('bounds must give the ranges of two parameters, as in {"a": (0, 1), "b": (2, 5)}.')
    family = _family(model, bounds)
    events, endings = both_ways(_first_point(family, kind, _seasons(family, period), initial))
    ours: dict[str, Any] = {"cusp": [event.name == "cusp" for event in events]}
    if kind == "hopf":
        ours["period"] = [_period_at_birth(event) for event in events]
    elif events[0].point.guess.has_own_period:
        ours["period"] = [event.point.guess.period for event in events]
    table = _table(family, events, endings, ours)
    table.attrs["kind"] = kind
    return table


def _first_point(family: Family, kind: str, seasons: int, initial: Initial) -> Point:
    """Return the point of the curve that a search along one parameter finds."""
    if kind == "hopf" and family.is_forced:
        raise AnalysisError(
            f"With a season {family.system.name} has no equilibrium, and so no Hopf bifurcation. "
            f'Hold {family.system.forcing} at 0, or ask for a "torus".'
        )
    reasons = []
    for name in family.names:
        found = first_bifurcation(_start(family.along(name), kind, seasons, initial), kind)
        if isinstance(found, Point):
            return curve_start(found, family, kind)
        reasons.append(f"Along {name}: {' '.join(found)}")
    raise AnalysisError(f"The solution of {family.system.name} leads to no {kind} bifurcation. {' '.join(reasons)}")


def _start(family: Family, kind: str, seasons: int, initial: Initial) -> Point:
    if kind == "hopf":
        return equilibrium_start(family, initial)
    if cycle := cycle_start(family, seasons, initial):
        return cycle
    if kind == "tangent":
        return equilibrium_start(family, initial)
    raise AnalysisError(_no_cycle(family))


def _no_cycle(family: Family) -> str:
    return (
        f"At its own values {family.system.name} comes to rest, so there is no cycle to follow. "
        "Give it values at which it has one, or an initial state on one."
    )


def _family(model: Model, bounds: Bounds) -> Family:
    """Check the bounds, and that the model has cycles or equilibria to follow within them."""
    system = system_of(model)
    ranges = dict(_range(model, name, given) for name, given in bounds.items())
    if len(ranges) < len(bounds):
        raise InputError(f"{' and '.join(bounds)} are the same parameter.")
    family = Family(system, ranges)
    if system.forms.may_hide_time:
        for axis in np.eye(len(ranges), dtype=bool):
            for end in (0, family.tops):
                check_forcing(family.at(np.where(axis, end, family.own_shares)))
    return family


def _range(model: Model, name: str, given: Any) -> tuple[str, tuple[float, float]]:
    """Return the declared name of a parameter, and its bounds."""
    ends = list(given) if isinstance(given, Sequence | np.ndarray) and np.ndim(given) == 1 else []
    if len(ends) != 2 or not all(isinstance(end, Real) and math.isfinite(end) for end in ends) or ends[0] == ends[1]:
        raise InputError(f"The bounds of {name} are {shown(given)}, but must be two different finite numbers.")
    low, high = sorted(ends)
    at_low, at_high = (model.replace(**{name: end}).parameters for end in (low, high))
    declared = next(each for each in at_low if at_low[each] != at_high[each])
    if not isinstance(at_low[declared], float):
        raise InputError(f"{name} does not vary smoothly, so nothing can be followed along it.")
    own = model.parameters[declared]
    if not isinstance(own, Real) or not low <= float(own) <= high:
        raise InputError(
            f"The search starts from the model's own {declared}, which is {shown(own)}. "
            f"Set it to one number from {low:g} to {high:g}, or widen its bounds."
        )
    return declared, (float(low), float(high))


def _seasons(family: Family, period: int) -> int:
    seasons = checked("period, which counts forcing periods,", period, Whole(1, _LONGEST_PERIOD))
    if seasons != 1 and not family.is_forced:
        raise InputError(
            f"period counts forcing periods, and {family.system.name} has no season here. Leave it at 1: "
            "the cycle's own period is found."
        )
    return seasons


def _multipliers(point: Point) -> Spectrum:
    values = np.concatenate([point.spectrum, point.curve.solutions.invasion_spectrum(point.guess)])
    return values[np.lexsort((-values.imag, -abs(values)))]


def _peak(point: Point) -> float:
    guess = point.guess
    return max(levels_ahead(Flow(guess.system, guess.state), guess.period))


def _period_at_birth(event: Event) -> float:
    """Return the period of the cycle that a Hopf bifurcation gives, which is endless where its pair has met."""
    critical = event.point.critical
    if event.name == "tangent" or critical is None or critical.pair is None:
        return np.inf
    return 2 * np.pi / critical.pair.imag


def _table(family: Family, events: list[Event], endings: list[Ending], ours: dict[str, Any]) -> pd.DataFrame:
    system = family.system
    report(system.name, [ending.sentence for ending in endings if ending.is_early])
    parameters = pd.DataFrame([family.values(event.point.shares) for event in events])
    table = table_of(dict(parameters), ours, [event.point.guess.state for event in events], system.classes)
    table.attrs["ends"] = [ending.sentence for ending in endings]
    return table
