"""A person. See "Agents" in docs/model.md."""

import math
from typing import TYPE_CHECKING

from mesa.discrete_space import Cell

from abm.agents.carrier import Carrier
from abm.agents.guards import HOST_CHECKS, States, checked_infection
from abm.agents.protocols import Model
from abm.agents.town import place_by_day
from abm.biology import CARRYING, LATER_ORDER, NOBODY, TO_HOST, Illness, Origin, Period, Phase, report_lost_seed
from abm.errors import InputError
from abm.numerics import Purpose


class Host(Carrier):
    """A person: susceptible, latent, infectious, immune to all serotypes, then susceptible to those not yet had.

    A phase of length 0 is skipped.

    Attributes:
        had: The serotypes it has had, each from the moment of infection. A change calls `remember`.
        immunity_timer: Steps left of immunity to all serotypes, and after that of immunity to those it has had;
            infinite while nothing is running out.
        ade_multiplier: By serotype, the factor by which its antibodies raise its chance of infection.
        enhanced: Whether it had another serotype before its latest one.
        born: The step of its birth.
        maternal_antibodies: Under `host.maternal`, whether its mother was seropositive. Their effect ends with age.
        is_fatal: Within `die`, whether the disease is the cause.
        home: In a town, the node of `model.graph` where it lives. Only there does it have this and the next three.
        day_place: The node where it spends the day, which may be its home.
        symptomatic: Whether its latest infection has symptoms.
        stays_home: Whether it spends the day at home while it is infectious with that one.
    """

    had: set[int]
    immunity_timer: float
    ade_multiplier: dict[int, float]
    born: int
    maternal_antibodies: bool = False
    is_fatal: bool = False
    _checks = HOST_CHECKS
    if TYPE_CHECKING:  # Declared for good, these could not be a user's own in another space.
        home: int
        day_place: int
        symptomatic: bool
        stays_home: bool

    def __init__(self, model: Model, cell: Cell) -> None:
        super().__init__(model, cell)
        self.born = 0
        self._store_history(set())
        self.forget()

    # Exposure.

    def can_catch(self, serotype: int) -> bool:
        """A serotype already had does nothing, unless it can reinfect or boost."""
        rules = self.model.parameters.host
        return serotype not in self.had or rules.reinfection > 0 or rules.boosting

    def transmission_probability(self, source: Carrier) -> float:
        """Antibodies against one serotype help the others in. `season` includes the weather."""
        usual = self.model.to_host[source.serotype]
        return usual * self.ade_multiplier[source.serotype] * source.infectiousness() * self.model.season[TO_HOST]

    def receive(self, serotype: int, origin: Origin, infector: int = NOBODY) -> bool:
        """A new serotype infects. One already had may infect again, or else renew the immunity to all."""
        rules = self.model.parameters.host
        if self._is_protected_by_its_mother():
            return False
        if origin is Origin.IMPORT:  # For a contact, exposure has counted the vaccine already.
            passes_vaccine = self._happens(Purpose.PROTECTION, 1 - self._protection.against_infection(serotype))
            if not passes_vaccine:
                return False
        if serotype not in self.had or self._happens(Purpose.REINFECTION, rules.reinfection):
            self.infect(serotype, origin, infector)
            return True
        if rules.boosting:
            self.serotype = serotype
            self.gain_cross_immunity()
            return True
        return False

    def attract_bites(self) -> None:
        """In a town, be bitten while infectious: at each of its places, by its share of the weight of all there."""
        town = self._engine.town
        town.require_biting_time(self, "attract_bites")
        daytime = self.model.parameters.space.daytime
        here = town.surroundings
        if place_by_day(self) == self.home:
            stays = [(self.home, 1.0, Purpose.BITES_AT_HOME)]
        else:
            stays = [
                (self.home, 1 - daytime, Purpose.BITES_AT_HOME),
                (self.day_place, daytime, Purpose.BITES_AT_THE_DAY_PLACE),
            ]
        for place, weight, purpose in stays:
            if weight > 0:
                mean = here.bites_of_a_vector() * here.adults_at(place) * weight / town.weight_of_all(place)
                for bite in town.events_of(self, purpose, mean):
                    if (vector := here.vector_at(place, bite)) is not None:
                        town.bites[vector].append(bite)

    # The course of an infection.

    def infect(self, serotype: int, origin: Origin = Origin.SEED, infector: int = NOBODY) -> None:
        """Begin an infection. Any earlier one, and the immunity that followed it, is over."""
        serotype = checked_infection(self, serotype)
        if self.phase is Phase.DEAD:
            report_lost_seed(serotype)
            return
        order = min(len(self.had) + 1, LATER_ORDER)  # A first, a second or a later infection.
        self.remember(self.had | {serotype})
        self.serotype = serotype
        illness = self._illness(order)
        if self._engine.town:
            self._fall_ill_in_a_town(illness)
        self.model.note_infection(self, origin, infector, order, illness)
        self.phase = Phase.LATENT
        self.immunity_timer = math.inf
        if origin is Origin.SEED:
            self.infection_timer = 0
        else:
            self.infection_timer = self._duration(Period.HOST_LATENT)
        if self.infection_timer == 0:
            self.become_infectious()

    def _illness(self, order: int) -> Illness:
        """The order of an infection sets the chance of symptoms, and of being severe given symptoms."""
        if self.primed:
            order = min(order + 1, LATER_ORDER)
        if self._has_antibodies_of_its_mother():  # They no longer protect it, and act like an earlier infection.
            order = max(order, 2)
        symptomatic = self.model.parameters.disease.symptomatic[order - 1]
        severe = self.model.parameters.disease.severe[order - 1]
        cases_left = 1 - self._protection.against_disease(self.serotype)
        severe_cases_left = cases_left * (1 - self._protection.against_severe(self.serotype))
        draw = self._draw(Purpose.DISEASE)
        if draw < symptomatic * severe * severe_cases_left:
            return Illness.SEVERE
        if draw < symptomatic * cases_left:
            return Illness.MILD
        return Illness.NONE

    def _fall_ill_in_a_town(self, illness: Illness) -> None:
        """A case with symptoms may stay at home."""
        self.symptomatic = illness is not Illness.NONE
        chance = self.model.parameters.host.stays_home
        self.stays_home = self.symptomatic and self._happens(Purpose.STAYING_HOME, chance)

    def become_infectious(self) -> None:
        """End the latent period."""
        self.phase = Phase.INFECTIOUS
        self.infection_timer = self._duration(Period.HOST_INFECTIOUS)
        if self.infection_timer == 0:
            self.end_infection()

    def end_infection(self) -> None:
        """Recover, or die of the disease."""
        phase_before = self.phase
        if self._happens(Purpose.FATALITY, self.model.parameters.host.fatality):
            self.is_fatal = True  # `die` takes no argument, so that an override sees deaths of any cause.
            self.die()
            self.is_fatal = False
        has_survived = self.phase is phase_before  # A subclass's `die` may spare it.
        if has_survived:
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

    def _count_down(self) -> None:
        if self.phase in CARRYING:
            if self._runs_out("infection_timer"):
                if self.phase is Phase.LATENT:
                    self.become_infectious()
                else:
                    self.end_infection()
        elif self.immunity_timer < math.inf and self._runs_out("immunity_timer"):
            if self.phase is Phase.IMMUNE:
                self.lose_cross_immunity()
            elif self.phase is Phase.SUSCEPTIBLE:
                self.forget()

    # Antibodies.

    @property
    def primed(self) -> bool:
        """Whether a vaccine counts as one more infection that it has had."""
        return self._protection.is_primed

    def _is_protected_by_its_mother(self) -> bool:
        return self.maternal_antibodies and self.model.now - self.born < self._engine.protected_until

    def _has_antibodies_of_its_mother(self) -> bool:
        return self.maternal_antibodies and self.model.now - self.born < self._engine.enhanced_until

    def remember(self, had: set[int]) -> None:
        """Have antibodies against some serotypes, which enhance the others."""
        self._store_history(had)
        self.enhanced = is_enhanced(self)
        self.ade_multiplier = ade_multipliers(self)

    def forget(self) -> None:
        """Be susceptible, as one who has had nothing."""
        self._protection.lose_priming()
        self.remember(set())
        self.phase = Phase.SUSCEPTIBLE
        self.serotype = 0
        self.infection_timer = 0
        self.immunity_timer = math.inf

    # Deaths and births.

    def _reach_lifespan(self) -> None:
        if self.phase is Phase.DEAD:
            self.replace()
        else:
            self.die()

    def die(self) -> None:
        """Give way to a newborn. After a death by the disease, the site is empty until this life would have ended."""
        if self.is_fatal:
            self.forget()
            self.phase = Phase.DEAD
        else:
            self.replace()

    def replace(self) -> None:
        """Stand for a newborn, which has had nothing."""
        if self.model.parameters.host.maternal:
            self.maternal_antibodies = self._engine.mothers.passes_on_antibodies(self.site)
        self._set_unchecked("phase", Phase.SUSCEPTIBLE)  # Or a birth on an empty site would seem a return from death.
        self.forget()
        self._protection.end_with_life()
        self.is_fatal = False
        self.born = self.model.now
        self.dies = self._end_of_new_life(Period.HOST_LIFESPAN)

    # A view for users, which no rule reads.

    @property
    def state(self) -> dict[int, str]:
        """By serotype: "susceptible", "latent", "infectious", "immune" or "recovered"; or "dead" for all."""
        return States.shown_by(self)

    @state.setter
    def state(self, states: dict[int, str]) -> None:
        raise InputError(States.ADVICE)


def is_enhanced(host: Host) -> bool:
    """Say whether a host's latest infection came after another serotype, or after a dose that counts as one."""
    infections = len(host.had)
    if host.primed:
        infections += 1
    return infections > 1


def ade_multipliers(host: Host) -> dict[int, float]:
    """Return a host's factor for each serotype: `ade_susceptibility` if it has antibodies against another, else 1."""
    has_only_a_dose = host.primed and not host.had  # Its antibodies are against no serotype in particular.
    multipliers = {}
    for serotype, ade in host.model.ade_susceptibility.items():
        other_serotypes_had = host.had - {serotype}
        multipliers[serotype] = ade if other_serotypes_had or has_only_a_dose else 1.0
    return multipliers
