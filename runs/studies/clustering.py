"""How much likelier two cases are to share a serotype when their homes are close, beside the figures from Yogyakarta.

The statistic is tau. Among pairs of patients who fall ill within 30 days of each other, it is the odds that both have
one serotype at some distance, over the same odds at any distance. The trial's patients include those with other fevers.
Nothing here is fitted to its figures.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import NDArray

import abm
from abm.scenario import DAYS_A_YEAR, geography_of
from abm.storage import Report
from runs.studies import yogyakarta_analysis as trial
from runs.studies.endemic_town import endemic_town
from runs.studies.yogyakarta_town import PEOPLE
from viz.figures import GREY, INK, SCENARIO_COLOURS, new_figure

EDGES = np.array([0, 50, 100, 200, 300, 400])  # Metres.
WITHIN_DAYS = 30
# The AWED trial (Utarini et al. 2021), as analysed by Dufault et al. (doi:10.1101/2021.08.24.21261920).
WHOLE_TOWN, WITHIN_DISTRICTS, CASES_ONLY = "whole town", "within districts", "dengue cases only"
YOGYAKARTA = {WHOLE_TOWN: (10.5, 4.7, 2.4, 2.3, 1.3), WITHIN_DISTRICTS: (4.7, 1.6, 1.5, 1.2, 0.4)}
OTHER_FEVERS_FOR_A_CASE = trial.CONTROLS_ENROLLED / trial.CASES_ENROLLED
TRIAL_DAYS = 810
YEARS_BEFORE = 40
CASES_ENROLLED = 2000  # More than the trial's 385, which makes tau less noisy and no different.
RUNS = 20


def study(report: Report, quick: bool) -> None:
    """Simulate an endemic town of the trial's size, and enrol patients as the trial did."""
    runs = pd.concat(_runs(quick))
    report.table("replicates", runs)
    table = _summary(runs)
    report.table("tau", table)
    report.figure("clustering", _figure(table, runs))


def tau(patients: pd.DataFrame, *, within_districts: bool = False) -> NDArray[np.float64]:
    """Return it for each band of `EDGES`, given each patient's `day`, `x`, `y`, `district` and `serotype` or 0."""
    patients = patients.sort_values("day")
    day, x, y, district, serotype = (patients[name].to_numpy() for name in ("day", "x", "y", "district", "serotype"))
    pairs = np.zeros((2, len(EDGES)))  # By whether they share a serotype, and by band. The last has all farther ones.
    for lag in range(1, len(day)):
        one = np.flatnonzero(day[lag:] - day[:-lag] <= WITHIN_DAYS)
        if not len(one):
            break
        if within_districts:
            one = one[district[one] == district[one + lag]]
        other = one + lag
        band = EDGES.searchsorted(np.sqrt((x[one] - x[other]) ** 2 + (y[one] - y[other]) ** 2), side="right") - 1
        share_a_serotype = (serotype[one] == serotype[other]) & (serotype[one] > 0)
        pairs += np.bincount(share_a_serotype * len(EDGES) + band, minlength=pairs.size).reshape(pairs.shape)
    unrelated, related = pairs
    with np.errstate(divide="ignore", invalid="ignore"):  # A band may have no pair.
        return (related / unrelated)[:-1] / (related.sum() / unrelated.sum())


def _town(quick: bool) -> abm.Scenario:
    return endemic_town(8000 if quick else PEOPLE, "transmission.season").replace(
        {
            "space.districts": 5,  # The trial had 24 clusters.
            "days": DAYS_A_YEAR * (0 if quick else YEARS_BEFORE) + TRIAL_DAYS,
            "replicates": 1,
            "record.tree": True,
        }
    )


def _runs(quick: bool) -> Iterator[pd.DataFrame]:
    """Yield tau in each of some towns, beside all its cases in the time of the trial."""
    for seed in range(2 if quick else RUNS):
        scenario = _town(quick).replace({"seed": seed})
        tree = abm.simulate(scenario).tree
        cases = tree.loc[tree["symptomatic"] & (tree["day"] > scenario.days - TRIAL_DAYS), ["day", "home", "serotype"]]
        patients = _patients(scenario, cases, 200 if quick else CASES_ENROLLED)
        by_pairs = {
            WHOLE_TOWN: tau(patients),
            WITHIN_DISTRICTS: tau(patients, within_districts=True),
            CASES_ONLY: tau(patients[patients["serotype"] > 0]),
        }
        for pairs, values in by_pairs.items():
            bands = {"from_metres": EDGES[:-1], "to_metres": EDGES[1:], "tau": values}
            yield pd.DataFrame({"seed": seed, "cases": len(cases), "pairs": pairs, **bands})


def _patients(scenario: abm.Scenario, cases: pd.DataFrame, most_cases: int) -> pd.DataFrame:
    """Return some of the cases, and with the serotype 0 those with other fevers, who are anybody on any day."""
    rng = np.random.default_rng(scenario.seed)
    town = geography_of(scenario).town
    cases = cases.sample(min(most_cases, len(cases)), random_state=rng)
    count = round(OTHER_FEVERS_FOR_A_CASE * len(cases))
    days = scenario.days - rng.integers(TRIAL_DAYS, size=count)
    others = pd.DataFrame({"day": days, "home": town.ids[rng.choice(town.homes, count)], "serotype": 0})
    return pd.concat([cases, others]).merge(town.place_table(), left_on="home", right_on="id")


def _summary(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the median of the runs, the range of 90% of them, and how many times the trial's figure the median is."""
    by_band = runs.groupby(["pairs", "from_metres", "to_metres"], sort=False)["tau"]
    table = pd.DataFrame({"tau": by_band.median(), "low": by_band.quantile(0.05), "high": by_band.quantile(0.95)})
    table = table.reset_index().assign(yogyakarta=np.nan)
    for pairs, published in YOGYAKARTA.items():
        table.loc[table["pairs"] == pairs, "yogyakarta"] = published
    return table.assign(ratio=table["tau"] / table["yogyakarta"])


def _figure(table: pd.DataFrame, runs: pd.DataFrame) -> Figure:
    titles = {WHOLE_TOWN: "All pairs of patients", WITHIN_DISTRICTS: "Pairs within a district, or an untreated cluster"}
    colour = SCENARIO_COLOURS[0]
    figure, (*by_distance, by_size) = new_figure(1, 3, size=(13, 4.2))
    middles = (EDGES[:-1] + EDGES[1:]) / 2
    for panel, (pairs, title) in zip(by_distance, titles.items(), strict=True):
        rows = table[table["pairs"] == pairs]
        panel.plot(middles, rows["tau"], "o-", color=colour, label="Median of the runs")
        panel.fill_between(middles, rows["low"], rows["high"], color=colour, alpha=0.2, lw=0, label="90% of them")
        panel.plot(middles, rows["yogyakarta"], "s--", color=INK, label="Yogyakarta")
        panel.set(title=title, xlabel="Distance between homes (m)", xlim=(0, EDGES[-1]))
    nearest = runs[(runs["pairs"] == WHOLE_TOWN) & (runs["from_metres"] == 0)]
    by_size.plot(nearest["cases"], nearest["tau"], "o", color=colour)
    by_size.axhline(YOGYAKARTA[WHOLE_TOWN][0], color=INK, ls="--")
    by_size.set(title=f"All pairs within {EDGES[1]} m, run by run", xlabel="Cases in the town during the trial")
    by_size.set_xlim(left=0)
    for panel in (*by_distance, by_size):
        panel.axhline(1, color=GREY, lw=1)
        panel.set(ylabel="tau: odds ratio of sharing a serotype", ylim=(0, None))
    by_distance[0].legend(frameon=False)
    return figure
