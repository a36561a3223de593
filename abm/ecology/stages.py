"""The equations of docs/ecology.md, for a block of places.

Crowding is stiff, so a step is the two-stage L-stable method of Alexander (1977). Each stage solves a quadratic for the
immatures, given eggs from a first guess of the adults. Flights enter as a flow that is held for the step.
The loops have no branch, so that the processor takes eight places at once.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from abm.ecology.habitat import (
    CARRIERS,
    IMMATURE_CARRIERS,
    IMMATURE_WILD,
    LEAST_ROOM,
    ONE,
    STOCKS,
    WILD,
    ZERO,
    Habitat,
    Singles,
    Strain,
    single,
)
from abm.numerics import inlined, outlined, unsigned
from abm.scenario import MOST_MORTALITY

Stock = tuple[float, float, float, float]

_ADULTS = 2  # The first kinds of stock.
BLOCK_SIZE = 240
# So many places as stay in the fastest cache through all stages of a day. Rates are multiplied by a stage's length.
BLOCK = np.dtype(
    [
        ("stock", np.float32, (STOCKS, BLOCK_SIZE)),
        ("onward", np.float32, (STOCKS, BLOCK_SIZE)),  # Where a step's second stage begins.
        ("young", np.float32, (_ADULTS, BLOCK_SIZE)),  # Immatures before crowding has thinned them.
        ("arriving", np.float32, (_ADULTS, BLOCK_SIZE)),
        ("dying", np.float32, (_ADULTS, BLOCK_SIZE)),
        ("surviving", np.float32, (_ADULTS, BLOCK_SIZE)),
        ("crowding", np.float32, (BLOCK_SIZE,)),
    ]
)

_STAGE = 1 - math.sqrt(0.5)  # As a share of a step.
_ONWARD = single((1 - _STAGE) / _STAGE)
_LEAST_KEPT = single(1e-3)  # Of what the first stage left. The second may overshoot a collapse.
NEGLIGIBLE = single(1e-18)  # Less is taken for 0, long before arithmetic on it turns slow.
_MOST_CROWDING = single(1 / LEAST_ROOM)


class Stage(NamedTuple):
    """What all places share in a backward Euler step. Each rate is multiplied by its length."""

    days: float
    wild_eggs: float
    carrying_eggs_of_a_carrier: float
    wild_eggs_of_a_carrier: float
    incompatibility: float
    development: float
    half_leaving: float  # Half of 1 + g + m.
    crowding: float
    deaths: tuple[float, float]


@inlined
def death_rates(today: Any, strain: Strain) -> tuple[float, float]:
    """Return the rates of wild adults and of carriers, without spraying."""
    return single(today["death"]), single(min(today["death"] / strain.life, MOST_MORTALITY))


@inlined
def stage_of(today: Any, strain: Strain, step: float) -> Stage:
    """Return that of a step of so many days, at the rates of a record of `RATES`."""
    days = _STAGE * step
    eggs = days * today["eggs"]
    wild_death, carriers_death = death_rates(today, strain)
    return Stage(
        days=single(days),
        wild_eggs=single(eggs),
        carrying_eggs_of_a_carrier=single(eggs * strain.carrying_eggs),
        wild_eggs_of_a_carrier=single(eggs * strain.wild_eggs),
        incompatibility=single(strain.incompatibility),
        development=single(days * today["development"]),
        half_leaving=single((1 + days * today["leaving"]) / 2),
        crowding=single(days / max(today["room"], LEAST_ROOM)),
        deaths=(single(days * wild_death), single(days * carriers_death)),
    )


@outlined
def work_out(block: Any, habitat: Habitat, stage: Stage, first: int, count: int, steps: int) -> None:
    """Put in a block what some steps make of so many places."""
    _load(block, habitat, stage, first, count)
    for _ in range(steps):
        _lay_eggs(block, stage, block["stock"], count)
        _end_first_stage(block, stage, count)
        _lay_eggs(block, stage, block["onward"], count)
        _end_second_stage(block, stage, count)


@inlined
def _load(block: Any, habitat: Habitat, stage: Stage, first: int, count: int) -> None:
    for kind in range(STOCKS):
        for at in range(count):
            block["stock"][kind, unsigned(at)] = habitat.stock[kind, unsigned(first + at)]
    for kind in range(_ADULTS):
        for index in range(count):
            at = unsigned(index)
            place = unsigned(first + index)
            dying = stage.deaths[kind] + stage.days * habitat.mortality[place]
            block["dying"][kind, at] = dying
            block["surviving"][kind, at] = ONE / (ONE + dying)
            block["arriving"][kind, at] = stage.days * habitat.flows[kind, place]
    for at in range(count):
        block["crowding"][unsigned(at)] = min(stage.crowding * habitat.crowding[unsigned(first + at)], _MOST_CROWDING)


@inlined
def _lay_eggs(block: Any, stage: Stage, start: Singles, count: int) -> None:
    """Fill in the young: the immatures at the start of a stage, and the eggs of a first guess of the adults."""
    for place in range(count):
        at = unsigned(place)
        wild = _arrived(block, start, WILD, at) + stage.development * start[IMMATURE_WILD, at]
        carriers = _arrived(block, start, CARRIERS, at) + stage.development * start[IMMATURE_CARRIERS, at]
        wild *= block["surviving"][WILD, at]
        carriers *= block["surviving"][CARRIERS, at]
        viable = ONE - stage.incompatibility * carriers / max(wild + carriers, NEGLIGIBLE)
        wild_eggs = (stage.wild_eggs * wild + stage.wild_eggs_of_a_carrier * carriers) * viable
        block["young"][WILD, at] = start[IMMATURE_WILD, at] + wild_eggs
        block["young"][CARRIERS, at] = start[IMMATURE_CARRIERS, at] + stage.carrying_eggs_of_a_carrier * carriers


@inlined
def _end_first_stage(block: Any, stage: Stage, count: int) -> None:
    """Carry its change on to where the second begins."""
    stock = block["stock"]
    for place in range(count):
        at = unsigned(place)
        after = _grown(block, stage, stock, at)
        for kind in range(STOCKS):
            onward = stock[kind, at] + _ONWARD * (after[kind] - stock[kind, at])
            block["onward"][kind, at] = max(onward, _LEAST_KEPT * after[kind])


@inlined
def _end_second_stage(block: Any, stage: Stage, count: int) -> None:
    for place in range(count):
        at = unsigned(place)
        after = _grown(block, stage, block["onward"], at)
        for kind in range(STOCKS):
            block["stock"][kind, at] = after[kind]


@inlined
def _grown(block: Any, stage: Stage, start: Singles, at: int) -> Stock:
    """Return a place's stock at the end of a stage, once crowding has thinned its young."""
    young_wild = block["young"][WILD, at]
    young_carriers = block["young"][CARRIERS, at]
    half = stage.half_leaving
    staying = ONE / (half + math.sqrt(half * half + block["crowding"][at] * (young_wild + young_carriers)))
    young_wild *= staying
    young_carriers *= staying
    return (
        _adults_after(block, start, WILD, at, stage.development * young_wild),
        _adults_after(block, start, CARRIERS, at, stage.development * young_carriers),
        young_wild,
        young_carriers,
    )


@inlined
def _arrived(block: Any, start: Singles, kind: int, at: int) -> float:
    return max(start[kind, at] + block["arriving"][kind, at], ZERO)


@inlined
def _adults_after(block: Any, start: Singles, kind: int, at: int, emerging: float) -> float:
    """As a sum with their change, those at rest stay so to the last bit."""
    adults = _arrived(block, start, kind, at)
    return adults + (emerging - block["dying"][kind, at] * adults) * block["surviving"][kind, at]
