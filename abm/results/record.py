"""What one replicate leaves behind, whichever engine ran it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.biology import Population
from abm.interventions import Programme
from abm.results.ages import AgeCounts, Census, by_age_table, census_days, histories_by_age
from abm.results.places import NO_ADULTS, PlaceCounts, district_table, grains_of
from abm.results.tree import tree_table
from abm.scenario import Scenario, has_own_interventions, may_spend
from abm.space import Space


class Count(IntEnum):
    """The numbers recorded for each day and serotype."""

    HOSTS_SUSCEPTIBLE = 0
    HOSTS_LATENT = 1
    HOSTS_INFECTIOUS = 2
    HOSTS_IMMUNE = 3
    HOSTS_RECOVERED = 4
    VECTORS_SUSCEPTIBLE = 5
    VECTORS_LATENT = 6
    VECTORS_INFECTIOUS = 7
    NEW_INFECTIONS = 8
    FIRST_INFECTIONS = 9
    SECOND_INFECTIONS = 10
    LATER_INFECTIONS = 11
    SYMPTOMATIC_CASES = 12
    SEVERE_CASES = 13


COUNTS = tuple(count.name.lower() for count in Count)
CARRIERS = [Count.HOSTS_LATENT, Count.HOSTS_INFECTIOUS, Count.VECTORS_LATENT, Count.VECTORS_INFECTIOUS]
EVENTS = [Count.NEW_INFECTIONS, Count.SYMPTOMATIC_CASES, Count.SEVERE_CASES]  # Their totals are outcomes.


def empty_counts(scenario: Scenario, *replicates: int) -> NDArray[np.int32]:
    """Return room for one replicate's counts, indexed by `Count`, day and serotype - 1, or for those of so many."""
    return np.zeros((*replicates, len(Count), scenario.days + 1, scenario.transmission.serotypes), np.int32)


@dataclass(frozen=True)
class Record:
    """One finished replicate.

    Attributes:
        counts: Indexed by `Count`, day and serotype - 1.
        histories: The number of living hosts at the end, by the bit mask of the serotypes they have had.
        hosts: Sites that hold a host.
        vectors: Sites that hold a vector.
        spanned: Whether a site on the border was infected.
        censuses: A `Census` for each of the `census_days`.
        by_place: The infections of hosts at each place of a town. Any other space has no places.
        last_adults: With ecology, what `grains_of` gives for the last day; and else no places.
        details: The tables that the scenario asks to record, by name.
    """

    counts: NDArray[np.int32]
    histories: NDArray[np.int64]
    hosts: int
    vectors: int
    spanned: bool
    censuses: NDArray[np.int64]
    by_place: NDArray[np.int32]
    last_adults: NDArray[np.int64]
    details: dict[str, pd.DataFrame]


class Replicate(Protocol):
    """A simulation under way on either engine."""

    scenario: Scenario
    space: Space
    counts: NDArray[np.int32]
    hosts: int
    vectors: int
    programme: Programme

    @property
    def spanned(self) -> bool:
        """Whether a site on the border has been infected."""

    @property
    def place_counts(self) -> PlaceCounts | None:
        """What is counted besides in a town."""

    def run_to(self, day: int, pause: Callable[[float], None]) -> None:
        """Simulate up to and including a day. `pause` is told now and then how many more days are done."""

    def population(self) -> Population:
        """Return the state of every agent."""

    def histories(self) -> NDArray[np.int64]:
        """Return the number of living hosts by the bit mask of the serotypes they have had."""

    def age_counts(self) -> AgeCounts:
        """Return the infections so far by year and age."""

    def infection_log(self) -> NDArray[np.int32]:
        """Return a row of `LOG_COLUMNS` for each infection so far."""


def finish(
    replicate: Replicate,
    pause: Callable[[float], None],
    past: Mapping[int, Population] | None = None,
    past_censuses: Mapping[int, Census] | None = None,
) -> Record:
    """Run a replicate to its end, and keep what its scenario asks for. The last two are for days that are over."""
    scenario = replicate.scenario
    states = []
    censuses = dict(past_censuses or {})
    days_of_states = set(scenario.record.states)
    days_of_a_census = set(census_days(scenario))
    for day in sorted(days_of_states | days_of_a_census):
        replicate.run_to(day, pause)
        if day in days_of_states:
            agents = past[day] if past and day in past else replicate.population()
            table = replicate.space.labelled(agents.to_frame(scenario, day))
            table.insert(0, "day", day)
            states.append(table)
        if day in days_of_a_census and day not in censuses:
            censuses[day] = histories_by_age(scenario, replicate.population, day)
    details = {}
    if scenario.record.ages:
        details["by_age"] = by_age_table(replicate.age_counts(), scenario)
    if states:
        details["states"] = pd.concat(states, ignore_index=True)
    if scenario.record.tree:
        details["tree"] = _tree_of(replicate)
    if scenario.interventions:
        details["vaccinated"] = replicate.programme.effects.doses.counts()
    if has_own_interventions(scenario):
        details["recorded"] = replicate.programme.effects.recorded.table()
    if may_spend(scenario):
        details["spending"] = replicate.programme.effects.spending.table()
    place_counts = replicate.place_counts
    if place_counts:
        details["districts"] = district_table(place_counts, replicate.space.geography.town)
    ecology = replicate.programme.ecology
    if ecology:
        details["abundance"] = ecology.table()
    return Record(
        counts=replicate.counts,
        histories=replicate.histories(),
        hosts=replicate.hosts,
        vectors=replicate.vectors,
        spanned=replicate.spanned,
        censuses=np.array([censuses[day] for day in sorted(days_of_a_census)]),
        by_place=place_counts.by_place if place_counts else np.zeros(0, np.int32),
        last_adults=grains_of(ecology) if ecology else NO_ADULTS,
        details=details,
    )


def _tree_of(replicate: Replicate) -> pd.DataFrame:
    tree = tree_table(replicate.infection_log(), replicate.population().is_host, replicate.scenario.steps_a_day)
    tree = replicate.space.labelled(tree)
    if "home" in tree:  # A vector's would only repeat the place.
        tree["home"] = tree["home"].where(tree["species"] == "host")
    return tree


def outcomes(
    hosts: Any, vectors: Any, events: NDArray[Any], peaks: NDArray[Any], extinction_day: Any, spanned: Any
) -> dict[str, Any]:
    """Name the outcomes of one replicate or of many. `events` has the totals of `EVENTS` by serotype."""
    infections, symptomatic, severe = np.moveaxis(events, -2, 0)
    divisor = np.where(np.asarray(hosts) > 0, hosts, np.nan)
    return {
        "hosts": hosts,
        "vectors": vectors,
        **{f"attack_rate_{serotype}": count / divisor for serotype, count in enumerate(infections.T, start=1)},
        **{f"peak_{serotype}": peak for serotype, peak in enumerate(peaks.T, start=1)},
        "extinction_day": extinction_day,
        "spanned": spanned,
        "infections": infections.sum(axis=-1),
        "symptomatic_cases": symptomatic.sum(axis=-1),
        "severe_cases": severe.sum(axis=-1),
    }


def outcome_names(serotypes: int) -> list[str]:
    """Return the names that `outcomes` gives."""
    return list(outcomes(1, 1, np.zeros((len(EVENTS), serotypes)), np.zeros(serotypes), 0, False))
