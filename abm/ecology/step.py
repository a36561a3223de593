"""Taking all places through a day or a part of one, a block at a time."""

from typing import Any

from abm.ecology.flights import fill_net_flows
from abm.ecology.habitat import (
    CARRIERS,
    IMMATURE_CARRIERS,
    IMMATURE_WILD,
    ONE,
    STOCKS,
    WILD,
    ZERO,
    Habitat,
    Singles,
    Strain,
    single,
)
from abm.ecology.stages import BLOCK_SIZE, NEGLIGIBLE, death_rates, stage_of, work_out
from abm.numerics import inlined, outlined, unsigned

_MUCH = single(0.1)  # As a share of what was there.
_VERY_MUCH = single(0.3)


@outlined
def foresee_flows(habitat: Habitat, strain: Strain, today: Any, days: float) -> None:
    """Work out the flows halfway through some days, from adults that follow the latest flows until then."""
    stock = habitat.stock
    flows = habitat.flows
    halfway = habitat.halfway
    half = single(days / 2)
    emerging = single(today["development"])
    wild_death, carriers_death = death_rates(today, strain)
    for place in range(stock.shape[1]):
        at = unsigned(place)
        wild = stock[WILD, at] + half * (emerging * stock[IMMATURE_WILD, at] + flows[WILD, at])
        carriers = stock[CARRIERS, at] + half * (emerging * stock[IMMATURE_CARRIERS, at] + flows[CARRIERS, at])
        halfway[at]["wild"] = wild / (ONE + half * (wild_death + habitat.mortality[at]))
        halfway[at]["carriers"] = carriers / (ONE + half * (carriers_death + habitat.mortality[at]))
    fill_net_flows(flows, habitat.routes, halfway)


@outlined
def take_step(habitat: Habitat, strain: Strain, today: Any, days: float, least_immatures: float) -> None:
    """Go on by up to a day, at the rates of a record of `RATES`. Where that changes much, take shorter steps."""
    whole = stage_of(today, strain, days)
    block = habitat.block[0]
    places = habitat.stock.shape[1]
    for first in range(0, places, BLOCK_SIZE):
        size = min(BLOCK_SIZE, places - first)
        count = 1 if _are_alike(habitat, first, size) else size
        work_out(block, habitat, whole, first, count, 1)
        if _has_changed_by(_MUCH, block, habitat.stock, first, count):
            steps = 4 if _has_changed_by(_VERY_MUCH, block, habitat.stock, first, count) else 2
            work_out(block, habitat, stage_of(today, strain, days / steps), first, count, steps)
        _keep_dormant(block["stock"], single(least_immatures), count)
        for kind in range(STOCKS):
            found = block["stock"][kind]
            if count < size:
                found[:size] = found[0]
            for at in range(size):
                habitat.stock[kind, unsigned(first + at)] = _unless_negligible(found[unsigned(at)])


@inlined
def _are_alike(habitat: Habitat, first: int, count: int) -> bool:
    """Say whether the first of some places can stand for all, as it does far from any treatment."""
    stock = habitat.stock
    flows = habitat.flows
    adults = stock[CARRIERS], stock[WILD], flows[CARRIERS], flows[WILD], habitat.mortality
    immatures = stock[IMMATURE_CARRIERS], stock[IMMATURE_WILD], habitat.crowding
    for values in adults + immatures:  # noqa: SIM110  # numba has no generators.
        if _differ(values, first, count):
            return False
    return True


@outlined
def _differ(values: Singles, first: int, count: int) -> bool:
    found = False
    for at in range(count):
        found |= values[unsigned(first + at)] != values[unsigned(first)]
    return found


@inlined
def _has_changed_by(share: float, block: Any, stock: Singles, first: int, count: int) -> bool:
    """Say whether the adults or the immatures have, at any place."""
    found = False
    for wild in (WILD, IMMATURE_WILD):
        for index in range(count):
            at = unsigned(index)
            place = unsigned(first + index)
            change = abs(block["stock"][wild, at] - stock[wild, place])
            change += abs(block["stock"][wild + 1, at] - stock[wild + 1, place])
            found |= change > share * (stock[wild, place] + stock[wild + 1, place])
    return found


@inlined
def _keep_dormant(stock: Singles, least: float, count: int) -> None:
    """Raise the immatures to their least number, in the proportion that the two kinds have."""
    for place in range(count):
        at = unsigned(place)
        factor = max(ONE, least / (stock[IMMATURE_WILD, at] + stock[IMMATURE_CARRIERS, at]))
        stock[IMMATURE_WILD, at] *= factor
        stock[IMMATURE_CARRIERS, at] *= factor


@inlined
def _unless_negligible(number: float) -> float:
    return number if number > NEGLIGIBLE else ZERO
