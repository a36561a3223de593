"""A town as a Mesa model, and in checkpoints, folders and sweeps."""

import copy
import pickle

import mesa
import numpy as np
import pandas as pd
import pytest

import abm
import runs
from abm.stepping import memory
from tests.support import SMALL, assert_binomial, assert_same_results, stepped
from tests.towns import BY_ZONES, VILLAGE, from_tables, town_of

MODELS = [abm.DengueModel, abm.FastDengueModel]
BUSY = from_tables(
    {
        "host": {"stays_home": 0.7, "fatality": 0.2},
        "vector.flights": 1,
        "record": {"tree": True, "states": [3, 30]},
        "interventions": [{"kind": "vector_control", "day": 5, "coverage": 0.2, "duration": 2, "ring": {"metres": 35}}],
    }
)


def test_the_graph_is_that_of_the_places_and_each_agent_is_in_the_cell_of_its_home():
    model = abm.DengueModel(from_tables())
    assert model.graph.nodes[4] == {
        "label": "school",
        "pos": (200, 30),
        "kind": "school",
        "district": "east",
        "vectors": 25,
    }
    assert sorted(model.graph[0]) == [1, 3, 5]
    assert [(host.home, host.day_place) for host in model.hosts[:4]] == [(0, 4), (1, 1), (2, 4), (3, 1)]
    assert all(agent.cell.coordinate == agent.home for agent in model.agents)
    assert [agent.site for agent in model.agents] == list(range(model.parameters.sites))


@pytest.mark.parametrize("first", MODELS)
@pytest.mark.parametrize("second", MODELS)
def test_a_checkpoint_goes_on_as_if_the_run_had_not_stopped(first, second, tmp_path):
    model = stepped(first(BUSY), 16)
    agents = model.agent_states()
    assert (agents["home"] != agents["place"]).any()
    assert agents["stays_home"].any()
    model.checkpoint().save(tmp_path / "day.npz")
    assert_same_results(second(abm.Checkpoint.load(tmp_path / "day.npz")).results(), abm.simulate(BUSY))


@pytest.mark.parametrize("model_class", MODELS)
def test_a_copy_and_a_pickle_go_on_alike(model_class):
    model = stepped(model_class(BUSY), 16)
    for other in (copy.deepcopy(model), pickle.loads(pickle.dumps(model))):
        assert_same_results(other.results(), abm.simulate(BUSY))


@pytest.mark.parametrize("damage", [{"place": 99}, {"place": -1}, {"by_place": None}, {"stays_home": None}], ids=str)
def test_a_checkpoint_that_does_not_fit_its_town_is_refused(damage, tmp_path):
    abm.FastDengueModel(VILLAGE).checkpoint().save(tmp_path / "day.npz")
    arrays = dict(np.load(tmp_path / "day.npz"))
    ((name, value),) = damage.items()
    if value is None:
        del arrays[name]
    else:
        arrays[name][-1] = value
    np.savez(tmp_path / "day.npz", **arrays)
    with pytest.raises(abm.InputError, match="damaged"):
        abm.Checkpoint.load(tmp_path / "day.npz")


def test_a_branch_with_another_seed_or_biting_rate_stays_in_its_town():
    model = stepped(abm.DengueModel(VILLAGE), 15)
    changes = {"seed": 9, "vector.bites": 0.3, "vector.flights": 1, "host.stays_home": 1}
    branch = abm.FastDengueModel(model.checkpoint(), **changes)
    model.parameters = model.parameters.replace(changes)
    assert town_of(branch.parameters) is town_of(VILLAGE)
    assert_same_results(model.results(), branch.results())
    assert not branch.results().mean.equals(abm.simulate(VILLAGE).mean)
    with pytest.raises(abm.InputError, match=r"space\.daytime cannot change"):
        abm.FastDengueModel(model.checkpoint(), **{"space.daytime": 0.5})


def test_vectors_fly_along_the_edges_that_a_user_gives_the_graph_on_either_engine(tmp_path):
    model = abm.DengueModel(VILLAGE, **{"vector.flights": 3, "days": 3})
    for vector in model.vectors:
        vector.infect(1)
    model.graph.clear_edges()
    model.graph.add_edge(0, 29)
    model.checkpoint().save(tmp_path / "day.npz")
    agents = stepped(model, 3).agent_states()
    assert agents.equals(stepped(abm.FastDengueModel(abm.Checkpoint.load(tmp_path / "day.npz")), 3).agent_states())
    flown = agents[agents["home"] != agents["place"]]
    assert {*flown["home"], *flown["place"]} == {0, 29}


class Isolated(abm.Host):
    def become_infectious(self):
        super().become_infectious()
        self.stays_home = True


class Netted(abm.Host):
    def transmission_probability(self, source):
        return 0 if source.place == self.home else super().transmission_probability(source)


class Unbitten(abm.Host):
    def expose(self):
        pass


class Grounded(abm.Vector):
    def fly(self):
        pass


class Greedy(abm.Vector):
    def bite(self):
        super().bite()
        super().bite()


def tree_with(**classes):
    return abm.DengueModel(VILLAGE, **classes, **{"record.tree": True}).results().tree.query("origin == 'contact'")


def test_a_subclass_decides_who_stays_home_where_bites_transmit_and_who_flies():
    kinds = town_of(VILLAGE).kinds
    assert "day_place" in kinds[tree_with().query("species == 'vector'")["place"].to_numpy(int)]
    assert "day_place" not in kinds[tree_with(host_class=Isolated).query("species == 'vector'")["place"].to_numpy(int)]
    hosts = tree_with(host_class=Netted).query("species == 'host'")
    assert len(hosts) > 10
    assert (hosts["place"] != hosts["home"]).all()
    assert set(tree_with(host_class=Unbitten)["species"]) == {"vector"}
    assert tree_with(vector_class=Grounded).equals(
        abm.simulate(VILLAGE.replace({"vector.flights": 0, "record.tree": True})).tree.query("origin == 'contact'")
    )


def test_a_vector_that_bites_twice_in_a_step_takes_new_bites():
    space = {"kind": "town", "hosts": 2000, "houses": 1, "commuters": 0, "vectors_per_host": 0.25}
    scenario = abm.Scenario(days=1, space=space, transmission={"serotypes": 1, "to_host": 1})
    model = abm.DengueModel(scenario, vector_class=Greedy, **{"seeding.sites": list(range(2000, 2500))})
    assert_binomial(model.results().replicates["infections"].item(), 2000, 1 - np.exp(-2 * 0.5 * 500 / 2000))


def test_a_vector_that_is_moved_by_hand_bites_where_it_is_put():
    model = abm.DengueModel(VILLAGE, **{"seeding.count": 0, "vector.flights": 0, "record.tree": True, "days": 4})
    vector = model.vectors[0]
    vector.infect(1)
    vector.dies = 99
    vector.place = model.hosts[-1].home
    assert set(model.results().tree.query("species == 'host'")["place"]) == {model.hosts[-1].home}


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda model: setattr(model.hosts[0], "home", 5), "home cannot change"),
        (lambda model: setattr(model.hosts[0], "day_place", -3), "day_place cannot change"),
        (lambda model: setattr(model.hosts[0], "place", 5), "Only a vector has place"),
        (lambda model: setattr(model.vectors[0], "stays_home", True), "Only a host has stays_home"),
        (lambda model: setattr(model.vectors[0], "place", 5), "always at its home"),
        (lambda model: setattr(model.vectors[0], "place", 999), "the places 0 to"),
        (lambda model: model.hosts[0].contacts.append(model.vectors[0]), "no lasting contacts"),
        (lambda model: model.graph.add_edge(0, 200), "the places 0 to"),
        (lambda model: model.vectors[0].bite(), "while a step gathers its bites"),
        (lambda model: model.hosts[0].attract_bites(), "while a step gathers its bites"),
        (lambda model: model.grid[3].add_agent(model.hosts[0]), "none can be added"),
    ],
)
def test_an_edit_that_cannot_work_is_refused(edit, message):
    with pytest.raises(abm.InputError, match=message):
        edit(abm.DengueModel(VILLAGE))


@pytest.mark.parametrize(
    ("edit", "note"),
    [
        (lambda model: model.graph.nodes[0].update(vectors=900), "a place's vectors has no effect"),
        (lambda model: model.graph.add_edge(0, 9, weight=3), "no flight goes by"),
        (lambda model: setattr(model.hosts[0], "stays_home", True), "only for an infection under way"),
    ],
)
def test_an_edit_that_changes_nothing_gets_a_note(edit, note):
    model = abm.DengueModel(VILLAGE, **{"seeding.count": 0})
    edit(model)
    with pytest.warns(abm.InputWarning, match=note):
        model.step()


def test_outside_a_town_its_names_are_free_for_a_users_own_attributes():
    model = abm.DengueModel(SMALL)
    model.hosts[0].home = model.vectors[0].place = "mine"
    model.vectors[0].replace()
    again = abm.DengueModel(model.checkpoint())
    assert (again.hosts[0].home, again.vectors[0].place) == ("mine", "mine")
    assert not hasattr(again.hosts[1], "home")


@pytest.mark.parametrize("model_class", MODELS)
def test_batch_run_varies_a_towns_keys(model_class):
    parameters = {"scenario": VILLAGE, "vector.bites": [0, 1], "replicate": 0}
    rows = pd.DataFrame(mesa.batch_run(model_class, parameters, max_steps=40, display_progress=False))
    assert rows["infections"].tolist() == [5, abm.simulate(VILLAGE).replicates["infections"].item()]


@pytest.mark.parametrize("scenario", [BUSY, VILLAGE.replace({"record.tree": True})], ids=["text", "numbers"])
def test_a_folder_gives_back_the_ids_as_they_were(scenario, cli, tmp_path):
    scenario = scenario.replace({"replicates": 2})
    results = abm.simulate(scenario)
    results.save(tmp_path / "saved")
    assert cli("run", "saved/scenario.toml", "--out", "again", "--no-figures").status == 0
    for folder in ("saved", "again"):
        assert_same_results(abm.Results.load(tmp_path / folder), results)
    assert results.places["id"].tolist() == town_of(scenario).ids.tolist()


def test_each_point_of_a_sweep_has_its_own_town_and_its_tables(tmp_path):
    sweep = runs.sweep(VILLAGE, {"space.commuters": [0, 0.9]}, out=tmp_path, workers=1)
    alone = abm.simulate(VILLAGE.replace({"space.commuters": 0.9}))
    assert sweep.results(1).places.equals(alone.places)
    assert sweep.results(1).districts.equals(alone.districts)
    assert len(sweep.results(0).places) == 30


def test_a_chance_of_transmission_is_shown_per_bite_only_in_a_town():
    assert "per bite" in VILLAGE._repr_html_()
    assert "per contact" not in VILLAGE._repr_html_()
    assert "per contact per day" in SMALL.replace({"transmission.to_host": 0.6})._repr_html_()


def test_the_memory_guard_counts_places_and_districts(monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda: 50_000_000)
    scenario = abm.Scenario(space={"kind": "town"}, days=2000)
    memory.require_memory(scenario, "numba")
    with pytest.raises(abm.InputError, match=r"1,3\d\d places"):
        memory.require_memory(scenario.replace({"space.districts": 30}), "numba")


@pytest.mark.parametrize(
    "scenario",
    [
        BUSY,
        VILLAGE.replace({"space.districts": 2}),
        from_tables({"record.tree": True}, places=None, people=None).replace(BY_ZONES),
    ],
    ids=["tables", "size", "zones"],
)
def test_the_tables_that_the_command_writes_read_back_as_the_same_town(scenario, tmp_path):
    runs.actions.write_town(scenario, "", tmp_path, force=False)
    results, again = abm.simulate(scenario), abm.simulate(tmp_path / "scenario.toml")
    assert again.scenario.space.links.name == "links.csv"
    for name in results.internals.tables:
        pd.testing.assert_frame_equal(getattr(again, name), getattr(results, name), check_exact=True)


def test_the_written_scenario_tells_of_the_keys_that_its_tables_stand_for(tmp_path):
    runs.actions.write_town(VILLAGE.replace({"space.vectors_per_host": 5}), "", tmp_path, force=False)
    comments = [line for line in (tmp_path / "scenario.toml").read_text().splitlines() if line.startswith("#")]
    assert len(comments) == 1
    assert "space.vectors_per_host = 5" in comments[0]


def test_the_command_gives_r0_beside_what_first_cases_do_and_keeps_a_users_edits(cli, tmp_path):
    arguments = "town", "town", "--set", "space.hosts=8000", "--out", "mine"
    outcome = cli(*arguments)
    assert "8,000 people in 2,000 houses" in outcome.out
    assert "R0 is 5." in outcome.out
    assert "first cases infected 3." in outcome.out
    (tmp_path / "mine" / "people.csv").write_text("home\n0\n")
    assert "--force" in cli(*arguments).err
    assert (tmp_path / "mine" / "people.csv").read_text() == "home\n0\n"
    assert "Only a town has" in cli("town", "thesis").err
