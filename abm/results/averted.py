"""What is averted in pairs of runs, with 95% intervals.

Of replicates of one scenario, an interval is that of the mean. Over a fit it is that of the single pairs, since the
doubt about the parameters does not shrink with more runs.
"""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.results.intervals import means_with_intervals

LEVELS = (0.025, 0.975)

Values = NDArray[np.float64]
Columns = dict[str, Values]


def averted_in_each_pair(totals: pd.DataFrame, outcome: str) -> pd.Series:
    """Return how much of an outcome is averted in each row of `Comparison.replicates`."""
    return totals[f"baseline_{outcome}"] - totals[outcome]


def linearised_ratio(dividend: Any, divisor: Any) -> Any:
    """Return values whose mean is the ratio of two means, and whose interval is its own to first order."""
    mean = divisor.mean(axis=0)
    mean = np.where(mean == 0, np.nan, mean)
    return (dividend - dividend.mean(axis=0) / mean * (divisor - mean)) / mean


def averted_columns(before: Values, after: Values, *, over_a_fit: bool) -> Columns:
    """Return the means, and what is averted, for each column of two arrays that have a row for each pair."""
    averted = before - after
    low, high = _interval(averted, over_a_fit=over_a_fit)
    shares = ratio_columns("share_averted", averted, before, over_a_fit=over_a_fit)
    shares["share_averted_high"] = np.minimum(shares["share_averted_high"], 1)
    means = {"baseline": before.mean(axis=0), "other": after.mean(axis=0), "averted": averted.mean(axis=0)}
    return means | {"averted_low": low, "averted_high": high} | shares


def ratio_columns(name: str, dividend: Values, divisor: Values, *, over_a_fit: bool) -> Columns:
    """Return the ratio of the means of two such arrays, with its interval."""
    mean = divisor.mean(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):  # Something of nothing is infinite, and 0 of 0 is left out.
        in_each = dividend / divisor if over_a_fit else linearised_ratio(dividend, divisor)
    low, high = np.where(mean == 0, np.nan, _interval(in_each, over_a_fit=over_a_fit))
    return {name: dividend.mean(axis=0) / np.where(mean == 0, np.nan, mean), f"{name}_low": low, f"{name}_high": high}


def _interval(values: Values, *, over_a_fit: bool) -> Values:
    if len(values) == 1:
        return np.full((len(LEVELS), values.shape[1]), np.nan)
    if over_a_fit:
        return np.array([central_range(column) for column in values.T]).T
    return means_with_intervals(pd.DataFrame(values))[["low", "high"]].to_numpy().T


def central_range(values: Values) -> Values:
    """Return two of some values that have at least 95% of them between. They may be infinite, and NaN is left out."""
    known = values[~np.isnan(values)]
    if not len(known):
        return np.full(len(LEVELS), np.nan)
    low, high = LEVELS
    return np.array([np.quantile(known, low, method="lower"), np.quantile(known, high, method="higher")])
