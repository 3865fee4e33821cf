"""The steps of the papers' algorithms can be replaced and inspected."""

from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import reference as ref

import approxpart as ap

GRID = nx.grid_2d_graph(5, 6)
SDP = {"method": "sdp", "objective": "sparsity"}


@pytest.mark.parametrize(
    "call",
    [
        lambda **own: ap.separator(GRID, 0.5, **own),
        lambda **own: ap.balanced_cut(GRID, **own),
        lambda **own: ap.balanced_partition(GRID, 4, **own),
        lambda **own: ap.balanced_cut(GRID, remove="nodes", **own),
    ],
)
def test_the_rounded_metric_is_kept_and_can_be_given_back(call, tmp_path):
    first = call(refine=False)
    assert first.history == first.metric.history
    assert ap.verify(GRID, first.metric) <= first.metric.volume
    ap.save(first, tmp_path / "result.zip")
    stored = ap.load(tmp_path / "result.zip")
    assert (stored.guarantee, stored.unrefined_value) == (first.guarantee, first.value)
    for metric in stored.metric, dict(stored.metric.lengths):
        again = call(metric=metric, refine=False, bound=False)
        assert again.metric.volume == pytest.approx(first.metric.volume, rel=1e-5)
        assert again.value <= again.guarantee.ceiling
    with pytest.raises(ValueError, match="not feasible"):
        call(metric={key: length / 2 for key, length in first.metric.lengths.items()})
    with pytest.raises(ValueError, match="must be a number"):
        call(metric={})


def test_a_given_metric_decides_the_cut():
    G = nx.path_graph(9)
    for gap in (3, 4), (4, 5):
        lengths = {edge: float(edge == gap) for edge in G.edges}
        result = ap.separator(G, 0.8, nu=0.6, metric=lengths, refine=False)
        assert result.cut_edges == (gap,)


def test_the_papers_order_of_balls_is_random_and_no_better():
    G = nx.grid_2d_graph(10, 10)
    own = {"metric": ap.spreading_metric(G, 0.2, tolerance=0.1), "refine": False, "bound": False}
    paper = [ap.separator(G, 0.3, rounding="paper", seed=seed, **own).value for seed in range(5)]
    assert len(set(paper)) > 1
    assert ap.separator(G, 0.3, **own).value < np.mean(paper)


def test_nu_says_whose_optimum_is_meant():
    assert ap.balanced_cut(GRID, nu=0.4).guarantee.compared_with.max_weights == (12,)
    with pytest.raises(ValueError, match="less than rho"):
        ap.balanced_cut(GRID, nu=0.7)


def test_directed_and_node_versions():
    G = nx.disjoint_union(*[nx.complete_graph(5, nx.DiGraph)] * 2)
    G.add_edges_from([(0, 5), (1, 6), (2, 7), (9, 4)])
    assert ap.balanced_cut(G).cut_edges == ((9, 4),)
    H, dear = nx.barbell_graph(5, 2), {node: 1 if node == 6 else 9 for node in range(12)}
    assert ap.balanced_cut(H, remove="nodes", node_cost=dear).removed == {6}
    assert ap.balanced_partition(nx.star_graph(11), 4, remove="nodes").removed == {0}
    assert ap.simultaneous_separator(H, [H], 0.5, remove="nodes", node_cost=dear).removed == {6}
    with pytest.raises(ValueError, match="node_cost"):
        ap.balanced_cut(H, node_cost=dear)


def spectral(graph):
    G = graph.to_networkx()
    vector = np.linalg.eigh(nx.laplacian_matrix(G).toarray())[1][:, 1]
    return [node for node, entry in zip(G, vector) if entry < 0]


@pytest.mark.parametrize("ratio_cut", [spectral, "sdp"])
def test_another_ratio_cut_builds_the_tree(ratio_cut):
    tree = ap.decomposition_tree(GRID, ratio_cut=ratio_cut)
    assert 1 <= tree.tau < 3
    result = ap.bisection(GRID, method="feige_krauthgamer", ratio_cut=ratio_cut, refine=False)
    assert result.value == 5
    assert f"tau = {result.tree.tau:.4g}" in result.guarantee.statement
    assert ap.balanced_cut(GRID, method="amortized", ratio_cut=ratio_cut, refine=False).value == 5
    assert ap.amortized_cut(GRID, ratio_cut=ratio_cut).value == pytest.approx(1 / 3)


def test_a_poor_ratio_cut_shows_in_tau_and_a_broken_one_is_named():
    G = nx.barbell_graph(5, 0)
    assert ap.decomposition_tree(G, ratio_cut=lambda graph: graph.nodes[:1]).tau >= 4 / (1 / 5)
    for broken in (lambda graph: []), (lambda graph: ["stranger"]), (lambda graph: None), "simplex":
        with pytest.raises(ValueError, match="ratio_cut"):
            ap.decomposition_tree(G, ratio_cut=broken)


def test_taus_are_at_least_the_true_ones():
    G = ref.weighted(nx.gnm_random_graph(15, 40, seed=1), 1)
    tree = ap.decomposition_tree(G)
    sides = (np.arange(1, 2**14)[:, None] >> np.arange(15) & 1).astype(bool)
    cuts = ((sides @ nx.to_numpy_array(G)) * ~sides).sum(axis=1)
    least = (cuts / np.minimum(sides.sum(axis=1), (~sides).sum(axis=1))).min()
    assert tree.cut[0] / tree.weight[tree.left[0]] <= tree.taus[0] * least * (1 + 1e-9)


@pytest.mark.parametrize("method", ["lp", "sdp"])
def test_a_ratio_cut_keeps_its_relaxation(method):
    result = ap.min_ratio_cut(GRID, method=method)
    assert sum(result.lengths.values()) == pytest.approx(result.relaxation_value)
    assert 0.9 / 3 < result.relaxation_value <= result.lower_bound <= result.value == 1 / 3


def test_vectors_beat_lengths_on_an_expander():
    G = nx.random_regular_graph(20, 300, seed=1)
    vectors = ap.min_ratio_cut(G, refine=False, tolerance=0.02, **SDP)
    # A feasible metric bounds the LP from above: all lengths equal.
    assert ap.verify(G, vectors) >= 1.2 * G.number_of_edges() / nx.wiener_index(G)


def test_a_stored_proof_of_sparsity_still_verifies():
    stored = ap.load(Path(__file__).with_name("version4-sparsity.zip"))
    assert isinstance(stored.certificate, ap.SparsityProof)
    assert ap.verify(nx.petersen_graph(), stored) == pytest.approx(1 / 5)


def test_a_metric_around_a_heavy_node_can_be_given_back():
    own = {"G": nx.path_graph(5), "rho": 0.5, "node_weight": [4, 1, 1, 1, 2]}
    assert ap.separator(**own, metric=ap.separator(**own).metric).value == 2
