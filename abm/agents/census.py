"""Between Mesa agents and arrays. The counts are read from the agents, so they hold for any subclass."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from abm.agents.carrier import Carrier
from abm.agents.host import Host
from abm.agents.vector import Vector
from abm.population import NEVER, Phase, Population
from abm.record import Count

_PHASES = attrgetter("phase", "serotype")
_CARRYING = (Phase.LATENT, Phase.INFECTIOUS)


def count(hosts: Sequence[Host], vectors: Sequence[Vector], out: NDArray[np.int32]) -> None:
    """Fill in one day's numbers of agents, indexed by `Count` and serotype - 1."""
    host_phases, vector_phases = Counter(map(_PHASES, hosts)), Counter(map(_PHASES, vectors))
    had = Counter(chain.from_iterable(map(attrgetter("had"), hosts)))
    for serotype, column in enumerate(out.T, start=1):
        latent, infectious, immune = (host_phases[phase, serotype] for phase in (*_CARRYING, Phase.IMMUNE))
        column[Count.HOSTS_SUSCEPTIBLE] = len(hosts) - host_phases[Phase.DEAD, 0] - had[serotype]
        column[Count.HOSTS_LATENT] = latent
        column[Count.HOSTS_INFECTIOUS] = infectious
        column[Count.HOSTS_IMMUNE] = immune
        column[Count.HOSTS_RECOVERED] = had[serotype] - latent - infectious - immune
        column[Count.VECTORS_SUSCEPTIBLE] = vector_phases[Phase.SUSCEPTIBLE, 0]
        column[Count.VECTORS_LATENT] = vector_phases[Phase.LATENT, serotype]
        column[Count.VECTORS_INFECTIOUS] = vector_phases[Phase.INFECTIOUS, serotype]


def population(agents: Sequence[Carrier], now: int) -> Population:
    """Return the state of the agents, given in site order, as arrays."""
    state = Population.naive(np.array([isinstance(agent, Host) for agent in agents]))
    for site, agent in enumerate(agents):
        timer = agent.infection_timer or math.inf
        if isinstance(agent, Host):
            timer = agent.infection_timer or agent.immunity_timer
            state.had[site], state.born[site] = sum(1 << (s - 1) for s in agent.had), agent.born
        state.phase[site], state.serotype[site], state.dies[site] = agent.phase, agent.serotype, agent.dies
        state.phase_ends[site] = min(now + timer, NEVER)
    return state


def assign(agents: Sequence[Carrier], state: Population, now: int) -> None:
    """Give the agents the state that `population` would return."""
    for site, agent in enumerate(agents):
        agent.phase, agent.serotype = Phase(state.phase[site]), int(state.serotype[site])
        agent.dies = int(state.dies[site])
        timer = math.inf if state.phase_ends[site] == NEVER else int(state.phase_ends[site]) - now
        agent.infection_timer = timer if agent.phase in _CARRYING else 0
        if isinstance(agent, Host):
            agent.remember({s for s in agent.model.serotypes if state.had[site] >> (s - 1) & 1})
            agent.immunity_timer = math.inf if agent.phase in _CARRYING else timer
            agent.born = int(state.born[site])
