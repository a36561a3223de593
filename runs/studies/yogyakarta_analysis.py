"""The trial's test-negative design, and beside it what only a simulation can know: the same town without releases."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from runs.studies.shares import share_averted


class Efficacy(NamedTuple):
    """One less an odds ratio, and its 95% interval."""

    efficacy: float
    low: float
    high: float


# What the trial found (Utarini et al. 2021, doi:10.1056/NEJMoa2030243).
PUBLISHED = Efficacy(0.771, 0.653, 0.849)
CASES_ENROLLED = 385
CONTROLS_ENROLLED = 5921
WOLBACHIA_IN_TREATED = 0.958  # The median.
WOLBACHIA_IN_UNTREATED = (0.04, 0.34)  # The mean in the first month and the last, as Cavany et al. (2023) tabulate it.

NO_RELEASE, TRIAL, WHOLE_CITY = "none", "half of the clusters", "whole city"


def efficacy(patients: pd.DataFrame) -> Efficacy:
    """Return it by the aggregate odds ratio, from the `cases` and `controls` of each cluster, `treated` or not.

    The variance of its logarithm comes from how the clusters of an arm differ, by the delta method, and the interval
    from Student's t. An arm without a case leaves no interval.
    """
    arms = [patients[patients["treated"]], patients[~patients["treated"]]]
    treated_odds, untreated_odds = (arm["cases"].sum() / arm["controls"].sum() for arm in arms)
    if not untreated_odds:
        return Efficacy(math.nan, math.nan, math.nan)
    if not treated_odds:
        return Efficacy(1, math.nan, math.nan)
    odds_ratio = treated_odds / untreated_odds
    error = math.sqrt(sum(_variance_of_log_odds(arm) for arm in arms))
    factor = math.exp(stats.t.ppf(0.975, len(patients) - len(arms)) * error)
    return Efficacy(1 - odds_ratio, 1 - odds_ratio * factor, 1 - odds_ratio / factor)


def _variance_of_log_odds(arm: pd.DataFrame) -> float:
    excess = arm["cases"] / arm["cases"].sum() - arm["controls"] / arm["controls"].sum()
    return float(len(arm) * excess.var())


def enrolled(clusters: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Return as many patients as the trial had, or all `cases` if there are fewer. Controls are any `residents`."""
    cases = rng.multivariate_hypergeometric(clusters["cases"], min(CASES_ENROLLED, clusters["cases"].sum()))
    controls = rng.multinomial(CONTROLS_ENROLLED, clusters["residents"] / clusters["residents"].sum())
    return pd.DataFrame({"treated": clusters["treated"], "cases": cases, "controls": controls})


def cluster_totals(months: pd.DataFrame) -> pd.DataFrame:
    """Return the `cases` and mean `residents` of each cluster in a run, over the whole time of enrolment."""
    by_cluster = months.groupby(["variant", "release", "replicate", "cluster", "treated"], sort=False)
    return by_cluster.agg(cases=("cases", "sum"), residents=("residents", "mean")).reset_index()


def trials(totals: pd.DataFrame) -> pd.DataFrame:
    """Return what the trial finds in each `variant` and `replicate`, and what it would with `everybody` enrolled."""
    rng = np.random.default_rng(0)
    in_trials = totals[totals["release"] == TRIAL]
    rows = []
    for (variant, replicate), clusters in in_trials.groupby(["variant", "replicate"], sort=False):
        patients = enrolled(clusters, rng)
        rows.append(
            {
                "variant": variant,
                "replicate": replicate,
                "cases": clusters["cases"].sum(),
                "cases_enrolled": patients["cases"].sum(),
                **efficacy(patients)._asdict(),
                "everybody": efficacy(clusters.assign(controls=clusters["residents"])).efficacy,
            }
        )
    return pd.DataFrame(rows)


def estimates(found: pd.DataFrame) -> pd.DataFrame:
    """Return the median and the range of what the trials of each `variant` find, and their median interval."""
    found = found.assign(is_inside=found["efficacy"].between(PUBLISHED.low, PUBLISHED.high))
    table = found.groupby("variant", sort=False).agg(
        runs=("efficacy", "size"),
        median=("efficacy", "median"),
        lowest=("efficacy", "min"),
        highest=("efficacy", "max"),
        median_low=("low", "median"),
        median_high=("high", "median"),
        inside_published_interval=("is_inside", "sum"),
        median_with_everybody=("everybody", "median"),
        median_cases=("cases", "median"),
    )
    return table.reset_index()


def true_effects(totals: pd.DataFrame) -> pd.DataFrame:
    """Return the share of cases that a `release` averts in the `treated` clusters, and in the others.

    Each run's clusters are compared with themselves, in the paired run without any release.
    """
    keys = ["variant", "replicate", "cluster"]
    baseline = totals[totals["release"] == NO_RELEASE].set_index(keys)["cases"].rename("baseline")
    paired = totals[totals["release"] != NO_RELEASE].join(baseline, on=keys)
    rows = []
    for (variant, release, treated), own in paired.groupby(["variant", "release", "treated"], sort=False):
        by_run = own.groupby("replicate")[["baseline", "cases"]].sum()
        labels = {"variant": variant, "release": release, "treated": treated}
        rows.append(labels | by_run.mean().to_dict() | share_averted(by_run["baseline"], by_run["cases"]))
    return pd.DataFrame(rows)


def wolbachia_by_arm(months: pd.DataFrame) -> pd.DataFrame:
    """Return the mean share of vectors with Wolbachia in the clusters of each arm, by `variant` and `month`."""
    in_trials = months[months["release"] == TRIAL]
    return in_trials.groupby(["variant", "treated", "month"], sort=False)["wolbachia"].mean().reset_index()
