"""Networks in every form that is read, and the tables that are none."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite

import abm
from abm.scenario import data_of
from tests.support import zipped


def network(**keys):
    return data_of(abm.Scenario(space={"kind": "graph", **keys}), "space.file")


def pairs(found):
    return {frozenset(map(str, pair)) for pair in found.labels[found.edges]}


RING = {frozenset(pair) for pair in ("ab", "bc", "cd", "ad")}
ROWS = "a,b,3\nb,c,4\nc,d,1\nd,a,2\n"
TRIPS = "a,0,3,0,0\nb,0,0,4,0\nc,0,0,0,1\nd,2,0,0,5\n"
GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{}</graphml>'
NODES = "".join(f'<node id="{name}"/>' for name in "abcd")
EDGES = "".join(f'<edge source="{a}" target="{b}"/>' for a, b in ("ab", "bc", "cd", "da"))
RINGS = {
    "named last": ("route,n,origin_town,destination_town\n1,9,a,b\n2,9,b,c\n3,9,c,d\n4,9,d,a", {}),
    "named by the user": ("p,q,r\nx,a,b\nx,b,c\nx,c,d\nx,d,a", {"columns": ["Q", "r"]}),
    "unknown names above a weight": ("giver,taker,weight\n" + ROWS, {}),
    "a row of totals": ("source,target,trips\n" + ROWS + "Total,,10\n", {}),
    "a row of totals without a header": (ROWS + "TOTAL,4,10\n", {}),
    "a sum without a label": ("departure,arrival,seats\n" + ROWS + ",,10\n", {}),
    "a row of types": ("source,target\nname,name\na,b\nb,c\nc,d\nd,a", {}),
    "a row of units": ("source,target,length\n,,km\n" + ROWS, {}),
    "empty columns": ("".join(f",{row.replace(',', ',,')}\n" for row in ROWS.split()), {}),
    "a title and a footnote": ("Trips on a working day\n" + ROWS + "Source: the survey\n", {}),
    "two files joined": ("from,to\na,b\nb,c\nfrom,to\nc,d\nd,a", {}),
    "a matrix": (",a,b,c,d\n" + TRIPS, {}),
    "a matrix with labels last, units and remarks": (
        "A,B,C,D,remark,zone\n(n),(n),(n),(n),,\n" + "".join(f"{row[2:]},ok,{row[0]}\n" for row in TRIPS.split()),
        {},
    ),
    "rows that count no trips": ("from,to,trips\na,c,0\nb,d,0.0\n" + ROWS, {}),
    "times and classes": ("20 a b X X\n20 b c X Y\n40 c d Y Y\n60 d a Y X", {}),
    "two header rows": (
        "Residence,,Place of work,,Flow\nname,code,name,code,n\n"
        + "".join(f"N,{a},N,{b},1\n" for a, b in ("ab", "bc", "cd", "da")),
        {},
    ),
    "an index case": ("from,to,date\n,a,2020-01-01\na,b,\nb,c,\nc,d,\nd,a,", {}),
    "copied from Markdown": (f"```csv\n{ROWS}```\n", {}),
    "a matrix from R": ("a,b,c,d\n" + TRIPS, {}),
    "a matrix without row labels": ("a,b,c,d\n0,1,0,1\n1,0,1,0\n0,1,0,1\n1,0,1,0", {}),
    "a matrix with margins": (
        "Trips\nFrom,d,c,b,a,Total\na,,,3,,3\nb,,4,,,4\nc,1,,,,1\nd,-,-,-,2,2\nTotal,1,4,3,2,10\nRows are origins",
        {},
    ),
    "nested graphs": (GRAPHML.format(f'<graph><node id="house"><graph>{NODES}</graph></node>{EDGES}</graph>'), {}),
    "the first of two graphs": (GRAPHML.format(f'<graph>{NODES}{EDGES}</graph><graph><node id="z"/></graph>'), {}),
    "GML": (
        '# Ring\ngraph [ comment "two\nlines ]" '
        + "".join(f'node [ id {i} label "{n}" ] edge [ source {i} target {(i + 1) % 4} ]' for i, n in enumerate("abcd"))
        + "]",
        {},
    ),
    "a zip": (zipped({"nodes.csv": "id\nz", "edges.csv": ROWS, "README.txt": "Read me"}), {}),
}


@pytest.mark.parametrize("name", RINGS)
def test_each_form_gives_the_same_ring(name, saved):
    content, keys = RINGS[name]
    found = network(file=saved(content), **keys)
    assert (sorted(found.labels), pairs(found)) == (list("abcd"), RING)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("year,cases\n2014,310\n2015,12\n2016,9", "year holds a time"),
        ("2014,310\n2015,12\n2016,9\n2017,8", "holds years"),
        ("id,name\n1,Ash\n2,Birch\n3,Cedar", "space.nodes"),
        ("id,name,lat,lon\n1,Ash,1.5,2.5\n2,Birch,1.6,2.4\n3,Cedar,1.7,2.3", "table of nodes"),
        ("p,q,r\na,k,x\nb,k,y\na,l,x\nb,l,z", "any of column 1, column 2, column 3.*space.columns"),
        ("id,x,y\n0,1,2\n1,2,3\n2,0,1\n3,1,1", "table of nodes"),
        ("h1,m1,h2,m2\nB,1,B,2\nB,1,E,3", "h1 and h2; m1 and m2"),
        ("% bip unweighted\n1 1\n1 2", "two kinds of node"),
        ("0 1 2\n1 2\n2 3\n3", "adjacency list"),
        ("town,district\nAsh,N\nBirch,N\nCedar,S", "each town has one district"),
        ("from,to,n\na,b,1\nSubtotal,,1\nb,c,4", "seems to be a subtotal"),
        ("a\nb\nc", "single column"),
        ('{"type": "FeatureCollection", "features": []}', "GeoJSON"),
        ("source,target,w\na,b,1\nb,,2\nc,a,1", r"line 3 \(b, 2\) lacks an end"),
        (",a,b,c,d\n" + TRIPS.replace("4", "-4"), "entry -4"),
        (",a,b,c,d\n" + TRIPS.replace("4", "x"), 'line 3 has "x"'),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "no node's id"),
    ],
)
def test_what_is_no_network_is_refused_with_its_cause(text, words, saved):
    with pytest.raises(abm.InputError, match=words):
        network(file=saved(text))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Ash,Birch\nBirch,Cedar\nash,Cedar", '"Ash" and "ash"'),
        ("St. Ann,Birch\nBirch,St Ann", '"St. Ann" and "St Ann"'),
        ("source,target,weight\na,b,0\nb,c,2", "1 rows have 0 in weight, and are contacts"),
        (RINGS["the first of two graphs"][0], "holds 2 graphs"),
        (",a,b,c,d\na,0,1,2,3\nb,1,0,4,5\nc,2,4,0,6\nd,3,5,6,0", "If these are distances"),
    ],
)
def test_what_may_be_a_slip_is_noted(text, words, saved):
    with pytest.warns(abm.InputWarning, match=words):
        network(file=saved(text))


def test_labels_that_end_in_1_and_2_are_no_header(saved):
    assert len(network(file=saved("house1,house2\nhouse2,house3\nhouse3,house4")).edges) == 3
    assert network(file=saved("person1,person2\nAnn,Bo\nBo,Cy")).labels.tolist() == ["Ann", "Bo", "Cy"]


def test_a_number_is_one_node_however_r_spells_it(saved):
    assert network(file=saved("from,to\n1e+05,7\n8,100000\n7.0,8")).labels.tolist() == [100_000, 7, 8]


def test_markup_has_its_encoding_its_defaults_and_its_exponents(saved):
    keys = '<key id="k" for="all" attr.name="species"><default>vector</default></key>'
    graph = '<graph><node id="Łódź"><data key="k">host</data></node><node id="b"/></graph>'
    text = '<?xml version="1.0" encoding="ISO-8859-2"?>' + GRAPHML.format(keys + graph)
    found = network(file=saved(text.encode("iso-8859-2")))
    assert (found.labels.tolist(), found.species.tolist()) == (["Łódź", "b"], [1, 0])
    assert network(file=saved("graph [ node [ id 0 x 1e-05 y -2E3 ] ]")).positions.tolist() == [[1e-5, -2000]]


@pytest.mark.parametrize("is_a_file", [False, True])
def test_a_node_table_gives_order_species_positions_and_lone_nodes(is_a_file, saved):
    table = pd.DataFrame(
        {"n": [5, 6, 7], "name": list("zba"), "Species": ["host", "vector", "host"], "x": 1.5, "y": [1, 2, 3]}
    )
    nodes = saved(table.to_csv(index=False, sep=";", decimal=","), "nodes.csv") if is_a_file else table
    scenario = abm.Scenario(space={"edges": [("a", "b")], "nodes": nodes})
    scenario.save(path := saved("", "stored.toml"))
    found = data_of(abm.Scenario.load(path), "space.file")
    assert (found.labels.tolist(), found.edges.tolist(), found.species.tolist()) == (list("zba"), [[1, 2]], [1, 0, 1])
    assert found.positions.tolist() == [[1.5, 1], [1.5, 2], [1.5, 3]]
    with pytest.raises(abm.InputError, match="lacks 1 nodes that the edges name: c"):
        scenario.replace({"space.edges": [("a", "c")]})


def test_one_workbook_holds_edges_and_nodes_and_its_sheet_can_be_chosen_inside_a_zip(saved):
    with pd.ExcelWriter(content := io.BytesIO()) as book:
        pd.DataFrame({"id": list("abcd")}).to_excel(book, sheet_name="Nodes", index=False)
        pd.DataFrame({"from": ["a"], "to": ["b"]}).to_excel(book, sheet_name="Edges", index=False)
        pd.DataFrame({"from": ["c"], "to": ["d"]}).to_excel(book, sheet_name="2020", index=False)
    file = saved(zipped({"town.xlsx": content.getvalue()}), "town.zip")
    found = network(file=file, nodes=file)
    assert (found.labels.tolist(), pairs(found)) == (list("abcd"), {frozenset("ab")})
    assert pairs(network(file=file, sheet="2020")) == {frozenset("cd")}
    with pytest.raises(abm.InputError, match="no sheet 2021"):
        network(file=file, sheet="2021")


def written(write, matrix):
    write(content := io.BytesIO(), matrix)
    return content.getvalue()


def test_arrays_and_matrices_give_the_edges_that_networkx_has(saved):
    graph = nx.gnm_random_graph(40, 200, seed=1)
    matrix, edges = nx.to_scipy_sparse_array(graph), np.array(graph.edges)
    spaces = [
        *({"edges": each} for each in (edges, edges.astype(float), edges.astype(str), list(graph.edges), matrix)),
        {"edges": nx.to_pandas_edgelist(graph).assign(weight=2)},
        *({"graph": each} for each in (matrix, sparse.triu(matrix), matrix.toarray())),
        {"file": saved(written(sparse.save_npz, matrix), "a.npz")},
        {"file": saved(written(np.save, edges), "a.npy")},
        {"file": saved(written(np.savetxt, matrix.toarray()), "a.txt")},
        {"file": saved(nx.to_pandas_adjacency(graph).add_prefix("X").to_csv(), "r.csv")},
        {"file": saved(nx.to_pandas_adjacency(graph).to_csv(), "a.csv")},
    ]
    for space in spaces:
        assert pairs(network(**space)) == {frozenset(map(str, edge)) for edge in graph.edges}
    found = network(file=saved(written(mmwrite, matrix), "a.mtx"))
    assert (found.labels[0], found.edges.tolist()) == (1, sorted(map(sorted, graph.edges)))


def test_the_edges_are_copied_and_their_repeats_reported():
    edges = np.array([[5, 3], [3, 5], [3, 9]])
    with pytest.warns(abm.InputWarning, match="merged 1 repeated"):
        scenario = abm.Scenario().replace({"space.edges": edges})
    assert (data_of(scenario, "space.file").labels.tolist(), edges[0].tolist()) == ([5, 3, 9], [5, 3])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"edges": np.ones((2, 5))}, r"shape \(2, 5\)"),
        ({"edges": [(1, 2.5)]}, "not a whole one"),
        ({"edges": [("a", None)]}, "lacks an end"),
        ({"graph": np.ones((2, 5))}, "square"),
        ({"edges": [(1, 2)], "columns": [1, 2]}, "space.columns has no use"),
    ],
)
def test_an_array_that_is_no_network_is_refused(keys, words):
    with pytest.raises(abm.InputError, match=words):
        network(**keys)
