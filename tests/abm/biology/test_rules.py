"""Single rules, against closed forms and networkx."""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import abm
from abm import Phase
from abm.inputs.attachment import Attachment
from abm.scenario.scenario import KEYS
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


MIXED = {"space.kind": "mixed", "space.size": 101, "space.hosts": 100, "space.vectors": 100}


def weeks(text):
    return Attachment(text.encode(), "table.csv")


GRAPH = {
    "space.kind": "graph",
    "space.size": 101,
    "space.file": weeks("".join(f"{i},{i + 1},{i * 7 % 40}\n" for i in range(40))),
}
RASTER = {"space.kind": "raster", "space.size": 101, "space.file": np.indices((9, 12)).sum(axis=0) % 2}
FORCED = {
    "forcing.file": weeks(
        "date,t,u,town\n"
        + "".join(f"0{d}/01/2020,{29 - d - k},20,{t}\n" for d in (1, 5, 9) for k, t in ((0, "a"), (3, "b")))
    ),
    "forcing": {"kind": "temperature", "column": "t", "dates": "day-first", "where": "town=a", "beyond": "average"},
    "start_date": "2020-01-01",
}
# Each key's new value, and what the scenario needs for it to matter.
CHANGES = {
    "days": (30, {}),
    "replicates": (6, {}),
    "seed": (1, {}),
    "dt": (0.5, {}),
    "initial": ([{"share": 0.2, "had": [1]}], {}),
    "interventions": ([{"kind": "wolbachia", "day": 3, "coverage": 0.5}], {}),
    "space.kind": ("mixed", {"space.size": 101}),
    "space.size": (13, {}),
    "space.shortcuts": (0.1, {}),
    "space.host_fraction": (0.6, {}),
    "space.neighbours": (4, {}),
    "space.periodic": (True, {}),
    "space.hosts": (110, MIXED),
    "space.vectors": (110, MIXED),
    "space.contacts": (5, MIXED),
    "space.mixing": ("density", MIXED | {"host.fatality": 0.5}),
    "transmission.serotypes": (3, {}),
    "transmission.route": ("direct", {"vector.infectious": 40}),
    "transmission.to_host": (0.3, {}),
    "transmission.to_vector": (0.4, {}),
    "transmission.vertical": (0.5, {}),
    "transmission.ade_susceptibility": (2, {}),
    "transmission.ade_infectiousness": (2, {}),
    "transmission.season": ({"amplitude": 0.5}, {}),
    "host.latent": (2, {}),
    "host.infectious": (5, {}),
    "host.cross_immunity": (6, {}),
    "host.lasting_immunity": (6, {}),
    "host.lifespan": (50, {}),
    "host.fatality": (0.2, {}),
    "host.reinfection": (0.5, {}),
    "host.boosting": (True, {}),
    "vector.latent": (2, {}),
    "vector.infectious": (9, {}),
    "vector.lifespan": (20, {}),
    "disease.symptomatic": ([0.2, 0.2, 0.2], {}),
    "disease.severe": ([0.5, 0.5, 0.5], {}),
    "seeding.place": ("random", {}),
    "seeding.interval": (7, {}),
    "seeding.days": ([0, 3, 9, 20], {"seeding.interval": 90}),
    "seeding.count": (2, {"seeding.place": "random"}),
    "seeding.fraction": (0.1, {"seeding.place": "random"}),
    "seeding.imports": (0.5, {}),
    "space.file": (nx.cycle_graph(40), GRAPH),
    "space.columns": ([1, 3], GRAPH),
    "space.values": ("counts", RASTER),
    "space.half_count": (3, RASTER | {"space.values": "counts"}),
    "space.classes": ({0: 0.5, 1: 0.5}, RASTER),
    "start_date": ("2020-01-09", FORCED),
    "forcing.file": (weeks("date,t\n2020-01-01,0.3\n2020-04-01,0.3"), {}),
    "forcing.kind": ("multiplier", FORCED | {"forcing.column": "u"}),
    "forcing.reference": (24, FORCED),
    "forcing.column": ("u", FORCED),
    "forcing.dates": ("month-first", FORCED),
    "forcing.where": ("town=b", FORCED),
    "forcing.year": (
        2019,
        FORCED | {"forcing.file": weeks("week,t,town\n1,20,a\n2,29,a\n3,22,a"), "forcing.year": 2020},
    ),
}


@pytest.mark.parametrize(
    "key", [key for key in KEYS if not key.startswith(("record.", "forcing.beyond", "forcing.sheet"))]
)
def test_every_key_changes_the_result(key):
    value, needs = CHANGES[key]
    base = SMALL.replace({"replicates": 5} | needs)
    assert not abm.simulate(base).series.equals(abm.simulate(base.replace({key: value})).series)
