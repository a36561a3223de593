import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import abm
import ode_reference as ode
from ode_reference.limit import limit_of
from tests.support import SMALL, assert_same_results, shared_data
from tests.towns import BY_TABLES, PEOPLE

BANDS = {"0-9": 30, "10-19": 24, "20-39": 30, "40-59": 12, "60+": 4}
CITY = abm.Scenario(
    days=0,
    space={"kind": "mixed", "hosts": 60_000},
    transmission={"route": "direct", "to_host": 0},
    seeding={"place": "none"},
    host={"pyramid": BANDS, "cross_immunity": 0},
)


def assert_shares(found, expected, among):
    """They agree within four standard errors."""
    expected = np.asarray(expected)
    assert (abs(np.asarray(found) - expected) <= 4 * np.sqrt(expected * (1 - expected) / among) + 1e-12).all()


def hosts_on(day, scenario):
    hosts = abm.simulate(scenario.replace({"days": day, "record.states": [day]})).states.query("species == 'host'")
    return hosts.assign(years=hosts["age"] / 365)


def shares_by_band(day, scenario, edges=(0, 10, 20, 40, 60, 200)):
    return np.histogram(hosts_on(day, scenario)["years"], edges)[0] / scenario.space.hosts


@pytest.mark.parametrize("years", [0, 7, 90])
def test_ages_start_as_the_pyramid_has_them_and_stay_so(years):
    assert_shares(shares_by_band(365 * years, CITY), np.array(list(BANDS.values())) / 100, 60_000)


def test_a_band_that_is_larger_than_a_younger_one_is_evened_out_with_it():
    with pytest.warns(abm.InputWarning, match="ages of 0 and 20.* 10.0% of hosts"):
        city = CITY.replace({"host.pyramid": {"0-9": 20, "10-19": 40, "20-39": 30, "40-59": 10}})
    for day in (0, 4000):
        assert_shares(shares_by_band(day, city), [0.3, 0.3, 0.3, 0.1, 0], 60_000)


def test_a_published_pyramid_gives_its_share_of_children():
    pyramid = {"pyramid": shared_data("wpp2019_peru_indonesia.csv"), "pyramid_where": "name=Peru", "pyramid_year": 2000}
    assert_shares(shares_by_band(3650, CITY.replace({"host": pyramid}), (0, 15)), 0.344, 60_000)


def test_a_towns_stated_ages_hold_at_the_start_and_lives_end_as_the_pyramid_says():
    people = pd.concat([PEOPLE] * 100).assign(age=15.5)
    town = abm.Scenario(**BY_TABLES | {"space.kind": "town", "space.people": people, "host.pyramid": BANDS}, days=0)
    agents = abm.FastDengueModel(town).internals.population()
    ends = np.round((agents.dies - agents.born)[agents.is_host] / 365, 1)
    assert ends.min() == 20
    assert_shares([np.mean(ends == 20), np.mean(ends == 40)], [1 - 1.5 / 2.4, (1.5 - 0.6) / 2.4], len(people))


def test_hosts_start_having_had_each_serotype_as_the_catalytic_model_says():
    forces = [0.02, 0.1, 0, 0.05]
    hosts = hosts_on(0, CITY.replace({"initial_force": forces}))
    for _, band in hosts.groupby(hosts["years"] // 15):
        for serotype, force in enumerate(forces, start=1):
            assert_shares(band[f"had_{serotype}"].mean(), np.mean(1 - np.exp(-force * band["years"])), len(band))
        neither = ~band["had_1"] & ~band["had_2"]
        assert_shares(neither.mean(), np.exp(-0.12 * band["years"]).mean(), len(band))


def test_those_infected_lately_start_with_what_is_left_of_their_cross_immunity():
    hosts = hosts_on(0, CITY.replace({"initial_force": [0.1, 0, 0, 0], "host.cross_immunity": 730}))
    immune = hosts.query("phase == 'immune'")
    lately = np.exp(-0.1 * np.maximum(hosts["years"] - 2, 0)) - np.exp(-0.1 * hosts["years"])
    assert_shares(len(immune) / len(hosts), lately.mean(), len(hosts))
    assert (immune["serotype"] == 1).all()
    assert (immune["timer"] > 730 - immune["age"] - 1).all()
    assert stats.kstest(immune.query("years > 2")["timer"] / 730, "uniform").statistic < 0.06


def test_an_immunity_that_has_run_out_before_day_0_is_forgotten():
    hosts = hosts_on(0, CITY.replace({"initial_force": [0.1, 0, 0, 0], "host.lasting_immunity": 1825}))
    lately = np.exp(-0.1 * np.maximum(hosts["years"] - 5, 0)) - np.exp(-0.1 * hosts["years"])
    assert_shares(hosts["had_1"].mean(), lately.mean(), len(hosts))


@pytest.mark.parametrize(
    "lives", [{}, {"host.pyramid": None, "host.lifespan": {"distribution": "gamma", "mean": 9000, "shape": 3}}]
)
def test_the_mean_field_starts_with_the_agents_immunity(lives):
    city = CITY.replace({"initial_force": [0.02, 0.1, 0, 0.05], "days": 1} | lives)
    with pytest.warns(ode.ApproximationWarning, match="initial_force"):
        limit = ode.mean_field(city).mean()
    found, expected = (each.query("day == 0")["hosts_recovered"] / 60_000 for each in (abm.simulate(city).mean, limit))
    assert_shares(found, expected, 60_000)


def test_the_mean_field_takes_the_pyramids_birth_rate():
    assert limit_of(CITY).parameters["mu_h"] == pytest.approx(0.03 / 365)


MOTHERS = CITY.replace({"initial_force": [0.02, 0, 0, 0], "host.maternal": {"protected": 100, "enhanced": 200}})


@pytest.mark.parametrize("day", [0, 300])
def test_infants_have_antibodies_as_often_as_hosts_of_15_to_45_are_seropositive(day):
    hosts = hosts_on(day, MOTHERS)
    infants = hosts.query("age < 300")
    assert_shares(infants["maternal_antibodies"].mean(), hosts.query("15 <= years < 45")["had_1"].mean(), len(infants))


def test_antibodies_protect_an_infant_and_then_make_it_ill_as_in_a_second_infection():
    changes = {"days": 1, "seeding.imports": [0, 1e6, 0, 0], "disease.symptomatic": [0, 1, 0], "record.tree": True}
    results = abm.simulate(MOTHERS.replace(changes | {"record.states": [1]}))
    infants = results.states.query("0 < age < 365 and not had_1").merge(results.tree, "left", on="site")
    is_protected = infants["maternal_antibodies"] & (infants["age"] < 100)
    is_enhanced = infants["maternal_antibodies"] & infants["age"].between(100, 299)
    assert min(is_protected.sum(), is_enhanced.sum()) > 100
    assert (infants["had_2"] == ~is_protected).all()
    assert (infants["symptomatic"].eq(True) == is_enhanced).all()
    assert (infants["order"].dropna() == 1).all()


def test_a_hosts_antibodies_cannot_be_set_where_they_would_do_nothing():
    with pytest.raises(abm.InputError, match=r"no host\.maternal"):
        abm.DengueModel(SMALL).hosts[0].maternal_antibodies = True


def test_imports_begin_on_their_day_and_are_then_those_of_a_run_without_it():
    city = CITY.replace({"days": 40, "seeding.imports": 2, "host.infectious": 0, "record.tree": True})
    always = abm.simulate(city).tree
    later = abm.simulate(city.replace({"seeding.imports_from": [0, 25, math.inf, 0]})).tree
    expected = always.query("serotype in (1, 4) or (serotype == 2 and day > 25)")
    assert later["site"].tolist() == expected["site"].tolist()


@pytest.mark.parametrize(("imports", "day", "words"), [(0, 5, "imports is 0"), (1, 60, "has ended")])
def test_imports_that_never_begin_give_a_note(imports, day, words):
    with pytest.warns(abm.InputWarning, match=f"Serotype 2 is never imported.*{words}"):
        abm.simulate(SMALL.replace({"seeding.imports": imports, "seeding.imports_from.1": day}))


def test_a_run_under_way_can_move_only_the_imports_that_are_yet_to_begin():
    scenario = SMALL.replace({"seed": 1, "seeding.imports": 1, "seeding.imports_from": [0, 5, 30, 30]})
    model = abm.FastDengueModel(scenario)
    for _ in range(10):
        model.step()
    for moved in ({"seeding.imports_from.1": 20}, {"seeding.imports_from.2": 9}):
        with pytest.raises(abm.InputError, match="cannot move"):
            model.parameters = scenario.replace(moved)
    model.parameters = scenario.replace({"seeding.imports_from.2": 10})
    assert_same_results(model.results(), abm.simulate(model.parameters))


def test_bands_and_parts_of_keys_that_were_given_in_python_are_in_the_scenarios_text(tmp_path):
    city = CITY.replace({"host.maternal.protected": 30, "initial_force.1": 0.1})
    (tmp_path / "city.toml").write_text(city.to_toml())
    assert abm.Scenario.load(tmp_path / "city.toml") == city
    assert (vars(city.host.maternal), city.initial_force) == ({"protected": 30, "enhanced": 180}, (0, 0.1, 0, 0))


ENDEMIC = SMALL.replace(
    {
        "days": 800,
        "seed": 1,
        "space.size": 7,
        "host.lifespan": 1000,
        "host.maternal": {},
        "initial_force": 0.3,
        "seeding.imports": 0.05,
        "record": {"ages": [1, 2], "seroprevalence": [0, 400]},
    }
)


def test_the_counts_by_age_are_those_of_the_tree():
    """With lives of 1,000 days, a host's age on any day follows from that of its site's first."""
    results = abm.simulate(ENDEMIC.replace({"space.size": 30, "record.tree": True, "record.states": [0]}))
    tree = results.tree.query("species == 'host'")
    days_old = results.states.set_index("site")["age"][tree["site"]].to_numpy() + tree["day"]
    dies_today = (days_old == 1000) & (tree["origin"] == "contact")
    years = (days_old % 1000).mask(dies_today, 1000) // 365
    expected = tree.assign(all=1).groupby([(tree["day"] - 1).clip(0) // 365 + 1, years])[
        ["all", "symptomatic", "severe"]
    ]
    found = results.by_age
    assert (
        found[["infections", "symptomatic_cases", "severe_cases"]].to_numpy().tolist()
        == expected.sum().to_numpy().tolist()
    )
    assert found["days"].unique().tolist() == [365, 70]
    assert found[["age_from", "age_to"]][:3].to_numpy().tolist() == [[0, 1], [1, 2], [2, math.inf]]


def test_seroprevalence_on_a_day_is_that_of_a_run_that_ends_there():
    table = abm.simulate(ENDEMIC).seroprevalence
    assert table["day"].unique().tolist() == [0, 400, 800]
    shorter = abm.simulate(ENDEMIC.replace({"days": 400, "record.seroprevalence": []})).seroprevalence
    pd.testing.assert_frame_equal(table.query("day == 400").drop(columns="day").reset_index(drop=True), shorter)


@pytest.mark.parametrize(
    ("first", "second"), [(abm.DengueModel, abm.FastDengueModel), (abm.FastDengueModel, abm.DengueModel)]
)
def test_a_checkpoint_keeps_all_that_goes_by_age(first, second, tmp_path):
    scenario = ENDEMIC.replace({"days": 420, "host.pyramid": {"0": 5, "1-2": 4}})
    model = first(scenario)
    for _ in range(405):
        model.step()
    model.checkpoint().save(tmp_path / "state.npz")
    resumed = second(abm.Checkpoint.load(tmp_path / "state.npz")).results()
    assert_same_results(resumed, abm.simulate(scenario))


def test_a_run_folder_has_the_tables_by_age(cli):
    ENDEMIC.replace({"replicates": 2}).save("endemic.toml")
    assert cli("run", "endemic.toml", "--out", "run", "--no-figures").status == 0
    stored, direct = abm.Results.load("run"), abm.simulate("endemic.toml")
    pd.testing.assert_frame_equal(stored.by_age, direct.by_age)
    pd.testing.assert_frame_equal(stored.seroprevalence, direct.seroprevalence)


def test_a_key_that_takes_the_place_of_another_says_so():
    with pytest.warns(abm.InputWarning) as notes:
        city = abm.Scenario.load("endemic-city").replace({"initial_force": 0.04, "host.pyramid": BANDS})
    assert (city.initial, city.host.lifespan) == ((), math.inf)
    assert sum("takes the place of" in str(note.message) for note in notes) == 2


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"initial_force": 0.1}, "initial_force goes by age"),
        ({"host.maternal": {}}, "host.maternal goes by age"),
        ({"record.ages": [5]}, "record.ages goes by age"),
        ({"record.seroprevalence": [5]}, "record.seroprevalence goes by age"),
        ({"host.lifespan": 900, "record.seroprevalence": [61]}, "the run ends on day 60"),
        ({"host.lifespan": 900, "record.ages": [5, 5]}, "must rise"),
        ({"host.lifespan": 900, "host.pyramid": BANDS}, "give only one"),
        ({"host.lifespan": 900, "initial_force": 0.1, "initial": [{"share": 0.1, "had": [1]}]}, "give only one"),
        ({"host.lifespan": 900, "initial_force": [0.1, 0.2]}, "has 2 values"),
        ({"host.pyramid_year": 2000}, "no meaning"),
    ],
)
def test_a_key_that_could_not_be_honoured_is_refused(keys, words):
    with pytest.raises(abm.InputError, match=words):
        SMALL.replace(keys)
