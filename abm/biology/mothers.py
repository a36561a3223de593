"""Whose child a newborn is, which matters only under `host.maternal`.

Sites are tried at random until one holds a living host of the age to be a mother. If none of the tries does, the first
living host among them stands in.
"""

import numpy as np
from numpy.typing import NDArray

from abm.biology.population import Population
from abm.numerics import Purpose, branch, compiled, signed, stream, uniform
from abm.scenario import DAYS_A_YEAR, Scenario

MOTHERS_TRIED = 200
_YOUNGEST_MOTHER = 15 * DAYS_A_YEAR
_OLDEST_MOTHER = 45 * DAYS_A_YEAR


@compiled
def site_to_try(key: int, child: int, step: int, attempt: int, sites: int) -> int:
    """Return one of the sites at which the mother of a child is sought."""
    return signed(uniform(branch(stream(key, Purpose.MOTHER.value, step), child), attempt) * sites)


@compiled
def could_be_a_mother(steps_old: int, steps_a_day: int) -> bool:
    """Say whether a host is of that age."""
    return _YOUNGEST_MOTHER * steps_a_day <= steps_old < _OLDEST_MOTHER * steps_a_day


def maternal_steps(scenario: Scenario) -> tuple[float, float]:
    """Return the ages in steps at which a mother's antibodies cease to protect, and then to enhance."""
    maternal = scenario.host.maternal
    if maternal is None:
        return 0.0, 0.0
    return maternal.protected * scenario.steps_a_day, (maternal.protected + maternal.enhanced) * scenario.steps_a_day


def antibodies_at_the_start(agents: Population, scenario: Scenario, key: int) -> NDArray[np.bool_]:
    """Say which infants of one replicate have a seropositive mother."""
    infants = np.flatnonzero(agents.is_host & (-agents.born < maternal_steps(scenario)[1]))
    antibodies = np.zeros(len(agents.born), np.bool_)
    _pass_on(antibodies, infants, agents.is_host, agents.born, agents.had, key, scenario.steps_a_day)
    return antibodies


@compiled
def _pass_on(
    antibodies: NDArray[np.bool_],
    infants: NDArray[np.int64],
    is_host: NDArray[np.bool_],
    born: NDArray[np.int32],
    had: NDArray[np.uint8],
    key: int,
    steps_a_day: int,
) -> None:
    for child in infants:
        mother = -1
        for attempt in range(MOTHERS_TRIED):
            site = site_to_try(key, child, 0, attempt, len(is_host))
            if is_host[site] and could_be_a_mother(-born[site], steps_a_day):
                mother = site
                break
            if is_host[site] and mother < 0:
                mother = site
        antibodies[child] = mother >= 0 and had[mother] != 0
