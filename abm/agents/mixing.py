"""Exposure in a mixed space, without a draw for every agent."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from abm.agents.carrier import Carrier, Group, add_up
from abm.agents.guards import share
from abm.biology import TO_HOST, TO_VECTOR, Phase
from abm.errors import InputError
from abm.numerics import Purpose, draws
from abm.space import chance_of, next_candidate

if TYPE_CHECKING:
    from abm.agents.model import DengueModel

_MAY_RAISE_THE_HAZARD = ("transmission_probability", "infectiousness", "remember")


class Mixing:
    """Who may be infected in one step, and by whom.

    Candidates are picked as if their hazard were a ceiling that the built-in rules never pass, and each accepts in
    proportion to its own. Where a user's rules pass it, the others take the rest of their hazard.

    Attributes:
        asked: The agents that may be infected, each with the arguments of its `meet`.
    """

    def __init__(self, model: "DengueModel") -> None:
        if model._own_rules.has("contacts"):
            raise InputError("A mixed space has no lasting contacts. Override transmission_probability instead.")
        self._model = model
        self._tells_sources_apart = model._own_rules.tells_sources_apart()
        self._candidates: set[Carrier] = set()
        self.asked: dict[Carrier, tuple[list[Group], float, float]] = {}
        space, hosts, vectors = model.parameters.space, model._hosts, model._vectors
        from_hosts = _groups(hosts)
        from_vectors = _groups(vectors) if model.parameters.transmission.route == "vector" else from_hosts
        others = len(hosts) + len(vectors)
        if space.mixing == "frequency":
            others -= sum(host.phase is Phase.DEAD for host in hosts)
        self._meetings = space.contacts * model.dt / max(others, 1)
        self._ask(hosts, from_vectors, self._utmost_for_host, Purpose.CANDIDATE_HOSTS)
        self._ask(vectors, from_hosts, self._utmost_for_vector, Purpose.CANDIDATE_VECTORS)

    def alike(self, group: Group, chance_from: Callable[[Carrier], float]) -> list[tuple[Group, float]]:
        """Split a group into those whose members are one and the same risk to an agent, each with that risk."""
        if not self._tells_sources_apart:
            return [(group, chance_from(group.first))]
        by_chance = defaultdict(list)
        for member in group.members:
            by_chance[chance_from(member)].append(member)
        return [(group if len(by_chance) == 1 else Group(members), chance) for chance, members in by_chance.items()]

    def infects(self, agent: Carrier, draw: float, hazard: float, ceiling: float) -> bool:
        """Say whether an agent that was asked is infected."""
        if agent in self._candidates:
            return draw * chance_of(ceiling) < chance_of(hazard)
        return hazard > ceiling * (1 + 1e-9) and draw < chance_of(hazard - ceiling)

    def _ask(
        self, targets: Sequence[Carrier], groups: list[Group], utmost: Callable[[Carrier], float], purpose: Purpose
    ) -> None:
        model = self._model
        ceiling = self._meetings * add_up([len(group.members) * min(1.0, utmost(group.first)) for group in groups])
        meeting = groups, self._meetings, ceiling
        index = -1
        while ceiling > 0:
            index = next_candidate(model.key, int(purpose), model.now, index + 1, ceiling)
            if index >= len(targets):
                break
            self._candidates.add(targets[index])
            self.asked[targets[index]] = meeting
        if groups and targets and (model._own_rules.has(*_MAY_RAISE_THE_HAZARD) or model._edits.has_own_ade):
            if_certain = self._meetings * sum(len(group.members) for group in groups)
            chances = draws(model.key, Purpose.EXPOSURE, len(targets), step=model.now, start=targets[0].site)
            for at_risk in np.flatnonzero(chances < chance_of(if_certain - ceiling)).tolist():
                self.asked[targets[at_risk]] = meeting

    def _utmost_for_host(self, source: Carrier) -> float:
        model = self._model
        ade = max(1.0, model.ade_susceptibility[source.serotype])
        return model.to_host[source.serotype] * ade * source.infectiousness() * model.season[TO_HOST]

    def _utmost_for_vector(self, source: Carrier) -> float:
        return self._model.to_vector[source.serotype] * source.infectiousness() * self._model.season[TO_VECTOR]


def _groups(agents: Sequence[Carrier]) -> list[Group]:
    """Sort the infectious into classes, in the order in which both engines add them up."""
    classes = defaultdict(list)
    for agent in agents:
        if agent.phase is Phase.INFECTIOUS:
            infectiousness = share(agent, "infectiousness", agent.infectiousness(), most=np.inf)
            classes[agent.enhanced, agent.serotype, infectiousness].append(agent)
    return [Group(classes[name]) for name in sorted(classes)]
