"""The arrays of one replicate, or of the part of its sites that one thread works on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.fast.calendar import Calendar
from abm.fast.rules import Rules
from abm.fast.town import TownState
from abm.interventions import Events, Measures
from abm.numerics import inlined, signed, unsigned
from abm.space import Contacts

# The single numbers in `World.status`.
STATUS_SIZE = 16
NOW, DAY, WATCHING, CAUGHT, FRESH, SENT, ARRIVED, LOGGED, HOSTS, VECTORS, EMPTY, SPANNED, NOTED = range(13)
PREPARED, TURN, IS_FULL = range(13, STATUS_SIZE)  # These outlast a replicate.

# The rows of `World.tally`, which has a column for each serotype.
TALLY_SIZE = 5
HAVE_HAD, HOSTS_LATENT, HOSTS_IMMUNE, VECTORS_LATENT, LOST_SEEDS = range(TALLY_SIZE)

# Entries of a list by which memory is asked for early, in slow loops and in quick ones. Lists have that much to spare.
AHEAD = 24
FAR_AHEAD = 128

EVENTS_HELD_BACK = 2**16  # With more than these, the kernel pauses to hand them over.


class World(NamedTuple):
    """Everything that the kernel reads and writes. An array that the scenario has no use for is empty.

    Attributes:
        key: The replicate's random key.
        low: The first site of this part. The arrays by site are shared, and each part writes only its own entries.
        high: The site after its last.
        rules: The scenario, as tables.
        chances: This step's chances of transmission and of escape, by target and source class.
        bounds: By target class and then by count of alerts, more than any rough draw that can infect.
        contacts: Who touches whom.
        on_border: Whether each site is on the border. Only an irregular one can be.
        state: Each agent's word.
        phase_ends: The step at which each agent's phase ends. An entry in the calendar is stale if it differs.
        born: The step of each host's birth.
        dies: The step at which each agent's life ends.
        maternal: Whether each host was born with its mother's antibodies, as `infants.py` writes it.
        calendar: The sites whose phases or lives end, by step and lane.
        frontier: Susceptible sites that may have a neighbour who can infect them.
        longest_kept: A frontier that is longer than this is found anew, in the order of the sites.
        draws: Room for the rough draws of a block of them.
        crowd: In place of those two on a crowded network, each site's infectious neighbours: hosts, and any vectors.
        exposures: Room for those that matter to a block of sites.
        caught: Those infected in this step, as `caught.pack` gives them.
        fresh: Sites that became infectious in this step, whose neighbours are yet to join the frontier. On a
            crowded network, those that ceased to be too.
        outbox: Those of their neighbours that belong to other parts.
        roster: In a mixed space whose tree is kept, the infectious sites in order of class.
        strengths: For each of those, what it and the ones before it in its class let out.
        sources: The number of infectious agents in each source class.
        muted: In a mixed space, the grains of their transmission that interventions stop.
        measures: What interventions have done to each site.
        groups: The counts among those who have had a dose.
        tally: The other running counts.
        status: The step and its day, the lengths of the lists, the numbers of host, vector and empty sites,
            whether the border has been infected, whether the chances have been worked out, the place in a `Queue`,
            and whether a list needs room.
        counts: The daily record.
        age_counts: The infections by year and age.
        log: Rows for the transmission tree.
        events: With interventions, the infections and births of hosts that their chronicle has yet to take.
        town: In a town, who is where; and else None.
    """

    key: int
    low: int
    high: int
    rules: Rules
    chances: NDArray[np.float64]
    bounds: NDArray[np.uint32]
    contacts: Contacts
    on_border: NDArray[np.bool_]
    state: NDArray[np.uint16]
    phase_ends: NDArray[np.int32]
    born: NDArray[np.int32]
    dies: NDArray[np.int32]
    maternal: NDArray[np.uint8]
    calendar: Calendar
    frontier: NDArray[np.uint32]
    longest_kept: int
    draws: NDArray[np.uint32]
    crowd: NDArray[np.uint16]
    exposures: NDArray[np.uint16]
    caught: NDArray[np.int64]
    fresh: NDArray[np.uint32]
    outbox: NDArray[np.uint32]
    roster: NDArray[np.uint32]
    strengths: NDArray[np.float64]
    sources: NDArray[np.int64]
    muted: NDArray[np.int64]
    measures: Measures
    groups: NDArray[np.int64]
    tally: NDArray[np.int64]
    status: NDArray[np.int64]
    counts: NDArray[np.int32]
    age_counts: NDArray[np.int32]
    log: NDArray[np.int32]
    events: Events
    town: TownState | None


class Queue(NamedTuple):
    """Replicates that take turns in one `World`. Each array has a row for each, and is named as there or in `Record`.

    Attributes:
        first_arrivals: Where each one's arrivals begin among those of all, and where the last one's end.
        starts_naive: Whether all agents are naive and immortal at first.
    """

    keys: NDArray[np.int64]
    hosts: NDArray[np.int64]
    first_arrivals: NDArray[np.int64]
    starts_naive: bool
    state: NDArray[np.uint16]
    phase_ends: NDArray[np.int32]
    born: NDArray[np.int32]
    dies: NDArray[np.int32]
    counts: NDArray[np.int32]
    spanned: NDArray[np.bool_]
    histories: NDArray[np.int64]


NO_QUEUE = Queue(
    keys=np.empty(0, np.int64),
    hosts=np.empty(0, np.int64),
    first_arrivals=np.empty(0, np.int64),
    starts_naive=True,
    state=np.empty((0, 0), np.uint16),
    phase_ends=np.empty((0, 0), np.int32),
    born=np.empty((0, 0), np.int32),
    dies=np.empty((0, 0), np.int32),
    counts=np.empty((0, 0, 0, 0), np.int32),
    spanned=np.empty(0, np.bool_),
    histories=np.empty((0, 0), np.int64),
)


@inlined
def has_doses(world: World) -> bool:
    """Say whether any host has had a dose."""
    return len(world.measures.dose_rows) > 0


@inlined
def has_changes(world: World) -> bool:
    """Say whether transmission has been changed at any site."""
    return len(world.measures.change_rows) > 0


@inlined
def has_measures(world: World) -> bool:
    """Say whether either is so."""
    return has_doses(world) or has_changes(world)


@inlined
def has_weights(world: World) -> bool:
    """Say whether contacts have weights."""
    return len(world.contacts.weights) > 0


@inlined
def has_uneven_contacts(world: World) -> bool:
    """Say whether a contact's chance depends on more than the words at its two ends."""
    return has_measures(world) or has_weights(world)


@inlined
def has_lifespans(world: World) -> bool:
    """Say whether `born` and `dies` are kept."""
    return len(world.dies) > 0


@inlined
def has_frontier(world: World) -> bool:
    """Say whether agents have neighbours to watch."""
    return len(world.frontier) > 0


@inlined
def has_crowds(world: World) -> bool:
    """Say whether agents count their infectious neighbours, in place of watching them."""
    return len(world.crowd) > 0


@inlined
def keeps_tree(world: World) -> bool:
    """Say whether each infection is logged, with its infector."""
    return len(world.log) > 0


@inlined
def word_at(world: World, site: int) -> int:
    """Return an agent's word."""
    return signed(world.state[unsigned(site)])
