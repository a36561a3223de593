"""The share that is averted, as several studies give it."""

import numpy as np
import pandas as pd

from abm.results import linearised_ratio, means_with_intervals


def share_averted(without: pd.Series, with_it: pd.Series) -> dict[str, float]:
    """Return the `mean` over all pairs together, and its 95% interval from `low` to `high`."""
    found = means_with_intervals(linearised_ratio(without - with_it, without).to_frame()).iloc[0]
    return {"mean": found["mean"], "low": found["low"], "high": np.minimum(found["high"], 1)}
