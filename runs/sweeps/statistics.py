"""Rankings of the keys by their influence."""

import numpy as np
import pandas as pd
from scipy import stats


def sensitivity(design: str, inputs: pd.DataFrame, summary: pd.DataFrame) -> pd.DataFrame:
    """Rank the keys for each outcome that has a mean at every point and is not the same at all."""
    tables = []
    for outcome, rows in summary.groupby("outcome", sort=False):
        means = rows["mean"].to_numpy()
        if len(means) == len(inputs) and np.isfinite(means).all() and np.ptp(means) > 0:
            if design == "lhs":
                indices = _partial_rank_correlations(inputs, means)
            else:
                indices = _sobol(len(inputs.columns), means)
            table = pd.DataFrame({"outcome": outcome, "key": inputs.columns, "rank": 0, **indices})
            table = table.sort_values("prcc" if design == "lhs" else "total_order", key=abs, ascending=False)
            tables.append(table.assign(rank=np.arange(len(table)) + 1))
    if not tables:
        return pd.DataFrame(columns=["outcome", "key", "rank"])
    return pd.concat(tables, ignore_index=True)


def _partial_rank_correlations(inputs: pd.DataFrame, means: np.ndarray) -> dict[str, np.ndarray]:
    ranks = stats.rankdata(np.column_stack([inputs, means]), axis=0)
    correlations = np.zeros(len(inputs.columns))
    for key in np.flatnonzero(np.ptp(ranks[:, :-1], axis=0)):
        others = np.column_stack([np.ones(len(ranks)), np.delete(ranks, [int(key), -1], axis=1)])
        pair = ranks[:, [key, -1]]
        rest = pair - others @ np.linalg.lstsq(others, pair)[0]
        if rest.std(axis=0).min() > 1e-9:
            correlations[key] = np.corrcoef(rest.T)[0, 1]
    # The 95% interval is that of Fisher's transformation.
    centre = np.arctanh(correlations.clip(-1 + 1e-12, 1 - 1e-12))
    margin = 1.96 / np.sqrt(len(ranks) - 2 - len(correlations))
    return {"prcc": correlations, "low": np.tanh(centre - margin), "high": np.tanh(centre + margin)}


def _sobol(keys: int, means: np.ndarray) -> dict[str, np.ndarray]:
    # SciPy fails on one outcome with one key, so it gets the outcome twice, and the first answer is taken.
    blocks = np.repeat(means.reshape(keys + 2, 1, -1), 2, axis=1)

    def indices(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        some = blocks[:, :, columns]
        found = stats.sobol_indices(func={"f_A": some[0], "f_B": some[1], "f_AB": some[2:]}, n=len(columns))
        return found.total_order.reshape(2, keys)[0], found.first_order.reshape(2, keys)[0]

    samples = blocks.shape[2]
    resampled = [indices(columns)[0] for columns in np.random.default_rng(0).integers(samples, size=(200, samples))]
    total, first = indices(np.arange(samples))
    low, high = np.quantile(resampled, [0.025, 0.975], axis=0)
    return {"total_order": total, "low": low, "high": high, "first_order": first}
