"""Keyed randomness: a draw is a hash of (seed, replicate, purpose, agent, step).

No generator has a state, so a result cannot depend on the order of agents, the engine or the number
of workers. The hash is the output function of SplitMix64 (Steele, Lea and Flood, 2014).
"""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from abm.numerics.compiling import brief, compiled, inlined, signed, unsigned

_LAST_BIT = 2.0**-53  # Of a draw.
_STRIDE = np.uint64(0x9E3779B97F4A7C15)  # From one number of a stream to the next, before they are scrambled.
_ROUGH_BITS = 31
ROUGH_DRAWS = 2**_ROUGH_BITS


class Purpose(IntEnum):
    """What a draw decides. Changing a number here changes every result, so only add to the list."""

    PLACEMENT = 1
    SHORTCUTS = 2
    EXPOSURE = 3
    SEROTYPE = 4
    VERTICAL = 5
    CANDIDATE_HOSTS = 6
    CANDIDATE_VECTORS = 7
    FATALITY = 8
    REINFECTION = 9
    DISEASE = 10
    INFECTOR_CLASS = 11
    INFECTOR = 12
    SEEDING = 13
    IMPORT_TIME = 14
    IMPORT_PLACE = 15
    INITIAL_STATE = 16
    PROTECTION = 17
    IDLE_DEATH = 18
    DAY_PLACE_POINT = 19
    HOUSEHOLD = 20
    COMMUTER = 21
    DAY_PLACE = 22
    DAY_PLACE_ELSEWHERE = 23
    VECTORS_AT_A_PLACE = 24
    STATED_AGE = 25
    LIFE_LEFT = 26
    STAYING_HOME = 27
    FLIGHTS = 28
    BITES = 29
    BITES_AT_HOME = 30
    BITES_AT_THE_DAY_PLACE = 31
    WOLBACHIA = 32
    SPRAYING = 33
    CLOCK_OF_LATENCY = 34
    CLOCK_OF_LIFE = 35
    PAST_INFECTION = 36
    MOTHER = 37
    DURATION = 100  # Plus a `Period`.
    UNDER_WAY = 200  # Plus a `Period`.
    INTERVENTION = 1000  # Plus a hash of its name.


@inlined
def _hash(key: int, index: int) -> np.uint64:
    bits = np.uint64(key) + (np.uint64(index) + np.uint64(1)) * _STRIDE
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def branch(key: int, index: int) -> int:
    """Return the key of one of the streams that stem from a key."""
    return signed(_hash(key, index))


@compiled
def replicate_key(seed: int, replicate: int) -> int:
    """Return the key from which all draws of one replicate follow."""
    return branch(branch(0, seed), replicate)


@inlined
def stream(key: int, purpose: int, step: int) -> int:
    """Return the key of the draws made for one purpose in one step."""
    return branch(branch(key, signed(purpose)), step)


@inlined
def skip(key: int, count: int) -> int:
    """Return the key of a stream without its first so many numbers."""
    return signed(np.uint64(key) + np.uint64(count) * _STRIDE)


@inlined
def uniform(key: int, index: int) -> float:
    """Return one number of a stream, uniform on [0, 1)."""
    return signed(_hash(key, index) >> np.uint64(11)) * _LAST_BIT


@inlined
def rough(key: int, index: int) -> int:
    """Return the same number times `ROUGH_DRAWS`, rounded down. That takes less work."""
    return signed(_hash(key, index) >> np.uint64(64 - _ROUGH_BITS))


@compiled
def draw(key: int, purpose: int, agent: int, step: int) -> float:
    """Return a number that is uniform on [0, 1), and always the same for the same arguments."""
    return uniform(stream(key, purpose, step), agent)


@compiled
def _fill(out: NDArray[np.float64], key: int, purpose: int, step: int, start: int) -> None:
    source = stream(key, purpose, step)
    for index in range(len(out)):
        out[index] = uniform(source, start + index)


def draws(key: int, purpose: int, count: int, *, step: int = 0, start: int = 0) -> NDArray[np.float64]:
    """Return the draws of `count` agents in a row, from agent `start` on."""
    out = np.empty(count)
    _fill(out, key, int(purpose), step, start)
    return out


@brief
def fill_draws(out: NDArray[np.float64], key: int, purpose: int, step: int, agents: NDArray[np.int64]) -> None:
    """Fill an array with the draws of some agents."""
    source = stream(key, purpose, step)
    for index in range(len(out)):
        out[unsigned(index)] = uniform(source, agents[unsigned(index)])


@compiled
def _fill_rows(out: NDArray[np.float64], keys: NDArray[np.int64], purpose: int, step: int) -> None:
    for row in range(len(keys)):
        _fill(out[row], keys[row], purpose, step, 0)


def draws_in_each(keys: NDArray[np.int64], purpose: int, count: int, *, step: int = 0) -> NDArray[np.float64]:
    """Return the draws of the first `count` agents, in a row for each of some replicates."""
    out = np.empty((len(keys), count))
    _fill_rows(out, keys, int(purpose), step)
    return out
