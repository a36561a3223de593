"""Analyses of one model, at its own parameters."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.errors import report
from ode_reference.dynamics import (
    LONG_RUN_RTOL,
    LOOK_LONGER,
    LYAPUNOV_WINDOWS,
    Orbit,
    cycle_ahead,
    eigenvalues_at,
    exponents_ahead,
    extrema_ahead,
    look_ahead,
    shoot,
    solve,
    window_of,
)
from ode_reference.equations import Initial, check_forcing
from ode_reference.errors import AnalysisError
from ode_reference.model import Model, system_of
from ode_reference.solver import Flow


def eigenvalues(model: Model, state: Initial = None) -> NDArray[np.complex128]:
    """Return the eigenvalues at an equilibrium, by default the endemic one, largest real part first.

    The zero that each conserved total would add is left out.
    """
    return eigenvalues_at(system_of(model), state)


def extrema(
    model: Model, *, initial: Initial = None, transient: float | None = None, window: float | None = None
) -> pd.DataFrame:
    """Return the local maxima and minima of prevalence, each located where its slope is zero.

    The columns are `t`, `kind` ("maximum" or "minimum"), `prevalence` and the classes. At an equilibrium
    there are no rows.
    """
    system = system_of(model)
    flow = Flow(system, system.state(initial)).settle(transient)
    return extrema_ahead(flow, window_of(system, window))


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
    system = system_of(model)
    window = window_of(system, window, times=LYAPUNOV_WINDOWS)
    flow = Flow(system, system.state(initial), rtol=LONG_RUN_RTOL).settle(transient)
    probe = Flow(flow.system.without_jumps(), flow.state, rtol=LONG_RUN_RTOL)
    exponents = exponents_ahead(flow, count, window)
    probe_window = max(window / LYAPUNOV_WINDOWS, min(window, system.window))
    _, is_drifting = look_ahead(probe, probe_window)
    if is_drifting:
        report(system.name, [f"It had not settled, so the exponents may be a transient's. {LOOK_LONGER}"])
    return exponents


def periodic_orbit(
    model: Model, *, initial: Initial = None, transient: float | None = None, window: float | None = None
) -> Orbit:
    """Return the cycle on which a solution settles, refined by Newton's method.

    Raises:
        AnalysisError: If the solution does not repeat within the window.
    """
    system = system_of(model)
    flow = Flow(system, system.state(initial)).settle(transient)
    check_forcing(flow.system)
    cycle = cycle_ahead(flow, window_of(system, window))
    if cycle is None:
        raise AnalysisError(
            f"{system.name} does not settle on a cycle here. It may reach an equilibrium, die out or be "
            "chaotic, or need a longer transient or window."
        )
    return shoot(flow.system, cycle.state, cycle.period)


def solution_along(model: Model, orbit: Orbit, *, points: int) -> pd.DataFrame:
    """Return the classes over one period of an orbit. No serotype is seeded on the way."""
    times = np.linspace(0, orbit.period, points)
    return model.internals.described(solve(system_of(model).without_jumps(), times, orbit.state, rtol=1e-9))
