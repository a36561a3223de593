"""What hosts and vectors have in common: a site, neighbours, and the rule of exposure."""

import itertools
import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar
from weakref import WeakKeyDictionary

from mesa.discrete_space import Cell, FixedAgent

from abm.agents import guards
from abm.agents.guards import share
from abm.biology import NEVER, Origin, Period, Phase, length, per_step
from abm.errors import InputError, report
from abm.interventions import let_in, let_out
from abm.numerics import Purpose, draw

if TYPE_CHECKING:
    from abm.agents.model import DengueModel


class Group:
    """Infectious agents that are alike as sources, but for what interventions let out of each."""

    def __init__(self, members: Sequence["Carrier"]) -> None:
        self.members = members
        self.first = members[0]
        self._bounds = list(itertools.accumulate(share(each, "let_out", each.let_out()) for each in members))
        self.strength = self._bounds[-1]

    def member_at(self, chance: float) -> "Carrier":
        """Draw a member in proportion to what it lets out."""
        return self.members[bisect_right(self._bounds, chance * self.strength)]


class _WeakCounters(WeakKeyDictionary[Any, Iterator[int]]):
    """Mesa 3.3 numbers agents through a class-level dict that keeps every model alive. This one does not."""

    def __getitem__(self, model: Any) -> Iterator[int]:
        return self.setdefault(model, itertools.count(1))


def add_up(numbers: Sequence[float]) -> float:
    """Add in plain order, as the compiled engine does. From Python 3.12 on, `sum` is cleverer than that."""
    return [0.0, *itertools.accumulate(numbers)][-1]


class Carrier(FixedAgent):
    """An agent that can carry the virus.

    Attributes:
        site: The agent's node in `model.graph`.
        phase: Where it stands in the course of an infection.
        serotype: The one it carries, or as a host last carried; from 1, and 0 for none.
        infection_timer: Steps left of being latent or infectious.
        dies: The step in which its life ends.
    """

    model: "DengueModel"
    site: int
    phase: Phase
    serotype: int
    infection_timer: float
    dies: int
    enhanced: bool = False
    _caught: tuple[int, Origin, int] | None
    _is_host: ClassVar[bool]
    _ids = _WeakCounters()

    def __init__(self, model: "DengueModel", cell: Cell) -> None:
        super().__init__(model)
        self.cell = cell
        self.site = cell.coordinate
        self.phase = Phase.SUSCEPTIBLE
        self.serotype = 0
        self.infection_timer = 0
        self.dies = NEVER
        self._caught = None

    def __setattr__(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, guards.checked(self, name, value))

    @property
    def contacts(self) -> list["Carrier"]:
        """The neighbours that can infect it, in site order. A change to the list is a change to `model.graph`."""
        return self.model._wiring.contacts_of(self)

    @contacts.setter
    def contacts(self, others: Iterable["Carrier"]) -> None:
        wiring = self.model._wiring
        wiring.change_contacts(self, wiring.contacts_of(self), list(others))

    def expose(self) -> None:
        """Decide whether a neighbour infects this agent. Nothing changes yet, so all see the same state."""
        if not self.model._is_stepping:
            self._report_call_between_steps("expose")
        if self.phase is not Phase.SUSCEPTIBLE:
            return
        if mixing := self.model._mixing:
            if self in mixing.asked:
                self.meet(*mixing.asked[self])
            return
        sources = [
            other for other in self.contacts if other.phase is Phase.INFECTIOUS and self.can_catch(other.serotype)
        ]
        if not sources:
            return
        chances = []
        for source in sources:
            let_through = self._share_let_in(source) * share(source, "let_out", source.let_out())
            chances.append(per_step(self._chance_from(source) * let_through, self.model.dt))
        if self._draw(Purpose.EXPOSURE) < 1 - math.prod(1 - chance for chance in chances):
            self._catch([Group([source]) for source in sources], chances)

    def meet(self, groups: Sequence[Group], meetings: float, ceiling: float) -> None:
        """Decide the same in a mixed space, where the agent has each of the others as a contact `meetings` times.

        Only some agents are asked, picked as if their hazard were `ceiling`.
        """
        mixing = self.model._mixing
        if mixing is None:
            raise InputError("meet() belongs to a step in a mixed space. To infect an agent, call infect(serotype).")
        if self.phase is not Phase.SUSCEPTIBLE:
            return
        groups = [group for group in groups if self.can_catch(group.first.serotype)]
        risks = [risk for group in groups for risk in mixing.alike(group, self._chance_from)]
        weights = [group.strength * chance * self._share_let_in(group.first) for group, chance in risks]
        if mixing.infects(self, self._draw(Purpose.EXPOSURE), meetings * add_up(weights), ceiling):
            self._catch([group for group, _ in risks], weights)

    def _catch(self, groups: Sequence[Group], weights: Sequence[float]) -> None:
        """Draw the serotype, and then the infector, in proportion to the weights of the sources."""

        def weights_of(serotype: int) -> list[float]:
            return [weight * (group.first.serotype == serotype) for group, weight in zip(groups, weights, strict=True)]

        serotype = 1 + self._pick([add_up(weights_of(s)) for s in self.model.serotypes], Purpose.SEROTYPE)
        group = groups[self._pick(weights_of(serotype), Purpose.INFECTOR_CLASS)]
        self._caught = serotype, Origin.CONTACT, group.member_at(self._draw(Purpose.INFECTOR)).site

    def step(self) -> None:
        """Take what exposure brought or let time pass, and then die if life is over."""
        if not self.model._is_stepping:
            self._report_call_between_steps("step")
        if self._caught is None or not self._take_what_was_caught():
            self._count_down()
        if self.dies <= self.model.now:
            self._reach_lifespan()

    def receive(self, serotype: int, origin: Origin, infector: int = -1) -> bool:
        """React to a transmission, and say whether it changed anything."""
        self.infect(serotype, origin, infector)
        return True

    def can_catch(self, serotype: int) -> bool:
        """Say whether a transmission or an import of the serotype can affect this agent while it is susceptible."""
        raise NotImplementedError

    def transmission_probability(self, source: "Carrier") -> float:
        """Return the daily chance that one infectious contact transmits to this agent; it is capped at 1."""
        raise NotImplementedError

    def infectiousness(self) -> float:
        """Return the factor by which this agent transmits more than usual."""
        return self.model.ade_infectiousness[self.serotype] if self.enhanced else 1.0

    def let_in(self, serotype: int) -> float:
        """Return the share of the transmissions of a serotype that interventions let reach this agent."""
        measures = self.model.measures
        return let_in(measures, self.site, serotype - 1, self.model.now) if len(measures) else 1.0

    def let_out(self) -> float:
        """Return the share of its own transmissions that they let pass."""
        return let_out(self.model.measures, self.site) if len(self.model.measures) else 1.0

    def infect(self, serotype: int, origin: Origin = Origin.SEED, infector: int = -1) -> None:
        """Begin an infection, whatever the agent's phase. A seed is infectious at once."""
        raise NotImplementedError

    def _take_what_was_caught(self) -> bool:
        assert self._caught
        caught, self._caught = self._caught, None
        has_changed = self.receive(*caught)
        if has_changed is None:  # An override that returns nothing.
            return self.phase is not Phase.SUSCEPTIBLE
        return has_changed

    def _chance_from(self, source: "Carrier") -> float:
        return min(1.0, share(self, "transmission_probability", self.transmission_probability(source), most=math.inf))

    def _share_let_in(self, source: "Carrier") -> float:
        return share(self, "let_in", self.let_in(source.serotype))

    def _report_call_between_steps(self, method: str) -> None:
        advice = "model.step() calls it, and moves time on. Between steps it repeats the last step's random numbers."
        report(f"{type(self).__name__}.{method}()", [advice])

    def _runs_out(self, timer: str) -> bool:
        """Take a step off a timer, and say whether it is over. This needs none of the checks of an assignment."""
        left: float = getattr(self, timer) - 1
        object.__setattr__(self, timer, left)
        return left <= 0

    def _count_down(self) -> None:
        raise NotImplementedError

    def _reach_lifespan(self) -> None:
        raise NotImplementedError

    def _draw(self, purpose: Purpose) -> float:
        return draw(self.model.key, int(purpose), self.site, self.model.now)

    def _duration(self, period: Period) -> float:
        steps = length(self.model.laws, int(period), self.model.key, self.site, self.model.now)
        return math.inf if self.model.now + steps >= NEVER else steps

    def _pick(self, weights: Sequence[float], purpose: Purpose) -> int:
        bounds = list(itertools.accumulate(weights))
        point = self._draw(purpose) * bounds[-1]
        return next(index for index, bound in enumerate(bounds) if point < bound or bound == bounds[-1])
