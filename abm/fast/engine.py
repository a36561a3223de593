"""One replicate on the compiled kernel."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from abm.checkpoint import Checkpoint
from abm.fast import kernel
from abm.fast.calendar import new_calendar, with_room
from abm.fast.rules import CHANCE, first_chances, tabulate
from abm.fast.word import CLASSES, ENHANCED, IRREGULAR, decode, encode
from abm.fast.world import ARRIVED, DAY, HOSTS, LANES, LOGGED, NOW, SPANNED, STATUS_SIZE, TALLY_SIZE, VECTORS, World
from abm.interventions.effects import Engine
from abm.interventions.programme import Programme
from abm.population import NEVER, Population
from abm.randomness import replicate_key
from abm.record import empty_counts
from abm.scenario import Scenario
from abm.seeding import schedule, starting_population
from abm.space import space_of
from abm.tree import LOG_COLUMNS, initial_rows


class Setting:
    """What the replicates of a scenario share, worked out once."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.space = space_of(scenario)
        self.rules = tabulate(scenario)
        self.chances = np.ones((3, CLASSES, CLASSES))
        self.chances[CHANCE] = 0
        first_chances(self.rules, self.chances)
        self.on_border = np.zeros(self.space.sites, np.bool_)
        self.on_border[self.space.border] = True
        is_random = scenario.seeding_place == "random" or any(scenario.per_serotype("seeding.imports"))
        self.arrivals = None if is_random else schedule(scenario, 0, np.empty(0, np.bool_), self.space.centre)


class FastEngine:
    """The `Replicate` protocol on the compiled kernel. It starts with day 0 recorded, or at a checkpoint."""

    def __init__(self, setting: Setting, replicate: int, checkpoint: Checkpoint | None = None) -> None:
        scenario, space = setting.scenario, setting.space
        self.scenario = scenario
        key = replicate_key(scenario.seed, replicate)
        space_key = checkpoint._space_key if checkpoint else key
        is_host = space.place(space_key)
        self.hosts = int(np.count_nonzero(is_host))
        self.vectors = space.sites - self.hosts
        self.arrivals = setting.arrivals or schedule(scenario, key, is_host, space.centre)
        self.counts = empty_counts(scenario)
        self._logs = [np.empty((0, len(LOG_COLUMNS)), np.int32)]
        self.programme = Programme(scenario, key, space, checkpoint.day if checkpoint else -1)
        self.world = self._new_world(setting, key, space_key)
        kernel.fill_words(self.world.state, is_host, self.world.contacts.first)
        self.world.state[space.border] |= IRREGULAR  # A lone site has no listed neighbour to show it.
        self.world.status[[NOW, HOSTS, VECTORS]] = -1, self.hosts, self.vectors
        if checkpoint:
            self.programme.restore(checkpoint._effects)
            self._assign(checkpoint._agents)
            now = checkpoint.day * scenario.steps_a_day
            arrived = np.searchsorted(self.arrivals.step, now, side="right")
            self.world.status[[NOW, DAY, ARRIVED, SPANNED]] = now, checkpoint.day, arrived, checkpoint._spanned
            self.counts[:, : checkpoint.day + 1] = checkpoint._counts
            self._logs.append(checkpoint._log)
        elif start := starting_population(scenario, setting.rules.laws, key, is_host):
            self._assign(start)
            if scenario.record.tree:
                self._logs.append(initial_rows(start))
        self.run_to(0)

    def _new_world(self, setting: Setting, key: int, space_key: int) -> World:
        """Make the arrays. The lists have room for the worst case, but only the pages that they reach take memory."""
        scenario, sites = self.scenario, setting.space.sites
        is_mixed, keeps_tree = scenario.space.kind == "mixed", scenario.record.tree
        mortal = sites * (scenario.host.lifespan != np.inf or scenario.vector.lifespan != np.inf)
        # In one step an agent can be infected and be born infected, and arrivals come on top.
        events = 2 * sites + int(np.bincount(self.arrivals.step).max(initial=0))
        return World(
            key=key,
            rules=setting.rules,
            chances=setting.chances.copy(),
            contacts=setting.space.contacts(space_key),
            on_border=setting.on_border,
            state=np.empty(sites, np.uint16),
            phase_ends=np.full(sites, NEVER, np.int32),
            born=np.zeros(mortal, np.int32),
            dies=np.full(mortal, NEVER, np.int32),
            calendar=new_calendar(LANES * (scenario.days * scenario.steps_a_day + 1), 2 * events),
            frontier=np.empty(0 if is_mixed else sites + 1, np.uint32),
            caught=np.empty(sites + 1, np.int64),
            fresh=np.empty(0 if is_mixed else events, np.uint32),
            roster=np.empty((CLASSES + sites) * (is_mixed and keeps_tree), np.uint32),
            strengths=np.empty((CLASSES + sites) * (is_mixed and keeps_tree)),
            sources=np.zeros(CLASSES, np.int64),
            muted=np.zeros(CLASSES, np.int64),
            measures=self.programme.effects.measures,
            groups=self.programme.effects.groups,
            tally=np.zeros((TALLY_SIZE, 4), np.int64),
            status=np.zeros(STATUS_SIZE, np.int64),
            counts=self.counts,
            log=np.empty((2 * events * keeps_tree, len(LOG_COLUMNS)), np.int32),
        )

    def _assign(self, agents: Population) -> None:
        """Give a new world's naive agents a state."""
        world = self.world
        world.state[:] |= encode(agents)
        if len(world.measures):
            world.state[world.measures["primed"] & (agents.had > 0)] |= ENHANCED
        world.phase_ends[:] = agents.phase_ends
        if len(world.dies):
            world.born[:], world.dies[:] = agents.born, agents.dies
        kernel.index_agents(world)

    @property
    def spanned(self) -> bool:
        """Whether a site on the border has been infected."""
        return bool(self.world.status[SPANNED])

    def run_to(self, day: int, pause: Callable[[float], None] = lambda days: None) -> None:
        """Simulate up to and including a day. `pause` is told now and then how many more days are done."""
        while self.programme.next_day <= day:
            self._advance(self.programme.next_day, pause)
            self.programme.act(Engine(self.population, self.infect, self._replace_vectors, self._measures_changed))
        self._advance(day, pause)

    def _advance(self, day: int, pause: Callable[[float], None]) -> None:
        status, steps_a_day = self.world.status, self.scenario.steps_a_day
        while (before := status[NOW]) < day * steps_a_day:
            kernel.advance(self.world, self.arrivals, day * steps_a_day)
            self._make_room()
            pause(int(status[NOW] - before) / steps_a_day)

    def infect(self, sites: NDArray[np.int64], serotype: int) -> None:
        """Seed distinct sites at the end of today."""
        kernel.seed(self.world, sites, serotype)
        self._make_room()

    def _replace_vectors(self, sites: NDArray[np.int64]) -> None:
        kernel.replace_vectors(self.world, sites)

    def _measures_changed(self) -> None:
        if self.scenario.space.kind == "mixed":
            kernel.count_muted(self.world.state, self.world.measures, self.world.muted)

    def _make_room(self) -> None:
        status = self.world.status
        if (calendar := with_room(self.world.calendar)) is not self.world.calendar:
            self.world = self.world._replace(calendar=calendar)
        if status[LOGGED]:
            self._logs.append(self.world.log[: status[LOGGED]].copy())
            status[LOGGED] = 0

    def population(self) -> Population:
        """Return the state of every agent."""
        world = self.world
        born, dies = (np.broadcast_to(np.int32(step), len(world.state)) for step in (0, NEVER))
        if len(world.dies):
            born, dies = world.born.copy(), world.dies.copy()
        return Population(*decode(world.state), world.phase_ends.copy(), born, dies)

    def histories(self) -> NDArray[np.int64]:
        """Return the number of living hosts by the serotypes they have had."""
        histories = np.zeros(2**self.scenario.transmission.serotypes, np.int64)
        kernel.count_histories(self.world.state, histories)
        return histories

    def infection_log(self) -> NDArray[np.int32]:
        """Return a row for each infection so far."""
        return np.concatenate(self._logs)
