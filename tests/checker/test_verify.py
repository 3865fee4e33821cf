import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
import reference as ref

import approxpart as ap

G = ref.weighted(nx.grid_2d_graph(4, 6), 0)


@pytest.fixture(scope="module")
def result():
    return ap.bisection(G, solver="highs")


class Listed:
    """A certificate that yields whatever it is given."""

    def __init__(self, trees):
        self.trees = lambda: iter(trees)


def tampered(result, change):
    trees = [(y, nodes.copy(), parents.copy()) for y, nodes, parents in result.certificate.trees()]
    trees.sort(key=lambda tree: -tree[0])
    trees[0] = change(*trees[0])
    return replace(result, certificate=Listed(trees))


def test_the_trees_prove_the_bound_in_exact_arithmetic(result):
    assert math.ceil(ref.tree_bound(G, result.certificate, 12)) == ap.verify(G, result) > 0
    for _, nodes, parents in result.certificate.trees():
        assert parents[0] == -1
        assert all(parent in nodes[:i] for i, parent in enumerate(parents) if i)


def test_a_certificate_can_be_rebuilt_from_its_trees(result):
    rebuilt = ap.TreePacking.from_trees(len(G), result.certificate.trees())
    assert ap.verify(G, replace(result, certificate=rebuilt)) == result.lower_bound


def put(array, index, value):
    array[index] = value
    return array


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda y, n, p: (y * 50, n, p), "proves"),
        (lambda y, n, p: (-y, n, p), "negative"),
        (lambda y, n, p: (math.nan, n, p), "not finite"),
        (lambda y, n, p: (1e308, n, p), "overflow"),
        (lambda y, n, p: (y, n, put(p, slice(1, None), n[0])), "edge that the graph lacks"),
        (lambda y, n, p: (y, put(n, -1, n[1]), p), "twice"),
        (lambda y, n, p: (y, put(n, -1, 99), p), "node that the graph lacks"),
        (lambda y, n, p: (y, n, put(p, 1, n[-1])), "before its parent"),
        (lambda y, n, p: (y, n, put(p, 2, -1)), "root"),
        (lambda y, n, p: (y, n, p[:-1]), "length"),
    ],
)
def test_rejects_a_tampered_tree_or_multiplier(result, change, complaint):
    with pytest.raises(ap.VerificationError, match=complaint):
        ap.verify(G, tampered(result, change))


def test_damaged_storage_never_proves_more_than_is_true(result):
    rng, rejected = np.random.default_rng(0), 0
    for _ in range(200):
        chunk = result.certificate.chunks[0]
        words = chunk.words.copy()
        words[rng.integers(len(words)), 0] ^= np.uint64(1) << np.uint64(rng.integers(60))
        damaged = replace(result.certificate, chunks=(chunk._replace(words=words),))
        try:
            assert ap.verify(G, replace(result, certificate=damaged)) <= result.value
        except ap.VerificationError:
            rejected += 1
    assert rejected > 100
    short = replace(result.certificate, chunks=(chunk._replace(words=words[:, :1]),))
    with pytest.raises(ap.VerificationError, match="damaged"):
        ap.verify(G, replace(result, certificate=short))


def test_rejects_tampered_claims(result):
    node = next(iter(result.parts[0]))
    for changes in [
        {"value": result.value - 1},
        {"lower_bound": result.lower_bound + 1},
        {"lower_bound": math.nan},
        {"parts": (result.parts[0] - {node}, result.parts[1])},
        {"parts": (result.parts[0], result.parts[1] | {node})},
        {"labels": 1 - result.labels},
        {"cut_edges": result.cut_edges[1:]},
        {"guarantee": ap.Guarantee("too good", 0)},
        {"certificate": None},
        {"part_weights": (11, 13)},
        {"rule": replace(result.rule, max_weights=(11, 11))},
        {"rule": replace(result.rule, max_weights=(20, 20))},
    ]:
        with pytest.raises(ap.VerificationError):
            ap.verify(G, replace(result, **changes))


def test_rejects_another_graph(result):
    _, nodes, parents = next(result.certificate.trees())
    used = [(list(G)[u], list(G)[v]) for u, v in zip(nodes[1:], parents[1:])]
    label = ref.labels_of(result)
    u, v = next((u, v) for u, v in used if label[u] == label[v])
    for capacity in (0, 1e-6, None):
        other = G.copy()
        other[u][v]["weight"] = capacity
        if capacity is None:
            other.remove_edge(u, v)
        with pytest.raises(ap.VerificationError):
            ap.verify(other, result)
    for other, options in [(G, {"weight": None}), (nx.path_graph(24), {}), (G.to_directed(), {})]:
        with pytest.raises(ap.VerificationError):
            ap.verify(other, result, **options)


def test_a_node_of_high_degree_is_stored_like_any_other():
    star = nx.star_graph(700)
    metric = ap.spreading_metric(star, 0.5, tolerance=0.1)
    assert ap.verify(star, metric) == pytest.approx(351, rel=0.1)
