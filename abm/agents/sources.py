"""The sources of an agent's risk, and the arithmetic that both engines must do alike."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from abm.agents.guards import checked_return
from abm.agents.protocols import Agent
from abm.interventions import HIGHEST_FACTOR


class Group:
    """Infectious agents that are alike as sources, but for what interventions let out of each.

    Attributes:
        first: The member that stands for all.
        strength: Their number, each counted by the factor on what it lets out.
    """

    def __init__(self, members: Sequence[Any]) -> None:
        self.members = members
        self.first = members[0]
        self._bounds = list(accumulate(share_let_out(member) for member in members))
        self.strength = self._bounds[-1]

    def member_at(self, draw: float) -> Agent:
        """Pick a member in proportion to what it lets out."""
        return self.members[bisect_right(self._bounds, draw * self.strength)]


class Risk(NamedTuple):
    """Some sources of one serotype, and the sum of their chances to infect an agent."""

    sources: Group
    chance: float


def share_let_out(source: Agent) -> float:
    """Return an agent's `let_out()`, which may be a user's."""
    return checked_return(source, "let_out", source.let_out(), most=HIGHEST_FACTOR)


def add_up(numbers: Iterable[float]) -> float:
    """Add in plain order, as the compiled engine does. From Python 3.12 on, `sum` is cleverer than that."""
    total = 0.0
    for number in numbers:
        total += number
    return total
