from datetime import date
from itertools import product

import numpy as np
import pandas as pd
import pytest

import abm
from abm.scenario import geography_of
from runs.studies import yogyakarta_calibration as calibration
from runs.studies.yogyakarta import CLOSED, OPEN, QUICK, Size, calibrated_town
from runs.studies.yogyakarta_town import Borders, clustered_town
from runs.studies.yogyakarta_trial import ROUNDS, cluster_months, simulate_trial
from tests.support import shared_data


@pytest.fixture(scope="module")
def closed_town():
    keys = {"record.tree": True, "record.states": [395], "seeding.imports": 2}
    return calibrated_town(CLOSED, QUICK._replace(calibration_rounds=0)).replace(keys)


@pytest.fixture(scope="module")
def trial(closed_town):
    return simulate_trial(closed_town, 12)


@pytest.mark.parametrize("borders", [Borders(*crossing) for crossing in product([True, False], repeat=2)], ids=str)
def test_only_those_whom_the_borders_let_through_leave_their_cluster(borders):
    town = geography_of(clustered_town(QUICK.people, borders)).town
    cluster = town.districts.codes
    assert (cluster[town.homes] != cluster[town.day_places]).any() == borders.commuters
    assert (cluster[town.links[:, 0]] != cluster[town.links[:, 1]]).any() == borders.flights
    assert np.mean(town.homes != town.day_places) == pytest.approx(0.6, abs=0.02)
    assert len(town.links) > 2.5 * town.places  # Of the 3 in an endless lattice.


def test_the_town_has_24_like_clusters_at_the_trials_density(closed_town):
    town = geography_of(closed_town).town
    assert town.district_hosts == pytest.approx([QUICK.people / 24] * 24, rel=0.25)
    assert town.hosts / np.ptp(town.positions, axis=0).prod() == pytest.approx(312_000 / 26e6)


def test_each_run_draws_half_of_the_clusters_and_wolbachia_takes_over_just_those(trial):
    months = cluster_months(trial)
    first, second = (set(own["cluster"]) for _, own in months[months["treated"]].groupby("replicate"))
    assert len(first) == len(second) == 12
    assert first != second
    assert np.allclose(months["wolbachia"], months["treated"], atol=0.01)


def test_the_first_round_adds_the_published_number_of_females_for_a_clusters_people(trial):
    day = (ROUNDS[0] - date(2017, 1, 1)).days
    by_day = trial.abundance.query("replicate == 0").pivot(index="day", columns="district", values="vectors")
    added = (by_day.loc[day] - by_day.loc[day - 1]) / geography_of(trial.scenario).town.district_hosts
    assert added.nlargest(12).mean() * 13_000 == pytest.approx(14_000, rel=0.03)


def test_behind_closed_borders_releases_change_only_the_treated_clusters(closed_town, trial):
    months = cluster_months(trial)
    baseline = cluster_months(simulate_trial(closed_town, 0))
    treated = months["treated"]
    assert months["cases"][~treated].equals(baseline["cases"][~treated])
    assert 0 < months["cases"][treated].sum() < 0.7 * baseline["cases"][treated].sum()


def test_the_first_month_has_the_cases_of_the_tree_who_are_3_to_45_years_old(trial):
    town = geography_of(trial.scenario).town
    months = cluster_months(trial)
    assert months["month"].unique().tolist() == pd.period_range("2018-01", "2020-03", freq="M").astype(str).tolist()
    hosts = trial.states[trial.states["site"] < town.hosts]  # On 31 January 2018.
    eligible = hosts.loc[(hosts["age"] // 365).between(3, 45), ["replicate", "site"]]
    eligible["cluster"] = town.districts.codes[town.homes[eligible["site"]]]
    ill = eligible.merge(trial.tree.query("symptomatic and 365 <= day <= 395")[["replicate", "site"]])
    january = months[months["month"] == "2018-01"].set_index(["replicate", "cluster"])
    assert len(ill) > 20
    for name, expected in {"cases": ill, "residents": eligible}.items():
        assert january[name][january[name] > 0].to_dict() == expected.value_counts(["replicate", "cluster"]).to_dict()


def test_a_survey_of_the_town_at_its_start_finds_the_citys_force(closed_town):
    start = closed_town.replace({"days": 1, "record.states": [], "record.seroprevalence": [], "replicates": 16})
    assert calibration.force_in(abm.simulate(start)) == pytest.approx(0.196, abs=0.006)  # Three standard errors.


def test_the_cut_in_r0_is_that_in_the_people_whom_first_cases_infect():
    """Those whom they infect stay latent, so there is no later generation."""
    town = abm.Scenario.load("town").replace(
        {
            "space": {"hosts": 200_000, "houses": 1, "commuters": 0},
            "seeding": {"count": 3000, "days": 200},
            "host.latent": 1000,
            "days": 300,
            "replicates": 1,
        }
    )
    release = {"kind": "release", "day": 1, "coverage": 1, "ratio": 20}
    weaker = calibration.with_cut_in_r0(town, 0.66)

    def infected(scenario):
        return abm.simulate(scenario).replicates["infections"].item() - 3000

    usual = infected(town)
    for scenario, cut in [(town, calibration.cut_in_r0(town)), (weaker, 0.66)]:
        left = infected(scenario.replace({"interventions": [release]})) / usual
        assert left == pytest.approx(1 - cut, rel=0.1)  # About three standard errors.


@pytest.mark.slow
def test_calibration_gives_runs_of_another_seed_the_surveys_force():
    town = calibrated_town(OPEN, Size(100_000, years_before=20, runs=8, calibration_rounds=3, calibration_runs=4))
    uncalibrated = town.replace({"vector.bites": abm.Scenario.load("town").vector.bites})
    near_the_survey = pytest.approx(calibration.surveyed_force(), rel=0.07)
    assert calibration.force_in(abm.simulate(town)) == near_the_survey
    assert calibration.force_in(abm.simulate(uncalibrated)) != near_the_survey


def test_the_serosurvey_is_the_published_one():
    survey = pd.read_csv(shared_data("yogyakarta_seropositivity.csv"))
    assert calibration.SEROSURVEY["tested"].equals(survey["n"])
    assert np.allclose(100 * calibration.SEROSURVEY["positive"] / survey["n"], survey["seropos_mean"], atol=0.05)
