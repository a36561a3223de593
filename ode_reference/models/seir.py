"""A latent period, after Keeling and Rohani (2008)."""

from typing import Any

from ode_reference.model import Model, Parameter


class SEIR(Model):
    """SIR with births, deaths and a latent class E."""

    beta = Parameter(520 / 365, "transmission rate", "per day")
    gamma = Parameter(1 / 7, "recovery rate", "per day")
    mu = Parameter(1 / (70 * 365), "birth and death rate", "per day")
    sigma = Parameter(1 / 14, "end of latency", "per day")

    start = {"S": 0.1, "E": 1e-4, "I": 1e-4, "R": 0.8998}
    infected = ("E", "I")
    prevalence = ("I",)
    transmission = "beta"
    transient = 200_000
    window = 36_500

    @staticmethod
    def equations(t: float, y: Any, p: Any) -> Any:
        S, E, I, R = y
        return (
            p.mu - (p.beta * I + p.mu) * S,
            p.beta * S * I - (p.mu + p.sigma) * E,
            p.sigma * E - (p.mu + p.gamma) * I,
            p.gamma * I - p.mu * R,
        )
