"""A guarantee is true for every function and every way of stopping."""

import itertools
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import reference as ref
from hypothesis import given, settings
from hypothesis import strategies as st

import approxpart as ap

FK = {"method": "feige_krauthgamer"}
CALLS = {
    "separator": lambda G, **own: ap.separator(G, 0.5, **own),
    "paper": lambda G, **own: ap.separator(G, 0.6, rounding="paper", growth="log_opt", **own),
    "vertex": lambda G, **own: ap.vertex_separator(G, 0.5, **own),
    "subsets": lambda G, **own: ap.simultaneous_separator(G, [[0, 1, 2], list(G)], 0.7, **own),
    "subsets, nodes": lambda G, **own: ap.simultaneous_separator(
        G, [[0, 1, 2], list(G)], 0.7, remove="nodes", **own
    ),
    "third": ap.balanced_cut,
    "two fifths": lambda G, **own: ap.balanced_cut(G, 0.4, **own),
    "third, nodes": lambda G, **own: ap.balanced_cut(G, remove="nodes", **own),
    "parts": lambda G, **own: ap.balanced_partition(G, 3, **own),
    "parts, tight": lambda G, **own: ap.balanced_partition(G, 3, slack=1.6, **own),
    "parts, nodes": lambda G, **own: ap.balanced_partition(G, 3, remove="nodes", **own),
    "amortized": lambda G, **own: ap.balanced_cut(G, method="amortized", **own),
    "charges": lambda G, **own: ap.bisection(G, **FK, **own),
    "charges, 3": lambda G, **own: ap.partition(G, 3, imbalance=0.5, **FK, **own),
    "ratio": ap.min_ratio_cut,
    "ratio, sdp": lambda G, **own: ap.min_ratio_cut(G, method="sdp", objective="sparsity", **own),
    "subset": lambda G, refine=None, **own: ap.amortized_cut(G, **own),
}
DIRECTED = ("separator", "paper", "vertex", "subsets", "third", "third, nodes")
STOPS = [{}, {"time_limit": 0}, {"time_limit": 0.01}, {"bound": False}, {"tolerance": 0.9}]


def pieces(G):
    return (nx.strongly_connected_components if G.is_directed() else nx.connected_components)(G)


def subsets(items):
    return itertools.chain(*(itertools.combinations(items, n) for n in range(len(items) + 1)))


def optimum(G, rule):
    w = ref.sizes(G)

    def weigh(part):
        return sum(map(w.get, part))

    if isinstance(rule, ap.RatioRule):
        scale = math.prod if rule.objective == "sparsity" else min
        return min(
            nx.cut_size(G, parts[0], weight="weight") / scale(map(weigh, parts))
            for parts in ref.set_partitions(list(G), 2)
            if len(parts) == 2
        )
    if isinstance(rule, ap.SizeRule):
        return ref.best_within(G, rule.max_weights[0], len(rule.max_weights))
    measures = [set(own.positions) for own in rule.subsets] or [set(G)]

    def light(parts):
        limits = list(zip(measures, rule.max_weights))
        return all(weigh(own & set(part)) <= most for part in parts for own, most in limits)

    if rule.node_costs is not None:
        return min(len(gone) for gone in subsets(G) if light(pieces(G.subgraph(set(G) - {*gone}))))
    if not G.is_directed():
        return ref.optimum(G, light)
    return min(
        (
            sum(c for u, v, c in G.edges(data="weight") if place[u] > place[v])
            for parts in filter(light, ref.set_partitions(list(G)))
            for order in itertools.permutations(parts)
            for place in [{node: at for at, part in enumerate(order) for node in part}]
        ),
        default=None,
    )


def check(G, name, stop, refine):
    try:
        result = CALLS[name](G, node_weight="size", refine=refine, **stop)
    except (ap.InfeasibleError, ap.NotFoundError):
        assert len(set(ref.sizes(G).values())) > 1 or len(G) < 6 or name == "two fifths"
        return
    assert result.lower_bound <= ap.verify(G, result, node_weight="size") <= result.value
    if (promise := result.guarantee) is None:
        assert result.unrefined_value is None
        return
    assert result.value <= result.unrefined_value
    assert promise.ceiling is None or result.unrefined_value <= promise.ceiling
    assert (promise.theorem is None) == promise.statement.startswith("No theorem")
    assert promise.theorem is None or promise.factor or "bound" in stop or "time_limit" in stop
    if promise.factor is not None and (best := optimum(G, promise.compared_with)) is not None:
        assert result.unrefined_value <= Fraction(promise.factor) * best * (1 + Fraction(1, 10**12))


@pytest.mark.parametrize("name", CALLS)
@settings(max_examples=settings().max_examples // 3)
@given(ref.graphs(7, 4, node_weights=st.integers(1, 2)), st.sampled_from(STOPS), st.booleans())
def test_ceilings_and_factors_hold(name, G, stop, refine):
    check(G, name, stop, refine)


@pytest.mark.parametrize("name", DIRECTED)
@settings(max_examples=settings().max_examples // 3)
@given(ref.graphs(5, 4, kind=nx.DiGraph), st.sampled_from(STOPS), st.booleans())
def test_they_hold_on_directed_graphs(name, G, stop, refine):
    check(G, name, stop, refine)


def test_a_run_that_meets_the_premises_names_its_theorem():
    G = nx.grid_2d_graph(6, 6)
    G = nx.convert_node_labels_to_integers(G)
    for name in ("separator", "third", "parts", "amortized", "charges", "ratio", "ratio, sdp"):
        promise = CALLS[name](G, refine=False).guarantee
        assert promise.statement.startswith(promise.theorem)
        assert promise.compared_with.describe() in promise.statement
        assert 1 <= promise.factor < 10


def test_pieces_are_grouped_sensibly_beyond_the_theorems():
    assert ap.balanced_cut(nx.barbell_graph(80, 0), 0.34, refine=False).value == 1
    ring = ap.balanced_partition(nx.ring_of_cliques(4, 20), 4, slack=1.9, refine=False)
    assert (ring.labels.reshape(4, 20) == ring.labels[::20, None]).all()


@pytest.mark.parametrize("name", ["separator", "amortized", "charges", "ratio"])
def test_no_theorem_is_named_when_time_runs_out(name):
    order = np.random.default_rng(0).permutation(1600)
    G = nx.to_scipy_sparse_array(nx.grid_2d_graph(40, 40))[order][:, order]
    result = CALLS[name](G, time_limit=0, refine=False)
    assert (result.status, result.guarantee.theorem) == ("time_limit", None)
    assert ap.verify(G, result) <= result.value


def test_a_tree_for_other_node_weights_is_refused():
    G = nx.path_graph(6)
    with pytest.raises(ValueError, match="same nodes, edges and weights"):
        ap.bisection(G, tree=ap.decomposition_tree(G), node_weight=[1, 1, 1, 1, 1, 3], **FK)


def test_no_theorem_compares_with_a_bisection_that_cannot_exist():
    own = [CALLS["amortized"](nx.path_graph(n), node_weight=[2] * n).guarantee for n in (8, 9)]
    assert [promise.theorem is None for promise in own] == [False, True]


def test_tau_allows_for_weights_that_vanish_in_rounding():
    G = nx.path_graph(3)
    assert ap.decomposition_tree(G, node_weight=[0.1, 1e18, 1]).tau >= 10
    first = ap.decomposition_tree(G, node_weight=[1, 1e19, 1e19], ratio_cut=lambda g: g.nodes[:1])
    assert first.tau >= 1e19
