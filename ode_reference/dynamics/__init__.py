"""What the solutions of a `System` do: their equilibria, cycles, extrema and exponents."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from ode_reference.dynamics.branches import JUMP, Branch, zero_of
    from ode_reference.dynamics.census import Census, Sighting, sight
    from ode_reference.dynamics.equilibria import eigenvalues_at, endemic_equilibrium
    from ode_reference.dynamics.orbits import Cycle, Orbit, cycle_ahead, round_trip, shoot
    from ode_reference.dynamics.regimes import regime_ahead
    from ode_reference.dynamics.spread import spread_states
    from ode_reference.dynamics.tangents import check_tangents
    from ode_reference.dynamics.trajectories import (
        LONG_RUN_RTOL,
        LOOK_LONGER,
        LYAPUNOV_WINDOWS,
        exponents_ahead,
        extrema_ahead,
        is_dying,
        levels_ahead,
        look_ahead,
        prevalence_of,
        solve,
        window_of,
    )

__all__ = [
    "JUMP",
    "LONG_RUN_RTOL",
    "LOOK_LONGER",
    "LYAPUNOV_WINDOWS",
    "Branch",
    "Census",
    "Cycle",
    "Orbit",
    "Sighting",
    "check_tangents",
    "cycle_ahead",
    "eigenvalues_at",
    "endemic_equilibrium",
    "exponents_ahead",
    "extrema_ahead",
    "is_dying",
    "levels_ahead",
    "look_ahead",
    "prevalence_of",
    "regime_ahead",
    "round_trip",
    "shoot",
    "sight",
    "solve",
    "spread_states",
    "window_of",
    "zero_of",
]

__getattr__ = door(__name__)
