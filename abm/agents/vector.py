"""A mosquito."""

from abm.agents.carrier import Carrier
from abm.agents.guards import known_serotype
from abm.biology import CARRYING, DRAWN, TO_VECTOR, Origin, Period, Phase, current_life_end, life_end
from abm.numerics import Purpose


class Vector(Carrier):
    """A mosquito: it carries one serotype until it dies, and a newborn takes its site at once.

    It dies when its infectious period or its life ends, whichever is first.
    """

    _is_host = False
    _is_culled: bool = False

    def can_catch(self, serotype: int) -> bool:
        """A vector has no immunity."""
        return True

    def transmission_probability(self, source: Carrier) -> float:
        """A host in an enhanced infection may be more infectious, or less."""
        return self.model.to_vector[source.serotype] * source.infectiousness() * self.model.season[TO_VECTOR]

    def infect(self, serotype: int, origin: Origin = Origin.SEED, infector: int = -1) -> None:
        """Begin an infection, in place of any other."""
        model, serotype = self.model, known_serotype(self, serotype)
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
            self.die()
        else:
            self.phase = Phase.INFECTIOUS

    def die(self) -> None:
        """Give way to a newborn, which may inherit the virus of an infectious parent."""
        serotype, was_infectious = self.serotype, self.phase is Phase.INFECTIOUS
        self.replace()
        inherits = was_infectious and self._draw(Purpose.VERTICAL) < self.model.parameters.transmission.vertical
        if inherits and not self._is_culled and self.can_catch(serotype):
            self.infect(serotype, Origin.VERTICAL, self.site)

    def replace(self) -> None:
        """Stand for a newborn that carries nothing."""
        model = self.model
        self.phase = Phase.SUSCEPTIBLE
        self.serotype = 0
        self.infection_timer = 0
        self.dies = life_end(model.laws, int(Period.VECTOR_LIFESPAN), model.key, self.site, model.now)

    def _cull(self) -> None:
        """Die by an intervention, which leaves no virus to the newborn."""
        self._is_culled = True
        self.die()
        self._is_culled = False

    def _count_down(self) -> None:
        if self.phase in CARRYING and self._runs_out("infection_timer"):
            if self.phase is Phase.LATENT:
                self.become_infectious()
            else:
                self.die()

    def _reach_lifespan(self) -> None:
        if self.phase in CARRYING:
            self.die()
        elif self.model._follows_idle_vectors:
            self._die_if_due()

    def _die_if_due(self) -> None:
        """Show a subclass the deaths of vectors that carry nothing, which `current_life_end` otherwise passes over."""
        model, period = self.model, int(Period.VECTOR_LIFESPAN)
        law, ended = model.laws[period], self.dies
        if law["fixed"] != DRAWN or law["shape"]:
            if current_life_end(model.laws, model.key, self.site, ended, model.now - 1) == model.now:
                self.die()
        elif ended == model.now or self._draw(Purpose.IDLE_DEATH) * law["mean"] < 1:
            self.die()
            is_usual = self.dies == life_end(model.laws, period, model.key, self.site, model.now)
            if is_usual and self.phase is Phase.SUSCEPTIBLE:
                self.dies = ended  # An exponential life is drawn at the next infection, as without the subclass.
