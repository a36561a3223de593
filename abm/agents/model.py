"""The Mesa model, which places the agents and calls them in order."""

from collections import deque
from itertools import chain
from typing import Any, ClassVar, cast

import networkx as nx
import numpy as np
from mesa.discrete_space import Network
from numpy.typing import NDArray

from abm.agents import census, keeping
from abm.agents.carrier import Carrier
from abm.agents.edits import Edits
from abm.agents.host import Host
from abm.agents.mixing import Mixing
from abm.agents.own_rules import OwnRules
from abm.agents.unheeded import report_overruled_refusal, report_unheeded
from abm.agents.vector import Vector
from abm.agents.views import BY_SEROTYPE, BySerotype, Roster, set_by_serotype
from abm.agents.wiring import FIXED_SITES, Wiring
from abm.biology import (
    Laws,
    Origin,
    Phase,
    Population,
    forcing_of,
    laws_of,
    report_lost_seed,
    schedule,
    starting_population,
)
from abm.errors import InputError
from abm.interventions import Engine, Measures, Programme, note_illness
from abm.numerics import replicate_key
from abm.results import LOG_COLUMNS, Count, empty_counts, initial_rows
from abm.scenario import Scenario, ScenarioLike
from abm.space import Edges, Space, space_of
from abm.stepping import NEW_PARAMETERS, RecordedModel, settle_parameters
from abm.storage import Checkpoint
from abm.user_objects import State, overrides


class DengueModel(RecordedModel):
    """One replicate, simulated by `Host` and `Vector` agents on a networkx graph.

    Args:
        scenario: A `Scenario`, a preset's name, a path, or a `Checkpoint` to go on from.
            The default is the thesis's model.
        replicate: Which replicate of `simulate` to reproduce. Given no seed, `rng` or replicate at all,
            the model draws a fresh seed, and records it in `parameters.seed`.
        rng: Replaces the scenario's seed.
        host_class: `Host`, which is the default, or a subclass of it.
        vector_class: The same for `Vector`.
        **changes: Dotted keys to change, as in `**{"space.size": 51}`.

    Attributes:
        graph: The networkx graph of contacts, whose nodes are site numbers. Its edges can be changed at any time.
        grid: Mesa's `Network` on that graph.
        hosts: The hosts, in site order.
        vectors: The vectors, in site order.
    """

    _engine_name = "mesa"
    _ADVICE: ClassVar[dict[str, str]] = {
        **RecordedModel._ADVICE,
        **dict.fromkeys(("hosts", "vectors"), FIXED_SITES),
        **dict.fromkeys(("key", "dt", "laws", "serotypes"), f"It follows from the parameters. {NEW_PARAMETERS}"),
        "grid": "It follows model.graph, which can be edited or assigned.",
        "now": "It counts steps, and step() moves it on.",
        "measures": "Interventions set it.",
    }

    graph: nx.Graph
    grid: Network
    hosts: list[Host]
    vectors: list[Vector]
    key: int
    now: int
    dt: float
    laws: Laws
    serotypes: range
    to_host: dict[int, float]
    to_vector: dict[int, float]
    ade_susceptibility: dict[int, float]
    ade_infectiousness: dict[int, float]
    season: list[float]
    measures: Measures
    _space: Space
    _wiring: Wiring
    _edits: Edits
    _own_rules: OwnRules
    _by_site: list[Carrier]
    _hosts: list[Host]
    _vectors: list[Vector]
    _is_host: NDArray[np.bool_]
    _border: set[int]
    _forcing: NDArray[np.float64]
    _arrivals: deque[list[int]]
    _mixing: Mixing | None
    _follows_idle_vectors: bool
    _spanned: bool
    _infections: list[tuple[int, ...]]
    _is_closing: bool

    def __init__(
        self,
        scenario: ScenarioLike | Checkpoint | None = None,
        *,
        replicate: int | None = None,
        rng: Any = None,
        host_class: type[Host] | None = None,
        vector_class: type[Vector] | None = None,
        **changes: Any,
    ) -> None:
        parameters, replicate, checkpoint = settle_parameters(scenario, replicate, rng, changes)
        super().__init__(parameters, replicate, checkpoint)
        self._own_rules = OwnRules(host_class, vector_class)
        self._edits = Edits(self)
        self._space = space_of(parameters)
        self._is_host = self._space.place(self._space_key)
        self._border = set(self._space.border.tolist())
        self._mixing = None
        self._spanned = False
        self._infections = []
        self._is_closing = False
        self.now = self.day * parameters.steps_a_day
        self._take_parameters(parameters, checkpoint)
        self.season = self._usual_season()
        self._populate()
        self._look_for_own_rules()
        if checkpoint:
            self._restore(checkpoint)
        elif start := starting_population(parameters, self.laws, self.key, self._is_host):
            census.assign_start(self._by_site, start)
            if parameters.record.tree:
                self._infections += map(tuple, initial_rows(start).tolist())
        self._end_step()
        self._count()
        self._start_collecting()

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "graph":
            if value is not self.graph:
                self._wiring.replace_edges(value)
        elif name in BY_SEROTYPE:
            set_by_serotype(self, name, value)
        else:
            super().__setattr__(name, value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**state)
        self._set(**{name: Roster.of(self, state[name]) for name in ("hosts", "vectors")})
        self._set(**{name: BySerotype.of((self, name), state[name]) for name in BY_SEROTYPE})

    def register_agent(self, agent: Any) -> None:
        """Take an agent, unless it is a further host or vector."""
        if isinstance(agent, Carrier) and self._by_site:
            raise InputError(FIXED_SITES)
        super().register_agent(agent)

    def deregister_agent(self, agent: Any) -> None:
        """Give up an agent, unless it is a host or a vector."""
        if isinstance(agent, Carrier) and not self._is_closing:
            raise InputError(FIXED_SITES)
        super().deregister_agent(agent)

    def remove_all_agents(self) -> None:
        """Give up all agents. The model takes no step after that."""
        self._is_closing = True
        super().remove_all_agents()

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
        for _ in range(self.parameters.steps_a_day):
            if len(self._forcing):
                self.season = self._forcing[self.now].tolist()
            self._set(now=self.now + 1)
            self._expose()
            for agent in self._by_site:
                agent.step()
            self._end_step()
        self._count()

    def _expose(self) -> None:
        """Call `expose` on the agents that are at risk; or on all, if a user's rules decide who is."""
        if self.parameters.space.kind == "mixed":
            self._mixing = Mixing(self)
            at_risk = list(self._mixing.asked)
        else:
            infectious, susceptible = Phase.INFECTIOUS, Phase.SUSCEPTIBLE
            sources = [agent for agent in self._by_site if agent.phase is infectious]
            neighbours = dict.fromkeys(chain.from_iterable(source.contacts for source in sources))
            at_risk = [agent for agent in neighbours if agent.phase is susceptible]
        for agent in self._by_site if self._own_rules.has("expose", "contacts") else at_risk:
            agent.expose()
        self._mixing = None

    def _end_step(self) -> None:
        self._receive_arrivals()
        if self._programme.next_step == self.now:
            neighbours = self._wiring.neighbours
            self._programme.act(
                Engine(self._population, self._infect, self._replace_vectors, self._measures_changed, neighbours)
            )

    def _count(self) -> None:
        self._edits.examine()
        census.count(self._hosts, self._vectors, self.counts[:, self.now // self.parameters.steps_a_day])

    def _receive_arrivals(self) -> None:
        while self._arrivals and self._arrivals[0][0] == self.now:
            _, origin, serotype, site = self._arrivals.popleft()
            agent = self._by_site[site]
            if origin == Origin.SEED:
                self._seed_agent(agent, serotype)
            elif agent.phase is Phase.SUSCEPTIBLE and agent.can_catch(serotype):
                agent.receive(serotype, Origin.IMPORT)

    def _infect(self, sites: NDArray[np.int64], serotype: int) -> None:
        for site in sites:
            self._seed_agent(self._by_site[site], serotype)
        self._count()

    def _seed_agent(self, agent: Carrier, serotype: int) -> None:
        if agent.phase is Phase.DEAD:
            report_lost_seed(serotype)
            return
        if self._own_rules.has("can_catch"):
            report_overruled_refusal(agent, serotype)
        agent.infect(serotype, Origin.SEED)

    def _replace_vectors(self, sites: NDArray[np.int64]) -> None:
        for site in sites:
            cast(Vector, self._by_site[site])._cull()

    def _measures_changed(self) -> None:
        for site in np.flatnonzero(self.measures["primed"]):
            host = cast(Host, self._by_site[site])
            host.remember(host.had)

    def _take_parameters(self, parameters: Scenario, past: Checkpoint | None) -> None:
        """Work out what follows from the parameters. Nothing is changed until nothing more can be refused."""
        key = replicate_key(parameters.seed, self.replicate)
        programme = Programme(parameters, key, self._space, self.day if past else -1)
        counts = empty_counts(parameters)
        arrivals = np.column_stack(schedule(parameters, key, self._is_host, self._space.centre))
        if past:
            programme.restore(past._effects, past._extras.begun)
            counts[:, : self.day + 1] = past._counts
            arrivals = arrivals[arrivals[:, 0] > self.now]
        self._forcing = forcing_of(parameters)
        self._programme = programme
        programme.watch()
        self._arrivals = deque(arrivals.tolist())
        self._set(
            parameters=parameters,
            key=key,
            dt=1 / parameters.steps_a_day,
            laws=laws_of(parameters),
            serotypes=range(1, parameters.transmission.serotypes + 1),
            counts=counts,
            measures=programme.effects.measures,
        )
        for name in BY_SEROTYPE:
            values = enumerate(parameters.per_serotype(f"transmission.{name}"), start=1)
            self._set(**{name: BySerotype.of((self, name), values)})

    def _populate(self) -> None:
        self._by_site = []
        self._wiring = Wiring(self, self._space.graph(self._space_key))
        self._set(graph=self._wiring.graph, grid=self._wiring.grid)
        host_class, vector_class = self._own_rules.classes.values()
        classes = [host_class if is_host else vector_class for is_host in self._is_host]
        agents = [kind(self, self.grid[site]) for site, kind in enumerate(classes)]
        self._by_site = agents
        self._hosts = [agent for agent in agents if isinstance(agent, Host)]
        self._vectors = [agent for agent in agents if isinstance(agent, Vector)]
        self.hosts, self.vectors = Roster.of(self, self._hosts), Roster.of(self, self._vectors)
        self.host_count, self.vector_count = len(self._hosts), len(self._vectors)

    def _restore(self, checkpoint: Checkpoint) -> None:
        """Give the agents, the graph and the record the state of a checkpoint."""
        self._programme.restore(checkpoint._effects, checkpoint._extras.begun)  # Making a host has cleared its own.
        with self._edits.paused():
            census.assign(self._by_site, checkpoint._agents, self.now)
            if edges := checkpoint._extras.edges:
                edges.put_in(self.graph)
        self.counts[:, : self.day + 1] = checkpoint._counts
        self._spanned = checkpoint._spanned
        self._infections = list(map(tuple, checkpoint._log.tolist()))

    def _undo_edits(self, checkpoint: Checkpoint) -> None:
        self._take_parameters(self.parameters, checkpoint)
        self._restore(checkpoint)

    def _go_on_with(self, parameters: Scenario, today: Checkpoint) -> None:
        ade, had_own_season = dict(self.ade_susceptibility), self._has_own_season()
        self._take_parameters(parameters, today)
        if not had_own_season or len(self._forcing):
            self.season = self._usual_season()
        if self.ade_susceptibility != ade:
            with self._edits.paused():
                for host in self._hosts:
                    host.remember(host.had)

    def _prepare_day(self) -> None:
        if len(self.agents) < len(self._by_site):
            raise InputError(f"Agents were taken out of model.agents. {FIXED_SITES}")
        if self._has_own_season():
            if len(self._forcing):
                raise InputError(f"The keys under forcing set model.season anew in each step. {NEW_PARAMETERS}")
            self._note_alteration("season", f"After day {self.day}, its season was set by hand.")
        self._look_for_own_rules()
        if self.day in (0, self.parameters.days - 1):
            report_unheeded(self)

    def _look_for_own_rules(self) -> None:
        rules = self._own_rules
        rules.refresh()
        self._follows_idle_vectors = rules.has("die", "replace")
        if names := rules.user_code():
            self._note_alteration("rules", f"Its agents followed code of their own: {names}.")
        if overrides(type(self), "note_infection"):
            self._note_alteration("record", f"Its infections were recorded by {type(self).__name__}.note_infection.")

    def _usual_season(self) -> list[float]:
        has_acted = len(self._forcing) and self.now
        return self._forcing[self.now - 1].tolist() if has_acted else [1.0, 1.0]

    def _has_own_season(self) -> bool:
        return list(self.season) != self._usual_season()

    def _count_edits(self) -> None:
        self._count()

    def _own_classes(self) -> dict[str, str]:
        return super()._own_classes() | self._own_rules.class_names()

    def _stated_roles(self) -> set[str]:
        return super()._stated_roles() | self._own_rules.stated

    def _named(self) -> dict[str, Any]:
        return super()._named() | keeping.named(self)

    def _own_parts(self) -> dict[str, State]:
        return keeping.own_parts(self)

    def _restore_parts(self, states: dict[str, State]) -> None:
        with self._edits.paused():
            keeping.restore_parts(self, states)

    def _why_mesa_only(self, agents: Population) -> str:
        return keeping.why_mesa_only(self, agents)

    def _population(self) -> Population:
        return census.population(self._by_site, self.now)

    def _rewired_edges(self) -> Edges | None:
        return self._wiring.edges

    def _has_spanned(self) -> bool:
        return self._spanned

    def _infection_log(self) -> NDArray[np.int32]:
        return np.array(self._infections, np.int32).reshape(-1, len(LOG_COLUMNS))
