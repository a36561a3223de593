"""The sites of a replicate that one thread works on. A small replicate is a single part."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.biology import Arrivals
from abm.fast import kernel
from abm.fast.calendar import new_calendar, with_room
from abm.fast.rules import CHANCE, LAYERS
from abm.fast.word import ALERT_COUNTS, CLASSES
from abm.fast.world import FAR_AHEAD, HOSTS, LOGGED, NOW, SENT, STATUS_SIZE, TALLY_SIZE, VECTORS, World
from abm.interventions import GROUP_COUNTS, SEROSTATUS
from abm.numerics import ROUGH_DRAWS
from abm.results import LOG_COLUMNS, empty_counts
from abm.scenario import MOST_SEROTYPES, Scenario
from abm.space import ROW_BELOW, Contacts, Sites


class Part:
    """A `World` with lists and counts of its own, and the log that it has handed over so far.

    The lists have room for the worst case, but only the pages that they reach take memory.
    """

    def __init__(self, scenario: Scenario, shared: dict[str, Any], span: range, hosts: int, arrivals: Arrivals) -> None:
        sites = len(span)
        is_whole = sites == len(shared["state"])
        has_neighbours = shared["rules"].has_neighbours
        is_crowded = len(shared["crowd"]) > 0
        keeps_tree = scenario.record.tree
        self.arrivals = arrivals
        if not is_whole:
            self.arrivals = arrivals.only((arrivals.site >= span.start) & (arrivals.site < span.stop))
        self._exposure = (not has_neighbours) or None, is_crowded or None, (has_neighbours and not is_crowded) or None
        self.logs: list[NDArray[np.int32]] = []
        # In one step an agent can be infected and be born infected, and arrivals come on top.
        arriving = int(np.bincount(self.arrivals.step).max(initial=0))
        events = 2 * sites + arriving
        roster_size = CLASSES + sites if keeps_tree and not has_neighbours else 0
        chances = np.ones((LAYERS, CLASSES, CLASSES))
        chances[CHANCE] = 0
        self.world = World(
            **shared,
            low=span.start,
            high=span.stop,
            chances=chances,
            bounds=np.full(CLASSES * ALERT_COUNTS, ROUGH_DRAWS, np.uint32),
            calendar=new_calendar(scenario.days * scenario.steps_a_day, 2 * events),
            frontier=np.empty(sites + 1 + FAR_AHEAD if has_neighbours and not is_crowded else 0, np.uint32),
            draws=np.empty(FAR_AHEAD, np.uint32),
            exposures=np.empty(2048, np.uint16),
            caught=np.empty(sites + 1 + FAR_AHEAD, np.int64),
            fresh=np.empty(2 * events + FAR_AHEAD if has_neighbours else 0, np.uint32),
            outbox=np.empty(0 if is_whole else _most_mail(shared["contacts"], span), np.uint32),
            roster=np.empty(roster_size, np.uint32),
            strengths=np.empty(roster_size),
            sources=np.zeros(CLASSES, np.int64),
            muted=np.zeros(CLASSES, np.int64),
            groups=np.zeros((len(SEROSTATUS), len(GROUP_COUNTS)), np.int64),
            tally=np.zeros((TALLY_SIZE, MOST_SEROTYPES), np.int64),
            status=np.zeros(STATUS_SIZE, np.int64),
            counts=empty_counts(scenario),
            log=np.empty((2 * events if keeps_tree else 0, len(LOG_COLUMNS)), np.int32),
        )
        self.status = self.world.status
        self.status[NOW] = -1
        self.status[HOSTS] = hosts
        self.status[VECTORS] = sites - hosts

    def advance(self, last_step: int, halves: int) -> int:
        """Call the kernel, and return a measure of its work."""
        work = kernel.advance(self.world, self.arrivals, last_step, halves, *self._exposure)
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

    def own(self, sites: Sites) -> Sites:
        """Return those of some sites that are this part's."""
        return sites[(sites >= self.world.low) & (sites < self.world.high)]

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
