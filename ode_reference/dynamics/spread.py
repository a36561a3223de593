"""Starts that are spread over all the states of a model."""

import numpy as np
from scipy import linalg

from ode_reference.equations import Mask, Matrix, State, System, totals
from ode_reference.solver import Flow

_RARE_INFECTION = 8  # One start in so many has its infected classes scaled down,
_RAREST = 1e-8  # by at most this.
_WIDEST = 10  # Classes outside every total add up to their usual size, times or over as much as this.
_MOST_SCALINGS = 200


def spread_states(system: System, count: int) -> Matrix:
    """Return states as rows, always the same ones.

    Each population is shared out evenly at random among its classes, at the total that it has in the long run. Even
    shares seldom make an infection rare, so that is done apart.
    """
    flow = Flow(system, system.state(), rtol=1e-6)
    usual = flow.sample(np.linspace(0, system.window, 1000))
    settled = flow.settle(None).state
    sums = totals(system)
    in_a_total = np.count_nonzero(abs(sums) > 1e-9, axis=0) > 0
    size_of_others = max(1, usual[:, ~in_a_total].sum(axis=1).max(), settled[~in_a_total].sum())
    generator = np.random.default_rng(0)
    states = []
    for index in range(count):
        y = generator.exponential(size=len(settled))
        rarity = _RAREST ** generator.uniform()
        width = _WIDEST ** generator.uniform(-1, 1)
        if not in_a_total.all():
            y[~in_a_total] *= size_of_others * width / y[~in_a_total].sum()
        if index % _RARE_INFECTION == _RARE_INFECTION - 1:
            y[system.is_infected] *= rarity
        states.append(_with_totals(y, sums, settled, in_a_total))
    return np.array(states)


def _with_totals(y: State, sums: Matrix, like: State, in_a_total: Mask) -> State:
    """Scale the classes of each population alike, until the sums are those of another state."""
    if not len(sums):
        return y
    sums = sums * in_a_total
    for _ in range(_MOST_SCALINGS):
        logs = sums.T @ linalg.lstsq((sums * y) @ sums.T, sums @ (like - y))[0]
        y = y * np.exp(logs.clip(-1, 1))
        if abs(logs).max() < 1e-13:
            break
    return y
