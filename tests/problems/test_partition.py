import itertools
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import reference as ref
from hypothesis import given
from hypothesis import strategies as st

import approxpart as ap
from approxpart.refinement import many_parts

SIZED = ref.graphs(most=7, node_weights=st.integers(0, 5))


def weights_of(G, parts):
    return [sum(map(ref.sizes(G).get, part)) for part in parts]


def check(G, call, allowed, most):
    """The call's answer is allowed and its bound is true, or no answer exists and it raises."""
    best = ref.optimum(G, allowed, most)
    if best is None:
        with pytest.raises((ap.InfeasibleError, ap.NotFoundError)):
            call()
        return None
    result = call()
    assert allowed(result.parts)
    assert result.value == ref.cut_cost(G, ref.labels_of(result))
    assert result.lower_bound <= ap.verify(G, result, node_weight="size") <= best
    if result.guarantee is not None:
        assert result.value <= result.guarantee.ceiling
    return result


@given(SIZED, st.integers(1, 4), st.sampled_from([0, 0.2, 5]), st.booleans(), st.booleans())
def test_partition_under_a_cap(G, k, imbalance, connected, refine):
    cap = ref.balanced_cap(G, k, imbalance)

    def allowed(parts):
        whole = not connected or all(nx.is_connected(G.subgraph(part)) for part in parts)
        return len(parts) == k and max(weights_of(G, parts)) <= cap and whole

    options = {"imbalance": imbalance, "connected": connected, "refine": refine}
    check(G, lambda: ap.partition(G, k, node_weight="size", **options), allowed, k)


@given(SIZED, st.lists(st.tuples(st.integers(0, 4), st.integers(0, 12)), min_size=2, max_size=3))
def test_partition_under_limits_per_part(G, spans):
    least, most = [low for low, _ in spans], [low + room for low, room in spans]

    def in_order(parts):
        return all(a <= w <= b for a, w, b in zip(least, weights_of(G, parts), most))

    def allowed(parts):
        return len(parts) == len(spans) and any(map(in_order, itertools.permutations(parts)))

    options = {"min_weight": least, "max_weight": most, "node_weight": "size"}
    result = check(G, lambda: ap.partition(G, len(spans), **options), allowed, len(spans))
    assert result is None or in_order(result.parts)


@given(SIZED, st.sampled_from([0.1, 1 / 3, 0.4, 0.5]), st.booleans())
def test_balanced_cut(G, balance, refine):
    least = Fraction(balance).limit_denominator(10) * sum(ref.sizes(G).values())
    result = check(
        G,
        lambda: ap.balanced_cut(G, balance, node_weight="size", refine=refine),
        lambda parts: len(parts) == 2 and min(weights_of(G, parts)) >= least,
        2,
    )
    assert result is None or balance > 1 / 3 or not least or result.guarantee is not None


@given(SIZED, st.integers(1, 9), st.sampled_from([1, 1.5, 2, 3]), st.booleans())
def test_balanced_partition(G, k, slack, refine):
    cap = Fraction(slack) * sum(ref.sizes(G).values()) / k
    result = check(
        G,
        lambda: ap.balanced_partition(G, k, slack=slack, node_weight="size", refine=refine),
        lambda parts: len(parts) <= k and max(weights_of(G, parts)) <= cap,
        k,
    )
    assert result is None or slack < 2 or result.guarantee is not None


def test_one_part_all_singletons_and_too_many():
    G = nx.petersen_graph()
    assert (ap.partition(G, 1).value, ap.partition(G, 1).optimal) == (0, True)
    singletons = ap.partition(G, 10)
    assert (singletons.part_weights, singletons.lower_bound) == ((1,) * 10, 15)
    with pytest.raises(ap.InfeasibleError, match="10 node"):
        ap.partition(G, 10**12)
    with pytest.raises(ValueError, match="k must"):
        ap.partition(G, 0)


@pytest.mark.parametrize("k", [3, 16, 300])
@pytest.mark.parametrize("connected", [False, True])
def test_a_mesh_within_tight_limits(k, connected):
    G = nx.grid_2d_graph(30, 40)
    result = ap.partition(G, k, imbalance=0, connected=connected, bound=False)
    assert result.part_weights == (1200 // k,) * k
    assert all(result.connected) or not connected
    assert result.value <= 1.2 * {3: 60, 16: 210, 300: 1130}[k]


def test_populations_within_half_a_percent():
    G = ref.weighted(nx.triangular_lattice_graph(6, 12), 0, high=1, node_high=10**5)
    mean = sum(ref.sizes(G).values()) / 4
    limits = {"min_weight": 0.995 * mean, "max_weight": 1.005 * mean}
    for connected in (False, True):
        result = ap.partition(G, 4, node_weight="size", connected=connected, bound=False, **limits)
        assert all(abs(weight / mean - 1) <= 0.005 for weight in result.part_weights)
        assert ap.verify(G, result, node_weight="size") == 0


def test_connected_parts_change_the_answer_or_cannot_exist():
    G = nx.Graph([(0, 1, {"weight": 1}), (1, 2, {"weight": 9}), (2, 3, {"weight": 1})])
    assert (ap.partition(G, 2).value, ap.partition(G, 2, connected=True).value) == (2, 9)
    with pytest.raises(ap.InfeasibleError, match="3 components"):
        ap.partition(nx.empty_graph(3), 2, connected=True)
    with pytest.raises(ap.InfeasibleError, match="component"):
        ap.partition(nx.disjoint_union(nx.path_graph(7), nx.path_graph(1)), 2, connected=True)
    with pytest.raises((ap.NotFoundError, ap.InfeasibleError)):
        ap.partition(nx.star_graph(5), 2, connected=True)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_node_that_leaves_too_little_for_the_other_parts_is_named(method):
    limits = {"node_weight": [4, 1, 1, 0], "min_weight": 2, "max_weight": 6}
    with pytest.raises(ap.InfeasibleError, match="node 0 weighs 4, more than the 2"):
        ap.partition(nx.empty_graph(4), 3, method=method, **limits)


def test_initial_is_improved_and_never_worsened():
    G = nx.grid_2d_graph(12, 12)
    stripes = {node: node[0] // 3 for node in G}
    assert ap.partition(G, 4, initial=stripes, bound=False).value == 24
    quarters = {node: (node[0] // 6, node[1] // 6) for node in G}
    assert ap.partition(G, 4, initial=quarters, time_limit=0).value == 24


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"max_weight": [3, 3]}, "2 entries"),
        ({"max_weight": 3, "imbalance": 0.1}, "imbalance"),
        ({"max_weight": 3, "imbalance": 0.03}, "imbalance"),
        ({"max_weight": {0: 2, 1: 2, 2: 2}}, "dict"),
        ({"min_weight": 3}, "cannot be split"),
        ({"min_weight": -1}, "min_weight"),
        ({"initial": [0, 0, 0, 1, 1, 1]}, "2 part"),
    ],
)
def test_bad_limits(options, complaint):
    with pytest.raises(ValueError, match=complaint):
        ap.partition(nx.path_graph(6), 3, **options)


def test_certify_takes_every_form_and_changes_nothing():
    G, labels = nx.path_graph("abcdef"), [1, 1, 0, 1, 0, 0]
    sets = ({"c", "e", "f"}, {"a", "b", "d"})
    forms = [sets, [list(part) for part in sets], labels, np.array(labels), dict(zip(G, labels))]
    for form in [*forms, ["yx"[1 - label] for label in labels]]:
        result = ap.certify(G, form)
        assert (result.parts, result.value, ap.verify(G, result)) == (sets, 3, 1)


def test_certify_accepts_the_weights_that_it_reports():
    given = nx.path_graph(6), [0, 0, 1, 1, 2, 2]
    weights = [1 / 3, 1 / 7, 2 / 3, 1 / 9, 5 / 7, 0.3]
    own = ap.certify(*given, node_weight=weights).part_weights
    assert ap.certify(*given, node_weight=weights, min_weight=own, max_weight=own).value == 2


def test_certify_bounds_the_rule_that_was_asked_for():
    G, parts = nx.lollipop_graph(6, 2), [set(range(4)), set(range(4, 8))]
    assert ap.certify(G, parts).lower_bound > ap.certify(G, parts, imbalance=0.5).lower_bound == 1
    assert ap.certify(G, parts, min_weight=2).rule.min_weights == (2, 2)
    with pytest.raises(ValueError, match="part 0 weighs 4"):
        ap.certify(G, parts, max_weight=[3, 5])


@pytest.mark.parametrize(
    ("parts", "node"),
    [
        ([{"a"}, {"b"}], "c"),
        ([{"a", "b"}, {"b", "c"}], "b"),
        ([{"a", "b"}, {"c", "z"}], "z"),
        ({"a": 0, "b": 1}, "c"),
        ({"a": 0, "b": 1, "c": 1, "z": 0}, "z"),
        ([0, 1], "c"),
        ([0, -1, 1], "b"),
        ([0, 1, float("nan")], "c"),
        ([None, 0, 1], "a"),
    ],
)
def test_a_malformed_partition_names_the_node(parts, node):
    with pytest.raises(ValueError, match=f"'{node}'"):
        ap.certify(nx.path_graph("abc"), parts)


def test_clusters_serve_as_parts_where_there_are_very_many(monkeypatch):
    packed, group = [], many_parts.group_pieces
    monkeypatch.setattr(many_parts, "MANY_PARTS", 5)
    monkeypatch.setattr(many_parts, "group_pieces", lambda *own: packed.append(1) or group(*own))
    G = nx.grid_2d_graph(12, 12)
    result = ap.separator(G, 1 / 30, method="auto", effort="fast", bound=False)
    assert packed
    assert max(map(len, result.parts)) <= 4
    assert ap.verify(G, result) == 0
    assert 120 <= result.value <= 140  # squares of four nodes cut 120 edges, and nothing cuts fewer
