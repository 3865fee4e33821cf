"""The kernels of the search on nets against plain Python, and the search on planted optima."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import approxpart as ap
from approxpart.graph.nets import build_incidence, gather_nets
from approxpart.refinement.nets import coarsening, flows, moves
from approxpart.rules.constraint import Limits
from approxpart.run import Run

QUICK = {"bound": False, "effort": "fast"}


def random_nets(rng, size, km1):
    nets = [rng.choice(size, rng.integers(2, 6), replace=False) for _ in range(2 * size)]
    arrays = gather_nets(np.array([*map(len, nets)]), np.concatenate(nets))
    cost = rng.integers(0, 4, len(nets)).astype(float)
    return build_incidence(arrays, cost, np.ones(size, np.int64), km1)


def value(graph, labels):
    parts = (len(set(labels[graph.pins[a:b]])) for a, b in itertools.pairwise(graph.first))
    return sum(c * (n - 1 if graph.km1 else n > 1) for n, c in zip(parts, graph.cost))


def mover_of(graph, labels, k, most):
    limits = Limits(np.zeros(k, np.int64), np.full(k, most), 1)
    return moves.new_mover(graph, limits, labels.astype(np.int32), np.ones(1, np.uint64))


@given(seed=st.integers(0, 999), k=st.integers(2, 5), km1=st.booleans())
def test_each_refiner_keeps_the_limits_and_knows_its_value(seed, k, km1):
    rng = np.random.default_rng(seed)
    graph, most = random_nets(rng, 40, km1 or k == 2), 48 // k
    mover = mover_of(graph, np.minimum(np.arange(40), k - 1), k, most)
    labels, values = mover.parts.label, []
    assert mover.score[0] > 0
    for refine in (
        moves.rebalance,
        lambda mover: flows.refine_by_flows(mover, 0.6, rng, Run("test")),
        lambda mover: moves.refine(mover, 5),
    ):
        refine(mover)
        assert (mover.score[0], mover.value[0]) == (0, value(graph, labels))
        assert 1 <= np.bincount(labels, minlength=k).min() <= np.bincount(labels).max() <= most
        values.append(mover.value[0])
    assert values == sorted(values, reverse=True)


@pytest.mark.parametrize(("k", "km1"), [(2, True), (3, True), (3, False)])
def test_a_flow_finds_a_thin_place_that_lies_beside_the_cut(k, km1):
    """Each net holds three nodes in a row. All weigh 5, but for the two across nodes 24 and 25."""
    nets = gather_nets(np.full(20 * k - 2, 3), (np.arange(20 * k - 2)[:, None] + range(3)).ravel())
    cost = np.where(np.isin(np.arange(20 * k - 2), (23, 24)), 1.0, 5.0)
    graph = build_incidence(nets, cost, np.ones(20 * k, np.int64), km1)
    mover = mover_of(graph, np.arange(20 * k) // 20, k, 26)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flows, "LEAST_NETS", 1)
        flows.refine_by_flows(mover, 0.5, np.random.default_rng(0), Run("test"))
    assert np.bincount(mover.parts.label)[0] == 25
    assert mover.value[0] == value(graph, mover.parts.label) == 2 + 10 * (k - 2)


@given(seed=st.integers(0, 999), km1=st.booleans())
def test_contraction_keeps_every_value_and_leaves_no_equal_nets(seed, km1):
    rng = np.random.default_rng(seed)
    graph, coarse = random_nets(rng, 30, km1), (rng.permutation(30) % 5).astype(np.int32)
    small, labels = coarsening.contract(graph, coarse), rng.integers(3, size=5)
    nets = [frozenset(small.pins[a:b]) for a, b in itertools.pairwise(small.first)]
    assert len(set(nets)) == len(nets) <= 26 and min(map(len, nets)) > 1
    assert value(small, labels) == value(graph, labels[coarse])
    for node, (a, b) in enumerate(itertools.pairwise(small.start)):
        assert small.nets[a:b].tolist() == [at for at, net in enumerate(nets) if node in net]


def planted(k, size, bridges, seed=0):
    """Dense blocks in random node order, and nets that each touch three blocks or two."""
    rng, block = np.random.default_rng(seed), np.arange(k * size).reshape(k, size)
    nets = [rng.choice(nodes, 4, replace=False) for nodes in block for _ in range(4 * size)]
    nets += [rng.choice(block[rng.permutation(k)[:3]], axis=1) for _ in range(bridges)]
    return ap.Hypergraph(nets, nodes=rng.permutation(k * size)), block


def test_communities_are_the_planted_blocks():
    H, _ = planted(5, 60, 10)
    graph = build_incidence(H._tables.nets, np.ones(len(H.nets)), np.ones(300, np.int64), True)
    found = coarsening.communities(graph, 1.0, np.ones(1, np.uint64))
    assert len({(label, node // 60) for label, node in zip(found, H.nodes)}) == found.max() == 5


@pytest.mark.parametrize(("k", "objective", "best"), [(2, "cut", 9), (6, "cut", 9), (6, "km1", 18)])
def test_the_search_finds_planted_blocks_and_repeats_itself(k, objective, best):
    H, blocks = planted(k, 150, 9)
    one, other = (ap.partition(H, k, objective=objective, threads=n, **QUICK) for n in (1, 2))
    assert (one.value, set(one.parts)) == (best, set(map(frozenset, blocks.tolist())))
    assert one.cut_edges == tuple(range(len(H.nets) - 9, len(H.nets)))
    assert one.labels.tolist() == other.labels.tolist()


def test_a_net_that_holds_every_node_hides_nothing():
    H, _ = planted(4, 400, 5)
    H = ap.Hypergraph([*H.nets.values(), H.nodes, H.nodes])
    assert ap.partition(H, 4, objective="km1", **QUICK).value == 2 * 5 + 2 * 3
    assert ap.verify(H, ap.partition(H, 4, effort="fast")) <= 5 + 2


def test_every_rule_holds_on_a_hypergraph_that_is_coarsened():
    H, _ = planted(4, 200, 40)
    weights = np.random.default_rng(0).integers(1, 4, (800, 2))
    rule = {"fixed": {0: 1, 1: 2, 799: 1}, "together": [[5, 405]], "node_weight": weights}
    first = ap.partition(H, 4, imbalance=0.01, objective="km1", **rule, **QUICK)
    moved = ap.partition(H, 5, initial=first, migration_cost=0.5, **rule, **QUICK)
    for result in (first, moved):
        assert ap.verify(H, result, node_weight=weights) == 0
    assert moved.value == moved.cut_value + len(moved.moved) / 2
    again = (
        ap.partition(H, 5, initial=first, migration_cost=0.5, seed=seed, **rule, **QUICK)
        for seed in range(8)
    )
    assert any(len(result.moved) < 250 for result in again)  # a quick search often misses that
    exact = ap.bisection(H, size=801, separate=(0, 1), node_weight=weights[:, 0], **QUICK)
    assert exact.part_weights[0] == 801 and (0 in exact.parts[0]) != (1 in exact.parts[0])


def test_the_volume_of_a_grid_is_least_across_its_corner():
    """A quarter is cut off between diagonals of 8 and 9 nodes. The square that cuts the fewest
    edges would cost 11 + 12."""
    G = nx.grid_2d_graph(12, 12)
    assert ap.bisection(G, size=36, objective="volume", bound=False).value == 17
    result = ap.partition(G, 5, objective="volume", effort="fast")
    label = {node: part for part, members in enumerate(result.parts) for node in members}
    assert result.value == sum(len({label[u] for u in G[v]} - {label[v]}) for v in G)
    assert set(result.cut_edges) == {(u, v) for u, v in G.edges if label[u] != label[v]}
    assert 0.5 * result.value <= ap.verify(G, result) == result.lower_bound
