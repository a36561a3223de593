"""The keys of the virus, the agents and the record, with range, unit and meaning. The defaults are the thesis's."""

import math
from dataclasses import dataclass
from typing import Annotated

from abm.inputs import MOST_BYTES_OF_A_TABLE, Attachment
from abm.scenario.data import NODES, SITES, BandTable
from abm.scenario.domains import (
    FLAG,
    MOST_SEROTYPES,
    PROBABILITY,
    Choice,
    ListOf,
    Number,
    Optional,
    PerSerotype,
    Table,
    Whole,
    Words,
)
from abm.scenario.durations import DURATION, Duration
from abm.scenario.keys import About, Section
from abm.scenario.needs import BY_A_PYRAMID, GRAPH, IMPORTED, NAMED, SCATTERED, SEEDED, TOWN, VECTORS
from abm.scenario.space_keys import AGENTS

BySerotype = float | tuple[float, ...]

DAILY = "per contact per day"
_ORDERS = ("First infection", "Second infection", "Later infections")
SEROTYPE = Whole(1, MOST_SEROTYPES)
PERIOD_OF_PHASE = {
    "susceptible": "lasting_immunity",
    "latent": "latent",
    "infectious": "infectious",
    "immune": "cross_immunity",
}


@dataclass(frozen=True)
class Season:
    """Transmission times `1 + amplitude * cos(2π (day - peak) / period)`."""

    amplitude: Annotated[float, PROBABILITY, About("Amplitude")]
    period: Annotated[float, Number(above=True), About("Period", unit="days")] = 365.0
    peak: Annotated[float, Number(-1e6, 1e6), About("Day of the peak")] = 0.0


@dataclass(frozen=True)
class Maternal:
    """What a seropositive mother's antibodies do for a newborn. The defaults are those of Hladish et al.'s model."""

    protected: Annotated[float, Number(0, 3650), About("Protected for", unit="days")] = 90.0
    enhanced: Annotated[float, Number(0, 3650), About("Then ill as in a second infection for", unit="days")] = 180.0


@dataclass(frozen=True)
class InitialState:
    """A share of the hosts that have had some serotypes, and may be in a phase that `serotype` caused."""

    share: Annotated[float, PROBABILITY, About("Share of hosts")]
    had: Annotated[tuple[int, ...], ListOf(SEROTYPE), About("Serotypes had")] = ()
    phase: Annotated[str, Choice(tuple(PERIOD_OF_PHASE)), About("Phase")] = "susceptible"
    serotype: Annotated[int | None, SEROTYPE, About("Serotype of that phase")] = None

    @property
    def carried(self) -> int:
        """The serotype of the phase; for susceptible hosts, the highest that they have had, or 0."""
        if self.phase == "susceptible":
            return max(self.had, default=0)
        return self.serotype or 1

    @property
    def history(self) -> int:
        """All serotypes had, with bit s - 1 for serotype s."""
        return sum(1 << (serotype - 1) for serotype in {*self.had, self.carried} - {0})


class TransmissionKeys(Section):
    """How the virus passes on."""

    serotypes: Annotated[int, SEROTYPE, About("Serotypes", "Number of serotypes", symbol="NS", usual=(1, 4))] = 4
    route: Annotated[str, Choice(("vector", "direct")), About("Route", "Through vectors, or from host to host")] = (
        "vector"
    )
    to_host: Annotated[
        BySerotype,
        PerSerotype(PROBABILITY),
        About(
            "Transmission to hosts",
            "Chance that a host is infected; in a town, by a bite",
            DAILY,
            "λ_VH",
            usual=(0, 1),
            unit_in_a_town="per bite",
        ),
    ] = 0.1
    to_vector: Annotated[
        BySerotype,
        PerSerotype(PROBABILITY),
        About(
            "Transmission to vectors",
            "Chance that a vector is infected; in a town, by a bite",
            DAILY,
            "λ_HV",
            VECTORS,
            usual=(0, 1),
            unit_in_a_town="per bite",
        ),
    ] = 0.3
    vertical: Annotated[
        float,
        PROBABILITY,
        About(
            "Vertical transmission",
            "Chance that an infectious vector's successor is born infectious",
            "",
            "δ_B",
            VECTORS,
        ),
    ] = 0.0
    ade_susceptibility: Annotated[
        BySerotype,
        PerSerotype(Number()),
        About(
            "ADE of susceptibility",
            "Antibody-dependent enhancement: multiplies the risk of a host that has had another serotype",
            symbol="ADE",
            usual=(0, 3),
        ),
    ] = 1.0
    ade_infectiousness: Annotated[
        BySerotype,
        PerSerotype(Number()),
        About("ADE of infectiousness", "Multiplies the risk from a host that has had another serotype"),
    ] = 1.0
    season: Annotated[
        Season | None, Optional(Table(Season)), About("Seasons", "A cosine that multiplies transmission")
    ] = None


class HostKeys(Section):
    """The course of a person's infection and life."""

    latent: Annotated[
        Duration, DURATION, About("Host latent for", "Time until an infected host is infectious", "days")
    ] = 0.0
    infectious: Annotated[
        Duration, DURATION, About("Host infectious for", "Time a host is infectious", "days", "T_HI", usual=(1, 30))
    ] = 10.0
    cross_immunity: Annotated[
        Duration,
        DURATION,
        About("Cross-immunity lasts", "Time it is then immune to all serotypes", "days", "T_M", usual=(0, 365)),
    ] = 90.0
    lasting_immunity: Annotated[
        Duration, DURATION, About("Lasting immunity", "Time after that until it has had nothing", "days")
    ] = math.inf
    lifespan: Annotated[
        Duration, DURATION, About("Host lifespan", "Time until a newborn host takes the site", "days")
    ] = math.inf
    pyramid: Annotated[
        Attachment | None,
        BandTable(MOST_BYTES_OF_A_TABLE, "pyramid.csv"),
        About("Age pyramid", "A table of people by age band, in place of lifespan"),
    ] = None
    pyramid_where: Annotated[
        str | None,
        Optional(Words()),
        About("Rows of the pyramid", "COLUMN=VALUE, if that table has several places", needs=BY_A_PYRAMID),
    ] = None
    pyramid_year: Annotated[
        int | None,
        Optional(Whole(1000, 9000)),
        About("Year of the pyramid", "Which year, if it has several", needs=BY_A_PYRAMID),
    ] = None
    pyramid_sheet: Annotated[
        str | None,
        Optional(Words()),
        About("Sheet of the pyramid", "The sheet of a workbook, or the file in a zip", needs=BY_A_PYRAMID),
    ] = None
    maternal: Annotated[
        Maternal | None,
        Optional(Table(Maternal)),
        About("Maternal antibodies", "A seropositive mother's newborn is protected, and then falls ill more easily"),
    ] = None
    fatality: Annotated[float, PROBABILITY, About("Fatality", "Chance that an infection ends in death")] = 0.0
    reinfection: Annotated[
        float, PROBABILITY, About("Reinfection", "Chance that a serotype already had infects when passed on")
    ] = 0.0
    boosting: Annotated[bool, FLAG, About("Boosting", "Whether it otherwise renews the immunity to all serotypes")] = (
        False
    )
    stays_home: Annotated[
        float,
        PROBABILITY,
        About(
            "Staying home", "Chance that a symptomatic case stays at home while infectious", needs=TOWN, usual=(0, 1)
        ),
    ] = 0.0


class VectorKeys(Section):
    """The course of a mosquito's infection and life."""

    latent: Annotated[
        Duration,
        DURATION,
        About("Vector latent for", "Time until an infected vector is infectious", "days", "", VECTORS),
    ] = 0.0
    infectious: Annotated[
        Duration,
        DURATION,
        About(
            "Vector infectious for",
            "Time a vector is infectious, after which it dies, if its lifespan has not ended first",
            "days",
            "T_VI",
            VECTORS,
            usual=(1, 60),
        ),
    ] = 40.0
    lifespan: Annotated[
        Duration, DURATION, About("Vector lifespan", "Time until a newborn vector takes the site", "days", "", VECTORS)
    ] = math.inf
    bites: Annotated[
        float, Number(0, 1000), About("Biting rate", "Bites by one vector", "per day", needs=TOWN, usual=(0, 1))
    ] = 0.5
    flights: Annotated[
        float,
        Number(0, 1000),
        About("Flights", "The most flights of a vector to a neighbouring place", "per day", needs=TOWN, usual=(0, 1)),
    ] = 0.15


class DiseaseKeys(Section):
    """Who falls ill, by first, second and later infection. It changes transmission only by `host.stays_home`."""

    symptomatic: Annotated[
        tuple[float, ...],
        ListOf(PROBABILITY, 3),
        About("Symptoms", "Chance of symptoms in a first, second and later infection", parts=_ORDERS),
    ] = (0.45, 0.85, 0.15)
    severe: Annotated[
        tuple[float, ...],
        ListOf(PROBABILITY, 3),
        About("Severe cases", "Chance that such a case is severe, in the same order", parts=_ORDERS),
    ] = (0.04, 0.1, 0.04)


class SeedingKeys(Section):
    """How serotypes arrive."""

    place: Annotated[
        str | None,
        Optional(Choice(("centre", "random", "named", "none"))),
        About(
            "Place of seeding",
            "Where seeds go; by default to any named sites or nodes, else a lattice's centre, else random hosts",
        ),
    ] = None
    sites: Annotated[
        tuple[int, ...] | None, SITES, About("Seeded sites", "The sites that each serotype is seeded at", needs=NAMED)
    ] = None
    nodes: Annotated[
        tuple[int | str, ...] | None, NODES, About("Seeded nodes", "The same by their labels", needs=GRAPH + NAMED)
    ] = None
    interval: Annotated[
        float,
        Number(0, 1e6),
        About(
            "Time between serotypes",
            "Time from the seeding of one serotype to the next",
            "days",
            "T_S",
            SEEDED,
            usual=(0, 200),
        ),
    ] = 90.0
    days: Annotated[
        BySerotype | None,
        Optional(PerSerotype(Number(0, 1e6, endless=True))),
        About("Days of seeding", "When each serotype is seeded, in place of interval", "days", needs=SEEDED),
    ] = None
    count: Annotated[int, AGENTS, About("Hosts seeded", "Random hosts seeded with each serotype", needs=SCATTERED)] = 1
    fraction: Annotated[
        BySerotype | None,
        Optional(PerSerotype(PROBABILITY)),
        About("Share of hosts seeded", "Share of hosts seeded, in place of count", needs=SCATTERED),
    ] = None
    imports: Annotated[
        BySerotype,
        PerSerotype(Number(0, 1e6)),
        About("Imports", "Mean number of hosts exposed from outside", "per day"),
    ] = 0.0
    imports_from: Annotated[
        BySerotype | None,
        Optional(PerSerotype(Number(0, 1e6, endless=True))),
        About(
            "First day of imports",
            "When each serotype's imports begin, if not on day 0",
            "days",
            needs=IMPORTED,
            can_be_set_alone=True,  # Or the range of a sweep or a fit could not reach imports of 0.
        ),
    ] = None


class RecordKeys(Section):
    """What to keep besides the counts. Recording never changes a result."""

    tree: Annotated[bool, FLAG, About("Keep the tree", "Keep who infected whom")] = False
    states: Annotated[
        tuple[int, ...],
        ListOf(Whole(0, 1_000_000)),
        About("Keep states on days", "Days on which to keep every agent's state"),
    ] = ()
    ages: Annotated[
        tuple[float, ...],
        ListOf(Number(0, 150)),
        About("Count by age", "The edges of the age bands in which to count each year's infections and cases", "years"),
    ] = ()
    seroprevalence: Annotated[
        tuple[int, ...],
        ListOf(Whole(0, 1_000_000)),
        About("Keep seroprevalence on days", "Days besides the last on which to keep the seroprevalence by age"),
    ] = ()
