"""The SIRC model of influenza drift, after Casagrandi, Bolzoni, Levin and Andreasen (2006)."""

from typing import Any

import numpy as np

from abm.scenario import PROBABILITY
from ode_reference.errors import AnalysisError
from ode_reference.model import Model, Parameter


class SIRC(Model):
    """Influenza with a cross-immune class C and seasonal transmission (Casagrandi et al.)."""

    mu = Parameter(0.02, "birth and death rate", "per year")
    alpha = Parameter(365 / 3, "recovery rate", "per year")
    delta = Parameter(1 / 1.6, "passage from R to C", "per year")
    gamma = Parameter(0.35, "passage from C to S", "per year")
    sigma = Parameter(0.07874, "chance that a challenge in C infects, and does not boost", "", PROBABILITY)
    beta0 = Parameter(600.0, "mean transmission rate", "per year")
    epsilon = Parameter(0.0, "amplitude of the season", "", PROBABILITY)

    start = {"S": 0.2, "I": 0.001, "R": 0.499, "C": 0.3}
    infected = ("I",)
    transmission = "beta0"
    forcing = "epsilon"
    time_unit = "years"
    transient = 1000
    window = 120
    _aliases = {"beta": "beta0"}  # The paper's name for it without seasons.

    @staticmethod
    def equations(t: float, y: Any, p: Any) -> Any:
        S, I, R, C = y
        beta = p.beta0 * (1 + p.epsilon * np.cos(2 * np.pi * t))
        return (
            p.mu * (1 - S) - beta * S * I + p.gamma * C,
            beta * S * I + p.sigma * beta * C * I - (p.mu + p.alpha) * I,
            (1 - p.sigma) * beta * C * I + p.alpha * I - (p.mu + p.delta) * R,
            p.delta * R - beta * C * I - (p.mu + p.gamma) * C,
        )

    def yearly_incidence(self) -> float:
        """Return the infections a year for each person, at the endemic equilibrium."""
        return (self.mu + self.alpha) * self.equilibrium()["I"]

    def reinfection_time(self, *, as_printed: bool = False) -> float:
        """Return the mean years from a recovery to the next infection at equilibrium, ignoring deaths.

        `as_printed` gives the paper's recursion instead, which leaves out the time that passes before a boost.
        """
        force = self.beta0 * self.equilibrium()["I"]
        challenged = force / (force + self.gamma)
        if self.delta == 0 or (self.gamma == 0 and (as_printed or self.sigma == 0)):
            raise AnalysisError("The reinfection time is not finite when delta or gamma is 0.")
        in_R, in_S = 1 / self.delta, 1 / force
        if as_printed:
            spent = (1 - challenged) * (in_R + 1 / self.gamma + in_S) + challenged * self.sigma * (in_R + in_S)
        else:
            spent = in_R + 1 / (force + self.gamma) + (1 - challenged) * in_S
        return spent / (1 - challenged * (1 - self.sigma))
