"""Keyed draws for what can happen to an agent any number of times in a step, such as a bite."""

import math

from abm.numerics.compiling import compiled, inlined, signed
from abm.numerics.randomness import branch, skip, stream, uniform

_MOST_IN_A_PART = 30.0  # A larger mean is split, since the chance of no event would round to 0.
_PARTS = 2**40  # An agent's first numbers are for those parts, and the later ones for its events.


@compiled
def event_count(key: int, purpose: int, agent: int, step: int, mean: float) -> int:
    """Return a Poisson number with some mean, which is always the same for the same arguments."""
    draws = branch(stream(key, purpose, step), agent)
    parts = 1 + signed(mean / _MOST_IN_A_PART)
    mean_of_a_part = mean / parts
    chance_of_none = math.exp(-mean_of_a_part)
    count = 0
    for part in range(parts):
        count += _inverted(uniform(draws, part), mean_of_a_part, chance_of_none)
    return count


@compiled
def event_draw(key: int, purpose: int, agent: int, step: int, event: int, index: int) -> float:
    """Return one of the uniform numbers that belong to one of those events, counted from 0."""
    draws = branch(stream(key, purpose, step), agent)
    return uniform(branch(skip(draws, _PARTS), event), index)


@inlined
def _inverted(draw: float, mean: float, chance_of_none: float) -> int:
    count = 0
    chance = chance_of_none
    while draw >= chance > 0:  # Rounding may leave the chances short of 1, and then they run out.
        draw -= chance
        count += 1
        chance *= mean / count
    return count
