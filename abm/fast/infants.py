"""A mother's antibodies: `Host.is_protected_by_its_mother` and what goes with it, on arrays."""

from abm.biology import MOTHERS_TRIED, could_be_a_mother, site_to_try
from abm.fast.calendar import DEATHS, bucket_of, newest, older, site_at
from abm.fast.word import DEAD, HAD, VECTOR
from abm.fast.world import World, word_at
from abm.numerics import inlined, outlined

# The bits of `World.maternal`: the host at a site was born with antibodies, and the next one there will be.
ANTIBODIES = 1
_NEXT_ANTIBODIES = 2


@inlined
def has_infants(world: World) -> bool:
    """Say whether mothers pass on antibodies."""
    return len(world.maternal) > 0


@inlined
def has_antibodies_until(world: World, site: int, steps_old: float, step: int) -> bool:
    """Say whether a host was born with them, and is under some age."""
    return has_infants(world) and world.maternal[site] & ANTIBODIES != 0 and step - world.born[site] < steps_old


@outlined
def choose_mothers(world: World, step: int) -> None:
    """Do so for this step's births before anything changes, so that the order of the agents cannot matter."""
    start, end = newest(world.calendar, bucket_of(step, DEATHS))
    while end:
        for place in range(start, end):
            site = site_at(world.calendar, place)
            if not word_at(world, site) & VECTOR and world.dies[site] == step and _mother_of(world, site, step) & HAD:
                world.maternal[site] |= _NEXT_ANTIBODIES
        start, end = older(world.calendar, start)


@inlined
def _mother_of(world: World, child: int, step: int) -> int:
    """Return her word, or that of a vector if no host is found."""
    mother = VECTOR
    for attempt in range(MOTHERS_TRIED):
        site = site_to_try(world.key, child, step, attempt, len(world.maternal))
        word = word_at(world, site)
        if not word & (VECTOR | DEAD):
            if could_be_a_mother(step - world.born[site], world.rules.steps_a_day):
                return word
            if mother & VECTOR:
                mother = word
    return mother


@inlined
def give_antibodies(world: World, site: int) -> None:
    """Give a newborn those of the mother that was chosen for it."""
    if has_infants(world):
        world.maternal[site] = ANTIBODIES if world.maternal[site] & _NEXT_ANTIBODIES else 0
