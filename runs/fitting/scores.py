"""How good a band is, beside one that needs no model: the same weeks of other years."""

import numpy as np
import pandas as pd

from runs.fitting.evidence import Values

_MISSED = 0.1  # The share of counts that a band is meant to leave out.
_DAYS_A_YEAR = 365.25
_FEWEST_OTHER_YEARS = 2


def scores_of(predictive: pd.DataFrame) -> pd.DataFrame:
    """Return `Fit.scores`. Other years have a row if they give a band for every count."""
    bands = {"fit": predictive[["low", "high"]].to_numpy(float).T}
    if (usual := _of_other_years(predictive)) is not None:
        bands["other years"] = usual
    cases = predictive["cases"].to_numpy(float)
    rows = []
    for name, (low, high) in bands.items():
        missed_by = np.maximum(low - cases, 0) + np.maximum(cases - high, 0)
        score = high - low + 2 / _MISSED * missed_by  # Gneiting and Raftery (2007).
        rows.append((name, np.mean(missed_by == 0), np.mean(high - low), score.mean()))
    return pd.DataFrame(rows, columns=["band", "held", "width", "interval_score"])


def _of_other_years(predictive: pd.DataFrame) -> Values | None:
    """Return the low and the high end of each count's band, from the periods that hold its middle in other years."""
    days = predictive["days"].to_numpy()
    starts = (predictive["date"] - predictive["date"].iloc[0]).dt.days.to_numpy()
    years = np.arange(1, (starts[-1] + days[-1]) // _DAYS_A_YEAR + 1)
    twins = (starts + days / 2)[:, np.newaxis] + _DAYS_A_YEAR * np.append(-years, years)
    period = np.searchsorted(starts, twins, side="right") - 1
    is_counted = (period >= 0) & (twins < (starts + days)[period])
    if is_counted.sum(axis=1).min() < _FEWEST_OTHER_YEARS:
        return None
    counts = predictive["cases"].to_numpy()[period] * (days[:, np.newaxis] / days[period])
    return np.nanquantile(np.where(is_counted, counts, np.nan), [_MISSED / 2, 1 - _MISSED / 2], axis=1)
