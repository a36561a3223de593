"""The sites of a replicate that one thread works on. A small replicate is a single part."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.biology import NEVER, Arrivals, report_lost_seed
from abm.fast import census, kernel
from abm.fast.calendar import for_busier_steps, new_calendar, with_room
from abm.fast.crowds import is_crowded
from abm.fast.frontier import longest_kept
from abm.fast.rules import CHANCE, LAYERS
from abm.fast.setting import Setting
from abm.fast.surplus import with_sites
from abm.fast.town import TownState
from abm.fast.word import ALERT_COUNTS, CLASSES, IRREGULAR
from abm.fast.world import (
    EVENTS_HELD_BACK,
    FAR_AHEAD,
    HOSTS,
    IS_FULL,
    LOGGED,
    LOST_SEEDS,
    NO_QUEUE,
    NOTED,
    NOW,
    SENT,
    STATUS_SIZE,
    TALLY_SIZE,
    VECTORS,
    Queue,
    World,
)
from abm.interventions import GROUP_COUNTS, SEROSTATUS, Effects, Events
from abm.numerics import BITS, ROUGH_DRAWS, Repeated
from abm.results import empty_counts, log_width, start_age_counts
from abm.scenario import MOST_SEROTYPES, Scenario, has_lifespans
from abm.space import ROW_BELOW, Contacts, Sites


def site_arrays(
    setting: Setting,
    key: int,
    contacts: Contacts,
    is_host: NDArray[np.bool_],
    effects: Effects,
    town: TownState | None = None,
) -> dict[str, Any]:
    """Return the members of `World` that all parts share, for agents that are naive."""
    sites = setting.space.sites
    mortal = sites if has_lifespans(setting.scenario) else 0
    species = 2 if setting.rules.other_species else 1
    state = np.empty(sites, np.uint16)
    census.fill_words(state, is_host, contacts.first)
    state[setting.space.border] |= IRREGULAR  # A lone site has no listed neighbour to show it.
    return {
        "key": key,
        "rules": setting.rules,
        "contacts": contacts,
        "on_border": setting.on_border,
        "state": state,
        "phase_ends": np.full(sites, NEVER, np.int32),
        "born": np.zeros(mortal, np.int32),
        "dies": np.full(mortal, NEVER, np.int32),
        "maternal": np.zeros(sites if setting.scenario.host.maternal else 0, np.uint8),
        "crowd": np.zeros((species if is_crowded(contacts) else 0, sites), np.uint16),
        "measures": effects.measures,
        "town": town,
    }


class Part:
    """A `World` with lists and counts of its own, and the log that it has handed over so far.

    The lists have room for the worst case, but only the pages that they reach take memory.
    """

    def __init__(self, scenario: Scenario, shared: dict[str, Any], span: range, hosts: int, arrivals: Arrivals) -> None:
        sites = len(span)
        self._is_whole = sites == len(shared["state"])
        has_neighbours = shared["rules"].has_neighbours
        has_crowds = len(shared["crowd"]) > 0
        has_frontier = has_neighbours and not has_crowds
        keeps_tree = scenario.record.tree
        self.arrivals = arrivals
        if not self._is_whole:
            self.arrivals = arrivals.only((arrivals.site >= span.start) & (arrivals.site < span.stop))
        is_mixed = shared["rules"].is_mixed
        ways = is_mixed, has_crowds, has_frontier
        self._exposure = [True if is_used else None for is_used in ways]  # As `kernel.advance` takes them.
        self.logs: list[NDArray[np.int32]] = []
        # In one step an agent can be infected and be born infected, and arrivals come on top.
        arriving = int(np.bincount(self.arrivals.step).max(initial=0))
        self._arriving = arriving
        events = 2 * sites + arriving
        changes = 2 * events if has_crowds else events  # There, the end of an infection is one too.
        roster_size = CLASSES + sites if keeps_tree and is_mixed else 0
        chances = np.ones((LAYERS, CLASSES, CLASSES))
        chances[CHANCE] = 0
        self.world = World(
            **shared,
            low=span.start,
            high=span.stop,
            chances=chances,
            bounds=np.full(CLASSES * ALERT_COUNTS, ROUGH_DRAWS, np.uint32),
            calendar=new_calendar(scenario.days * scenario.steps_a_day, 2 * events),
            frontier=np.empty(sites + 1 + FAR_AHEAD if has_frontier else 0, np.uint32),
            longest_kept=longest_kept(sites, len(shared["state"])),
            draws=np.empty(32, np.uint32),  # So few that memory is still on its way while they are drawn.
            exposures=np.empty(32 * BITS, np.uint16),
            caught=np.empty(sites + 1 + FAR_AHEAD, np.int64),
            fresh=np.empty(changes + FAR_AHEAD if has_neighbours else 0, np.uint32),
            outbox=np.empty(0 if self._is_whole else _most_mail(shared["contacts"], span), np.uint32),
            roster=np.empty(roster_size, np.uint32),
            strengths=np.empty(roster_size),
            sources=np.zeros(CLASSES, np.int64),
            muted=np.zeros(CLASSES, np.int64),
            groups=np.zeros((len(SEROSTATUS), len(GROUP_COUNTS)), np.int64),
            tally=np.zeros((TALLY_SIZE, MOST_SEROTYPES), np.int64),
            status=np.zeros(STATUS_SIZE, np.int64),
            counts=empty_counts(scenario),
            age_counts=start_age_counts(scenario),
            log=np.empty((2 * events if keeps_tree else 0, log_width(scenario)), np.int32),
            events=np.empty(EVENTS_HELD_BACK + 2 * hosts + arriving if scenario.interventions else 0, np.int64),
        )
        self._advance = Repeated(kernel.advance)
        self.replace_vectors = Repeated(kernel.replace_vectors)
        self.status = self.world.status
        self.status[NOW] = -1
        self.status[HOSTS] = hosts
        self.status[VECTORS] = sites - hosts

    def advance(self, last_step: int, halves: int, queue: Queue = NO_QUEUE) -> int:
        """Call the kernel, and return a measure of its work."""
        work = self._advance(self.world, self.arrivals, queue, last_step, halves, *self._exposure)
        if self.status.item(IS_FULL):
            self.make_room()
        return work

    def make_room(self) -> None:
        """Make sure that the calendar and the log last another step."""
        calendar = with_room(self.world.calendar)
        if calendar is not self.world.calendar:
            self.world = self.world._replace(calendar=calendar)
        if self.status[LOGGED]:
            self.logs.append(self.world.log[: self.status[LOGGED]].copy())
            self.status[LOGGED] = 0

    def make_room_for(self, sites: int) -> None:
        """Make sure that a town has so many sites, with those of its surplus vectors, which repeat all usual ones.

        Raises:
            InputError: If they might not fit in memory.
        """
        if sites <= len(self.world.state):
            return
        self.make_room()
        events = 2 * sites + self._arriving
        log = self.world.log
        self.world = with_sites(self.world, sites)._replace(
            calendar=for_busier_steps(self.world.calendar, 2 * events),
            caught=np.empty(sites + 1 + FAR_AHEAD, np.int64),
            log=np.empty((2 * events, log.shape[1]), np.int32) if len(log) else log,
        )

    def report_lost_seeds(self) -> None:
        """Say which serotypes have lost a seed since the last time."""
        lost = self.world.tally[LOST_SEEDS]
        for index in lost.nonzero()[0]:
            lost[index] = 0
            report_lost_seed(index + 1)

    def own(self, sites: Sites) -> Sites:
        """Return those of some sites that are this part's."""
        return sites if self._is_whole else sites[(sites >= self.world.low) & (sites < self.world.high)]

    def events(self) -> Events:
        """Empty the list of events, and return what it held."""
        count = self.status.item(NOTED)
        self.status[NOTED] = 0
        return self.world.events[:count]

    def mail(self) -> NDArray[np.uint32]:
        """Empty the outbox, and return what it held."""
        count = self.status[SENT]
        self.status[SENT] = 0
        return self.world.outbox[:count]


def _most_mail(contacts: Contacts, span: range) -> int:
    """Return the most alerts that a part can post to the others in one step."""
    times_infectious = 3 + MOST_SEROTYPES  # By contact, by birth, and by a seed or import of each serotype.
    listed = int(contacts.first[span.stop]) - int(contacts.first[span.start])
    at_the_two_edges = 2 * (contacts.offsets[ROW_BELOW] + 1)
    return times_infectious * (listed + len(contacts.offsets) * at_the_two_edges)
