"""How a replicate starts, and when and where serotypes arrive. Both engines follow what is worked out here."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.biology.periods import Laws, Period, under_way
from abm.biology.population import NEVER, Phase, Population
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

    def only(self, is_kept: NDArray[np.bool_]) -> "Arrivals":
        """Return some of them."""
        return Arrivals(*(column[is_kept] for column in self))


def starting_population(scenario: Scenario, laws: Laws, key: int, is_host: NDArray[np.bool_]) -> Population | None:
    """Return the agents before any seed arrives, or None if all are naive and immortal."""
    lives = [life for life in (Period.HOST_LIFESPAN, Period.VECTOR_LIFESPAN) if laws[life]["fixed"] != NEVER]
    if not lives and not scenario.initial:
        return None
    agents = Population.naive(is_host)
    for life in lives:
        sites = np.flatnonzero(is_host == (life is Period.HOST_LIFESPAN))
        age, agents.dies[sites] = under_way(laws, life, key, sites)
        agents.born[sites] = -age * (life is Period.HOST_LIFESPAN)
    if scenario.initial:
        hosts = np.flatnonzero(is_host)
        ends = np.round(np.cumsum([group.share for group in scenario.initial]) * len(hosts)).astype(int)
        chosen = _at_random(hosts, ends[-1], key, Purpose.INITIAL_STATE)
        for number, (group, sites) in enumerate(zip(scenario.initial, np.split(chosen, ends[:-1]), strict=True), 1):
            if group.share and not len(sites):
                report(f"initial (entry {number})", [f"Its share of {group.share:g} rounds to no host at all."])
            agents.phase[sites] = Phase[group.phase.upper()]
            agents.serotype[sites], agents.had[sites] = group.carried, group.history
            if group.history:
                period = Period[f"HOST_{PERIOD_OF_PHASE[group.phase].upper()}"]
                agents.phase_ends[sites] = under_way(laws, period, key, sites)[1]
    return agents


def schedule(scenario: Scenario, key: int, is_host: NDArray[np.bool_], centre: int) -> Arrivals:
    """Return the arrivals of one replicate. In a step, seeds come before imports, each in serotype order."""
    place, imports = scenario.seeding_place, scenario.per_serotype("seeding.imports")
    hosts = np.flatnonzero(is_host) if place == "random" or any(imports) else np.empty(0, np.int64)
    parts = [np.empty((4, 0), np.int64)]

    def add(step: Any, origin: Origin, serotype: int, sites: NDArray[np.int64]) -> None:
        parts.append(rows := np.empty((4, len(sites)), np.int64))
        rows[0], rows[1], rows[2], rows[3] = step, origin, serotype, sites

    for s, day in enumerate(scenario.seeding_days):
        if place == "none":
            continue
        if day > scenario.days:
            if scenario.seeding.days is not None and day < np.inf:
                report("seeding.days", [f"Serotype {s + 1} is due on day {day:g}, after the run has ended."])
            continue
        if place == "centre":
            sites = np.array([centre])
        else:
            sites = _at_random(hosts, _seed_count(scenario, s, len(hosts)), key, Purpose.SEEDING, s)
        add(round(day * scenario.steps_a_day), Origin.SEED, s + 1, sites)
    for s, rate in enumerate(imports):
        if rate and not len(hosts):
            report("seeding.imports", ["There are no hosts to import an infection."])
        elif rate:
            times = _poisson_times(rate, scenario.days, key, s)
            places = (draws(key, Purpose.IMPORT_PLACE, len(times), step=s) * len(hosts)).astype(np.int64)
            add(np.floor(times * scenario.steps_a_day) + 1, Origin.IMPORT, s + 1, hosts[places])
    table = np.concatenate(parts, axis=1)
    return Arrivals(*np.ascontiguousarray(table[:, np.argsort(table[0], kind="stable")]))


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
    likely = np.flatnonzero(chances <= np.partition(chances, last := min(count, len(sites)) - 1)[last])
    return sites[likely[np.argsort(chances[likely], kind="stable")[:count]]]


def _poisson_times(rate: float, days: int, key: int, part: int) -> NDArray[np.float64]:
    """Return the times of a Poisson process. Those of a longer run begin with those of a shorter one."""
    count = int(rate * days + 6 * np.sqrt(rate * days)) + 10
    while (times := np.cumsum(-np.log1p(-draws(key, Purpose.IMPORT_TIME, count, step=part))) / rate)[-1] < days:
        count *= 2
    return times[times < days]
