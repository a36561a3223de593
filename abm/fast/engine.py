"""One replicate on the compiled kernel."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import pairwise, repeat
from time import monotonic
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.biology import NEVER, Arrivals, Origin, Population, schedule, starting_population
from abm.ecology import Conditions, Ecology, ecology_of
from abm.fast import census, kernel
from abm.fast.access import Access
from abm.fast.infants import ANTIBODIES
from abm.fast.part import Part, site_arrays
from abm.fast.setting import Setting
from abm.fast.town import town_state, with_whereabouts
from abm.fast.word import ENHANCED, VECTOR, decode, encode
from abm.fast.world import ARRIVED, DAY, EVENTS_HELD_BACK, NOTED, NOW, SPANNED, World
from abm.interventions import Programme
from abm.numerics import replicate_key
from abm.results import AgeCounts, empty_counts, initial_rows, log_width, start_age_counts
from abm.scenario import has_lifespans
from abm.space import NO_SITES, Sites, TownSpace, space_key_of
from abm.storage import Snapshot

_SECONDS_BETWEEN_PAUSES = 0.005
_WORK_WORTH_THREADS = 20_000  # In half a step, as the kernel measures it.


def _split(sites: int, threads: int) -> list[range]:
    """Return a run of sites for each thread, as equal as can be and none empty."""
    parts = min(threads, sites)
    ends = [sites * part // parts for part in range(parts + 1)]
    return [range(start, stop) for start, stop in pairwise(ends)]


class FastEngine(Access):
    """The `Replicate` protocol on the compiled kernel. It starts with day 0 recorded, or at a checkpoint.

    With several `threads`, each takes a part of the sites of a network. The result is the same.
    """

    def __init__(self, setting: Setting, replicate: int, past: Snapshot | None = None, threads: int = 1) -> None:
        scenario = setting.scenario
        space = setting.space
        self.scenario = scenario
        self.space = space
        key = replicate_key(scenario.seed, replicate)
        space_key = past.space_key if past else space_key_of(scenario, replicate)
        self.edges = past.edges if past else None
        town = town_state(scenario, space, past) if isinstance(space, TownSpace) else None
        self.place_counts = town.counts if town else None
        # The edges of a town are between its places.
        contacts = self.edges.contacts(space.sites) if self.edges and not town else setting.contacts(space_key)
        is_host = space.place(space_key)
        self._ecology = ecology_of(scenario, space, past.ecology, past.day) if past else ecology_of(scenario, space)
        self.programme = Programme(scenario, key, space, past.day if past else None, self._ecology)
        if past:
            self.programme.restore(past.effects, past.begun)
        shared = site_arrays(setting, key, contacts, is_host, self.programme.effects, town)
        arrivals = setting.arrivals or schedule(scenario, key, is_host, space.centre)
        # On a crowded network nearly all contacts would cross between parts, and more threads would only be slower.
        can_split = setting.rules.has_neighbours and not len(shared["crowd"])
        spans = _split(space.sites, threads if can_split else 1)
        hosts = [int(np.count_nonzero(is_host[span.start : span.stop])) for span in spans]
        self.hosts = sum(hosts)
        self.vectors = space.sites - self.hosts
        parts = [Part(scenario, shared, span, own, arrivals) for span, own in zip(spans, hosts, strict=True)]
        super().__init__(parts, self.programme.effects)
        if self._ecology:
            self._take_conditions(self._ecology.conditions)
        self._steps_a_day = scenario.steps_a_day
        self._told = 0  # The step up to which a caller has been told of progress.
        self._next_pause = 0.0
        self._work = 0  # Of the latest half of a step.
        self.counts = self._sites.counts if len(spans) == 1 else empty_counts(scenario)
        self._earlier_log = np.empty((0, log_width(scenario)), np.int32)
        if past:
            self._restore(past)
        elif start := starting_population(scenario, setting.rules.laws, key, is_host):
            self._assign(start)
            if scenario.record.tree:
                self._earlier_log = initial_rows(start, scenario)
        self.run_to(0)

    @property
    def _sites(self) -> World:
        """The first part stands for all, in the arrays by site and in the time."""
        return self._parts[0].world

    def _restore(self, past: Snapshot) -> None:
        usual = self.space.sites
        self._assign(past.agents.take(slice(usual)))
        if past.agents.site is not None:
            self._assign_surplus(past.agents.take(slice(usual, None)))
        now = past.day * self.scenario.steps_a_day
        for part in self._parts:
            part.status[NOW] = now
            part.status[DAY] = past.day
            part.status[ARRIVED] = np.searchsorted(part.arrivals.step, now, side="right")
            part.status[SPANNED] = past.spanned
        for counts in (self.counts, self._sites.counts):
            counts[:, : past.day + 1] = past.counts_with(self._ecology)
        self._earlier_log = past.log
        self._sites.age_counts[:] = start_age_counts(self.scenario, past.age_counts)

    def _assign(self, agents: Population) -> None:
        """Give a new world's naive agents a state."""
        sites = self._sites
        sites.state[:] |= encode(agents)
        primed = self._effects.doses.primed()
        sites.state[primed[agents.had[primed] > 0]] |= ENHANCED
        sites.phase_ends[:] = agents.phase_ends
        if has_lifespans(self.scenario):
            sites.dies[:] = agents.dies
            if agents.born.any():  # Pages that are never written to take no memory.
                sites.born[:] = agents.born
        if agents.maternal_antibodies is not None:
            sites.maternal[agents.maternal_antibodies] = ANTIBODIES
        for part in self._parts:
            census.index_agents(part.world)
            part.make_room()
        self._deliver_mail()

    def _assign_surplus(self, vectors: Population) -> None:
        part = self._parts[0]
        sites = vectors.sites
        rounds = (int(sites.max()) - self.hosts) // self.vectors + 1
        part.make_room_for(self.hosts + rounds * self.vectors)
        world: Any = part.world
        world.state[sites] = encode(vectors) | VECTOR
        world.phase_ends[sites] = vectors.phase_ends
        world.dies[sites] = vectors.dies
        world.town.vector_places[sites - self.hosts] = vectors.place
        census.index_surplus(world, sites)
        part.make_room()

    def _take_conditions(self, conditions: Conditions) -> None:
        part = self._parts[0]
        town: Any = part.world.town
        part.world = part.world._replace(town=town._replace(conditions=conditions))

    @property
    def spanned(self) -> bool:
        """Whether a site on the border has been infected."""
        return any(part.status[SPANNED] for part in self._parts)

    def run_to(self, day: int, pause: Callable[[float], None] = lambda days: None) -> None:
        """Simulate up to and including a day. `pause` is told now and then how many more days are done."""
        last_step = day * self._steps_a_day
        programme = self.programme
        advance = self._advance_parts if len(self._parts) > 1 else self._advance
        if self._ecology:
            advance = partial(self._advance_with, self._ecology)
        self._told = self._status.item(NOW)
        while programme.next_step <= last_step:
            advance(programme.next_step, pause)
            programme.act(self)
        advance(last_step, pause)
        self._tell(pause)
        self._hand_over()

    def _advance(self, last_step: int, pause: Callable[[float], None]) -> None:
        part = self._parts[0]
        while self._status.item(NOW) < last_step:
            part.advance(last_step, kernel.WHOLE_STEPS)
            if self._status.item(NOTED) > EVENTS_HELD_BACK:
                self.update_chronicle()
            if monotonic() > self._next_pause:
                self._tell(pause)

    def _advance_with(self, ecology: Ecology, last_step: int, pause: Callable[[float], None]) -> None:
        """Let the ecology go ahead as far as it can, and the agents follow it."""
        while self._status.item(NOW) < last_step:
            if self._status.item(NOW) == ecology.day * self._steps_a_day:
                last_day = math.ceil(last_step / self._steps_a_day)
                self._take_conditions(ecology.advance(last_day, self.edges))
                self._parts[0].make_room_for(ecology.sites)
            self._advance(min(last_step, ecology.day * self._steps_a_day), pause)

    def _tell(self, pause: Callable[[float], None]) -> None:
        now = self._status.item(NOW)
        before, self._told = self._told, now
        pause((now - before) / self._steps_a_day)
        self._next_pause = monotonic() + _SECONDS_BETWEEN_PAUSES

    def _advance_parts(self, last_step: int, pause: Callable[[float], None]) -> None:
        first, *others = self._parts
        first_day = self._status.item(DAY)
        with ThreadPoolExecutor(len(others)) as pool:
            while self._status[NOW] < last_step:
                for half in (kernel.EXPOSE, kernel.SETTLE):
                    elsewhere = pool.map if self._work > _WORK_WORTH_THREADS else map
                    rest = elsewhere(Part.advance, others, repeat(last_step), repeat(half))
                    self._work = first.advance(last_step, half) + sum(rest)
                self._deliver_mail()
                if any(part.status[NOTED] > EVENTS_HELD_BACK for part in self._parts):
                    self.update_chronicle()
                self._tell(pause)
        self._add_up_counts(first_day)

    def _deliver_mail(self) -> None:
        if len(self._parts) == 1:
            return
        mail = np.concatenate([part.mail() for part in self._parts])
        if len(mail):
            for part in self._parts:
                kernel.take_mail(part.world, mail)

    def _add_up_counts(self, first_day: int) -> None:
        """Add up what the parts have counted from a day until today."""
        if len(self._parts) > 1:
            days = slice(first_day, self._status[DAY] + 1)
            self.counts[:, days] = sum(part.world.counts[:, days] for part in self._parts)

    def _hand_over(self) -> None:
        """Pass on all else that the parts have noted."""
        if self.scenario.interventions:
            self.update_chronicle()
            for part in self._parts:
                self._effects.doses.groups += part.world.groups
                part.world.groups[:] = 0
        for part in self._parts:
            part.make_room()
            part.report_lost_seeds()

    def infect(self, sites: Sites, serotype: int) -> None:
        """Seed distinct sites at the end of today."""
        for part in self._parts:
            kernel.seed(part.world, Arrivals.at(part.own(sites), self._status[NOW], Origin.SEED, serotype))
            part.make_room()
        self._deliver_mail()
        self._add_up_counts(self._status.item(DAY))
        self._hand_over()

    def replace_vectors(self, sites: Sites) -> None:
        """Put newborns in the place of the vectors among distinct sites."""
        for part in self._parts:
            part.replace_vectors(part.world, part.own(sites))
        self._add_up_counts(self._status.item(DAY))

    def recount(self) -> None:
        """Write today's numbers of agents anew."""
        self.replace_vectors(NO_SITES)

    def population(self, sites: Sites | None = None) -> Population:
        """Return the state of some agents, or of all."""
        usual = self.space.sites
        if sites is None and self._ecology:
            infected = self.infected_vectors()
            if len(surplus := infected[infected >= usual]):
                sites = np.append(np.arange(usual), surplus)
                return replace(self.population(sites), site=sites)
        world = self._sites

        def chosen(values: NDArray[Any]) -> NDArray[Any]:
            return values[:usual].copy() if sites is None else values[sites]

        phase_ends = chosen(world.phase_ends)
        if has_lifespans(self.scenario):
            born = chosen(world.born) if sites is None else world.born.take(sites, mode="clip")  # Any vector's is 0.
            dies = chosen(world.dies)
        else:
            born = np.broadcast_to(np.int32(0), len(phase_ends))
            dies = np.broadcast_to(np.int32(NEVER), len(phase_ends))
        words = chosen(world.state)
        agents = Population(*decode(words), phase_ends, born, dies)
        if self.scenario.host.maternal:
            maternal = world.maternal if sites is None else world.maternal.take(sites, mode="clip")  # As for `born`.
            agents = replace(agents, maternal_antibodies=maternal == ANTIBODIES)
        return with_whereabouts(agents, words, world.town, sites) if world.town else agents

    def histories(self) -> NDArray[np.int64]:
        """Return the number of living hosts by the serotypes they have had."""
        histories = np.zeros(2**self.scenario.transmission.serotypes, np.int64)
        census.count_histories(self._sites.state[: self.space.sites], histories)
        return histories

    def age_counts(self) -> AgeCounts:
        """Return the infections so far by year and age."""
        return np.sum([part.world.age_counts for part in self._parts], axis=0, dtype=np.int32)

    def infection_log(self) -> NDArray[np.int32]:
        """Return a row for each infection so far."""
        return np.concatenate([self._earlier_log, *(log for part in self._parts for log in part.logs)])
