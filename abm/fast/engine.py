"""One replicate on the compiled kernel."""

from collections.abc import Callable

import numpy as np

from abm.fast import kernel
from abm.fast.calendar import grown, new_calendar
from abm.fast.rules import tabulate
from abm.fast.word import BORDER, HAD, HAD_SHIFT, IMMUNE, INFECTIOUS, PHASE, SEROTYPE, VECTOR
from abm.fast.world import HOSTS, INFECTIONS, NOW, TOUCHED, VECTORS, World
from abm.population import NEVER, Phase, Population
from abm.randomness import replicate_key
from abm.record import Record, empty_counts
from abm.scenario import Scenario
from abm.seeding import schedule
from abm.space import Lattice


class Setting:
    """What the replicates of a scenario share, worked out once."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.space = Lattice(scenario)
        self.rules = tabulate(scenario)


class FastEngine:
    """One replicate, which starts with day 0 recorded."""

    def __init__(self, setting: Setting, replicate: int) -> None:
        scenario, space = setting.scenario, setting.space
        self.scenario = scenario
        key = replicate_key(scenario.seed, replicate)
        contacts = space.contacts(key)
        is_host = space.place(key)
        self.hosts = int(np.count_nonzero(is_host))
        self.vectors = space.sites - self.hosts
        self.arrivals = schedule(scenario, space)
        self.counts = empty_counts(scenario)
        # The lists have room for the worst case. Only the pages that they reach take memory.
        self.world = World(
            key=key,
            rules=setting.rules,
            contacts=contacts,
            state=np.empty(space.sites, np.uint16),
            phase_ends=np.full(space.sites, NEVER, np.int32),
            calendar=new_calendar(scenario.days + 1, space.sites + len(self.arrivals.step)),
            frontier=np.empty(space.sites + 1, np.uint32),
            caught=np.empty(space.sites + 1, np.int64),
            tally=np.zeros((INFECTIONS + 1, 4), np.int64),
            status=np.zeros(TOUCHED + 1, np.int64),
        )
        kernel.fill_words(self.world.state, is_host, contacts.first)
        self.world.state[space.border] |= BORDER
        self.world.status[[NOW, HOSTS, VECTORS]] = -1, self.hosts, self.vectors
        self.run_to(0)

    @property
    def spanned(self) -> bool:
        """Whether a site on the border has been infected."""
        return bool(self.world.status[TOUCHED] & BORDER)

    def run_to(self, day: int, pause: Callable[[int], None] = lambda days: None) -> None:
        """Simulate up to and including a day. `pause` is told now and then how many more days are done."""
        while (before := self.world.status[NOW]) < day:
            if not kernel.advance(self.world, self.arrivals, self.counts, day):
                self.world = self.world._replace(calendar=grown(self.world.calendar))
            pause(int(self.world.status[NOW] - before))

    def population(self) -> Population:
        """Return the state of every agent."""
        state, ends = self.world.state, self.world.phase_ends
        phase = np.zeros(len(state), np.uint8)
        phase[state & INFECTIOUS != 0] = Phase.INFECTIOUS
        phase[state & IMMUNE != 0] = Phase.IMMUNE
        timer = np.subtract(ends, self.world.status[NOW], dtype=float)
        timer[ends == NEVER] = np.inf
        return Population(
            is_host=state & VECTOR == 0,
            phase=phase,
            serotype=((state & SEROTYPE) + 1).astype(np.uint8) * (state & (PHASE | HAD) != 0),
            had=((state & HAD) >> HAD_SHIFT).astype(np.uint8),
            timer=timer,
        )

    def record(self) -> Record:
        """Return what the finished replicate leaves behind."""
        histories = np.zeros(2**self.scenario.transmission.serotypes, np.int64)
        kernel.count_histories(self.world.state, histories)
        return Record(self.counts, histories, self.hosts, self.vectors, self.spanned)
