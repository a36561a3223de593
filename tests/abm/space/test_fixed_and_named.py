"""`space.seed`, and seeds at named places."""

import networkx as nx
import pytest

import abm
from tests.support import SMALL, assert_same_results, stepped

SHORTCUT = SMALL.replace({"space.shortcuts": 0.1, "replicates": 4})
TOWNS = abm.Scenario(days=3, space={"graph": nx.path_graph(["Ana", "São João", "7", "Bia"])}, record={"tree": True})


def space_in(scenario, replicate):
    model = abm.DengueModel(scenario, replicate=replicate)
    return set(model.graph.edges), [host.site for host in model.hosts]


def test_a_space_seed_gives_every_replicate_and_seed_the_space_of_that_seeds_first_replicate():
    fixed = SHORTCUT.replace({"space.seed": 7})
    expected = space_in(SHORTCUT.replace({"seed": 7}), 0)
    assert space_in(fixed, 0) == space_in(fixed, 3) == space_in(fixed.replace({"seed": 9}), 1) == expected
    assert all(one != other for one, other in zip(space_in(SHORTCUT, 0), expected, strict=True))


@pytest.mark.parametrize("tree", [False, True], ids=["in turn", "one by one"])
def test_with_a_space_seed_only_the_epidemic_varies_on_both_engines(tree):
    fixed = SHORTCUT.replace({"space.seed": 7, "record.tree": tree})
    results = abm.simulate(fixed)
    assert results.replicates["hosts"].nunique() == 1
    assert results.replicates["infections"].nunique() > 1
    assert_same_results(results, abm.simulate(fixed, engine="mesa", workers=1))


def test_each_serotype_is_seeded_once_at_each_named_site_in_every_replicate():
    named = SHORTCUT.replace({"seeding.sites": [140, 3, 3], "space.shortcuts": 0})
    results = abm.simulate(named.replace({"record.tree": True}))
    seeds = results.tree.query("origin == 'seed'")[["replicate", "day", "site"]].to_numpy().tolist()
    assert seeds == [[replicate, day, site] for replicate in range(4) for day in (0, 6, 12, 18) for site in (3, 140)]
    assert abm.simulate(named).series.equals(results.series)


@pytest.mark.parametrize(
    ("nodes", "expected"), [(["Bia", 7], ["7", "Bia"]), ("Ana", ["Ana"]), ({"Sa\u0303o Joa\u0303o"}, ["São João"])]
)
def test_seeds_go_to_nodes_by_their_labels(nodes, expected, tmp_path):
    TOWNS.replace({"seeding.nodes": nodes}).save(tmp_path / "towns.toml")
    assert abm.simulate(tmp_path / "towns.toml").tree.query("origin == 'seed'")["node"].tolist() == expected


def test_a_label_that_is_a_number_is_no_site_number():
    scenario = TOWNS.replace({"space.graph": nx.path_graph([2, 1, 0]), "seeding.nodes": [0]})
    assert abm.simulate(scenario).tree["site"][0] == 2


@pytest.mark.parametrize(
    ("scenario", "keys", "words"),
    [
        (TOWNS, {"nodes": ["Anna"]}, "no node Anna. Did you mean Ana"),
        (TOWNS, {"sites": [4]}, "no site 4"),
        (TOWNS, {"sites": []}, "one or more"),
        (TOWNS, {"sites": [1], "count": 2}, "seeding.count is set, but has no meaning"),
        (TOWNS, {"sites": [1], "place": "random"}, "seeding.sites is set, but has no meaning"),
        (TOWNS, {"place": "named"}, "needs seeding.sites or seeding.nodes"),
        (SMALL, {"nodes": [1]}, "no named nodes"),
    ],
)
def test_seeds_that_cannot_be_placed_are_refused(scenario, keys, words):
    with pytest.raises(abm.InputError, match=words):
        scenario.replace({"seeding": keys})


@pytest.mark.parametrize("change", [{"seeding.sites": [4]}, {"space.seed": 1}], ids=str)
def test_a_run_under_way_cannot_move_its_past_seeds_or_its_space(change):
    past = stepped(abm.FastDengueModel(SMALL.replace({"seeding.sites": [3]}), replicate=0), 20).checkpoint()
    with pytest.raises(abm.InputError, match="cannot change"):
        abm.FastDengueModel(past, **change)
