"""The ways in which a scenario's agents differ from its mean-field model, however many they are."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from abm.scenario import AtPlaces, Drawn, Scenario, geography_of, starts_with_a_past
from ode_reference.ecology import has_weather, weather_of_the_run
from ode_reference.limit.parameters import durations_of
from ode_reference.town import FEWER_IN_SMALL_PLACES

_LARGE_PLACE = 200  # People. With fewer for each place, repeated bites take over 1% or so from an R0 of 2.


class ApproximationWarning(UserWarning):
    """The agents of a scenario do not tend exactly to the ODE model that was made for it."""


def approximations_of(scenario: Scenario) -> Iterator[str]:
    """Yield a sentence for each."""
    inexact = [key for key in durations_of(scenario).values() if not _is_exponential(scenario[key])]
    if inexact:
        yield f"The ODE only approximates {', '.join(inexact)}, by exponential durations with the same means."
    yield from _of_ages(scenario)
    if scenario.seeding.imports_from is not None:
        yield "The ODE leaves out seeding.imports_from: its imports begin on day 0."
    geography = geography_of(scenario)
    if geography.has_neighbours:
        yield f"The ODE ignores the {geography.name}: each agent meets {geography.mean_contacts:g} others a day."
    if geography.has_places:
        yield from _of_a_town(scenario)
    if scenario.space.weights is not None:
        yield "The ODE counts each contact by its weight, with no cap on its chance."
    if has_weather(scenario):
        yield "The ODE's curves follow the weather, but its R0, solve() and other analyses are for forcing.reference."
    elif scenario.forcing.file:
        yield "The ODE leaves out forcing.file."
    if scenario.interventions:
        yield "The ODE leaves out the interventions."
    if any(isinstance(entry, AtPlaces) for entry in scenario.interventions):
        yield "So no spraying, larval control or release changes its vectors, and the keys of wolbachia do nothing."
    if _highest_chance(scenario) > 1:
        yield "The agents cap a chance of transmission at 1, and the ODE does not."


def _of_ages(scenario: Scenario) -> Iterator[str]:
    if scenario.host.pyramid is not None:
        yield "The ODE has no ages, and takes only the birth rate from host.pyramid."
    if scenario.host.maternal:
        yield "The ODE leaves out host.maternal."
    if scenario.initial_force is not None:
        yield "In the ODE the hosts of initial_force start past their cross-immunity, and none has lost its immunity."


def _of_a_town(scenario: Scenario) -> Iterator[str]:
    town = geography_of(scenario).town
    if town.hosts < _LARGE_PLACE * town.places:
        yield f"The ODE takes every place to be large. {FEWER_IN_SMALL_PLACES}"
    if not scenario.host.stays_home:
        return
    seeds_meet_immunity = scenario.seeding_place != "none" and starts_with_a_past(scenario)
    if (scenario.host.reinfection or seeds_meet_immunity) and len(set(scenario.disease.symptomatic)) > 1:
        yield (
            "In the ODE a host that catches, or is seeded with, a serotype that it has had before stays at home as "
            "often as in its last new infection."
        )
    if any(group.phase in ("latent", "infectious") for group in scenario.initial):
        yield "In the ODE some of the initial cases stay at home, and among the agents none does."


def _is_exponential(duration: Drawn | float) -> bool:
    if isinstance(duration, Drawn):
        return duration.shape in (None, 1)
    return duration in (0, math.inf)


def _highest_chance(scenario: Scenario) -> float:
    """Return the highest chance of transmission in one contact, with enhancement, season and weather at their peaks."""

    def by_serotype(name: str) -> NDArray[np.float64]:
        return np.array(scenario.per_serotype(f"transmission.{name}"))

    to_host = by_serotype("to_host") * np.maximum(by_serotype("ade_susceptibility"), 1)
    enhancement = np.maximum(by_serotype("ade_infectiousness"), 1)
    to_vector = by_serotype("to_vector")
    if has_weather(scenario):
        days = weather_of_the_run(scenario)
        to_host *= max((day.to_host for day in days), default=1)
        to_vector *= max((day.to_vector for day in days), default=1)
    if scenario.transmission.route == "direct":
        chances = to_host * enhancement
    else:
        chances = np.maximum(to_host, to_vector * enhancement)
    season = scenario.transmission.season
    amplitude = 0 if season is None else season.amplitude
    return chances.max() * (1 + amplitude)
