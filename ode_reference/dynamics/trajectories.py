"""What is read off a single solution: its values, its extrema and its Lyapunov exponents."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from abm.errors import InputError
from abm.scenario import POSITIVE, Whole, checked
from ode_reference.dynamics.tangents import check_tangents
from ode_reference.equations import Initial, System, totals
from ode_reference.errors import AnalysisError
from ode_reference.solver import Flow

LYAPUNOV_WINDOWS = 40  # Exponents converge slowly, so they are averaged over this many windows.
LOOKS = 4  # The parts into which that time is cut, where a solution may change its ways meanwhile.
LONG_RUN_RTOL = 1e-8
LOOK_LONGER = "Give a longer transient or window."
_DRIFT = 0.05  # A smaller relative change over a window does not show in a diagram.
LOWEST = 1e-300  # Near this, a solution's values stop falling with it.
_NOISE = 1e-6  # A smaller relative swing than this could be the integrator's own.


def solve(system: System, times: ArrayLike, initial: Initial, rtol: float) -> pd.DataFrame:
    """Return the classes at the given times."""
    times = _checked_times(times)
    values = Flow(system, system.state(initial), rtol=rtol).sample(times)
    return pd.DataFrame(values, index=pd.Index(times, name="t"), columns=system.classes)


def _checked_times(given: ArrayLike) -> NDArray[np.float64]:
    try:
        times = np.array(given, float)
    except (TypeError, ValueError):
        raise InputError("times must be a list of numbers.") from None
    if times.ndim != 1 or not len(times) or not np.isfinite(times).all() or times.min() < 0:
        raise InputError("times must be a list of one or more finite numbers, none negative.")
    backwards = np.flatnonzero(np.diff(times) < 0)
    if len(backwards):
        place = backwards[0]
        raise InputError(f"times must be sorted, but {times[place + 1]:g} follows {times[place]:g}.")
    return times


def window_of(system: System, window: float | None, *, times: int = 1) -> float:
    """Check a window, or give a multiple of the model's own."""
    return system.window * times if window is None else checked("window", window, POSITIVE)


def extrema_ahead(flow: Flow, window: float) -> pd.DataFrame:
    """Return the table of `extrema` for the next stretch of a solution."""
    first = prevalence_of(flow)
    found = flow.extrema(window)
    prevalence = found.states @ flow.system.in_prevalence
    levels = np.concatenate([[first], prevalence, [prevalence_of(flow)]])
    swings = abs(np.diff(np.log(levels + np.finfo(float).tiny)))
    is_real = np.maximum(swings[:-1], swings[1:]) > _NOISE
    columns = {"t": found.times, "kind": np.where(found.is_maximum, "maximum", "minimum"), "prevalence": prevalence}
    table = pd.DataFrame(columns | dict(zip(flow.system.classes, found.states.T, strict=True)))
    return table[is_real].reset_index(drop=True)


def exponents_ahead(flow: Flow, count: int, window: float) -> NDArray[np.float64]:
    """Return the exponents over the next stretch of a solution."""
    check_tangents(flow.system.since(flow.time), flow.state, min(window, flow.system.window))
    fixed = totals(flow.system)
    free_directions = int(np.count_nonzero(flow.state)) - len(fixed)
    count = checked("count", count, Whole(1, max(1, free_directions)))
    directions = np.random.default_rng(0).normal(size=(count, len(flow.state))) * flow.state
    flow.carry(directions / abs(directions).max(axis=1, keepdims=True), fixed=fixed)
    flow.advance(window / 10)  # The tangents turn towards the directions of fastest growth.
    before = flow.growth
    flow.advance(window)
    return np.sort(flow.growth - before)[::-1] / window


def look_ahead(flow: Flow, window: float) -> tuple[pd.DataFrame, bool]:
    """Return `extrema_ahead`, and whether prevalence is still on its way to somewhere other than zero."""
    first = prevalence_of(flow)
    table = extrema_ahead(flow, window)
    maxima = table.loc[table["kind"] == "maximum", "prevalence"].to_numpy()
    if len(maxima) < 2:
        levels = np.array([first, *table["prevalence"], prevalence_of(flow)])
    elif (np.diff(maxima) > 0).all() or (np.diff(maxima) < 0).all():
        levels = maxima
    else:
        return table, False
    is_too_low_to_see = 0 < levels.max() < LOWEST
    if levels.max() <= (1 + _DRIFT) * levels.min() and not is_too_low_to_see:
        return table, False
    try:
        return table, bool(levels[-1] > levels[0]) or not is_dying(flow, window)
    except AnalysisError:
        return table, True


def prevalence_of(flow: Flow) -> float:
    """Return the prevalence at the time reached."""
    return flow.state[flow.system.in_prevalence].sum()


def is_dying(flow: Flow, window: float) -> bool:
    """Say whether a prevalence that falls will go on to zero."""
    if flow.system.forms.is_built_in:
        return flow.system.r0() <= 1
    # R0 need not decide it: a season can sustain an infection, and so can a backward bifurcation.
    ahead = Flow(flow.system.since(flow.time), flow.state, rtol=LONG_RUN_RTOL)
    peaks = []
    for _ in range(LOOKS):
        ahead.settle(LYAPUNOV_WINDOWS * window / LOOKS)
        peaks.append(max(levels_ahead(ahead, window)))
    never_rises = bool((np.diff(peaks) <= 0).all())
    return never_rises and peaks[-1] < max(peaks[0] / 2, LOWEST)


def levels_ahead(flow: Flow, window: float) -> list[float]:
    """Return the prevalence now, at each extremum of the next stretch of a solution, and at its end."""
    first = prevalence_of(flow)
    extrema = extrema_ahead(flow, window)
    return [first, *extrema["prevalence"], prevalence_of(flow)]
