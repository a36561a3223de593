"""Counting Mesa agents. The counts are read from the agents, so they hold for any subclass."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from abm.agents.carrier import Carrier
from abm.agents.host import Host
from abm.agents.vector import Vector
from abm.population import Phase, Population
from abm.record import Count


def count(hosts: Sequence[Host], vectors: Sequence[Vector], out: NDArray[np.int32]) -> None:
    """Fill in one day's numbers of agents, indexed by `Count` and serotype - 1."""
    host_phases = Counter((host.phase, host.serotype) for host in hosts)
    vector_phases = Counter((vector.phase, vector.serotype) for vector in vectors)
    had = Counter(serotype for host in hosts for serotype in host.had)
    for serotype, column in enumerate(out.T, start=1):
        infectious, immune = host_phases[Phase.INFECTIOUS, serotype], host_phases[Phase.IMMUNE, serotype]
        column[Count.HOSTS_SUSCEPTIBLE] = len(hosts) - had[serotype]
        column[Count.HOSTS_INFECTIOUS] = infectious
        column[Count.HOSTS_IMMUNE] = immune
        column[Count.HOSTS_RECOVERED] = had[serotype] - infectious - immune
        column[Count.VECTORS_SUSCEPTIBLE] = vector_phases[Phase.SUSCEPTIBLE, 0]
        column[Count.VECTORS_INFECTIOUS] = vector_phases[Phase.INFECTIOUS, serotype]


def population(agents: Sequence[Carrier]) -> Population:
    """Return the state of the agents, given in site order, as arrays."""
    return Population(
        is_host=np.array([isinstance(agent, Host) for agent in agents]),
        phase=np.array([agent.phase for agent in agents], np.uint8),
        serotype=np.array([agent.serotype for agent in agents], np.uint8),
        had=np.array([_history(agent) for agent in agents], np.uint8),
        timer=np.array([_timer(agent) for agent in agents], float),
    )


def _history(agent: Carrier) -> int:
    return sum(1 << (serotype - 1) for serotype in agent.had) if isinstance(agent, Host) else 0


def _timer(agent: Carrier) -> float:
    if agent.phase is Phase.INFECTIOUS:
        return agent.infection_timer
    return agent.immunity_timer if agent.phase is Phase.IMMUNE else np.inf
