"""The keys of each kind of intervention."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import date
from typing import Annotated, Any, Self, get_args

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError, did_you_mean, report
from abm.scenario.burden_keys import COST
from abm.scenario.data import NODES, SITES, CalendarDate, Label, Some
from abm.scenario.domains import (
    FLAG,
    PROBABILITY,
    Choice,
    Domain,
    Either,
    ListOf,
    Number,
    Optional,
    Table,
    Whole,
    Words,
    plain,
    shown,
)
from abm.scenario.durations import DAY, DAYS, DURATION, Duration
from abm.scenario.geography import Geography
from abm.scenario.keys import About, Key
from abm.scenario.needs import TOWN
from abm.scenario.vaccines import AGES, EFFICACY, HALF_LIFE, Boosters, CatchUp, Efficacy, Screening
from abm.user_objects import is_intervention

MOST_MORTALITY = 100  # A day. No vector outlives that.
MOST_RATIO = 100
DAY_OR_DATE = Either(DAY, CalendarDate())
_SPAN = ListOf(Whole(0, 10**9), 2)
_METRES = ListOf(Number(-1e9, 1e9), 2)


@dataclass(frozen=True)
class Region:
    """The first and the last of some rows and columns, counted from 0; or else some sites or nodes.

    In a town it can be the places that meet all the conditions of the last four keys.
    """

    rows: Annotated[tuple[int, int] | None, _SPAN, About("Rows", parts=("First", "Last"))] = None
    columns: Annotated[tuple[int, int] | None, _SPAN, About("Columns", parts=("First", "Last"))] = None
    sites: Annotated[tuple[int, ...] | None, SITES, About("Sites")] = None
    nodes: Annotated[tuple[int | str, ...] | None, NODES, About("Nodes")] = None
    districts: Annotated[tuple[int | str, ...] | None, Some(Label("a district")), About("Districts", needs=TOWN)] = None
    kinds: Annotated[tuple[str, ...] | None, Some(Words()), About("Kinds of place", needs=TOWN)] = None
    x: Annotated[tuple[float, float] | None, _METRES, About("x", "", "m", needs=TOWN, parts=("From", "To"))] = None
    y: Annotated[tuple[float, float] | None, _METRES, About("y", "", "m", needs=TOWN, parts=("From", "To"))] = None

    @property
    def has_places(self) -> bool:
        """Whether it is made of the places of a town."""
        return bool(self.districts or self.kinds or self.x or self.y)

    def places(self, geography: Geography) -> NDArray[np.int64]:
        """Return those places."""
        return geography.town.places_in(self.districts, self.kinds, self.x, self.y)

    @property
    def size(self) -> float:
        """How many sites it has at most."""
        if self.has_places:
            return math.inf
        if self.rows and self.columns:
            return (self.rows[1] - self.rows[0] + 1) * (self.columns[1] - self.columns[0] + 1)
        return len(self.sites or ()) + len(self.nodes or ())


@dataclass(frozen=True)
class Ring:
    """The steps around a case that are treated, the days from its infection until then, and its chance to be seen.

    In a town, `metres` around its home can take the place of the steps.
    """

    radius: Annotated[int, Whole(1, 1000), About("Radius", unit="steps")] = 2
    delay: Annotated[int, DAY, About("Delay", unit="days")] = 7
    detection: Annotated[float, PROBABILITY, About("Share of cases seen")] = 1.0
    metres: Annotated[float | None, Number(0, 1e9), About("Radius in metres", unit="m", needs=TOWN)] = None


_REGION = Annotated[
    Region | None,
    Optional(Table(Region)),
    About("Only in a region", "Only in these rows and columns, or at these sites, nodes or places"),
]
_UNTIL = Annotated[
    int | date | None, Optional(DAY_OR_DATE), About("Until day", "The last day on which it may be repeated")
]
_RING = Annotated[Ring | None, Optional(Table(Ring)), About("Rings around cases", "Only around detected cases")]
_EVERY = Annotated[
    int | None, Optional(DAYS), About("Repeat every", "Time between rounds; with a ring, 1 if not given", "days")
]
_LASTING = Annotated[
    float, Number(0, 1e6, endless=True), About("Effect lasts", "Time until a treated place is as before", "days")
]
_COST_OF_A_SITE = Annotated[
    float | None,
    Optional(COST),
    About("Cost of a place", "Cost of treating all vectors of a site, or of a town's place"),
]
_COST_OF_A_PLACE = Annotated[float | None, Optional(COST), About("Cost of a place", "Cost of treating one place once")]
_DOSES = Optional(Whole(0, 10**15))
_AGAINST_ILLNESS = {"against_disease", "against_severe"}
_KIND_NAMES = ("vaccination", "vector_control", "wolbachia", "spraying", "larval_control", "release")


@dataclass(frozen=True)
class Planned:
    """What all built-in interventions have."""

    kind: Annotated[str, Choice(_KIND_NAMES), About("Kind", "What is done")]
    day: Annotated[Any, DAY_OR_DATE, About("First day", "The day at whose end it first acts")]
    coverage: Annotated[float, PROBABILITY, About("Coverage", "Chance that an eligible agent is reached", usual=(0, 1))]

    def given(self) -> dict[str, Any]:
        """Return the keys that have a value."""
        return {name: value for name, value in vars(self).items() if value is not None}

    def in_days(self, start: date | None) -> Self:
        """Return it with the number of a day for each date, given the date of day 0."""
        dates = {name: value for name, value in vars(self).items() if isinstance(value, date)}
        return replace(self, **{name: day_of(value, start) for name, value in dates.items()}) if dates else self


@dataclass(frozen=True)
class VaccinationKeys(Planned):
    """A campaign, or routine vaccination at an age."""

    against_infection: Annotated[
        Efficacy,
        EFFICACY,
        About(
            "Efficacy against infection",
            "Share of transmissions stopped, contact by contact, so repeated ones get through",
            usual=(0, 1),
        ),
    ] = 0.8
    against_disease: Annotated[
        Efficacy, EFFICACY, About("Efficacy against disease", "Share of the remaining cases stopped")
    ] = 0.0
    against_severe: Annotated[
        Efficacy, EFFICACY, About("Efficacy against severe disease", "Share of the remaining severe cases made mild")
    ] = 0.0
    duration: Annotated[Duration, DURATION, About("Protection lasts", "Time until a host loses all three", "days")] = (
        math.inf
    )
    silent_infection: Annotated[
        bool, FLAG, About("Acts as a silent infection", "Whether a dose counts as an infection without symptoms")
    ] = False
    screening: Annotated[
        Screening | None, Optional(Table(Screening)), About("Screening", "Only those who test positive")
    ] = None
    age: Annotated[
        float | None, Optional(Number(0, 150)), About("Routinely at age", "Routinely, on reaching this age", "years")
    ] = None
    ages: Annotated[
        tuple[float, float] | None,
        Optional(AGES),
        About(
            "Only some ages",
            "In a campaign, only from the first age up to the second",
            "years",
            parts=("From", "Up to"),
        ),
    ] = None
    region: _REGION = None
    every: Annotated[
        int | None, Optional(DAYS), About("Repeat every", "Time between rounds; with an age, 1 if not given", "days")
    ] = None
    until: _UNTIL = None
    half_life: Annotated[
        float | None,
        Optional(HALF_LIFE),
        About("Half-life", "Time from the latest dose in which all three efficacies halve", "days"),
    ] = None
    schedule: Annotated[
        tuple[int, ...] | None,
        Optional(ListOf(DAY)),
        About("Schedule", "When each dose of a course is due, such as [0, 90]", "days"),
    ] = None
    completion: Annotated[
        float | None,
        Optional(PROBABILITY),
        About("Completion", "Chance that a host who begins the course finishes it; 1 if not given"),
    ] = None
    protection: Annotated[
        tuple[float, ...] | None,
        Optional(ListOf(PROBABILITY)),
        About("Protection by dose", "Share of the efficacies after each dose; even steps up to 1 if not given"),
    ] = None
    boosters: Annotated[
        Boosters | None, Optional(Table(Boosters)), About("Boosters", "Further doses for those who finish the course")
    ] = None
    catch_up: Annotated[
        CatchUp | None, Optional(Table(CatchUp)), About("Catch-up campaign", "A campaign on a routine's first day")
    ] = None
    stock: Annotated[int | None, _DOSES, About("Stock", "The most that are given in all", "doses")] = None
    capacity: Annotated[int | None, _DOSES, About("Capacity", "The most that are given on a day", "doses")] = None
    cost: Annotated[float | None, Optional(COST), About("Cost of a dose", "Cost of one dose, with giving it")] = None

    @property
    def doses(self) -> int:
        """How many a course has, without boosters."""
        return len(self.schedule) if self.schedule else 1

    @property
    def begins_once(self) -> bool:
        """Whether it passes over the hosts that it has picked before."""
        return self.doses > 1 or bool(self.boosters or self.catch_up)

    @property
    def has_appointments(self) -> bool:
        """Whether any dose may come later than the round that picks its host."""
        return self.begins_once or self.stock is not None or self.capacity is not None

    def efficacies(self) -> dict[str, Efficacy]:
        """Return the three efficacies by their keys."""
        return {
            "against_infection": self.against_infection,
            "against_disease": self.against_disease,
            "against_severe": self.against_severe,
        }


@dataclass(frozen=True)
class VectorControlKeys(Planned):
    """Killing vectors, and keeping their sites down for a time."""

    efficacy: Annotated[
        float, PROBABILITY, About("Efficacy", "Share of transmission to and from a treated site stopped", usual=(0, 1))
    ] = 1.0
    duration: Annotated[
        float, Number(0, 1e6, endless=True), About("Effect lasts", "Time until a treated site is as before", "days")
    ] = 30.0
    ring: _RING = None
    region: _REGION = None
    every: _EVERY = None
    until: _UNTIL = None
    cost: _COST_OF_A_SITE = None


@dataclass(frozen=True)
class WolbachiaKeys(Planned):
    """Vectors that transmit less, as all their successors do."""

    efficacy: Annotated[float, PROBABILITY, About("Efficacy", "Share of their transmission stopped", usual=(0, 1))] = (
        0.7
    )
    region: _REGION = None
    cost: _COST_OF_A_SITE = None


@dataclass(frozen=True)
class AtPlaces(Planned):
    """What acts on the number of vectors at the places of a town."""

    coverage: Annotated[float, PROBABILITY, About("Coverage", "Chance that a place is reached", usual=(0, 1))]
    ring: _RING = None
    region: _REGION = None
    every: _EVERY = None
    until: _UNTIL = None


@dataclass(frozen=True)
class SprayingKeys(AtPlaces):
    """Indoor residual spraying. The defaults are those of Hladish et al. (2018)."""

    mortality: Annotated[
        float,
        Number(0, MOST_MORTALITY),
        About("Added mortality", "Rate at which it kills the vectors at a place", "per day", usual=(0, 1)),
    ] = 0.15
    duration: _LASTING = 90.0
    cost: _COST_OF_A_PLACE = None


@dataclass(frozen=True)
class LarvalControlKeys(AtPlaces):
    """Removing or treating breeding sites. The defaults are assumptions."""

    efficacy: Annotated[
        float, PROBABILITY, About("Efficacy", "Share of a place's breeding sites that are lost", usual=(0, 1))
    ] = 0.5
    duration: _LASTING = 30.0
    cost: _COST_OF_A_PLACE = None


@dataclass(frozen=True)
class ReleaseKeys(AtPlaces):
    """Setting free adults that carry Wolbachia. The default is an assumption."""

    ratio: Annotated[
        float,
        Number(0, MOST_RATIO),
        About("Ratio", "Carriers released at a place for each of its usual vectors", usual=(0, 5)),
    ] = 0.5
    cost: Annotated[float | None, Optional(COST), About("Cost of a release", "Cost of one release at one place")] = None


@dataclass(frozen=True)
class Unstored:
    """What a scenario file keeps of an intervention that was written in Python."""

    kind: Annotated[str, Choice(("python",))]
    name: Annotated[str, Words()]


KINDS: dict[str, type] = {
    "vaccination": VaccinationKeys,
    "vector_control": VectorControlKeys,
    "wolbachia": WolbachiaKeys,
    "spraying": SprayingKeys,
    "larval_control": LarvalControlKeys,
    "release": ReleaseKeys,
}


def day_of(when: date, start: date | None) -> Any:
    """Return the number of a date's day, given the date of day 0."""
    if start is None:
        raise InputError(f"has the date {when}, so the scenario needs a start_date")
    if when < start:
        raise InputError(f"has the date {when}, which is before the start_date, {start}")
    return (when - start).days


def keys_of(kind: str, prefix: str) -> list[Key]:
    """Return the declarations of a kind's keys, which begin with kind, day and coverage."""
    return [Key(prefix + field.name, field.default, *get_args(field.type)[1:]) for field in fields(KINDS[kind])]


class AnyIntervention(Domain):
    """A table with a `kind`, or an object that follows the protocol."""

    @property
    def allowed(self) -> str:
        """The set, in words."""
        return "a table with a kind, a day and a coverage"

    def accept(self, value: Any) -> Any:
        """Return the intervention, or None if the value is none."""
        if is_intervention(value):
            if isinstance(value, type) or not callable(getattr(value, "days", None)):
                raise ValueError("must be an instance of a class with the methods days(scenario) and act(today)")
            return value
        table = plain(value)
        if not isinstance(table, Mapping):
            return None
        kind = table.get("kind")
        if kind != "python" and (not isinstance(kind, str) or kind not in KINDS):
            found = "no kind" if kind is None else f"the unknown kind {shown(kind)}"
            raise ValueError(f"has {found}.{did_you_mean(str(kind), KINDS)} The kinds are {', '.join(KINDS)}")
        if kind == "vaccination" and "against_infection" not in table and table.keys() & _AGAINST_ILLNESS:
            usual = VaccinationKeys.against_infection
            report(kind, [f"It also has the default against_infection of {usual}. Against illness alone, set it to 0."])
        return Table(KINDS.get(kind, Unstored)).accept(table)


def stored(intervention: Any) -> Any:
    """Return an intervention in a form that a file can hold."""
    return Unstored("python", type(intervention).__name__) if is_intervention(intervention) else intervention
