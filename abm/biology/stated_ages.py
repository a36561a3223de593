"""The births and deaths of the hosts whose ages a town's table states."""

import numpy as np
from numpy.typing import NDArray

from abm.biology.periods import DRAWN, FIRST_LISTED, LISTED, Laws, Period
from abm.biology.population import NEVER, Population
from abm.errors import report
from abm.numerics import Purpose, draws
from abm.scenario import DAYS_A_YEAR, NO_AGES, Scenario, geography_of, has_ages

Steps = NDArray[np.float64]

_HARDLY_ANY = 1e-12  # A chance to live so long, below which what is left of a life cannot be worked out.


def stated_ages(scenario: Scenario) -> NDArray[np.float64] | None:
    """Return the hosts' ages in years, with NaN where none is stated, if the scenario has any and a use for them."""
    geography = geography_of(scenario)
    ages = geography.town.ages if geography.has_places else None
    if ages is not None and not has_ages(scenario):
        report("space.people", [f"Its ages are not used, since {NO_AGES}."])
        return None
    return ages


def set_stated_ages(agents: Population, years: NDArray[np.float64], steps_a_day: int, laws: Laws, key: int) -> None:
    """Give the hosts of one replicate their ages, and lives that have lasted so long."""
    hosts = np.flatnonzero(~np.isnan(years))
    years = years[hosts]
    if (years % 1 == 0).all():  # They are completed years. Without this, all would have one birthday.
        years = years + draws(key, Purpose.STATED_AGE, len(agents.born))[hosts]
    lived = np.minimum(np.floor(years * DAYS_A_YEAR * steps_a_day), NEVER)
    chances = 1 - draws(key, Purpose.LIFE_LEFT, len(agents.born))[hosts]
    law = laws[Period.HOST_LIFESPAN]
    is_listed = law["fixed"] == LISTED
    left = _listed_steps_left(laws[FIRST_LISTED:], lived, chances) if is_listed else _steps_left(law, lived, chances)
    if too_old := np.count_nonzero(left <= 0):
        limit = "host.pyramid" if is_listed else "host.lifespan"
        report("space.people", [f"{too_old:,} people are older than {limit} allows, and die in the first step."])
    agents.born[hosts] = -lived
    agents.dies[hosts] = np.clip(np.ceil(left), 1, NEVER)


def _listed_steps_left(lives: Laws, lived: Steps, chances: NDArray[np.float64]) -> Steps:
    """Return the same as `_steps_left` for the lives of a pyramid."""
    have_died = np.append(0, lives["born"])[np.searchsorted(lives["fixed"], lived, side="right")]
    which = np.searchsorted(lives["born"], 1 - chances * (1 - have_died), side="right")
    return lives["fixed"].take(which, mode="clip") - lived


def _steps_left(law: np.void, lived: Steps, chances: NDArray[np.float64]) -> Steps:
    """Return the time that each has some chance to outlive, given the time that it has lived."""
    if law["fixed"] != DRAWN:
        return law["fixed"] - lived
    if not law["shape"]:
        return np.floor(1 - law["scale"] * np.log(chances))
    from scipy.special import gammaincc, gammainccinv  # noqa: PLC0415  # A heavy library, which few runs need.

    to_live_so_long = gammaincc(law["shape"], lived / law["scale"])
    lives = law["scale"] * gammainccinv(law["shape"], chances * to_live_so_long)
    return np.where(to_live_so_long > _HARDLY_ANY, lives - lived, 0)
