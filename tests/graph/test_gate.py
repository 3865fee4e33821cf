import copy
import pickle
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from reference import weighted

import approxpart as ap


def test_every_kind_of_input_gives_the_same_answer():
    G = weighted(nx.gnp_random_graph(14, 0.4, seed=1), 1)
    A = nx.to_scipy_sparse_array(G)
    before = copy.deepcopy(G), A.copy()
    kinds = [G, nx.MultiGraph(G), A, sp.coo_matrix(A), A.tolil(), A.toarray(), ap.Graph(G)]
    assert len({tuple(ap.bisection(kind).labels) for kind in kinds}) == 1
    assert nx.utils.graphs_equal(G, before[0])
    assert (before[1] != A).nnz == 0


def test_stored_zeros_are_edges_and_dense_zeros_are_not():
    A = sp.coo_array(([0.0, 0.0, 2.0, 2.0], ([0, 1, 1, 2], [1, 0, 2, 1])), shape=(3, 3))
    assert ap.bisection(A).cut_edges == ((0, 1),)
    assert ap.bisection(A.toarray()).cut_edges == ()


def test_parallel_edges_add_up_and_loops_are_ignored():
    G = nx.MultiGraph([(0, 1), (0, 1), (1, 1), (0, 1)])
    result = ap.bisection(G)
    assert (result.value, result.lower_bound, len(result.cut_edges)) == (3, 3, 3)
    assert ap.Graph(G).to_networkx().number_of_edges(0, 1) == 3


def test_repeated_matrix_entries_do_not_overflow():
    A = sp.coo_array((np.full(4, 100, np.int8), ([0, 0, 1, 1], [1, 1, 0, 0])))
    assert ap.bisection(A).value == 200


@pytest.mark.parametrize("bad", [float("nan"), float("inf"), -1, "3", None, 1j, 1e200])
def test_bad_weights_name_the_edge_or_node(bad):
    G = nx.path_graph("abc")
    G["b"]["c"]["weight"] = G.nodes["b"]["size"] = bad
    with pytest.raises(ap.InvalidGraphError, match=r"edge \('b', 'c'\)"):
        ap.bisection(G)
    with pytest.raises(ap.InvalidGraphError, match="node 'b'"):
        ap.bisection(G, weight=None, node_weight="size")


def test_unknown_attributes_list_the_known_ones():
    G = nx.karate_club_graph()
    with pytest.raises(ap.InvalidGraphError, match="'weight'"):
        ap.bisection(G, weight="capacity")
    with pytest.raises(ap.InvalidGraphError, match="'club'"):
        ap.bisection(G, node_weight="mass")


@pytest.mark.parametrize("G", [nx.DiGraph([(0, 1)]), np.array([[0, 1], [2, 0]])])
def test_directed_input_says_how_to_convert(G):
    with pytest.raises(ap.InvalidGraphError, match="to_undirected"):
        ap.bisection(G)


@pytest.mark.parametrize("G", [nx.Graph(), np.zeros((0, 0)), np.zeros((2, 3)), [[0]], "file"])
def test_things_that_are_not_graphs(G):
    with pytest.raises(ap.InvalidGraphError):
        ap.bisection(G)


def test_node_weights_in_every_form():
    G = nx.path_graph("abcd")
    weights = dict(zip("abcd", [3, 1, 1, 1]))
    nx.set_node_attributes(G, weights, "size")
    for form in ["size", weights, [3, 1, 1, 1], np.array([3.0, 1, 1, 1])]:
        assert frozenset("a") in ap.bisection(G, node_weight=form).parts
    assert frozenset("a") in ap.bisection(ap.Graph(G, node_weight="size")).parts
    with pytest.raises(ap.InvalidGraphError, match="'d'"):
        ap.bisection(G, node_weight={"a": 1, "b": 1, "c": 1})
    with pytest.raises(ap.InvalidGraphError, match="3 node weights for 4"):
        ap.bisection(G, node_weight=[1, 1, 1])


@pytest.mark.parametrize("capacity", [2**70 + 1, Fraction(1, 3), Decimal("0.1"), np.float32(0.5)])
def test_exotic_numbers_stay_exact(capacity):
    G = nx.Graph([(0, 1, {"weight": capacity})])
    result = ap.bisection(G)
    assert result.value == capacity
    assert result.lower_bound <= ap.verify(G, result) <= capacity
    assert result.optimal


def test_graph_is_immutable_and_pickles():
    graph = ap.Graph(nx.les_miserables_graph())
    with pytest.raises(AttributeError):
        graph.nodes = ()
    again = pickle.loads(pickle.dumps(graph)).to_networkx()
    assert nx.utils.graphs_equal(again, nx.les_miserables_graph())
