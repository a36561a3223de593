import math
import subprocess
import time

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import abm
import runs
from abm.inputs import TableOptions
from runs.fitting import Problem
from runs.fitting.evidence import read_evidence
from runs.fitting.sampling.rounds import as_draws_of
from runs.fitting.scores import scores_of
from runs.fitting.surveillance import Scatter
from runs.fitting.trials import Trials, run_trials
from tests.support import COMMAND, assert_binomial, shared_data

pytest.importorskip("sklearn")

WEEKS = 208
CITY = abm.Scenario.load("endemic-city").replace(
    {
        "space": {"hosts": 10_000, "vectors": 10_000},
        "host.pyramid": {"0-14": 34, "15-29": 28, "30-44": 19, "45-59": 11, "60+": 8},
        "initial_force": 0.05,
        "seeding.imports_from": [0, 0, 0, 0],
        "start_date": "2010-01-03",
        "days": 7 * WEEKS,
    }
)
FREE = {
    "space.contacts": (0.8, 1.4),
    "transmission.season.amplitude": (0, 0.4),
    "initial_force": (0.02, 0.08),
    "seeding.imports_from.3": (100, 1100),
    "reporting": (0.1, 0.7),
    "noise": (0, 0.6),
    "drift": (0, 1),
}
TRUTH = dict(zip(FREE, (1.1, 0.2, 0.05, 600, 0.4, 0.2, 0.1), strict=True))
SURVEY_DATE = "2012-01-03"


def city_data(truth, seed):
    """Weekly cases, of which six in ten are typed, and a survey of 50 of each age. The fit's code has no part in it."""
    rng = np.random.default_rng(seed)
    keys = {name: value for name, value in truth.items() if name not in ("reporting", "noise", "drift")}
    results = abm.simulate(CITY.replace(keys | {"seed": seed + 1, "record.seroprevalence": [730]}))
    daily = results.mean.pivot_table("symptomatic_cases", "day", "serotype").to_numpy(int)
    shares = truth["reporting"] * rng.gamma(truth["noise"] ** -2, truth["noise"] ** 2, (WEEKS, 1))
    quarters = (np.arange(WEEKS) * 7 + 3.5) / 91.25 + rng.random()
    shares[:, 0] *= np.interp(quarters, range(18), rng.gamma(truth["drift"] ** -2, truth["drift"] ** 2, 18))
    reported = rng.binomial(daily[:-1].reshape(WEEKS, 7, 4).sum(axis=1), shares.clip(0, 1))
    cases = pd.DataFrame(rng.binomial(reported, 0.6), columns=[f"denv{serotype}" for serotype in range(1, 5)])
    cases.insert(0, "date", pd.date_range(CITY.start_date, periods=WEEKS, freq="7D"))
    children = results.seroprevalence.query("day == 730 and 3 <= age < 15")
    survey = pd.DataFrame(
        {"age": children["age"], "tested": 50, "positive": rng.binomial(50, children["seropositive"])}
    )
    return cases.assign(total_cases=reported.sum(axis=1)), survey.reset_index(drop=True)


@pytest.fixture(scope="module")
def data():
    return city_data(TRUTH, 0)


def problem_of(cases, free=FREE, scenario=CITY, survey=None, date=None, delay=0, **options):
    return Problem(scenario, read_evidence(scenario, cases, TableOptions(**options), survey, date), free, delay)


def truth_of(problem, values=TRUTH):
    scenario = problem.scenario_for(values, record={"ages": problem.surveillance.band_edges})
    return problem.surveillance.watch(scenario, 0, np.random.default_rng(0))


def run_of(problem, values=TRUTH, **record):
    return abm.simulate(problem.scenario_for(values, record=record))


def test_years_of_typed_cases_and_a_survey_are_compared_by_summaries_that_suit_them(data):
    cases, survey = data
    problem = problem_of(cases, survey=survey, date=SURVEY_DATE)
    assert {"the season", "the yearly totals", "the turnover of serotypes", "the serosurvey"} < set(
        problem.summaries.groups
    )
    assert problem.evidence.typed.tolist() == cases.filter(like="denv").to_numpy().tolist()
    assert "start" not in problem.bounds
    one_year = problem_of(cases, first=2011, last=2011)
    assert "the season" not in one_year.summaries.groups
    assert one_year.data["cases"].sum() == cases["total_cases"][cases["date"].dt.year == 2011].sum()


def test_a_table_by_serotype_gives_the_same_evidence_as_its_file(data):
    table = abm.read_cases(data[0], by="serotype")
    assert (
        problem_of(table, last=2012).summaries.observed.tolist()
        == problem_of(data[0], last=2012).summaries.observed.tolist()
    )


def test_serotypes_that_the_scenario_lacks_are_added_up_with_a_note(data):
    two = CITY.replace({"transmission.serotypes": 2, "seeding.imports_from": None})
    with pytest.warns(abm.InputWarning, match="added up"):
        assert problem_of(data[0], {}, two).evidence.typed is None


@pytest.mark.parametrize("delay", [0, 10])
def test_a_runs_cases_fall_in_the_weeks_of_their_reports(data, delay):
    problem = problem_of(data[0], delay=delay, first=2011)
    mean = run_of(problem).mean
    week = (mean["date"] + pd.Timedelta(days=delay) - problem.data["date"].iloc[0]).dt.days // 7
    expected = mean.pivot_table("symptomatic_cases", week, "serotype", aggfunc="sum").loc[0 : len(problem.data) - 1]
    assert truth_of(problem).cases.tolist() == expected.to_numpy().tolist()


@pytest.mark.parametrize("start", [-300, -20])
def test_weather_keeps_its_dates_wherever_the_run_starts(data, tmp_path, start):
    """Nothing is transmitted in 2011, and nothing is imported, so no host is infected in that year."""
    days = pd.date_range("2009-01-01", "2014-12-31")
    pd.DataFrame({"date": days, "multiplier": (days.year != 2011).astype(int)}).to_csv(tmp_path / "w.csv", index=False)
    seeds = {"place": "random", "count": 20, "days": [0, -start + 330, -start + 340, -start + 740], "imports": 0}
    city = CITY.replace({"forcing.file": tmp_path / "w.csv", "seeding": seeds})
    problem = problem_of(data[0], {"start": (-300, -20)}, city)
    cases = truth_of(problem, {"start": start}).cases.sum(axis=1)
    dates = problem.data["date"]
    assert cases[dates.between("2011-01-01", "2011-12-25")].sum() == 0
    assert cases[dates == "2010-12-26"].sum() > 0
    assert cases[dates.between("2012-02-01", "2012-03-31")].sum() > 0


def test_a_drawn_delay_spreads_the_cases_of_one_day_as_its_law_says(data):
    seeds = {"place": "random", "count": 8000, "days": [0, *[math.inf] * 3], "imports": 0}
    sudden = CITY.replace({"seeding": seeds, "space.contacts": 0, "disease.symptomatic": [1, 1, 1]})
    problem = problem_of(data[0], {}, sudden, delay={"distribution": "gamma", "mean": 12, "shape": 3})
    chances = np.diff(stats.gamma(3, scale=4).cdf(np.arange(6) * 7 - 0.5))
    for count, chance in zip(truth_of(problem, {}).cases[:5, 0], chances, strict=True):
        assert_binomial(count, 8000, chance)


def test_a_run_is_surveyed_on_the_surveys_date_with_the_errors_of_its_test(data):
    bands = pd.DataFrame({"age": ["2-4", "5-9", "10+"], "tested": 10**5, "positive": [50_000, 70_000, 80_000]})
    problem = problem_of(
        data[0], survey=runs.force_of_infection(bands, sensitivity=0.9, specificity=0.8), date=SURVEY_DATE
    )
    ages = run_of(problem, seroprevalence=[730]).seroprevalence.query("day == 730")
    band = pd.cut(ages["age"], [1, 4, 9, 100], labels=False)
    shares = (ages["hosts"] * ages["seropositive"]).groupby(band).sum() / ages["hosts"].groupby(band).sum()
    reports = problem.surveillance.report(truth_of(problem), 0.5, Scatter(0), np.random.default_rng(0))
    for positive, share in zip(reports.positive, shares, strict=True):
        assert_binomial(positive, 10**5, 0.9 * share + 0.2 * (1 - share))


def test_drift_keeps_the_mean_of_reporting_and_is_forgotten_in_two_quarters(data):
    """At a random point of a line between two independent levels, the variance is on average two thirds of theirs."""
    surveillance, rng = problem_of(data[0]).surveillance, np.random.default_rng(0)
    counts = [surveillance.count(np.full(WEEKS, 10**10), 0.01, Scatter(0, drift=0.3), rng) for _ in range(4000)]
    levels = np.array(counts) / 10**8
    assert levels[:, [0, 100, -1]].mean(axis=0) == pytest.approx(1, abs=4 * 0.3 / 4000**0.5)
    assert levels[:, [0, 100, -1]].var(axis=0) == pytest.approx(0.09 * 2 / 3, rel=4 * (3 / 4000) ** 0.5)
    likeness = np.corrcoef(levels.T)[100]
    assert likeness[101] > 0.95
    assert abs(likeness[127]) < 4 / 4000**0.5


def test_the_ages_in_a_list_of_patients_are_compared_with_those_of_a_runs_cases():
    days = pd.date_range("2011-01-04", "2013-01-02")  # The run's second and third year.
    patients = pd.DataFrame({"onset": days, "age": np.arange(len(days)) % 40, "sex": "f"})
    problem = problem_of(patients, {})
    assert "the ages of the cases" in problem.summaries.groups
    assert problem.evidence.ages["age_from"].tolist() == [0, 10, 20, 30]
    by_age = run_of(problem, {}, ages=[10, 20, 30, 40]).by_age.query("year in (2, 3) and age_from < 40")
    assert truth_of(problem, {}).ages.tolist() == by_age.groupby("age_from")["symptomatic_cases"].sum().tolist()


def test_cases_of_some_ages_are_compared_with_a_runs_cases_of_those_ages(data):
    bands = data[0][["date"]].assign(**{"0-4": 1, "5-14": 2, "15+": 3})
    with pytest.warns(abm.InputWarning, match="not of all ages"):
        problem = problem_of(bands, {}, column="0-4+15+")
    by_age = run_of(problem, {}, ages=[5, 15]).by_age.groupby("age_from")["symptomatic_cases"].sum()
    assert_binomial(truth_of(problem, {}).cases.sum(), by_age.sum(), 1 - by_age[5] / by_age.sum())


@pytest.mark.parametrize("choice", [{"column": "denv3"}, {"where": "serotype=DENV3"}], ids=str)
def test_cases_of_one_serotype_are_compared_with_a_runs_cases_of_it(data, choice):
    cases = data[0]
    if "where" in choice:
        cases = cases.drop(columns="total_cases").melt("date", var_name="serotype", value_name="cases")
    with pytest.warns(abm.InputWarning, match="cases of serotype 3 are counted"):
        counted = truth_of(problem_of(cases, **choice)).cases
    everything = truth_of(problem_of(data[0])).cases
    assert counted.sum(axis=1).tolist() == everything[:, 2].tolist()


def test_one_serotypes_value_can_be_free_where_the_scenario_has_one_for_all(data):
    seeded = CITY.replace({"seeding.place": "random", "seeding.interval": 20, "seeding.imports_from": None})
    free = {"seeding.days.2": (100, 900), "initial_force.2": (0, 0.1), "seeding.imports_from.2": (0, 99)}
    scenario = problem_of(data[0], free, seeded).scenario_for(dict(zip(free, (400.3, 0.01, 7), strict=True)))
    assert scenario.seeding_days == (0, 20, 400, 60)
    assert (scenario.initial_force, scenario.seeding.imports_from) == ((0.05, 0.05, 0.01, 0.05), (0, 0, 7, 0))


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({"start_date": "2011-01-01"}, {}, "the cases begin on 2010-01-03"),
        ({}, {"serosurvey_date": "2009-01-01"}, "serosurvey is of 2009-01-01"),
        ({}, {"serosurvey_date": "soon"}, "serosurvey_date"),
        ({}, {"serosurvey": None, "serosurvey_date": SURVEY_DATE}, "no serosurvey"),
        ({"host.pyramid": None, "initial_force": None}, {}, "goes by age"),
        ({}, {"serosurvey": 5}, "not int"),
        ({}, {"free": ["noise"]}, "each key its range"),
        ({}, {"free": {"noise": 1}}, "a lower and a higher bound"),
        ({}, {"free": {"drift": (-1, 1)}}, "must not be negative"),
        ({}, {"delay": -1}, "delay"),
        ({}, {"delay": math.inf}, "the limit is 365"),
        ({}, {"first": 2030}, "leave no row"),
        ({}, {"workers": 2, "scheduler": "tcp://127.0.0.1:1"}, "cannot go with a scheduler"),
    ],
    ids=str,
)
def test_what_a_fit_could_not_honour_is_refused_before_any_run(data, changes, options, words):
    with pytest.raises(abm.InputError, match=words):
        runs.fit(CITY.replace(changes), data[0], **{"free": {}, "serosurvey": data[1]} | options)


def test_each_draw_has_the_r0_of_ross_and_macdonald(data):
    """A host infects for 5 days, and a vector lives for 14 with a latency of 10. Few hosts die in so short a time."""
    problem = problem_of(data[0], {"space.contacts": (0.8, 1.4)}, last=2010)
    draws = np.array([[0.9, 0.5, 0.1], [1.3, 0.5, 0.1]])
    r0 = run_trials(Trials(problem, range(2), draws, is_fresh=True)).r0
    assert r0 == pytest.approx((0.6 * draws[:, 0] / 2) ** 2 * 5 * 14 * 14 / (14 + 10), rel=0.002)


def test_the_draws_of_a_round_follow_their_law_and_not_its_last_digits():
    def draws(shape):
        rng = np.random.default_rng(0)
        return as_draws_of(stats.multivariate_t([1, 2, 3], shape, df=6), rng.standard_normal((5000, 3)), rng)

    shape = np.eye(3) - 0.3  # Two of its axes are equally long.
    assert draws(shape + np.diag([1e-14, 0, 0])) == pytest.approx(draws(shape + np.diag([0, 1e-14, 0])), abs=1e-9)
    gaps = draws(shape) - [1, 2, 3]
    assert stats.kstest(np.sum(gaps @ np.linalg.inv(shape) * gaps, axis=1) / 3, stats.f(3, 6).cdf).pvalue > 0.001


def test_interval_scores_are_those_worked_out_by_hand():
    """The middle year's band is 11 to 29, from 10 and 30. The first year's is 20.5 to 29.5, and misses by 10.5."""
    months = pd.date_range("2001-01-01", periods=36, freq="MS")
    rates = np.repeat([10, 20, 30], 12)
    table = pd.DataFrame({"date": months, "days": months.days_in_month, "cases": rates, "low": 12, "high": 30})
    scores = scores_of(table).set_index("band")
    assert scores.loc["fit"].tolist() == pytest.approx([2 / 3, 18, 18 + 20 * 2 / 3])
    assert scores.loc["other years"].tolist() == pytest.approx([1 / 3, 12, 12 + 20 * 21 / 3])
    assert scores_of(table[:24])["band"].tolist() == ["fit"]


def test_the_posterior_of_imports_and_their_reporting_is_the_exact_one():
    """Without transmission the total is Poisson, and tells only their product. The rest is the prior's to say."""
    imports = abm.Scenario(
        space={"kind": "mixed", "hosts": 300},
        transmission={"route": "direct", "to_host": 0, "serotypes": 1},
        host={"infectious": 0, "cross_immunity": 0, "lasting_immunity": 0},
        disease={"symptomatic": [1, 1, 1]},
        seeding={"place": "none"},
    )
    counts = np.random.default_rng(0).poisson(14, 10)
    cases = pd.DataFrame({"date": pd.date_range("2020-01-05", periods=10, freq="7D"), "days": 7, "cases": counts})
    free = {"seeding.imports": (1, 10), "start": (-3, -2), "noise": (0, 0.001)}
    samples = runs.fit(imports, cases, free, simulations=1000, samples=200, workers=1).samples
    rate, reporting = np.meshgrid(np.linspace(1, 10, 400), np.linspace(0, 1, 400))
    density = stats.poisson.pmf(counts.sum(), 70 * rate * reporting)
    drawn = samples["seeding.imports"], samples["reporting"], samples["seeding.imports"] * samples["reporting"]
    for found, grid in zip(drawn, (rate, reporting, rate * reporting), strict=True):
        mean = np.average(grid, weights=density)
        spread = np.average((grid - mean) ** 2, weights=density) ** 0.5
        assert abs(found.mean() - mean) < 4 * spread / 10  # The draws are worth some 100 independent ones.
        assert found.std() == pytest.approx(spread, rel=4 / 200**0.5)


SHORT = {"simulations": 120, "samples": 20, "last": 2010}


@pytest.mark.slow
def test_a_cluster_gives_the_same_fit_and_a_damaged_batch_is_run_again(data, tmp_path):
    distributed = pytest.importorskip("distributed")
    free = {"space.contacts": (0.8, 1.4)}
    here = runs.fit(CITY, data[0], free, **SHORT, workers=1, out=tmp_path)
    for batch in list(tmp_path.rglob("*.npz"))[::2]:
        batch.write_bytes(batch.read_bytes()[:100])
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": False, "n_workers": 1}
    with distributed.LocalCluster(protocol="tcp://", **options) as cluster:
        there = runs.fit(CITY, data[0], free, **SHORT, scheduler=cluster.scheduler_address, out=tmp_path)
    pd.testing.assert_frame_equal(here.samples, there.samples)
    pd.testing.assert_frame_equal(here.predictive, there.predictive)


@pytest.mark.slow
def test_a_killed_fit_goes_on_from_its_batches(data, cli, tmp_path):
    CITY.save("city.toml")
    data[0].to_csv("cases.csv", index=False)
    data[1].to_csv("survey.csv", index=False)
    words = "fit city.toml cases.csv --serosurvey survey.csv --free initial_force=0.02:0.08 --delay 7 --last 2011"
    words = [*words.split(), "--simulations=220", "--samples=20", "--workers=1", "--no-figures", "--out"]
    with subprocess.Popen([*COMMAND, *words, "killed"]) as process:
        while len(batches := list(tmp_path.glob("killed/*/runs/[!.]*.npz"))) < 2:
            assert process.poll() is None
            time.sleep(0.02)
        process.kill()
    written = [batch.stat().st_mtime_ns for batch in batches]
    assert not (tmp_path / "killed" / "samples.csv").exists()
    assert cli(*words, "killed").status == cli(*words, "whole").status == 0
    assert [batch.stat().st_mtime_ns for batch in batches] == written
    assert (tmp_path / "killed" / "samples.csv").read_text() == (tmp_path / "whole" / "samples.csv").read_text()


@pytest.mark.slow
def test_90_percent_intervals_hold_the_truth_of_small_cities_about_that_often():
    rng, held = np.random.default_rng(0), []
    for seed in range(30):
        truth = {name: rng.uniform(*bounds) for name, bounds in FREE.items()}
        truth["seeding.imports_from.3"] = round(truth["seeding.imports_from.3"])
        cases, survey = city_data(truth, seed)
        fit = runs.fit(CITY.replace({"seed": 1000 + seed}), cases, FREE, serosurvey=survey, serosurvey_date=SURVEY_DATE)
        found = fit.intervals.set_index("parameter")
        held.append({name: found["low"][name] <= truth[name] <= found["high"][name] for name in FREE})
        widths = [(found["high"][name] - found["low"][name]) / (high - low) for name, (low, high) in FREE.items()]
        print(seed, *np.round(widths, 2), *held[-1].values(), fit.scores["held"][0], fit.doubts, flush=True)
    held = pd.DataFrame(held)
    print(held.sum(), held.to_numpy().mean())
    assert (held.sum() >= 23).all()
    assert 0.83 <= held.to_numpy().mean() <= 0.97


@pytest.mark.slow
def test_the_band_for_iquitos_holds_its_weeks_and_beats_that_of_other_years():
    city = abm.Scenario.load("endemic-city").replace(
        {
            "space": {"hosts": 400_000, "vectors": 400_000},
            "host": {"pyramid": shared_data("wpp2019_peru_indonesia.csv"), "pyramid_where": "name=Peru"},
            "host.pyramid_year": 2000,
            "initial_force": [0.076, 0.076, 0, 0],
            "start_date": "1999-07-01",
        }
    )
    free = {
        "space.contacts": (0.4, 1.4),
        "transmission.season.amplitude": (0, 0.5),
        "transmission.season.peak": (0, 270),
    }
    free |= {"initial_force.0": (0.02, 0.2), "initial_force.1": (0.02, 0.2)}
    free |= {"seeding.imports_from.2": (365, 1095), "seeding.imports_from.3": (2555, 3650)}
    free |= {"seeding.imports.2": (0, 2), "seeding.imports.3": (0, 2)}
    survey = {"serosurvey": shared_data("iquitos_serosurvey_morrison2010.csv"), "serosurvey_date": "1999-07-01"}
    fit, usual = runs.fit(city, shared_data("iquitos_training_data.csv"), free, **survey, delay=10).scores.itertuples()
    assert fit.held >= 0.8
    assert fit.interval_score < usual.interval_score
