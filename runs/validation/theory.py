"""Classical results for an outbreak with R0 = 2 in a mixed population."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import brentq

from abm import Scenario
from runs.validation.check import Bench, Check, setting_of

R0 = 2
DURATIONS = {"fixed": 5, "exponential": {"distribution": "exponential", "mean": 5}}
_OUTBREAK = Scenario(
    days=400,
    space={"kind": "mixed", "contacts": 4},
    transmission={"route": "direct", "serotypes": 1, "to_host": R0 / 4 / 5},
)


def final_size(bench: Bench) -> Iterator[Check]:
    """The share ever infected solves z = 1 - s0 exp(-R0 z), whatever the infectious period's distribution."""
    expected = brentq(lambda z: 1 - 0.99 * np.exp(-R0 * z) - z, 0.1, 1)
    for name, duration in DURATIONS.items():
        changes = {"space.hosts": 100_000, "seeding.fraction": 0.01, "replicates": 10 if bench.quick else 100}
        scenario = _OUTBREAK.replace(changes | {"host.infectious": duration})
        found = bench.run(scenario).replicates["attack_rate_1"].mean()
        setting = f"{setting_of(scenario)}: {found:.4f} against {expected:.4f}"
        yield Check("final size, relative", name, setting, abs(found / expected - 1), 0.005)


def early_extinction(bench: Bench) -> Iterator[Check]:
    """One case starts no epidemic with the chance that its branching process dies out."""
    chances = {"fixed": brentq(lambda q: np.exp(-R0 * (1 - q)) - q, 0, 0.9), "exponential": 1 / R0}
    for name, duration in DURATIONS.items():
        changes = {"space.hosts": 2000, "dt": 0.05, "days": 150, "replicates": 1000 if bench.quick else 10_000}
        scenario = _OUTBREAK.replace(changes | {"host.infectious": duration})
        found = (bench.run(scenario).replicates["attack_rate_1"] < 0.1).mean()
        expected = chances[name]
        error = abs(found - expected) / np.sqrt(expected * (1 - expected) / scenario.replicates)
        setting = f"{setting_of(scenario)}: {found:.3f} against {expected:.3f}"
        yield Check("early extinction, in standard errors", name, setting, error, 4)
