"""Peaks, outbreaks, and results by year, age and district, against the tables of plain runs."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import abm
import runs
from tests.support import SMALL, assert_binomial, kinds_of
from tests.towns import VILLAGE

CITY = abm.Scenario(
    days=900,
    replicates=5,
    start_date="2020-01-01",
    space={"kind": "mixed", "hosts": 1500, "vectors": 1500, "contacts": 0.3},
    host={"lifespan": {"distribution": "exponential", "mean": 9000}},
    seeding={"imports": 0.05},
)
DOSES = {"kind": "vaccination", "day": 100, "coverage": 0.6, "against_disease": 0.5}
VACCINE = CITY.replace({"interventions": [DOSES]})


def of_cases(table):
    return table[table["outcome"] == "symptomatic_cases"]


def test_years_and_ages_are_those_of_a_run_that_records_them():
    both = [each.replace({"record.ages": [7, 22]}) for each in (CITY, VACCINE)]
    comparison = runs.compare(CITY, both[1])
    before, after = (abm.simulate(each).by_age for each in both)
    for name, by in (("by_year", "year"), ("by_age", "age_from")):
        rows = getattr(comparison, name)
        for outcome in ("infections", "symptomatic_cases", "severe_cases"):
            one, other = (each.pivot_table(outcome, "replicate", by, aggfunc="sum") for each in (before, after))
            found = rows[rows["outcome"] == outcome]
            assert found[by].tolist() == list(one)
            assert found["other"].tolist() == pytest.approx(other.mean().tolist())
            interval = stats.ttest_rel(one, other).confidence_interval()
            assert found["averted_low"].tolist() == pytest.approx(interval.low.tolist())
    assert of_cases(comparison.by_year)["days"].tolist() == [366, 365, 170]
    assert kinds_of(comparison)[-3:] == ["peaks", "by_year", "by_age"]


@pytest.mark.parametrize("first", [200, "2020-07-19"])
def test_every_table_counts_from_the_first_day(first):
    with pytest.warns(abm.InputWarning, match="begins before the first day"):
        comparison = runs.compare(CITY, VACCINE, count_from=first)
    later = abm.simulate(VACCINE).series.query("day >= 200")
    expected = later["symptomatic_cases"].sum() / 5
    assert of_cases(comparison.table)["other"].iloc[0] == pytest.approx(expected)
    assert of_cases(comparison.by_age)["other"].sum() == pytest.approx(expected)
    by_year = of_cases(comparison.by_year)
    assert by_year["other"].iloc[0] == pytest.approx(later.query("day <= 565")["symptomatic_cases"].sum() / 5)
    assert by_year["date"].iloc[0] == pd.Timestamp("2020-07-19")
    until_then, in_all = (abm.simulate(VACCINE.replace({"days": days})).vaccinated for days in (199, 900))
    in_groups = (in_all["symptomatic_cases"].sum() - until_then["symptomatic_cases"].sum()) / 5
    assert of_cases(comparison.table)["other"].iloc[1:].sum() == pytest.approx(in_groups)


def test_districts_are_those_of_the_runs():
    town = VILLAGE.replace({"space.districts": 2, "replicates": 3})
    other = town.replace({"interventions": [DOSES | {"day": 4, "region": {"districts": [2]}}]})
    found = of_cases(runs.compare(town, other, count_from=4).by_district).set_index("district")["other"]
    expected = abm.simulate(other).districts.query("day >= 4").groupby("district")["symptomatic_cases"].sum() / 3
    assert found.to_dict() == pytest.approx(expected.to_dict())


def test_the_peak_is_that_of_a_running_week():
    comparison = runs.compare(CITY, VACCINE)
    daily = abm.simulate(VACCINE).series.pivot_table("symptomatic_cases", "day", "replicate", aggfunc="sum")
    weekly = daily.rolling(7, center=True).sum()
    pairs = comparison.replicates.query("group == 'everyone'")
    assert pairs["peak_cases"].tolist() == weekly.max().tolist()
    assert pairs["peak_day"].tolist() == weekly.idxmax().tolist()
    row = comparison.outbreaks.iloc[1]
    assert (row.peak_cases, row.peak_day) == (weekly.max().median(), weekly.idxmax().median())
    assert row.date == pd.Timestamp("2020-01-01") + pd.Timedelta(days=row.peak_day)


def test_the_chance_of_an_outbreak_is_that_of_a_branching_process():
    """Each host infects a Poisson number on its one infectious day."""
    base = abm.Scenario(
        days=60,
        replicates=600,
        space={"kind": "mixed", "hosts": 3000, "contacts": 4},
        transmission={"route": "direct", "serotypes": 1, "to_host": 0.5},
        host={"infectious": 1},
    )
    outbreaks = runs.compare(base, {"less": base.replace({"space.contacts": 3})}).outbreaks
    assert outbreaks["threshold"].tolist() == [30, 30]
    for r0, row in zip((2, 1.5), outbreaks.itertuples(), strict=True):
        dies_out = 0
        for _ in range(200):
            dies_out = np.exp(r0 * (dies_out - 1))
        count = round(600 * row.chance)
        assert_binomial(count, 600, 1 - dies_out)
        assert (row.chance_low, row.chance_high) == pytest.approx(stats.binomtest(count, 600).proportion_ci())
    none = runs.compare(*[base.replace({"replicates": 3})] * 2, outbreak_threshold=3000).outbreaks
    assert none["chance"].tolist() == [0, 0]
    assert none["peak_day"].isna().all()


def test_a_host_fatality_decides_the_deaths():
    fatal = SMALL.replace({"host.fatality": 0.3, "replicates": 40, "days": 200})
    deaths = runs.compare(fatal, fatal).table.query("outcome == 'deaths'")["baseline"].item()
    results = abm.simulate(fatal)
    dead = results.replicates["hosts"].sum() - 40 * results.final_states["hosts"].sum()
    assert_binomial(round(dead), results.replicates["infections"].sum(), 0.3)
    assert deaths == pytest.approx(0.3 * results.replicates["infections"].mean())


def test_a_host_fatality_in_one_scenario_decides_them_in_all_and_a_vaccine_against_illness_is_doubted():
    comparison = runs.compare(SMALL, SMALL.replace({"host.fatality": 1e-5, "interventions": [DOSES | {"day": 0}]}))
    deaths = comparison.table.query("outcome == 'deaths'").iloc[0]
    assert deaths.baseline == 0 < deaths.other
    assert "averts none" in comparison.doubts[0]
    assert "One pair of runs" in comparison.doubts[-1]


@pytest.mark.parametrize(("days", "is_doubted"), [(100, True), (900, False)])
def test_an_epidemic_that_the_last_day_cuts_short_is_doubted(days, is_doubted):
    town = abm.Scenario.load("outbreak").replace(
        {"space": {"hosts": 500, "vectors": 500}, "replicates": 5, "days": days}
    )
    delayed = town.replace({"interventions": [{"kind": "vector_control", "day": 20, "coverage": 0.7, "duration": 60}]})
    assert any("only delayed" in doubt for doubt in runs.compare(town, delayed).doubts) == is_doubted


def test_both_engines_give_the_same_tables():
    base = SMALL.replace({"replicates": 2, "host.lifespan": 3000})
    other = base.replace({"interventions": [DOSES | {"day": 9, "schedule": [0, 5], "cost": 2}]})
    fast, slow = (runs.compare(base, other, count_from=5, engine=engine, workers=1) for engine in ("numba", "mesa"))
    for name in ("table", "by_age", "by_year", "outbreaks", "cost_effectiveness", "best_buy"):
        pd.testing.assert_frame_equal(getattr(fast, name), getattr(slow, name), check_exact=True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"count_from": 61}, "the runs end on day 60"),
        ({"count_from": "2020-01-01"}, "needs a start_date"),
        ({"count_from": -1}, "count_from is -1"),
        ({"outbreak_threshold": 0}, "outbreak_threshold is 0"),
    ],
)
def test_bad_options_name_their_cause(options, words):
    with pytest.raises(abm.InputError, match=words):
        runs.compare(SMALL, SMALL, **options)


@pytest.mark.parametrize(
    ("count_from", "more", "is_doubted"), [(0, {}, True), (400, {}, False), (0, {"host.latent": 3}, False)]
)
def test_options_that_begin_years_after_the_count_does_get_a_doubt(count_from, more, is_doubted):
    base = abm.Scenario(days=420, replicates=2, space={"size": 5})
    late = base.replace({"interventions": [{"kind": "vaccination", "day": 400, "coverage": 1}], **more})
    doubts = runs.compare(base, late, count_from=count_from).doubts
    assert any("before day 400, but the totals count from day 0" in doubt for doubt in doubts) == is_doubted


def test_a_baseline_without_the_ages_that_a_programme_needs_is_named_as_the_cause():
    base = abm.Scenario(days=5, space={"size": 5})
    routine = {"kind": "vaccination", "day": 0, "coverage": 1, "age": 9}
    with pytest.raises(abm.InputError, match="it vaccinates by age, so the baseline needs ages too"):
        runs.compare(base, {"it": base.replace({"host.lifespan": 25_550, "interventions": [routine]})})
