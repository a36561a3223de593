"""What hosts and vectors have in common: exposure, and the order of a step. See "A step" in docs/model.md."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from mesa.discrete_space import Cell

from abm.agents.guards import checked_return
from abm.agents.protocols import Model
from abm.agents.site_agent import SiteAgent
from abm.agents.sources import Group, Risk, add_up, share_let_out
from abm.agents.town import Event
from abm.biology import NEVER, NOBODY, BiteDraw, Origin, Phase, per_step
from abm.errors import InputError
from abm.interventions import HIGHEST_FACTOR
from abm.numerics import Purpose


class Transmission(NamedTuple):
    """A virus that has reached an agent, and the site that it came from."""

    serotype: int
    infector: int


class Carrier(SiteAgent):
    """What a `Host` and a `Vector` both are: an agent that can carry the virus. Subclass one of those two.

    Attributes:
        site: The agent's number, which outside a town is its node in `model.graph`.
        phase: Where it stands in the course of an infection.
        serotype: The one it carries, or as a host last carried; from 1, and 0 for none.
        infection_timer: Steps left of being latent or infectious.
        dies: The step in which its life ends.
    """

    phase: Phase
    serotype: int
    infection_timer: float
    dies: int
    enhanced: bool = False
    _caught: Transmission | None

    def __init__(self, model: Model, cell: Cell) -> None:
        super().__init__(model, cell)
        self.phase = Phase.SUSCEPTIBLE
        self.serotype = 0
        self.infection_timer = 0
        self.dies = NEVER
        self._caught = None

    # Exposure: the first half of a step.

    def expose(self) -> None:
        """Decide whether a neighbour infects this agent. Nothing changes yet, so all see the same state."""
        if not self._engine.journal.is_stepping:
            self._report_call_between_steps("expose")
        if self.phase is not Phase.SUSCEPTIBLE:
            return
        if self._engine.mixing:  # A mixed space has no neighbours, and calls `meet`.
            self._engine.mixing.introduce(self)
            return
        if self._engine.town:
            self._take_bites(self._engine.town.bites.get(self, ()))
            return
        sources = [
            other for other in self.contacts if other.phase is Phase.INFECTIOUS and self.can_catch(other.serotype)
        ]
        if not sources:
            return
        chances = [per_step(self._chance(source), self.model.dt) for source in sources]  # 1 - (1 - p) ** dt
        chance_of_escape = math.prod(1 - chance for chance in chances)
        if self._happens(Purpose.EXPOSURE, 1 - chance_of_escape):
            self._catch([Risk(Group([source]), chance) for source, chance in zip(sources, chances, strict=True)])

    def meet(self, groups: Sequence[Group], meetings: float, ceiling: float) -> None:
        """Decide the same in a mixed space, where the chance of infection is `1 - exp(-force_of_infection)`.

        Args:
            groups: All infectious agents that could infect this one.
            meetings: How often it meets any one agent in a step, on average: `dt * contacts / N`.
            ceiling: To save draws, `Mixing` asks only the agents that this higher force would infect. `infects` keeps
                the right share of them, so the ceiling does not change the chance.
        """
        mixing = self._engine.mixing
        if mixing is None:
            raise InputError("meet() belongs to a step in a mixed space. To infect an agent, call infect(serotype).")
        if self.phase is not Phase.SUSCEPTIBLE:
            return
        groups = [group for group in groups if self.can_catch(group.first.serotype)]
        risks = [
            Risk(sources, sources.strength * chance_from_each * self._share_let_in(sources.first.serotype))
            for sources, chance_from_each in mixing.by_chance(groups, self._daily_chance)
        ]
        force_of_infection = meetings * add_up(risk.chance for risk in risks)
        if mixing.infects(self, self._draw(Purpose.EXPOSURE), force_of_infection, ceiling):
            self._catch(risks)

    def _take_bites(self, bites: Sequence[Event]) -> None:
        """Decide the same in a town, where each bite transmits by a draw of its own. Any that does may be the one."""
        transmitting = [
            bite
            for bite in bites
            if self.can_catch(bite.source.serotype) and bite.draw(BiteDraw.TRANSMISSION) < self._chance(bite.source)
        ]
        if transmitting:
            source = min(transmitting, key=lambda bite: bite.draw(BiteDraw.RANK)).source
            self._caught = Transmission(source.serotype, source.site)

    def _daily_chance(self, source: "Carrier") -> float:
        """Return the daily chance from one source, with any weight but before any intervention: at most 1."""
        chance = checked_return(self, "transmission_probability", self.transmission_probability(source))
        return min(1.0, chance * self._engine.wiring.weights.between(self.site, source.site))

    def _chance(self, source: "Carrier") -> float:
        """Return what interventions make of the chance in a day, or in a town of that of a bite: at most 1."""
        factor = self._share_let_in(source.serotype) * share_let_out(source)
        return min(1.0, self._daily_chance(source) * factor)

    def _share_let_in(self, serotype: int) -> float:
        return checked_return(self, "let_in", self.let_in(serotype), most=HIGHEST_FACTOR)

    def _catch(self, risks: Sequence[Risk]) -> None:
        """Each serotype wins in proportion to the sum of its chances, and then so does each infector.

        In a mixed space a risk comes from a group of like sources. Among neighbours, each group has one member.
        """
        serotypes = self.model.serotypes
        risks_of = {each: [risk for risk in risks if risk.sources.first.serotype == each] for each in serotypes}
        sums = [add_up(risk.chance for risk in risks_of[each]) for each in serotypes]
        serotype = self._pick(Purpose.SEROTYPE, serotypes, sums)
        rivals = risks_of[serotype]
        winner = self._pick(Purpose.INFECTOR_CLASS, rivals, [risk.chance for risk in rivals])
        infector = winner.sources.member_at(self._draw(Purpose.INFECTOR))
        self._caught = Transmission(serotype, infector.site)

    # Infection, timers and death: the second half.

    def step(self) -> None:
        """Take what exposure brought or let time pass, and then die if life is over."""
        if not self._engine.journal.is_stepping:
            self._report_call_between_steps("step")
        # A phase that begins in this step is not counted down in it, so one of n steps shows in n records.
        has_new_phase = self._caught is not None and self._take(self._caught)
        if not has_new_phase:
            self._count_down()
        if self.dies <= self.model.now:
            self._reach_lifespan()

    def _take(self, caught: Transmission) -> bool:
        self._caught = None
        has_new_phase = self.receive(caught.serotype, Origin.CONTACT, caught.infector)
        if has_new_phase is None:  # An override that returns nothing.
            return self.phase is not Phase.SUSCEPTIBLE
        return has_new_phase

    def receive(self, serotype: int, origin: Origin, infector: int = NOBODY) -> bool:
        """React to a transmission, and say whether it changed anything."""
        self.infect(serotype, origin, infector)
        return True

    # What raises and lowers transmission.

    def infectiousness(self) -> float:
        """Return the factor by which this agent transmits more than usual."""
        return self.model.ade_infectiousness[self.serotype] if self.enhanced else 1.0

    def let_in(self, serotype: int) -> float:
        """Return the factor that interventions put on the transmissions of a serotype to this agent."""
        return self._protection.share_let_in(serotype)

    def let_out(self) -> float:
        """Return the factor that they put on its own."""
        return self._protection.share_let_out()

    # What `Host` and `Vector` each define.

    def can_catch(self, serotype: int) -> bool:
        """Say whether a transmission or an import of the serotype can affect this agent while it is susceptible."""
        raise NotImplementedError

    def transmission_probability(self, source: "Carrier") -> float:
        """Return the daily chance that one infectious contact transmits to it, or in a town one bite; capped at 1."""
        raise NotImplementedError

    def infect(self, serotype: int, origin: Origin = Origin.SEED, infector: int = NOBODY) -> None:
        """Begin an infection, whatever the agent's phase. A seed is infectious at once."""
        raise NotImplementedError

    def _count_down(self) -> None:
        """Take a step off the timer of the phase, and end the phase if that has run out."""
        raise NotImplementedError

    def _reach_lifespan(self) -> None:
        """Die of age."""
        raise NotImplementedError
