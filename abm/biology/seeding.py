"""How a replicate starts, and when and where serotypes arrive. Both engines follow what is worked out here.

It is worked out for several replicates at once, each with a key and a row of `is_host`, since that is far quicker for
small ones. An agent's number then runs through the rows.
"""

from collections.abc import Iterator
from dataclasses import replace
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.biology.mothers import antibodies_at_the_start
from abm.biology.past_infections import set_past_infections
from abm.biology.periods import Laws, Period, is_endless, under_way
from abm.biology.population import Phase, Population
from abm.biology.stated_ages import set_stated_ages, stated_ages
from abm.errors import report
from abm.numerics import Purpose, draws_in_each
from abm.scenario import PERIOD_OF_PHASE, Scenario, seeded_sites

Keys = NDArray[np.int64]
Agents = NDArray[np.int64]

NOBODY = -1
"""The infector of an infection that came from no agent."""

_BLOCK = 2**18  # Agents at a time, so that no array of their numbers is as large as the space.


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

    def only(self, kept: NDArray[Any]) -> "Arrivals":
        """Return some of them, by a mask or by their places."""
        return Arrivals(*(column[kept] for column in self))


def starting_population(scenario: Scenario, laws: Laws, key: int, is_host: NDArray[np.bool_]) -> Population | None:
    """Return the agents of one replicate before any seed arrives, or None if all are naive and immortal."""
    ages = stated_ages(scenario)
    rows = starting_populations(scenario, laws, np.array([key]), is_host[np.newaxis])
    if rows is None:
        return None
    agents = rows.take(0)
    if ages is not None:
        set_stated_ages(agents, ages, scenario.steps_a_day, laws, key)
    if scenario.initial_force is not None:
        set_past_infections(agents, scenario, laws, key)
    if scenario.host.maternal:
        return replace(agents, maternal_antibodies=antibodies_at_the_start(agents, scenario, key))
    return agents


def starting_populations(scenario: Scenario, laws: Laws, keys: Keys, is_host: NDArray[np.bool_]) -> Population | None:
    """Return the same with a row for each replicate, but without a town's stated ages or what follows from ages."""
    hosts_die = not is_endless(laws, Period.HOST_LIFESPAN)
    vectors_die = not is_endless(laws, Period.VECTOR_LIFESPAN)
    if not (hosts_die or vectors_die or scenario.initial):
        return None
    agents = Population.naive(is_host)
    sites = is_host.shape[1]
    for start in range(0, is_host.size, _BLOCK):
        block = is_host.ravel()[start : start + _BLOCK]
        if hosts_die:
            hosts = start + np.flatnonzero(block)
            age, steps_left = under_way(laws, Period.HOST_LIFESPAN, keys, sites, hosts)
            agents.born.ravel()[hosts] = -age
            agents.dies.ravel()[hosts] = steps_left
        if vectors_die:
            vectors = start + np.flatnonzero(~block)
            _, steps_left = under_way(laws, Period.VECTOR_LIFESPAN, keys, sites, vectors)
            agents.dies.ravel()[vectors] = steps_left
    if scenario.initial:
        _set_initial_states(agents, scenario, laws, keys)
    return agents


def _set_initial_states(agents: Population, scenario: Scenario, laws: Laws, keys: Keys) -> None:
    """Give each entry of `initial` its share of the hosts, picked at random."""
    sites = agents.is_host.shape[1]
    shares_so_far = np.cumsum([0, *(group.share for group in scenario.initial)])
    ends = np.round(np.outer(shares_so_far, _host_counts(agents.is_host))).astype(int)
    chosen, rank = _at_random(agents.is_host, ends[-1], keys, Purpose.INITIAL_STATE)
    row = chosen // sites
    for number, group in enumerate(scenario.initial, start=1):
        if group.share and (ends[number - 1] == ends[number]).any():
            report(f"initial (entry {number})", [f"Its share of {group.share:g} rounds to no host at all."])
        members = chosen[(ends[number - 1][row] <= rank) & (rank < ends[number][row])]
        agents.phase.put(members, Phase[group.phase.upper()])
        agents.serotype.put(members, group.carried)
        agents.had.put(members, group.history)
        if group.history:
            period = Period[f"HOST_{PERIOD_OF_PHASE[group.phase].upper()}"]
            _, steps_left = under_way(laws, period, keys, sites, members)
            agents.phase_ends.put(members, steps_left)


def arrives_at_random(scenario: Scenario) -> bool:
    """Say whether any seed or import goes to a host picked at random. If not, all replicates have one schedule."""
    return scenario.seeding_place == "random" or any(scenario.per_serotype("seeding.imports"))


def schedule(scenario: Scenario, key: int, is_host: NDArray[np.bool_], centre: int) -> Arrivals:
    """Return the arrivals of one replicate. In a step, seeds come before imports, each in serotype order."""
    arrivals, _ = schedules(scenario, np.array([key]), is_host[np.newaxis], centre)
    return arrivals


def schedules(
    scenario: Scenario, keys: Keys, is_host: NDArray[np.bool_], centre: int
) -> tuple[Arrivals, NDArray[np.int64]]:
    """Return those of some replicates, one after another, and where each one's begin and the last one's end."""
    none = np.empty((len(Arrivals._fields), 0), np.int64)
    unsorted = Arrivals(
        *np.hstack([none, *_seeds(scenario, keys, is_host, centre), *_imports(scenario, keys, is_host)])
    )
    row, site = np.divmod(unsorted.site, is_host.shape[1])
    arrivals = unsorted._replace(site=site).only(np.lexsort([unsorted.step, row]))
    return arrivals, np.append(0, np.bincount(row, minlength=len(keys)).cumsum())


def _seeds(scenario: Scenario, keys: Keys, is_host: NDArray[np.bool_], centre: int) -> Iterator[Arrivals]:
    if scenario.seeding_place == "none":
        return
    for index, day in enumerate(scenario.seeding_days):
        if day > scenario.days:
            if scenario.seeding.days is not None and day < np.inf:
                report("seeding.days", [f"Serotype {index + 1} is due on day {day:g}, after the run has ended."])
            continue
        if scenario.seeding_place == "centre":
            agents = np.arange(centre, is_host.size, is_host.shape[1])
        elif scenario.seeding_place == "named":
            agents = np.add.outer(np.arange(0, is_host.size, is_host.shape[1]), seeded_sites(scenario)).ravel()
        else:
            counts = _seed_counts(scenario, index, _host_counts(is_host))
            agents, _ = _at_random(is_host, counts, keys, Purpose.SEEDING, index)
        yield Arrivals.at(agents, round(day * scenario.steps_a_day), Origin.SEED, serotype=index + 1)


def _imports(scenario: Scenario, keys: Keys, is_host: NDArray[np.bool_]) -> Iterator[Arrivals]:
    rates = scenario.per_serotype("seeding.imports")
    first_days = [day or 0 for day in scenario.per_serotype("seeding.imports_from")]
    for serotype, (rate, day) in enumerate(zip(rates, first_days, strict=True), start=1):
        if 0 < day < np.inf and (not rate or day >= scenario.days):
            why = "the run has ended by then" if rate else "its seeding.imports is 0"
            report("seeding.imports_from", [f"Serotype {serotype} is never imported, since {why}."])
    if not any(rates):
        return
    hosts = np.flatnonzero(is_host)
    host_counts = _host_counts(is_host)
    first_hosts = np.cumsum(host_counts) - host_counts
    if not host_counts.all():
        report("seeding.imports", ["There are no hosts to import an infection."])
    for index, (rate, first_day) in enumerate(zip(rates, first_days, strict=True)):
        if rate:
            times = _poisson_times(rate, scenario.days, keys, index)
            places = draws_in_each(keys, Purpose.IMPORT_PLACE, times.shape[1], step=index)
            happens = (times >= first_day) & (times < scenario.days) & (host_counts > 0)[:, np.newaxis]
            row, _ = happens.nonzero()
            agents = hosts[first_hosts[row] + (places[happens] * host_counts[row]).astype(np.int64)]
            steps = np.floor(times[happens] * scenario.steps_a_day) + 1
            yield Arrivals.at(agents, steps, Origin.IMPORT, serotype=index + 1)


def report_lost_seed(serotype: int) -> None:
    """Say that a seed has met an empty site."""
    report(f"Serotype {serotype}", ["A seed fell on a site whose host had died, and infected nobody."])


def _host_counts(is_host: NDArray[np.bool_]) -> NDArray[np.int64]:
    return np.array([np.count_nonzero(row) for row in is_host])  # With an axis, NumPy takes ten times as long.


def _seed_counts(scenario: Scenario, index: int, hosts: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return how many hosts to seed with a serotype, counted from 0, and say if that is not what was asked."""
    if scenario.seeding.fraction is None:
        count = scenario.seeding.count
        if count > hosts.min():
            report("seeding.count", [f"It is {count:,}, but a replicate has fewer hosts. All of them are seeded."])
        return np.minimum(count, hosts)
    fraction = scenario.per_serotype("seeding.fraction")[index]
    counts = np.round(fraction * hosts).astype(np.int64)
    if fraction and not counts.all():
        report("seeding.fraction", [f"{fraction:g} of the hosts rounds to none, so serotype {index + 1} has no seed."])
    return counts


def _at_random(
    is_host: NDArray[np.bool_], counts: NDArray[np.int64], keys: Keys, purpose: Purpose, part: int = 0
) -> tuple[Agents, NDArray[np.int64]]:
    """Return so many hosts of each replicate, those with the smallest draws, smallest first; and the rank of each."""
    sites = is_host.shape[1]
    width = sites - np.flip(is_host.any(axis=0)).argmax()  # Up to the last host. In a town, most agents come after it.
    is_host = is_host[:, :width]
    chances = draws_in_each(keys, purpose, width, step=part)
    chances += ~is_host  # That puts the vectors behind all hosts.
    last = min(max(counts.max(), 1), width) - 1
    likely = np.flatnonzero(is_host & (chances <= np.partition(chances, last)[:, [last]]))  # Only these need sorting.
    row = likely // width
    site = likely[np.lexsort([chances.take(likely), row])] % width
    rank = np.arange(len(site)) - np.searchsorted(row, np.arange(len(keys)))[row]
    is_chosen = rank < counts[row]
    return (row * sites + site)[is_chosen], rank[is_chosen]


def _poisson_times(rate: float, days: int, keys: Keys, part: int) -> NDArray[np.float64]:
    """Return the times of a Poisson process, to past some day. Those of a longer run begin with those of a shorter."""
    count = int(rate * days + 6 * np.sqrt(rate * days)) + 10  # Almost always enough.
    while True:
        gaps = -np.log1p(-draws_in_each(keys, Purpose.IMPORT_TIME, count, step=part))
        times = np.cumsum(gaps, axis=1) / rate
        if (times[:, -1] >= days).all():
            return times
        count *= 2
