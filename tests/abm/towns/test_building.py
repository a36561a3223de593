import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial import Delaunay, KDTree
from scipy.spatial.distance import cdist

import abm
from abm import InputError, InputWarning, Scenario
from abm.inputs.attachment import Attachment
from abm.towns import building
from abm.towns.links import links_within
from tests.support import assert_binomial, shared_data
from tests.towns import BY_TABLES, BY_ZONES, FLOWS, PEOPLE, PLACES, RASTER, ZONES, built, distances, town_of


def pairs(links):
    return set(map(tuple, np.asarray(links).tolist()))


def test_a_town_of_some_size_has_the_houses_commuters_and_day_places_asked_for():
    town = built(hosts=20_000, houses=4000, commuters=0.3, day_place_size=25)
    is_house = np.asarray(town.kinds == "house")
    commutes = town.day_places != town.homes
    assert (town.hosts, is_house.sum()) == (20_000, 4000)
    assert np.array_equal(town.residents > 0, is_house)
    assert_binomial(commutes.sum(), 20_000, 0.3)
    assert (~is_house).sum() == round(commutes.sum() / 25)
    assert not is_house[town.day_places[commutes]].any()
    assert stats.kstest(np.flatnonzero(~is_house) / town.places, "uniform").pvalue > 1e-4
    assert abs(town.residents[is_house].var() - 4) < 0.4  # One person and a Poisson number, within 4 standard errors.


@pytest.mark.parametrize("houses", [1, 2, 3, 7, 90, 1001])
def test_its_neighbours_are_the_places_one_spacing_apart(houses):
    town = built(houses=houses, commuters=0, spacing=35)
    assert pairs(town.links) == KDTree(town.positions).query_pairs(35.001)
    assert not KDTree(town.positions).query_pairs(34.999)
    assert town.links.tolist() == sorted(town.links.tolist())


def test_places_farther_apart_than_the_flight_range_have_no_neighbours_and_a_run_says_so():
    assert len(built(spacing=100).links) > 0
    with pytest.warns(InputWarning, match="no vector flies"):
        abm.simulate(Scenario(days=1, space={"kind": "town", "hosts": 50, "spacing": 101}))


@pytest.mark.parametrize("commute", [15, 150, 1e6])
def test_the_chance_to_pick_a_day_place_falls_by_e_in_each_commute(commute):
    town = built(hosts=40_000, houses=2500, commuters=1, day_place_size=400, commute=commute)
    offered = np.flatnonzero(town.kinds != "house")
    apart = cdist(town.positions[town.homes], town.positions[offered])
    chances = np.exp(-apart / commute)
    chances /= chances.sum(axis=1, keepdims=True)
    mean = (chances * apart).sum(axis=1)
    variance = (chances * apart**2).sum(axis=1) - mean**2
    assert abs((distances(town, town.homes, town.day_places) - mean).sum()) < 4 * np.sqrt(variance.sum())
    assert stats.chisquare(town.people_by_day[offered], chances.sum(axis=0)).pvalue > 1e-4


def test_a_place_has_its_weight_in_vectors_rounded_fairly_and_at_least_one():
    town = built(hosts=40_000, vectors_per_host=0.7, daytime=0.6)
    exact = 0.7 * (0.6 * town.people_by_day + 0.4 * town.residents)
    assert (town.vectors[exact < 1] == 1).all()
    errors = (town.vectors - exact)[exact >= 1]
    assert abs(errors).max() < 1
    assert abs(errors.mean()) < 4 * stats.sem(errors)


def test_a_stated_number_of_vectors_stands_even_if_it_is_0():
    town = built(places=PLACES, people=PEOPLE, daytime=0.5, vectors_per_host=4)
    at_7 = (PEOPLE["home"] == "7").sum() + (PEOPLE["day_place"].fillna(PEOPLE["home"]) == "7").sum()
    assert town.vectors.tolist() == [8, 2 * at_7, 0, 12, 25, 3]


def test_the_seed_of_the_space_or_else_that_of_the_scenario_decides_a_town_which_is_built_once():
    base = Scenario(space={"kind": "town", "hosts": 300}, seed=5)
    assert town_of(base) is town_of(base.replace({"days": 3, "vector.bites": 1, "replicates": 9}))
    assert town_of(base) is town_of(base.replace({"seed": 6, "space.seed": 5}))
    assert not np.array_equal(town_of(base).homes, town_of(base.replace({"seed": 6})).homes)


def test_districts_are_squares_numbered_from_the_north_west():
    table = built(hosts=9000, districts=3).place_table()
    middles = table.groupby("district")[["x", "y"]].mean()
    assert (middles["x"] // (table["x"].max() / 3)).tolist() == [0, 1, 2] * 3
    assert (middles["y"] // (table["y"].max() / 3)).tolist() == [2] * 3 + [1] * 3 + [0] * 3


def test_the_centre_is_the_first_host_of_the_house_nearest_the_middle():
    places = pd.DataFrame({"id": list("abcd"), "x": [0, 500, 560, 1000], "y": 0})
    people = pd.DataFrame({"home": list("adcc"), "day_place": "b"})
    keys = {"space": {"kind": "town", "places": places, "people": people}, "record.tree": True}
    tree = abm.simulate(Scenario(days=0, seeding={"place": "centre"}, **keys)).tree
    assert tree[["site", "home"]].to_numpy().tolist() == [[2, "c"]]


def test_links_are_the_short_edges_of_the_delaunay_triangulation():
    points = np.random.default_rng(0).uniform(0, 1500, (500, 2))
    edges = nx.Graph()
    for triangle in Delaunay(points).simplices:
        nx.add_cycle(edges, triangle)
    short = {tuple(sorted(edge)) for edge in edges.edges if np.linalg.norm(np.subtract(*points[list(edge)])) <= 100}
    assert 500 < len(short) < len(edges.edges)
    assert pairs(links_within(points + [500_000, 9_000_000], 100)) == short  # noqa: RUF005


@pytest.mark.parametrize(
    ("points", "links"),
    [
        ([(5, 5)], []),
        ([(0, 0), (0, 90)], [(0, 1)]),
        ([(0, 0), (0, 101)], []),
        ([(40, 0), (0, 0), (20, 0), (200, 0)], [(0, 2), (1, 2)]),
        ([(0.1 * step, 0.3 * step) for step in range(4)], [(0, 1), (1, 2), (2, 3)]),
        ([(3, 3)] * 3, [(0, 1), (1, 2)]),
        ([(0, 0), (0, 0), (30, 0)], [(0, 1), (0, 2), (1, 2)]),
        ([(0, 0), (30, 0), (0, 30), (30, 0)], [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)]),
    ],
)
def test_places_in_a_row_or_at_one_point_are_ordinary(points, links):
    assert pairs(links_within(np.array(points, float), 100)) == set(links)


def test_links_in_a_table_without_names_for_its_columns_are_all_that_it_has():
    places = pd.DataFrame({"id": [0, 1, 2], "x": [0, 20, 40], "y": 0})
    town = built(places=places, people=pd.DataFrame({"home": [0]}), links=pd.DataFrame([(1, 2)]))
    assert town.links.tolist() == [[1, 2]]


def test_the_squares_of_a_grid_all_get_the_same_diagonal():
    points = 20.0 * np.indices((9, 9)).reshape(2, -1).T
    assert set(np.diff(links_within(points, 100)).ravel()) == {1, 8, 9}


def test_no_link_leaps_over_a_place_on_the_border_of_a_turned_grid():
    turned = (np.add.outer(np.arange(12), 1j * np.arange(12)).ravel() * 20 * np.exp(0.4j)) + 700_000 + 9e6j
    links = links_within(np.column_stack([turned.real, turned.imag]), 100)
    lengths = abs(turned[links[:, 0]] - turned[links[:, 1]])
    assert np.unique(lengths.round(), return_counts=True)[1].tolist() == [2 * 12 * 11, 11 * 11]


def test_houses_stand_in_the_cells_of_a_raster_by_its_people():
    town = built(file=Attachment(RASTER.encode(), "people.asc"), scale=200, spacing=1)
    edges = 500_000 + 60 * np.arange(4), 9_000_000 + 60 * np.arange(3)
    houses, _, _ = np.histogram2d(*town.positions[town.residents > 0].T, edges)
    assert town.hosts == 55 * 200
    assert houses.T[::-1].tolist() == (np.array([[30, 0, 9], [0, 12, 4]]) * 50).tolist()


def test_a_cell_too_full_for_the_spacing_keeps_its_houses_and_a_run_says_so():
    scenario = Scenario(days=0, space={"kind": "town", "file": Attachment(RASTER.encode(), "people.asc"), "scale": 9})
    with pytest.warns(InputWarning, match="closer than space.spacing"):
        places = abm.simulate(scenario).places
    assert not places.query("500_060 < x < 500_120 and y > 9_000_060").size
    assert places["x"].between(500_000, 500_180).all()


def test_an_array_has_cells_that_hold_the_fullest_at_the_spacing():
    town = built(raster=np.array([[400, 0, 100]]), commuters=0)
    assert town.hosts == 500
    assert not KDTree(town.positions).query_pairs(19.99)
    assert "states no size of a cell" in town.notes[0]


def commuting(town):
    """Return the commuters by the districts of their homes and their day places."""
    commutes = town.day_places != town.homes
    return pd.crosstab(town.districts[town.homes[commutes]], town.districts[town.day_places[commutes]], dropna=False)


def test_zones_have_their_people_and_their_flows_and_others_commute_within_them():
    town = built(zones=ZONES, flows=FLOWS, scale=10, commuters=0.3)
    assert dict(zip(town.district_names, town.district_hosts, strict=True)) == {"a": 600, "b": 400, "c": 200}
    assert commuting(town).to_numpy().tolist() == [[0, 0, 200], [100, 20, 0], [0, 40, 20]]
    middles = town.place_table().groupby("district")[["x", "y"]].mean()
    assert abs(middles.to_numpy() - ZONES[["x", "y"]].to_numpy()).max() < 20


def test_flows_with_a_row_within_a_zone_are_all_the_commuters():
    flows = pd.concat([FLOWS, pd.DataFrame([["a", "a", 7]], columns=FLOWS.columns)])
    assert commuting(built(zones=ZONES, flows=flows)).to_numpy().tolist() == [[7, 0, 20], [10, 0, 0], [0, 4, 0]]


def test_a_flow_of_0_within_a_zone_is_no_flow_and_a_note_tells_of_the_added_commuters():
    matrix = FLOWS.pivot_table("commuters", "origin", "destination", fill_value=0)
    unnamed = matrix.rename_axis(index=None, columns=None)
    every_pair = matrix.melt(ignore_index=False, value_name="commuters").reset_index()
    for flows in (FLOWS, matrix, unnamed, every_pair):
        town = built(zones=ZONES, flows=flows)
        assert commuting(town).to_numpy().tolist() == [[16, 0, 20], [10, 14, 0], [0, 4, 8]]
        assert "so 38 more do" in town.notes[-1]
        assert commuting(built(zones=ZONES, flows=flows, commuters=0)).to_numpy().sum() == 34
    assert "more do" not in "".join(built(zones=ZONES, flows=FLOWS, commuters=0).notes)


def test_zones_too_full_for_the_spacing_do_not_overlap_and_a_run_says_so():
    zones = pd.DataFrame({"id": list("ABCDE"), "x": [0, 500, 1000, 1010, 9000], "y": 0, "people": [8000] * 3 + [0, 80]})
    with pytest.warns(InputWarning, match="To fit in their zones, some places are closer"):
        places = abm.simulate(Scenario(days=0, space={"kind": "town", "zones": zones})).places
    spans = places.groupby("district", observed=True)["x"].agg(["min", "max"])
    assert (spans["max"].to_numpy()[:-1] < spans["min"].to_numpy()[1:]).all()
    assert (spans["max"] - spans["min"]).iloc[:3].between(480, 500).all()  # An empty zone takes no room.
    far_zone = places.query("district == 'E'")[["x", "y"]]
    assert KDTree(far_zone).query(far_zone, [2])[0] == pytest.approx(20)


def test_zones_at_one_position_get_a_note():
    assert "The zones a, b each share" in built(zones=ZONES.assign(x=[0, 0, 900], y=0)).notes[0]
    assert not built(zones=ZONES.head(1)).notes


def test_a_town_stays_one_when_it_is_given_a_raster_in_memory():
    people = np.full((2, 2), 30)
    assert town_of(Scenario.load("town").replace({"space.raster": people})).hosts == 120
    assert Scenario().replace({"space.raster": people}).space.kind == "raster"


def test_labels_that_pandas_holds_as_floats_are_whole_numbers():
    places = pd.DataFrame({"id": [1.0, 2.0], "x": [0.5, 30], "y": 0, "district": [7.0, 8.0]})
    town = built(places=places, people=pd.DataFrame({"home": [1, 2], "day_place": [2, None]}))
    assert (town.ids.tolist(), list(town.district_names), town.day_places.tolist()) == ([1, 2], [7, 8], [1, 1])
    assert town.positions[0, 0] == 0.5


def test_without_flows_commuters_cross_to_near_zones_and_not_to_far_ones():
    found = commuting(built(zones=ZONES, scale=20, commute=200))
    assert found.loc["a", "b"] > 100
    assert found.loc["a", "c"] == found.loc["c", "a"] == 0


def test_kansas_has_its_published_people_and_commuters():
    zones, flows = (shared_data(f"kansas_commuting_{name}.csv") for name in ("zones", "flows"))
    town = built(zones=zones, flows=flows, scale=0.01)
    assert (town.hosts, len(town.district_names)) == (26_884, 105)
    assert (town.districts.codes[town.homes] != town.districts.codes[town.day_places]).sum() == 2003


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"transmission.route": "direct"}, "only by bites"),
        ({"space.places": PLACES}, "needs space.people too"),
        ({"space.people": PEOPLE}, "needs space.places too"),
        ({"space.flows": FLOWS}, "needs space.zones too"),
        (BY_TABLES | BY_ZONES, "each a whole town"),
        (BY_TABLES | {"space.hosts": 10}, "space.hosts is set, but has no meaning"),
        (BY_TABLES | {"space.commuters": 0}, "space.commuters is set, but has no meaning"),
        (BY_TABLES | {"space.districts": 2}, "places.csv states the districts"),
        (BY_TABLES | {"space.places": PLACES.fillna(1), "space.vectors_per_host": 1}, "states the vectors of every"),
        (BY_TABLES | {"space.people": PEOPLE.replace({"home": {"7": "8"}})}, "line 3"),
        (BY_ZONES | {"space.districts": 2}, "space.districts is set, but has no meaning"),
        (BY_ZONES | {"space.flows": FLOWS.assign(destination="a"), "space.commuters": 0.1}, "states who commutes"),
        (BY_ZONES | {"space.scale": 1e-3}, "has 0 people"),
        ({"space.scale": 2}, "multiplies only the people of"),
        ({"space.sheet": "a"}, "only the raster in a zip"),
        ({"space.hosts": 10, "space.houses": 11}, "only 10 people to live in them"),
        ({"space.hosts": 10**9}, "from 1 to 100,000,000"),
        ({"space.hosts": 3, "seeding.count": 4}, "only 3 people"),
        ({"space.contacts": 2}, 'space.kind is "town"'),
        ({"space.kind": "mixed", "vector.bites": 1}, 'space.kind is "mixed"'),
        ({"space.kind": "lattice", "host.stays_home": 1}, 'space.kind is "lattice"'),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_keys_that_do_not_make_one_town_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        Scenario(space={"kind": "town"}).replace(changes)


def test_a_town_too_large_for_the_memory_is_refused_before_it_is_built(monkeypatch):
    monkeypatch.setattr(building, "available_memory", lambda: 10**9)
    monkeypatch.setattr(building, "generate", None)
    with pytest.raises(InputError, match="90,000,000 people needs about"):
        abm.simulate(Scenario(space={"kind": "town", "hosts": 90_000_000}))
