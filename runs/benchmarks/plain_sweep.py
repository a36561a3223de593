"""The obvious compiled program for the thesis's model, which visits every site in every step.

It is the yardstick for the fast engine. It makes the same draws, so it gives the same curves.
"""

import numba
import numpy as np
from numpy.typing import NDArray

from abm import Scenario
from abm.numerics import Purpose, draw, replicate_key
from abm.space import Lattice

_SUSCEPTIBLE, _INFECTIOUS, _IMMUNE = range(3)


def plain_sweep(scenario: Scenario, replicate: int) -> NDArray[np.int64]:
    """Return the infectious hosts by day and serotype, for a thesis scenario without shortcuts, ADE or heredity."""
    space = Lattice(scenario)
    key = replicate_key(scenario.seed, replicate)
    sites = np.arange(space.sites)
    neighbours = np.column_stack(list(space.around(sites)))
    infectious = np.zeros((scenario.days + 1, scenario.transmission.serotypes), np.int64)
    chances = np.array([scenario.per_serotype(f"transmission.to_{target}") for target in ("vector", "host")])
    periods = tuple(int(scenario[key]) for key in ("vector.infectious", "host.infectious", "host.cross_immunity"))
    is_host = space.place(key).astype(np.uint8)
    _sweep(key, neighbours, is_host, chances, periods, int(scenario.seeding.interval), space.centre, infectious)
    return infectious


@numba.njit
def _sweep(
    key: int,
    neighbours: NDArray[np.int64],
    is_host: NDArray[np.uint8],
    chances: NDArray[np.float64],
    periods: tuple[int, ...],
    interval: int,
    centre: int,
    infectious: NDArray[np.int64],
) -> None:
    """Fill `infectious`. `chances` and the first two `periods` are for a vector and for a host."""
    sites = len(is_host)
    serotypes = infectious.shape[1]
    phase = np.zeros(sites, np.uint8)
    serotype = np.zeros(sites, np.uint8)
    had = np.zeros(sites, np.uint8)
    timer = np.zeros(sites, np.int32)
    caught = np.zeros(sites, np.int8)
    weights = np.zeros(serotypes)
    for day in range(len(infectious)):
        for site in range(sites):
            caught[site] = -1
            if phase[site] != _SUSCEPTIBLE:
                continue
            escape = 1.0
            for direction in range(neighbours.shape[1]):
                other = neighbours[site, direction]
                if other >= 0 and phase[other] == _INFECTIOUS and is_host[other] != is_host[site]:
                    is_immune = had[site] >> serotype[other] & 1
                    chance = chances[is_host[site], serotype[other]] * (1 - is_immune)
                    escape *= 1 - chance
                    weights[serotype[other]] += chance
            if escape < 1:
                if draw(key, Purpose.EXPOSURE.value, site, day) < 1 - escape:
                    point = draw(key, Purpose.SEROTYPE.value, site, day) * weights.sum()
                    while point >= 0 and caught[site] < serotypes - 1:
                        caught[site] += 1
                        point -= weights[caught[site]]
                weights[:] = 0
        if day % interval == 0 and day // interval < serotypes:
            caught[centre] = day // interval
        for site in range(sites):
            if caught[site] >= 0:
                phase[site] = _INFECTIOUS
                serotype[site] = caught[site]
                timer[site] = periods[is_host[site]]
                had[site] |= is_host[site] << caught[site]
            elif phase[site] != _SUSCEPTIBLE:
                timer[site] -= 1
                if timer[site] == 0:
                    if is_host[site] and phase[site] == _INFECTIOUS:
                        phase[site] = _IMMUNE
                        timer[site] = periods[2]
                    else:
                        phase[site] = _SUSCEPTIBLE
            if phase[site] == _INFECTIOUS and is_host[site]:
                infectious[day, serotype[site]] += 1
