"""The mean-field counterpart of the agent model."""

import math
from collections.abc import Iterable
from functools import cached_property, partial
from typing import Any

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


class MultiSerotype(Model):
    """Up to four serotypes, with classes by infection history: the agent model when well mixed.

    Classes are shares of the host sites or of the vectors. S13 has had serotypes 1 and 3; E13_2 and I13_2 then
    carry serotype 2, and C13_2 is in the cross-immunity after it. Sv, Ev2 and Iv2 are vectors. A rate of inf
    removes its class. The defaults give two successive epidemics, at the rates of `HostVector`.
    """

    serotypes = Parameter(2, "number of serotypes", "", Whole(1, MOST_SEROTYPES))
    m = Parameter(1.0, "vectors for each host; with 0, hosts infect each other")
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
    by_density = Parameter(False, "whether contacts fall as hosts die", "", FLAG)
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

    @staticmethod
    def equations(t: float, y: Any, p: Any) -> Any:
        S, E, I, C = p.S, p.E, p.I, p.C  # Where each class is in y, by serotypes had and serotype carried.
        rates = np.zeros_like(y)

        def move(source: int, target: int, rate: Any) -> None:
            if source != target:  # A phase that is skipped shares the place of the next.
                rates[source] -= rate * y[source]
                rates[target] += rate * y[source]

        zero = 0 * y[0]  # Real or complex as the classes are, since numba gives a variable one type.
        living = zero
        for host in range(p.host_classes):
            rates[host] -= p.mu_h * y[host]
            living += y[host]
        rates[S[0]] += p.mu_h
        contact = 1 + p.amplitude * np.cos(2 * np.pi * (t - p.peak) / p.period) + zero
        if not p.by_density and p.fatality > 0:
            contact *= (1 + p.m) / (living + p.m)

        histories = 1 << p.serotypes  # Each set of serotypes had is a bit mask below this.
        susceptible_histories = 1 if p.w == np.inf else histories
        for serotype in range(p.serotypes):
            bit = 1 << serotype
            shed = zero
            for had in range(histories):
                if had & bit:
                    shed += y[I[had, serotype]] * (p.ade_infectiousness[serotype] if had != bit else 1.0)
                    move(E[had, serotype], I[had, serotype], p.sigma_h)
                    move(I[had, serotype], C[had, serotype], p.gamma_h * (1 - p.fatality))
                    rates[I[had, serotype]] -= p.gamma_h * p.fatality * y[I[had, serotype]]
                    move(C[had, serotype], S[had], p.alpha)
            force = contact * p.to_host[serotype] * (p.m * y[p.Iv[serotype]] if p.m > 0 else shed)
            for had in range(susceptible_histories):
                exposure = force * (p.ade_susceptibility[serotype] if had & ~bit else 1.0) + p.imports[serotype]
                if had & bit:
                    move(S[had], E[had, serotype], exposure * p.reinfection)
                    if p.boosting:
                        move(S[had], C[had, serotype], exposure * (1 - p.reinfection))
                else:
                    move(S[had], E[had | bit, serotype], exposure)
            if p.m > 0:
                move(p.Sv, p.Ev[serotype], contact * p.to_vector[serotype] * shed)
                if p.sigma_v < np.inf:
                    move(p.Ev[serotype], p.Iv[serotype], p.sigma_v)
                    move(p.Ev[serotype], p.Sv, p.mu_v)
                move(p.Iv[serotype], p.Sv, (p.gamma_v + p.mu_v) * (1 - p.vertical))
        for had in range(1, histories):
            move(S[had], S[0], p.w)
        return rates

    def counts(self, solution: pd.DataFrame, hosts: float = 1) -> pd.DataFrame:
        """Sum a solution into the columns of the agents' `mean` table, for a given number of host sites."""
        tables = []
        for serotype in range(self.serotypes):
            columns = {"day": solution.index, "serotype": serotype + 1}
            for name, places in self._layout.counted(serotype).items():
                per_host = self.m if name.startswith("vectors") else 1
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

    @cached_property
    def _layout(self) -> SerotypeClasses:
        return layout_of(self)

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
        for name, value in self._values.items():
            if isinstance(value, tuple) and len(value) != self.serotypes:
                raise InputError(f"{name} has {len(value)} values, but serotypes is {self.serotypes}.")

    def _constants(self, values: dict[str, Any]) -> dict[str, Any]:
        by_serotype = {
            name: _for_each_serotype(values[name])
            for name, parameter in self.declared().items()
            if isinstance(parameter.domain, PerSerotype)
        }
        return values | by_serotype | self._layout.places()

    def _naive(self) -> State:
        return np.isin(self._layout.names, ("S", "Sv")).astype(float)

    def _jumps(self) -> list[Jump]:
        days = _for_each_serotype(self.seed_days)[: self.serotypes]
        is_seeded = _for_each_serotype(self.seed_fraction)[: self.serotypes] > 0
        return [
            Jump(day, partial(self._seeded, np.flatnonzero(days == day)))
            for day in sorted(set(days[is_seeded].tolist()))
        ]

    def _seeded(self, serotypes: Iterable[int], y: State) -> State:
        """Make a share of the hosts infectious, whatever their phase, as the agents' seeding does."""
        y = y.copy()
        had = np.array(self._layout.had)
        hosts = slice(len(had))
        for serotype in serotypes:
            seeded = _for_each_serotype(self.seed_fraction)[serotype] * y[hosts]
            y[hosts] -= seeded
            np.add.at(y, self._layout.I[had | (1 << serotype), serotype], seeded)
        return y


def layout_of(model: MultiSerotype) -> SerotypeClasses:
    """Return the names and places of a model's classes."""
    return SerotypeClasses(
        model.serotypes,
        latent=model.sigma_h < math.inf,
        cross_immune=model.alpha < math.inf,
        lasting=model.w < math.inf,
        vectors=model.m > 0,
        latent_vectors=model.sigma_v < math.inf,
    )


def _for_each_serotype(value: float | tuple[float, ...] | None) -> NDArray[np.float64]:
    """Return a value for every possible serotype, so that `p` has one layout. Only `seed_days` can be None."""
    return np.resize(_DEFAULT_SEED_DAYS if value is None else value, MOST_SEROTYPES)
