"""Every key of a scenario, with its range, unit and meaning. The defaults are the thesis's model."""

from typing import Annotated

from abm.scenario.domains import FLAG, MOST_SEROTYPES, PROBABILITY, Choice, Number, PerSerotype, Whole
from abm.scenario.keys import About, Section

BySerotype = float | tuple[float, ...]

DURATION = Number(0, 1e6, endless=True)
DAILY = "per contact per day"


class SpaceKeys(Section):
    """Who touches whom."""

    size: Annotated[int, Whole(1, 40_000), About("Sites along each side of the lattice", "sites", "L")] = 101
    shortcuts: Annotated[float, Number(0, 1000), About("Random long-range edges, as a share of 3 L²", symbol="β")] = 0.0
    host_fraction: Annotated[
        float, PROBABILITY, About("Chance that a site holds a host and not a vector", symbol="ρ_H")
    ] = 0.5
    neighbours: Annotated[int, Choice((6, 4)), About("6 for the triangular lattice, 4 for the square one")] = 6
    periodic: Annotated[bool, FLAG, About("Join opposite borders")] = False


class TransmissionKeys(Section):
    """How the virus passes on."""

    serotypes: Annotated[int, Whole(1, MOST_SEROTYPES), About("Number of serotypes", symbol="NS")] = 4
    to_host: Annotated[BySerotype, PerSerotype(PROBABILITY), About("Chance that a host is infected", DAILY, "λ_VH")] = (
        0.1
    )
    to_vector: Annotated[
        BySerotype, PerSerotype(PROBABILITY), About("Chance that a vector is infected", DAILY, "λ_HV")
    ] = 0.3
    vertical: Annotated[
        float, PROBABILITY, About("Chance that an infectious vector's successor is born infectious", symbol="δ_B")
    ] = 0.0
    ade_susceptibility: Annotated[
        BySerotype,
        PerSerotype(Number()),
        About("Multiplies to_host for a host that has had another serotype", symbol="ADE"),
    ] = 1.0


class HostKeys(Section):
    """The course of a person's infection."""

    infectious: Annotated[float, DURATION, About("Time a host is infectious", "days", "T_HI")] = 10.0
    cross_immunity: Annotated[float, DURATION, About("Time a host is then immune to all serotypes", "days", "T_M")] = (
        90.0
    )


class VectorKeys(Section):
    """The course of a mosquito's infection."""

    infectious: Annotated[
        float, DURATION, About("Time a vector is infectious, after which it dies", "days", "T_VI")
    ] = 40.0


class SeedingKeys(Section):
    """How serotypes arrive."""

    interval: Annotated[
        float, Number(0, 1e6), About("Time from the arrival of one serotype to the next", "days", "T_S")
    ] = 90.0
