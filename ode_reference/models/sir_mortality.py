"""SIR with deaths from the disease, after Keeling and Rohani (2008)."""

from typing import Any

import numpy as np

from abm.scenario import Number
from ode_reference.equations import State
from ode_reference.model import Model, Parameter


class SIRMortality(Model):
    """SIR with density-dependent transmission, where an infection may end in death."""

    beta = Parameter(520 / 365, "transmission rate", "per day")
    gamma = Parameter(1 / 7, "recovery rate", "per day")
    mu = Parameter(1 / (70 * 365), "natural death rate", "per day")
    nu = Parameter(1 / (70 * 365), "births", "per day")
    rho = Parameter(0.5, "chance of dying of an infection", "", Number(0, 0.999999))

    start = {"X": 0.2, "Y": 1e-4, "Z": 0.0}
    infected = ("Y",)
    transmission = "beta"
    transient = 500_000
    window = 36_500

    @staticmethod
    def equations(t: float, y: Any, p: Any) -> Any:
        X, Y, Z = y
        return (
            p.nu - p.beta * X * Y - p.mu * X,
            p.beta * X * Y - (p.gamma + p.mu) * Y / (1 - p.rho),
            p.gamma * Y - p.mu * Z,
        )

    def _naive(self) -> State:
        return np.array([1.0, 0, 0])
