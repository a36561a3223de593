"""People and mosquitoes: an adaptation of Derouich, Boutayeb and Twizell (2003)."""

from typing import Any

import numpy as np

from ode_reference.equations import State
from ode_reference.model import Model, Parameter


class HostVector(Model):
    """One serotype in people and mosquitoes, with vaccination (adapted from Derouich et al.).

    Classes are shares of their species. `r0` allows for vaccination, so it is R0 / (1 + p / mu_h).
    """

    mu_h = Parameter(1 / 25_000, "birth and death rate of hosts", "per day")
    mu_v = Parameter(1 / 4, "birth and death rate of vectors", "per day")
    gamma_h = Parameter(1 / 3 - 1 / 25_000, "recovery rate of hosts", "per day")
    C_vh = Parameter(0.75, "infecting bites by an infectious vector", "per day")
    C_hv = Parameter(0.375, "infecting bites by a susceptible vector", "per day")
    m = Parameter(1.0, "vectors for each host")
    p = Parameter(0.0, "vaccination rate of susceptible hosts", "per day")

    start = {"s_h": 0.95, "i_h": 0.05, "r_h": 0.0, "i_v": 0.0}
    infected = ("i_h", "i_v")
    prevalence = ("i_h",)
    transmission = "C_vh"
    transient = 1_000_000
    window = 10_000

    @staticmethod
    def equations(t: float, y: Any, p: Any) -> Any:
        s_h, i_h, r_h, i_v = y
        return (
            p.mu_h - (p.mu_h + p.p + p.m * p.C_vh * i_v) * s_h,
            p.m * p.C_vh * i_v * s_h - (p.mu_h + p.gamma_h) * i_h,
            p.p * s_h + p.gamma_h * i_h - p.mu_h * r_h,
            p.C_hv * i_h * (1 - i_v) - p.mu_v * i_v,
        )

    def _naive(self) -> State:
        hosts = self.start["s_h"] + self.start["i_h"] + self.start["r_h"]
        return np.array([hosts, 0, 0, 0])

    def critical_vaccination_rate(self) -> float:
        """Return the p above which the infection cannot persist."""
        return self.mu_h * max(0, self.replace(p=0).r0 - 1)
