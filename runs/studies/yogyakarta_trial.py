"""The releases and the enrolment of the AWED trial (Utarini et al. 2021, doi:10.1056/NEJMoa2030243), as rules."""

from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import abm
from abm.scenario import DAYS_A_YEAR, day_of
from runs.studies.yogyakarta_town import CLUSTERS, PEOPLE

# Clusters had 9 to 14 fortnightly rounds of 22,000 to 34,000, from March to December. These are the middle of each.
ROUNDS = [date(2017, 5, 16) + timedelta(weeks=2 * nth) for nth in range(12)]
FEMALES_A_ROUND = 28_000 / 2
MONTHS = pd.period_range("2018-01", "2020-03", freq="M")
_LAST_DAYS = MONTHS.end_time.date
LAST_DAY = _LAST_DAYS[-1]
AGES = (3, 46)  # From the third birthday, and up to the 46th.


@dataclass
class Releases:
    """Draws so many clusters in each run, and releases carriers of Wolbachia at all their places."""

    clusters: int
    treated: NDArray[np.intp] | None = field(default=None, init=False)

    def days(self, scenario: abm.Scenario) -> list[date]:
        """Return those of the rounds."""
        return ROUNDS

    def act(self, today: abm.Today) -> None:
        """Release, and in the first round record which clusters are `treated`."""
        if self.treated is None:
            self.treated = today.random(at=np.arange(CLUSTERS)).argsort()[: self.clusters]
            _record(today, "treated", np.isin(np.arange(CLUSTERS), self.treated))
        if self.clusters:
            usual_vectors = today.scenario.space.vectors_per_host * PEOPLE / CLUSTERS
            today.release(np.isin(today.places["district"], self.treated), ratio=FEMALES_A_ROUND / usual_vectors)


class Surveillance:
    """Records each cluster's `cases` and `residents` of the trial's ages, and its vectors' share with `wolbachia`."""

    def days(self, scenario: abm.Scenario) -> list[int]:
        """Return the last of each month."""
        return list(_months_by_last_day(scenario))

    def act(self, today: abm.Today) -> None:
        """Record the month that ends today."""
        first_day = today.day - _months_by_last_day(today.scenario)[today.day].days_in_month + 1
        cluster_of_place = today.places["district"].to_numpy()
        residents = today.aged(AGES[0] * DAYS_A_YEAR, AGES[1] * DAYS_A_YEAR)
        cases = np.intersect1d(today.cases(first_day, today.day), residents, assume_unique=True)
        for name, hosts in {"cases": cases, "residents": residents}.items():
            _record(today, name, np.bincount(cluster_of_place[today.look("home", at=hosts)], minlength=CLUSTERS))
        vectors = today.abundance
        carriers = vectors * today.wolbachia
        _record(today, "wolbachia", np.bincount(cluster_of_place, carriers) / np.bincount(cluster_of_place, vectors))


def simulate_trial(town: abm.Scenario, clusters: int) -> abm.Results:
    """Run a town whose mosquitoes breed, with releases in so many of its clusters."""
    return abm.simulate(
        town.replace({"forcing.kind": "ecology", "interventions": [Releases(clusters), Surveillance()]})
    )


def cluster_months(results: abm.Results) -> pd.DataFrame:
    """Return what both rules recorded, with a row for each `replicate`, `cluster` and `month`."""
    recorded = results.recorded
    names = recorded["name"].str.split(expand=True)
    recorded = recorded.assign(name=names[0], cluster=names[1].astype(int))
    is_allocation = recorded["name"] == "treated"
    treated = recorded[is_allocation].set_index(["replicate", "cluster"])["value"].astype(bool).rename("treated")
    table = recorded[~is_allocation].pivot(index=["replicate", "cluster", "day"], columns="name", values="value")
    table = table.astype({"cases": int, "residents": int}).reset_index().rename_axis(columns=None)
    table.insert(2, "month", table.pop("day").map(_months_by_last_day(results.scenario)).astype(str))
    return table.join(treated, on=["replicate", "cluster"])


def _record(today: abm.Today, name: str, by_cluster: NDArray[np.generic]) -> None:
    for cluster, value in enumerate(by_cluster):
        today.record(f"{name} {cluster}", float(value))


def _months_by_last_day(scenario: abm.Scenario) -> dict[int, pd.Period]:
    return {day_of(last_day, scenario.start_date): month for last_day, month in zip(_LAST_DAYS, MONTHS, strict=True)}
