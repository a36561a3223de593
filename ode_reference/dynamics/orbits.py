"""Periodic orbits and their Floquet multipliers, by shooting."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import linalg

from ode_reference.dynamics.tangents import check_tangents
from ode_reference.dynamics.trajectories import extrema_ahead
from ode_reference.equations import Matrix, Spectrum, State, System, conserved_sums, totals, within
from ode_reference.errors import AnalysisError
from ode_reference.solver import TINY, Flow

_SAME = 1e-3  # States are the same if the logarithm of no class differs by more.
_FEWEST_RETURNS = 4  # Forcing periods or extrema. In fewer, no repetition can be seen.
_NEGLIGIBLE = 1e-30  # Of the largest class.
_MOST_SHOTS = 15
_CLOSED = 1e-8  # An orbit closes if the logarithm of no class changes by more over a period.
_CLOSED_BESIDE_MOTION = 1e-6  # Nor by more than this share of its motion, or it could be a slow spiral to rest.
_AT_REST = 1e-4  # A solution whose logarithms move by less in a period is an equilibrium.
_WILDEST_STEP = 5  # In the logarithm of a class.


@dataclass(frozen=True)
class Orbit:
    """A periodic orbit.

    Attributes:
        state: A point on it; for a forced model, the one at whole forcing periods.
        period: The time after which every class repeats.
        multipliers: The Floquet multipliers, largest first. The orbit is stable if all are inside the unit
            circle. Left out is that of each population total, and without forcing the 1 along the orbit.
    """

    state: pd.Series
    period: float
    multipliers: NDArray[np.complex128]


class Cycle(NamedTuple):
    """A guess at a periodic orbit: a point on it, and its period."""

    state: State
    period: float


def cycle_ahead(flow: Flow, window: float) -> Cycle | None:
    """Return a cycle, if the next stretch of a solution repeats throughout."""
    system = flow.system
    returns = returns_ahead(flow, window)
    if returns is None:
        return None
    times, states = returns
    has_died_out = (states[-1, system.is_infected] == TINY).all()
    if has_died_out:
        return None
    # A class that only drains, or a strain that dies out, never repeats but soon stops mattering.
    matters = (states.max(axis=0) > _NEGLIGIBLE * states.max()) | system.is_infected
    repeat = shortest_repeat(system, times, states[:, matters], _SAME)
    if repeat is None:
        return None
    lag, period = repeat
    last_round = states[-lag:]
    highest = last_round[last_round[:, system.in_prevalence].sum(axis=1).argmax()]
    return Cycle(np.where(matters, highest, 0), period)


def shortest_repeat(
    system: System, times: NDArray[np.float64], states: Matrix, tolerance: float
) -> tuple[int, float] | None:
    """Return after how many returns, and what time, their logarithms repeat throughout, if they do."""
    logs = np.log(states + TINY)
    lags = np.arange(1, len(times) // 2 + 1)
    last_repeats = abs(logs[-1 - lags] - logs[-1]).max(axis=1) < tolerance  # This rules out most lags at once.
    for lag in lags[last_repeats].tolist():
        if abs(logs[lag:] - logs[:-lag]).max() < tolerance:
            period = lag * system.forcing_period if system.is_forced else times[-1] - times[-1 - lag]
            return lag, period
    return None


def returns_ahead(flow: Flow, window: float) -> tuple[NDArray[np.float64], Matrix] | None:
    """Return the times and states at which a cycle would repeat: whole forcing periods, or else maxima."""
    system = flow.system
    if system.is_forced:
        periods = max(_FEWEST_RETURNS, round(window / system.forcing_period))
        times = flow.time + system.forcing_period * np.arange(periods + 1)
        return times, flow.sample(times)
    table = extrema_ahead(flow, window)
    is_flat = table["prevalence"].max() < table["prevalence"].min() * (1 + 10 * _SAME)
    if len(table) < _FEWEST_RETURNS or is_flat:
        return None
    maxima = table[table["kind"] == "maximum"]
    return maxima["t"].to_numpy(), maxima[list(system.classes)].to_numpy()


def round_trip(system: System, y: State, period: float, directions: Matrix | None = None) -> tuple[State, Matrix]:
    """Return the classes after a period, and how their logarithms depend on those at its start.

    A class that is absent has no logarithm, and stands for itself. Orthonormal `directions`, as rows, save time:
    the matrix is then right for those alone.
    """
    present = y > 0
    flow = Flow(system.without_jumps(), y, rtol=1e-11)
    directions = np.eye(len(y)) if directions is None else directions
    flow.carry(directions * np.where(present, y, 1))
    end = flow.advance(period)
    return end, flow.tangents.T @ directions / np.where(present & (end > 0), end, 1)[:, None]


def shoot(system: System, y: State, period: float) -> Orbit:
    """Refine a guess at an orbit, stable or not. The unknowns are the logarithms of the classes."""
    check_tangents(system, y, period)
    present = y > 0
    sums = conserved_sums(system)
    for _ in range(_MOST_SHOTS):
        end, monodromy = round_trip(system, y, period)
        if not (end[present] > 0).all():
            break
        gap = np.log(end[present] / y[present])
        matrix = np.vstack([(monodromy - np.eye(len(y)))[present], sums * y])[:, present]
        allowed = _CLOSED
        if not system.is_forced:
            # The period is one more unknown, and a correction may not slide along the orbit.
            along = system.rates(end)[present] / end[present]
            matrix = np.block([[matrix, np.pad(along, (0, len(sums)))[:, None]], [along, 0]])
            motion = abs(along).max() * period
            if motion < _AT_REST:
                break
            allowed = min(_CLOSED, _CLOSED_BESIDE_MOTION * motion)
        if abs(gap).max() < allowed:
            return Orbit(system.named(y), float(period), _multipliers(system, monodromy, np.where(present, y, 1)))
        step = linalg.lstsq(matrix, -np.pad(gap, (0, len(matrix) - len(gap))))[0]
        log_steps = step[: len(gap)]
        period_step = 0.0 if system.is_forced else step[-1]
        if abs(log_steps).max() > _WILDEST_STEP or abs(period_step) > period / 4:
            break
        y = y.copy()
        y[present] *= np.exp(log_steps)
        period += period_step
    raise AnalysisError(f"The search for a periodic orbit of {system.name} did not converge.")


def _multipliers(system: System, monodromy: Matrix, scale: State) -> Spectrum:
    """Return the multipliers of `Orbit`, from the map of perturbations that are in units of `scale`."""
    multipliers = linalg.eigvals(within(totals(system) * scale, monodromy))
    if not system.is_forced:
        along_the_orbit = abs(multipliers - 1).argmin()
        multipliers = np.delete(multipliers, along_the_orbit)
    return np.array(sorted(multipliers, key=abs, reverse=True))
