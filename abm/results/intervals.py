"""Confidence intervals over replicates."""

import pandas as pd
from scipy import stats


def means_with_intervals(table: pd.DataFrame, level: float = 0.95) -> pd.DataFrame:
    """Return `outcome`, `runs`, `mean`, `low` and `high` for each column, by Student's t. Empty cells are left out."""
    table = table.astype(float)
    runs, mean = table.count(), table.mean()
    margin = stats.t.ppf((1 + level) / 2, runs - 1) * table.sem()
    columns = {"runs": runs, "mean": mean, "low": mean - margin, "high": mean + margin}
    return pd.DataFrame(columns).rename_axis("outcome").reset_index()
