"""Placing the agents of a `DengueModel`, and calling them in order. See "A step" in docs/model.md."""

import math
from collections import deque
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

import mesa
import numpy as np
from numpy.typing import NDArray

from abm.agents import census, keeping
from abm.agents.access import Access
from abm.agents.carrier import Carrier
from abm.agents.edits import Edits
from abm.agents.host import Host
from abm.agents.mixing import Mixing
from abm.agents.mothers import Mothers
from abm.agents.own_rules import OwnRules, Role
from abm.agents.protection import note_infection
from abm.agents.surplus import Surplus
from abm.agents.town import Whereabouts
from abm.agents.unheeded import report_overruled_refusal, report_unheeded
from abm.agents.vector import Vector
from abm.agents.views import BY_SEROTYPE, BySerotype, Roster
from abm.agents.wiring import FIXED_SITES, Wiring
from abm.biology import (
    CARRYING,
    NOBODY,
    Illness,
    Origin,
    Phase,
    Population,
    forcing_of,
    laws_of,
    maternal_steps,
    report_lost_seed,
    schedule,
    starting_population,
)
from abm.ecology import NO_ECOLOGY, ecology_of
from abm.errors import InputError
from abm.interventions import Programme
from abm.numerics import replicate_key
from abm.results import (
    NOWHERE,
    AgeCounts,
    Count,
    PlaceCounts,
    band_of,
    empty_counts,
    initial_rows,
    log_width,
    start_age_counts,
    year_of,
)
from abm.scenario import Scenario
from abm.space import Edges, Sites, TownSpace, space_of
from abm.stepping import NEW_PARAMETERS, Internals, Journal
from abm.storage import Snapshot
from abm.user_objects import State, overrides


class Arrival(NamedTuple):
    """One row of `Arrivals`."""

    step: int
    origin: int
    serotype: int
    site: int


class AgentEngine(Internals):
    """The `internals` of a `DengueModel`.

    Attributes:
        agents: One for each site, once all are made.
        surplus: The vectors that a town's ecology adds to those.
        is_host: For each site.
        own_rules: Which rules are a user's.
        edits: What a user has done to the agents.
        wiring: The contacts.
        mixing: During exposure in a mixed space, who meets whom.
        town: In a town, who is where.
        mothers: Whose children the newborns are.
        protected_until: The age in steps at which a mother's antibodies cease to protect.
        enhanced_until: That at which they are gone.
        site_being_filled: While the agents are made, the site of the next.
        follows_idle_vectors: Whether a subclass wants to see the deaths of vectors that carry nothing.
        culled: The vector that an intervention is killing just now, if any.
    """

    def __init__(self, model: mesa.Model, journal: Journal, past: Snapshot | None, roles: dict[str, Role]) -> None:
        super().__init__(model, journal, past)
        self.space = space_of(model.parameters)
        self.is_host = self.space.place(self.space_key)
        self.own_rules = OwnRules(roles)
        self.edits = Edits(journal, self.own_rules, self.is_host)
        self.agents: list[Carrier] = []
        self.surplus = Surplus(model)
        self.mixing: Mixing | None = None
        self.town = Whereabouts(model, self.space) if isinstance(self.space, TownSpace) else None
        self.mothers = Mothers(model)
        self.protected_until, self.enhanced_until = maternal_steps(model.parameters)
        self.site_being_filled = 0
        self.follows_idle_vectors = False
        self.culled: Vector | None = None
        self._border = set(self.space.border.tolist())
        self._spanned = False
        self._infections: list[tuple[int, ...]] = []

    # The agents.

    @property
    def all_agents(self) -> list[Carrier]:
        """In site order, with the surplus vectors."""
        return self.agents + self.surplus.vectors

    @property
    def kept_agents(self) -> list[Carrier]:
        """The same, without the surplus vectors whose infection an edit has ended."""
        return self.agents + [vector for vector in self.surplus.vectors if vector.phase in CARRYING]

    @property
    def are_sites_fixed(self) -> bool:
        """Whether no host or vector can be added now."""
        return bool(self.agents) and not self.surplus.is_changing

    def agent_at(self, site: int) -> Carrier:
        """Return a usual agent or a surplus vector."""
        return self.agents[site] if site < len(self.agents) else self.surplus[site]

    def make_agent(self, site: int, node: int) -> Carrier:
        """Return a new one for a site, in the cell of a node."""
        self.site_being_filled = site
        role = "host_class" if site < self.space.sites and self.is_host[site] else "vector_class"
        return self.own_rules.roles[role].kind(self.model, self.model.grid[node])

    def cull(self, vector: Vector) -> None:
        """Let an intervention kill a vector."""
        self.culled = vector
        vector.die()
        self.culled = None

    # Setting up.

    def start(self, past: Snapshot | None) -> None:
        """Make the agents, which need the model's `internals`, and bring them to day 0 or to a checkpoint."""
        model = self.model
        parameters = model.parameters
        self._show(now=model.day * parameters.steps_a_day)
        self._take_parameters(parameters, past)
        model.season = self._usual_season()
        self._populate()
        self._look_for_own_rules()
        if past:
            self._restore(past)
        elif start := starting_population(parameters, model.laws, model.key, self.is_host):
            census.assign_start(self.agents, start)
            if parameters.record.tree:
                self._infections += map(tuple, initial_rows(start, parameters).tolist())
        self._end_step()
        self._count()

    def _take_parameters(self, parameters: Scenario, past: Snapshot | None) -> None:
        """Work out what follows from the parameters. Nothing is changed until nothing more can be refused."""
        model = self.model
        key = replicate_key(parameters.seed, model.replicate)
        ecology = ecology_of(parameters, self.space, past.ecology if past else None, model.day)
        programme = Programme(parameters, key, self.space, model.day if past else None, ecology)
        counts = empty_counts(parameters)
        arrivals = schedule(parameters, key, self.is_host, self.space.centre)
        if past:
            programme.restore(past.effects, past.begun)
            counts[:, : model.day + 1] = past.counts_with(ecology)
            arrivals = arrivals.only(arrivals.step > model.now)
        self._place_counts = PlaceCounts.start(parameters, past.place_counts if past else None) if self.town else None
        self._age_counts = start_age_counts(parameters, past.age_counts if past else None)
        self._forcing = forcing_of(parameters)
        self.programme = programme
        programme.watch()
        if self.town:
            self.town.surroundings.conditions = ecology.conditions if ecology else NO_ECOLOGY
        self._arrivals = deque(Arrival(*row) for row in np.column_stack(arrivals).tolist())
        self._show(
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
            self._show(**{name: BySerotype.of((model, name), values)})

    def _populate(self) -> None:
        model = self.model
        self.wiring = Wiring(model, self.space, self.space.graph(self.space_key), self.is_host, self.edits)
        self._show(graph=self.wiring.graph, grid=self.wiring.grid)
        nodes = self.space.directory.homes.tolist() if isinstance(self.space, TownSpace) else range(self.space.sites)
        self.agents = self.wiring.agents = [self.make_agent(site, node) for site, node in enumerate(nodes)]
        self._hosts = [agent for agent in self.agents if isinstance(agent, Host)]
        self._vectors = [agent for agent in self.agents if isinstance(agent, Vector)]
        self._show(hosts=Roster.of(model, self._hosts), host_count=len(self._hosts))
        self._show(vectors=Roster.of(model, self._vectors), vector_count=len(self._vectors))

    def _restore(self, past: Snapshot) -> None:
        """Give the agents, the graph and the record the state of a checkpoint."""
        self.programme.restore(past.effects, past.begun)  # Making a host has cleared its own.
        self.show_measures()
        with self.edits.paused():
            self.surplus.settle(past.agents.sites[len(self.agents) :].tolist())
            census.assign(self.all_agents, past.agents, self.model.now)
            if past.edges:
                past.edges.put_in(self.wiring.graph)
        self.model.counts[:, : past.day + 1] = past.counts_with(self.programme.ecology)
        self._spanned = past.spanned
        self._infections = list(map(tuple, past.log.tolist()))

    def go_on_with(self, parameters: Scenario, today: Snapshot) -> None:
        ade_before = dict(self.model.ade_susceptibility)
        had_own_season = self.has_own_season()
        self._take_parameters(parameters, today)
        if self._is_forced or not had_own_season:
            self.model.season = self._usual_season()
        if self.model.ade_susceptibility != ade_before:
            with self.edits.paused():
                for host in self._hosts:
                    host.remember(host.had)

    # A day.

    def simulate_day(self) -> None:
        model = self.model
        if self.town and self.programme.ecology:
            self.town.surroundings.conditions = self.programme.ecology.advance(model.day + 1, self.edges)
            self.surplus.keep_infected()
        for _ in range(model.parameters.steps_a_day):
            if self._is_forced:
                model.season = self._forcing[model.now].tolist()
            self._show(now=model.now + 1)
            if model.parameters.host.maternal:
                self.mothers.choose(self._hosts)
            self._expose()
            for agent in self.all_agents:
                agent.step()
            self._spray()
            self._end_step()
            self.surplus.keep_infected()
        self._count()

    def _expose(self) -> None:
        """Call `expose` on the agents that are at risk; or on all, if a user's rules decide who is."""
        if self.space.geography.has_neighbours:
            at_risk = self._susceptible_neighbours()
        elif self.town:
            if self.own_rules.has("contacts"):
                raise InputError("A town has no lasting contacts. Override transmission_probability instead.")
            self.town.gather_bites(self._hosts, self._vectors + self.surplus.vectors)
            self.surplus.keep_all()
            at_risk = list(self.town.bites)
        else:
            has_own_ade = self.edits.has_own_ade
            self.mixing = Mixing(self.model, self._hosts, self._vectors, self.own_rules, has_own_ade=has_own_ade)
            at_risk = list(self.mixing.asked)
        if self.own_rules.has("expose", "contacts"):
            at_risk = self.all_agents
        for agent in at_risk:
            agent.expose()
        self.mixing = None
        if self.town:
            self.town.bites.clear()

    def _susceptible_neighbours(self) -> list[Carrier]:
        infectious = Phase.INFECTIOUS  # Looked up once, and not for each agent.
        susceptible = Phase.SUSCEPTIBLE
        sources = [agent for agent in self.agents if agent.phase is infectious]
        neighbours = dict.fromkeys(chain.from_iterable(source.contacts for source in sources))
        return [agent for agent in neighbours if agent.phase is susceptible]

    def _spray(self) -> None:
        if self.town and self.town.surroundings.is_sprayed:
            for vector in self._vectors + self.surplus.vectors:
                if vector.phase in CARRYING:
                    vector.face_spraying()

    def _end_step(self) -> None:
        self._receive_arrivals()
        if self.programme.next_step == self.model.now:
            self.programme.act(Access(self))

    def _receive_arrivals(self) -> None:
        while self._arrivals and self._arrivals[0].step == self.model.now:
            arrival = self._arrivals.popleft()
            agent = self.agents[arrival.site]
            if arrival.origin == Origin.SEED:
                self._seed_agent(agent, arrival.serotype)
            elif agent.phase is Phase.SUSCEPTIBLE and agent.can_catch(arrival.serotype):
                agent.receive(arrival.serotype, Origin.IMPORT)

    def seed(self, sites: Sites, serotype: int) -> None:
        for site in sites:
            self._seed_agent(self.agents[site], serotype)
        self._count()

    def _seed_agent(self, agent: Carrier, serotype: int) -> None:
        if agent.phase is Phase.DEAD:
            report_lost_seed(serotype)
            return
        if self.own_rules.has("can_catch"):
            report_overruled_refusal(agent, serotype)
        agent.infect(serotype, Origin.SEED)

    def show_measures(self) -> None:
        """Give the agents the tables of the interventions as they are now."""
        self._show(measures=self.programme.effects.measures)

    @property
    def _is_forced(self) -> bool:
        return len(self._forcing) > 0

    def _usual_season(self) -> list[float]:
        if self._is_forced and self.model.now > 0:
            return self._forcing[self.model.now - 1].tolist()
        return [1.0, 1.0]

    # The record.

    def record_infection(self, agent: Carrier, origin: Origin, infector: int, order: int, illness: int) -> None:
        """Count an infection that has just begun."""
        model = self.model
        parameters = model.parameters
        if agent.site in self._border:
            self._spanned = True
        if isinstance(agent, Host):
            day = math.ceil(model.now / parameters.steps_a_day)
            today = model.counts[:, day, agent.serotype - 1]
            today[Count.NEW_INFECTIONS] += 1
            today[Count.FIRST_INFECTIONS + order - 1] += 1
            if illness >= Illness.MILD:
                today[Count.SYMPTOMATIC_CASES] += 1
            if illness == Illness.SEVERE:
                today[Count.SEVERE_CASES] += 1
            if parameters.record.ages:
                self._age_counts[year_of(day), band_of(parameters, model.now - agent.born), illness] += 1
            if parameters.interventions:
                note_infection(model, agent.site, illness)
        row: tuple[int, ...] = (model.now, agent.site, agent.serotype, origin, infector, order, illness)
        if self._place_counts:
            place = self._place_of_infection(agent, origin, infector)
            row += (place,)
            if isinstance(agent, Host):
                district = self.space.geography.town.districts.codes[agent.home]
                self._place_counts.add(day, district, place, is_case=illness != Illness.NONE)
        if parameters.record.tree:
            self._infections.append(row)

    def _place_of_infection(self, agent: Carrier, origin: Origin, infector: int) -> int:
        """That is where the vector is: the one that is infected, or else the one that bites."""
        if origin not in (Origin.CONTACT, Origin.VERTICAL):
            return NOWHERE
        if isinstance(agent, Vector):
            return agent.place
        source = None if infector == NOBODY else self.agent_at(infector)
        return source.place if isinstance(source, Vector) else NOWHERE

    def _count(self) -> None:
        self.edits.examine()
        day = self.model.now // self.model.parameters.steps_a_day
        adults = self.town.surroundings.all_adults if self.town else None
        census.count(self._hosts, self._vectors + self.surplus.vectors, adults, self.model.counts[:, day])

    @property
    def spanned(self) -> bool:
        return self._spanned

    @property
    def edges(self) -> Edges | None:
        return self.wiring.edges

    @property
    def place_counts(self) -> PlaceCounts | None:
        return self._place_counts

    def population(self) -> Population:
        agents = self.kept_agents
        state = census.population(agents, self.model.now, in_a_town=self.town is not None)
        if self.model.parameters.host.maternal:
            antibodies = [isinstance(agent, Host) and agent.maternal_antibodies for agent in agents]
            state = replace(state, maternal_antibodies=np.array(antibodies, np.bool_))
        if len(agents) > len(self.agents):
            return replace(state, site=np.array([agent.site for agent in agents], np.int64))
        return state

    def age_counts(self) -> AgeCounts:
        return self._age_counts

    def infection_log(self) -> NDArray[np.int32]:
        return np.array(self._infections, np.int32).reshape(-1, log_width(self.model.parameters))

    # A user's own code.

    def prepare_day(self) -> None:
        model = self.model
        if len(model.agents) < len(self.all_agents):
            raise InputError(f"Agents were taken out of model.agents. {FIXED_SITES}")
        if self.has_own_season():
            if self._is_forced:
                raise InputError(f"The keys under forcing set model.season anew in each step. {NEW_PARAMETERS}")
            self.journal.note("season", f"After day {model.day}, its season was set by hand.")
        self._look_for_own_rules()
        self.wiring.notice_weights()
        if model.day in (0, model.parameters.days - 1):
            report_unheeded(model)

    def _look_for_own_rules(self) -> None:
        self.own_rules.refresh()
        self.follows_idle_vectors = self.own_rules.has("die", "replace")
        if names := self.own_rules.user_code():
            self.journal.note("rules", f"Its agents followed code of their own: {names}.")
        kind = type(self.model)
        if overrides(kind, "note_infection"):
            self.journal.note("record", f"Its infections were recorded by {kind.__name__}.note_infection.")

    def has_own_season(self) -> bool:
        """Say whether a user has set `model.season`."""
        return list(self.model.season) != self._usual_season()

    def count_edits(self) -> None:
        self._count()

    def undo_edits(self, past: Snapshot) -> None:
        self._take_parameters(self.model.parameters, past)
        self._restore(past)

    def own_classes(self) -> dict[str, str]:
        return super().own_classes() | self.own_rules.class_names()

    def stated_roles(self) -> set[str]:
        return super().stated_roles() | {name for name, role in self.own_rules.roles.items() if role.is_stated}

    def named(self) -> dict[str, Any]:
        return super().named() | keeping.named(self.model)

    def own_parts(self) -> dict[str, State]:
        return keeping.own_parts(self.model)

    def restore_parts(self, states: dict[str, State]) -> None:
        with self.edits.paused():
            keeping.restore_parts(self.model, states)

    def why_mesa_only(self, agents: Population) -> str:
        return keeping.why_mesa_only(self.model, agents)
