"""The basic reproduction number R0, from host to host."""

import numpy as np
from scipy import linalg

from ode_reference.equations.derivatives import jacobian
from ode_reference.errors import AnalysisError
from ode_reference.model import Model, State


def reproduction_number(model: Model) -> float:
    """Return the spectral radius of the next-generation matrix.

    Only infections of hosts count as new, and a passage through vectors as a transition, so it is host to host.
    """
    model = model.replace(**{model.forcing: 0} if model.forcing else {})
    names = [model.transmission] if isinstance(model.transmission, str) else model.transmission
    y, infected = _disease_free(model), np.ix_(*[model._mask(model.infected)] * 2)
    transitions = jacobian(model.replace(**dict.fromkeys(names, 0)), y)[infected]
    infections = jacobian(model, y)[infected] - transitions
    if not linalg.eigvals(transitions).real.max() < 0:
        raise AnalysisError(f"{type(model).__name__} has no finite R0 here, since an infection never ends.")
    return float(abs(linalg.eigvals(infections @ linalg.inv(-transitions))).max())


def _disease_free(model: Model) -> State:
    y, free = model._naive(), ~model._mask(model.infected)
    for _ in range(50):
        step = linalg.lstsq(jacobian(model, y)[np.ix_(free, free)], -model._rates(y)[free], cond=1e-14)[0]
        y[free] += step
        if abs(step).max() <= 1e-13 * abs(y).max():
            break
    if not y.any() or y.min() < -1e-9 * y.max() or abs(model._rates(y)[free]).max() > 1e-9 * y.max():
        raise AnalysisError(f"{type(model).__name__} has no disease-free population that stays the same.")
    return y
