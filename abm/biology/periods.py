"""The length in steps of each phase and life, drawn in the same way for both engines."""

import math
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from abm.biology.population import NEVER
from abm.numerics import Purpose, branch, compiled, inlined, outlined, signed, stream, uniform, unsigned
from abm.scenario import DAYS_A_YEAR, Drawn, Scenario, lives_of, mean_life, mean_of


class Period(IntEnum):
    """A duration of the scenario. The name gives its key."""

    HOST_LATENT = 0
    HOST_INFECTIOUS = 1
    HOST_CROSS_IMMUNITY = 2
    HOST_LASTING_IMMUNITY = 3
    HOST_LIFESPAN = 4
    VECTOR_LATENT = 5
    VECTOR_INFECTIOUS = 6
    VECTOR_LIFESPAN = 7


DRAWN = -1
LISTED = -2
LAW = np.dtype([("fixed", np.int64), *((name, np.float64) for name in ("mean", "shape", "scale", "born", "alive"))])
"""A period in steps: `fixed` unless that is DRAWN; then gamma if it has a `shape`, and otherwise geometric.

The life of a pyramid is LISTED. Each length that it can have is then a further law, after those of all periods. It has
the share of lives that are no longer than itself, among those who are `born` and among those `alive` at one time.
"""
FIRST_LISTED = len(Period)

Laws = NDArray[np.void]


def laws_of(scenario: Scenario) -> Laws:
    """Return the law of each `Period`."""
    laws = np.zeros(len(Period), LAW)
    for period in Period:
        duration = scenario[period.name.lower().replace("_", ".", 1)]
        mean = mean_of(duration) * scenario.steps_a_day
        law = laws[period]
        law["mean"] = mean
        law["fixed"] = DRAWN if isinstance(duration, Drawn) else round(min(mean, NEVER))
        if isinstance(duration, Drawn) and duration.shape:
            law["shape"] = duration.shape
            law["scale"] = mean / duration.shape
        elif isinstance(duration, Drawn) and mean > 1:  # With a scale of 0, it lasts one step.
            law["scale"] = -1 / math.log1p(-1 / mean)
    if scenario.host.pyramid is None:
        return laws
    laws[Period.HOST_LIFESPAN]["fixed"] = LISTED
    laws[Period.HOST_LIFESPAN]["mean"] = mean_life(scenario) * scenario.steps_a_day
    return np.concatenate([laws, _listed_lives(scenario)])


def _listed_lives(scenario: Scenario) -> Laws:
    lives = lives_of(scenario)
    listed = np.zeros(len(lives.years), LAW)
    listed["fixed"] = np.clip(np.round(lives.years * DAYS_A_YEAR * scenario.steps_a_day), 1, NEVER - 1)
    for name, weights in (("born", lives.chances), ("alive", lives.chances * listed["fixed"])):
        so_far = np.cumsum(weights)
        listed[name] = so_far / so_far[-1]  # The last is exactly 1, so every draw finds a length.
    return listed


def is_endless(laws: Laws, period: Period) -> bool:
    """Say whether a period never ends."""
    return laws[period]["fixed"] == NEVER


@compiled
def length(laws: Laws, period: int, key: int, site: int, step: int) -> int:
    """Return the steps of a period that an agent begins in a step, and NEVER if it is endless."""
    fixed = laws[period]["fixed"]
    return _drawn_length(laws, period, key, site, step) if fixed < 0 else fixed


@outlined
def _drawn_length(laws: Laws, period: int, key: int, site: int, step: int) -> int:
    law = laws[period]
    draws = branch(stream(key, Purpose.DURATION.value + period, step), site)
    if law["fixed"] == LISTED:
        index = FIRST_LISTED
        while laws[index]["born"] <= uniform(draws, 0):
            index += 1
        return laws[index]["fixed"]
    if law["shape"]:
        return _rounded(_gamma(law["shape"], draws) * law["scale"], draws)
    return _geometric(law["scale"], uniform(draws, 0))


@compiled
def life_end(laws: Laws, period: int, key: int, site: int, born: int) -> int:
    """Return the step in which an agent born in a step dies."""
    return min(born + max(1, length(laws, period, key, site, born)), NEVER)


@compiled
def is_memoryless(laws: Laws, period: int) -> bool:
    """Say whether a period is exponential."""
    return laws[period]["fixed"] == DRAWN and not laws[period]["shape"]


@compiled
def current_life_end(laws: Laws, key: int, site: int, known_end: int, step: int) -> int:
    """Return the step in which the vector that is alive at `step` dies, given the end of an earlier life there.

    A vector that carries nothing is just like its successor, so the lives at its site need to be worked
    out only when it is infected. Exponential ones have no memory, and are skipped.
    """
    period = Period.VECTOR_LIFESPAN.value
    is_exponential = is_memoryless(laws, period)
    while known_end <= step:
        known_end = life_end(laws, period, key, site, step if is_exponential else known_end)
    return known_end


@compiled
def _fill_under_way(
    laws: Laws, period: int, keys: NDArray[np.int64], sites: int, agents: NDArray[np.int64], out: NDArray[np.int32]
) -> None:
    for index in range(len(agents)):
        row = signed(unsigned(agents[index]) // unsigned(sites))
        site = agents[index] - row * sites
        out[0, index], out[1, index] = _past_and_left(laws, period, keys[row], site, 0)


@compiled
def life_left(laws: Laws, period: int, key: int, site: int, step: int) -> int:
    """Return the steps left, from 1, of a life that is first met in some step."""
    _, left = _past_and_left(laws, period, key, site, step)
    return min(left, NEVER - step)


@inlined
def _past_and_left(laws: Laws, period: int, key: int, site: int, step: int) -> tuple[int, int]:
    law = laws[period]
    draws = branch(stream(key, Purpose.UNDER_WAY.value + period, step), site)
    # A moment at random is likelier to fall in a long period, in proportion to its length.
    if law["fixed"] == LISTED:
        index = FIRST_LISTED
        while laws[index]["alive"] <= uniform(draws, 0):
            index += 1
        whole = laws[index]["fixed"]
    elif law["fixed"] != DRAWN:
        whole = law["fixed"]
    elif law["shape"]:
        whole = max(1, _rounded(_gamma(law["shape"] + 1, draws) * law["scale"], draws))
    else:
        whole = _geometric(law["scale"], uniform(draws, 0)) + _geometric(law["scale"], uniform(draws, 2)) - 1
    past = 0 if whole >= NEVER else signed(uniform(draws, 1) * whole)
    return past, min(whole - past, NEVER)


def under_way(
    laws: Laws, period: Period, keys: NDArray[np.int64], sites: int, agents: NDArray[np.int64]
) -> NDArray[np.int32]:
    """Return the steps past and the steps left, as two rows, of periods that are met at a random moment.

    The agents are numbered through some replicates, each of which has a key and so many sites.
    """
    out = np.empty((2, len(agents)), np.int32)
    _fill_under_way(laws, int(period), keys, sites, agents, out)
    return out


@inlined
def _geometric(scale: float, chance: float) -> int:
    return signed(min(1 - scale * math.log(1 - chance), NEVER))


@inlined
def _rounded(steps: float, draws: int) -> int:
    """Round up or down at random, which keeps the mean."""
    return signed(min(steps + uniform(draws, 0), NEVER))


@outlined
def _gamma(shape: float, draws: int) -> float:
    """Draw by the method of Marsaglia and Tsang (2000), from the numbers of a stream from 2 on."""
    boost = 1.0
    if shape < 1:  # The method needs a shape of 1 or more, so draw with a larger one and scale that down.
        boost = (1 - uniform(draws, 2)) ** (1 / shape)
        shape += 1
    centre = shape - 1 / 3
    index = 3
    while True:
        radius = math.sqrt(-2 * math.log(1 - uniform(draws, index)))
        normal = radius * math.cos(2 * math.pi * uniform(draws, index + 1))
        cube = (1 + normal / math.sqrt(9 * centre)) ** 3
        chance = 1 - uniform(draws, index + 2)
        if cube > 0 and math.log(chance) < normal**2 / 2 + centre * (1 - cube + math.log(cube)):
            return boost * centre * cube
        index += 3
