"""What makes large graphs fast, against plain NumPy, SciPy and networkx."""

import math
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay, cKDTree

import approxpart as ap
from approxpart import effort
from approxpart.graph import instance
from approxpart.graph.adjacency import Edges, build_adjacency, in_breadth_first_order
from approxpart.graph.inputs.matrices import _upper_triangle
from approxpart.refinement.coarsening import coarsen, draw_style


def symmetric(size, tails, heads, weights):
    half = sp.coo_array((weights, (tails, heads)), shape=(size, size))
    return sp.csr_array(half + half.T)


def matrix_of(graph):
    return sp.csr_array((graph.capacity, graph.head, graph.first), (len(graph.weight),) * 2)


@given(st.integers(0, 2**32), st.integers(1, 40))
def test_a_renumbered_graph_is_the_same_graph(seed, size):
    rng = np.random.default_rng(seed)
    half = sp.coo_array(np.triu(rng.random((size, size)) * (rng.random((size, size)) < 0.15), 1))
    graph = build_adjacency(Edges(size, half.row, half.col, half.data), np.arange(size))
    dense = (half + half.T).toarray()
    assert (matrix_of(graph).toarray() == dense).all()
    order, place, renumbered = in_breadth_first_order(graph)
    assert (place[order] == np.arange(size)).all() and (renumbered.weight == order).all()
    assert (matrix_of(renumbered).toarray() == dense[np.ix_(order, order)]).all()


def test_only_a_symmetric_matrix_in_order_takes_the_quick_way():
    rng, outcomes = np.random.default_rng(0), Counter()
    for _ in range(400):
        size = rng.integers(1, 7)
        dense = np.triu(rng.integers(1, rng.integers(2, 4), (size, size)))
        dense *= rng.random((size, size)) < 0.5
        dense = dense + dense.T
        if rng.random() < 0.5:
            dense[tuple(rng.integers(size, size=2))] = rng.integers(3)
        matrix = sp.csr_array(dense)
        if rng.random() < 0.2:
            row = slice(*matrix.indptr[rng.integers(size) :][:2])
            matrix.indices[row], matrix.data[row] = (
                matrix.indices[row][::-1],
                matrix.data[row][::-1],
            )
        is_sorted = all((np.diff(row) > 0).all() for row in np.split(matrix.indices, matrix.indptr))
        found = _upper_triangle(matrix)
        assert (found is not None) == (is_sorted and (dense == dense.T).all())
        outcomes[found is None] += 1
        if found is not None:
            assert (symmetric(size, *found).toarray() == dense - np.diag(dense.diagonal())).all()
    assert min(outcomes.values()) > 80


@pytest.mark.parametrize("parts", [2, 128, 129, 300])
def test_cut_edges_are_found_slice_by_slice(monkeypatch, parts):
    monkeypatch.setattr(instance, "SLICE", 64)
    G, labels = nx.gnm_random_graph(300, 900, seed=1), np.arange(300) % parts
    result = ap.certify(G, labels, bound=False)
    cut = {frozenset((u, v)) for u, v in G.edges if labels[u] != labels[v]}
    assert set(map(frozenset, result.cut_edges)) == cut and result.value == len(cut)


def test_coarsening_keeps_the_thin_places_of_a_geometric_graph():
    """An edge in no triangle is such a place. Pairs contract it as readily as any other."""
    rng = np.random.default_rng(0)
    tails, heads = cKDTree(rng.random((4000, 2))).query_pairs(0.025, output_type="ndarray").T
    graph = build_adjacency(Edges(4000, tails, heads, np.ones(len(tails))), np.ones(4000, np.int64))
    A = matrix_of(graph)
    is_thin = (A @ A)[tails, heads] == 0
    style, state = draw_style(False, 4000, rng, False), np.ones(1, np.uint64)
    coarse = np.arange(4000)
    while step := coarsen(style, 400, state, graph, np.zeros(len(graph.weight), np.int32)):
        graph, coarse = step[0], step[1][coarse]
    is_lost = coarse[tails] == coarse[heads]
    assert is_thin.sum() > 100 and is_lost[is_thin].mean() < 0.6 * is_lost[~is_thin].mean()


def mesh(size, weigh):
    rng = np.random.default_rng(0)
    cells = Delaunay(rng.random((size, 2))).simplices
    half = sp.triu(
        symmetric(size, cells.ravel(), np.roll(cells, 1, 1).ravel(), np.ones(cells.size))
    )
    return symmetric(size, half.row, half.col, weigh(rng.random(half.nnz)))


@pytest.mark.parametrize(
    "weigh", [lambda u: np.where(u < 0.3, 1, 10**6), lambda u: np.rint(10 ** (6 * u))]
)
def test_the_multilevel_bound_stays_strong_over_six_orders_of_magnitude(weigh):
    A = mesh(3000, weigh)
    result = ap.bisection(A, imbalance=0.03, bound="multilevel", effort="fast")
    assert ap.verify(A, result) == result.lower_bound > 0.7 * result.value


def test_overloaded_edges_pay_their_excess(monkeypatch, tmp_path):
    monkeypatch.setattr(effort, "OVERLOAD_FROM", 0)
    monkeypatch.setattr(effort, "budget", lambda *_: 2e6)
    G = nx.powerlaw_cluster_graph(1200, 3, 0.5, seed=1)
    result = ap.partition(G, 8, effort="fast")
    ap.save(result, tmp_path / "result.zip")
    result = ap.load(tmp_path / "result.zip")
    proof, cap = result.certificate, result.rule.max_weights[0]
    assert isinstance(proof, ap.OverloadedPacking) and ap.verify(G, result) == result.lower_bound
    plain = ap.verify(G, replace(result, certificate=proof.packing, lower_bound=0))
    assert result.lower_bound > 1.1 * plain
    load, worth = Counter(), 0.0
    for multiplier, nodes, parents in proof.trees():
        below = dict.fromkeys(nodes.tolist(), 1)
        for node, parent in zip(nodes[:0:-1].tolist(), parents[:0:-1].tolist()):
            below[parent] += below[node]
            load[min(node, parent), max(node, parent)] += multiplier * below[node]
        worth += multiplier * (len(nodes) - float(cap))
    scale = proof.factor / max(load.values())
    bound = scale * worth - sum(max(0, scale * amount - 1) for amount in load.values())
    assert result.lower_bound == math.ceil(bound)


def test_a_ratio_cannot_rest_on_an_overloaded_packing():
    result = ap.min_ratio_cut(G := nx.cycle_graph(6), method="lp")
    proof = ap.OverloadedPacking(ap.bisection(G, bound="lp").certificate, 2.0)
    with pytest.raises(ap.VerificationError, match="needs a size rule"):
        ap.verify(G, replace(result, certificate=proof))
