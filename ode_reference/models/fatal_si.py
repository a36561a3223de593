"""An infection that always kills, after Keeling and Rohani (2008)."""

from typing import Any

from ode_reference.model import Model, Parameter


class FatalSI(Model):
    """SI with frequency-dependent transmission, where every infection is fatal."""

    beta = Parameter(520 / 365, "transmission rate", "per day")
    gamma = Parameter(1 / 7, "death rate from the disease", "per day")
    mu = Parameter(1 / (70 * 365), "natural death rate", "per day")
    nu = Parameter(1 / (70 * 365), "births", "per day")

    start = {"X": 0.999, "Y": 0.001}
    infected = ("Y",)
    transmission = "beta"
    window = 100

    @staticmethod
    def equations(t: float, y: Any, p: Any) -> Any:
        X, Y = y
        infections = p.beta * X * Y / (X + Y)
        return p.nu - infections - p.mu * X, infections - (p.gamma + p.mu) * Y
