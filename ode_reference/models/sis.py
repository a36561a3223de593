"""An infection that leaves no immunity, after Keeling and Rohani (2008)."""

from typing import Any

from ode_reference.model import Model, Parameter


class SIS(Model):
    """SIS in a closed population: recovery leaves no immunity."""

    beta = Parameter(520 / 365, "transmission rate", "per day")
    gamma = Parameter(1 / 7, "recovery rate", "per day")

    start = {"S": 0.999999, "I": 1e-6}
    infected = ("I",)
    transmission = "beta"
    window = 30

    @staticmethod
    def equations(t: float, y: Any, p: Any) -> Any:
        S, I = y
        return p.gamma * I - p.beta * S * I, p.beta * S * I - p.gamma * I
