"""Connected parts and the bound for one part at a time, against enumeration and planted answers."""

import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
import reference as ref
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import Delaunay

import approxpart as ap
from approxpart.checker.constraints import RuleChecker
from approxpart.graph.gate import admit
from approxpart.rules.constraints import Constraints

QUICK = {"connected": True, "bound": False, "effort": "fast"}


def delaunay(size, seed=0):
    triangles = Delaunay(np.random.default_rng(seed).random((size, 2))).simplices.tolist()
    G = nx.empty_graph(size)
    G.add_edges_from(pair for corners in triangles for pair in itertools.combinations(corners, 2))
    return G


def people(size, sigma, seed=0):
    return np.random.default_rng(seed).lognormal(7, sigma, size).astype(int) + 1


def optimum(G, k, least, most, connected):
    """None if nothing obeys the rule."""
    weights = ref.sizes(G)

    def obeys(part):
        fits = least <= sum(weights[node] for node in part) <= most
        return fits and (not connected or nx.is_connected(G.subgraph(part)))

    allowed = (p for p in ref.set_partitions(list(G), k) if len(p) == k and all(map(obeys, p)))
    labels = ({node: i for i, part in enumerate(parts) for node in part} for parts in allowed)
    return min((ref.cut_cost(G, each) for each in labels), default=None)


@given(
    ref.graphs(least=5, node_weights=st.integers(0, 5)),
    st.integers(2, 4),
    st.sampled_from([0.1, 0.3, 0.7]),
    st.booleans(),
)
def test_one_part_at_a_time_proves_the_optimum(G, k, slack, connected):
    mean = sum(ref.sizes(G).values()) / k
    least, most = int(mean * (1 - slack)), int(mean * (1 + slack)) + 1
    rule = {"min_weight": least, "max_weight": most, "connected": connected, "node_weight": "size"}
    if (best := optimum(G, k, least, most, connected)) is None:
        with pytest.raises(ap.InfeasibleError):
            ap.partition(G, k, bound="one_part", **rule)
        return
    result = ap.partition(G, k, bound="one_part", **rule)
    assert result.value == ap.verify(G, result, node_weight="size") == best
    assert isinstance(result.certificate, ap.OnePartProof) or not best


def test_a_proof_for_connected_parts_is_saved_and_proves_no_more_without_that_rule(tmp_path):
    G, weights = nx.path_graph(8), np.full(8, 5)
    G.add_edge(3, 4, weight=9)
    nx.set_node_attributes(G, dict(enumerate(weights.tolist())), "size")
    least, most = 19, 21
    rule = {"min_weight": least, "max_weight": most, "node_weight": "size"}
    ap.save(ap.partition(G, 2, connected=True, bound="one_part", **rule), tmp_path / "saved")
    result, loose = ap.load(tmp_path / "saved"), optimum(G, 2, least, most, False)
    assert ap.verify(G, result, node_weight="size") == optimum(G, 2, least, most, True) > loose
    with pytest.raises(ap.VerificationError):
        ap.verify(
            G, replace(result, rule=replace(result.rule, connected=False)), node_weight="size"
        )


def test_both_readings_drop_just_the_cases_that_cannot_be_joined_within_the_limit():
    G = nx.cycle_graph(12)
    rule, instance = ap.partition(G, 3, max_weight=5, **QUICK).rule, admit(G, None, None)
    solver, checker = Constraints(instance, rule), RuleChecker(instance, rule)
    for other in range(1, 12):
        labels = np.full(12, -1, np.int32)
        labels[0] = 0
        is_near = nx.shortest_path_length(G, 0, other) < 5
        assert solver.barred(labels)[other, 0] != is_near
        labels[other] = 0
        assert solver.admits(labels) == (checker.fault(labels) is None) == is_near


@settings(max_examples=settings.default.max_examples // 2)
@given(st.integers(0, 10**6), st.integers(2, 4), st.integers(0, 1))
def test_a_forest_gets_its_best_parts(seed, k, missing):
    rng, G = (
        np.random.default_rng(seed),
        ref.weighted(nx.random_labeled_tree(15, seed=seed), seed, 30, 9),
    )
    G.remove_edges_from(list(G.edges)[:missing])
    weights, best = ref.sizes(G), None
    least, most = (int(sum(weights.values()) / k * rng.uniform(*ends)) for ends in ((0, 1), (1, 2)))
    for cut in itertools.combinations(G.edges, k - 1 - missing):
        pieces = nx.connected_components(nx.restricted_view(G, [], cut))
        if all(least <= sum(map(weights.get, piece)) <= most for piece in pieces):
            cost = sum(G.edges[edge]["weight"] for edge in cut)
            best = cost if best is None else min(best, cost)
    try:
        value = ap.partition(
            G, k, min_weight=least, max_weight=most, node_weight="size", **QUICK
        ).value
    except ap.InfeasibleError:
        value = None
    assert value == best


def planted(kind, size, k, count, slack, seed):
    """A graph, and node weights under which some connected parts weigh within `slack` of 10^4."""
    rng = np.random.default_rng(seed)
    if kind == "islands":
        G = nx.disjoint_union_all([delaunay(size * n // 6, seed + n) for n in (3, 2, 1)])
    else:
        G = delaunay(size, seed) if kind == "map" else nx.random_labeled_tree(size, seed=seed)
    seats = {min(island) for island in nx.connected_components(G)}
    while len(seats) < k:
        seats.add(int(rng.integers(len(G))))
    weights = rng.lognormal(0, 0.7, (len(G), count))
    for cell in map(list, nx.voronoi_cells(G, seats).values()):
        weights[cell] *= (
            10**4 * (1 + slack * rng.uniform(-0.5, 0.5, count)) / weights[cell].sum(axis=0)
        )
    return G, weights.round().astype(int)


@pytest.mark.parametrize("kind", ["map", "tree", "islands"])
@pytest.mark.parametrize(
    ("size", "k", "count", "slack"), [(36, 5, 1, 0.005), (60, 4, 2, 0.05), (200, 8, 1, 0.01)]
)
def test_a_planted_answer_means_that_one_is_found(kind, size, k, count, slack):
    G, weights = planted(kind, size, k, count, slack, 0)
    least, most = round(10**4 * (1 - slack)), round(10**4 * (1 + slack))
    rule = {"min_weight": least, "max_weight": most, "connected": True, "bound": False}
    result = ap.partition(G, k, node_weight=weights if count > 1 else weights[:, 0], **rule)
    for part in result.parts:
        held = weights[list(part)].sum(axis=0)
        assert nx.is_connected(G.subgraph(part)) and least <= held.min() <= held.max() <= most


def test_two_tight_weights_on_a_small_map():
    weights = np.column_stack([people(36, 0.6), people(36, 0.6, 1)])
    means = weights.sum(axis=0) / 8
    rule = {"min_weight": [tuple(means * 0.9)] * 8, "max_weight": [tuple(means * 1.1)] * 8}
    result = ap.partition(delaunay(36), 8, node_weight=weights, connected=True, **rule)
    assert result.value == result.lower_bound == 58


def test_a_large_tree():
    G, rng = nx.random_labeled_tree(200, seed=2), np.random.default_rng(2)
    nx.set_edge_attributes(G, {edge: int(rng.integers(5, 60)) for edge in G.edges}, "weight")
    weights = rng.choice([0, 1, 3, 10], 200)
    assert ap.partition(G, 5, imbalance=0.2, node_weight=weights, **QUICK).value == 105


def test_parts_are_shared_among_islands():
    G = nx.disjoint_union_all([delaunay(18), delaunay(6, 1), nx.path_graph(3)])
    weights = people(27, 0.4)
    result = ap.partition(
        G, 6, node_weight=weights, min_weight=0.08 * weights.sum(), connected=True
    )
    assert result.value == result.lower_bound == 11


def test_almost_as_many_parts_as_nodes():
    assert ap.partition(nx.karate_club_graph(), 33, weight=None).lower_bound == 77


def test_the_island_or_the_node_at_fault_is_named():
    G = nx.union(nx.path_graph(13), nx.path_graph("ab"))
    with pytest.raises(ap.InfeasibleError, match=r"island of 'a', 'b' weighs 2"):
        ap.partition(G, 3, min_weight=4, max_weight=7, connected=True)
    nx.add_star(G := nx.cycle_graph(10), [3, *"abcd"])
    with pytest.raises(ap.InfeasibleError, match=r"node 3 is the only way.*weighs 5"):
        ap.partition(G, 4, min_weight=2, max_weight=4, connected=True)


def test_a_large_map_is_cut_almost_as_well_as_without_connectedness():
    G, options = ap.Graph(delaunay(3000)), {"node_weight": people(3000, 0.6), "imbalance": 0.01}
    loose = ap.partition(G, 8, bound=False, effort="fast", **options)
    assert ap.partition(G, 8, **QUICK, **options).value <= 1.1 * loose.value


@pytest.mark.parametrize("heavy", [10**9, 2**50 + 1, 1e30])
def test_one_heavy_edge_costs_no_precision(heavy):
    (G := nx.grid_2d_graph(4, 4)).add_edge((0, 0), (0, 1), weight=heavy)
    assert ap.partition(G, 4, connected=True, bound="one_part").lower_bound == 8


def test_one_part_at_a_time_refuses_a_large_graph():
    with pytest.raises(ValueError, match="up to 5,000 nodes"):
        ap.partition(nx.cycle_graph(5001), 3, bound="one_part")


def test_limits_with_no_whole_number_between_them_say_so():
    with pytest.raises(ap.InfeasibleError, match=r"at least 3 and at most 2 \(no whole number"):
        ap.partition(nx.path_graph(5), 2, connected=True, min_weight=2.45, max_weight=2.55)


def test_verify_asks_for_the_populations_that_were_left_out():
    G, limits = nx.path_graph(4), {"min_weight": 190, "max_weight": 210}
    plan = ap.partition(G, 2, node_weight=[100] * 4, **limits)
    with pytest.raises(ap.VerificationError, match=r"weighs less .* pass the weight and node_w"):
        ap.verify(G, plan)
