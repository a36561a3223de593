"""The mean-field model of a scenario."""

import math
import warnings
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from abm.errors import InputError
from abm.scenario import Drawn, Scenario, ScenarioLike, as_scenario, mean_of
from abm.scenario.data import network_of
from ode_reference.models import MultiSerotype

_RATES = {
    "sigma_h": "host.latent",
    "gamma_h": "host.infectious",
    "alpha": "host.cross_immunity",
    "w": "host.lasting_immunity",
    "mu_h": "host.lifespan",
}
_VECTOR_RATES = {"sigma_v": "vector.latent", "gamma_v": "vector.infectious", "mu_v": "vector.lifespan"}


class ApproximationWarning(UserWarning):
    """The agents of a scenario do not tend exactly to the ODE model that was made for it."""


class MeanField(MultiSerotype):
    """A `MultiSerotype` model that starts as a scenario does.

    Attributes:
        scenario: The scenario.
        hosts: Its expected number of hosts.
        approximations: A sentence for each way in which the agents will differ however many they are.
    """

    def __init__(self, scenario: Scenario, **changes: Any) -> None:
        self.scenario = scenario
        self.hosts = scenario.expected_hosts
        if self.hosts == 0:
            raise InputError("A scenario without hosts has no mean-field model.")
        super().__init__(**_parameters(scenario) | changes)
        self.window = max(scenario.days, 1)
        self.approximations = list(_approximations(scenario))

    def _new(self, values: Mapping[str, Any]) -> Self:
        return type(self)(self.scenario, **values)

    def mean(self) -> pd.DataFrame:
        """Return the solution for the scenario's days, in the form and units of the agents' `mean` table."""
        return self.counts(self.solve(np.arange(self.scenario.days + 1)), self.hosts)

    @cached_property
    def start(self) -> dict[str, float]:  # type: ignore[override]
        """The scenario's `initial` shares."""
        y, layout = self._naive(), self._layout
        for group in self.scenario.initial:
            by_phase = {"latent": layout.E, "infectious": layout.I, "immune": layout.C}.get(group.phase)
            y[0] -= group.share
            y[layout.S[group.history] if by_phase is None else by_phase[group.history, group.carried - 1]] += (
                group.share
            )
        return dict(zip(layout.names, np.maximum(y, 0).tolist(), strict=True))


def mean_field(scenario: ScenarioLike) -> MeanField:
    """Return the ODE model that matches a scenario, and warn if it is only an approximation."""
    model = MeanField(as_scenario(scenario))
    if model.approximations:
        warnings.warn(" ".join(model.approximations), ApproximationWarning, stacklevel=2)
    return model


def _parameters(scenario: Scenario) -> dict[str, Any]:
    transmission, seeding, hosts = scenario.transmission, scenario.seeding, scenario.expected_hosts
    with_vectors = transmission.route == "vector"
    rates = {}
    for name, key in _durations(scenario).items():
        if (mean := mean_of(scenario[key])) == 0 and key.endswith("infectious"):
            raise InputError(f"{key} is 0, so nothing is ever passed on and there is no mean-field model.")
        rates[name] = 1 / mean if mean else math.inf

    def each(key: str, factor: float = 1) -> list[float]:
        return [value * factor for value in scenario.per_serotype(key)]

    meetings = _contacts(scenario) * hosts / scenario.sites
    # Without a single vector nothing spreads, whereas m = 0 would mean direct transmission.
    spreads = not with_vectors or hosts < scenario.sites
    seeded = (
        [min(1, seeding.count / hosts)] * transmission.serotypes
        if seeding.fraction is None
        else each("seeding.fraction")
    )
    arrives = [scenario.seeding_place != "none" and day < math.inf for day in scenario.seeding_days]
    return {
        "serotypes": transmission.serotypes,
        "m": scenario.sites / hosts - 1,
        "to_host": each("transmission.to_host", meetings * spreads),
        "to_vector": each("transmission.to_vector", meetings),
        "ade_susceptibility": transmission.ade_susceptibility,
        "ade_infectiousness": transmission.ade_infectiousness,
        "vertical": transmission.vertical,
        "fatality": scenario.host.fatality,
        "reinfection": scenario.host.reinfection,
        "boosting": scenario.host.boosting,
        "by_density": scenario.space.kind != "mixed" or scenario.space.mixing == "density",
        "seed_days": np.where(arrives, scenario.seeding_days, 0),
        "seed_fraction": np.where(arrives, seeded, 0),
        "imports": each("seeding.imports", 1 / hosts),
        **rates,
        **_season(scenario),
    }


def _durations(scenario: Scenario) -> dict[str, str]:
    return _RATES | (_VECTOR_RATES if scenario.transmission.route == "vector" else {})


def _season(scenario: Scenario) -> dict[str, float]:
    season = scenario.transmission.season
    return {} if season is None else vars(season) | {"peak": season.peak % season.period}


def _contacts(scenario: Scenario) -> float:
    space = scenario.space
    if space.kind == "graph":
        return 2 * len(network_of(scenario).edges) / scenario.sites
    return space.contacts if space.kind == "mixed" else space.neighbours + 6 * space.shortcuts


def _approximations(scenario: Scenario) -> Iterator[str]:
    def is_exact(duration: Drawn | float) -> bool:
        return duration.shape in (None, 1) if isinstance(duration, Drawn) else duration in (0, math.inf)

    if inexact := [key for key in _durations(scenario).values() if not is_exact(scenario[key])]:
        yield f"The ODE only approximates {', '.join(inexact)}, by exponential durations with the same means."
    if scenario.space.kind != "mixed":
        yield f"The ODE ignores the {scenario.space.kind}: each agent meets {_contacts(scenario):g} others a day."
    if scenario.forcing.file:
        yield "The ODE leaves out forcing.file."
    if scenario.interventions:
        yield "The ODE leaves out the interventions."
    names = "to_host", "to_vector", "ade_susceptibility", "ade_infectiousness"
    to_host, to_vector, ade, enhancement = (np.array(scenario.per_serotype(f"transmission.{name}")) for name in names)
    to_host, enhancement = to_host * np.maximum(ade, 1), np.maximum(enhancement, 1)
    highest = (
        to_host * enhancement
        if scenario.transmission.route == "direct"
        else np.maximum(to_host, to_vector * enhancement)
    )
    if highest.max() * (1 + _season(scenario).get("amplitude", 0)) > 1:
        yield "The agents cap a chance of transmission at 1, and the ODE does not."
