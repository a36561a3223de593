"""Single rules, against closed forms and networkx."""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import abm
from abm import Phase
from abm.scenario.scenario import KEYS
from tests.key_changes import CHANGES
from tests.support import SMALL

CERTAIN = {"transmission.serotypes": 1, "transmission.to_host": 1, "transmission.to_vector": 1}


@pytest.mark.parametrize("replicate", range(4))
@pytest.mark.parametrize(
    "space", [{}, {"host_fraction": 0.77}, {"neighbours": 4}, {"periodic": True, "shortcuts": 0.05}], ids=str
)
def test_certain_transmission_reaches_exactly_the_centres_component_at_one_edge_a_day(space, replicate):
    scenario = SMALL.replace(CERTAIN | {"space": space | {"size": 20}, "days": 100})
    agents = abm.DengueModel(scenario, replicate=replicate)
    hosts = {host.site for host in agents.hosts}
    graph = nx.subgraph_view(agents.graph, filter_edge=lambda a, b: (a in hosts) != (b in hosts))
    model = abm.FastDengueModel(scenario, replicate=replicate)
    first_infected = {}
    while model.running:
        for site in np.flatnonzero(model.internals.population().phase == Phase.INFECTIOUS):
            first_infected.setdefault(site, model.day)
        model.step()
    assert set(first_infected) == nx.node_connected_component(graph, 210)
    assert first_infected == nx.single_source_shortest_path_length(graph, 210)


def test_a_phase_of_n_steps_shows_in_n_records():
    results = abm.simulate(SMALL.replace({"space.host_fraction": 1, "transmission.serotypes": 1, "days": 11}))
    assert results.series["hosts_infectious"].tolist() == [1] * 4 + [0] * 8
    assert results.series["hosts_immune"].tolist() == [0] * 4 + [1] * 5 + [0] * 3
    assert results.series["hosts_recovered"].tolist() == [0] * 9 + [1] * 3
    assert results.replicates["extinction_day"].tolist() == [4]


def test_a_seed_overrides_an_infection_which_then_counts_as_recovered():
    series = abm.simulate(SMALL.replace({"space.host_fraction": 1, "seeding.interval": 0})).series.query("day == 0")
    assert series["hosts_recovered"].tolist() == [1, 1, 1, 0]
    assert series["hosts_infectious"].tolist() == [0, 0, 0, 1]
    assert series["new_infections"].tolist() == [1, 1, 1, 1]


def test_vertical_transmission_gives_a_geometric_number_of_generations():
    changes = {"space.size": 1, "space.host_fraction": 0, "transmission.serotypes": 1, "transmission.vertical": 0.6}
    table = abm.simulate(SMALL.replace(changes | {"days": 400, "replicates": 2000})).replicates
    generations = table["extinction_day"].to_numpy(float) / 8
    assert abs(generations.mean() - 1 / 0.4) < 4 * stats.sem(generations)


def test_exposure_combines_neighbours_caps_at_one_and_picks_the_serotype_by_weight():
    changes = {"transmission.to_host": [0.1, 0.2, 0.6, 0.5], "transmission.ade_susceptibility": [1, 1.5, 2, 1]}
    model = abm.DengueModel(SMALL.replace(changes), replicate=0)
    host = next(host for host in model.hosts if len(host.contacts) == 4 and not host.had)
    host.infect(4)
    host.phase = Phase.SUSCEPTIBLE

    def outcomes(serotypes):
        for vector, serotype in zip(host.contacts, serotypes, strict=True):
            vector.phase, vector.serotype = Phase.INFECTIOUS, serotype
        caught = []
        for step in range(10_000):
            model._set(now=step)
            host._caught = None
            host.expose()
            caught.append(host._caught[0] if host._caught else 0)
        return np.bincount(caught, minlength=5) / len(caught)

    infected = 1 - 0.9**2 * 0.7
    tolerance = 4 * 0.5 / np.sqrt(10_000)
    assert outcomes([1, 1, 2, 4]) == pytest.approx([1 - infected, 0.4 * infected, 0.6 * infected, 0, 0], abs=tolerance)
    assert outcomes([2, 3, 4, 4]) == pytest.approx([0, 0, 0.3 / 1.3, 1 / 1.3, 0], abs=tolerance)


def test_counts_add_up_to_the_agents():
    results = abm.simulate(SMALL.replace({"replicates": 5}))
    series = results.series.merge(results.replicates, on="replicate")
    assert (series.filter(like="hosts_").sum(axis=1) == series["hosts"]).all()
    days = series.groupby(["replicate", "day"])
    carrying = days["vectors_infectious"].sum() + days["vectors_latent"].sum()
    assert (carrying + days["vectors_susceptible"].first() == days["vectors"].first()).all()


@pytest.mark.parametrize(
    "key", [key for key in KEYS if not key.startswith(("record.", "burden.", "forcing.beyond", "forcing.sheet"))]
)
def test_every_key_changes_the_result(key):
    value, needs = CHANGES[key]
    base = SMALL.replace({"replicates": 5} | needs)
    assert not abm.simulate(base).series.equals(abm.simulate(base.replace({key: value})).series)
