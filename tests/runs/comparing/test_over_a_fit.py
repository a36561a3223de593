"""Comparing over a posterior."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import pandas as pd
import pytest

import abm
import runs
from abm.scenario import interventions_in_days
from runs.comparing.changes import Changes
from runs.fitting import problem_of
from tests.fits import fit_with, weekly_cases
from tests.support import ROOT, Acting, shared_data

TOWN = abm.Scenario.load("outbreak").replace(
    {"space.hosts": 1000, "space.vectors": 1000, "space.contacts": 1.3, "seeding.count": 1, "replicates": 1}
)
# Nobody infects anybody, so the cases are a Poisson process.
IMPORTS = abm.Scenario(
    start_date="2024-01-07",
    days=69,
    space={"kind": "mixed", "hosts": 30_000, "vectors": 1},
    transmission={"serotypes": 1, "to_host": 0},
    host={"lifespan": 25_000},
    disease={"symptomatic": [1, 1, 1]},
    seeding={"place": "none", "imports": 4},
    initial_force=0,
)
ALL_PROTECTED = {"kind": "vaccination", "day": 70, "coverage": 1, "against_disease": 1}


@cache
def of_a_wave():
    truth = TOWN.replace({"start_date": "2024-01-07", "days": 209})
    cases = next(each for n in range(9) if (each := weekly_cases(truth, 0.5, n))["cases"].sum() > 100)
    reporting = cases["cases"].sum() / 450
    return fit_with(TOWN, cases, reporting=reporting, start=[0, -20, 15, -8, 6, 12] * 2, space__contacts=[1.3, 1.4] * 6)


@cache
def of_imports(draws=41):
    rates = np.roll(np.linspace(2, 6, draws), draws // 2 + 1)
    cases = weekly_cases(IMPORTS, 0.25)
    return fit_with(IMPORTS, cases, seeding__imports=rates, reporting=cases["cases"].sum() / 70 / rates)


def of_everyone(comparison):
    return comparison.table.query("group == 'everyone'").set_index("outcome")


def test_the_baseline_reports_the_total_of_the_data_although_many_plain_runs_die_out():
    fit = of_a_wave()
    total = fit.predictive["cases"].sum()
    comparison = runs.compare(fit, {"same": fit.scenario})
    row = of_everyone(comparison).loc["reported_cases"]
    assert row.baseline == pytest.approx(total, rel=4 * 0.035 / np.sqrt(12))  # A run's cases vary by 3.5%.
    assert row[["averted", "averted_low", "averted_high"]].tolist() == [0, 0, 0]
    reported = comparison.replicates["baseline_reported_cases"]
    assert comparison.histories["reported_cases"].tolist() == pytest.approx(reported.tolist(), rel=0.02)
    plain = abm.simulate(fit.scenario.replace({"replicates": 100})).replicates["symptomatic_cases"]
    assert (plain < 10).mean() > 0.1
    assert comparison.outbreaks["chance"].tolist() == [1, 1]
    peak_of_the_data = fit.predictive.set_index("date")["cases"].rolling(3, center=True).sum().idxmax()
    assert abs(comparison.outbreaks["date"].iloc[0] - peak_of_the_data).days < 14


def test_the_interval_holds_the_doubt_about_the_parameters_and_runs_go_on_past_the_data():
    fit = of_imports()
    comparison = runs.compare(fit, fit.scenario.replace({"days": 270, "interventions": [ALL_PROTECTED]}))
    row = of_everyone(comparison).loc["symptomatic_cases"]
    assert row.averted == pytest.approx(800, rel=0.04)  # Some 2% of imports meet a host who is immune.
    # Chance alone would give 800 ± 55, and the interval of the mean would be 800 ± 75.
    assert (row.averted_low, row.averted_high) == pytest.approx((420, 1180), abs=100)
    pairs = comparison.replicates.query("group == 'everyone'").merge(comparison.histories, on="replicate")
    averted = pairs["baseline_symptomatic_cases"] - pairs["symptomatic_cases"]
    assert averted.corr(pairs["seeding.imports"]) > 0.97
    assert pairs["symptomatic_cases"].corr(pairs["seeding.imports"]) > 0.95  # Each option has its draw's past.


@pytest.mark.parametrize("day", [0, 40, "2024-02-16"])
def test_an_intervention_has_one_date_in_all_draws_even_those_that_begin_after_it(day):
    fit = of_a_wave()
    dates = []
    own = Acting(lambda today: dates.append(today.scenario.start_date + timedelta(today.day)), on=[50])
    doses = {"kind": "vaccination", "day": day, "coverage": 1, "cost": 1}
    option = fit.scenario.replace({"interventions": [doses, own], "burden.discount_rate": 1, "replicates": 6})
    comparison = runs.compare(fit, option, workers=1)
    assert comparison.histories["start"].nunique() > 2
    spent = comparison.replicates.query("group == 'everyone'")["programme_cost"]
    assert spent.tolist() == pytest.approx([1000 / 2 ** ((40 if day else 0) / 365)] * 6)
    assert set(dates) == {date(2024, 2, 26)}
    totals = comparison.mean.groupby("scenario", sort=False)["symptomatic_cases"].sum()
    assert totals.tolist() == pytest.approx(
        of_everyone(comparison).loc["symptomatic_cases"][["baseline", "other"]].tolist()
    )
    assert totals["baseline"] == pytest.approx(450, rel=0.06)


@cache
def of_many_keys():
    scenario = TOWN.replace(
        {
            "start_date": "2024-01-01",
            "transmission": {"serotypes": 2, "season": {"amplitude": 0.2, "peak": 100}},
            "seeding.imports": 0.1,
            "interventions": [
                {"kind": "wolbachia", "day": 50, "coverage": 0.1},
                {"kind": "vector_control", "day": 60, "coverage": 0.2},
            ],
        }
    )
    keys = {"transmission__season__amplitude": [0.2, 0.3], "seeding__imports__1": [0.4, 0.5], "start": [0, -10]}
    keys |= {"interventions__0__coverage": [0.1, 0.7], "interventions__1__day": [60, 65]}
    return fit_with(scenario, of_a_wave().predictive[["date", "days", "cases"]], reporting=0.5, **keys)


def second_draw(changes, lead=0):
    fit = of_many_keys()
    problem = problem_of(fit)
    option = Changes(problem, fit.scenario, fit.scenario.replace(changes))
    draw = problem.scenario_for(fit.samples.drop(columns="weight").iloc[1].to_dict())
    return option.done_to(draw, lead, last=300), option


def test_only_what_an_option_changes_is_changed_in_a_draw():
    changes = {"transmission.season.peak": 30, "seeding.imports.0": 2, "interventions.0.efficacy": 0.9}
    draw, option = second_draw(changes | {"seeding.imports_from": [0, 200], "host.latent.mean": 3})
    assert (draw.start_date, draw.days) == (date(2023, 12, 28), 310)
    assert (draw.transmission.season.amplitude, draw.transmission.season.peak) == (0.3, 40)
    assert (draw.seeding.imports, draw.seeding.imports_from) == ((2, 0.5), (0, 210))
    assert (draw.host.latent.mean, draw.host.latent.shape) == (3, 11)
    wolbachia, control = interventions_in_days(draw)
    assert (wolbachia.day, wolbachia.coverage, wolbachia.efficacy, control.day) == (60, 0.7, 0.9, 65)
    assert not list(option.fitted_keys_set())


def test_an_intervention_that_was_fitted_keeps_its_draw_wherever_it_stands_in_the_list():
    wolbachia, _ = of_many_keys().scenario.interventions
    draw, option = second_draw({"interventions": [ALL_PROTECTED, wolbachia]})
    assert [(entry.day, entry.coverage) for entry in draw.interventions] == [(80, 1), (60, 0.7)]
    assert not list(option.fitted_keys_set())
    _, option = second_draw({"interventions.0.coverage": 0.3, "seeding.imports": 0})
    assert list(option.fitted_keys_set()) == ["seeding.imports.1", "interventions.0.coverage"]


def test_idle_days_before_a_draw_leave_all_dates_as_they_were():
    draw, _ = second_draw({}, lead=5)
    assert (draw.start_date, draw.days, draw.transmission.season.peak) == (date(2023, 12, 23), 315, 109)
    assert (draw.seeding_days, draw.seeding.imports_from) == ((5, 95), (5, 5))
    assert [entry.day for entry in draw.interventions] == [65, 70]


def test_a_change_of_the_past_or_of_a_fitted_value_is_honoured_and_doubted():
    fit = of_imports(5)
    comparison = runs.compare(fit, {"closed": fit.scenario.replace({"seeding.imports": 0})})
    assert of_everyone(comparison).loc["infections", "other"] == 0
    assert comparison.doubts[1:] == [
        "closed changes seeding.imports from day 0 on, so its past is not that of the fit.",
        "closed sets seeding.imports alike for all draws, in place of the fitted values.",
    ]


def test_dropping_the_fits_interventions_or_pinning_their_days_is_doubted():
    fit = of_many_keys()
    kept = [*fit.scenario.interventions, ALL_PROTECTED]
    options = {"kept": fit.scenario.replace({"interventions": kept, "interventions.0.cost": 1})}
    options["lost"] = fit.scenario.replace({"interventions": [ALL_PROTECTED]})
    doubts = runs.compare(replace(fit, samples=fit.samples.assign(noise=0.6)), options).doubts
    assert [doubt.split(",")[0] for doubt in doubts if "drops" in doubt] == [
        "lost drops or changes the fit's wolbachia"
    ]
    assert any("give them dates and fit again" in doubt for doubt in doubts)


def test_the_weather_past_its_end_and_the_burden_of_one_option_hold_for_all(tmp_path):
    (tmp_path / "weather.csv").write_text("date,factor\n2023-01-01,1\n2024-04-01,1")
    given = IMPORTS.replace({"forcing.file": tmp_path / "weather.csv", "burden.case_cost": 5, "replicates": 3})
    fit = fit_with(given, weekly_cases(IMPORTS, 0.5), reporting=[0.5] * 2)
    comparison = runs.compare(
        fit, fit.scenario.replace({"days": 600, "forcing.beyond": "average", "burden.case_cost": 0})
    )
    assert of_everyone(comparison).loc["cost", "baseline"] == 0
    assert comparison.histories["draw"].tolist() == [0, 0, 1]
    assert len(comparison.doubts) == 1


def test_draws_count_by_their_weight_and_those_that_cannot_give_the_data_are_left_out():
    fit = of_imports(5)
    samples = fit.samples.assign(weight=[0.5, 0.25, 0, 0, 0.25], reporting=fit.samples["reporting"] * [1, 1, 1, 1, 0.1])
    comparison = runs.compare(replace(fit, samples=samples), fit.scenario.replace({"replicates": 8}))
    assert comparison.histories["draw"].tolist() == [0, 0, 0, 0, 1, 1]
    assert comparison.doubts[0].startswith("2 of 8 pairs are left out")
    with pytest.raises(abm.InputError, match="No run at any draw"):
        runs.compare(replace(fit, samples=samples.tail(1)), fit.scenario)


def test_neither_the_engine_nor_the_workers_change_the_result():
    fit = fit_with(
        IMPORTS.replace({"space.hosts": 400}),
        weekly_cases(IMPORTS.replace({"space.hosts": 400}), 0.5),
        reporting=[0.5] * 2,
    )
    option = fit.scenario.replace({"days": 90, "interventions": [ALL_PROTECTED | {"schedule": [0, 5], "cost": 1}]})
    fast, slow = runs.compare(fit, option, workers=2), runs.compare(fit, option, engine="mesa", workers=1)
    pd.testing.assert_frame_equal(fast.table, slow.table, check_exact=True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (lambda fitted: TOWN, "must be the fit's scenario with changes"),
        (lambda fitted: [fitted.replace({"days": days}) for days in (300, 400)], "days holds for the whole comparison"),
        (lambda fitted: fitted.replace({"space.hosts": 900}), "cannot be paired"),
        (lambda fitted: fitted.replace({"replicates": 10**6}), "the limit is 100,000"),
        (
            lambda fitted: fitted.replace(
                {"initial": [{"share": 0.01, "phase": "latent"}], "interventions": [ALL_PROTECTED | {"day": 3}]}
            ),
            "act from day 15, 2024-01-22",
        ),
    ],
)
def test_a_bad_option_names_its_cause(options, words):
    with pytest.raises(abm.InputError, match=words):
        runs.compare(of_a_wave(), options(of_a_wave().scenario))


def test_the_folder_of_a_fit_of_the_first_release_is_compared_over_its_draws(cli, tmp_path):
    fit = ROOT / "tests" / "stored" / "format-1" / "fit"
    (tmp_path / "spray.toml").write_text(
        f'base = "{fit}"\n[[interventions]]\nkind = "vector_control"\nday = 40\ncoverage = 0.5\ncost = 1'
    )
    outcome = cli("compare", fit, "007=spray.toml", "--set", "replicates=6", "--no-figures", "--out", "out")
    assert "Each pair is a draw from the fit" in outcome.out, outcome.err
    total = pd.read_csv(fit / "predictive.csv")["cases"].sum()
    assert pd.read_csv("out/histories.csv")["reported_cases"].mean() == pytest.approx(total, rel=0.25)
    assert "007,everyone,dalys" in (tmp_path / "out" / "comparison.csv").read_text()


@pytest.mark.slow
def test_over_the_fit_to_yap_the_baseline_reports_its_978_cases():
    yap = abm.Scenario.load("outbreak").replace({"space.hosts": 7391, "space.vectors": 7391})
    fit = runs.fit(yap, shared_data("yap_dengue_2011.csv"), {"space.contacts": (0.5, 2.5)})
    reported = runs.compare(fit, fit.scenario).histories["reported_cases"]
    print(len(reported), reported.mean(), reported.quantile([0.025, 0.975]).tolist())
    assert len(reported) > 180
    assert reported.mean() == pytest.approx(978, rel=0.05)


@pytest.mark.slow
def test_95_percent_intervals_hold_what_a_campaign_truly_averts():
    """The truth is drawn from the prior. Out of 24, 19 or fewer would come by chance once in 170 times."""
    rng = np.random.default_rng(22)
    town = TOWN.replace({"seeding.count": 3})
    held = []
    while len(held) < 24:
        contacts = rng.uniform(0.9, 2)
        truth = town.replace({"space.contacts": contacts, "start_date": "2024-01-07", "days": 209, "replicates": 1})
        truth = truth.replace({"seed": int(rng.integers(1, 10**6))})
        cases = weekly_cases(truth, rng.uniform(0.2, 1))
        if cases["cases"].sum() < 30:
            continue
        tenth = cases["date"][cases["cases"].cumsum() >= cases["cases"].sum() / 10].iloc[0].date()
        campaign = {"interventions": [{"kind": "vector_control", "day": tenth, "coverage": 0.5, "duration": 365}]}
        averted = of_everyone(runs.compare(truth, truth.replace(campaign))).loc["symptomatic_cases", "averted"]
        fit = runs.fit(town, cases, {"space.contacts": (0.9, 2)}, simulations=1000, samples=80, workers=1)
        row = of_everyone(runs.compare(fit, fit.scenario.replace(campaign), workers=1)).loc["symptomatic_cases"]
        held.append(row.averted_low <= averted <= row.averted_high)
        print(f"{averted:.0f} beside {row.averted:.0f} ({row.averted_low:.0f} to {row.averted_high:.0f})")
    assert sum(held) > 19
