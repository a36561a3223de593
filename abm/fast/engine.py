"""One replicate on the compiled kernel."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, repeat

import numpy as np
from numpy.typing import NDArray

from abm.biology import NEVER, Arrivals, Origin, Population, schedule, starting_population
from abm.fast import census, kernel
from abm.fast.part import Part, site_arrays
from abm.fast.setting import Setting
from abm.fast.word import ENHANCED, decode, encode
from abm.fast.world import ARRIVED, DAY, NOW, SPANNED
from abm.interventions import Engine, Programme
from abm.numerics import replicate_key
from abm.results import LOG_COLUMNS, empty_counts, initial_rows
from abm.scenario import has_lifespans
from abm.space import Sites
from abm.storage import Snapshot

_WORK_WORTH_THREADS = 20_000  # In half a step, as the kernel measures it.


def _split(sites: int, threads: int) -> list[range]:
    """Return a run of sites for each thread, as equal as can be and none empty."""
    parts = min(threads, sites)
    ends = [sites * part // parts for part in range(parts + 1)]
    return [range(start, stop) for start, stop in pairwise(ends)]


class FastEngine:
    """The `Replicate` protocol on the compiled kernel. It starts with day 0 recorded, or at a checkpoint.

    With several `threads`, each takes a part of the sites of a network. The result is the same.
    """

    def __init__(self, setting: Setting, replicate: int, past: Snapshot | None = None, threads: int = 1) -> None:
        scenario = setting.scenario
        space = setting.space
        self.scenario = scenario
        self.space = space
        key = replicate_key(scenario.seed, replicate)
        space_key = past.space_key if past else key
        self.edges = past.edges if past else None
        self._neighbours = (self.edges or space).neighbours
        contacts = self.edges.contacts(space.sites) if self.edges else space.contacts(space_key)
        is_host = space.place(space_key)
        self.programme = Programme(scenario, key, space, past.day if past else None)
        shared = site_arrays(setting, key, contacts, is_host, self.programme.effects)
        arrivals = setting.arrivals or schedule(scenario, key, is_host, space.centre)
        # On a crowded network nearly all contacts would cross between parts, and more threads would only be slower.
        can_split = setting.rules.has_neighbours and not len(shared["crowd"])
        spans = _split(space.sites, threads if can_split else 1)
        hosts = [int(np.count_nonzero(is_host[span.start : span.stop])) for span in spans]
        self.hosts = sum(hosts)
        self.vectors = space.sites - self.hosts
        self._parts = [Part(scenario, shared, span, own, arrivals) for span, own in zip(spans, hosts, strict=True)]
        # The first part stands for all, in the arrays by site and in the time.
        self._sites = self._parts[0].world
        self._status = self._parts[0].status
        self.counts = self._sites.counts if len(spans) == 1 else empty_counts(scenario)
        self._earlier_log = np.empty((0, len(LOG_COLUMNS)), np.int32)
        if past:
            self._restore(past)
        elif start := starting_population(scenario, setting.rules.laws, key, is_host):
            self._assign(start)
            if scenario.record.tree:
                self._earlier_log = initial_rows(start)
        self.run_to(0)

    def _restore(self, past: Snapshot) -> None:
        self.programme.restore(past.effects, past.begun)
        self._assign(past.agents)
        now = past.day * self.scenario.steps_a_day
        for part in self._parts:
            part.status[NOW] = now
            part.status[DAY] = past.day
            part.status[ARRIVED] = np.searchsorted(part.arrivals.step, now, side="right")
            part.status[SPANNED] = past.spanned
        for counts in (self.counts, self._sites.counts):
            counts[:, : past.day + 1] = past.counts
        self._earlier_log = past.log

    def _assign(self, agents: Population) -> None:
        """Give a new world's naive agents a state."""
        sites = self._sites
        sites.state[:] |= encode(agents)
        if self.scenario.interventions:
            sites.state[sites.measures["primed"] & (agents.had > 0)] |= ENHANCED
        sites.phase_ends[:] = agents.phase_ends
        if has_lifespans(self.scenario):
            sites.born[:] = agents.born
            sites.dies[:] = agents.dies
        for part in self._parts:
            census.index_agents(part.world)
            part.make_room()
        self._deliver_mail()

    @property
    def spanned(self) -> bool:
        """Whether a site on the border has been infected."""
        return any(part.status[SPANNED] for part in self._parts)

    def run_to(self, day: int, pause: Callable[[float], None] = lambda days: None) -> None:
        """Simulate up to and including a day. `pause` is told now and then how many more days are done."""
        last_step = day * self.scenario.steps_a_day
        while self.programme.next_step <= last_step:
            self._advance(self.programme.next_step, pause)
            self.programme.act(
                Engine(self.population, self.infect, self._replace_vectors, self._measures_changed, self._neighbours)
            )
        self._advance(last_step, pause)

    def _advance(self, last_step: int, pause: Callable[[float], None]) -> None:
        status = self._status
        first_day = int(status[DAY])
        if len(self._parts) > 1:
            self._advance_parts(last_step, pause)
        while status[NOW] < last_step:
            before = status[NOW]
            self._parts[0].advance(last_step, kernel.WHOLE_STEPS)
            pause(int(status[NOW] - before) / self.scenario.steps_a_day)
        self._gather(first_day)

    def _advance_parts(self, last_step: int, pause: Callable[[float], None]) -> None:
        first, *others = self._parts
        work = 0
        with ThreadPoolExecutor(len(others)) as pool:
            while self._status[NOW] < last_step:
                for half in (kernel.EXPOSE, kernel.SETTLE):
                    elsewhere = pool.map if work > _WORK_WORTH_THREADS else map
                    rest = elsewhere(Part.advance, others, repeat(last_step), repeat(half))
                    work = first.advance(last_step, half) + sum(rest)
                self._deliver_mail()
                pause(1 / self.scenario.steps_a_day)

    def _deliver_mail(self) -> None:
        if len(self._parts) == 1:
            return
        mail = np.concatenate([part.mail() for part in self._parts])
        if len(mail):
            for part in self._parts:
                kernel.take_mail(part.world, mail)

    def _gather(self, first_day: int) -> None:
        """Add up what the parts have counted from a day until today."""
        if len(self._parts) > 1:
            days = slice(first_day, self._status[DAY] + 1)
            self.counts[:, days] = sum(part.world.counts[:, days] for part in self._parts)
        if self.scenario.interventions:
            for part in self._parts:
                self.programme.effects.groups += part.world.groups
                part.world.groups[:] = 0
        for part in self._parts:
            part.report_lost_seeds()

    def infect(self, sites: Sites, serotype: int) -> None:
        """Seed distinct sites at the end of today."""
        for part in self._parts:
            kernel.seed(part.world, Arrivals.at(part.own(sites), self._status[NOW], Origin.SEED, serotype))
            part.make_room()
        self._deliver_mail()
        self._gather(int(self._status[DAY]))

    def _replace_vectors(self, sites: Sites) -> None:
        for part in self._parts:
            kernel.replace_vectors(part.world, part.own(sites))
        self._gather(int(self._status[DAY]))

    def _measures_changed(self) -> None:
        if not self._sites.rules.has_neighbours:  # Only random mixing sums over the sources.
            census.count_muted(self._sites.state, self._sites.measures, self._sites.muted)

    def population(self) -> Population:
        """Return the state of every agent."""
        world = self._sites
        if has_lifespans(self.scenario):
            born = world.born.copy()
            dies = world.dies.copy()
        else:
            born = np.broadcast_to(np.int32(0), len(world.state))
            dies = np.broadcast_to(np.int32(NEVER), len(world.state))
        return Population(*decode(world.state), world.phase_ends.copy(), born, dies)

    def histories(self) -> NDArray[np.int64]:
        """Return the number of living hosts by the serotypes they have had."""
        histories = np.zeros(2**self.scenario.transmission.serotypes, np.int64)
        census.count_histories(self._sites.state, histories)
        return histories

    def infection_log(self) -> NDArray[np.int32]:
        """Return a row for each infection so far."""
        return np.concatenate([self._earlier_log, *(log for part in self._parts for log in part.logs)])
