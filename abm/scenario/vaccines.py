"""The tables within a vaccination's keys."""

from dataclasses import dataclass
from typing import Annotated

from abm.scenario.burden_keys import COST
from abm.scenario.domains import PROBABILITY, Either, ListOf, Number, Optional, PerSerotype, Table, Whole
from abm.scenario.durations import DAYS
from abm.scenario.keys import About
from abm.scenario.sections import BySerotype

SHARES = PerSerotype(PROBABILITY)
AGES = ListOf(Number(0, 1000), 2)
HALF_LIFE = Number(1e-3, 1e6, endless=True)


@dataclass(frozen=True)
class BySerostatus:
    """An efficacy for those who have had no dengue when they are vaccinated, and one for those who have."""

    seronegative: Annotated[BySerotype, SHARES, About("If seronegative")]
    seropositive: Annotated[BySerotype, SHARES, About("If seropositive")]


@dataclass(frozen=True)
class Screening:
    """A test for an earlier infection."""

    sensitivity: Annotated[float, PROBABILITY, About("Sensitivity")]
    specificity: Annotated[float, PROBABILITY, About("Specificity")]
    cost: Annotated[float | None, Optional(COST), About("Cost of a test")] = None


@dataclass(frozen=True)
class Boosters:
    """Further doses for those who have finished the course: how often, for how many of them, and at most how many."""

    every: Annotated[int, DAYS, About("Every", unit="days")]
    coverage: Annotated[float, PROBABILITY, About("Coverage")] = 1.0
    count: Annotated[int | None, Optional(Whole(1, 1000)), About("At most")] = None


@dataclass(frozen=True)
class CatchUp:
    """A campaign on the first day of a routine, from the first age up to the second. Its coverage may be another."""

    ages: Annotated[tuple[float, float], AGES, About("Ages", unit="years", parts=("From", "Up to"))]
    coverage: Annotated[float | None, Optional(PROBABILITY), About("Coverage")] = None


Efficacy = BySerotype | BySerostatus
EFFICACY = Either(SHARES, Table(BySerostatus))


def efficacy_for(efficacy: Efficacy, *, seropositive: bool) -> BySerotype:
    """Return an efficacy in the hosts of one serostatus."""
    if isinstance(efficacy, BySerostatus):
        return efficacy.seropositive if seropositive else efficacy.seronegative
    return efficacy
