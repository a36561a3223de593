"""What is read off a single solution: its values, its extrema and its Lyapunov exponents."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from abm.scenario import InputError
from abm.scenario.domains import Whole
from ode_reference.analysis.linearisation import totals
from ode_reference.analysis.tangents import check_tangents
from ode_reference.errors import checked
from ode_reference.model import Initial, Model
from ode_reference.parameter import POSITIVE
from ode_reference.solver.flow import Flow

LYAPUNOV_WINDOWS = 40  # Exponents converge slowly, so they are averaged over this many windows.
_NOISE = 1e-6  # A smaller relative swing than this could be the integrator's own.


def solve(model: Model, times: ArrayLike, initial: Initial, rtol: float) -> pd.DataFrame:
    """Return the classes at the given times."""
    try:
        times = np.array(times, float)
    except (TypeError, ValueError):
        raise InputError("times must be a list of numbers.") from None
    if times.ndim != 1 or not len(times) or not np.isfinite(times).all() or times.min() < 0:
        raise InputError("times must be a list of one or more finite numbers, none negative.")
    if len(backwards := np.flatnonzero(np.diff(times) < 0)):
        raise InputError(f"times must be sorted, but {times[backwards[0] + 1]:g} follows {times[backwards[0]]:g}.")
    values = Flow(model, model._state(initial), rtol=rtol).sample(times)
    return pd.DataFrame(values, index=pd.Index(times, name="t"), columns=model.classes)


def window_of(model: Model, window: float | None, *, times: int = 1) -> float:
    """Check a window, or give a multiple of the model's own."""
    return model.window * times if window is None else checked("window", window, POSITIVE)


def extrema(
    model: Model, *, initial: Initial = None, transient: float | None = None, window: float | None = None
) -> pd.DataFrame:
    """Return the local maxima and minima of prevalence, each located where its slope is zero.

    The columns are `t`, `kind` ("maximum" or "minimum"), `prevalence` and the classes. At an equilibrium
    there are no rows.
    """
    model._refresh()
    return extrema_ahead(Flow(model, model._state(initial)).settle(transient), window_of(model, window))


def extrema_ahead(flow: Flow, window: float) -> pd.DataFrame:
    """Return the table of `extrema` for the next stretch of a solution."""
    observed = flow.model._mask(flow.model.prevalence)
    first = flow.state[observed].sum()
    rows = flow.extrema(window)
    prevalence = rows[:, 2:] @ observed
    levels = np.concatenate([[first], prevalence, [flow.state[observed].sum()]])
    swings = abs(np.diff(np.log(levels + np.finfo(float).tiny)))
    real = np.maximum(swings[:-1], swings[1:]) > _NOISE
    columns = {"t": rows[:, 0], "kind": np.where(rows[:, 1] > 0, "maximum", "minimum"), "prevalence": prevalence}
    table = pd.DataFrame(columns | dict(zip(flow.model.classes, rows[:, 2:].T, strict=True)))
    return table[real].reset_index(drop=True)


def lyapunov_exponents(
    model: Model,
    count: int = 1,
    *,
    initial: Initial = None,
    transient: float | None = None,
    window: float | None = None,
) -> NDArray[np.float64]:
    """Return the `count` largest Lyapunov exponents, from the tangent equations.

    The default window is 40 times the model's own. Neither an absent strain nor the population total is perturbed.
    """
    model._refresh()
    window = window_of(model, window, times=LYAPUNOV_WINDOWS)
    return exponents_ahead(Flow(model, model._state(initial), rtol=1e-8).settle(transient), count, window)


def exponents_ahead(flow: Flow, count: int, window: float) -> NDArray[np.float64]:
    """Return the exponents over the next stretch of a solution."""
    check_tangents(flow.model._since(flow.time), flow.state, min(window, flow.model.window))
    fixed = totals(flow.model)
    count = checked("count", count, Whole(1, max(1, int(np.count_nonzero(flow.state)) - len(fixed))))
    directions = np.random.default_rng(0).normal(size=(count, len(flow.state))) * flow.state
    flow.carry(directions / abs(directions).max(axis=1, keepdims=True), fixed=fixed)
    flow.advance(window / 10)  # The tangents turn towards the directions of fastest growth.
    before = flow.growth
    flow.advance(window)
    return np.sort(flow.growth - before)[::-1] / window


def prevalence_of(flow: Flow) -> float:
    """Return the prevalence at the time reached."""
    return flow.state[flow.model._mask(flow.model.prevalence)].sum()


def is_dying(flow: Flow, window: float) -> bool:
    """Say whether a prevalence that falls will go on to zero."""
    if flow.model._forms.is_built_in:
        return flow.model.r0 <= 1
    # R0 need not decide it: a season can sustain an infection, and so can a backward bifurcation.
    ahead, peaks = Flow(flow.model._since(flow.time), flow.state, rtol=1e-8), []
    for _ in range(4):
        first = prevalence_of(ahead.settle(LYAPUNOV_WINDOWS * window / 4))
        peaks.append(max([first, *extrema_ahead(ahead, window)["prevalence"], prevalence_of(ahead)]))
    return bool((np.diff(peaks) <= 0).all()) and peaks[-1] < max(peaks[0] / 2, 1e-300)
