"""A check that the tangent equations tell how neighbouring solutions move apart."""

import numpy as np

from ode_reference.errors import AnalysisError
from ode_reference.model.base import Model, State
from ode_reference.solver.flow import Flow

_NUDGE = 1e-5
_PARTS = 20  # Each must be too short for chaos to make a nudge large.


def check_tangents(model: Model, y: State, duration: float) -> None:
    """Refuse equations whose rates jump as a class passes a threshold, since no derivative shows a jump."""
    if not model._forms.may_branch_on_classes:
        return
    model, part = model._without_jumps(), duration / _PARTS
    for shares in np.random.default_rng(0).uniform(-1, 1, (_PARTS, len(y))):
        direction = shares * y
        above = Flow(model, y + _NUDGE * direction, rtol=1e-10).advance(part)
        below = Flow(model, y - _NUDGE * direction, rtol=1e-10).advance(part)
        flow = Flow(model, y, rtol=1e-10)
        flow.carry(direction[None])
        y, tangent = flow.advance(part), flow.tangents[0]
        misfit = abs((above - below) / (2 * _NUDGE) - tangent)
        if (misfit > 1e-3 * (abs(tangent) + y))[y > 1e-100].any():
            raise AnalysisError(
                f"This analysis needs exact derivatives, and those of {type(model).__name__}.equations are wrong "
                "where it takes the real part of a class. Write a threshold with min, max or a steep smooth step."
            )
        model = model._since(flow.time)
