"""A check that the tangent equations tell how neighbouring solutions move apart."""

import numpy as np

from ode_reference.equations import ABSENT, State, System
from ode_reference.errors import AnalysisError
from ode_reference.solver import Flow

_NUDGE = 1e-5
_RTOL = 1e-10  # Far below the nudge.
_MISFIT = 1e-3  # Relative. A larger one is no error of the differences.
_PARTS = 20  # Each must be too short for chaos to make a nudge large.


def check_tangents(system: System, y: State, duration: float) -> None:
    """Refuse equations whose rates jump as a class passes a threshold, since no derivative shows a jump."""
    if not system.forms.may_branch_on_classes:
        return
    system = system.without_jumps()
    part = duration / _PARTS
    for shares in np.random.default_rng(0).uniform(-1, 1, (_PARTS, len(y))):
        direction = shares * y
        above = Flow(system, y + _NUDGE * direction, rtol=_RTOL).advance(part)
        below = Flow(system, y - _NUDGE * direction, rtol=_RTOL).advance(part)
        flow = Flow(system, y, rtol=_RTOL)
        flow.carry(direction[None])
        y = flow.advance(part)
        (tangent,) = flow.tangents
        misfit = abs((above - below) / (2 * _NUDGE) - tangent)
        if (misfit > _MISFIT * (abs(tangent) + y))[y > ABSENT].any():
            raise AnalysisError(
                f"This analysis needs exact derivatives, and those of {system.name}.equations are wrong "
                "where it takes the real part of a class. Write a threshold with min, max or a steep smooth step."
            )
        system = system.since(flow.time)
