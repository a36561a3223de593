"""The state of every agent, in a form that is the same for both engines."""

import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.errors import InputError
from abm.scenario import Scenario, may_release, shown

NEVER = 2**31 - 1
"""The step at which something endless ends."""


class Phase(IntEnum):
    """Where an agent stands in the course of an infection. DEAD is a site emptied by the disease."""

    SUSCEPTIBLE = 0
    LATENT = 1
    INFECTIOUS = 2
    IMMUNE = 3
    DEAD = 4

    __pandas_priority__ = 5000  # A Series then leaves `series == phase`, and its other operators, to the phase.

    def __eq__(self, other: Any) -> Any:
        """Tables and scenario files spell a phase as a word, so that word is equal to it too."""
        if isinstance(other, int):
            return int.__eq__(self, other)
        if isinstance(other, str | pd.Series | pd.DataFrame | pd.Index | pd.Categorical):
            return (other == self.name.lower()) | (other == int(self))
        return other == int(self)

    def __ne__(self, other: Any) -> Any:
        is_equal = self == other
        return not is_equal if isinstance(is_equal, bool) else ~is_equal

    __hash__ = int.__hash__


def _with_number_on_the_left(operation: Callable[[Any, Any], Any]) -> Callable[[Phase, Any], Any]:
    return lambda phase, other: operation(int(phase), other)


def _with_number_on_the_right(operation: Callable[[Any, Any], Any]) -> Callable[[Phase, Any], Any]:
    return lambda phase, other: operation(other, int(phase))


# In the other operators that a Series leaves to it, a phase is its number.
for _operation in (operator.lt, operator.le, operator.gt, operator.ge):
    setattr(Phase, f"__{_operation.__name__}__", _with_number_on_the_left(_operation))
for _operation in (operator.add, operator.sub, operator.mul, operator.truediv, operator.floordiv, operator.mod):
    setattr(Phase, f"__r{_operation.__name__}__", _with_number_on_the_right(_operation))


CARRYING = frozenset((Phase.LATENT, Phase.INFECTIOUS))


def as_phase(value: object) -> Phase:
    """Return the phase that a number or a word stands for."""
    if type(value) is Phase:
        return value
    for phase in Phase:
        if phase == value:
            return phase
    words = ", ".join(f'"{phase.name.lower()}"' for phase in Phase)
    raise InputError(f"There is no phase {shown(value)}. A phase is an abm.Phase, or one of {words}.")


@dataclass(frozen=True)
class Population:
    """Arrays with one entry for each site, or with a row of them for each of some replicates. Times are steps.

    Attributes:
        is_host: False for a vector.
        phase: A `Phase`.
        serotype: The one carried, or last carried by a host; from 1, and 0 for none.
        had: The serotypes that a host has had, with bit s - 1 for serotype s.
        phase_ends: When the phase ends; for a susceptible host, when its lasting immunity does.
        born: When a host was born; 0 for vectors, and for hosts that never die.
        dies: When a life ends. For a susceptible vector, that may be an earlier life at its site.
        place: Where a vector is, or where a host lives. Outside a town it is None, as are the next two.
        symptomatic: Whether a host is latent or infectious with an infection that has symptoms.
        stays_home: Whether it stays at home while it is infectious with that one.
        carries_wolbachia: Whether an infected vector does. It is None if none does.
        maternal_antibodies: Whether a host was born with them. It is None without `host.maternal`.
        site: Each entry's site, if the infected surplus vectors of a town follow the usual sites; and else None.
    """

    is_host: NDArray[np.bool_]
    phase: NDArray[np.uint8]
    serotype: NDArray[np.uint8]
    had: NDArray[np.uint8]
    phase_ends: NDArray[np.int32]
    born: NDArray[np.int32]
    dies: NDArray[np.int32]
    place: NDArray[np.int32] | None = None
    symptomatic: NDArray[np.bool_] | None = None
    stays_home: NDArray[np.bool_] | None = None
    carries_wolbachia: NDArray[np.bool_] | None = None
    maternal_antibodies: NDArray[np.bool_] | None = None
    site: NDArray[np.int64] | None = None

    @classmethod
    def naive(cls, is_host: NDArray[np.bool_]) -> "Population":
        """Return agents that have had nothing and never die."""
        shape = is_host.shape
        phase, serotype, had = np.zeros((3, *shape), np.uint8)
        phase_ends, dies = np.full((2, *shape), NEVER, np.int32)
        return cls(is_host, phase, serotype, had, phase_ends, np.zeros(shape, np.int32), dies)

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Return each array that it has by its name."""
        arrays = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: values for name, values in arrays.items() if values is not None}

    def take(self, sites: NDArray[np.int64] | int | slice) -> "Population":
        """Return the entries of some sites, or one row."""
        return Population(**{name: values[sites] for name, values in self.arrays().items()})

    @property
    def sites(self) -> NDArray[np.int64]:
        """Each entry's site."""
        return np.arange(len(self.phase)) if self.site is None else self.site

    @property
    def is_living_host(self) -> NDArray[np.bool_]:
        """False for vectors and for empty sites."""
        return self.is_host & (self.phase != Phase.DEAD)

    @property
    def is_carrying(self) -> NDArray[np.bool_]:
        """True for agents that are latent or infectious."""
        return (self.phase == Phase.LATENT) | (self.phase == Phase.INFECTIOUS)

    def ages(self, scenario: Scenario, day: float) -> NDArray[np.float64]:
        """Return the ages in days of living hosts that have a lifespan, and NaN for all others."""
        has_age = self.is_living_host & (self.dies < NEVER)
        return np.where(has_age, day - self.born / scenario.steps_a_day, np.nan)

    def to_frame(self, scenario: Scenario, day: int) -> pd.DataFrame:
        """Return a table with a row for each site, and times in days."""
        columns: dict[str, Any] = {
            "site": self.sites,
            "species": species_column(self.is_host),
            "phase": pd.Categorical.from_codes(self.phase, [phase.name.lower() for phase in Phase]),
            "serotype": self.serotype,
            "timer": np.where(self.phase_ends < NEVER, self.phase_ends / scenario.steps_a_day - day, np.inf),
            "age": self.ages(scenario, day),
        }
        for serotype in range(1, scenario.transmission.serotypes + 1):
            columns[f"had_{serotype}"] = has_had(self.had, serotype)
        if self.place is not None:
            columns |= {"place": self.place, "symptomatic": self.symptomatic, "stays_home": self.stays_home}
        if self.maternal_antibodies is not None:
            columns["maternal_antibodies"] = self.maternal_antibodies
        if may_release(scenario):
            columns["carries_wolbachia"] = False if self.carries_wolbachia is None else self.carries_wolbachia
        return pd.DataFrame(columns)


def history_of(serotypes: Iterable[int]) -> int:
    """Return distinct serotypes as one number, with bit s - 1 for serotype s."""
    return sum(1 << (serotype - 1) for serotype in serotypes)


def has_had(history: Any, serotype: int) -> Any:
    """Say whether such a number holds a serotype, or which in an array of them do."""
    return history & history_of([serotype]) != 0


def species_column(is_host: NDArray[np.bool_]) -> pd.Categorical:
    """Spell out the species."""
    return pd.Categorical.from_codes(is_host.astype(np.int8), ["vector", "host"])
