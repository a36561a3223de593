"""What the models with classes by infection history share: parameters, counts, curves and the days of seeding."""

import math
from collections.abc import Iterable
from functools import cached_property, partial
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.errors import InputError
from abm.scenario import FLAG, MOST_SEROTYPES, POSITIVE, PROBABILITY, Number, PerSerotype, Whole
from ode_reference.equations import Jump, State
from ode_reference.model import Curves, Model, Parameter
from ode_reference.models.serotype_classes import SerotypeClasses

_EACH = PerSerotype(Number())
_SKIPPABLE = Number(endless=True)
_DEFAULT_SEED_DAYS = 200.0 * np.arange(MOST_SEROTYPES)


class Layout(Protocol):
    """The names and places of a model's classes, as `SerotypeClasses` gives them."""

    names: list[str]

    def places(self) -> dict[str, Any]:
        """Return the tables that the equations index the state with."""

    def carrying(self, serotype: int) -> tuple[str, ...]:
        """Return the names of the classes that carry a serotype."""

    def counted(self, serotype: int) -> dict[str, list[int]]:
        """Return the classes that make up each of the agents' counts for a serotype."""


class SerotypeModel(Model):
    """The rules of the agents with exponential durations. A subclass says who meets whom."""

    serotypes = Parameter(2, "number of serotypes", "", Whole(1, MOST_SEROTYPES))
    to_host = Parameter(0.75, "infections of hosts by one source, if all were naive", "per day", _EACH)
    to_vector = Parameter(0.375, "infection rate of a vector, if all hosts were infectious", "per day", _EACH)
    ade_susceptibility = Parameter(1.0, "susceptibility of a host that has had another serotype", "", _EACH)
    ade_infectiousness = Parameter(1.0, "infectiousness of such a host", "", _EACH)
    sigma_h = Parameter(math.inf, "end of latency in hosts", "per day", _SKIPPABLE)
    gamma_h = Parameter(1 / 3 - 1 / 25_000, "end of infection in hosts", "per day")
    alpha = Parameter(1 / 90, "loss of cross-immunity", "per day", _SKIPPABLE)
    w = Parameter(0.0, "loss of all immunity, after cross-immunity", "per day", _SKIPPABLE)
    mu_h = Parameter(1 / 25_000, "birth and death rate of hosts", "per day")
    fatality = Parameter(0.0, "chance that an infection ends in death", "", PROBABILITY)
    reinfection = Parameter(0.0, "chance that a serotype already had infects", "", PROBABILITY)
    boosting = Parameter(False, "whether it otherwise renews cross-immunity", "", FLAG)
    sigma_v = Parameter(math.inf, "end of latency in vectors", "per day", _SKIPPABLE)
    gamma_v = Parameter(0.0, "further death rate of infectious vectors", "per day")
    mu_v = Parameter(1 / 4, "birth and death rate of vectors", "per day")
    vertical = Parameter(0.0, "chance that an infectious vector's successor is infectious", "", PROBABILITY)
    amplitude = Parameter(0.0, "amplitude of the season", "", PROBABILITY)
    period = Parameter(365.0, "length of the season's cycle", "days", POSITIVE)
    peak = Parameter(0.0, "day of greatest transmission", "days")
    seed_days = Parameter(None, "when each serotype arrives; by default 200 days apart", "days", _EACH)
    seed_fraction = Parameter(1e-4, "share of hosts made infectious then", "", PerSerotype(PROBABILITY))
    imports = Parameter(0.0, "rate at which a host is exposed from outside", "per day", _EACH)

    transmission = "to_host"
    forcing = "amplitude"
    transient = 100_000
    window = 3650

    def counts(self, solution: pd.DataFrame, hosts: float = 1) -> pd.DataFrame:
        """Sum a solution into the columns of the agents' `mean` table, for a given number of host sites."""
        tables = []
        for serotype in range(self.serotypes):
            columns = {"day": solution.index, "serotype": serotype + 1}
            for name, places in self._layout.counted(serotype).items():
                per_host = self._vectors_per_host if name.startswith("vectors") else 1
                columns[name] = solution.iloc[:, places].sum(axis=1) * hosts * per_host
            tables.append(pd.DataFrame(columns))
        return pd.concat(tables).sort_values(["day", "serotype"], ignore_index=True)

    @cached_property
    def start(self) -> dict[str, float]:  # type: ignore[override]
        """Nobody has had anything. The serotypes come by `seed_days`."""
        return dict(zip(self._layout.names, self._naive().tolist(), strict=True))

    @cached_property
    def strains(self) -> list[tuple[str, ...]]:
        return [self._layout.carrying(serotype) for serotype in range(self.serotypes)]

    @property
    def infected(self) -> tuple[str, ...]:  # type: ignore[override]
        return sum(self.strains, ())

    @property
    def prevalence(self) -> tuple[str, ...]:
        return tuple(name for name in self.infected if name.startswith("I") and not name.startswith("Iv"))

    @property
    def forcing_period(self) -> float:  # type: ignore[override]
        return self.period

    @property
    def _vectors_per_host(self) -> float:
        raise NotImplementedError

    @cached_property
    def _layout(self) -> Layout:
        raise NotImplementedError

    def _curves(self) -> tuple[Curves, Curves]:
        def by_serotype(label: str, count: str) -> Curves:
            return {
                f"{label} {serotype + 1}": [
                    self._layout.names[place] for place in self._layout.counted(serotype)[count]
                ]
                for serotype in range(self.serotypes)
            }

        return by_serotype("Serotype", "hosts_infectious"), by_serotype("Never had serotype", "hosts_susceptible")

    def _check(self) -> None:
        for name, value in self._of_serotypes(self._values).items():
            if isinstance(value, tuple) and len(value) != self.serotypes:
                raise InputError(f"{name} has {len(value)} values, but serotypes is {self.serotypes}.")

    def _of_serotypes(self, values: dict[str, Any]) -> dict[str, Any]:
        """Return the values of the parameters that may differ by serotype."""
        declared = self.declared()
        return {name: values[name] for name in declared if isinstance(declared[name].domain, PerSerotype)}

    def _constants(self, values: dict[str, Any]) -> dict[str, Any]:
        by_serotype = {name: for_each_serotype(value) for name, value in self._of_serotypes(values).items()}
        return values | by_serotype | self._layout.places()

    def _jumps(self) -> list[Jump]:
        days = for_each_serotype(self.seed_days)[: self.serotypes]
        is_seeded = for_each_serotype(self.seed_fraction)[: self.serotypes] > 0
        return [
            Jump(day, partial(self._seeded, np.flatnonzero(days == day)))
            for day in sorted(set(days[is_seeded].tolist()))
        ]

    def _seeded(self, serotypes: Iterable[int], y: State) -> State:
        """Make a share of the hosts infectious, whatever their phase, as the agents' seeding does."""
        raise NotImplementedError


def classes_of(model: SerotypeModel, *, vectors: bool) -> SerotypeClasses:
    """Return the classes of one well-mixed population with a model's phases."""
    return SerotypeClasses(
        model.serotypes,
        latent=model.sigma_h < math.inf,
        cross_immune=model.alpha < math.inf,
        lasting=model.w < math.inf,
        vectors=vectors,
        latent_vectors=model.sigma_v < math.inf,
    )


def for_each_serotype(value: float | tuple[float, ...] | None) -> NDArray[np.float64]:
    """Return a value for every possible serotype, so that `p` has one layout. Only `seed_days` can be None."""
    return np.resize(_DEFAULT_SEED_DAYS if value is None else value, MOST_SEROTYPES)
