"""Durations, which are fixed or drawn."""

from dataclasses import dataclass
from typing import Annotated, Any

from abm.scenario.domains import Choice, Domain, Number, Table, Whole

DAY = Whole(0, 1_000_000)
DAYS = Whole(1, 1_000_000)
_FIXED = Number(0, 1e5, endless=True)


@dataclass(frozen=True)
class Drawn:
    """A duration that is drawn anew each time, with a mean in days."""

    distribution: Annotated[str, Choice(("exponential", "gamma"))]
    mean: Annotated[float, Number(0, 1e5, above=True)]
    shape: Annotated[float | None, Number(0.01, 1e6)] = None

    def __post_init__(self) -> None:
        if (self.shape is None) == (self.distribution == "gamma"):
            raise ValueError("needs a shape if its distribution is gamma, and has none otherwise")


Duration = float | Drawn


def mean_of(duration: Duration) -> float:
    """Return a duration's mean in days."""
    return duration.mean if isinstance(duration, Drawn) else duration


class Durations(Domain):
    """A number of days, `inf`, or a table for `Drawn`."""

    @property
    def allowed(self) -> str:
        """The set, in words."""
        return "a duration: days from 0 to 100000, inf, or a table of distribution and mean"

    def accept(self, value: Any) -> Duration | None:
        """Return the duration, or None if the value is none."""
        return Table(Drawn).accept(value) or _FIXED.accept(value)


DURATION = Durations()
