"""Between Mesa agents and arrays. The counts are read from the agents, so they hold for any subclass."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.agents.carrier import Carrier
from abm.agents.host import Host
from abm.agents.vector import Vector
from abm.biology import CARRYING, NEVER, Phase, Population, has_had, history_of
from abm.results import Count

_PHASES = attrgetter("phase", "serotype")
_WITH_IMMUNITY_TIMER = frozenset((Phase.IMMUNE, Phase.SUSCEPTIBLE))


def count(hosts: Sequence[Host], vectors: Sequence[Vector], adults: int | None, out: NDArray[np.int32]) -> None:
    """Fill in one day's numbers of agents, indexed by `Count` and serotype - 1. `adults` are those of any ecology."""
    host_phases = Counter(map(_PHASES, hosts))
    vector_phases = Counter(map(_PHASES, vectors))
    free_vectors = vector_phases[Phase.SUSCEPTIBLE, 0]
    if adults is not None:
        free_vectors = max(0, adults - (len(vectors) - free_vectors))
    had = Counter(chain.from_iterable(map(attrgetter("had"), hosts)))
    for serotype, column in enumerate(out.T, start=1):
        latent = host_phases[Phase.LATENT, serotype]
        infectious = host_phases[Phase.INFECTIOUS, serotype]
        immune = host_phases[Phase.IMMUNE, serotype]
        column[Count.HOSTS_SUSCEPTIBLE] = len(hosts) - host_phases[Phase.DEAD, 0] - had[serotype]
        column[Count.HOSTS_LATENT] = latent
        column[Count.HOSTS_INFECTIOUS] = infectious
        column[Count.HOSTS_IMMUNE] = immune
        column[Count.HOSTS_RECOVERED] = had[serotype] - latent - infectious - immune
        column[Count.VECTORS_SUSCEPTIBLE] = free_vectors
        column[Count.VECTORS_LATENT] = vector_phases[Phase.LATENT, serotype]
        column[Count.VECTORS_INFECTIOUS] = vector_phases[Phase.INFECTIOUS, serotype]


def population(agents: Sequence[Carrier], now: int, *, in_a_town: bool) -> Population:
    """Return the state of some agents as arrays. What is overdue happens in the next step."""
    state = Population.naive(np.array([isinstance(agent, Host) for agent in agents], np.bool_))
    for site, agent in enumerate(agents):
        timer = agent.infection_timer if agent.phase in CARRYING else math.inf
        if isinstance(agent, Host):
            if agent.phase in _WITH_IMMUNITY_TIMER:
                timer = agent.immunity_timer
            state.had[site] = history_of(agent.had)
            state.born[site] = agent.born
        is_idle_vector = not isinstance(agent, Host) and agent.phase is Phase.SUSCEPTIBLE
        earliest_death = 1 if is_idle_vector else now + 1
        state.phase[site] = int(agent.phase)  # NumPy is slow to take an enum.
        state.serotype[site] = agent.serotype
        state.dies[site] = max(agent.dies, earliest_death)
        state.phase_ends[site] = math.ceil(min(now + max(timer, 1), NEVER))
    return _with_whereabouts(state, agents) if in_a_town else state


def _with_whereabouts(state: Population, agents: Sequence[Any]) -> Population:
    def of_infected_hosts(name: str) -> NDArray[np.bool_]:
        return state.is_carrying & np.array(
            [isinstance(agent, Host) and getattr(agent, name) for agent in agents], bool
        )

    place = np.array([agent.home if isinstance(agent, Host) else agent.place for agent in agents], np.int32)
    carriers = np.array([isinstance(agent, Vector) and agent.carries_wolbachia for agent in agents], bool)
    return replace(
        state,
        place=place,
        symptomatic=of_infected_hosts("symptomatic"),
        stays_home=of_infected_hosts("stays_home"),
        carries_wolbachia=carriers if carriers.any() else None,
    )


def assign(agents: Sequence[Carrier], state: Population, now: int) -> None:
    """Give the agents the state that `population` would return."""
    for row, agent in enumerate(agents):
        _assign_infection(agent, state, row, now)
        agent.dies = int(state.dies[row])
        if isinstance(agent, Host):
            agent.born = int(state.born[row])
            if state.maternal_antibodies is not None:
                agent.maternal_antibodies = state.maternal_antibodies[row]
        if state.place is not None:
            _assign_whereabouts(agent, state, row)


def _assign_whereabouts(agent: Any, state: Any, row: int) -> None:
    if isinstance(agent, Host):
        agent.symptomatic = state.symptomatic[row]
        agent.stays_home = state.stays_home[row]
    else:
        agent.place = state.place[row]
        agent.carries_wolbachia = state.carries_wolbachia is not None and state.carries_wolbachia[row]


def assign_start(agents: Sequence[Carrier], state: Population) -> None:
    """Give new agents their ages and the scenario's initial states, and leave the rest as a subclass has made it."""
    for agent in agents:
        if state.had[agent.site]:
            _assign_infection(agent, state, agent.site, 0)
        if agent.dies == NEVER:
            agent.dies = int(state.dies[agent.site])
        if isinstance(agent, Host) and agent.born == 0:
            agent.born = int(state.born[agent.site])
            if state.maternal_antibodies is not None and state.maternal_antibodies[agent.site]:
                agent.maternal_antibodies = True


def _assign_infection(agent: Carrier, state: Population, row: int, now: int) -> None:
    agent.phase = Phase(state.phase[row])
    agent.serotype = int(state.serotype[row])
    timer = math.inf if state.phase_ends[row] == NEVER else int(state.phase_ends[row]) - now
    agent.infection_timer = timer if agent.phase in CARRYING else 0
    if isinstance(agent, Host):
        agent.remember({serotype for serotype in agent.model.serotypes if has_had(state.had[row], serotype)})
        agent.immunity_timer = math.inf if agent.phase in CARRYING else timer
