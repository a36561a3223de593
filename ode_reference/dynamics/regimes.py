"""What a solution does in the long run."""

import math
from typing import NamedTuple

import numpy as np

from ode_reference.dynamics.orbits import cycle_ahead
from ode_reference.dynamics.trajectories import (
    LOOKS,
    LOWEST,
    LYAPUNOV_WINDOWS,
    exponents_ahead,
    extrema_ahead,
    is_dying,
    levels_ahead,
    prevalence_of,
)
from ode_reference.solver import Flow

CHAOTIC_GROWTH = 25  # A tangent on a regular orbit grows by far less than e to this power.
_STEADY = 0.01  # A smaller relative change of prevalence over a window counts as none.


class Regime(NamedTuple):
    """A row of `regime_map`.

    Attributes:
        regime: "dies out", "equilibrium", "periodic", "chaotic" or "unsettled".
        period: That of a cycle.
        exponent: The largest Lyapunov exponent of what is neither steady nor a cycle.
    """

    regime: str
    period: float = math.nan
    exponent: float = math.nan


def regime_ahead(flow: Flow, window: float) -> Regime:
    """Return the regime of a solution from now on."""
    before = prevalence_of(flow)
    if before == 0:
        return Regime("dies out")
    if cycle := cycle_ahead(flow, window):
        return Regime("periodic", period=cycle.period)
    has_fallen = prevalence_of(flow) < max((1 - _STEADY) * before, LOWEST)
    if has_fallen and is_dying(flow, window):
        return Regime("dies out")
    if not flow.system.is_forced:
        levels = [before, *levels_ahead(flow, window)]
        if LOWEST < max(levels) < (1 + _STEADY) * min(levels):
            return Regime("equilibrium")
        if max(levels) < LOWEST:
            comes_back = len(extrema_ahead(flow, LYAPUNOV_WINDOWS * window)) > 0
            return Regime("unsettled" if comes_back else "dies out")
    return _irregular_regime(flow, window)


def _irregular_regime(flow: Flow, window: float) -> Regime:
    """Take the exponent in parts, with a look for a cycle after each, since irregular motion is often a transient."""
    part = LYAPUNOV_WINDOWS * window / LOOKS
    exponents = []
    for _ in range(LOOKS):
        (exponent,) = exponents_ahead(flow, 1, part)
        exponents.append(exponent)
        flow.drop_tangents()
        if cycle := cycle_ahead(flow.settle(0), window):
            return Regime("periodic", period=cycle.period)
    is_chaotic = sum(exponents) * part > CHAOTIC_GROWTH and exponents[-1] > 0
    return Regime("chaotic" if is_chaotic else "unsettled", exponent=np.mean(exponents))
