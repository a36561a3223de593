"""Results by age: who has had what, and who fell ill in each year."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.biology import Illness, Population, has_had
from abm.scenario import DAYS_A_YEAR, Scenario, has_ages

OLDEST = 100  # The last age in years that seroprevalence tells apart.

AgeCounts = NDArray[np.int32]
"""One replicate's infections, by the year from 0, the band of `record.ages` and the `Illness`."""

Census = NDArray[np.int64]
"""The living hosts, by their age in years and the bit mask of the serotypes that they have had."""


def band_starts(scenario: Scenario) -> NDArray[np.float64]:
    """Return the age in years at which each band of `record.ages` begins. The first begins at birth in any case."""
    edges = scenario.record.ages
    return np.unique([0.0, *edges]) if edges else np.empty(0)


def band_limits(scenario: Scenario) -> NDArray[np.float64]:
    """Return the age in steps at which each band but the last ends."""
    return band_starts(scenario)[1:] * (DAYS_A_YEAR * scenario.steps_a_day)


def band_of(scenario: Scenario, steps_old: int) -> int:
    """Return the band that a host is in."""
    return int(np.searchsorted(band_limits(scenario), steps_old, side="right"))


def year_of(day: int) -> int:
    """Return the year, from 0, that ends on or after a day. Day 0 belongs to the first."""
    return max(day - 1, 0) // DAYS_A_YEAR


def start_age_counts(scenario: Scenario, past: AgeCounts | None = None) -> AgeCounts:
    """Return room for all years of a scenario, with what was counted up to a checkpoint."""
    counts = np.zeros((year_of(scenario.days) + 1, len(band_starts(scenario)), len(Illness)), np.int32)
    if past is not None:
        counts[: len(past)] = past
    return counts


def by_age_table(counts: AgeCounts, scenario: Scenario) -> pd.DataFrame:
    """Return one replicate's rows of `Results.by_age`."""
    year, band = np.indices(counts.shape[:2], np.int32).reshape(2, -1)
    starts = band_starts(scenario)
    return pd.DataFrame(
        {
            "year": year + 1,
            "days": np.minimum(scenario.days - year * DAYS_A_YEAR, DAYS_A_YEAR),
            "age_from": starts[band],
            "age_to": np.append(starts[1:], np.inf)[band],
            "infections": counts.sum(axis=2, dtype=np.int32).ravel(),
            "symptomatic_cases": counts[..., Illness.MILD :].sum(axis=2, dtype=np.int32).ravel(),
            "severe_cases": counts[..., Illness.SEVERE].ravel(),
        }
    )


def census_days(scenario: Scenario) -> list[int]:
    """Return the days whose seroprevalence is kept, if hosts have ages: any that are asked for, and the last."""
    return sorted({*scenario.record.seroprevalence, scenario.days})


def histories_by_age(scenario: Scenario, population: Callable[[], Population], day: int) -> Census:
    """Count the hosts of a day. The agents are asked for only if hosts have ages, and else there are no rows."""
    histories = 2**scenario.transmission.serotypes
    if not has_ages(scenario):
        return np.zeros((0, histories), np.int64)
    agents = population()
    living = agents.is_living_host
    days_old = day - agents.born[living] / scenario.steps_a_day
    years_old = np.minimum(days_old // DAYS_A_YEAR, OLDEST).astype(int)
    cells = years_old * histories + agents.had[living]
    return np.bincount(cells, minlength=(OLDEST + 1) * histories).reshape(-1, histories)


def seroprevalence_table(censuses: NDArray[np.int64], scenario: Scenario, replicates: int) -> pd.DataFrame:
    """Return `Results.seroprevalence`, given a `Census` for each of `census_days`, summed over some replicates."""
    serotypes = scenario.transmission.serotypes
    which_day, ages = np.nonzero(censuses.any(axis=2))
    hosts = censuses[which_day, ages]
    histories = np.arange(2**serotypes)
    groups = {"seropositive": histories > 0, "multitypic": np.bitwise_count(histories) > 1}
    groups |= {f"had_{serotype}": has_had(histories, serotype) for serotype in range(1, serotypes + 1)}
    shares = {name: hosts @ members / hosts.sum(axis=1) for name, members in groups.items()}
    table = pd.DataFrame({"age": ages, "hosts": hosts.sum(axis=1) / replicates, **shares})
    if scenario.record.seroprevalence:
        table.insert(0, "day", np.array(census_days(scenario))[which_day])
    return table
