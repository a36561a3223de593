"""The fast engine against an independent program, within 4 combined standard errors."""

import numpy as np
import pytest

import abm
from abm.results.batch import final_state_order
from abm.running.simulation import run_batches
from abm.running.tasks import Workers
from abm.storage.results import results_of
from tests.support import reference

REFERENCE = reference("thesis")
# Stated in the thesis. For four serotypes at 90 it names k = 15, but the independent program finds 11 too.
DOMINANT = {(3, 60): 5, (3, 70): 4, (3, 80): 4, (3, 90): 7, (4, 60): 6, (4, 70): 14, (4, 80): 14, (4, 90): 11}


def assert_close(samples, expected, runs, slack=0.0):
    error = np.sqrt(samples.var(axis=0, ddof=1) / len(samples) + np.square(expected["sd"]) / runs)
    np.testing.assert_array_less(abs(samples.mean(axis=0) - expected["mean"]), 4 * error + slack + 1e-12)


def as_case(case):
    name = f"{case['set']['transmission.serotypes']}-{case['set']['seeding.interval']}"
    return pytest.param(case, id=name, marks=[] if name in ("3-70", "4-90") else pytest.mark.slow)


@pytest.mark.parametrize("case", list(map(as_case, REFERENCE["serotypes"])))
def test_serotype_runs_agree(case):
    runs = case["replicates"]
    scenario = abm.Scenario(replicates=runs).replace(case["set"])
    batches = run_batches(scenario, "numba", Workers(2))
    results = results_of(scenario, "numba", batches)
    serotypes = case["set"]["transmission.serotypes"]
    assert_close(results.replicates.filter(like="attack_rate").to_numpy(), case["attack_rate"], runs, 0.002)

    histories = batches.summary().histories
    shares = histories[:, [sum(1 << (s - 1) for s in had) for had in final_state_order(serotypes)]]
    shares = shares / shares.sum(axis=1, keepdims=True)
    assert_close(shares, case["final_share_by_k"], runs, 0.002)
    assert results.final_states["share"].tolist() == pytest.approx(shares.mean(axis=0))
    assert results.final_states["share"].idxmax() == DOMINANT[serotypes, case["set"]["seeding.interval"]]

    curves = results.series["hosts_infectious"].to_numpy().reshape(runs, -1)
    weights = np.random.default_rng(1).multinomial(runs, np.full(runs, 1 / runs), 200) / runs
    error = np.sqrt(2) * (weights @ curves).reshape(200, -1, serotypes).max(axis=1).std(axis=0)
    peaks = results.mean.groupby("serotype")["hosts_infectious"].max()
    np.testing.assert_array_less(abs(peaks - case["peak_of_mean_hosts_infectious"]), 4 * error)


@pytest.mark.slow
@pytest.mark.parametrize(
    "case", REFERENCE["percolation"], ids=lambda c: f"{c['set']['space.size']}-{c['set']['space.host_fraction']}"
)
def test_percolation_runs_agree(case):
    runs = case["replicates"]
    # Every run is over long before the reference's 5000 days, as the first assertion shows.
    table = abm.simulate(abm.Scenario(replicates=runs).replace(case["set"] | {"days": 1500})).replicates
    assert table["extinction_day"].notna().all()
    assert_close(table[["attack_rate_1"]].to_numpy(), case["attack_rate"], runs, 0.002)
    assert_close(table["spanned"].to_numpy(float), case["spanned"], runs, 0.002)
    assert_close(table["extinction_day"].to_numpy(float), case["extinction_day"], runs)


@pytest.mark.slow
def test_all_four_serotypes_lead_three_days_later_than_in_the_thesis():
    scenario = abm.Scenario(replicates=1000, transmission={"serotypes": 4})
    leaders = [
        abm.simulate(scenario.replace({"seeding.interval": days})).final_states["share"].idxmax() for days in (92, 93)
    ]
    assert leaders == [11, 15]
