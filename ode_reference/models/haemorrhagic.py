"""Haemorrhagic dengue with periodic transmission, after Bassanezi, Zotin and Leite (1994)."""

from typing import Any

import numpy as np

from abm.scenario import POSITIVE, PROBABILITY
from ode_reference.model import Model, Parameter


class Haemorrhagic(Model):
    """Haemorrhagic dengue in a pool that grows logistically (Bassanezi et al.).

    z is the pool of those who have had classical dengue and y the infectives, both as shares of the capacity.
    """

    a = Parameter(1.5, "mean transmission rate")
    alpha = Parameter(3.0, "angular frequency of the season", "", POSITIVE)
    epsilon = Parameter(0.99, "amplitude of the season", "", PROBABILITY)
    gamma = Parameter(1.0, "removal rate")

    start = {"z": 0.5, "y": 0.1}
    infected = ("y",)
    transmission = "a"
    forcing = "epsilon"
    time_unit = "units of 1 / growth rate"
    transient = 500
    window = 50

    @staticmethod
    def equations(t: float, classes: Any, p: Any) -> Any:
        z, y = classes
        b = p.a * (1 - p.epsilon * np.cos(p.alpha * t))
        return z * (1 - z) - b * z * y, b * z * y - p.gamma * y

    @property
    def forcing_period(self) -> float:  # type: ignore[override]
        return 2 * np.pi / self.alpha
