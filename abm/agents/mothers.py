"""Whether the mother of a newborn is seropositive. `abm/biology/mothers.py` says how she is chosen."""

from collections.abc import Iterable

from abm.agents.host import Host
from abm.agents.protocols import Model
from abm.biology import MOTHERS_TRIED, Phase, could_be_a_mother, site_to_try


class Mothers:
    """Those of a step's births are chosen before anything changes, so that the order of the agents cannot matter."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._is_seropositive: dict[int, bool] = {}

    def choose(self, hosts: Iterable[Host]) -> None:
        """Find one for the successor of each host whose life ends in this step."""
        now = self._model.now
        self._is_seropositive = {host.site: self._look(host.site) for host in hosts if host.dies <= now}

    def passes_on_antibodies(self, site: int) -> bool:
        """Say so of the mother of the newborn at a site. For a birth by a user's own rule, she is chosen now."""
        if site in self._is_seropositive:
            return self._is_seropositive.pop(site)
        return self._look(site)

    def _look(self, child: int) -> bool:
        model = self._model
        agents = model.internals.agents
        mother = None
        for attempt in range(MOTHERS_TRIED):
            agent = agents[site_to_try(model.key, child, model.now, attempt, len(agents))]
            if isinstance(agent, Host) and agent.phase is not Phase.DEAD:
                if could_be_a_mother(model.now - agent.born, model.parameters.steps_a_day):
                    return bool(agent.had)
                if mother is None:
                    mother = agent
        return mother is not None and bool(mother.had)
