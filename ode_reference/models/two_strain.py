"""Two dengue strains with temporary cross-immunity, after Aguiar and Stollenwerk (2007)."""

from typing import Any

from abm.scenario import POSITIVE
from ode_reference.model import Model, Parameter


class TwoStrain(Model):
    """Two dengue strains with temporary cross-immunity and ADE (Aguiar and Stollenwerk).

    R1 is immune to both strains after strain 1, S1 is then susceptible to strain 2, and I12 carries it.
    """

    N = Parameter(100.0, "population", "", POSITIVE)
    mu = Parameter(1 / 65, "birth and death rate", "per year")
    gamma = Parameter(52.0, "recovery rate", "per year")
    beta = Parameter(104.0, "transmission rate", "per year")
    alpha = Parameter(2.0, "loss of cross-immunity", "per year")
    phi = Parameter(0.7, "infectiousness of a second infection, relative to a first")
    beta2 = Parameter(None, "beta of strain 2, if it differs", "per year")
    phi2 = Parameter(None, "phi of strain 2, if it differs")

    infected = ("I1", "I2", "I12", "I21")
    strains = (("I1", "I21"), ("I2", "I12"))
    transmission = ("beta", "beta2")
    time_unit = "years"
    transient = 10_000
    window = 500

    @staticmethod
    def equations(t: float, y: Any, p: Any) -> Any:
        S, I1, I2, R1, R2, S1, S2, I12, I21, R = y
        L1 = p.beta / p.N * (I1 + p.phi * I21)
        L2 = p.beta2 / p.N * (I2 + p.phi2 * I12)
        return (
            p.mu * (p.N - S) - (L1 + L2) * S,
            L1 * S - (p.gamma + p.mu) * I1,
            L2 * S - (p.gamma + p.mu) * I2,
            p.gamma * I1 - (p.alpha + p.mu) * R1,
            p.gamma * I2 - (p.alpha + p.mu) * R2,
            p.alpha * R1 - (L2 + p.mu) * S1,
            p.alpha * R2 - (L1 + p.mu) * S2,
            L2 * S1 - (p.gamma + p.mu) * I12,
            L1 * S2 - (p.gamma + p.mu) * I21,
            p.gamma * (I12 + I21) - p.mu * R,
        )

    @property
    def start(self) -> dict[str, float]:  # type: ignore[override]
        """The strains start apart, since equal strains would stay equal and never oscillate."""
        names = "S", "I1", "I2", "R1", "R2", "S1", "S2", "I12", "I21", "R"
        percent = 38, 0.015, 0.005, 0.24, 0.24, 17, 17, 0.006, 0.002, 27.492
        return {name: value * (self.N / 100) for name, value in zip(names, percent, strict=True)}

    def _constants(self, values: dict[str, Any]) -> dict[str, Any]:
        constants = dict(values)
        for of_second, shared in (("beta2", "beta"), ("phi2", "phi")):
            if values[of_second] is None:
                constants[of_second] = values[shared]
        return constants
