"""Each agent preset against its ODE model, whose parameters are given here and not derived from the preset."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

import ode_reference as ode
from abm import Scenario
from ode_reference.models import layout_of
from runs.validation.check import TWO_PERCENT, Bench, Check, error_of_peak, setting_of
from viz.figures import INK, serotype_colour

_SHORT_LIFE = 200  # Days. With the papers' 70 years, an endemic level would take centuries and millions of hosts.

Counts = dict[tuple[str, int], list[str]]


@dataclass(frozen=True)
class Counterpart:
    """An ODE model for a preset.

    Attributes:
        model: Makes it, given the hosts' death rate in a day.
        start: Its classes that do not start at 0.
        counts: The classes whose sum is each count and serotype of the agents.
        days: The days in its unit of time.
        steady_preset: Changes to the preset that make the endemic level stable and quick to reach.
        steady_model: The same changes to the model.
    """

    model: Callable[[float], ode.Model]
    start: dict[str, float]
    counts: Counts
    days: float = 1
    steady_preset: dict[str, Any] = field(default_factory=dict)
    steady_model: dict[str, Any] = field(default_factory=dict)

    def sums(self, solution: pd.DataFrame) -> pd.DataFrame:
        """Return the shares that a solution gives for each count."""
        return pd.DataFrame({key: solution[classes].sum(axis=1) for key, classes in self.counts.items()})


def _of_one_serotype(**classes: str) -> Counts:
    return {(count, 1): [name] for count, name in classes.items()}


def _multi_serotype(mu: float) -> ode.MultiSerotype:
    ade = {"ade_susceptibility": [1, 1.3, 1.1, 1.1], "ade_infectiousness": 1.2}
    hosts = {"sigma_h": 1 / 4, "gamma_h": 1 / 5, "alpha": 1 / 40, "mu_h": mu}
    vectors = {"m": 2, "to_vector": 0.3, "sigma_v": 1 / 5, "mu_v": 1 / 10, "vertical": 0.05}
    arrivals = {"seed_days": [0, 50, 100, 150], "seed_fraction": 0.02, "imports": [1e-3, 0, 0, 0]}
    return ode.MultiSerotype(
        serotypes=4, to_host=[0.28, 0.22, 0.3, 0.2], amplitude=0.2, peak=150, **ade, **hosts, **vectors, **arrivals
    )


_LAYOUT = layout_of(_multi_serotype(0))
_SI = _of_one_serotype(hosts_susceptible="S", hosts_infectious="I")
_XY = _of_one_serotype(hosts_susceptible="X", hosts_infectious="Y")
_NO_SEASON = {"transmission.season": None}

COUNTERPARTS = {
    "host-vector": Counterpart(
        lambda mu: ode.HostVector(mu_h=mu),
        {"s_h": 0.95, "i_h": 0.05},
        _of_one_serotype(hosts_susceptible="s_h", hosts_infectious="i_h", vectors_infectious="i_v"),
        steady_preset={"dt": 0.01},
    ),
    "multi-serotype": Counterpart(
        _multi_serotype,
        {"S": 1, "Sv": 1},
        {
            (count, serotype + 1): [_LAYOUT.names[place] for place in _LAYOUT.counted(serotype)[count]]
            for serotype in range(4)
            for count in ("hosts_susceptible", "hosts_infectious", "vectors_infectious")
        },
        steady_preset=_NO_SEASON | {"seeding.imports": 100},
        steady_model={"amplitude": 0, "imports": 1e-3},
    ),
    "two-strain": Counterpart(
        lambda mu: ode.TwoStrain(N=1, mu=365 * mu),
        {"S": 0.694, "I1": 0.004, "I2": 0.002, "S1": 0.15, "S2": 0.15},
        {
            ("hosts_susceptible", 1): ["S", "I2", "R2", "S2"],
            ("hosts_infectious", 1): ["I1", "I21"],
            ("hosts_infectious", 2): ["I2", "I12"],
        },
        days=365,
        # With cross-immunity as long as a life, the strains would drift against each other almost freely.
        steady_preset={"host.cross_immunity.mean": 10},
        steady_model={"alpha": 36.5},
    ),
    "sirc": Counterpart(
        lambda mu: ode.SIRC(mu=365 * mu, epsilon=0.25),
        {"S": 0.3, "I": 0.005, "R": 0.395, "C": 0.3},
        _SI | _of_one_serotype(hosts_immune="R", hosts_recovered="C"),
        days=365,
        steady_preset=_NO_SEASON,
        steady_model={"epsilon": 0},
    ),
    "sir-mortality": Counterpart(
        lambda mu: ode.SIRMortality(mu=mu, nu=mu, rho=1 / (2 + 7 * mu)),  # Half die, of those who live long enough.
        {"X": 0.99, "Y": 0.01},
        _XY | _of_one_serotype(hosts_recovered="Z"),
    ),
    "fatal-si": Counterpart(lambda mu: ode.FatalSI(mu=mu, nu=mu), {"X": 0.99, "Y": 0.01}, _XY),
    "sis": Counterpart(lambda mu: ode.SIS(gamma=1 / 7 + mu), {"S": 0.99, "I": 0.01}, _SI),
    "sirs": Counterpart(
        lambda mu: ode.SIRS(mu=365 * mu), {"S": 0.99, "I": 0.01}, _SI | _of_one_serotype(hosts_recovered="R"), days=365
    ),
    "seir": Counterpart(lambda mu: ode.SEIR(mu=mu), {"S": 0.99, "I": 0.01}, _SI | _of_one_serotype(hosts_latent="E")),
}
_USUAL_DEATH_RATE = 1 / (70 * 365)
_DEATH_RATES = {
    "host-vector": 1 / 25_000,
    "multi-serotype": 1 / 3650,
    "two-strain": 1 / 23_725,
    "sirc": 0.02 / 365,
    "sis": 0,
}


def expected_curves(name: str, days: int) -> pd.DataFrame:
    """Return the ODE model's shares for each day and count."""
    counterpart = COUNTERPARTS[name]
    model = counterpart.model(_DEATH_RATES.get(name, _USUAL_DEATH_RATE))
    start = dict.fromkeys(model.classes, 0.0) | counterpart.start
    return counterpart.sums(model.solve(np.arange(days + 1) / counterpart.days, start)).reset_index(drop=True)


def shares(mean: pd.DataFrame, name: str, scenario: Scenario) -> pd.DataFrame:
    """Return the same shares from a table of mean counts."""
    table = mean.pivot(index="day", columns="serotype")
    columns = {}
    for count, serotype in COUNTERPARTS[name].counts:
        total = scenario.space.hosts if count.startswith("hosts") else scenario.space.vectors
        columns[count, serotype] = table[count, serotype] / total
    return pd.DataFrame(columns)


def curves(name: str, bench: Bench, changes: dict[str, Any] | None = None) -> Iterator[Check]:
    """Compare every day of the agents' mean curves with the ODE model's."""
    scenario = Scenario.load(name).replace(changes or {})
    scenario = scenario.replace({"replicates": scenario.replicates * (1 if bench.quick else 4)})
    found = shares(bench.run(scenario).mean, name, scenario)
    expected = expected_curves(name, scenario.days)
    if bench.panel:
        for count, serotype in expected:
            if count == "hosts_infectious":
                bench.panel.plot(found[count, serotype], color=serotype_colour(serotype), lw=3)
                bench.panel.plot(expected[count, serotype], "--", color=INK, lw=1)
        bench.panel.set(title=name, xlabel="Day", ylabel="Share of hosts infectious")
    yield Check(
        "curves, as a share of their peak", name, setting_of(scenario), error_of_peak(found, expected), TWO_PERCENT
    )


def endemic_levels(name: str, bench: Bench) -> Iterator[Check]:
    """Compare the agents' long-run means with the ODE model's equilibrium."""
    counterpart = COUNTERPARTS[name]
    preset = Scenario.load(name)
    life = {"distribution": "exponential", "mean": _SHORT_LIFE}
    changes = {"host.lifespan": life, "space.hosts": 100_000, "dt": 0.02, "days": 8 * _SHORT_LIFE}
    scenario = preset.replace(changes | {"replicates": 2 if bench.quick else 6} | counterpart.steady_preset)
    found = shares(bench.run(scenario).mean, name, scenario).loc[3 * _SHORT_LIFE :].mean()
    model = counterpart.model(1 / _SHORT_LIFE).replace(**counterpart.steady_model)
    expected = counterpart.sums(model.equilibrium().to_frame().T)
    error = abs(found.to_numpy() / expected.to_numpy() - 1).max()
    yield Check("endemic levels, relative", name, setting_of(scenario), error, TWO_PERCENT)
