"""The rules beyond the thesis, and what is recorded, against closed forms."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import abm
from abm.biology.periods import Period, laws_of, length, under_way
from tests.support import SMALL, assert_same_results

EXPONENTIAL = {"distribution": "exponential", "mean": 7}
QUIET = abm.Scenario(
    days=50,
    space={"kind": "mixed", "hosts": 50_000},
    transmission={"route": "direct", "serotypes": 2, "to_host": 0},
    seeding={"place": "none"},
)


def assert_mean(samples, expected):
    assert abs(np.mean(samples) - expected) < 4 * stats.sem(samples)


def assert_share(count, trials, chance):
    assert stats.binomtest(int(count), int(trials), chance).pvalue > 6e-5  # 4 standard errors


def drawn_days(duration, dt):
    laws = laws_of(abm.Scenario(dt=dt, host={"latent": duration}))
    return np.array([length(laws, int(Period.HOST_LATENT), 1, site, 0) for site in range(30_000)]) * dt


@pytest.mark.parametrize("dt", [1, 0.1])
@pytest.mark.parametrize("duration", [EXPONENTIAL, {"distribution": "gamma", "mean": 0.7, "shape": 0.5}], ids=str)
def test_drawn_durations_keep_their_mean_at_any_dt(duration, dt):
    assert_mean(drawn_days(duration, dt), duration["mean"])


@pytest.mark.parametrize("shape", [0.5, 4])
def test_gamma_durations_are_scipys(shape):
    days = drawn_days({"distribution": "gamma", "mean": 700, "shape": shape}, 0.001)
    assert stats.kstest(days, stats.gamma(shape, scale=700 / shape).cdf).pvalue > 1e-4


@pytest.mark.parametrize(
    ("lifespan", "mean_left"),
    [(100, 50.5), (EXPONENTIAL, 7), ({"distribution": "gamma", "mean": 100, "shape": 4}, 63)],
    ids=str,
)
def test_initial_ages_are_those_of_renewal_theory(lifespan, mean_left):
    laws = laws_of(abm.Scenario(host={"lifespan": lifespan}))
    age, left = under_way(laws, Period.HOST_LIFESPAN, np.array([1]), 50_000, np.arange(50_000))
    assert_mean(left, mean_left)
    assert_mean(age, mean_left - 1)


def test_a_small_dt_keeps_the_daily_chance_on_a_lattice():
    changes = {"space.size": 2, "space.neighbours": 4, "days": 1, "dt": 0.1, "replicates": 3000, "host.latent": 5}
    scenario = abm.Scenario(transmission={"route": "direct", "serotypes": 1, "to_host": 0.6}).replace(changes)
    assert_share(abm.simulate(scenario).series.query("day == 1")["new_infections"].sum(), 6000, 0.6)


@pytest.mark.parametrize(("lifespan", "survives"), [(10, 0.7), (EXPONENTIAL, (6 / 7) ** 3)], ids=str)
def test_an_infected_vector_lives_out_what_is_left_of_its_life(lifespan, survives):
    changes = {"space.size": 1, "space.host_fraction": 0, "vector.lifespan": lifespan, "seeding.days": 37}
    scenario = abm.Scenario(days=40, replicates=3000, transmission={"serotypes": 1}).replace(changes)
    assert_share(abm.simulate(scenario).series.query("day == 40")["vectors_infectious"].sum(), 3000, survives)


def test_imports_are_poisson_and_immunity_stops_them():
    changes = {"seeding.imports": 0.2, "replicates": 1500, "space.hosts": 5000, "initial": [{"share": 1, "had": [2]}]}
    table = abm.simulate(QUIET.replace(changes)).replicates
    assert not table["attack_rate_2"].any()
    assert_mean(table["infections"], 10)
    assert_mean((table["infections"] - 10) ** 2, 10)


def test_orders_and_illness_follow_their_chances():
    initial = [{"share": 0.3, "had": [2]}, {"share": 0.2, "had": [2, 3]}]
    seeding = {"place": "random", "fraction": [1, 0, 0]}
    changes = {"transmission.serotypes": 3, "initial": initial, "seeding": seeding, "record.tree": True, "days": 0}
    results = abm.simulate(QUIET.replace(changes))
    assert results.series.iloc[0].filter(like="_infections").tolist() == [50_000, 25_000, 15_000, 10_000]
    for order, symptomatic, severe in ((1, 0.45, 0.04), (2, 0.85, 0.1), (3, 0.15, 0.04)):
        rows = results.tree[results.tree["order"] == order]
        assert_share(rows["symptomatic"].sum(), len(rows), symptomatic)
        assert_share(rows["severe"].sum(), rows["symptomatic"].sum(), severe)
    assert results.replicates["severe_cases"].item() == results.tree["severe"].sum()


def test_seroprevalence_by_age_is_the_catalytic_curve():
    changes = {"days": 3650, "host.lifespan": 3650, "host.infectious": 0, "host.cross_immunity": 0}
    table = abm.simulate(QUIET.replace(changes | {"seeding.imports": 50_000 * 0.2 / 365})).seroprevalence
    assert table["age"].tolist() == list(range(10))
    for row in table.itertuples():
        assert_share(round(row.had_1 * row.hosts), row.hosts, 1 - np.exp(-0.2 * (row.age + 0.5)))
        assert_share(round(row.seropositive * row.hosts), row.hosts, 1 - np.exp(-0.4 * (row.age + 0.5)))


BUSY = SMALL.replace({"replicates": 3, "transmission.vertical": 0.4, "seeding.imports": 0.1, "host.latent": 1})
RECORD = {"record": {"tree": True, "states": [0, 20, 60]}}


@pytest.mark.parametrize("space", [{}, {"kind": "mixed", "size": 101, "hosts": 200, "vectors": 200}], ids=str)
def test_recording_changes_nothing_and_survives_a_folder(space, tmp_path):
    scenario = BUSY.replace({"space": space, "host.lifespan": 400})
    recorded = abm.simulate(scenario.replace(RECORD))
    pd.testing.assert_frame_equal(recorded.series, abm.simulate(scenario).series)
    states = recorded.states.query("day == 20 and species == 'host' and phase == 'infectious'")
    assert len(states) == recorded.series.query("day == 20")["hosts_infectious"].sum() > 0
    recorded.save(tmp_path)
    assert_same_results(abm.Results.load(tmp_path), recorded)
    with pytest.raises(abm.InputError, match=r"needs record\.tree"):
        abm.simulate(scenario).tree_graph()


def test_the_tree_is_a_forest_of_contacts_that_were_infectious():
    results = abm.simulate(BUSY.replace({"record": {"tree": True, "states": range(61)}}))
    graph, contacts = results.tree_graph(1), abm.DengueModel(BUSY, replicate=1).graph
    states = results.states.query("replicate == 1").set_index(["day", "site"])
    assert nx.is_branching(graph)
    assert {origin for _, origin in graph.nodes(data="origin")} == {"contact", "vertical", "seed", "import"}
    for parent, child in ((graph.nodes[a], graph.nodes[b]) for a, b in graph.edges):
        assert parent["serotype"] == child["serotype"]
        if child["origin"] == "contact":
            assert contacts.has_edge(parent["site"], child["site"])
            assert states.loc[(child["day"] - 1, parent["site"]), ["phase", "serotype"]].tolist() == [
                "infectious",
                child["serotype"],
            ]
    hosts = results.tree.query("species == 'host'")
    assert hosts.groupby("replicate").size().tolist() == results.replicates["infections"].tolist()


def test_the_tree_gives_r0_and_the_generation_interval_through_vectors():
    scenario = abm.Scenario(
        days=20,
        replicates=20,
        space={"kind": "mixed", "hosts": 200_000, "vectors": 200_000, "contacts": 2},
        transmission={"serotypes": 1, "to_host": 0.25, "to_vector": 0.5},
        host={"infectious": 3},
        vector={"latent": 2, "infectious": 5},
        seeding={"count": 100},
        record={"tree": True},
    )
    results = abm.simulate(scenario)
    # A seed infects Poisson(1.5) vectors, and each of them Poisson(1.25) hosts.
    error = np.sqrt(1.5 * (1.25 + 1.25**2) / 2000)
    assert results.reproduction_numbers().iloc[0].tolist() == pytest.approx([0, 1, 2000, 1.875], abs=4 * error)
    first = results.generation_intervals().query("interval == day")["interval"]
    assert (first.min(), first.max()) == (4, 10)
    assert first.mean() == pytest.approx(2 + 2 + 3, abs=0.15)
