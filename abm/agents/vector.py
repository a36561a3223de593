"""A mosquito."""

from abm.agents.carrier import Carrier
from abm.population import Phase
from abm.randomness import Purpose


class Vector(Carrier):
    """A mosquito: it carries one serotype until it dies, and a newborn takes its site at once."""

    def can_catch(self, serotype: int) -> bool:
        """A vector has no immunity."""
        return True

    def transmission_probability(self, source: Carrier) -> float:
        """Only the serotype matters."""
        return self.model.to_vector[source.serotype]

    def infect(self, serotype: int) -> None:
        """Begin an infection, in place of any other."""
        self.serotype = serotype
        self.model.note_infection(self)
        self._become_infectious()

    def die(self) -> None:
        """Give way to a newborn, which may inherit the virus. The same object stands for it."""
        if self._draw(Purpose.VERTICAL) < self.model.parameters.transmission.vertical:
            self._become_infectious()
        else:
            self._carry_nothing()

    def _become_infectious(self) -> None:
        self.phase = Phase.INFECTIOUS
        self.infection_timer = self.model.parameters.vector.infectious
        if self.infection_timer == 0:
            self._carry_nothing()

    def _carry_nothing(self) -> None:
        self.phase = Phase.SUSCEPTIBLE
        self.serotype = 0
        self.infection_timer = 0

    def _count_down(self) -> None:
        self.infection_timer -= 1
        if self.infection_timer <= 0:
            self.die()
