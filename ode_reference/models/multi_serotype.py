"""The mean-field counterpart of the agent model."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from abm.scenario import FLAG
from ode_reference.equations import State
from ode_reference.model import Parameter
from ode_reference.models.serotype_classes import SerotypeClasses
from ode_reference.models.serotype_model import SerotypeModel, classes_of, for_each_serotype
from ode_reference.models.serotype_rules import (
    add_births_and_deaths,
    add_infections,
    add_vector_infections,
    add_waning,
    infectiousness,
    living,
    season,
)


class MultiSerotype(SerotypeModel):
    """Up to four serotypes, with classes by infection history: the agent model when well mixed.

    Classes are shares of the host sites or of the vectors. S13 has had serotypes 1 and 3; E13_2 and I13_2 then
    carry serotype 2, and C13_2 is in the cross-immunity after it. Sv, Ev2 and Iv2 are vectors. A rate of inf
    removes its class. The defaults give two successive epidemics, at the rates of `HostVector`.
    """

    m = Parameter(1.0, "vectors for each host; with 0, hosts infect each other")
    by_density = Parameter(False, "whether contacts fall as hosts die", "", FLAG)

    @staticmethod
    def equations(t: float, y: Any, p: Any) -> Any:
        rates = np.zeros_like(y)
        add_births_and_deaths(rates, y, p, 1.0)
        zero = 0 * y[0]  # Real or complex as the classes are, since numba gives a variable one type.
        contact = season(t, p) + zero
        if not p.by_density and p.fatality > 0:
            contact *= (1 + p.m) / (living(y, p) + p.m)
        for serotype in range(p.serotypes):
            shed = zero
            for had in range(1 << p.serotypes):
                if had & (1 << serotype):
                    shed += y[p.I[had, serotype]] * infectiousness(p, had, serotype)
            sources = p.m * y[p.Iv[serotype]] if p.m > 0 else shed
            add_infections(rates, y, p, serotype, contact * p.to_host[serotype] * sources)
            if p.m > 0:
                add_vector_infections(rates, y, p, serotype, contact * p.to_vector[serotype] * shed)
        add_waning(rates, y, p)
        return rates

    @property
    def _vectors_per_host(self) -> float:
        return self.m

    @cached_property
    def _layout(self) -> SerotypeClasses:
        return layout_of(self)

    def _naive(self) -> State:
        return np.isin(self._layout.names, ("S", "Sv")).astype(float)

    def _seeded(self, serotypes: Iterable[int], y: State) -> State:
        y = y.copy()
        for serotype in serotypes:
            self._layout.seed(y, serotype, for_each_serotype(self.seed_fraction)[serotype])
        return y


def layout_of(model: MultiSerotype) -> SerotypeClasses:
    """Return the names and places of a model's classes."""
    return classes_of(model, vectors=model.m > 0)
