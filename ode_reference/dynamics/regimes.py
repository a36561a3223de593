"""What a solution does in the long run."""

from typing import Any

import numpy as np

from ode_reference.dynamics.orbits import cycle_ahead
from ode_reference.dynamics.trajectories import (
    LOWEST,
    LYAPUNOV_WINDOWS,
    exponents_ahead,
    extrema_ahead,
    is_dying,
    prevalence_of,
)
from ode_reference.solver import Flow

_CHAOTIC_GROWTH = 25  # A tangent on a regular orbit grows by far less than e to this power.


def regime_ahead(flow: Flow, window: float) -> dict[str, Any]:
    """Return the regime of a solution from now on."""
    system = flow.system
    if (before := prevalence_of(flow)) == 0:
        return {"regime": "dies out"}
    if cycle := cycle_ahead(flow, window):
        return {"regime": "periodic", "period": cycle[1]}
    if prevalence_of(flow) < max(0.99 * before, LOWEST) and is_dying(flow, window):
        return {"regime": "dies out"}
    if not system.is_forced:
        levels = [before, prevalence_of(flow), *extrema_ahead(flow, window)["prevalence"], prevalence_of(flow)]
        if LOWEST < max(levels) < 1.01 * min(levels):
            return {"regime": "equilibrium"}
        if max(levels) < LOWEST:
            return {"regime": "dies out" if not len(extrema_ahead(flow, LYAPUNOV_WINDOWS * window)) else "unsettled"}
    # Irregular motion is often a transient, so the exponent is taken in parts, with a look after each.
    part, exponents = LYAPUNOV_WINDOWS * window / 4, []
    for _ in range(4):
        exponents.append(exponents_ahead(flow, 1, part)[0])
        flow.carry(np.empty(0))
        if cycle := cycle_ahead(flow.settle(0), window):
            return {"regime": "periodic", "period": cycle[1]}
    is_chaotic = sum(exponents) * part > _CHAOTIC_GROWTH and exponents[-1] > 0
    return {"regime": "chaotic" if is_chaotic else "unsettled", "exponent": np.mean(exponents)}
