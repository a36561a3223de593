"""What a cluster trial would see of spraying, beside that in Mérida (Dean et al. 2025, doi:10.1056/NEJMoa2501069).

As there, houses in some clusters are sprayed before each of three seasons, and their people go to unsprayed places.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

import abm
from abm.scenario import DAYS_A_YEAR, day_of
from runs.studies.shares import share_averted
from runs.studies.spraying_campaigns import COVERAGE, yearly_rounds

SEASONS = 3
DAYTIMES = (0, 0.25, 0.5, 0.76)  # `space.daytime`: the share of a commuter's time that is spent away, by its bites.
CLUSTERS = (1, 3, 9, 11)  # Of 4 by 4 districts. None touches another, and they have their share of edges and corners.
LASTING = 213  # From 1 June to the end of the year.
CATCHES = range(44, LASTING, 30)  # Days after a round: the middle of each month from July.
# By how much the trial lowered each, with its 95% interval.
MERIDA = {"vectors": (0.59, 0.51, 0.65), "cases": (0.039, -0.281, 0.267)}
WHOLE_TOWN, EVERYONE, COMMUTERS, VECTORS = "whole town", "trial: everyone", "trial: commuters", "trial: vectors"


@dataclass
class Survey:
    """Records the vectors in houses in each month of a season, and at the end who has been ill since the `start`."""

    start: int

    def days(self, scenario: abm.Scenario) -> list[int]:
        """Return those of the catches, and the last."""
        rounds = range(self.start, scenario.days, DAYS_A_YEAR)
        return [*(day + later for day in rounds for later in CATCHES), scenario.days]

    def act(self, today: abm.Today) -> None:
        """Record them in the clusters and outside."""
        is_in_a_cluster = today.places["district"].isin(CLUSTERS).to_numpy()
        for area, places in {"in": is_in_a_cluster, "out": ~is_in_a_cluster}.items():
            if today.day < today.scenario.days:
                houses = places & (today.places["kind"] == "house").to_numpy()
                today.record(f"{VECTORS} {area}", today.abundance[houses].mean())
            else:
                residents = today.is_host & places[today.home]
                commuters = residents & (today.day_place != today.home)
                today.record(f"{EVERYONE} {area}", self._risk(today, residents))
                today.record(f"{COMMUTERS} {area}", self._risk(today, commuters))
        if today.day == today.scenario.days:
            today.record(WHOLE_TOWN, self._risk(today, today.is_host))

    def _risk(self, today: abm.Today, people: np.ndarray) -> float:
        return float(people[today.cases(self.start + 1, today.day)].sum() / people.sum())


def surveys(
    town: abm.Scenario, daytimes: Sequence[float], first_year: int, advance: Callable[[float], None]
) -> pd.DataFrame:
    """Return what `Survey` finds, by `daytime`, by what is `sprayed` (none, all or clusters) and by `replicate`."""
    start = day_of(date(first_year, 6, 1), town.start_date)
    town = town.replace({"space.districts": 4, "days": start + DAYS_A_YEAR * SEASONS})
    rounds = yearly_rounds(start, SEASONS, COVERAGE) | {"duration": LASTING}
    plans = {
        "none": [],
        "all": [rounds],
        "clusters": [rounds | {"region": {"kinds": ["house"], "districts": CLUSTERS}}],
    }
    found = {}
    for daytime in daytimes:
        for sprayed, plan in plans.items():
            scenario = town.replace({"space.daytime": daytime, "interventions": [*plan, Survey(start)]})
            found[daytime, sprayed] = abm.simulate(scenario).recorded.pivot_table("value", "replicate", "name")
        advance(1)
    return pd.concat(found, names=["daytime", "sprayed"])


def effects(found: pd.DataFrame) -> pd.DataFrame:
    """Return the share by which spraying lowers each `measure`.

    The whole town is compared with its unsprayed pair. A trial compares its clusters with the rest of the same town.
    """
    rows = []
    for daytime in found.index.unique("daytime"):
        unsprayed, all_sprayed, trial = (found.loc[daytime].loc[sprayed] for sprayed in ("none", "all", "clusters"))
        pairs = {WHOLE_TOWN: (unsprayed[WHOLE_TOWN], all_sprayed[WHOLE_TOWN])}
        pairs |= {name: (trial[f"{name} out"], trial[f"{name} in"]) for name in (EVERYONE, COMMUTERS, VECTORS)}
        rows += [
            {"daytime": daytime, "measure": name, "baseline": without.mean(), **share_averted(without, with_it)}
            for name, (without, with_it) in pairs.items()
        ]
    return pd.DataFrame(rows)
