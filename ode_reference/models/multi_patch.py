"""The mean-field counterpart of a town: Ross and Macdonald's model with residence times."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abm.errors import InputError
from abm.scenario import MOST_SEROTYPES, PROBABILITY, Either, ListOf, Number, PerSerotype, Whole
from ode_reference.equations import Matrix, State
from ode_reference.errors import AnalysisError
from ode_reference.model import Parameter
from ode_reference.models.patch_classes import PatchClasses
from ode_reference.models.patch_rules import add_flights, add_present_vectors, presence
from ode_reference.models.serotype_model import SerotypeModel, classes_of, for_each_serotype
from ode_reference.models.serotype_rules import (
    add_births_and_deaths,
    add_infections,
    add_vector_infections,
    add_waning,
    season,
)

_NUMBERS = ListOf(Number())
_CHANCES = PerSerotype(PROBABILITY)
_PATCH = Whole(1, 1_000_000)
_ORDERS = 3  # A first, a second or a later infection.


class MultiPatch(SerotypeModel):
    """Groups of hosts who divide their time between patches, where vectors bite them: a town of large places.

    Hosts and vectors have the rules and the classes of `MultiSerotype`, as shares of all host sites or of all
    vectors. Groups and patches count from 1. I_1_g2 are the infectious of group 2, and Iv1_p2 the infectious vectors
    that were born at patch 2. With `flights`, Iv1_at2 counts those again that are at patch 2 now.
    """

    to_host = Parameter(0.5, "chance that an infectious vector's bite infects a naive host", "", _CHANCES)
    to_vector = Parameter(0.5, "chance that a bite on an infectious host infects the vector", "", _CHANCES)
    bites = Parameter(0.5, "bites by one vector", "per day")
    groups = Parameter((600.0, 400.0), "hosts in each group", "", _NUMBERS)
    vectors = Parameter((1800.0, 400.0), "vectors born at each patch", "", _NUMBERS)
    residence = Parameter(
        ((1.0, 0.0), (0.25, 0.75)), "for each group, the share of its time at each patch", "", ListOf(_NUMBERS)
    )
    flights = Parameter(None, "for each patch, the rate of flight to each; by default 0", "per day", ListOf(_NUMBERS))
    homes = Parameter(None, "the patch where each group lives; needed for stays_home", "", ListOf(_PATCH))
    stays_home = Parameter(
        0.0,
        "share of the infectious who stay at home; or three, for a first, second and later serotype",
        "",
        Either(PROBABILITY, ListOf(PROBABILITY, _ORDERS)),
    )
    seeded = Parameter(None, "for each group, a factor on seed_fraction; by default 1", "", ListOf(PROBABILITY))

    @staticmethod
    def equations(t: float, y: Any, p: Any) -> Any:
        rates = np.zeros_like(y)
        weights, shed = presence(y, p)
        bites = np.zeros_like(weights)  # By one vector, on each unit of weight at its patch.
        for patch in range(len(weights)):
            if weights[patch].real > 0:
                bites[patch] = p.bites * season(t, p) / weights[patch]
        for group, start in enumerate(p.group_start):
            add_births_and_deaths(rates[start:], y[start:], p, p.groups[group])
            add_waning(rates[start:], y[start:], p)
            for serotype in range(p.serotypes):
                infectious_bites = 0 * y[0]
                for patch, there in enumerate(p.patch_start):
                    infectious_bites += p.residence[group, patch] * bites[patch] * p.m * y[there + p.Iv_at[serotype]]
                add_infections(rates[start:], y[start:], p, serotype, p.to_host[serotype] * infectious_bites)
        for patch, start in enumerate(p.patch_start):
            for serotype in range(p.serotypes):
                force = p.to_vector[serotype] * bites[patch] * shed[serotype, patch]
                add_vector_infections(rates[start:], y[start:], p, serotype, force)
                if p.has_flights:
                    add_present_vectors(rates[start:], y[start:], p, serotype, force)
        if p.has_flights:
            add_flights(rates, y, p)
        return rates

    @property
    def r0(self) -> float:
        """Hosts infected by one host, without forcing. In patches of a few people, real cases infect fewer."""
        # The general method takes a derivative for each class, which is too slow for thousands of them.
        host_end = self.gamma_h + self.mu_h
        vector_end = self.gamma_v + self.mu_v
        if host_end == 0 or vector_end == 0 or self.vertical == 1:
            raise AnalysisError(f"{type(self).__name__} has no finite R0 here, since an infection never ends.")
        residence = np.array(self.residence)
        hosts = np.array(self.groups)[:, None] * residence
        weights = hosts.sum(axis=0)
        bites = np.divide(self.bites, weights, out=np.zeros_like(weights), where=weights > 0)
        while_ill = residence * (1 - self._stays_home[1])
        while_ill[np.arange(len(residence)), self._homes] += self._stays_home[1]
        if (hosts.sum(axis=1) @ while_ill * self.vectors)[weights == 0].any():
            raise AnalysisError(f"{type(self).__name__} has no R0 here, since only the ill are ever at some patch.")
        days_infectious = (1 - self.mu_h / (self.sigma_h + self.mu_h) if self.sigma_h else 0) / host_end
        vectors_bitten = days_infectious * while_ill * bites * self.vectors
        generations = self._days_of_biting() @ (hosts * bites).T @ vectors_bitten
        chances = for_each_serotype(self.to_host) * for_each_serotype(self.to_vector)
        return float(chances.max() * abs(np.linalg.eigvals(generations)).max())

    def _days_of_biting(self) -> Matrix:
        """Return the days for which a vector infected at one patch, or its successors, are infectious at another."""
        same = np.eye(len(self.vectors))
        if self.sigma_v == 0:
            return 0 * same
        leaving = np.diag(self._flights.sum(axis=1)) - self._flights
        after_latency = np.linalg.inv(same + (self.mu_v * same + leaving) / self.sigma_v)
        successors = after_latency.sum(axis=1) * self.vertical / (1 - self.vertical)
        infectious = np.linalg.inv((self.gamma_v + self.mu_v) * same + leaving)
        return (after_latency + np.diag(successors)) @ infectious

    @property
    def _vectors_per_host(self) -> float:
        return sum(self.vectors) / sum(self.groups)

    @property
    def _flights(self) -> Matrix:
        patches = len(self.vectors)
        return np.zeros((patches, patches)) if self.flights is None else np.array(self.flights)

    @property
    def _homes(self) -> NDArray[np.int64]:
        return np.zeros(len(self.groups), np.int64) if self.homes is None else np.array(self.homes) - 1

    @property
    def _stays_home(self) -> NDArray[np.float64]:
        """The share who do, by the serotypes had with the one carried, as a bit mask."""
        orders = np.clip(np.bitwise_count(np.arange(2**MOST_SEROTYPES)), 1, _ORDERS)
        return np.resize(self.stays_home, _ORDERS)[orders - 1]

    @cached_property
    def _layout(self) -> PatchClasses:
        one = classes_of(self, vectors=True)
        return PatchClasses(one, len(self.groups), len(self.vectors), flights=bool(self._flights.any()))

    def _check(self) -> None:
        super()._check()
        for name in ("groups", "vectors"):
            if not sum(self._values[name]):
                raise InputError(f"{name} must have an entry above 0.")
        for name, like in {"residence": "groups", "homes": "groups", "seeded": "groups", "flights": "vectors"}.items():
            self._check_length(name, self._values[name], like)
        for name in ("residence", "flights"):
            for number, row in enumerate(self._values[name] or (), start=1):
                self._check_length(f"Row {number} of {name}", row, "vectors")
        for number, row in enumerate(self.residence, start=1):
            if abs(sum(row) - 1) > 1e-9:
                raise InputError(f"Row {number} of residence adds up to {sum(row):.12g}, but must add up to 1.")
        if self._flights.diagonal().any():
            raise InputError("flights must be 0 from a patch to itself.")
        if self._homes.max() >= len(self.vectors):
            raise InputError(f"homes names patch {max(self.homes)}, but vectors has only {len(self.vectors)}.")
        if self.homes is None and self._stays_home.any():
            raise InputError("stays_home needs homes, the patch where each group lives.")

    def _check_length(self, name: str, values: tuple[Any, ...] | None, like: str) -> None:
        if values is not None and len(values) != len(self._values[like]):
            raise InputError(f"{name} has {len(values)} entries, but {like} has {len(self._values[like])}.")

    def _constants(self, values: dict[str, Any]) -> dict[str, Any]:
        constants = super()._constants(values) | {
            "m": self._vectors_per_host,
            "groups": _shares(self.groups),
            "flights": self._flights,
            "has_flights": self._flights.any(),
            "homes": self._homes,
            "stays_home": self._stays_home,
        }
        del constants["seeded"]  # Only jumps read it.
        return constants

    def _naive(self) -> State:
        y = np.zeros(len(self._layout.names))
        y[self._layout.groups] = _shares(self.groups)
        y[self._layout.patches] = _shares(self.vectors)
        return y

    def _seeded(self, serotypes: Iterable[int], y: State) -> State:
        y = y.copy()
        factors = self.seeded or [1] * len(self.groups)
        for serotype in serotypes:
            for start, factor in zip(self._layout.groups, factors, strict=True):
                self._layout.one.seed(y[start:], serotype, factor * for_each_serotype(self.seed_fraction)[serotype])
        return y


def _shares(numbers: tuple[float, ...]) -> NDArray[np.float64]:
    return np.array(numbers) / sum(numbers)
