"""The parameters of an ODE model that follow from a scenario."""

import math
from typing import Any

import numpy as np

from abm.errors import InputError
from abm.scenario import Scenario, geography_of, mean_life, mean_of, seeded_sites

_HOST_RATES = {
    "sigma_h": "host.latent",
    "gamma_h": "host.infectious",
    "alpha": "host.cross_immunity",
    "w": "host.lasting_immunity",
    "mu_h": "host.lifespan",
}
_VECTOR_RATES = {"sigma_v": "vector.latent", "gamma_v": "vector.infectious", "mu_v": "vector.lifespan"}


def parameters_of(scenario: Scenario) -> dict[str, Any]:
    """Return the parameters of the `MultiSerotype` that a scenario tends to."""
    transmission = scenario.transmission
    hosts = scenario.expected_hosts
    geography = geography_of(scenario)
    meetings = geography.mean_contacts * hosts / scenario.sites
    # Without a single vector nothing spreads, whereas m = 0 would mean direct transmission.
    lacks_vectors = transmission.route == "vector" and hosts >= scenario.sites
    return rules_of(scenario) | {
        "m": scenario.sites / hosts - 1,
        "to_host": _scaled(scenario, "transmission.to_host", 0.0 if lacks_vectors else meetings),
        "to_vector": _scaled(scenario, "transmission.to_vector", meetings),
        "by_density": geography.mixes_by_density,
    }


def rules_of(scenario: Scenario) -> dict[str, Any]:
    """Return the parameters that do not depend on who meets whom."""
    transmission = scenario.transmission
    return {
        "serotypes": transmission.serotypes,
        "ade_susceptibility": transmission.ade_susceptibility,
        "ade_infectiousness": transmission.ade_infectiousness,
        "vertical": transmission.vertical,
        "fatality": scenario.host.fatality,
        "reinfection": scenario.host.reinfection,
        "boosting": scenario.host.boosting,
        **_seeding(scenario),
        **_rates(scenario),
        **_season(scenario),
    }


def durations_of(scenario: Scenario) -> dict[str, str]:
    """Return, for each rate that a scenario uses, the key of the duration that it stands for."""
    if scenario.transmission.route == "vector":
        return _HOST_RATES | _VECTOR_RATES
    return _HOST_RATES


def _scaled(scenario: Scenario, key: str, factor: float) -> list[float]:
    return [value * factor for value in scenario.per_serotype(key)]


def _seeding(scenario: Scenario) -> dict[str, Any]:
    hosts = scenario.expected_hosts
    if scenario.seeding.fraction is None:
        count = len(seeded_sites(scenario)) if scenario.seeding_place == "named" else scenario.seeding.count
        fractions = [min(1, count / hosts)] * scenario.transmission.serotypes
    else:
        fractions = list(scenario.per_serotype("seeding.fraction"))
    arrives = [scenario.seeding_place != "none" and day < math.inf for day in scenario.seeding_days]
    return {
        "seed_days": np.where(arrives, scenario.seeding_days, 0),
        "seed_fraction": np.where(arrives, fractions, 0),
        "imports": _scaled(scenario, "seeding.imports", 1 / hosts),
    }


def _rates(scenario: Scenario) -> dict[str, float]:
    rates = {}
    for name, key in durations_of(scenario).items():
        mean = mean_life(scenario) if key == "host.lifespan" else mean_of(scenario[key])
        if mean == 0 and key.endswith("infectious"):
            raise InputError(f"{key} is 0, so nothing is ever passed on and there is no mean-field model.")
        rates[name] = 1 / mean if mean else math.inf
    return rates


def _season(scenario: Scenario) -> dict[str, float]:
    season = scenario.transmission.season
    if season is None:
        return {}
    return {"amplitude": season.amplitude, "period": season.period, "peak": season.peak % season.period}
