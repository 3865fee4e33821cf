import random

import networkx as nx
import numpy as np
import pytest
import reference as ref
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import approxpart as ap
from approxpart.graph.adjacency import arc_tails
from approxpart.graph.gate import admit
from approxpart.primitives.arrays import compact
from approxpart.primitives.random import new_state
from approxpart.refinement import two_parts
from approxpart.refinement.capacities import tamed
from approxpart.refinement.coarsening import contract
from approxpart.refinement.flows import refine_by_flow
from approxpart.refinement.k_way import refine_parts
from approxpart.refinement.moves import new_parts
from approxpart.refinement.multilevel import Level
from approxpart.refinement.relaxing import Annealer
from approxpart.refinement.two_way import FREE, Window, new_mover, refine
from approxpart.rules.constraint import Limits
from approxpart.run import Run
from approxpart.solve import heuristics


@pytest.mark.parametrize("seed", range(5))
def test_a_flow_finds_the_minimum_cut_that_networkx_finds(seed):
    G = nx.convert_node_labels_to_integers(nx.grid_2d_graph(60, 6))
    rng = np.random.default_rng(seed)
    for u, v in G.edges:
        G[u][v]["weight"] = int(rng.integers(1, 20)) if 150 <= u < 210 else 1000
    graph, side = admit(G).adjacency, (np.arange(360) >= 180).astype(np.int32)
    fixed_part, mover = np.full(360, FREE, np.int32), new_mover(360, new_state(rng))
    refine(graph, side, side.copy(), Window(180, 180, 0), mover, 1)  # all fixed: only a survey
    assert refine_by_flow(graph, side, fixed_part, Window(100, 260, 0), mover, 10.0)
    found = nx.cut_size(G, np.flatnonzero(side).tolist(), weight="weight")
    assert found == nx.minimum_cut_value(G, 0, 359, capacity="weight")


@pytest.mark.parametrize(("large", "on_coarse_levels"), [(1600, True), (1601, False)])
def test_only_a_large_mesh_gets_flows_on_its_coarse_levels(monkeypatch, large, on_coarse_levels):
    sizes = []

    def counted(graph, *rest):
        sizes.append(len(graph.weight))
        return refine_by_flow(graph, *rest)

    monkeypatch.setattr(two_parts, "LARGE", large)
    monkeypatch.setattr(two_parts, "refine_by_flow", counted)
    result = ap.bisection(nx.grid_2d_graph(80, 20), bound=False, effort="fast")
    assert (result.value, list(result.part_weights)) == (20, [800, 800])
    assert max(sizes) == 1600
    assert (min(sizes) < 1600) == on_coarse_levels


def test_renumbering_keeps_weights_pins_and_a_start_with_their_nodes(monkeypatch):
    monkeypatch.setattr(heuristics, "CACHED", 0)
    G = nx.empty_graph(np.random.default_rng(0).permutation(200).tolist())
    nx.add_path(G, range(200))
    weights = {node: 3 if node < 50 else 1 for node in G}
    options = {"node_weight": weights, "bound": False}
    halves = ap.bisection(G, **options)
    assert set(range(50)) in halves.parts
    assert ap.bisection(G, initial=halves, **options).value == 1
    apart = ap.bisection(G, separate=(60, 199), **options)
    assert (60 in apart.parts[0]) != (199 in apart.parts[0])
    assert (apart.value, list(apart.part_weights)) == (2, [150, 150])


@pytest.mark.parametrize("k", [2, 4])
def test_a_few_edges_of_huge_weight_do_not_blind_the_search(k):
    def cut(weight):
        G = nx.grid_2d_graph(24, 24)
        for edge in random.Random(0).sample(sorted(G.edges), 120):
            G.edges[edge]["weight"] = weight
        return ap.partition(G, k, bound=False).value

    assert cut(1e18) <= cut(1000) + 1 < 70


@given(st.lists(st.sampled_from([0, 1e-12, 1, 3, 1e9, 1e18]), min_size=6, max_size=6))
def test_taming_keeps_the_order_of_cuts_that_differ_in_a_far_heavier_edge(capacities):
    G = nx.Graph((0, node + 1, {"weight": own}) for node, own in enumerate(capacities))
    before = admit(G).adjacency
    old, new = before.capacity[:6], tamed(before).capacity[:6]
    assert np.array_equal(np.argsort(old, kind="stable"), np.argsort(new, kind="stable"))
    for edge in np.flatnonzero(old >= 1e9):
        assert new[edge] > new[old < old[edge]].sum()


@given(ref.graphs(most=9, node_weights=st.integers(0, 3)), st.data())
def test_contraction_agrees_with_networkx(G, data):
    coarse = compact(np.array([data.draw(st.integers(0, 3)) for _ in G]))
    count = coarse.max() + 1
    small = contract(admit(G, node_weight="size").adjacency, coarse, count)
    members, matrix = np.eye(count)[coarse], np.zeros((count, count))
    np.add.at(matrix, (arc_tails(small.first), small.head), small.capacity)
    expected = members.T @ nx.to_numpy_array(G) @ members * (1 - np.eye(count))
    assert matrix.tolist() == expected.tolist()
    sizes = np.array([size for _, size in G.nodes(data="size")])
    assert (small.weight * np.gcd.reduce(sizes)).tolist() == (members.T @ sizes).tolist()


def test_annealing_lets_a_hub_into_a_full_part():
    """Node 0 belongs with the clique, whose part is full of nodes that cost little to move."""
    G = nx.complete_graph(20)
    G.add_edges_from((1 + leaf % 19, 20 + leaf) for leaf in range(41))
    nx.add_cycle(G, [0, *range(61, 120)])
    instance, labels = admit(G), (np.arange(120) > 60).astype(np.int32)
    labels[0], limits = 1, Limits(np.zeros(2, np.int64), np.full(2, 60), 1)
    assert (
        refine_parts(
            instance.adjacency,
            limits,
            new_parts(instance.adjacency, limits, labels, np.ones(1, np.uint64)),
        )
        == 0
    )
    Annealer(200, 0.2, 0, np.random.default_rng(0), Run(""))(
        Level(instance.adjacency, limits), labels
    )
    assert len(set(labels[:20])) == 1
    assert instance.cost(labels) <= 4
    assert abs(labels.sum() - 60) <= 1


@pytest.mark.parametrize("effort", ["fast", "normal"])
@pytest.mark.parametrize("k", [2, 12])
def test_planted_communities_are_found_on_any_number_of_threads(k, effort):
    G = nx.planted_partition_graph(12, 60, 0.2, 0.004, seed=0)
    G.add_edges_from((0, node) for node in range(1, 720, 3))  # a hub, so that degrees vary
    planted = ref.cut_cost(G, {node: node * k // 720 for node in G})
    one, other = (ap.partition(G, k, bound=False, effort=effort, threads=t) for t in (1, 3))
    assert one.labels.tolist() == other.labels.tolist()
    assert ap.verify(G, one) == 0 < one.value <= planted * (1.05 if k == 2 else 1)


@pytest.mark.parametrize("kind", [sp.csr_array, sp.csc_array])
def test_a_symmetric_compressed_matrix_is_read_like_its_entries(kind):
    A = kind(nx.to_scipy_sparse_array(ref.weighted(nx.karate_club_graph(), 0)) + sp.eye_array(34))
    quick, plain = admit(A), admit(A.tocoo())
    for name in ("tails", "heads", "capacities"):
        assert getattr(quick, name).tolist() == getattr(plain, name).tolist()


@pytest.mark.parametrize(
    ("G", "imbalance", "best"),
    [
        (nx.cycle_graph(2000), 0.03, 8),
        (nx.ladder_graph(1000), 0.03, 14),
        (nx.balanced_tree(3, 6), 10, 7),
    ],
)
def test_annealing_leaves_no_islands_on_thin_graphs(G, imbalance, best):
    assert ap.partition(G, 8, imbalance=imbalance, bound=False, effort="fast").value <= 1.15 * best


def test_a_poor_start_does_not_use_up_a_fast_search():
    G, start = nx.grid_2d_graph(40, 40), np.random.default_rng(0).integers(4, size=1600)
    assert ap.partition(G, 4, initial=start, bound=False, effort="fast").value <= 90
