"""Immunity that wanes, after Keeling and Rohani (2008)."""

from typing import Any

import numpy as np

from ode_reference.errors import AnalysisError
from ode_reference.model import Model, Parameter


class SIRS(Model):
    """SIR with births, deaths and waning immunity. The defaults have R0 = 10."""

    beta = Parameter(10 * (36.5 + 1 / 70), "transmission rate", "per year")
    gamma = Parameter(36.5, "recovery rate", "per year")
    mu = Parameter(1 / 70, "birth and death rate", "per year")
    w = Parameter(0.1, "loss of immunity", "per year")

    start = {"S": 0.1, "I": 0.001, "R": 0.899}
    infected = ("I",)
    transmission = "beta"
    time_unit = "years"
    transient = 500
    window = 10

    @staticmethod
    def equations(t: float, y: Any, p: Any) -> Any:
        S, I, R = y
        return (
            p.mu + p.w * R - p.beta * S * I - p.mu * S,
            p.beta * S * I - (p.gamma + p.mu) * I,
            p.gamma * I - (p.w + p.mu) * R,
        )

    def damped_period(self) -> float:
        """Return the period of the oscillations that die away near the endemic equilibrium."""
        force = self.beta * self.equilibrium()["I"]
        leaving_R = self.w + self.mu
        discriminant = 4 * (self.r0 - 1) * (self.gamma + self.mu) * leaving_R - (leaving_R + force) ** 2
        if discriminant <= 0:
            raise AnalysisError("SIRS nears its equilibrium without oscillating here, so there is no period.")
        return 4 * np.pi / np.sqrt(discriminant)
