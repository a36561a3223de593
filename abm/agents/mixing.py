"""Exposure in a mixed space, without a draw for every agent."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

from abm.agents.carrier import Carrier, Group, add_up
from abm.forcing import TO_HOST, TO_VECTOR
from abm.population import Phase
from abm.randomness import Purpose
from abm.space.mixed import next_candidate

if TYPE_CHECKING:
    from abm.agents.model import DengueModel


def expose_mixed(model: "DengueModel") -> None:
    """Let candidates of each species meet the infectious agents that could infect them."""
    space = model.parameters.space
    from_hosts = _groups(model.hosts)
    from_vectors = _groups(model.vectors) if model.parameters.transmission.route == "vector" else from_hosts
    others = len(model.hosts) + len(model.vectors)
    if space.mixing == "frequency":
        others -= sum(host.phase is Phase.DEAD for host in model.hosts)
    meetings = space.contacts * model.dt / max(others, 1)

    def utmost_for_host(source: Carrier) -> float:
        ade = max(1.0, model.ade_susceptibility[source.serotype])
        return model.to_host[source.serotype] * ade * source.infectiousness() * model.season[TO_HOST]

    def utmost_for_vector(source: Carrier) -> float:
        return model.to_vector[source.serotype] * source.infectiousness() * model.season[TO_VECTOR]

    for targets, groups, utmost, purpose in (
        (model.hosts, from_vectors, utmost_for_host, int(Purpose.CANDIDATE_HOSTS)),
        (model.vectors, from_hosts, utmost_for_vector, int(Purpose.CANDIDATE_VECTORS)),
    ):
        ceiling = meetings * add_up([len(group.members) * min(1.0, utmost(group.first)) for group in groups])
        index = -1
        while ceiling > 0 and (index := next_candidate(model.key, purpose, model.now, index + 1, ceiling)) < len(
            targets
        ):
            targets[index].meet(groups, meetings, ceiling)


def _groups(agents: Sequence[Carrier]) -> list[Group]:
    """Sort the infectious into classes, in the order in which both engines add them up."""
    classes = defaultdict(list)
    for agent in agents:
        if agent.phase is Phase.INFECTIOUS:
            classes[agent.enhanced, agent.serotype].append(agent)
    return [Group(classes[name]) for name in sorted(classes)]
