"""A person."""

from typing import TYPE_CHECKING

from mesa.discrete_space import Cell

from abm.agents.carrier import Carrier
from abm.population import Phase

if TYPE_CHECKING:
    from abm.agents.model import DengueModel


class Host(Carrier):
    """A person: susceptible, infectious, immune to all serotypes, then susceptible to those not yet had.

    Attributes:
        had: The serotypes it has had, each from the moment of infection.
        immunity_timer: Steps left of immunity to all serotypes.
        ade_multiplier: By serotype, the factor by which its antibodies raise its chance of infection.
    """

    def __init__(self, model: "DengueModel", cell: Cell) -> None:
        super().__init__(model, cell)
        self.had: set[int] = set()
        self.immunity_timer: float = 0
        self.ade_multiplier = dict.fromkeys(model.serotypes, 1.0)

    @property
    def state(self) -> dict[int, str]:
        """By serotype: "susceptible", "infectious", "immune" or "recovered"."""
        states = {s: "recovered" if s in self.had else "susceptible" for s in self.model.serotypes}
        if self.phase is not Phase.SUSCEPTIBLE:
            states[self.serotype] = self.phase.name.lower()
        return states

    def can_catch(self, serotype: int) -> bool:
        """Each serotype infects a host once."""
        return serotype not in self.had

    def transmission_probability(self, source: Carrier) -> float:
        """Antibodies against one serotype help the others in."""
        return self.model.to_host[source.serotype] * self.ade_multiplier[source.serotype]

    def infect(self, serotype: int) -> None:
        """Begin an infection. Any earlier one, and the immunity that followed it, is over."""
        self.serotype = serotype
        self.had.add(serotype)
        for other in self.model.serotypes:
            if other != serotype:
                self.ade_multiplier[other] = self.model.ade_susceptibility[other]
        self.model.note_infection(self)
        self.phase = Phase.INFECTIOUS
        self.infection_timer = self.model.parameters.host.infectious
        self.immunity_timer = 0
        if self.infection_timer == 0:
            self.recover()

    def recover(self) -> None:
        """End the infection, and be immune to all serotypes for a time."""
        self.phase = Phase.IMMUNE
        self.immunity_timer = self.model.parameters.host.cross_immunity
        if self.immunity_timer == 0:
            self.lose_cross_immunity()

    def lose_cross_immunity(self) -> None:
        """Be susceptible to the serotypes not yet had."""
        self.phase = Phase.SUSCEPTIBLE

    def _count_down(self) -> None:
        if self.phase is Phase.INFECTIOUS:
            self.infection_timer -= 1
            if self.infection_timer <= 0:
                self.recover()
        else:
            self.immunity_timer -= 1
            if self.immunity_timer <= 0:
                self.lose_cross_immunity()
