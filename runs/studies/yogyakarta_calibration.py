"""Setting a town's transmission by Yogyakarta's serosurvey, and its blocking by the laboratory: never by the trial."""

import math
from functools import cache

import numpy as np
import pandas as pd

import abm
import runs
from abm.errors import gathering_notes
from abm.scenario import DAYS_A_YEAR, KEYS, mean_of

# Healthy children with neutralising antibodies (Indriani et al. 2018, doi:10.4269/ajtmh.18-0315).
SEROSURVEY = pd.DataFrame(
    {"age": ["1-2", "3-4", "5-6", "7-8", "9-10"], "tested": [36, 56, 70, 92, 60], "positive": [11, 29, 45, 75, 53]}
)
CUTS_IN_R0 = (0.66, 0.75)  # By wMel (Ferguson et al. 2015).
_YEARS_SURVEYED = 8


@cache
def surveyed_force() -> float:
    """Return the city's yearly force of infection, of all serotypes together."""
    return runs.force_of_infection(SEROSURVEY).force


def started_from_the_survey(town: abm.Scenario) -> abm.Scenario:
    """Return it with the survey's immunity on day 0, and with a serosurvey of its own in each of its last years."""
    return town.replace(
        {
            "initial_force": surveyed_force() / town.transmission.serotypes,
            "record.seroprevalence": sorted(range(town.days, 0, -DAYS_A_YEAR)[:_YEARS_SURVEYED]),
        }
    )


def force_in(results: abm.Results) -> float:
    """Return the force that the city's survey would find, if its children had the mean seroprevalence of some runs."""
    by_age = results.seroprevalence.groupby("age")["seropositive"].mean()
    by_band = by_age.loc[1:10].to_numpy().reshape(len(SEROSURVEY), -1).mean(axis=1)
    survey = SEROSURVEY.assign(positive=np.rint(by_band * SEROSURVEY["tested"]).astype(int))
    with gathering_notes():  # Doubts about the fit are not about any file of the user's.
        return runs.force_of_infection(survey).force


def calibrated(town: abm.Scenario, rounds: int, replicates: int) -> abm.Scenario:
    """Return it with the `vector.bites` that give about the survey's force, in runs of another seed without releases.

    R0 goes with the square of the bites, and the force roughly with R0, so each round corrects by a square root.
    """
    bites = town.vector.bites
    for _ in range(rounds):
        results = abm.simulate(town.replace({"vector.bites": bites, "seed": town.seed + 1, "replicates": replicates}))
        bites *= math.sqrt(surveyed_force() / force_in(results))
    return town.replace({"vector.bites": bites})


def cut_in_r0(town: abm.Scenario) -> float:
    """Return the share by which Wolbachia lowers R0 where it has taken over, by its blocking and its costs together."""
    return 1 - _left_by_the_costs(town) * (1 - town.wolbachia.blocking)


def with_cut_in_r0(town: abm.Scenario, cut: float) -> abm.Scenario:
    """Return it with the blocking that gives such a share. The costs stay, so Wolbachia spreads as before."""
    return town.replace({"wolbachia.blocking": 1 - (1 - cut) / _left_by_the_costs(town)})


def _left_by_the_costs(town: abm.Scenario) -> float:
    """Return the share of R0 that is left because carriers are fewer, and live less long."""
    life = mean_of(town.vector.lifespan)
    carriers_life = life * (1 - town.wolbachia.lifespan_cost)
    return _vectors_left(town) * _infectious_days(town, carriers_life) / _infectious_days(town, life)


def _vectors_left(town: abm.Scenario) -> float:
    """Return their number in one house a year after a large release, as a share of that before."""
    house = abm.Scenario.load("town").replace(
        {
            **{key: town[key] for key in KEYS if key.startswith(("vector.", "wolbachia."))},
            "space": {"hosts": 100, "houses": 1, "commuters": 0},
            "days": DAYS_A_YEAR,
            "replicates": 1,
            "interventions": [{"kind": "release", "day": 1, "coverage": 1, "ratio": 20}],
        }
    )
    vectors = abm.simulate(house).abundance["vectors"]
    return float(vectors.iloc[-1] / vectors.iloc[0])


def _infectious_days(town: abm.Scenario, life: float) -> float:
    """Return the mean for an infected vector with an exponential life, which must outlast a gamma latent period."""
    latent = town["vector.latent"]
    return float(life * (1 + latent.mean / (latent.shape * life)) ** -latent.shape)
