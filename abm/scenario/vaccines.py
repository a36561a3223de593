"""The tables within a vaccination's keys."""

from dataclasses import dataclass
from typing import Annotated

from abm.scenario.domains import PROBABILITY, Either, PerSerotype, Table
from abm.scenario.keys import About
from abm.scenario.sections import BySerotype

SHARES = PerSerotype(PROBABILITY)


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


Efficacy = BySerotype | BySerostatus
EFFICACY = Either(SHARES, Table(BySerostatus))


def efficacy_for(efficacy: Efficacy, *, seropositive: bool) -> BySerotype:
    """Return an efficacy in the hosts of one serostatus."""
    if isinstance(efficacy, BySerostatus):
        return efficacy.seropositive if seropositive else efficacy.seronegative
    return efficacy
