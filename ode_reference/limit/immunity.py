"""The shares of hosts that have had each set of serotypes, after a constant force of infection since their birth."""

import numpy as np
from numpy.typing import NDArray

from abm.scenario import DAYS_A_YEAR, Drawn, Scenario, lives_of, mean_life

_AGES = 4000


def histories_at_the_start(scenario: Scenario) -> NDArray[np.float64]:
    """Return them by the bit mask of the serotypes had, for a scenario with `initial_force`."""
    years, weights = _ages(scenario)
    shares = (weights / weights.sum())[np.newaxis]
    for force in scenario.per_serotype("initial_force"):
        escaped = np.exp(-force * years)
        shares = np.vstack([shares * escaped, shares * (1 - escaped)])
    return shares.sum(axis=1)


def _ages(scenario: Scenario) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return evenly spaced ages in years, and the chance to reach each."""
    from scipy import stats  # noqa: PLC0415  # A heavy library, which few scenarios need.

    steps = (np.arange(_AGES) + 0.5) / _AGES
    if scenario.host.pyramid is not None:
        lives = lives_of(scenario)
        years = steps * lives.years[-1]
        return years, (years[:, np.newaxis] < lives.years) @ lives.chances
    mean = mean_life(scenario) / DAYS_A_YEAR
    if not isinstance(scenario.host.lifespan, Drawn):
        return steps * mean, np.ones(_AGES)
    shape = scenario.host.lifespan.shape or 1
    life = stats.gamma(shape, scale=mean / shape)
    years = steps * life.isf(1e-7)
    return years, life.sf(years)
