from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from runs.studies.clustering import WHOLE_TOWN, WITHIN_DISTRICTS, YOGYAKARTA, tau
from tests.support import shared_data


@pytest.mark.parametrize("within_districts", [False, True])
def test_tau_is_the_odds_ratio_over_all_pairs_within_30_days(within_districts):
    rng = np.random.default_rng(0)
    columns = {"day": 90, "x": 600, "y": 600, "district": 2, "serotype": 3}
    patients = pd.DataFrame({name: rng.integers(most, size=250) for name, most in columns.items()})
    pairs = pd.DataFrame(
        {"apart": np.hypot(one.x - other.x, one.y - other.y), "related": one.serotype == other.serotype != 0}
        for one, other in combinations(patients.itertuples(), 2)
        if abs(one.day - other.day) <= 30 and (one.district == other.district or not within_districts)
    )
    shares = pairs.groupby(pd.cut(pairs["apart"], [0, 50, 100, 200, 300, 400], right=False), observed=True)[
        "related"
    ].mean()
    of_all = pairs["related"].mean()
    assert np.allclose(
        tau(patients, within_districts=within_districts), shares / (1 - shares) / (of_all / (1 - of_all))
    )


def test_the_figures_from_yogyakarta_are_the_published_ones():
    overall = pd.read_csv(shared_data("awed_tau_overall.csv"))
    by_arm = pd.read_csv(shared_data("awed_tau_by_arm.csv"))
    untreated = by_arm[(by_arm["method"] == "Full data") & by_arm.isin(["Untreated"]).any(axis=1)]
    assert YOGYAKARTA[WHOLE_TOWN] == tuple(overall["tau"][:5].round(1))
    assert YOGYAKARTA[WITHIN_DISTRICTS] == tuple(untreated["geom_mean_1"][:5].round(1))
