"""What a user does to a Mesa model between its steps is honoured or refused."""

import copy
import math
import pickle
import random

import mesa
import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mesa.discrete_space import Cell

import abm
from tests.strategies import scenarios
from tests.support import SMALL, assert_same_results, certain, infections, stepped

without_notes = pytest.mark.filterwarnings("error::abm.errors.InputWarning")
MODELS = [abm.DengueModel, abm.FastDengueModel]
CENTRE = 60
QUIET = {"seeding.place": "none", "transmission.to_host": 0}


def infected(model):
    return {host.site for host in model.hosts if host.had}


def cut_by_cells(model):
    for cell in model.grid[CENTRE].neighborhood:
        cell.disconnect(model.grid[CENTRE])


def cut_by_grid(model):
    for cell in model.grid[CENTRE].connections.values():
        model.grid.remove_connection(model.grid[CENTRE], cell)


def cut_from_both_ends(model):
    host = model.hosts[CENTRE]
    for other in list(host.contacts):
        host.contacts.remove(other)
        other.contacts.remove(host)


@pytest.mark.parametrize(
    "cut",
    [
        lambda model: model.graph.remove_edges_from(model.graph.edges(CENTRE)),
        lambda model: model.graph.clear_edges(),
        lambda model: setattr(model, "graph", nx.empty_graph(121)),
        lambda model: setattr(model.hosts[CENTRE], "contacts", []),
        lambda model: model.hosts[CENTRE].contacts.clear(),
        cut_by_cells,
        cut_by_grid,
        cut_from_both_ends,
    ],
)
@without_notes
def test_a_contact_that_is_cut_in_one_view_is_gone_from_all(cut):
    model = abm.DengueModel(certain())
    cell, neighbour = model.grid[CENTRE], model.hosts[CENTRE + 1]
    assert (len(cell.neighborhood), len(cell.get_neighborhood(2)), len(neighbour.contacts)) == (6, 18, 6)
    cut(model)
    assert (len(cell.neighborhood), len(cell.get_neighborhood(2)), model.graph.degree[CENTRE]) == (0, 0, 0)
    assert model.hosts[CENTRE] not in neighbour.contacts
    assert infections(model) == 1


@pytest.mark.parametrize(
    "link",
    [
        lambda model: model.graph.add_edge(CENTRE, 0),
        lambda model: nx.add_path(model.graph, [0, CENTRE]),
        lambda model: model.grid.add_connection(model.grid[0], model.grid[CENTRE]),
        lambda model: model.grid[0].connect(model.grid[CENTRE]),
        lambda model: model.hosts[0].contacts.append(model.hosts[CENTRE]),
        lambda model: model.hosts[CENTRE].contacts.append(model.hosts[0]),
    ],
)
@without_notes
def test_a_new_contact_transmits_in_the_next_step(link):
    model = abm.DengueModel(certain())
    link(model)
    assert infected(stepped(model, 1)) == {CENTRE, 0, *abm.DengueModel(certain()).graph[CENTRE]}


@pytest.mark.parametrize("second", MODELS)
def test_a_rewired_epidemic_is_a_breadth_first_search_also_after_a_checkpoint(second, tmp_path):
    model = stepped(abm.DengueModel(certain(days=3)), 1)
    nx.double_edge_swap(model.graph, 60, max_tries=1000, seed=1)
    reached = nx.multi_source_dijkstra_path_length(model.graph, infected(model), cutoff=2)
    model.checkpoint().save(tmp_path / "state.npz")
    resumed = second(abm.Checkpoint.load(tmp_path / "state.npz"))
    assert infected(stepped(model, 2)) == set(reached)
    assert_same_results(resumed.results(), model.results())


def test_a_list_of_contacts_can_be_put_back_shuffled_and_copied():
    model = abm.DengueModel(certain(days=2))
    host = model.hosts[CENTRE]
    kept, host.contacts = host.contacts, []
    host.contacts = kept
    random.Random(1).shuffle(host.contacts)
    copy.copy(host.contacts).clear()
    model.graph.copy().clear()
    assert set(host.contacts) == set(kept)
    assert infections(model) == 19


def test_rings_around_a_site_follow_the_rewired_graph():
    class Ring:
        def days(self, scenario):
            return [1]

        def act(self, today):
            today.infect(today.around([0], 1), 1)

    model = abm.DengueModel(certain(interventions=[Ring()], **QUIET))
    model.hosts[0].contacts = [model.hosts[77]]
    assert infections(abm.FastDengueModel(model.checkpoint())) == 2
    assert infected(stepped(model, 1)) == {0, 77}


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda model: model.graph.add_node(500), "one agent on each site"),
        (lambda model: model.graph.remove_node(3), "one agent on each site"),
        (lambda model: model.graph.clear(), "one agent on each site"),
        (lambda model: model.graph.add_edges_from([(0, 77), (0, 500)]), "500 is none"),
        (lambda model: model.graph.remove_edges_from([tuple(model.hosts[:2])]), "is none"),
        (lambda model: setattr(model, "graph", nx.path_graph(5)), "5 nodes"),
        (lambda model: setattr(model, "graph", model.graph.to_directed()), "undirected"),
        (lambda model: setattr(model, "grid", None), "follows model.graph"),
        (lambda model: model.grid.add_cell(Cell(500)), "one agent on each site"),
        (lambda model: model.grid.remove_cell(model.grid[0]), "one agent on each site"),
        (lambda model: model.grid[0].remove_agent(model.grid[0].agents[0]), "one agent on each site"),
        (lambda model: abm.Host(model, model.grid[0]), "one agent on each site"),
        (lambda model: model.hosts[0].remove(), 'phase = "dead"'),
        (lambda model: model.hosts.pop(), "one agent on each site"),
        (lambda model: setattr(model, "vectors", []), "one agent on each site"),
        (lambda model: setattr(model.hosts[0], "site", 99), "cannot change"),
        (lambda model: setattr(model.hosts[0], "cell", model.grid[99]), "cannot change"),
        (lambda model: model.hosts[0].contacts.append(model.hosts[9]), "cannot infect"),
        (lambda model: model.hosts[0].contacts.append(7), "holds agents"),
        (lambda model: model.hosts[0].infect(5), "no serotype 5"),
        (lambda model: model.vectors[0].infect(0), "no serotype 0"),
        (lambda model: model.hosts[0].had.add(0), "no serotype 0"),
        (lambda model: model.hosts[0].state.update({1: "immune"}), "follows from its phase"),
        (lambda model: model.hosts[0].ade_multiplier.update({1: -1}), "from 0 up"),
        (lambda model: setattr(model.hosts[0], "ade_multiplier", 2), "for each serotype"),
        (lambda model: setattr(model.hosts[0], "phase", "recovered"), "no phase"),
        (lambda model: setattr(model.hosts[0], "infection_timer", math.nan), "counts steps"),
        (lambda model: setattr(model.vectors[0], "phase", abm.Phase.DEAD), "never dead"),
        (lambda model: setattr(model.vectors[0], "immunity_timer", 5), "Only a host"),
        (lambda model: model.to_host.update({1: 2}), "to_host"),
        (lambda model: setattr(model, "day", 0), "cannot be set"),
        (lambda model: setattr(model, "dt", 0.5), "cannot be set"),
        (lambda model: setattr(model, "days", 5), "would change nothing"),
        (lambda model: setattr(model, "parameters", SMALL.replace({"space.size": 5})), "cannot change"),
    ],
)
def test_what_cannot_work_is_refused_at_once_and_changes_nothing(edit, message):
    model = stepped(abm.DengueModel(SMALL, replicate=0, days=20), 3)
    with pytest.raises(abm.InputError, match=message):
        edit(model)
    assert_same_results(model.results(), abm.simulate(SMALL.replace({"days": 20})))


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda model: setattr(model.hosts[0], "phase", "infectious"), "with no serotype"),
        (lambda model: model.hosts[CENTRE].had.clear(), "not in its had"),
        (lambda model: model.agents.remove(model.hosts[0]), "taken out"),
        (lambda model: model.remove_all_agents(), "taken out"),
    ],
)
def test_a_model_that_was_left_in_pieces_takes_no_step(edit, message):
    model = abm.DengueModel(certain())
    edit(model)
    with pytest.raises(abm.InputError, match=message):
        model.step()


def test_a_model_goes_on_once_it_is_mended():
    model = abm.DengueModel(certain())
    model.hosts[0].phase = "infectious"
    with pytest.raises(abm.InputError):
        model.step()
    model.hosts[0].forget()
    assert len(infected(stepped(model, 2))) == 19


def test_a_mixed_space_takes_no_contacts_and_the_fast_engine_no_graph():
    with pytest.raises(abm.InputError, match="no lasting contacts"):
        abm.DengueModel(space={"kind": "mixed", "hosts": 5, "vectors": 5}).graph.add_edge(0, 7)
    with pytest.raises(abm.InputError, match=r"abm\.DengueModel"):
        abm.FastDengueModel(SMALL).graph = nx.Graph()


class Visitor(mesa.Agent):
    def step(self):
        pass


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda model: nx.set_edge_attributes(model.graph, 0.5, "weight"), "weights"),
        (lambda model: nx.set_node_attributes(model.graph, "vector", "species"), "species changes no agent"),
        (lambda model: [model.hosts[0].infect(1) for _ in range(2)], "got it again"),
        (lambda model: setattr(model.hosts[0], "infection_timer", 4), "does not run"),
        (lambda model: setattr(model.hosts[0], "immunity_timer", 4), "does not protect"),
        (lambda model: setattr(model.hosts[0], "serotype", 1), "does not infect"),
        (lambda model: model.agents.do("step"), "moves time on"),
        (lambda model: model.reset_rng(3), "not from this"),
        (Visitor, "steps only hosts and vectors"),
    ],
)
def test_an_edit_that_no_rule_reads_is_told(edit, message):
    def edit_and_step():
        edit(model := abm.DengueModel(certain()))
        model.step()

    with pytest.warns(abm.InputWarning, match=message):
        edit_and_step()


@without_notes
def test_an_infection_between_steps_belongs_to_the_day_that_has_just_ended():
    model = stepped(abm.DengueModel(certain(**QUIET, **{"record.tree": True, "record.states": [2]})), 2)
    model.hosts[0].infect(1)
    row = model.datacollector.get_model_vars_dataframe().iloc[-1]
    assert row[["day", "infections", "new_infections_1", "hosts_infectious_1"]].tolist() == [2, 1, 1, 1]
    results = model.results()
    assert results.series.query("new_infections == 1")["day"].tolist() == [2]
    assert results.tree["day"].tolist() == [2]
    assert results.states.query("phase == 'infectious'")["site"].tolist() == [0]
    assert model.datacollector.model_vars["new_infections_1"] == results.series["new_infections"].tolist()


@pytest.mark.parametrize(("timer", "days"), [(3, 3), (2.5, 3), (0, 1), (-4, 1)])
def test_a_timer_that_is_set_by_hand_runs_out(timer, days):
    model = abm.DengueModel(certain(**{"transmission.to_host": 0}))
    model.hosts[CENTRE].infection_timer = timer
    for each in (abm.FastDengueModel(model.checkpoint()), model):
        assert each.results().series["hosts_infectious"].sum() == days


@without_notes
def test_a_history_that_is_set_by_hand_protects_and_enhances():
    model = abm.DengueModel(certain(**{"transmission.serotypes": 2, "transmission.ade_susceptibility": 3}))
    for host in model.hosts[CENTRE].contacts:
        host.had.add(1)
    model.hosts[0].had = [2]
    assert model.hosts[CENTRE + 1].ade_multiplier == {1: 1, 2: 3}
    assert model.hosts[0].ade_multiplier == {1: 3, 2: 1}
    last = model.results().series.query("day == 10")
    assert (last["hosts_recovered"].tolist()[1], infections(model)) == (1, 1)


def test_a_site_that_was_emptied_by_hand_is_in_no_count_and_takes_no_seed():
    model = abm.DengueModel(certain())
    for host in model.hosts[CENTRE].contacts:
        host.phase = "dead"
    with pytest.warns(abm.InputWarning, match="infected nobody"):
        model.hosts[CENTRE + 1].infect(1)
    assert model.results().series.filter(like="hosts_").sum(axis=1).tolist() == [115] * 11
    assert infections(model) == 1


EDITS = {
    "infect": lambda agent, other: agent.infect(1),
    "die": lambda agent, other: agent.die(),
    "replace": lambda agent, other: agent.replace(),
    "cure": lambda agent, other: setattr(agent, "phase", "susceptible"),
    "kill": lambda agent, other: isinstance(agent, abm.Host) and setattr(agent, "phase", "dead"),
    "prolong": lambda agent, other: setattr(agent, "infection_timer", agent.infection_timer * 2.5 + 70 * other.site),
    "isolate": lambda agent, other: agent.contacts.clear(),
    "link": lambda agent, other: agent.model.graph.edges and agent.model.graph.add_edge(agent.site, other.site),
}


@settings(max_examples=40)
@given(scenario=scenarios(), edits=st.lists(st.tuples(st.sampled_from(sorted(EDITS)), *[st.integers(0, 999)] * 2)))
def test_the_engines_stay_identical_after_any_edits(scenario, edits):
    model = stepped(abm.DengueModel(scenario.replace({"replicates": 1}), replicate=0), 3)
    agents = list(model.agents)
    for name, one, other in edits:
        EDITS[name](agents[one % len(agents)], agents[other % len(agents)])
    assert_same_results(abm.FastDengueModel(model.checkpoint()).results(), model.results())


@pytest.mark.parametrize("model_class", MODELS)
@pytest.mark.parametrize(
    "changes",
    [
        {"transmission.to_vector": 0.9, "transmission.ade_susceptibility": 2, "host.infectious": 2},
        {"days": 90, "seeding.imports": 0.3, "seed": 5, "transmission.serotypes": 4},
        {"interventions": [{"kind": "vector_control", "day": 12, "coverage": 0.5, "duration": 5}]},
    ],
    ids=["rules", "days", "interventions"],
)
@without_notes
def test_new_parameters_do_what_a_branch_does(model_class, changes):
    model = stepped(model_class(SMALL, replicate=0), 10)
    branch = abm.FastDengueModel(model.checkpoint(), **changes).results()
    model.parameters = model.parameters.replace(changes)
    assert_same_results(model.results(), branch)
    assert not branch.series.equals(abm.simulate(SMALL).series)


def test_a_chance_that_is_set_on_the_model_goes_into_its_parameters():
    model = stepped(abm.DengueModel(certain()), 2)
    model.to_host[1] = 0
    assert model.parameters.per_serotype("transmission.to_host") == (0,)
    assert infections(model) == 19


@pytest.mark.parametrize("model_class", MODELS)
def test_a_finished_model_runs_on_when_given_more_days(model_class):
    model = model_class(certain(days=2))
    model.run_model()
    model.parameters = model.parameters.replace({"days": 4})
    model.run_model()
    assert_same_results(model.results(), abm.simulate(certain(days=4)))


@pytest.mark.parametrize("model_class", MODELS)
@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_goes_on_by_itself(model_class, duplicate):
    control = {"kind": "vector_control", "day": 5, "coverage": 0.3, "duration": 10}
    scenario = SMALL.replace({"space.size": 31, "days": 25, "record.tree": True, "interventions": [control]})
    model = stepped(model_class(scenario, replicate=0), 8)
    twin = duplicate(model)
    assert_same_results(twin.results(), abm.simulate(scenario))
    assert (model.day, len(model.datacollector.model_vars["day"])) == (8, 9)
    assert_same_results(model.results(), twin.results())
    assert twin.datacollector.get_model_vars_dataframe().equals(model.datacollector.get_model_vars_dataframe())


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_honours_edits_and_the_original_does_not_feel_them(duplicate):
    model = abm.DengueModel(certain(days=1))
    twin = duplicate(model)
    twin.grid[CENTRE].disconnect(twin.grid[CENTRE + 1])
    twin.hosts[CENTRE - 1].had.add(1)
    twin.hosts[CENTRE - 11].ade_multiplier[1] = 0
    with pytest.raises(abm.InputError):
        twin.hosts.clear()
    assert (infections(twin), infections(model)) == (4, 7)


@pytest.mark.parametrize("model_class", MODELS)
@pytest.mark.parametrize("steps", [0, 7, 20, 25])
def test_results_are_whole_after_any_number_of_steps(model_class, steps):
    scenario = SMALL.replace({"days": 20, "record.states": [0, 5, 20], "record.tree": True})
    assert_same_results(stepped(model_class(scenario, replicate=0), steps).results(), abm.simulate(scenario))


def test_results_that_run_on_past_a_users_stop_say_so():
    model = stepped(abm.FastDengueModel(certain(days=4)), 2)
    model.running = False
    twin = copy.deepcopy(model)
    with pytest.warns(abm.InputWarning, match="stopped on day 2, but was run on to day 4"):
        assert infections(model) == 1 + 3 * 4 * 5
    twin.parameters = twin.parameters.replace({"days": 2})
    assert infections(twin) == 1 + 3 * 2 * 3


def test_a_column_of_phases_can_be_compared_with_a_phase():
    words = stepped(abm.FastDengueModel(certain()), 1).agent_states()["phase"]
    numbers = pd.Series(words.cat.codes)
    for column in (words, words.astype(str), numbers):
        assert (column == abm.Phase.INFECTIOUS).sum() == 7
        assert (column != abm.Phase.INFECTIOUS).sum() == 121 - 7
    assert (numbers >= abm.Phase.LATENT).sum() == (numbers > abm.Phase.LATENT).sum() == 7
    assert (numbers - abm.Phase.LATENT).tolist() == (numbers - 1).tolist()
