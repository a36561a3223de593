"""Exposure in a mixed space, without a draw for every agent."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from abm.agents.guards import checked_return
from abm.agents.own_rules import OwnRules
from abm.agents.protocols import Agent, Model
from abm.agents.sources import Group, add_up
from abm.biology import TO_HOST, TO_VECTOR, Phase
from abm.errors import InputError
from abm.interventions import INTO
from abm.numerics import Purpose, draws
from abm.space import chance_of, next_candidate

_MAY_RAISE_THE_HAZARD = ("transmission_probability", "infectiousness", "remember", "let_in")


class Meeting(NamedTuple):
    """The arguments of an agent's `meet`."""

    groups: list[Group]
    meetings: float
    ceiling: float


class Mixing:
    """Who may be infected in one step, and by whom.

    Candidates are picked as if their hazard, or force of infection, were a ceiling that the built-in rules never pass,
    and each accepts in proportion to its own. Where a user's rules pass it, the others take the rest of their hazard.

    Attributes:
        asked: The agents that may be infected.
    """

    def __init__(
        self, model: Model, hosts: Sequence[Agent], vectors: Sequence[Agent], own_rules: OwnRules, *, has_own_ade: bool
    ) -> None:
        if own_rules.has("contacts"):
            raise InputError("A mixed space has no lasting contacts. Override transmission_probability instead.")
        self._model = model
        self._tells_sources_apart = own_rules.tells_sources_apart()
        self._may_pass_ceiling = has_own_ade or own_rules.has(*_MAY_RAISE_THE_HAZARD)
        self._has_no_ceiling = own_rules.has("let_in")  # A chance stops at 1, but a factor does not.
        self._candidates: set[Agent] = set()
        self.asked: dict[Any, Meeting] = {}
        space = model.parameters.space
        from_hosts = _groups(hosts)
        from_vectors = _groups(vectors) if model.parameters.transmission.route == "vector" else from_hosts
        others = len(hosts) + len(vectors)
        if space.mixing == "frequency":
            others -= sum(host.phase is Phase.DEAD for host in hosts)
        self._meetings = space.contacts * model.dt / max(others, 1)
        self._ask(hosts, from_vectors, self._utmost_for_host, Purpose.CANDIDATE_HOSTS)
        self._ask(vectors, from_hosts, self._utmost_for_vector, Purpose.CANDIDATE_VECTORS)

    def introduce(self, agent: Any) -> None:
        """Let an agent meet the infectious, if it is among those who may be infected."""
        if agent in self.asked:
            agent.meet(*self.asked[agent])

    def by_chance(self, groups: Sequence[Group], chance_from: Callable[[Any], float]) -> list[tuple[Group, float]]:
        """Return groups whose members each have one and the same chance to infect an agent, with that chance."""
        if not self._tells_sources_apart:
            return [(group, chance_from(group.first)) for group in groups]
        found = []
        for group in groups:
            alike = defaultdict(list)
            for member in group.members:
                alike[chance_from(member)].append(member)
            found += [(group if len(alike) == 1 else Group(members), chance) for chance, members in alike.items()]
        return found

    def infects(self, agent: Agent, draw: float, hazard: float, ceiling: float) -> bool:
        """Say whether an agent that was asked is infected."""
        if agent in self._candidates:
            return draw * chance_of(ceiling) < chance_of(hazard)
        passes_ceiling = hazard > ceiling * (1 + 1e-9)  # By more than rounding.
        return passes_ceiling and draw < chance_of(hazard - ceiling)

    def _ask(
        self, targets: Sequence[Agent], groups: list[Group], utmost: Callable[[Agent], float], purpose: Purpose
    ) -> None:
        model = self._model
        highest_into = float(model.measures.highest[INTO])
        pressure = add_up(_utmost_strength(group) * min(1.0, utmost(group.first)) for group in groups)
        ceiling = self._meetings * pressure * highest_into
        meeting = Meeting(groups, self._meetings, ceiling)
        if ceiling > 0:
            index = next_candidate(model.key, int(purpose), model.now, 0, ceiling)
            while index < len(targets):
                self._candidates.add(targets[index])
                self.asked[targets[index]] = meeting
                index = next_candidate(model.key, int(purpose), model.now, index + 1, ceiling)
        if self._may_pass_ceiling and groups and targets:
            if_certain = self._meetings * sum(map(_utmost_strength, groups)) * highest_into
            if self._has_no_ceiling:
                if_certain = np.inf
            chances = draws(model.key, Purpose.EXPOSURE, len(targets), step=model.now, start=targets[0].site)
            for at_risk in np.flatnonzero(chances < chance_of(if_certain - ceiling)).tolist():
                self.asked[targets[at_risk]] = meeting

    def _utmost_for_host(self, source: Agent) -> float:
        model = self._model
        ade = max(1.0, model.ade_susceptibility[source.serotype])
        return model.to_host[source.serotype] * ade * source.infectiousness() * model.season[TO_HOST]

    def _utmost_for_vector(self, source: Agent) -> float:
        return self._model.to_vector[source.serotype] * source.infectiousness() * self._model.season[TO_VECTOR]


def _utmost_strength(group: Group) -> float:
    return max(len(group.members), group.strength)


def _groups(agents: Sequence[Agent]) -> list[Group]:
    """Sort the infectious into classes, in the order in which both engines add them up."""
    classes = defaultdict(list)
    for agent in agents:
        if agent.phase is Phase.INFECTIOUS:
            infectiousness = checked_return(agent, "infectiousness", agent.infectiousness())
            classes[agent.enhanced, agent.serotype, infectiousness].append(agent)
    return [Group(classes[name]) for name in sorted(classes)]
