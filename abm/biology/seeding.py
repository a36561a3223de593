"""How a replicate starts, and when and where serotypes arrive. Both engines follow what is worked out here."""

from collections.abc import Iterator
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.biology.periods import Laws, Period, is_endless, under_way
from abm.biology.population import Phase, Population
from abm.errors import report
from abm.numerics import Purpose, draws
from abm.scenario import PERIOD_OF_PHASE, Scenario

NOBODY = -1
"""The infector of an infection that came from no agent."""


class Origin(IntEnum):
    """Where an infection came from."""

    CONTACT = 0
    VERTICAL = 1
    SEED = 2
    IMPORT = 3
    INITIAL = 4


class Arrivals(NamedTuple):
    """Seeds and imports, in the order in which they apply. Serotypes count from 1."""

    step: NDArray[np.int64]
    origin: NDArray[np.int64]
    serotype: NDArray[np.int64]
    site: NDArray[np.int64]

    @classmethod
    def at(cls, sites: NDArray[np.int64], step: Any, origin: Origin, serotype: int) -> "Arrivals":
        """Return one at each of some sites. `step` is one number, or one for each."""
        step, origins, serotypes = (np.full(len(sites), value, np.int64) for value in (step, origin, serotype))
        return cls(step, origins, serotypes, sites)

    def only(self, is_kept: NDArray[np.bool_]) -> "Arrivals":
        """Return some of them."""
        return Arrivals(*(column[is_kept] for column in self))


def starting_population(scenario: Scenario, laws: Laws, key: int, is_host: NDArray[np.bool_]) -> Population | None:
    """Return the agents before any seed arrives, or None if all are naive and immortal."""
    hosts_die = not is_endless(laws, Period.HOST_LIFESPAN)
    vectors_die = not is_endless(laws, Period.VECTOR_LIFESPAN)
    if not (hosts_die or vectors_die or scenario.initial):
        return None
    agents = Population.naive(is_host)
    if hosts_die:
        hosts = np.flatnonzero(is_host)
        age, steps_left = under_way(laws, Period.HOST_LIFESPAN, key, hosts)
        agents.born[hosts] = -age
        agents.dies[hosts] = steps_left
    if vectors_die:
        vectors = np.flatnonzero(~is_host)
        _, steps_left = under_way(laws, Period.VECTOR_LIFESPAN, key, vectors)
        agents.dies[vectors] = steps_left
    if scenario.initial:
        _set_initial_states(agents, scenario, laws, key)
    return agents


def _set_initial_states(agents: Population, scenario: Scenario, laws: Laws, key: int) -> None:
    """Give each entry of `initial` its share of the hosts, picked at random."""
    hosts = np.flatnonzero(agents.is_host)
    ends = np.round(np.cumsum([group.share for group in scenario.initial]) * len(hosts)).astype(int)
    chosen = _at_random(hosts, ends[-1], key, Purpose.INITIAL_STATE)
    groups = zip(scenario.initial, np.split(chosen, ends[:-1]), strict=True)
    for number, (group, sites) in enumerate(groups, start=1):
        if group.share and not len(sites):
            report(f"initial (entry {number})", [f"Its share of {group.share:g} rounds to no host at all."])
        agents.phase[sites] = Phase[group.phase.upper()]
        agents.serotype[sites] = group.carried
        agents.had[sites] = group.history
        if group.history:
            period = Period[f"HOST_{PERIOD_OF_PHASE[group.phase].upper()}"]
            _, steps_left = under_way(laws, period, key, sites)
            agents.phase_ends[sites] = steps_left


def arrives_at_random(scenario: Scenario) -> bool:
    """Say whether any seed or import goes to a host picked at random. If not, all replicates have one schedule."""
    return scenario.seeding_place == "random" or any(scenario.per_serotype("seeding.imports"))


def schedule(scenario: Scenario, key: int, is_host: NDArray[np.bool_], centre: int) -> Arrivals:
    """Return the arrivals of one replicate. In a step, seeds come before imports, each in serotype order."""
    hosts = np.flatnonzero(is_host) if arrives_at_random(scenario) else np.empty(0, np.int64)
    none = np.empty((len(Arrivals._fields), 0), np.int64)
    table = np.hstack([none, *_seeds(scenario, key, hosts, centre), *_imports(scenario, key, hosts)])
    by_step = np.argsort(Arrivals(*table).step, kind="stable")
    return Arrivals(*np.ascontiguousarray(table[:, by_step]))


def _seeds(scenario: Scenario, key: int, hosts: NDArray[np.int64], centre: int) -> Iterator[Arrivals]:
    if scenario.seeding_place == "none":
        return
    for index, day in enumerate(scenario.seeding_days):
        if day > scenario.days:
            if scenario.seeding.days is not None and day < np.inf:
                report("seeding.days", [f"Serotype {index + 1} is due on day {day:g}, after the run has ended."])
            continue
        if scenario.seeding_place == "centre":
            sites = np.array([centre], np.int64)
        else:
            sites = _at_random(hosts, _seed_count(scenario, index, len(hosts)), key, Purpose.SEEDING, index)
        yield Arrivals.at(sites, round(day * scenario.steps_a_day), Origin.SEED, serotype=index + 1)


def _imports(scenario: Scenario, key: int, hosts: NDArray[np.int64]) -> Iterator[Arrivals]:
    for index, rate in enumerate(scenario.per_serotype("seeding.imports")):
        if rate and not len(hosts):
            report("seeding.imports", ["There are no hosts to import an infection."])
        elif rate:
            times = _poisson_times(rate, scenario.days, key, index)
            steps = np.floor(times * scenario.steps_a_day) + 1
            places = (draws(key, Purpose.IMPORT_PLACE, len(times), step=index) * len(hosts)).astype(np.int64)
            yield Arrivals.at(hosts[places], steps, Origin.IMPORT, serotype=index + 1)


def report_lost_seed(serotype: int) -> None:
    """Say that a seed has met an empty site."""
    report(f"Serotype {serotype}", ["A seed fell on a site whose host had died, and infected nobody."])


def _seed_count(scenario: Scenario, index: int, hosts: int) -> int:
    """Return how many hosts to seed with a serotype, counted from 0, and say if that is not what was asked."""
    if scenario.seeding.fraction is None:
        count = scenario.seeding.count
        if count > hosts:
            report("seeding.count", [f"It is {count:,}, but a replicate has fewer hosts. All of them are seeded."])
        return count
    fraction = scenario.per_serotype("seeding.fraction")[index]
    count = round(fraction * hosts)
    if fraction and not count:
        report("seeding.fraction", [f"{fraction:g} of the hosts rounds to none, so serotype {index + 1} has no seed."])
    return count


def _at_random(sites: NDArray[np.int64], count: int, key: int, purpose: Purpose, part: int = 0) -> NDArray[np.int64]:
    """Return the `count` sites with the smallest draws, smallest first."""
    if not len(sites) or not count:
        return sites[:0]
    chances = draws(key, purpose, sites[-1] + 1, step=part)[sites]
    last = min(count, len(sites)) - 1
    likely = np.flatnonzero(chances <= np.partition(chances, last)[last])  # Only these need sorting.
    return sites[likely[np.argsort(chances[likely], kind="stable")[:count]]]


def _poisson_times(rate: float, days: int, key: int, part: int) -> NDArray[np.float64]:
    """Return the times of a Poisson process. Those of a longer run begin with those of a shorter one."""
    count = int(rate * days + 6 * np.sqrt(rate * days)) + 10  # Almost always enough.
    while True:
        gaps = -np.log1p(-draws(key, Purpose.IMPORT_TIME, count, step=part))
        times = np.cumsum(gaps) / rate
        if times[-1] >= days:
            return times[times < days]
        count *= 2
