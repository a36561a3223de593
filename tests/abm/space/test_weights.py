"""Weighted contacts: reading them in every form, and what they do to a chance."""

import io
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

import abm
from abm.inputs import Attachment
from abm.scenario import data_of
from tests.support import Acting, assert_binomial, assert_same_results, stepped

TRIPLES = [(0, 1, 0.5), (0, 2, 9999.0), (1, 2, 2.0), (2, 3, 1e-5), (3, 4, 1.25), (4, 5, 3.0), (1, 5, 1.0)]
GRAPH = nx.Graph()
GRAPH.add_nodes_from(range(6))
GRAPH.add_weighted_edges_from(TRIPLES)
FRAME = pd.DataFrame(TRIPLES, columns=["source", "target", "weight"])


def text(content, name="edges.csv"):
    return Attachment(content.encode(), name)


def written(write, name):
    write(content := io.BytesIO())
    return Attachment(content.getvalue(), name)


def read(file, weights="weight", **keys):
    space = file if isinstance(file, dict) else {"kind": "graph", "file": file}
    network = data_of(abm.Scenario(space=space | {"weights": weights, **keys}), "space.file")
    ends = map(sorted, network.labels[network.edges].tolist())
    return sorted((*pair, weight) for pair, weight in zip(ends, network.weights.tolist(), strict=True))


FORMS = {
    "networkx": ({"graph": GRAPH}, "weight"),
    "both ways": ({"graph": GRAPH.to_directed()}, "weight"),
    "multigraph": ({"graph": nx.MultiGraph([(a, b, {"w": w / 2}) for a, b, w in TRIPLES * 2])}, "w"),
    "matrix": ({"graph": nx.to_numpy_array(GRAPH)}, "weight"),
    "half a matrix": ({"graph": scipy.sparse.triu(nx.to_scipy_sparse_array(GRAPH))}, "weight"),
    "DataFrame": ({"edges": FRAME.assign(year=2020)}, "weight"),
    "DataFrame with any names": ({"edges": FRAME.set_axis(["p", "q", "r"], axis=1)[["r", "p", "q"]]}, "r"),
    "triples": ({"edges": TRIPLES}, 3),
    "array": ({"edges": np.array(TRIPLES)}, "weight"),
    "edges with data": ({"edges": GRAPH.edges(data=True)}, "weight"),
    "CSV": (text(FRAME.to_csv()), "Weight"),
    "decimal commas": (text(FRAME.to_csv(index=False, sep=";", decimal=",")), "weight"),
    "weights first": (text(FRAME[["weight", "source", "target"]].to_csv(index=False, header=["w", "p", "q"])), "w"),
    "no header": (written(lambda file: nx.write_weighted_edgelist(GRAPH, file), "edges.txt"), 3),
    "attributes": (written(lambda file: nx.write_edgelist(GRAPH, file), "edges.txt"), "weight"),
    "GraphML": (written(lambda file: nx.write_graphml(GRAPH, file), "g.graphml"), "weight"),
    "GML": (written(lambda file: nx.write_gml(GRAPH, file), "g.gml"), "weight"),
    "workbook": (written(lambda file: FRAME.to_excel(file, index=False), "edges.xlsx"), "weight"),
    "Parquet": (written(FRAME.to_parquet, "edges.parquet"), "weight"),
    "labelled matrix": (text(nx.to_pandas_adjacency(GRAPH).to_csv()), "weight"),
    "SciPy's file": (written(lambda file: scipy.sparse.save_npz(file, nx.adjacency_matrix(GRAPH)), "m.npz"), "weight"),
    "NumPy's file": (written(lambda file: np.save(file, np.array(TRIPLES)), "edges.npy"), 3),
}


@pytest.mark.parametrize("form", FORMS)
def test_weights_are_read_in_every_form(form):
    assert read(*FORMS[form]) == sorted(TRIPLES)


def test_weights_are_read_from_the_matrix_market_and_beside_a_table_of_nodes():
    market = written(lambda file: scipy.io.mmwrite(file, nx.adjacency_matrix(GRAPH)), "m.mtx")
    assert read(market) == sorted((a + 1, b + 1, weight) for a, b, weight in TRIPLES)
    assert read({"graph": GRAPH}, nodes=pd.DataFrame({"id": [5, 4, 3, 9, 2, 1, 0]})) == sorted(TRIPLES)


def test_the_default_of_a_graphml_key_is_the_weight_of_an_edge_without_one():
    graph = nx.Graph([(0, 1, {"weight": 2.0}), (1, 2)], edge_default={"weight": 0.5})
    file = written(lambda file: nx.write_graphml(graph, file), "g.graphml")
    assert read(file) == read({"graph": graph}) == [(0, 1, 2), (1, 2, 0.5)]


def test_repeated_and_reversed_edges_add_up_and_a_weight_of_0_is_no_contact(tmp_path):
    (tmp_path / "trips.csv").write_text('from,to,trips\na,b,"1,200"\nb,a,3\na,b,1\nb,c,0\nc,c,4\nc,d,2\n')
    with pytest.warns(abm.InputWarning) as notes:
        assert read(tmp_path / "trips.csv", "trips") == [("a", "b", 1204), ("c", "d", 2)]
    assert (
        "added up the weights of 2 repeated or reversed edges, dropped 1 self-loops, dropped 1 edges of weight 0"
        in str(notes[-1].message)
    )


def test_a_matrix_that_is_symmetric_but_for_rounding_has_each_weight_once():
    found = read({"graph": np.array([[0, 2, 0], [2, 0, 0.1 + 0.2], [0, 0.3, 0]])})
    assert found == [(0, 1, 2), (1, 2, pytest.approx(0.3))]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (("1,200", "0.25"), [1200, 0.25]),
        (("1.200", "0,25"), [1200, 0.25]),
        (("1.200", "0.25"), [1.2, 0.25]),
        (("1,200", "0,25"), [1.2, 0.25]),
        (("1.200", "2.500"), [1.2, 2.5]),
        (("1,200.5", "2,500"), [1200.5, 2500]),
    ],
)
def test_other_weights_tell_a_mark_for_thousands_from_one_for_decimals(cells, expected):
    one, other = cells
    for content in (
        f"source;target;weight\na;b;{one}\nb;c;{other}",
        f";a;b;c\na;0;{one};0\nb;{one};0;{other}\nc;0;{other};0",
    ):
        assert [weight for *_, weight in read(text(content))] == expected


def test_a_column_of_weights_may_be_called_by_a_year():
    assert read(text("source,target,2019,2020\na,b,1,2\nb,c,3,4"), 2020) == [("a", "b", 2), ("b", "c", 4)]


def test_weights_can_be_named_after_a_graph_was_stored(tmp_path):
    with pytest.warns(abm.InputWarning, match=r"space\.weights names"):
        abm.Scenario(space={"graph": GRAPH}).save(tmp_path / "s.toml")
    weighted = abm.Scenario.load(tmp_path / "s.toml").replace({"space.weights": "weight"})
    assert sorted(abm.DengueModel(weighted).graph.edges(data="weight")) == sorted(TRIPLES)


@pytest.mark.parametrize(
    ("file", "weights", "words"),
    [
        ({"graph": GRAPH}, "wieght", "Did you mean weight"),
        ({"graph": nx.path_graph(3)}, "weight", "no numbers that could be weights"),
        ({"graph": nx.Graph([(0, 1, {"w": 1}), (1, 2)])}, "w", "from 1 to 2 has no number as its weight"),
        ({"edges": [("a", "b", -1)]}, 3, "from a to b has the weight -1"),
        ({"edges": [("a", "b", np.inf)]}, 3, "has the weight inf"),
        ({"edges": [(0, 1)]}, 3, "no numbers that could be weights"),
        ({"graph": nx.to_numpy_array(GRAPH)}, "trips", 'set space.weights = "weight"'),
        (text("source,target,w\na,b,1\nb,c,\n"), "w", r"line 3 \(b, c\) has no number as its weight"),
        (text("source,target,w\na,b,1\nb,c,high\n"), "w", "line 3"),
        (text('source,target,w\na,b,"1,200"\nb,c,30\n'), "w", "could be 1.200 or 1200"),
        (text("a b 1\nb c 2\nc d 2\nd e 1\n"), "weight", "the column's number"),
        (text('source,target,w\na,b,"1,200"\nb,c,"2,500"\n'), "w", "could be 1.200 or 1200"),
        (text("".join(f"{9000 + 20 * row} {row % 7} {row % 5 + 2}\n" for row in range(30))), 3, "seems to hold an end"),
        (text("a b 1\nb c 2\n"), 4, "cannot be in column 4"),
    ],
)
def test_weights_that_cannot_be_used_are_refused(file, weights, words):
    with pytest.raises(abm.InputError, match=words):
        read(file, weights)


def direct(edges, seeds, **keys):
    transmission = {"route": "direct", "serotypes": 1, "to_host": 0.2}
    space = {"edges": edges, "weights": 3}
    scenario = abm.Scenario(days=1, space=space, transmission=transmission, seeding={"nodes": seeds})
    return scenario.replace({"host.latent": 2, "record.tree": True, **keys})


@pytest.mark.parametrize(("engine", "dt"), [("numba", 1), ("numba", 0.2), ("mesa", 0.5)])
@pytest.mark.parametrize("leaves", [3, 30], ids=["sparse", "crowded"])
def test_a_weight_multiplies_the_daily_chance_before_the_cap_and_an_efficacy(engine, dt, leaves):
    edges = [(-1 - leaf // leaves, leaf, (0.25, 3, 50)[leaf % 3]) for leaf in range(1800)]
    halve = Acting(lambda today: today.change_transmission(today.is_host, into=0.5), [0])
    for share, interventions in ((1, []), (0.5, [halve])):
        scenario = direct(edges, {hub for hub, *_ in edges}, dt=dt, interventions=interventions)
        with pytest.warns(abm.InputWarning, match="For 600 of 1,800 contacts"):
            nodes = abm.simulate(scenario, engine=engine, workers=1).tree.query("origin == 'contact'")["node"]
        for count, chance in zip(np.bincount(nodes % 3), (0.05, 0.6, 1), strict=True):
            assert_binomial(count, 600, share * chance)


def test_the_heavier_contact_is_the_likelier_infector():
    edges = [(hub, leaf, weight) for leaf in range(3000) for hub, weight in ((-1, 1), (-2, 4))]
    tree = abm.simulate(direct(edges, [-1, -2])).tree
    infectors = tree["node"][tree.query("origin == 'contact'")["infector"]]
    assert_binomial((infectors == -2).sum(), len(infectors), 0.8)


def test_one_weight_for_all_is_that_multiple_of_the_chances():
    graph = nx.gnm_random_graph(300, 900, seed=1)
    nx.set_edge_attributes(graph, 0.25, "weight")
    plain = abm.Scenario(days=200, space={"graph": graph}, seeding={"count": 5, "interval": 20})
    plain = plain.replace({"transmission": {"to_host": 0.1, "to_vector": 0.2, "ade_susceptibility": 4}})
    weighted = plain.replace({"space.weights": "weight", "transmission": {"to_host": 0.4, "to_vector": 0.8}})
    assert abm.simulate(plain).replicates["infections"].item() > 100
    assert abm.simulate(weighted).series.equals(abm.simulate(plain).series)


def test_an_edited_weight_is_honoured_noted_and_kept_in_a_checkpoint(tmp_path):
    scenario = direct([(0, leaf, 1e-9) for leaf in range(1, 5)] + [(4, 5, 1)], [0], days=5, seed=1)
    with warnings.catch_warnings():
        warnings.simplefilter("error", abm.InputWarning)
        model = stepped(abm.DengueModel(scenario), 1)
        model.graph[0][2]["weight"] = 5
        model.checkpoint().save(tmp_path / "state.npz")
        results = model.results()
        for model_class in (abm.FastDengueModel, abm.DengueModel):
            assert_same_results(model_class(abm.Checkpoint.load(tmp_path / "state.npz")).results(), results)
    assert results.tree[["day", "node"]].to_numpy().tolist() == [[0, 0], [2, 2]]
    assert "contacts were changed" in results.scenario.this_run.altered[0]
    model = abm.DengueModel(scenario)
    model.graph[0][2]["weight"] = -1
    with pytest.raises(abm.InputError, match="has the weight -1"):
        model.step()


def test_a_graph_that_is_assigned_brings_its_weights_by_either_name_and_an_edge_without_one_gets_a_note():
    star = nx.star_graph(40)
    nx.set_edge_attributes(star, 1e-9, "hours")
    scenario = direct([(0, 1, 1)], [0]).replace({"space.graph": star, "space.weights": "hours", "seed": 1})
    for name in ("hours", "weight"):
        model = abm.DengueModel(scenario)
        model.graph = nx.Graph((0, leaf, {name: 5 * (leaf < 4)}) for leaf in range(1, 41))
        assert abm.FastDengueModel(model.checkpoint()).results().tree["site"].tolist() == [0, 1, 2, 3]
        assert model.results().tree["site"].tolist() == [0, 1, 2, 3]
    model = abm.DengueModel(scenario)
    model.graph.add_edge(1, 2)
    with pytest.warns(abm.InputWarning, match="without a weight counts as one of weight 1"):
        model.step()


def test_inspect_shows_the_weights(cli, tmp_path):
    FRAME.to_csv(tmp_path / "edges.csv", index=False)
    assert "Weights from 1e-05 to 9999" in cli("inspect", "edges.csv", "--weights", "weight").out
