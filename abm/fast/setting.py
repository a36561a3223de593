"""What the replicates of a scenario share."""

import numpy as np

from abm.biology import Arrivals, arrives_at_random, schedule
from abm.fast.rules import tabulate
from abm.scenario import Scenario
from abm.space import Contacts, space_of


class Setting:
    """A scenario's space, its rules, and its arrivals unless they are random, worked out once."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.space = space_of(scenario)
        self.rules = tabulate(scenario)
        self.on_border = np.zeros(self.space.sites, np.bool_)
        self.on_border[self.space.border] = True
        self.arrivals: Arrivals | None = None
        if not arrives_at_random(scenario):
            self.arrivals = schedule(scenario, 0, np.broadcast_to(True, self.space.sites), self.space.centre)
        self._fixed_contacts: dict[int, Contacts] = {}

    def contacts(self, key: int) -> Contacts:
        """Return those of a replicate. With a `space.seed` all have the same, which are made once."""
        if self.scenario.space.seed is None:
            return self.space.contacts(key)
        if key not in self._fixed_contacts:
            self._fixed_contacts[key] = self.space.contacts(key)
        return self._fixed_contacts[key]
