import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist

import abm
import runs
from tests.support import SMALL, Acting, measures_by_site, stepped
from tests.towns import VILLAGE, from_tables, town_of

TOWN = VILLAGE.replace({"space.hosts": 800, "space.districts": 2, "vector.flights": 1, "seeding.count": 30})
SPRAYING = {"kind": "vector_control", "day": 20, "coverage": 1}


def seen(scenario, look, day=20):
    """Return what a function makes of one day."""
    found = []
    abm.simulate(
        scenario.replace({"days": day, "interventions": [Acting(lambda today: found.append(look(today)), [day])]})
    )
    return found[0]


def test_today_shows_the_places_and_who_belongs_to_them():
    def look(today):
        some = [700, 3, 2000]
        at_some = [today.look(name, at=some) for name in ("home", "day_place", "place")]
        return today.places, np.array([today.home, today.day_place, today.place]), some, at_some

    places, arrays, some, at_some = seen(TOWN, look)
    model = stepped(abm.DengueModel(TOWN), 20)
    assert arrays[:, :800].T.tolist() == [[host.home, host.day_place, host.home] for host in model.hosts]
    assert arrays[:, 800:].T.tolist() == [[vector.home, -1, vector.place] for vector in model.vectors]
    assert np.array_equal(arrays[:, some], at_some)
    assert places["vectors"].tolist() == np.bincount(arrays[0, 800:]).tolist()


@pytest.mark.parametrize(
    ("centres", "metres"), [([3, 90], 40), ([7], 0), (range(0, 200, 3), 75), ([], 9), ([1], np.inf)]
)
def test_places_near_are_those_within_some_metres(centres, metres):
    positions = town_of(TOWN).positions
    is_near = (cdist(positions[list(centres)], positions) <= metres + 1e-6).any(axis=0)
    assert seen(TOWN, lambda today: today.places_near(centres, metres), 0).tolist() == np.flatnonzero(is_near).tolist()


def test_residents_those_present_and_those_some_steps_away_follow_from_the_arrays():
    def check(today):
        chosen = today.places["district"] == 3
        is_chosen = chosen.to_numpy()
        assert today.residents_of(chosen).tolist() == np.flatnonzero(is_chosen[today.home]).tolist()
        now = np.where(today.is_vector, today.place, today.day_place)
        assert today.present_at(chosen).tolist() == np.flatnonzero(is_chosen[now]).tolist()
        ring = nx.ego_graph(nx.Graph(town_of(TOWN).links.tolist()), today.home[400], 2)
        assert today.near([400], 2).tolist() == np.flatnonzero(np.isin(today.home, list(ring))).tolist()
        return (is_chosen[now] != is_chosen[today.home])[today.is_vector].sum()

    assert seen(TOWN, check) > 5


@pytest.mark.parametrize(
    ("region", "query"),
    [
        ({"districts": [1, "4"]}, "district in (1, 4)"),
        ({"kinds": "day_place"}, "kind == 'day_place'"),
        ({"x": [40, 140], "y": [-5, 100], "kinds": ["house"]}, "40 <= x <= 140 and y <= 100 and kind == 'house'"),
    ],
)
def test_spraying_a_region_kills_the_vectors_that_are_there_and_keeps_down_those_born_there(region, query):
    places = town_of(TOWN).place_table().query(query)["id"]
    before = stepped(abm.FastDengueModel(TOWN), 20).agent_states()
    model = stepped(abm.FastDengueModel(TOWN, interventions=[SPRAYING | {"region": region}]), 20)
    is_vector = before["species"] == "vector"
    was_infected = is_vector & (before["phase"] != "susceptible")
    was_killed = was_infected & (model.agent_states()["phase"] == "susceptible")
    assert was_killed.equals((was_infected & before["place"].isin(places)).astype(bool))
    assert (was_killed & ~before["home"].isin(places)).any()
    assert np.array_equal(measures_by_site(model)["muted"] > 0, is_vector & before["home"].isin(places))


def test_a_ring_treats_the_places_within_some_metres_of_a_cases_home():
    ring = SPRAYING | {"day": 0, "ring": {"metres": 45, "delay": 0}}
    model = abm.FastDengueModel(TOWN, interventions=[ring], **{"seeding.count": 4})
    agents = model.agent_states()
    positions = town_of(TOWN).positions
    apart = cdist(positions[agents["home"][agents["symptomatic"]]], positions[agents["home"]]).min(axis=0)
    assert np.array_equal(measures_by_site(model)["muted"] > 0, (apart <= 45) & (agents["species"] == "vector"))


@pytest.mark.parametrize(("region", "doses"), [({"districts": ["east"]}, 6), ({"kinds": ["school"]}, 10)])
def test_vaccinating_a_district_reaches_its_residents_and_a_kind_of_place_those_who_go_there(region, doses):
    campaign = {"kind": "vaccination", "day": 0, "coverage": 1, "region": region}
    assert abm.simulate(from_tables({"interventions": [campaign]})).vaccinated["doses"].sum() == doses


def test_an_intervention_only_thins_bites_so_that_paired_runs_stay_paired():
    base = TOWN.replace({"days": 11, "record.tree": True})
    thinned = base.replace({"interventions": [{"kind": "wolbachia", "day": 10, "coverage": 1, "efficacy": 0.5}]})
    infected, fewer = (set(abm.simulate(each).tree.query("day == 11")["site"]) for each in (base, thinned))
    assert fewer < infected
    table = runs.compare(base.replace({"replicates": 4}), {"w": thinned.replace({"replicates": 4})}).table
    assert table.query("outcome == 'infections' and group == 'everyone'")["averted"].item() > 0


@pytest.mark.parametrize(
    ("scenario", "keys", "message"),
    [
        (TOWN, {"region": {"districts": [5]}}, "no district 5.* It has 1, 2, 3, 4"),
        (TOWN, {"region": {"kinds": ["houses"]}}, "Did you mean house"),
        (TOWN, {"region": {"x": [110.3, 110.4]}}, "without a single place.*x runs from 0"),
        (TOWN, {"region": {"districts": [1], "sites": [3]}}, "two entries"),
        (TOWN, {"region": {"rows": [0, 1], "columns": [0, 1]}}, "Name its districts"),
        (TOWN, {"ring": {"metres": 50, "radius": 3}}, "only one of them"),
        (SMALL, {"ring": {"metres": 50}}, "only a town has"),
        (SMALL, {"region": {"kinds": ["house"]}}, "lattice space has no places"),
    ],
)
def test_a_region_or_ring_that_does_not_fit_is_refused(scenario, keys, message):
    with pytest.raises(abm.InputError, match=message):
        scenario.replace({"interventions": [SPRAYING | keys]})


@pytest.mark.parametrize(
    ("scenario", "look", "message"),
    [
        (SMALL, lambda today: today.home, "a lattice space does not have"),
        (SMALL, lambda today: today.look("place", at=[0]), "a lattice space does not have"),
        (TOWN, lambda today: today.residents_of(["school"]), "rows of today.places"),
        (TOWN, lambda today: today.present_at([-1]), "rows of today.places"),
        (TOWN, lambda today: today.places_near([1], -5), "metres must be"),
    ],
)
def test_a_call_that_makes_no_sense_is_refused(scenario, look, message):
    with pytest.raises(abm.InputError, match=message):
        seen(scenario, look, 0)
