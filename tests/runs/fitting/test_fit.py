import multiprocessing

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import abm
import runs
from abm.inputs import TableOptions
from abm.scenario import interventions_in_days
from runs.fitting import Problem
from runs.fitting.conclusions import doubts_on_the_weather
from runs.fitting.evidence import read_evidence
from tests.support import shared_data

pytest.importorskip("sklearn")

TOWN = abm.Scenario.load("outbreak").replace(
    {"space.hosts": 1500, "space.vectors": 1500, "seeding.count": 10, "replicates": 1}
)
FREE = {"space.contacts": (1, 2.5), "reporting": (0.2, 0.9), "start": (-30, 10), "noise": (0, 0.3)}


def outbreak(truth, seed):
    """Weekly reports, made without the fit's own code."""
    start, rng = round(truth["start"]), np.random.default_rng(seed)
    daily = abm.simulate(TOWN.replace({"space.contacts": truth["space.contacts"], "seed": seed + 1, "days": 250})).mean
    weekly = daily.groupby((daily["day"] + start) // 7)["symptomatic_cases"].sum().reindex(range(26), fill_value=0)
    shares = truth["reporting"] * rng.gamma(truth["noise"] ** -2, truth["noise"] ** 2, 26)
    return pd.DataFrame(
        {
            "date": pd.date_range("2020-01-05", periods=26, freq="7D"),
            "cases": rng.binomial(weekly.astype(int), shares.clip(0, 1)),
        }
    )


TRUTH = {"space.contacts": 1.5, "reporting": 0.5, "start": -10, "noise": 0.1}


def test_an_intervention_on_a_date_stays_there_and_bounds_the_start():
    spray = {"kind": "vector_control", "day": "2020-01-08", "coverage": 1}
    town = TOWN.replace({"start_date": "2020-01-01", "interventions": [spray]})
    evidence = read_evidence(town, outbreak(TRUTH, 0), TableOptions(), None, None)
    problem = Problem(town, evidence, {"space.contacts": (1, 2.5)})
    assert problem.bounds["start"][1] == 3
    assert interventions_in_days(problem.scenario_for(TRUTH))[0].day == 13


@pytest.mark.slow
def test_a_fit_finds_the_truth_doubts_what_it_cannot_know_and_gives_a_scenario_that_runs(cli):
    outbreak(TRUTH, 0).to_csv("cases.csv", index=False)
    TOWN.save("town.toml")
    free = [f"--free={key}" for key in ("space.contacts=1:2.5", "reporting=0.05:1", "disease.severe.0=0:1")]
    outcome = cli(
        "fit", "town.toml", "cases.csv", *free, "--simulations", 2500, "--samples", 60, "--workers", 1, "--out", "fit"
    )
    found = pd.read_csv("fit/intervals.csv").set_index("parameter")
    for name, widest in (("space.contacts", 1.1), ("reporting", 0.4)):
        assert found["low"][name] < TRUTH[name] < found["high"][name] < found["low"][name] + widest
    assert "disease.severe.0 is not identified" in outcome.err
    assert cli("run", "fit/scenario.toml", "--no-figures").status == 0


@pytest.mark.slow
def test_a_resumed_fit_equals_an_unbroken_one_on_other_cores_and_a_bound_is_named(tmp_path):
    arguments = TOWN, outbreak(TRUTH, 0), FREE | {"reporting": (0.02, 0.25)}
    runs.fit(*arguments, simulations=400, samples=30, out=tmp_path, workers=1)
    resumed = runs.fit(*arguments, simulations=1500, samples=30, out=tmp_path, workers=2)
    with pytest.warns(abm.InputWarning, match="reporting sits at its bound of 0.25"):
        unbroken = runs.fit(*arguments, simulations=1500, samples=30, workers=1)
    pd.testing.assert_frame_equal(resumed.samples, unbroken.samples)


@pytest.mark.slow
def test_a_daemon_finds_the_same_samples_without_processes(monkeypatch):
    arguments = TOWN, outbreak(TRUTH, 0), FREE
    expected = runs.fit(*arguments, simulations=400, samples=30, workers=1)
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    pd.testing.assert_frame_equal(
        runs.fit(*arguments, simulations=400, samples=30, workers=2).samples, expected.samples
    )


@pytest.mark.parametrize(
    ("free", "words"),
    [
        ({"space.contact": (1, 2)}, "Did you mean space.contacts"),
        ({"transmission.to_host": (0.5, 2)}, "from 0 to 1"),
        ({"space.contacts": (2, 1)}, "a lower and a higher bound"),
        ({"days": (1, 9)}, "cannot be free"),
    ],
)
def test_a_bad_range_is_refused_before_any_run(free, words):
    with pytest.raises(abm.InputError, match=words):
        runs.fit(TOWN, outbreak(TRUTH, 0), free)


@pytest.mark.slow
def test_90_percent_intervals_hold_the_truth_about_that_often():
    rng, held = np.random.default_rng(0), []
    for seed in range(30):
        truth = {name: rng.uniform(*bounds) for name, bounds in FREE.items()}
        found = runs.fit(TOWN.replace({"seed": 1000 + seed}), outbreak(truth, seed), FREE).intervals
        truth["start"] = round(truth["start"])
        held.append({row.parameter: row.low <= truth[row.parameter] <= row.high for row in found[:-1].itertuples()})
    held = pd.DataFrame(held)
    print(held.mean(), held.to_numpy().mean())
    assert (held.sum() >= stats.binom.ppf(0.005, 30, 0.9)).all()
    assert stats.binomtest(int(held.to_numpy().sum()), held.size, 0.9).pvalue > 0.002


@pytest.mark.slow
def test_the_band_for_yap_holds_the_weekly_counts_and_shows_the_shape():
    island = abm.Scenario.load("outbreak").replace({"space.hosts": 7391, "space.vectors": 7391})
    band = runs.fit(island, shared_data("yap_dengue_2011.csv"), {"space.contacts": (0.5, 2.5)}).predictive
    assert band.eval("low <= cases <= high").mean() >= 0.8
    assert band["low"].max() > 0.4 * band["cases"].max()


@pytest.mark.parametrize(("start", "days"), [("2019-12-02", 70), ("2020-01-01", None), ("2021-01-01", 0)])
def test_weather_that_misses_much_of_the_fitted_run_is_doubted(start, days, tmp_path):
    pd.DataFrame({"date": pd.date_range("2020-01-01", periods=366), "multiplier": 1}).to_csv(
        tmp_path / "w.csv", index=False
    )
    forcing = {"file": tmp_path / "w.csv", "beyond": "average"}
    doubts = list(doubts_on_the_weather(TOWN.replace({"forcing": forcing, "start_date": start, "days": 100})))
    assert doubts == (
        [] if days is None else [f"w.csv has {days} of the run's 100 days. The others have average weather."]
    )
