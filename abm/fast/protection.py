"""What interventions have done for one agent, and what they are told of it."""

from abm.fast.rules import PRIMED_HOST
from abm.fast.word import NAIVE_HOST, target_class
from abm.fast.world import NOTED, NOW, World, has_changes, has_doses, word_at
from abm.interventions import UNTOUCHED, Against, efficacy, event, let_in, let_out
from abm.numerics import inlined, prefetch, signed, unsigned


@inlined
def dose_row(world: World, site: int) -> int:
    """Return a site's row in the table of doses."""
    return signed(world.measures.dose_rows[unsigned(site)]) if has_doses(world) else UNTOUCHED


@inlined
def change_row(world: World, site: int) -> int:
    """Return its row in the table of changes."""
    return signed(world.measures.change_rows[unsigned(site)]) if has_changes(world) else UNTOUCHED


@inlined
def fetch_rows(world: World, site: int) -> None:
    """Ask early for the memory that holds both."""
    if has_doses(world):
        prefetch(world.measures.dose_rows, site)
    if has_changes(world):
        prefetch(world.measures.change_rows, site)


@inlined
def is_touched(world: World, site: int) -> bool:
    """Say whether it has a row in either."""
    return dose_row(world, site) != UNTOUCHED or change_row(world, site) != UNTOUCHED


@inlined
def is_primed(world: World, site: int) -> bool:
    """Say whether a dose counts as an infection that a host has had."""
    return has_doses(world) and world.measures.doses[dose_row(world, site)]["primed"]


@inlined
def unprotected(world: World, site: int, against: int, serotype: int) -> float:
    """Return the share of a risk from a serotype, counted from 0, that a host's protection leaves."""
    return 1 - efficacy(world.measures.doses, dose_row(world, site), against, serotype, world.status[NOW])


@inlined
def factor_into(world: World, site: int, serotype: int) -> float:
    """Return the factor on the transmissions of a serotype to an agent."""
    at_site = let_in(world.measures.changes, change_row(world, site))
    return at_site * unprotected(world, site, Against.INFECTION.value, serotype)


@inlined
def factor_out_of(world: World, site: int) -> float:
    """Return the factor on those from it."""
    return let_out(world.measures.changes, change_row(world, site))


@inlined
def target_at(world: World, site: int) -> int:
    """Return an agent's row in the tables of chances."""
    target = target_class(word_at(world, site))
    if has_doses(world) and target == NAIVE_HOST and is_primed(world, site):
        return PRIMED_HOST
    return target


@inlined
def note_event(world: World, site: int, kind: int, step: int) -> None:
    """Keep what has happened to a host, if any intervention may ask."""
    if len(world.events):
        world.events[unsigned(world.status[NOTED])] = event(step, site, kind)
        world.status[NOTED] += 1
