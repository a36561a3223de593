"""Courses of doses, waning, stocks and costs, against closed forms."""

import math

import numpy as np
import pytest

import abm
import runs
from tests.support import Acting, assert_binomial, assert_same_results, measures_by_site, stepped
from tests.towns import VILLAGE

HOSTS = 20_000
QUIET = abm.Scenario(
    days=40,
    space={"kind": "mixed", "hosts": HOSTS, "vectors": 100},
    transmission={"serotypes": 1, "to_host": 0},
    disease={"symptomatic": [1, 1, 1]},
    seeding={"place": "none"},
)
YEAR = 365


def vaccinating(base=QUIET, *more, **keys):
    entry = {"kind": "vaccination", "day": 0, "coverage": 1, "cost": 1} | keys
    return base.replace({"interventions": [entry, *more]})


def doses_by_day(scenario):
    """Each costs 1."""
    results = abm.simulate(scenario)
    assert results.spending["cost"].sum() == results.vaccinated["doses"].sum()
    return results.spending.set_index("day")["cost"].to_dict()


def cases_if_all_are_infected_on(day, base=QUIET, **keys):
    challenge = Acting(lambda today: today.infect(today.is_host, 1), on=[day])
    return abm.simulate(vaccinating(base, challenge, **keys)).replicates["symptomatic_cases"].item()


def test_completion_is_the_share_that_has_all_doses_and_as_many_drop_out_before_each():
    doses = doses_by_day(vaccinating(day=2, schedule=[0, 10, 25], completion=0.49))
    assert list(doses) == [2, 12, 27]
    assert doses[2] == HOSTS
    assert_binomial(doses[12], HOSTS, 0.7)
    assert_binomial(doses[27], HOSTS, 0.49)


@pytest.mark.parametrize(
    ("day", "keys", "efficacy"),
    [
        (20, {"half_life": 10}, 0.8 / 4),
        (5, {"half_life": 10}, 0.8 / math.sqrt(2)),
        (21, {"half_life": 10, "duration": 20}, 0),
        (5, {"schedule": [0, 10]}, 0.4),
        (15, {"schedule": [0, 10]}, 0.8),
        (15, {"schedule": [0, 10], "protection": [0.25, 1], "completion": 0.5}, (0.2 + 0.8) / 2),
        (20, {"schedule": [0, 10], "half_life": 10, "completion": 0.5}, (0.4 / 4 + 0.8 / 2) / 2),
        (25, {"boosters": {"every": 20, "coverage": 0.5}, "half_life": 5}, (0.8 / 32 + 0.8 / 2) / 2),
    ],
)
@pytest.mark.parametrize("dt", [1, 0.25])
def test_protection_follows_the_latest_dose_and_halves_from_there(day, keys, efficacy, dt):
    cases = cases_if_all_are_infected_on(day, QUIET.replace({"dt": dt}), against_disease=0.8, **keys)
    assert_binomial(cases, HOSTS, 1 - efficacy)


def test_protection_against_infection_wanes_too():
    base = QUIET.replace({"days": 11, "seeding.imports": 5000, "seeding.imports_from": 10})
    infections = [
        abm.simulate(scenario).replicates["infections"].item()
        for scenario in (base, vaccinating(base, against_infection=1, half_life=11))
    ]
    assert_binomial(infections[1], infections[0], 0.5)


def test_boosters_are_for_those_who_finish_and_one_that_is_missed_is_not_the_last():
    boosters = {"every": 8, "coverage": 0.6, "count": 2}
    doses = doses_by_day(vaccinating(schedule=[0, 3], completion=0.5, boosters=boosters))
    assert list(doses) == [0, 3, 11, 19]
    assert_binomial(doses[11], doses[3], 0.6)
    assert_binomial(doses[19], doses[3], 0.6)


def test_a_newborn_does_not_get_the_second_dose_of_the_host_before_it():
    base = QUIET.replace({"host.lifespan": 100})
    assert_binomial(doses_by_day(vaccinating(base, schedule=[0, 30]))[30], HOSTS, 0.7)


def test_capacity_serves_second_doses_first_and_counts_their_wait_from_the_first():
    doses = vaccinating(QUIET.replace({"space.hosts": 250}), schedule=[0, 2], capacity=100)
    assert doses_by_day(doses) == {0: 100, 1: 100, 2: 100, 3: 100, 4: 50, 6: 50}


def test_a_campaign_ends_on_its_last_day_but_its_courses_are_finished():
    assert doses_by_day(vaccinating(schedule=[0, 9], capacity=100, until=1)) == {0: 100, 1: 100, 9: 100, 10: 100}


def test_a_stock_keeps_each_second_dose_and_gives_those_of_drop_outs_to_others():
    assert doses_by_day(vaccinating(schedule=[0, 5], stock=1001)) == {0: 500, 5: 500}
    doses = doses_by_day(vaccinating(schedule=[0, 2], stock=1000, completion=0.5))
    assert doses[0] == 500
    assert sum(doses.values()) in (999, 1000)


def test_a_short_stock_goes_to_hosts_at_random():
    dosed = measures_by_site(stepped(abm.FastDengueModel(vaccinating(stock=2000)), 1))["dose"]["group"] > 0
    assert dosed.sum() == 2000
    assert_binomial(dosed[: HOSTS // 2].sum(), 2000, 0.5)


def test_those_who_test_negative_use_no_dose_but_their_tests_are_paid_for():
    test = {"sensitivity": 1, "specificity": 0.75, "cost": 1}
    results = abm.simulate(vaccinating(screening=test, capacity=100, stock=1000, cost=0))
    assert results.vaccinated["doses"].sum() == 1000
    assert len(results.spending) == 10
    assert_binomial(1000, results.spending["cost"].sum(), 0.25)


def test_an_ample_stock_and_capacity_change_nothing():
    base = abm.Scenario(days=50, space={"size": 21}, host={"lifespan": 200})
    keys = {
        "coverage": 0.3,
        "every": 9,
        "screening": {"sensitivity": 0.9, "specificity": 0.4},
        "against_infection": 0.6,
    }
    plain, ample = (abm.simulate(vaccinating(base, **keys, **more)) for more in ({}, {"stock": 10**6, "capacity": 999}))
    assert plain.vaccinated.equals(ample.vaccinated)
    assert plain.series.equals(ample.series)


def test_skipping_idle_days_changes_nothing():
    """They are skipped only where the course is the only intervention."""
    base = QUIET.replace({"space.hosts": 500, "host.lifespan": 300, "days": 200})
    keys = {"schedule": [0, 9], "completion": 0.6, "boosters": {"every": 31}, "stock": 700, "capacity": 40}
    keys |= {"coverage": 0.4, "every": 25, "until": 110}
    alone = doses_by_day(vaccinating(base, **keys))
    assert alone == doses_by_day(vaccinating(base, Acting(print, on=[]), **keys))
    assert 20 < len(alone) < 100


def test_a_repeated_campaign_begins_no_course_twice():
    doses = doses_by_day(vaccinating(coverage=0.5, every=10, until=10, schedule=[0, 1]))
    assert_binomial(doses[10], HOSTS, 0.25)


AGED = QUIET.replace({"host.lifespan": 10 * YEAR, "days": 2 * YEAR})


def test_a_catch_up_has_its_own_coverage_and_the_routine_passes_over_those_whom_it_reached():
    doses = doses_by_day(vaccinating(AGED, age=2, every=YEAR, catch_up={"ages": [1, 6], "coverage": 0.4}))
    assert_binomial(doses[0], HOSTS, 0.1 + 0.4 * 0.4)
    assert_binomial(doses[YEAR], HOSTS, 0.1 * 0.6)
    assert_binomial(doses[2 * YEAR], HOSTS, 0.1)


def test_the_routine_does_not_wait_for_the_catch_up():
    scenario = vaccinating(AGED.replace({"days": 0}), age=2, every=YEAR, catch_up={"ages": [0, 10]}, capacity=500)
    model = abm.FastDengueModel(scenario)
    ages = model.agent_states()["age"][measures_by_site(model)["dose"]["group"] > 0]
    assert len(ages) == 500
    assert ages.between(2 * YEAR, 3 * YEAR).all()


def test_two_courses_that_pick_one_host_say_so():
    second = {"kind": "vaccination", "day": 3, "coverage": 0.1, "schedule": [0, 5]}
    with pytest.warns(abm.InputWarning, match="who then get both"):
        abm.simulate(vaccinating(QUIET, second, schedule=[0, 5]))


@pytest.mark.parametrize("model_class", [abm.DengueModel, abm.FastDengueModel])
def test_a_checkpoint_keeps_the_queues_the_stock_and_the_costs(model_class, tmp_path):
    base = abm.Scenario(days=40, seed=0, space={"size": 15}, host={"lifespan": 90})
    course = {"schedule": [0, 4], "completion": 0.7, "boosters": {"every": 6}, "half_life": 5}
    scenario = vaccinating(base, coverage=0.4, every=7, stock=150, capacity=5, **course)
    stepped(abm.FastDengueModel(scenario), 13).checkpoint().save(tmp_path / "day.npz")
    assert_same_results(model_class(abm.Checkpoint.load(tmp_path / "day.npz")).results(), abm.simulate(scenario))


def test_the_baseline_of_a_course_has_the_same_hosts_in_its_groups():
    challenge = QUIET.replace({"seeding": {"place": "random", "fraction": 1, "days": 30}})
    course = vaccinating(challenge, coverage=0.5, schedule=[0, 5], stock=3000, capacity=200, against_disease=1)
    row = runs.compare(challenge, course).table.query("group == 'seronegative' and outcome == 'symptomatic_cases'")
    assert row[["baseline", "other", "doses"]].to_numpy().tolist() == [[1500, 0, 3000]]


@pytest.mark.parametrize("kind", ["vector_control", "wolbachia", "spraying", "larval_control", "release"])
def test_a_measure_in_a_town_costs_so_much_for_each_place(kind):
    entry = {"kind": kind, "day": 3, "coverage": 1, "cost": 2.5, "region": {"kinds": ["house"]}}
    results = abm.simulate(VILLAGE.replace({"interventions": [entry], "replicates": 1}))
    houses = (results.places["kind"] == "house").sum()
    assert results.spending[["day", "cost"]].to_numpy().tolist() == [[3, pytest.approx(2.5 * houses)]]


def test_elsewhere_it_costs_so_much_for_each_site_of_a_vector():
    entry = {"kind": "vector_control", "day": 0, "every": 20, "coverage": 1, "cost": 2}
    assert abm.simulate(QUIET.replace({"interventions": [entry]})).spending["cost"].tolist() == [200] * 3


def test_your_own_rule_can_spend_and_give_a_dose_that_wanes():
    def act(today):
        today.protect(today.is_host, against_disease=1, half_life=10)
        today.spend(np.int64(7))

    challenge = Acting(lambda today: today.infect(today.is_host, 1), on=[10])
    results = abm.simulate(QUIET.replace({"interventions": [Acting(act, on=[0]), challenge]}))
    assert results.spending["cost"].tolist() == [7]
    assert_binomial(results.replicates["symptomatic_cases"].item(), HOSTS, 0.5)
    with pytest.raises(abm.InputError, match="cost must be a single number from 0"):
        abm.simulate(QUIET.replace({"interventions": [Acting(lambda today: today.spend(-1))]}))


def test_a_scenario_without_costs_says_nothing_of_them():
    assert "burden" not in vaccinating(cost=None).to_toml()
    assert 'currency = "US$"' in vaccinating().to_toml()
