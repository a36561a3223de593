import numpy as np
import pandas as pd
import pytest
from scipy import stats

from runs.studies import yogyakarta_analysis as analysis
from runs.studies.yogyakarta_analysis import NO_RELEASE, TRIAL, efficacy
from tests.support import shared_data

TREATED = np.arange(24) < 12


def test_the_published_counts_give_the_published_efficacy():
    rng = np.random.default_rng(0)
    cases, controls = (
        np.concatenate([rng.multinomial(total, [1 / 12] * 12) for total in arms]) for arms in [(67, 318), (2838, 3083)]
    )
    found = efficacy(pd.DataFrame({"treated": TREATED, "cases": cases, "controls": controls})).efficacy
    assert round(found, 3) == analysis.PUBLISHED.efficacy
    assert 1 - found == pytest.approx(stats.contingency.odds_ratio([[67, 2838], [318, 3083]], kind="sample").statistic)


def test_the_interval_holds_the_truth_among_unlike_clusters_where_one_for_independent_patients_does_not():
    rng = np.random.default_rng(0)
    trials = 500
    held = np.zeros(2)
    for _ in range(trials):
        sizes = rng.uniform(150, 350, 24)
        risks = rng.gamma(4, 0.05, 24) * np.where(TREATED, 0.4, 1)
        patients = pd.DataFrame(
            {"treated": TREATED, "cases": rng.poisson(sizes * risks), "controls": rng.poisson(sizes)}
        )
        found = efficacy(patients)
        counts = [
            [patients[name].to_numpy()[arm].sum() for name in ("cases", "controls")] for arm in (TREATED, ~TREATED)
        ]
        naive = stats.contingency.odds_ratio(counts, kind="sample").confidence_interval()
        held += [found.low < 0.6 < found.high, naive.low < 0.4 < naive.high]
    assert held[0] / trials == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / trials))  # Three standard errors.
    assert held[1] / trials < 0.7


@pytest.mark.parametrize(("has_cases", "expected"), [(~TREATED, 1), (TREATED, np.nan)])
def test_an_arm_without_a_case_leaves_no_interval(has_cases, expected):
    found = efficacy(pd.DataFrame({"treated": TREATED, "cases": 5 * has_cases, "controls": 100}))
    np.testing.assert_equal(tuple(found), (expected, np.nan, np.nan))


def test_cases_are_enrolled_from_the_cases_and_controls_from_the_residents():
    clusters = pd.DataFrame({"treated": [True, False], "cases": [1000, 9000], "residents": [30_000, 10_000]})
    patients = analysis.enrolled(clusters, np.random.default_rng(0))
    for name, total, share in [("cases", 385, 0.1), ("controls", 5921, 0.75)]:
        assert patients[name].sum() == total
        assert abs(patients.loc[0, name] - total * share) < 3 * stats.binom.std(total, share)
    few = analysis.enrolled(clusters.assign(cases=[3, 40]), np.random.default_rng(0))
    assert few["cases"].tolist() == [3, 40]


def test_the_true_effect_compares_the_clusters_that_a_run_treated_with_themselves():
    rows = [
        (NO_RELEASE, 0, 0, False, 100),
        (NO_RELEASE, 0, 1, False, 200),
        (NO_RELEASE, 1, 0, False, 400),
        (NO_RELEASE, 1, 1, False, 900),
        (TRIAL, 0, 0, True, 10),
        (TRIAL, 0, 1, False, 150),
        (TRIAL, 1, 0, False, 300),
        (TRIAL, 1, 1, True, 40),
    ]
    totals = pd.DataFrame(rows, columns=["release", "replicate", "cluster", "treated", "cases"]).assign(variant="any")
    averted = analysis.true_effects(totals).set_index("treated")["mean"]
    assert averted.to_dict() == pytest.approx({True: 1 - 50 / 1000, False: 1 - 450 / 600})


def test_the_shares_with_wolbachia_are_the_published_ones():
    shares = pd.read_csv(shared_data("awed_wmel_by_cluster.csv"))
    untreated = shares[shares["Treated"] == 0].groupby("Date")["wMel"].mean()
    assert tuple(untreated.iloc[[0, -1]].round(2)) == analysis.WOLBACHIA_IN_UNTREATED
    median = shares.loc[shares["Treated"] == 1, "wMel"].median()
    assert median == pytest.approx(analysis.WOLBACHIA_IN_TREATED, abs=0.002)  # The file is read off a figure.
