"""The Mesa model, which places the agents and calls them in order."""

import inspect
from collections import defaultdict
from typing import Any

import numpy as np
from mesa.discrete_space import Network

from abm.agents import census
from abm.agents.carrier import Carrier
from abm.agents.host import Host
from abm.agents.vector import Vector
from abm.errors import InputError
from abm.memory import require_memory
from abm.mesa_model import RecordedModel, settle_parameters
from abm.population import Population
from abm.randomness import replicate_key
from abm.record import Count, Record, empty_counts
from abm.scenario import ScenarioLike
from abm.seeding import schedule
from abm.space import Lattice


class DengueModel(RecordedModel):
    """One replicate, simulated by `Host` and `Vector` agents on a networkx graph.

    Args:
        scenario: A `Scenario`, a preset's name or a path. The default is the thesis's model.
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

    def __init__(
        self,
        scenario: ScenarioLike | None = None,
        *,
        replicate: int | None = None,
        rng: Any = None,
        host_class: type[Host] = Host,
        vector_class: type[Vector] = Vector,
        **changes: Any,
    ) -> None:
        super().__init__(*settle_parameters(scenario, replicate, rng, changes))
        for name, given, base in (("host_class", host_class, Host), ("vector_class", vector_class, Vector)):
            if not (isinstance(given, type) and issubclass(given, base)):
                raise InputError(f"{name} is {given!r}, but must be a subclass of abm.{base.__name__}.")
        parameters = self.parameters
        require_memory(parameters, "mesa")
        self.key = replicate_key(parameters.seed, self.replicate)
        self.now = 0
        self.serotypes = range(1, parameters.transmission.serotypes + 1)
        self.to_host = self._by_serotype("transmission.to_host")
        self.to_vector = self._by_serotype("transmission.to_vector")
        self.ade_susceptibility = self._by_serotype("transmission.ade_susceptibility")

        space = Lattice(parameters)
        self._populate(space, host_class, vector_class)
        self._arrivals: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for step, site, serotype in np.column_stack(schedule(parameters, space)).tolist():
            self._arrivals[step].append((site, serotype))

        self._border = set(space.border.tolist())
        self._spanned = False
        self.counts = empty_counts(parameters)
        self._seed_arrivals()
        census.count(self.hosts, self.vectors, self.counts[:, 0])
        self._start_collecting()

    def note_infection(self, agent: Carrier) -> None:
        """Record that an agent has just been infected."""
        self._spanned |= agent.site in self._border
        if isinstance(agent, Host):
            self.counts[Count.NEW_INFECTIONS, self.now, agent.serotype - 1] += 1

    def _simulate_day(self) -> None:
        self.now += 1
        for agent in self._by_site:
            agent.expose()
        for agent in self._by_site:
            agent.step()
        self._seed_arrivals()
        census.count(self.hosts, self.vectors, self.counts[:, self.now])

    def _seed_arrivals(self) -> None:
        for site, serotype in self._arrivals.pop(self.now, ()):
            self._by_site[site].infect(serotype)

    def _populate(self, space: Lattice, host_class: type[Host], vector_class: type[Vector]) -> None:
        self.graph = space.graph(self.key)
        # Newer Mesa would otherwise spend minutes on a spring layout.
        has_layout = "layout" in inspect.signature(Network).parameters
        layout = {"layout": dict(self.graph.nodes(data="pos"))} if has_layout else {}
        self.grid = Network(self.graph, capacity=1, random=self.random, **layout)
        is_host = space.place(self.key).tolist()
        self._by_site: list[Carrier] = [
            (host_class if is_host[site] else vector_class)(self, self.grid[site]) for site in self.graph
        ]
        self.hosts = [agent for agent in self._by_site if isinstance(agent, Host)]
        self.vectors = [agent for agent in self._by_site if isinstance(agent, Vector)]
        self.host_count, self.vector_count = len(self.hosts), len(self.vectors)
        for agent in self._by_site:
            sites = sorted(cell.coordinate for cell in agent.cell.connections.values())
            agent.contacts = [self._by_site[site] for site in sites if is_host[site] != is_host[agent.site]]

    def _by_serotype(self, name: str) -> dict[int, float]:
        return dict(enumerate(self.parameters.per_serotype(name), start=1))

    def _population(self) -> Population:
        return census.population(self._by_site)

    def _has_spanned(self) -> bool:
        return self._spanned

    def _record(self) -> Record:
        state = self._population()
        histories = np.bincount(state.had[state.is_host], minlength=2 ** len(self.serotypes))
        return Record(self.counts, histories, self.host_count, self.vector_count, self._spanned)
