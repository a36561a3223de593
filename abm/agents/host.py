"""A person."""

import math
from typing import TYPE_CHECKING

from mesa.discrete_space import Cell

from abm.agents.carrier import Carrier
from abm.forcing import TO_HOST
from abm.measures import Against, clear_for_newborn, unprotected
from abm.periods import Period, life_end
from abm.population import Phase
from abm.randomness import Purpose
from abm.seeding import Origin

if TYPE_CHECKING:
    from abm.agents.model import DengueModel


class Host(Carrier):
    """A person: susceptible, latent, infectious, immune to all serotypes, then susceptible to those not yet had.

    A phase of length 0 is skipped.

    Attributes:
        had: The serotypes it has had, each from the moment of infection.
        immunity_timer: Steps left of immunity to all serotypes, and after that of immunity to those it has had.
        ade_multiplier: By serotype, the factor by which its antibodies raise its chance of infection.
        enhanced: Whether it had another serotype before its latest one.
        born: The step of its birth.
    """

    def __init__(self, model: "DengueModel", cell: Cell) -> None:
        super().__init__(model, cell)
        self.born = 0
        self.forget()

    @property
    def state(self) -> dict[int, str]:
        """By serotype: "susceptible", "latent", "infectious", "immune" or "recovered"; or "dead" for all."""
        if self.phase is Phase.DEAD:
            return dict.fromkeys(self.model.serotypes, "dead")
        states = {s: "recovered" if s in self.had else "susceptible" for s in self.model.serotypes}
        if self.phase is not Phase.SUSCEPTIBLE:
            states[self.serotype] = self.phase.name.lower()
        return states

    @property
    def primed(self) -> bool:
        """Whether a vaccine counts as one more infection that it has had."""
        return bool(len(self.model.measures) and self.model.measures[self.site]["primed"])

    def can_catch(self, serotype: int) -> bool:
        """A serotype already had does nothing, unless it can reinfect or boost."""
        rules = self.model.parameters.host
        return serotype not in self.had or rules.reinfection > 0 or rules.boosting

    def transmission_probability(self, source: Carrier) -> float:
        """Antibodies against one serotype help the others in."""
        usual = self.model.to_host[source.serotype]
        return usual * self.ade_multiplier[source.serotype] * source.infectiousness() * self.model.season[TO_HOST]

    def receive(self, serotype: int, origin: Origin, infector: int = -1) -> bool:
        """A new serotype infects. One already had may infect again, or else renew the immunity to all."""
        rules = self.model.parameters.host
        if origin is Origin.IMPORT and self._draw(Purpose.PROTECTION) >= self._unprotected(Against.INFECTION, serotype):
            return False
        if serotype not in self.had or self._draw(Purpose.REINFECTION) < rules.reinfection:
            self.infect(serotype, origin, infector)
            return True
        if rules.boosting:
            self.serotype = serotype
            self.gain_cross_immunity()
        return rules.boosting

    def infect(self, serotype: int, origin: Origin = Origin.SEED, infector: int = -1) -> None:
        """Begin an infection. Any earlier one, and the immunity that followed it, is over."""
        order = min(len(self.had) + 1, 3)
        self.remember(self.had | {serotype})
        self.serotype = serotype
        self.model.note_infection(self, origin, infector, order, self._illness(order))
        self.phase = Phase.LATENT
        self.immunity_timer = math.inf
        self.infection_timer = 0 if origin is Origin.SEED else self._duration(Period.HOST_LATENT)
        if self.infection_timer == 0:
            self.become_infectious()

    def become_infectious(self) -> None:
        """End the latent period."""
        self.phase = Phase.INFECTIOUS
        self.infection_timer = self._duration(Period.HOST_INFECTIOUS)
        if self.infection_timer == 0:
            self.end_infection()

    def end_infection(self) -> None:
        """Recover, or die and leave the site empty until this life would have ended."""
        if self._draw(Purpose.FATALITY) < self.model.parameters.host.fatality:
            self.forget()
            self.phase = Phase.DEAD
        else:
            self.gain_cross_immunity()

    def gain_cross_immunity(self) -> None:
        """Be immune to all serotypes for a time."""
        self.phase = Phase.IMMUNE
        self.immunity_timer = self._duration(Period.HOST_CROSS_IMMUNITY)
        if self.immunity_timer == 0:
            self.lose_cross_immunity()

    def lose_cross_immunity(self) -> None:
        """Be immune only to the serotypes had, for as long as that lasts."""
        self.phase = Phase.SUSCEPTIBLE
        self.immunity_timer = self._duration(Period.HOST_LASTING_IMMUNITY)
        if self.immunity_timer == 0:
            self.forget()

    def remember(self, had: set[int]) -> None:
        """Have antibodies against some serotypes, which enhance the others."""
        self.had = had
        self.enhanced = len(had) + self.primed > 1
        antibodies = had or ({0} if self.primed else set())  # Those from a dose are against no serotype in particular.
        self.ade_multiplier = {s: ade if antibodies - {s} else 1.0 for s, ade in self.model.ade_susceptibility.items()}

    def forget(self) -> None:
        """Be susceptible, as one who has had nothing."""
        if self.primed:
            self.model.measures[self.site]["primed"] = False
        self.remember(set())
        self.phase = Phase.SUSCEPTIBLE
        self.serotype = 0
        self.infection_timer = 0
        self.immunity_timer = math.inf

    def die(self) -> None:
        """Give way to a newborn at the end of life. The same object stands for it."""
        model = self.model
        self.forget()
        if len(model.measures):
            clear_for_newborn(model.measures, self.site)
        self.born = model.now
        self.dies = life_end(model.laws, int(Period.HOST_LIFESPAN), model.key, self.site, model.now)

    def _illness(self, order: int) -> int:
        """Return 0 for no symptoms, 1 for a case, and 2 for a severe case."""
        disease, chance = self.model.parameters.disease, self._draw(Purpose.DISEASE)
        index = min(order + self.primed, 3) - 1
        case = self._unprotected(Against.DISEASE, self.serotype)
        severe = case * self._unprotected(Against.SEVERE, self.serotype)
        symptomatic = disease.symptomatic[index]
        return (chance < symptomatic * case) + (chance < symptomatic * disease.severe[index] * severe)

    def _unprotected(self, against: Against, serotype: int) -> float:
        measures = self.model.measures
        return unprotected(measures, self.site, int(against), serotype - 1, self.model.now) if len(measures) else 1.0

    def _count_down(self) -> None:
        if self.infection_timer > 0:
            self.infection_timer -= 1
            if self.infection_timer == 0:
                self.become_infectious() if self.phase is Phase.LATENT else self.end_infection()
        else:
            self.immunity_timer -= 1
            if self.immunity_timer == 0:
                self.lose_cross_immunity() if self.phase is Phase.IMMUNE else self.forget()

    def _reach_lifespan(self) -> None:
        self.die()
