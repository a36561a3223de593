"""Periodic orbits and their Floquet multipliers, by shooting."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import linalg

from ode_reference.dynamics.tangents import check_tangents
from ode_reference.dynamics.trajectories import extrema_ahead
from ode_reference.equations import State, System, conserved_sums, totals, within
from ode_reference.errors import AnalysisError
from ode_reference.solver import Flow

_SAME = 1e-3  # States are the same if the logarithm of no class differs by more.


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


def cycle_ahead(flow: Flow, window: float) -> tuple[State, float] | None:
    """Return a point and the period, if the next stretch of a solution repeats throughout."""
    system = flow.system
    if system.is_forced:
        times = flow.time + system.forcing_period * np.arange(max(4, round(window / system.forcing_period)) + 1)
        states = flow.sample(times)
    else:
        table = extrema_ahead(flow, window)
        if len(table) < 4 or table["prevalence"].max() < table["prevalence"].min() * (1 + 10 * _SAME):
            return None
        maxima = table[table["kind"] == "maximum"]
        times, states = maxima["t"].to_numpy(), maxima[list(system.classes)].to_numpy()
    # A class that only drains, or a strain that dies out, never repeats but soon stops mattering.
    matters = (states.max(axis=0) > 1e-30 * states.max()) | system.is_infected
    logs = np.log(states[:, matters] + np.finfo(float).tiny)
    if (states[-1, system.is_infected] == np.finfo(float).tiny).all():
        return None
    for lag in range(1, len(times) // 2 + 1):
        if abs(logs[lag:] - logs[:-lag]).max() < _SAME:
            best = len(times) - lag + states[-lag:, system.in_prevalence].sum(axis=1).argmax()
            period = lag * system.forcing_period if system.is_forced else times[-1] - times[-1 - lag]
            return states[best] * matters, period
    return None


def shoot(system: System, y: State, period: float) -> Orbit:
    """Refine a guess at an orbit, stable or not. The unknowns are the logarithms of the classes."""
    check_tangents(system, y, period)
    present, sums = y > 0, conserved_sums(system)
    for _ in range(15):
        scale = np.where(present, y, 1)
        flow = Flow(system.without_jumps(), y, rtol=1e-11)
        flow.carry(np.diag(scale))
        end = flow.advance(period)
        if not (end[present] > 0).all():
            break
        monodromy = flow.tangents.T / np.where(present, end, 1)[:, None]
        gap = np.log(end[present] / y[present])
        matrix = np.vstack([(monodromy - np.eye(len(y)))[present], sums * y])[:, present]
        if not system.is_forced:
            # The period is one more unknown, and a correction may not slide along the orbit.
            along = system.rates(end)[present] / end[present]
            matrix = np.block([[matrix, np.pad(along, (0, len(sums)))[:, None]], [along, 0]])
            if abs(along).max() * period < 1e-6:
                break
        if abs(gap).max() < 1e-8:
            multipliers = list(linalg.eigvals(within(totals(system) * scale, monodromy)))
            if not system.is_forced:
                multipliers.pop(int(np.argmin(abs(np.array(multipliers) - 1))))
            return Orbit(system.named(y), float(period), np.array(sorted(multipliers, key=abs, reverse=True)))
        step = linalg.lstsq(matrix, -np.pad(gap, (0, len(matrix) - len(gap))))[0]
        if abs(step[: len(gap)]).max() > 5 or abs(step[len(gap) :].sum()) > period / 4:
            break
        y = y.copy()
        y[present] *= np.exp(step[: len(gap)])
        period += step[len(gap) :].sum()
    raise AnalysisError(f"The search for a periodic orbit of {system.name} did not converge.")
