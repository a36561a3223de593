"""A person."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from mesa.discrete_space import Cell

from abm.agents.carrier import Carrier
from abm.agents.guards import History, Multipliers, States, known_serotype
from abm.biology import CARRYING, TO_HOST, Origin, Period, Phase, life_end, report_lost_seed
from abm.errors import InputError, report
from abm.interventions import Against, clear_for_newborn, unprotected
from abm.numerics import Purpose

if TYPE_CHECKING:
    from abm.agents.model import DengueModel


class Host(Carrier):
    """A person: susceptible, latent, infectious, immune to all serotypes, then susceptible to those not yet had.

    A phase of length 0 is skipped.

    Attributes:
        immunity_timer: Steps left of immunity to all serotypes, and after that of immunity to those it has had.
        ade_multiplier: By serotype, the factor by which its antibodies raise its chance of infection.
        enhanced: Whether it had another serotype before its latest one.
        born: The step of its birth.
        is_fatal: Within `die`, whether the disease is the cause.
    """

    immunity_timer: float
    ade_multiplier: dict[int, float]
    born: int
    is_fatal: bool = False
    _had: set[int]
    _is_host = True

    def __init__(self, model: "DengueModel", cell: Cell) -> None:
        super().__init__(model, cell)
        self.born = 0
        self._had = set()
        self.forget()

    def __setstate__(self, state: Any) -> None:
        attributes, slots = state if isinstance(state, tuple) else (state, {})
        attributes["_had"] = History.of(self, attributes["_had"])
        attributes["ade_multiplier"] = Multipliers.of(self, attributes["ade_multiplier"])
        for name, value in (attributes | slots).items():
            object.__setattr__(self, name, value)

    @property
    def had(self) -> set[int]:
        """The serotypes it has had, each from the moment of infection. A change calls `remember`."""
        return self._had

    @had.setter
    def had(self, serotypes: Iterable[int]) -> None:
        if serotypes is not self._had:
            self._had = History.checked(self, serotypes)
            self.remember(self._had)

    @property
    def state(self) -> dict[int, str]:
        """By serotype: "susceptible", "latent", "infectious", "immune" or "recovered"; or "dead" for all."""
        if self.phase is Phase.DEAD:
            return States.of(self, dict.fromkeys(self.model.serotypes, "dead"))
        states = {s: "recovered" if s in self.had else "susceptible" for s in self.model.serotypes}
        if self.phase is not Phase.SUSCEPTIBLE and self.serotype:
            states[self.serotype] = self.phase.name.lower()
        return States.of(self, states)

    @state.setter
    def state(self, states: dict[int, str]) -> None:
        raise InputError(States.ADVICE)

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
        serotype = known_serotype(self, serotype)
        if self.phase is Phase.DEAD:
            report_lost_seed(serotype)
            return
        if not self.model._is_stepping and serotype in self.had:
            report("infect", ["A host that had had the serotype got it again, which counts as a further infection."])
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
        """Recover, or die of the disease."""
        phase = self.phase
        if self._draw(Purpose.FATALITY) < self.model.parameters.host.fatality:
            self.is_fatal = True
            self.die()
            self.is_fatal = False
        if self.phase is phase:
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
        if had is not self._had:
            self._had = History.checked(self, had)
        self.model._edits.note(self, "had")
        self.enhanced, self.ade_multiplier = self._antibodies()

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
        """Give way to a newborn. After a death by the disease, the site is empty until this life would have ended."""
        if self.is_fatal:
            self.forget()
            self.phase = Phase.DEAD
        else:
            self.replace()

    def replace(self) -> None:
        """Stand for a newborn, which has had nothing."""
        model = self.model
        object.__setattr__(self, "phase", Phase.SUSCEPTIBLE)  # A birth on an empty site is no return from the dead.
        self.forget()
        if len(model.measures):
            clear_for_newborn(model.measures, self.site)
        self.is_fatal = False
        self.born = model.now
        self.dies = life_end(model.laws, int(Period.HOST_LIFESPAN), model.key, self.site, model.now)

    def _antibodies(self) -> tuple[bool, dict[int, float]]:
        """Return the `enhanced` and the `ade_multiplier` that follow from what it has had."""
        had, primed = self._had, self.primed
        antibodies = had or ({0} if primed else set())  # Those from a dose are against no serotype in particular.
        multipliers = {s: ade if antibodies - {s} else 1.0 for s, ade in self.model.ade_susceptibility.items()}
        return len(had) + primed > 1, multipliers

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
        if self.phase in CARRYING:
            self._count_down_infection()
        elif self.immunity_timer < math.inf and self._runs_out("immunity_timer"):
            if self.phase is Phase.IMMUNE:
                self.lose_cross_immunity()
            elif self.phase is Phase.SUSCEPTIBLE:
                self.forget()

    def _count_down_infection(self) -> None:
        if self._runs_out("infection_timer"):
            if self.phase is Phase.LATENT:
                self.become_infectious()
            else:
                self.end_infection()

    def _reach_lifespan(self) -> None:
        if self.phase is Phase.DEAD:
            self.replace()
        else:
            self.die()
