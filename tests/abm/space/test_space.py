import math

import networkx as nx
import pytest

from abm import Scenario
from abm.scenario.geography import unconnected_pairs
from abm.space.lattice import Lattice


def lattice(**keys):
    return Lattice(Scenario(space=keys))


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("neighbours", [4, 6])
@pytest.mark.parametrize("size", [3, 4, 7])
def test_the_lattice_is_the_networkx_grid_with_one_diagonal(size, neighbours, periodic):
    expected = nx.grid_2d_graph(size, size, periodic=periodic)
    if neighbours == 6:
        starts = [(i, j) for i, j in expected if periodic or max(i, j) < size - 1]
        expected.add_edges_from(((i, j), ((i + 1) % size, (j + 1) % size)) for i, j in starts)
    expected = nx.relabel_nodes(expected, lambda node: node[0] * size + node[1])
    graph = lattice(size=size, neighbours=neighbours, periodic=periodic).graph(key=1)
    assert nx.utils.edges_equal(graph.edges, expected.edges)
    assert unconnected_pairs(size, neighbours, periodic) == len(list(nx.non_edges(expected)))


def test_all_lattice_edges_have_length_one():
    graph = lattice(size=5).graph(key=1)
    assert [math.dist(graph.nodes[a]["pos"], graph.nodes[b]["pos"]) for a, b in graph.edges] == pytest.approx([1] * 56)


def test_shortcuts_add_the_stated_number_of_edges_and_differ_by_replicate():
    space = lattice(size=20, shortcuts=0.1)
    plain = lattice(size=20).graph(key=1)
    assert space.graph(key=1).number_of_edges() == plain.number_of_edges() + 120
    assert nx.number_of_selfloops(space.graph(key=1)) == 0
    assert not nx.utils.edges_equal(space.graph(key=1).edges, space.graph(key=2).edges)


def test_every_free_pair_can_be_a_shortcut():
    space = lattice(size=12, shortcuts=unconnected_pairs(12, 6, False) / (3 * 144))
    assert space.graph(key=1).number_of_edges() == math.comb(144, 2)


def test_the_arrays_and_the_graph_hold_the_same_contacts():
    space = lattice(size=9, shortcuts=0.05)
    graph, (offsets, first, listed, *_) = space.graph(key=5), space.contacts(key=5)
    for site in graph:
        neighbours = listed[first[site] : first[site + 1]].tolist() or [site + offset for offset in offsets]
        assert neighbours == sorted(graph[site])
