"""Every column that is computed from the counts, in a case whose answer is known."""

import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import abm
import runs
from abm.results.comparison import _averted
from abm.results.intervals import summarise_outcomes

# Certain transmission from the centre: rings of 6, 12 and 18 hosts, one a day, each infectious for two days.
RINGS = abm.Scenario(
    days=3,
    space={"size": 9},
    transmission={"serotypes": 1, "route": "direct", "to_host": 1},
    host={"infectious": 2},
    disease={"symptomatic": [1, 1, 1], "severe": [0, 0, 0]},
    record={"tree": True},
)


def test_the_outcomes_of_an_epidemic_that_moves_in_rings():
    results = abm.simulate(RINGS)
    row = results.replicates.iloc[0]
    assert (row.hosts, row.vectors, row.infections, row.symptomatic_cases, row.severe_cases) == (81, 0, 37, 37, 0)
    assert (row.attack_rate_1, row.peak_1, row.spanned) == (37 / 81, 12 + 18, False)
    assert row.extinction_day is pd.NA
    assert results.final_states[["hosts", "share"]].to_numpy().tolist() == [[44, 44 / 81], [37, 37 / 81]]
    assert results.mean["hosts_immune"].tolist() == [0, 0, 1, 7]
    assert results.reproduction_numbers()["reproduction_number"].tolist() == [6, 2, 1.5, 0]
    assert results.generation_intervals()["interval"].tolist() == [1] * 36
    # The far corners are 8 steps from the centre.
    whole = abm.simulate(RINGS.replace({"days": 20})).replicates.iloc[0]
    assert (whole.attack_rate_1, whole.extinction_day, whole.spanned) == (1, 8 + 2, True)


def test_seroprevalence_is_the_share_that_has_had_each_serotype():
    scenario = abm.Scenario(
        days=0,
        space={"kind": "mixed", "hosts": 1000, "vectors": 0},
        transmission={"serotypes": 2},
        host={"lifespan": 3 * 365},
        seeding={"place": "none"},
        initial=[{"share": 0.3, "had": [1]}, {"share": 0.2, "had": [1, 2]}],
    )
    table = abm.simulate(scenario).seroprevalence
    assert table["age"].tolist() == [0, 1, 2]
    hosts = table["hosts"] @ table[["seropositive", "multitypic", "had_1", "had_2"]]
    assert hosts.tolist() == pytest.approx([500, 200, 500, 200])


def test_initial_cases_count_in_no_reproduction_number_and_no_generation_interval():
    pairs = nx.Graph((2 * pair, 2 * pair + 1) for pair in range(200))
    scenario = abm.Scenario(
        days=30,
        space={"graph": pairs},
        transmission={"serotypes": 1, "route": "direct", "to_host": 1},
        host={"latent": 3},
        seeding={"place": "none"},
        initial=[{"share": 0.2, "phase": "infectious"}],
        record={"tree": True},
    )
    results = abm.simulate(scenario)
    caught = (results.tree["origin"] == "contact").sum()
    assert caught > 40
    assert results.reproduction_numbers().to_numpy().tolist() == [[1, 1, caught, 0]]
    assert results.generation_intervals().empty


def outcomes(**columns):
    table = pd.DataFrame({"spanned": False, "extinction_day": 5} | columns)
    return summarise_outcomes(table.rename_axis("replicate").reset_index()).set_index("outcome")


@pytest.mark.parametrize("spanned", [0, 1, 7, 20])
def test_the_interval_of_spanning_is_the_exact_binomial_one(spanned):
    row = outcomes(spanned=np.arange(20) < spanned).loc["spanned"]
    assert (row.low, row.high) == pytest.approx(stats.binomtest(spanned, 20).proportion_ci())


def test_the_interval_of_an_attack_rate_holds_only_possible_values():
    table = outcomes(attack_rate_1=[0, 0, 0.9], attack_rate_2=[0.1, 0.2, 1.5], attack_rate_3=[0.5, 0.51, 0.52])
    assert table.loc["attack_rate_1", ["low", "high"]].tolist() == [0, 1]
    assert table.loc["attack_rate_2", "high"] > 1.5
    usual = stats.ttest_1samp([0.5, 0.51, 0.52], 0).confidence_interval()
    assert table.loc["attack_rate_3", ["low", "high"]].tolist() == pytest.approx(usual)


def test_unfinished_runs_leave_no_mean_and_no_ranking_of_the_extinction_day():
    scenario = RINGS.replace({"days": 12, "replicates": 30, "transmission.to_host": 0.15})
    with pytest.warns(abm.InputWarning, match="extinction_day: .* had not ended"):
        sweep = runs.sweep(scenario, {"host.infectious": (1, 3)}, design="lhs", samples=5, summaries_only=True)
    days = sweep.replicates.groupby("point")["extinction_day"]
    expected = [math.nan if some.isna().any() else some.mean() for _, some in days]
    assert np.isnan(expected).any()
    assert sweep.summary.query("outcome == 'extinction_day'")["mean"].tolist() == pytest.approx(expected, nan_ok=True)
    assert "extinction_day" not in set(sweep.sensitivity["outcome"])


ALL_FALL_ILL = abm.Scenario(
    days=6,
    replicates=4,
    space={"kind": "mixed", "hosts": 100, "vectors": 10},
    transmission={"serotypes": 1, "to_host": 0},
    disease={"symptomatic": [1, 1, 1]},
    seeding={"days": 5, "fraction": 1},
)
USELESS = {"kind": "vaccination", "day": 1, "coverage": 0.5}
PERFECT = {"kind": "vaccination", "day": 3, "coverage": 0.4, "against_disease": 1}


def cases_averted(before, after):
    baseline, other = (ALL_FALL_ILL.replace({"interventions": entries}) for entries in (before, after))
    return runs.compare(baseline, other).table.query("group == 'everyone' and outcome == 'symptomatic_cases'").iloc[0]


@pytest.mark.parametrize("before", [[], [USELESS]], ids=len)
def test_each_added_dose_of_a_perfect_vaccine_averts_one_case(before):
    row = cases_averted(before, [*before, PERFECT])
    assert (row.per_dose_low, row.per_dose, row.per_dose_high) == pytest.approx((1, 1, 1))
    assert row.doses - row.baseline_doses == pytest.approx(row.averted)
    assert row.share_averted == pytest.approx(row.averted / 100)


def test_a_wider_campaign_is_credited_with_only_its_further_doses():
    assert cases_averted([PERFECT], [PERFECT | {"coverage": 0.9}]).per_dose == pytest.approx(1)


def test_without_added_doses_there_is_no_number_per_dose():
    assert math.isnan(cases_averted([PERFECT], [PERFECT, {"kind": "wolbachia", "day": 0, "coverage": 1}]).per_dose)


def test_no_more_than_all_cases_are_averted():
    pairs = pd.DataFrame({"baseline_infections": 100, "infections": [0, 0, 30], "doses": 1, "baseline_doses": 0})
    row = _averted(pairs, "infections")
    low, high = stats.ttest_1samp([1, 1, 0.7], 0).confidence_interval()
    assert high > 1
    assert (row["share_averted_low"], row["share_averted_high"]) == pytest.approx((low, 1))
