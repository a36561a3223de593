"""A checkpoint keeps a user's state or refuses, a branch leaves its past alone, and a stored run tells the truth."""

import warnings
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import abm
from tests.support import SMALL, assert_same_results, certain, infections, stepped

INTERVAL = abm.Scenario().seeding.interval
MODELS = [abm.DengueModel, abm.FastDengueModel]


def through_a_file(model, folder):
    model.checkpoint().save(folder / "state.npz")
    return abm.Checkpoint.load(folder / "state.npz")


class Wary(abm.Host):
    """It learns from each infection, and takes fright at that of a friend."""

    def __init__(self, model, cell):
        super().__init__(model, cell)
        self.illnesses, self.friend = [], None

    def infect(self, serotype, *args):
        self.illnesses.append(self.model.now)
        self.friend = self.model.random.choice(self.model.hosts)
        super().infect(serotype, *args)

    def transmission_probability(self, source):
        frights = len(self.illnesses) + (len(self.friend.illnesses) if self.friend else 0)
        return super().transmission_probability(source) / (1 + frights)


class Restless(abm.DengueModel):
    """It sets itself up by hand, and moves a few contacts each day."""

    def __init__(self, scenario, **changes):
        super().__init__(scenario, replicate=0, host_class=Wary, **changes)
        self.moves = 0
        self.vectors[0].infect(2)
        self.graph.add_edge(0, 100)

    def step(self):
        self.moves += 1
        for site in self.rng.integers(144, size=self.moves % 4).tolist():
            if neighbours := list(self.graph[site]):
                self.graph.remove_edge(site, self.random.choice(neighbours))
                self.graph.add_edge(site, (site + self.random.randrange(1, 144)) % 144, since=self.day)
        super().step()


@pytest.mark.parametrize("day", [0, 15])
def test_subclasses_with_state_of_their_own_go_on_as_if_unbroken(day, tmp_path):
    whole = Restless(SMALL)
    resumed = Restless(through_a_file(stepped(Restless(SMALL), day), tmp_path))
    assert_same_results(resumed.results(), whole.results())
    assert nx.utils.graphs_equal(resumed.graph, whole.graph)
    assert infections(whole) > 50


def test_going_on_without_the_subclass_is_refused_unless_another_is_named():
    checkpoint = stepped(abm.DengueModel(SMALL, replicate=0, host_class=Wary), 5).checkpoint()
    for model_class in MODELS:
        with pytest.raises(abm.InputError, match="rules of Wary"):
            model_class(checkpoint)
    assert abm.DengueModel(checkpoint, host_class=abm.Host).day == 5


class Net:
    def __init__(self, holes):
        self.holes = holes


class Netted(abm.Host):
    def __init__(self, model, cell):
        super().__init__(model, cell)
        self.net = Net(holes=1)

    def transmission_probability(self, source):
        return super().transmission_probability(source) * self.net.holes


def test_state_that_is_not_plain_data_needs_the_two_methods(tmp_path):
    class Kept(Netted):
        def checkpoint_state(self):
            return self.net.holes

        def restore_state(self, state):
            self.net = Net(state)

    with pytest.raises(abm.InputError, match=r"Netted\.net.*checkpoint_state"):
        abm.DengueModel(certain(), host_class=Netted).checkpoint()
    model = stepped(abm.DengueModel(certain(), host_class=Kept), 1)
    for host in model.hosts:
        host.net.holes = 0
    assert infections(abm.DengueModel(through_a_file(model, tmp_path), host_class=Kept)) == 7


@pytest.mark.parametrize(
    "protect",
    [
        lambda model: [host.ade_multiplier.update({1: 0}) for host in model.hosts],
        lambda model: [setattr(host, "phase", "immune") for host in model.hosts if not host.had],
        lambda model: setattr(model, "season", [0, 0]),
    ],
    ids=["ade", "immune", "season"],
)
def test_what_only_agents_can_hold_is_kept_and_the_fast_engine_refuses_it(protect, tmp_path):
    model = stepped(abm.DengueModel(certain()), 1)
    protect(model)
    checkpoint = through_a_file(model, tmp_path)
    assert infections(model) == infections(abm.DengueModel(checkpoint)) == 7
    with pytest.raises(abm.InputError, match=r"Only abm\.DengueModel"):
        abm.FastDengueModel(checkpoint)


class Travellers:
    """Brings the virus each day until its tickets are used up."""

    def __init__(self, tickets):
        self.tickets, self.used = tickets, 0
        self.rng = np.random.default_rng(1)

    def days(self, scenario):
        return range(1, scenario.days + 1)

    def act(self, today):
        if self.used < self.tickets:
            self.used += 1
            today.infect([self.rng.integers(121)], 1)


def travelling(tickets):
    return certain(interventions=[Travellers(tickets)], **{"seeding.place": "none", "transmission.to_host": 0})


@pytest.mark.parametrize("model_class", MODELS)
def test_an_intervention_remembers_across_a_file_and_new_parameters(model_class, tmp_path):
    scenario = travelling(6)
    model = stepped(model_class(scenario), 4)
    resumed = model_class(through_a_file(model, tmp_path), interventions=scenario.interventions)
    model.parameters = scenario.replace({"days": 10})
    for each in (model, resumed):
        assert each.agent_states().equals(stepped(model_class(scenario), 4).agent_states())
        assert infections(each) == 6
        assert each.agent_states().equals(stepped(model_class(scenario), 10).agent_states())


def test_an_intervention_that_is_set_anew_keeps_its_memory_and_says_so():
    checkpoint = stepped(abm.FastDengueModel(travelling(6)), 4).checkpoint()
    with pytest.warns(abm.InputWarning, match="only after day 4"):
        assert infections(abm.FastDengueModel(checkpoint, interventions=[Travellers(8)])) == 8


CONTROL = {"kind": "vector_control", "day": 5, "coverage": 0.5, "duration": 20}


@pytest.mark.parametrize("model_class", MODELS)
@pytest.mark.parametrize(
    "changes",
    [
        {"seeding.interval": 20},
        {"seeding.interval": INTERVAL, "seeding.days": [0, 6, 8, 18]},
        {"seeding.interval": INTERVAL, "seeding.days": [15, 16, 17, 18]},
        {"initial": [{"share": 0.5, "had": [1]}]},
        {"host.lifespan": 100},
        {"dt": 0.5},
        {"record.states": [3]},
        {"record.tree": True},
        {"interventions": []},
        {"interventions": [CONTROL | {"coverage": 0.9}]},
        {"interventions": [CONTROL, CONTROL | {"day": 10}]},
        {"interventions": [CONTROL, Travellers(1)]},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_a_change_that_reaches_into_the_past_is_refused(model_class, changes):
    model = stepped(model_class(SMALL, replicate=0, interventions=[CONTROL]), 10)
    with pytest.raises(abm.InputError, match=r"has begun|day 10"):
        model_class(model.checkpoint(), **changes)
    with pytest.raises(abm.InputError, match=r"has begun|day 10"):
        model.parameters = model.parameters.replace(changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"seeding.interval": INTERVAL, "seeding.days": [0, 6, 30, 40]},
        {"record.states": [3, 20]},
        {"interventions": [CONTROL | {"day": 11}]},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_a_change_to_what_is_still_to_come_gives_the_plain_run(changes, tmp_path):
    scenario = SMALL.replace({"record.states": [3]})
    checkpoint = through_a_file(stepped(abm.FastDengueModel(scenario, replicate=0), 10), tmp_path)
    assert_same_results(abm.FastDengueModel(checkpoint, **changes).results(), abm.simulate(scenario.replace(changes)))


def edited(edit):
    model = stepped(abm.DengueModel(SMALL, replicate=0), 5)
    edit(model)
    return model


@pytest.mark.parametrize(
    "make",
    [
        lambda: edited(lambda model: model.hosts[0].infect(1)),
        lambda: edited(lambda model: model.hosts[0].ade_multiplier.update({1: 2})),
        lambda: edited(lambda model: model.graph.add_edge(0, 100)),
        lambda: edited(lambda model: model.to_host.update({1: 0})),
        lambda: edited(lambda model: setattr(model, "season", [0.5, 0.5])),
        lambda: abm.FastDengueModel(edited(lambda model: model.hosts[0].infect(1)).checkpoint()),
        lambda: abm.FastDengueModel(edited(lambda model: None).checkpoint(), seed=2),
        lambda: abm.FastDengueModel(edited(lambda model: None).checkpoint(), replicate=2),
        lambda: abm.DengueModel(SMALL, host_class=Wary),
        lambda: Restless(SMALL),
    ],
)
def test_an_altered_run_saves_and_loads_and_its_scenario_does_not_run(make, tmp_path):
    results = make().results()
    results.save(tmp_path)
    assert_same_results(abm.Results.load(tmp_path), results)
    for run in (abm.simulate, abm.DengueModel):
        with pytest.raises(abm.InputError, match="this_run"):
            run(abm.Scenario.load(tmp_path))


@pytest.mark.parametrize("model_class", MODELS)
def test_the_folder_of_one_replicate_repeats_it(model_class, tmp_path):
    results = model_class(SMALL, replicate=3).results()
    results.save(tmp_path)
    assert_same_results(abm.Results.load(tmp_path), results)
    assert results.series.equals(
        abm.simulate(SMALL.replace({"replicates": 4})).series.query("replicate == 3").reset_index(drop=True)
    )
    assert_same_results(model_class(tmp_path).results(), results)
    with pytest.raises(abm.InputError, match="replicate"):
        abm.simulate(abm.Scenario.load(tmp_path))


class Nets:
    """On every other day, it sets how much gets through them."""

    def __init__(self, settings):
        self.settings = settings

    def days(self, scenario):
        return range(0, scenario.days, 2)

    def act(self, today):
        today.change_transmission(today.is_host, into=table_of(self.settings)["into"], days=2)


def table_of(settings):
    return vars(settings) if isinstance(settings, SimpleNamespace) else settings


HOLDERS = [dict, pd.Series, lambda values: SimpleNamespace(**values)]


@pytest.mark.parametrize("kind", MODELS)
@pytest.mark.parametrize("holder", HOLDERS)
def test_an_edit_within_an_intervention_is_told_and_holds_once_it_is_assigned(kind, holder):
    def edited():
        model = stepped(kind(certain(days=4, interventions=[Nets(holder({"into": 1.0}))])), 1)
        table_of(model.parameters.interventions[0].settings)["into"] = 0.0
        return model

    with pytest.warns(abm.InputWarning, match="edited during the run"):
        assert infections(edited()) == 1 + 3 * 4 * 5
    model = edited()
    with pytest.warns(abm.InputWarning, match="only after day 1"):
        model.parameters = model.parameters
    assert infections(model) == 1 + 3 * 2 * 3
    with pytest.raises(abm.InputError, match="a change of Nets"):
        abm.simulate(model.results().scenario)


def test_an_edit_to_a_short_dict_is_told_at_the_next_step():
    model = abm.FastDengueModel(certain(interventions=[Nets({"into": 1.0})]))
    model.parameters.interventions[0].settings["into"] = 0.0
    with pytest.warns(abm.InputWarning, match="edited during the run"):
        model.step()


@pytest.mark.parametrize("holder", HOLDERS)
def test_a_branch_tells_other_settings_from_the_same_whatever_holds_them(holder, tmp_path):
    model = stepped(abm.FastDengueModel(certain(days=4, interventions=[Nets(holder({"into": 1.0}))])), 1)
    checkpoint = through_a_file(model, tmp_path)
    with warnings.catch_warnings(action="error", category=abm.InputWarning):
        assert infections(abm.FastDengueModel(checkpoint, interventions=[Nets(holder({"into": 1.0}))])) == 61
    with pytest.warns(abm.InputWarning, match="only after day 1"):
        assert infections(abm.FastDengueModel(checkpoint, interventions=[Nets(holder({"into": 0.0}))])) == 19


@pytest.mark.parametrize("holder", HOLDERS)
def test_a_model_that_is_made_with_other_arguments_than_the_checkpoint_says_so(holder, tmp_path):
    class Town(abm.DengueModel):
        def __init__(self, scenario, nets=None):
            super().__init__(scenario, host_class=Wary)
            self.nets = nets
            self.wards = self.agents.select(lambda agent: agent.site < 5)

    checkpoint = through_a_file(stepped(Town(certain(), holder({"into": 0.1})), 2), tmp_path)
    with warnings.catch_warnings(action="error", category=abm.InputWarning):
        assert table_of(Town(checkpoint, holder({"into": 0.1})).nets)["into"] == 0.1
    with pytest.warns(abm.InputWarning, match="Town.nets: It differs"):
        Town(checkpoint)


def test_what_a_checkpoint_leaves_out_is_told():
    model = abm.DengueModel(certain())
    model.table, model.hosts[0].diary = pd.DataFrame({"a": [1]}), pd.Series([1])
    with pytest.warns(abm.InputWarning, match="leaves out .* diary, table"):
        model.checkpoint()
