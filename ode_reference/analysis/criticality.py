"""Whether a flip is gentle or abrupt."""

import numpy as np
from scipy import linalg

from ode_reference.dynamics import round_trip
from ode_reference.equations import Initial
from ode_reference.model import Model

_NUDGE = 1e-3  # In logarithms. It is large, since the third derivative is a second difference.


def flip_coefficient(model: Model, state: Initial, seasons: int) -> float:
    """Return the cubic coefficient of the normal form, at a flip of a forced cycle with every class present.

    If it is positive the flip is supercritical, and a stable cycle of twice the period takes over. The formula is in
    section 5.4 of Kuznetsov, Elements of Applied Bifurcation Theory.
    """
    system = model.internals.system()
    y = system.state(state)
    period = seasons * system.forcing_period
    _, monodromy = round_trip(system, y, period)
    values, lefts, rights = linalg.eig(monodromy, left=True)
    critical = abs(values + 1).argmin()
    right = rights[:, critical].real
    left = lefts[:, critical].real / (lefts[:, critical].real @ right)
    _, above = round_trip(system, y * np.exp(_NUDGE * right), period)
    _, below = round_trip(system, y * np.exp(-_NUDGE * right), period)
    second = (above - below) / (2 * _NUDGE)
    third = (above - 2 * monodromy + below) @ right / _NUDGE**2
    shift = linalg.lstsq(monodromy - np.eye(len(y)), second @ right)[0]
    return float(left @ third / 6 - left @ second @ shift / 2)
