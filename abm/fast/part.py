"""The sites of a replicate that one thread works on. A small replicate is a single part."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.biology import Arrivals
from abm.fast import kernel
from abm.fast.calendar import new_calendar, with_room
from abm.fast.rules import CHANCE, LAYERS
from abm.fast.word import CLASSES
from abm.fast.world import FAR_AHEAD, HOSTS, LANES, LOGGED, NOW, SENT, STATUS_SIZE, TALLY_SIZE, VECTORS, World
from abm.interventions import GROUP_COUNTS, SEROSTATUS
from abm.results import LOG_COLUMNS, empty_counts
from abm.scenario import Scenario
from abm.space import Contacts, Sites


class Part:
    """A `World` with lists and counts of its own, and the log that it has handed over so far.

    The lists have room for the worst case, but only the pages that they reach take memory.
    """

    def __init__(self, scenario: Scenario, shared: dict[str, Any], span: range, hosts: int, arrivals: Arrivals) -> None:
        sites, is_whole = len(span), len(span) == len(shared["state"])
        is_mixed, keeps_tree = scenario.space.kind == "mixed", scenario.record.tree
        own = (arrivals.site >= span.start) & (arrivals.site < span.stop)
        self.arrivals = arrivals if is_whole else Arrivals(*(column[own] for column in arrivals))
        self._mixed = is_mixed or None
        self.logs: list[NDArray[np.int32]] = []
        # In one step an agent can be infected and be born infected, and arrivals come on top.
        arriving = int(np.bincount(self.arrivals.step).max(initial=0))
        events = 2 * sites + arriving
        chances = np.ones((LAYERS, CLASSES, CLASSES))
        chances[CHANCE] = 0
        self.world = World(
            **shared,
            low=span.start,
            high=span.stop,
            chances=chances,
            calendar=new_calendar(LANES * (scenario.days * scenario.steps_a_day + 1), 2 * events),
            frontier=np.empty(0 if is_mixed else sites + 1 + FAR_AHEAD, np.uint32),
            draws=np.empty(512),
            caught=np.empty(sites + 1 + FAR_AHEAD, np.int64),
            fresh=np.empty(0 if is_mixed else events + FAR_AHEAD, np.uint32),
            outbox=np.empty(0 if is_whole else _most_mail(shared["contacts"], span), np.uint32),
            roster=np.empty((CLASSES + sites) * (is_mixed and keeps_tree), np.uint32),
            strengths=np.empty((CLASSES + sites) * (is_mixed and keeps_tree)),
            sources=np.zeros(CLASSES, np.int64),
            muted=np.zeros(CLASSES, np.int64),
            groups=np.zeros((len(SEROSTATUS), len(GROUP_COUNTS)), np.int64),
            tally=np.zeros((TALLY_SIZE, 4), np.int64),
            status=np.zeros(STATUS_SIZE, np.int64),
            counts=empty_counts(scenario),
            log=np.empty((2 * events * keeps_tree, len(LOG_COLUMNS)), np.int32),
        )
        self.status = self.world.status
        self.status[NOW], self.status[HOSTS], self.status[VECTORS] = -1, hosts, sites - hosts

    def advance(self, last_step: int, halves: int) -> int:
        """Call the kernel, and return a measure of its work."""
        work = kernel.advance(self.world, self.arrivals, last_step, halves, self._mixed)
        self.make_room()
        return work

    def make_room(self) -> None:
        """Make sure that the calendar and the log last another step."""
        if (calendar := with_room(self.world.calendar)) is not self.world.calendar:
            self.world = self.world._replace(calendar=calendar)
        if self.status[LOGGED]:
            self.logs.append(self.world.log[: self.status[LOGGED]].copy())
            self.status[LOGGED] = 0

    def own(self, sites: Sites) -> Sites:
        """Return those of some sites that are this part's."""
        return sites[(sites >= self.world.low) & (sites < self.world.high)]

    def mail(self) -> NDArray[np.uint32]:
        """Empty the outbox, and return what it held."""
        count, self.status[SENT] = self.status[SENT], 0
        return self.world.outbox[:count]


def _most_mail(contacts: Contacts, span: range) -> int:
    """In one step an agent turns infectious at most by contact, by birth, and by a seed or import of each serotype."""
    offsets, first, _ = contacts
    listed = int(first[span.stop]) - int(first[span.start])
    return 7 * (listed + 12 * (offsets[-2] + 1))
