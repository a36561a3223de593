"""A mosquito."""

from abm.agents.carrier import Carrier
from abm.forcing import TO_VECTOR
from abm.periods import Period, current_life_end, life_end
from abm.population import Phase
from abm.randomness import Purpose
from abm.seeding import Origin


class Vector(Carrier):
    """A mosquito: it carries one serotype until it dies, and a newborn takes its site at once.

    It dies when its infectious period or its life ends, whichever is first.
    """

    def can_catch(self, serotype: int) -> bool:
        """A vector has no immunity."""
        return True

    def transmission_probability(self, source: Carrier) -> float:
        """A host in an enhanced infection may be more infectious, or less."""
        return self.model.to_vector[source.serotype] * source.infectiousness() * self.model.season[TO_VECTOR]

    def infect(self, serotype: int, origin: Origin = Origin.SEED, infector: int = -1) -> None:
        """Begin an infection, in place of any other."""
        model = self.model
        # A bite comes before the deaths of a step, and a seed after them.
        alive_at = model.now - (origin is Origin.CONTACT)
        self.dies = current_life_end(model.laws, model.key, self.site, self.dies, alive_at)
        self.serotype = serotype
        model.note_infection(self, origin, infector)
        self.phase = Phase.LATENT
        self.infection_timer = self._duration(Period.VECTOR_LATENT) if origin is Origin.CONTACT else 0
        if self.infection_timer == 0:
            self.become_infectious()

    def become_infectious(self) -> None:
        """End the latent period."""
        self.infection_timer = self._duration(Period.VECTOR_INFECTIOUS)
        if self.infection_timer == 0:
            self.replace()
        else:
            self.phase = Phase.INFECTIOUS

    def die(self) -> None:
        """Give way to a newborn, which may inherit the virus of an infectious parent."""
        serotype, was_infectious = self.serotype, self.phase is Phase.INFECTIOUS
        self.replace()
        if was_infectious and self._draw(Purpose.VERTICAL) < self.model.parameters.transmission.vertical:
            self.infect(serotype, Origin.VERTICAL, self.site)

    def replace(self) -> None:
        """Stand for a newborn that carries nothing."""
        model = self.model
        self.phase = Phase.SUSCEPTIBLE
        self.serotype = 0
        self.infection_timer = 0
        self.dies = life_end(model.laws, int(Period.VECTOR_LIFESPAN), model.key, self.site, model.now)

    def _count_down(self) -> None:
        if self.infection_timer > 0:
            self.infection_timer -= 1
            if self.infection_timer == 0:
                self.become_infectious() if self.phase is Phase.LATENT else self.die()

    def _reach_lifespan(self) -> None:
        if self.phase is not Phase.SUSCEPTIBLE:  # The death of any other changes nothing; see `current_life_end`.
            self.die()
