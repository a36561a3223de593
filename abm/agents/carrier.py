"""What hosts and vectors have in common: a site, neighbours, and the rule of exposure."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from mesa.discrete_space import Cell, FixedAgent

from abm.population import Phase
from abm.randomness import Purpose, draw

if TYPE_CHECKING:
    from abm.agents.model import DengueModel


class _WeakCounters(WeakKeyDictionary[Any, Iterator[int]]):
    """Mesa 3.3 numbers agents through a class-level dict that keeps every model alive. This one does not."""

    def __getitem__(self, model: Any) -> Iterator[int]:
        return self.setdefault(model, itertools.count(1))


def pick(weights: Sequence[float], chance: float) -> int:
    """Return the index into which a chance from [0, 1) falls, when each has a share by its weight."""
    bounds = list(itertools.accumulate(weights))
    return next(index for index, bound in enumerate(bounds) if chance * bounds[-1] < bound or bound == bounds[-1])


class Carrier(FixedAgent):
    """An agent that can carry the virus.

    Attributes:
        site: The agent's node in `model.graph`.
        phase: Where it stands in the course of an infection.
        serotype: The one it carries, or as a host last carried; from 1, and 0 for none.
        infection_timer: Steps left of being infectious.
        contacts: The neighbours that can infect it, in site order.
    """

    model: "DengueModel"
    _ids = _WeakCounters()

    def __init__(self, model: "DengueModel", cell: Cell) -> None:
        super().__init__(model)
        self.cell = cell
        self.site: int = cell.coordinate
        self.phase = Phase.SUSCEPTIBLE
        self.serotype = 0
        self.infection_timer: float = 0
        self.contacts: list[Carrier] = []
        self._caught = 0

    def expose(self) -> None:
        """Decide whether a neighbour infects this agent. Nothing changes yet, so all see the same state."""
        if self.phase is not Phase.SUSCEPTIBLE:
            return
        sources = [
            other for other in self.contacts if other.phase is Phase.INFECTIOUS and self.can_catch(other.serotype)
        ]
        if not sources:
            return
        chances = [min(1.0, self.transmission_probability(source)) for source in sources]
        if self._draw(Purpose.EXPOSURE) < 1 - math.prod(1 - chance for chance in chances):
            by_serotype = [0.0] * self.model.parameters.transmission.serotypes
            for source, chance in zip(sources, chances, strict=True):
                by_serotype[source.serotype - 1] += chance
            self._caught = 1 + pick(by_serotype, self._draw(Purpose.SEROTYPE))

    def step(self) -> None:
        """Take the infection that exposure brought, or let one step pass."""
        if self._caught:
            serotype, self._caught = self._caught, 0
            self.infect(serotype)
        elif self.phase is not Phase.SUSCEPTIBLE:
            self._count_down()

    def can_catch(self, serotype: int) -> bool:
        """Say whether the serotype can infect this agent while it is susceptible."""
        raise NotImplementedError

    def transmission_probability(self, source: "Carrier") -> float:
        """Return the daily chance that one infectious neighbour infects this agent; it is capped at 1."""
        raise NotImplementedError

    def infect(self, serotype: int) -> None:
        """Begin an infection, whatever the agent's phase."""
        raise NotImplementedError

    def _count_down(self) -> None:
        raise NotImplementedError

    def _draw(self, purpose: Purpose) -> float:
        return draw(self.model.key, purpose.value, self.site, self.model.now)
