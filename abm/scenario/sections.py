"""Every key of a scenario, with its range, unit and meaning. The defaults are the thesis's model."""

import math
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any

from abm.inputs import MOST_BYTES_OF_A_SPACE, MOST_BYTES_OF_A_TABLE, Attachment
from abm.scenario.data import NODES, SITES, ClassShares, Column, File, Period, TableFile, TownTable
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
from abm.scenario.kinds import GEOGRAPHIES
from abm.scenario.town_geography import COMMUTERS, VECTORS_PER_HOST

BySerotype = float | tuple[float, ...]

DAILY = "per contact per day"
_ORDERS = ("First infection", "Second infection", "Later infections")
SEROTYPE = Whole(1, MOST_SEROTYPES)
AGENTS = Whole(0, 1_000_000_000)
SEEDS = Whole(0, 2**63 - 1)  # TOML and Parquet hold no larger integer.
PERIOD_OF_PHASE = {
    "susceptible": "lasting_immunity",
    "latent": "latent",
    "infectious": "infectious",
    "immune": "cross_immunity",
}


class _Given:
    """Every value of a key but None."""

    def __contains__(self, value: object) -> bool:
        return value is not None


# What a key needs in order to apply.
LATTICE = (("space.kind", ("lattice",)),)
GRID = (("space.kind", ("lattice", "raster")),)
DRAWN_SPECIES = (("space.kind", ("lattice", "graph")),)
FROM_FILE = (("space.kind", ("graph", "raster", "town")),)
GRAPH = (("space.kind", ("graph",)),)
RASTER = (("space.kind", ("raster",)),)
FORCED = (("forcing.file", _Given()),)
WARMED = (*FORCED, ("forcing.kind", ("temperature",)))
MIXED = (("space.kind", ("mixed",)),)
TOWN = (("space.kind", ("town",)),)
GENERATED = (*TOWN, ("space.places", (None,)))
WITHOUT_ZONES = (*TOWN, ("space.zones", (None,)))
WITHOUT_LINKS = (*TOWN, ("space.links", (None,)))
BY_ITS_SIZE = (("space.kind", ("mixed", "town")), *((f"space.{key}", (None,)) for key in ("places", "file", "zones")))
VECTORS = (("transmission.route", ("vector",)),)
SEEDED = (("seeding.place", ("centre", "random", "named")),)
NAMED = (("seeding.place", ("named",)),)
SCATTERED = (("seeding.place", ("random",)),)


@dataclass(frozen=True)
class Season:
    """Transmission times `1 + amplitude * cos(2π (day - peak) / period)`."""

    amplitude: Annotated[float, PROBABILITY, About("Amplitude")]
    period: Annotated[float, Number(above=True), About("Period", unit="days")] = 365.0
    peak: Annotated[float, Number(-1e6, 1e6), About("Day of the peak")] = 0.0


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


class SpaceKeys(Section):
    """Who touches whom."""

    kind: Annotated[
        str,
        Choice(tuple(GEOGRAPHIES)),
        About("Kind of space", "A lattice, random meetings, a network, a map or a town"),
    ] = "lattice"
    size: Annotated[
        int, Whole(1, 40_000), About("Lattice side", "Sites along each side", "", "L", LATTICE, usual=(11, 301))
    ] = 101
    shortcuts: Annotated[
        float,
        Number(0, 1000),
        About(
            "Shortcuts",
            "Random long edges, as a share of the 3 L² of a lattice with side L",
            "",
            "β",
            GRID,
            usual=(0, 0.1),
        ),
    ] = 0.0
    host_fraction: Annotated[
        float,
        PROBABILITY,
        About(
            "Share of hosts",
            "Chance that a site holds a host and not a vector",
            "",
            "ρ_H",
            DRAWN_SPECIES + VECTORS,
            usual=(0, 1),
        ),
    ] = 0.5
    neighbours: Annotated[
        int, Choice((6, 4)), About("Neighbours", "6 for a triangular lattice, 4 for a square one", needs=GRID)
    ] = 6
    periodic: Annotated[bool, FLAG, About("Borders joined", "Join opposite borders", needs=LATTICE)] = False
    hosts: Annotated[
        int,
        Whole(1, AGENTS.high),
        About("Hosts", "Hosts in a mixed space or a town", needs=BY_ITS_SIZE, usual=(1000, 100_000)),
    ] = 5000
    vectors: Annotated[
        int, AGENTS, About("Vectors", "Vectors in a mixed space", needs=MIXED + VECTORS, usual=(0, 100_000))
    ] = 5000
    contacts: Annotated[
        float,
        Number(0, 1e6),
        About("Contacts", "Random agents that each one meets", "per day", needs=MIXED, usual=(0, 10)),
    ] = 6.0
    mixing: Annotated[
        str,
        Choice(("frequency", "density")),
        About("Mixing", "Whether meetings are with the living or with sites", needs=MIXED),
    ] = "frequency"
    file: Annotated[
        Attachment | None,
        File(MOST_BYTES_OF_A_SPACE),
        About("File of the space", "The network, the map, or a town's raster of people", needs=FROM_FILE),
    ] = None
    columns: Annotated[
        tuple[int | str, ...] | None,
        Optional(ListOf(Column(), 2)),
        About("Columns of the ends", "Where an edge list has the two ends", needs=GRAPH),
    ] = None
    weights: Annotated[
        int | str | None,
        Optional(Column()),
        About("Weights", "The attribute or column that multiplies each contact's chance", needs=GRAPH),
    ] = None
    nodes: Annotated[
        Attachment | None,
        TableFile(MOST_BYTES_OF_A_SPACE, "nodes.csv"),
        About("Table of nodes", "A table of the network's nodes", needs=GRAPH),
    ] = None
    sheet: Annotated[
        str | None, Optional(Words()), About("Sheet", "The sheet of a workbook, or the file in a zip", needs=FROM_FILE)
    ] = None
    values: Annotated[
        str | None,
        Optional(Choice(("shares", "counts", "classes"))),
        About("Cells hold", "What the cells of a map hold", needs=RASTER),
    ] = None
    half_count: Annotated[
        float | None,
        Optional(Number(above=True)),
        About("Count for half hosts", "The count that gives half hosts; by default the mean", needs=RASTER),
    ] = None
    classes: Annotated[
        Any, ClassShares(), About("Hosts by class", "The share of hosts in each class", needs=RASTER)
    ] = None
    places: Annotated[
        Attachment | None,
        TownTable(MOST_BYTES_OF_A_SPACE, "places.csv"),
        About("Table of places", "The id and position of each place", needs=TOWN),
    ] = None
    people: Annotated[
        Attachment | None,
        TownTable(MOST_BYTES_OF_A_SPACE, "people.csv"),
        About("Table of people", "The home and day place of each person", needs=TOWN),
    ] = None
    links: Annotated[
        Attachment | None,
        TownTable(MOST_BYTES_OF_A_SPACE, "links.csv", ("source", "target")),
        About("Table of links", "The pairs of places between which vectors fly", needs=TOWN),
    ] = None
    zones: Annotated[
        Attachment | None,
        TownTable(MOST_BYTES_OF_A_SPACE, "zones.csv"),
        About("Table of zones", "The position and population of each district", needs=TOWN),
    ] = None
    flows: Annotated[
        Attachment | None,
        TownTable(MOST_BYTES_OF_A_SPACE, "flows.csv"),
        About("Table of flows", "The commuters between zones", needs=TOWN),
    ] = None
    scale: Annotated[
        float,
        Number(0, 1e6, above=True),
        About("Scale", "Multiplies the people of a raster or of zones", needs=GENERATED),
    ] = 1.0
    houses: Annotated[
        int | None,
        Optional(Whole(1, AGENTS.high)),
        About("Houses", "Number of houses; by default one for four people", needs=GENERATED),
    ] = None
    spacing: Annotated[
        float, Number(1, 1e5), About("Spacing", "Distance between neighbouring places", "m", needs=GENERATED)
    ] = 20.0
    commuters: Annotated[
        float,
        PROBABILITY,
        About("Commuters", "Share of people who spend the day away from home", needs=GENERATED, usual=(0, 1)),
    ] = COMMUTERS
    day_place_size: Annotated[
        float,
        Number(1, AGENTS.high),
        About("Size of a day place", "Mean number of people at a school or workplace", needs=GENERATED),
    ] = 50.0
    commute: Annotated[
        float,
        Number(1, 1e9),
        About("Commute", "Distance over which the chance to pick a day place falls by e", "m", needs=GENERATED),
    ] = 1000.0
    districts: Annotated[
        int, Whole(1, 100), About("Districts", "Cuts the town into so many by so many districts", needs=WITHOUT_ZONES)
    ] = 1
    daytime: Annotated[
        float, PROBABILITY, About("Daytime", "Weight of the hours that people spend at their day place", needs=TOWN)
    ] = 0.76
    vectors_per_host: Annotated[
        float,
        Number(0, 1000),
        About(
            "Vectors a host", "Vectors at a place for each person there; at least 1 in all", needs=TOWN, usual=(0, 5)
        ),
    ] = VECTORS_PER_HOST
    flight_range: Annotated[
        float,
        Number(0, 1e9),
        About("Flight range", "Longest distance between places that are neighbours", "m", needs=WITHOUT_LINKS),
    ] = 100.0
    seed: Annotated[
        int | None,
        Optional(SEEDS),
        About("Seed of the space", "Gives all replicates the same shortcuts and species, or all seeds the same town"),
    ] = None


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


class ForcingKeys(Section):
    """A table of dates that drives transmission."""

    file: Annotated[
        Attachment | None, File(MOST_BYTES_OF_A_TABLE), About("File of the forcing", "A table that drives transmission")
    ] = None
    kind: Annotated[str, Choice(("multiplier", "temperature")), About("Table holds", "What it holds", needs=FORCED)] = (
        "multiplier"
    )
    reference: Annotated[
        float,
        Number(18, 34),
        About("Reference temperature", "The temperature at which the scenario's chances hold", "°C", needs=WARMED),
    ] = 29.0
    beyond: Annotated[
        str,
        Choice(("refuse", "average")),
        About("Beyond the table", "What to do on days outside the table", needs=FORCED),
    ] = "refuse"
    column: Annotated[str | None, Optional(Words()), About("Column", "The column to use", needs=FORCED)] = None
    dates: Annotated[
        str | None,
        Optional(Choice(("day-first", "month-first"))),
        About("Order in dates", "How to read 01/02/2020", needs=FORCED),
    ] = None
    where: Annotated[
        str | None, Optional(Words()), About("Rows kept", "COLUMN=VALUE, to keep only those rows", needs=FORCED)
    ] = None
    year: Annotated[
        int | None, Optional(Whole(1800, 2200)), About("First year", "The first year, if it has none", needs=FORCED)
    ] = None
    sheet: Annotated[
        str | None, Optional(Words()), About("Sheet", "The sheet of a workbook, or the file in a zip", needs=FORCED)
    ] = None
    date_column: Annotated[
        str | None, Optional(Words()), About("Column of dates", "The column of dates", needs=FORCED)
    ] = None
    weeks: Annotated[
        str | None,
        Optional(Choice(("mmwr", "iso", "plain"))),
        About("Weeks", "How week numbers are counted", needs=FORCED),
    ] = None
    first: Annotated[date | str | None, Period(), About("First date", "The earliest date to read", needs=FORCED)] = None
    last: Annotated[date | str | None, Period(), About("Last date", "The latest date to read", needs=FORCED)] = None
    unit: Annotated[
        str | None,
        Optional(Choice(("celsius", "fahrenheit", "kelvin", "tenths"))),
        About("Unit", "The unit of temperature; tenths are of °C", needs=WARMED),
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


class RecordKeys(Section):
    """What to keep besides the counts. Recording never changes a result."""

    tree: Annotated[bool, FLAG, About("Keep the tree", "Keep who infected whom")] = False
    states: Annotated[
        tuple[int, ...],
        ListOf(Whole(0, 1_000_000)),
        About("Keep states on days", "Days on which to keep every agent's state"),
    ] = ()
