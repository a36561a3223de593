"""Confidence intervals over replicates."""

import math

import pandas as pd
from scipy import stats


def means_with_intervals(table: pd.DataFrame, level: float = 0.95) -> pd.DataFrame:
    """Return `outcome`, `runs`, `mean`, `low` and `high` for each column, by Student's t. Empty cells are left out."""
    table = table.astype(float)
    runs = table.count()
    mean = table.mean()
    margin = stats.t.ppf((1 + level) / 2, runs - 1) * table.sem()
    columns = {"runs": runs, "mean": mean, "low": mean - margin, "high": mean + margin}
    return pd.DataFrame(columns).rename_axis("outcome").reset_index()


def chance_with_interval(count: int, runs: int) -> tuple[float, float, float]:
    """Return a share of runs, and Clopper and Pearson's 95% interval, which holds even where all runs agree."""
    low = stats.beta.ppf(0.025, count, runs - count + 1) if count else 0
    high = stats.beta.ppf(0.975, count + 1, runs - count) if count < runs else 1
    return count / runs, low, high


def summarise_outcomes(replicates: pd.DataFrame) -> pd.DataFrame:
    """Return the same for the outcomes of some replicates, each with the interval that suits it."""
    table = means_with_intervals(replicates.drop(columns="replicate")).set_index("outcome")
    table.loc["spanned", ["mean", "low", "high"]] = chance_with_interval(replicates["spanned"].sum(), len(replicates))
    for name in table.index[table.index.str.startswith("attack_rate")]:
        highest = 1 if replicates[name].max() <= 1 else math.inf  # Births and reinfections can take it above 1.
        table.loc[name, ["low", "high"]] = table.loc[name, ["low", "high"]].clip(0, highest)
    if replicates["extinction_day"].isna().any():
        # The runs that have not ended are the longest, so the mean of the others would be too low.
        table.loc["extinction_day", ["mean", "low", "high"]] = math.nan
    return table.reset_index()
