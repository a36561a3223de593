"""Spraying the houses of a whole town once a year, as Hladish et al. (2018) did in their model of Yucatán."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import abm
from abm.results import means_with_intervals
from abm.scenario import DAYS_A_YEAR, day_of, geography_of
from runs.studies.shares import share_averted

YEARS = 20
YEARS_AFTER = 3
DAY_OF_THE_MONTH = 15
COVERAGE = 0.75
# The share of cases averted with that coverage, by first and last year: their median and quartiles.
HLADISH = {(1, 1): (0.897, 0.830, 0.948), (1, 5): (0.782, 0.712, 0.880), (20, 20): (0.273, -0.213, 0.566)}


class Campaign(NamedTuple):
    """Its share of the houses and its month, and the town's vectors.

    Attributes:
        coverage: Drawn anew each year.
        month: All houses are sprayed on its `DAY_OF_THE_MONTH`.
        vectors_per_host: 2 in the preset.
        spread_over: The "people", as in the preset; or the "places", all alike, as in the paper.
    """

    coverage: float = COVERAGE
    month: int = 7
    vectors_per_host: int = 2
    spread_over: str = "people"


BY_COVERAGE = [Campaign(coverage=coverage) for coverage in (0.75, 0.5, 0.25)]
BY_MONTH = [Campaign(month=month) for month in (7, 10, 1, 4)]
BY_TOWN = [Campaign(vectors_per_host=each, spread_over=over) for each in (2, 4) for over in ("people", "places")]
CAMPAIGNS = list(dict.fromkeys(BY_COVERAGE + BY_MONTH + BY_TOWN))
KEYS = list(Campaign._fields)


def yearly_cases(
    town: abm.Scenario, campaigns: Sequence[Campaign], first_year: int, years: int, advance: Callable[[float], None]
) -> pd.DataFrame:
    """Return the `cases` of each campaign, `replicate` and `year`, and the `baseline` of its pair.

    A year begins with its round. Spraying stops after so many `years`, and `YEARS_AFTER` follow.
    """
    followed = years + YEARS_AFTER
    town = town.replace({"days": day_of(date(first_year + 1, 1, 1), town.start_date) + DAYS_A_YEAR * followed})

    @cache
    def unsprayed(vectors_per_host: int, spread_over: str) -> tuple[abm.Scenario, NDArray[np.int64]]:
        scenario = with_vectors(town, vectors_per_host, spread_over)
        return scenario, _daily_cases(scenario)

    tables = []
    for campaign in campaigns:
        scenario, baseline = unsprayed(campaign.vectors_per_host, campaign.spread_over)
        day = day_of(date(first_year, campaign.month, DAY_OF_THE_MONTH), town.start_date)
        rounds = yearly_rounds(day, years, campaign.coverage)
        daily = {"baseline": baseline, "cases": _daily_cases(scenario.replace({"interventions": [rounds]}))}
        table = pd.DataFrame({name: by_year(counts, day, followed) for name, counts in daily.items()})
        tables.append(table.reset_index().assign(**campaign._asdict()))
        advance(1)
    return pd.concat(tables)[[*KEYS, "replicate", "year", "baseline", "cases"]]


def yearly_rounds(day: int, years: int, coverage: float) -> dict[str, object]:
    """Return the spraying of some houses, and of no day place."""
    days = {"day": day, "every": DAYS_A_YEAR, "until": day + DAYS_A_YEAR * (years - 1)}
    return {"kind": "spraying", **days, "coverage": coverage, "region": {"kinds": ["house"]}}


def with_vectors(town: abm.Scenario, vectors_per_host: int, spread_over: str) -> abm.Scenario:
    """Return the town with so many vectors, which are where its people are, or as many at each of its places."""
    by_people = town.replace({"space.vectors_per_host": vectors_per_host})
    if spread_over == "people":
        return by_people
    tables = geography_of(by_people).town.tables()
    tables["places"]["vectors"] = round(tables["places"]["vectors"].mean())
    return town.replace({"space": {**tables, "hosts": abm.Scenario().space.hosts}})  # Tables refuse any other size.


def _daily_cases(scenario: abm.Scenario) -> NDArray[np.int64]:
    """Return those with symptoms by replicate and day, in a town of one district."""
    return abm.simulate(scenario).districts["symptomatic_cases"].to_numpy(np.int64).reshape(scenario.replicates, -1)


def by_year(daily: NDArray[np.int64], day: int, years: int) -> pd.Series:
    """Return the totals of each `replicate` in each `year` from the end of a day."""
    totals = daily[:, day + 1 : day + 1 + DAYS_A_YEAR * years].reshape(-1, years, DAYS_A_YEAR).sum(axis=2)
    index = pd.MultiIndex.from_product([range(len(daily)), range(1, years + 1)], names=["replicate", "year"])
    return pd.Series(totals.ravel(), index)


def averted(cases: pd.DataFrame, years: int) -> pd.DataFrame:
    """Return the share of cases averted in some spans of years, also as the paper has it: by the quartiles of pairs."""
    spans = dict.fromkeys([(1, 1), (1, 5), (years - 4, years), (years, years), (1, years), (1, years + YEARS_AFTER)])
    rows = []
    for keys, own in cases.groupby(KEYS, sort=False):
        for first, last in spans:
            totals = own[own["year"].between(first, last)].groupby("replicate")[["baseline", "cases"]].sum()
            of_pairs = 1 - totals["cases"] / totals["baseline"].where(totals["baseline"] > 0)
            quartiles = of_pairs.quantile([0.5, 0.25, 0.75]).set_axis(["median", "lower_quartile", "upper_quartile"])
            rows.append(
                Campaign(*keys)._asdict()
                | {"first_year": first, "last_year": last}
                | share_averted(totals["baseline"], totals["cases"])
                | quartiles.to_dict()
            )
    return pd.DataFrame(rows)


def rebound(cases: pd.DataFrame, years: int) -> pd.DataFrame:
    """Return the worst of a run's years after the last round, over the `usual_cases` of a year without spraying.

    Years differ anyway, so `unsprayed` is the same figure for the baseline.
    """
    rows = []
    for keys, own in cases.groupby(KEYS, sort=False):
        usual = own["baseline"].mean()
        worst = own[own["year"] > years].groupby("replicate")[["baseline", "cases"]].max() / usual
        found = means_with_intervals(worst[["cases"]]).iloc[0][["mean", "low", "high"]].to_dict()
        rows.append(Campaign(*keys)._asdict() | {"usual_cases": usual, **found, "unsprayed": worst["baseline"].mean()})
    return pd.DataFrame(rows)
