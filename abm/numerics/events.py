"""Keyed draws for what can happen to an agent any number of times in a step, such as a bite.

Python calls the first two functions. A compiled loop calls their parts, and works out once what its agents share.
"""

import math

from abm.numerics.compiling import compiled, inlined, signed
from abm.numerics.randomness import branch, skip, stream, uniform

Poisson = tuple[int, float, float]
"""A Poisson law as so many equal parts, the mean of each, and its chance of no event."""

_MOST_IN_A_PART = 30.0  # A larger mean is split, since the chance of no event would round to 0.
_USUAL_MOST = 3
_MOST_PARTS = 2**40  # An agent's first numbers are for those parts, and the later ones for its events.


@compiled
def event_count(key: int, purpose: int, agent: int, step: int, mean: float) -> int:
    """Return a Poisson number with some mean, which is always the same for the same arguments."""
    return count_by(poisson(mean), branch(stream(key, purpose, step), agent))


@compiled
def event_draw(key: int, purpose: int, agent: int, step: int, event: int, index: int) -> float:
    """Return one of the uniform numbers that belong to one of those events, counted from 0."""
    return uniform(event_key(branch(stream(key, purpose, step), agent), event), index)


@inlined
def poisson(mean: float) -> Poisson:
    """Return the law with some mean."""
    if mean <= _MOST_IN_A_PART:
        return 1, mean, math.exp(-mean)
    parts = 1 + signed(mean / _MOST_IN_A_PART)
    return parts, mean / parts, math.exp(-mean / parts)


@inlined
def may_have_events(law: Poisson, draws: int) -> bool:
    """Say False only if `count_by` is 0, without a branch."""
    parts, _, chance_of_none = law
    return (parts > 1) | (uniform(draws, 0) >= chance_of_none)


@inlined
def count_by(law: Poisson, draws: int) -> int:
    """Return the number of events of an agent, given the key of its draws."""
    parts, mean, chance_of_none = law
    count = 0
    for part in range(parts):
        count += _inverted(uniform(draws, part), mean, chance_of_none)
    return count


@inlined
def _inverted(draw: float, mean: float, chance_of_none: float) -> int:
    """Return the lowest number whose cumulative chance is above a draw."""
    count = 0
    chance = so_far = chance_of_none
    for number in range(1, _USUAL_MOST + 1):  # Without a branch, which could not be predicted.
        count += draw >= so_far
        chance *= mean / number
        so_far += chance
    while draw >= so_far and chance > 0:  # Rounding may leave the chances short of 1, and then they run out.
        count += 1
        chance *= mean / count
        so_far += chance
    return count


@inlined
def event_key(draws: int, event: int) -> int:
    """Return the key of the numbers of one of them."""
    return branch(skip(draws, _MOST_PARTS), event)
