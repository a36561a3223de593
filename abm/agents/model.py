"""The Mesa model, which places the agents and calls them in order."""

import inspect
from collections import deque
from typing import Any, cast

import numpy as np
from mesa.discrete_space import Network
from numpy.typing import NDArray

from abm.agents import census
from abm.agents.carrier import Carrier
from abm.agents.host import Host
from abm.agents.mixing import expose_mixed
from abm.agents.vector import Vector
from abm.checkpoint import Checkpoint
from abm.errors import InputError
from abm.forcing import forcing_of
from abm.interventions.effects import Engine
from abm.interventions.programme import Programme
from abm.measures import note_illness
from abm.memory import require_memory
from abm.mesa_model import RecordedModel, settle_parameters
from abm.periods import laws_of
from abm.population import Phase, Population
from abm.randomness import replicate_key
from abm.record import Count, empty_counts
from abm.scenario import ScenarioLike
from abm.seeding import Origin, report_lost_seed, schedule, starting_population
from abm.space import Space, space_of
from abm.tree import LOG_COLUMNS, initial_rows


class DengueModel(RecordedModel):
    """One replicate, simulated by `Host` and `Vector` agents on a networkx graph.

    Args:
        scenario: A `Scenario`, a preset's name, a path, or a `Checkpoint` to go on from.
            The default is the thesis's model.
        replicate: Which replicate of `simulate` to reproduce. Given no seed, `rng` or replicate at all,
            the model draws a fresh seed, and records it in `parameters.seed`.
        rng: Replaces the scenario's seed.
        host_class: A subclass of `Host` to use in its place.
        vector_class: A subclass of `Vector` to use in its place.
        **changes: Dotted keys to change, as in `**{"space.size": 51}`.

    Attributes:
        graph: The networkx graph of contacts, whose nodes are site numbers.
        grid: Mesa's `Network` on that graph.
        hosts: The hosts, in site order.
        vectors: The vectors, in site order.
    """

    _engine_name = "mesa"

    def __init__(
        self,
        scenario: ScenarioLike | Checkpoint | None = None,
        *,
        replicate: int | None = None,
        rng: Any = None,
        host_class: type[Host] = Host,
        vector_class: type[Vector] = Vector,
        **changes: Any,
    ) -> None:
        parameters, replicate, checkpoint = settle_parameters(scenario, replicate, rng, changes)
        super().__init__(parameters, replicate, checkpoint)
        for name, given, base in (("host_class", host_class, Host), ("vector_class", vector_class, Vector)):
            if not (isinstance(given, type) and issubclass(given, base)):
                raise InputError(f"{name} is {given!r}, but must be a subclass of abm.{base.__name__}.")
        require_memory(parameters, "mesa")
        self.key = replicate_key(parameters.seed, self.replicate)
        self.now = self.day * parameters.steps_a_day
        self.dt = 1 / parameters.steps_a_day
        self.laws = laws_of(parameters)
        self.serotypes = range(1, parameters.transmission.serotypes + 1)
        self.to_host = self._by_serotype("transmission.to_host")
        self.to_vector = self._by_serotype("transmission.to_vector")
        self.ade_susceptibility = self._by_serotype("transmission.ade_susceptibility")
        self.ade_infectiousness = self._by_serotype("transmission.ade_infectiousness")
        self.season = [1.0, 1.0]
        self._forcing = forcing_of(parameters)

        space = space_of(parameters)
        self._programme = Programme(parameters, self.key, space, self.day if checkpoint else -1)
        self.measures = self._programme.effects.measures
        is_host = space.place(self._space_key)
        self._populate(space, [host_class if each else vector_class for each in is_host])
        self._border = set(space.border.tolist())
        self._spanned = False
        self._infections: list[tuple[int, ...]] = []
        self.counts = empty_counts(parameters)
        arrivals = np.column_stack(schedule(parameters, self.key, is_host, space.centre))
        self._arrivals = deque(arrivals[arrivals[:, 0] > (self.now if checkpoint else -1)].tolist())
        if checkpoint:
            self._programme.restore(checkpoint._effects)
            census.assign(self._by_site, checkpoint._agents, self.now)
            self.counts[:, : self.day + 1], self._spanned = checkpoint._counts, checkpoint._spanned
            self._infections += map(tuple, checkpoint._log.tolist())
        elif start := starting_population(parameters, self.laws, self.key, is_host):
            census.assign(self._by_site, start, self.now)
            self._infections += map(tuple, initial_rows(start).tolist() * parameters.record.tree)
        self._end_step()
        self._count()
        self._start_collecting()

    def note_infection(self, agent: Carrier, origin: Origin, infector: int, order: int = 0, illness: int = 0) -> None:
        """Record that an agent has just been infected."""
        self._spanned |= agent.site in self._border
        if isinstance(agent, Host):
            day = -(-self.now // self.parameters.steps_a_day)
            today = self.counts[:, day, agent.serotype - 1]
            today[Count.NEW_INFECTIONS] += 1
            today[Count.FIRST_INFECTIONS + order - 1] += 1
            today[Count.SYMPTOMATIC_CASES] += illness >= 1
            today[Count.SEVERE_CASES] += illness == 2
            if len(self.measures):
                note_illness(self.measures, self._programme.effects.groups, agent.site, int(illness), day)
        if self.parameters.record.tree:
            self._infections.append((self.now, agent.site, agent.serotype, origin, infector, order, illness))

    def _simulate_day(self) -> None:
        infectious = Phase.INFECTIOUS
        for _ in range(self.parameters.steps_a_day):
            if len(self._forcing):
                self.season = self._forcing[self.now].tolist()
            self.now += 1
            if self.parameters.space.kind == "mixed":
                expose_mixed(self)
            else:
                sources = [agent for agent in self._by_site if agent.phase is infectious]
                for agent in dict.fromkeys(other for source in sources for other in source.contacts):
                    agent.expose()
            for agent in self._by_site:
                agent.step()
            self._end_step()
        self._count()

    def _end_step(self) -> None:
        self._receive_arrivals()
        if self._programme.next_step == self.now:
            self._programme.act(Engine(self._population, self._infect, self._replace_vectors, self._measures_changed))

    def _count(self) -> None:
        census.count(self.hosts, self.vectors, self.counts[:, self.now // self.parameters.steps_a_day])

    def _receive_arrivals(self) -> None:
        while self._arrivals and self._arrivals[0][0] == self.now:
            _, origin, serotype, site = self._arrivals.popleft()
            agent = self._by_site[site]
            if origin == Origin.SEED:
                self._seed_agent(agent, serotype)
            elif agent.phase is Phase.SUSCEPTIBLE:
                agent.receive(serotype, Origin.IMPORT)

    def _infect(self, sites: NDArray[np.int64], serotype: int) -> None:
        for site in sites:
            self._seed_agent(self._by_site[site], serotype)
        self._count()

    def _seed_agent(self, agent: Carrier, serotype: int) -> None:
        if agent.phase is Phase.DEAD:
            report_lost_seed(serotype)
        else:
            agent.infect(serotype, Origin.SEED)

    def _replace_vectors(self, sites: NDArray[np.int64]) -> None:
        for site in sites:
            cast(Vector, self._by_site[site]).replace()

    def _measures_changed(self) -> None:
        for site in np.flatnonzero(self.measures["primed"]):
            host = cast(Host, self._by_site[site])
            host.remember(host.had)

    def _populate(self, space: Space, classes: list[type[Carrier]]) -> None:
        self.graph = space.graph(self._space_key)
        # Newer Mesa would otherwise spend minutes on a spring layout.
        has_layout = "layout" in inspect.signature(Network).parameters
        layout = {"layout": dict(self.graph.nodes(data="pos"))} if has_layout else {}
        self.grid = Network(self.graph, capacity=1, random=self.random, **layout)
        self._by_site = [agent_class(self, self.grid[site]) for site, agent_class in enumerate(classes)]
        self.hosts = [agent for agent in self._by_site if isinstance(agent, Host)]
        self.vectors = [agent for agent in self._by_site if isinstance(agent, Vector)]
        self.host_count, self.vector_count = len(self.hosts), len(self.vectors)
        direct = self.parameters.transmission.route == "direct"
        for agent in self._by_site:
            sites = sorted(cell.coordinate for cell in agent.cell.connections.values())
            agent.contacts = [self._by_site[site] for site in sites if direct or classes[site] is not type(agent)]

    def _by_serotype(self, name: str) -> dict[int, float]:
        return dict(enumerate(self.parameters.per_serotype(name), start=1))

    def _population(self) -> Population:
        return census.population(self._by_site, self.now)

    def _has_spanned(self) -> bool:
        return self._spanned

    def _infection_log(self) -> NDArray[np.int32]:
        return np.array(self._infections, np.int32).reshape(-1, len(LOG_COLUMNS))
