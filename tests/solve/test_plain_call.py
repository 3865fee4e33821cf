"""The plain call gives the best proof, and the options that steer it."""

import itertools
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import reference as ref
from hypothesis import given
from hypothesis import strategies as st

import approxpart as ap

HARD = nx.barabasi_albert_graph(30, 4, seed=1)
GRAPHS = ref.graphs(least=4, node_weights=st.integers(0, 4))


@pytest.mark.parametrize(
    "call",
    [
        ap.bisection,
        lambda G, **options: ap.balanced_cut(G, 0.45, **options),
        lambda G, **options: ap.certify(G, ap.bisection(G, bound=False), **options),
        lambda G, **options: ap.bisection(G, method="feige_krauthgamer", **options),
    ],
)
def test_the_plain_call_branches_and_the_lp_alone_does_not(call):
    plain, alone = call(HARD), call(HARD, bound="lp", tolerance=0.01)
    assert alone.lower_bound < plain.lower_bound == plain.value == ap.verify(HARD, plain)
    assert isinstance(alone.certificate, ap.TreePacking)
    assert len(plain.certificate) == len(list(plain.certificate.trees())) > 0
    assert not plain.certificate.measures.any()


def test_the_lp_alone_branches_under_the_exact_method():
    assert ap.bisection(HARD, bound="lp", method="exact").optimal


@given(GRAPHS, st.integers(2, 3), st.randoms(use_true_random=False))
def test_certify_proves_the_optimum_and_leaves_the_parts_alone(G, k, random):
    labels = [*range(k), *(random.randrange(k) for _ in range(len(G) - k))]
    result = ap.certify(G, labels, method="exact", node_weight="size")
    best = ref.best_within(G, max(result.part_weights), k)
    assert result.labels.tolist() == labels
    assert result.lower_bound == ap.verify(G, result, node_weight="size") == best
    assert result.status == ("optimal" if result.value == best else "tolerance")


@given(GRAPHS, st.sampled_from([Fraction(1, 5), Fraction(1, 3), Fraction(9, 20)]))
def test_balanced_cut_exactly(G, balance):
    best = ref.best_within(G, (1 - balance) * sum(ref.sizes(G).values()), 2)
    if best is None:
        with pytest.raises(ap.InfeasibleError):
            ap.balanced_cut(G, balance, method="exact", node_weight="size")
    else:
        result = ap.balanced_cut(G, balance, method="exact", node_weight="size")
        assert result.value == ap.verify(G, result, node_weight="size") == best


@given(GRAPHS, st.data(), st.booleans(), st.sampled_from(["plain", "bound", "refine"]))
def test_tight_limits_that_can_be_met_are_met(G, data, connected, without):
    w = ref.sizes(G)

    def is_whole(parts):
        return not connected or all(nx.is_connected(G.subgraph(part)) for part in parts)

    planted = [parts for parts in ref.set_partitions(list(G), 4) if is_whole(parts)]
    loads = [sum(map(w.get, p)) for p in data.draw(st.sampled_from(planted or [[list(G)]]))]
    options = {"min_weight": loads, "max_weight": loads, "connected": connected}
    options |= {"node_weight": "size"} | ({} if without == "plain" else {without: False})
    if not planted:
        with pytest.raises(ap.InfeasibleError):
            ap.partition(G, len(loads), **options)
        return
    result = ap.partition(G, len(loads), **options)
    assert list(result.part_weights) == loads
    assert is_whole(result.parts)
    if without == "plain":
        fitting = (p for p in planted if sorted(sum(map(w.get, q)) for q in p) == sorted(loads))
        costs = (ref.cut_cost(G, {v: i for i, q in enumerate(p) for v in q}) for p in fitting)
        assert result.value == ap.verify(G, result, node_weight="size") == min(costs)


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize(
    ("weights", "options"),
    [
        ([0.1, 0.2, 0.3, 1e-12, 1000], {"size": 0.3}),
        ([0.1, 0.2, 0.3, Fraction(1, 3), 10**20], {"size": 0.3}),
        ([1000, 1e-12, 2e-12, 3e-12, 1000], {}),
        ([1e23, 2e23, 1e-9, 1e-9, 3e23], {}),
    ],
)
def test_short_decimals_are_decimals_however_far_apart(weights, options, method):
    result = ap.bisection(nx.path_graph(5), node_weight=weights, method=method, **options)
    assert result.value == ap.verify(nx.path_graph(5), result, node_weight=weights) == 1


@given(
    ref.graphs(least=4, most=7, node_weights=st.sampled_from([1, 2, 10**20, 10**20 + 1])),
    st.integers(2, 3),
    st.sampled_from([{}, {"bound": False}, {"refine": False}, {"method": "exact"}]),
)
def test_no_method_stops_at_what_fits_only_rounded_weights(G, k, options):
    cap = ref.balanced_cap(G, k, 0)
    if (best := ref.best_within(G, cap, k)) is None:
        with pytest.raises(ap.InfeasibleError):
            ap.partition(G, k, imbalance=0, node_weight="size", **options)
        return
    result = ap.partition(G, k, imbalance=0, node_weight="size", **options)
    assert max(result.part_weights) <= cap
    assert ap.verify(G, result, node_weight="size") <= best
    assert result.value == best or False in options.values()


def test_effort_is_a_fixed_repeatable_amount_of_work(monkeypatch):
    for name, preset in ap.effort.PRESETS.items():
        smaller = preset._replace(bound=preset.bound // 100, search=preset.search // 10)
        monkeypatch.setitem(ap.effort.PRESETS, name, smaller)
    G = nx.random_regular_graph(4, 600, seed=1)
    runs = [ap.bisection(G, effort=effort) for effort in ("fast", "normal", "high")]
    for less, more in itertools.pairwise(runs):
        assert less.lower_bound < more.lower_bound
    assert runs[2].value <= runs[0].value
    again = ap.bisection(G, threads=1)
    assert (again.lower_bound, again.labels.tolist()) == (runs[1].lower_bound, [*runs[1].labels])


@pytest.mark.parametrize(
    ("call", "options", "complaint"),
    [
        (ap.bisection, {"effort": "normal", "time_limit": 1}, "effort cannot"),
        (ap.bisection, {"effort": "utmost"}, "effort must"),
        (ap.bisection, {"bound": "guess"}, "bound must"),
        (ap.certify, {"parts": np.arange(30) % 2, "method": "exact", "bound": False}, "bound"),
        (ap.certify, {"parts": np.arange(30) % 2, "effort": "high", "bound": False}, "effort"),
        (ap.certify, {"parts": np.arange(30) % 2, "method": "random_range"}, "method"),
        (ap.balanced_cut, {"method": "exact", "growth": "log_n"}, "growth"),
        (ap.balanced_cut, {"method": "exact", "refine": False}, "refine"),
    ],
)
def test_options_that_cannot_be_honoured(call, options, complaint):
    with pytest.raises(ValueError, match=complaint):
        call(HARD, **options)


@pytest.mark.parametrize("k", [2, 3])
@pytest.mark.parametrize("bound", ["lp", "sdp"])
def test_weights_whose_common_unit_is_beyond_floats(k, bound):
    G = nx.gnp_random_graph(8, 0.7, seed=1)
    nx.set_node_attributes(G, {node: Fraction(1, 10**60 + node) for node in G}, "size")
    result = ap.partition(G, k, node_weight="size", imbalance=0.2, method="exact", bound=bound)
    best = ref.best_within(G, ref.balanced_cap(G, k, 0.2), k)
    assert result.value == ap.verify(G, result, node_weight="size") == best


def test_a_time_limit_does_not_cut_short_the_first_partition_of_a_small_graph():
    G, weights = nx.cycle_graph(9), [5, 1, 4, 2, 3, 7, 1, 1, 6]
    limits = {"min_weight": [10, 12, 8], "max_weight": [10, 12, 8], "node_weight": weights}
    assert ap.partition(G, 3, connected=True, time_limit=0, **limits).part_weights == (10, 12, 8)
