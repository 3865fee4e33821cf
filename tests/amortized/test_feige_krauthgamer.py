import itertools
import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import reference as ref
from hypothesis import given
from hypothesis import strategies as st

import approxpart as ap

OWN = {"method": "feige_krauthgamer", "refine": False, "node_weight": "size"}


def marked_ancestors(G, tree, alpha):
    """The closest marked ancestor of each divided tree node, by the paper's definition."""
    w, closest = ref.sizes(G), {0: 0}
    weight = [sum(map(w.get, tree.part(i))) for i in range(len(tree))]
    for i in np.flatnonzero(tree.left >= 0)[1:].tolist():
        above = closest[tree.parent[i]]
        closest[i] = i if 0 < weight[above] >= 2 * Fraction(alpha) * weight[i] else above
    return closest


def charge(G, tree, free, side, count):
    """Section 4.3's charge for two parts, and half of section 5.5's sum for more."""
    total = 0
    for i, label in free.items():
        one, other = tree.part(tree.left[i]), tree.part(tree.right[i])
        for u, v, c in nx.edge_boundary(G, one, other, data="weight", default=1):
            for j, end in itertools.product(range(count), (u, v)):
                total += c * ((side[end] == j) != (label == j))
    return Fraction(total) / 2


def check(G, result, alpha, count, allowed):
    tree = result.tree
    closest = marked_ancestors(G, tree, alpha)
    marks = sorted(set(closest.values()))
    assert marks == np.flatnonzero(result.marked).tolist()
    assert marks == np.flatnonzero(tree.marks(alpha)).tolist()
    sides = [s for s in itertools.product(range(count), repeat=len(G)) if allowed(s)]
    least = min(
        sum(
            min(
                charge(G, tree, {i: label for i in closest if closest[i] == mark}, side, count)
                for label in range(count + (count > 2))
            )
            for mark in marks
        )
        for side in sides
    )
    chosen = {i: result.labeling[mark] for i, mark in closest.items()}
    assert all(result.labeling[i] == label for i, label in chosen.items())
    assert allowed(tuple(result.labels))
    assert result.charge == least == charge(G, tree, chosen, result.labels, count)
    best = min(ref.cut_cost(G, side) for side in sides)
    assert ap.verify(G, result, node_weight="size") <= best <= result.value <= result.charge
    assert result.guarantee.ceiling == result.charge


def loads(G, side, count):
    return [sum(G.nodes[v]["size"] for v in G if side[v] == j) for j in range(count)]


@given(
    ref.graphs(node_weights=st.integers(1, 3)),
    st.sampled_from([0.55, 0.75, 0.95]),
    st.sampled_from([None, 1, 3]),
    st.sampled_from([None, (0, 1)]),
)
def test_the_charge_is_the_least_over_labelings_and_bisections(G, alpha, size, separate):
    def allowed(side):
        weights = loads(G, side, 2)
        fits = max(weights) <= ref.balanced_cap(G, 2, 0) if size is None else weights[0] == size
        return fits and min(weights) > 0 and (separate is None or side[0] != side[1])

    rule = {"size": size, "separate": separate}
    if not any(map(allowed, itertools.product(range(2), repeat=len(G)))):
        for options in (OWN, {"node_weight": "size"}):
            with pytest.raises((ap.InfeasibleError, ap.NotFoundError)):
                ap.bisection(G, **rule, **options)
        return
    result = ap.bisection(G, alpha=alpha, **rule, **OWN)
    check(G, result, alpha, 2, allowed)
    auto = ap.bisection(G, node_weight="size", **rule)
    assert allowed(auto.labels)
    assert ap.verify(G, auto, node_weight="size") <= auto.value <= result.value


@given(ref.graphs(least=4, most=6), st.integers(3, 4))
def test_more_parts(G, k):
    def allowed(side):
        return 0 < min(loads(G, side, k)) <= max(loads(G, side, k)) <= -(-len(G) // k)

    check(G, ap.partition(G, k, imbalance=0, **OWN), 0.75, k, allowed)


@given(ref.graphs(capacities=ref.FLOATS, node_weights=st.sampled_from([0, 0, 1, 2])))
def test_weightless_nodes_and_float_capacities(G):
    if ref.best_within(G, ref.balanced_cap(G, 2, 0.5), 2) is not None:
        result = ap.bisection(G, imbalance=0.5, **OWN)
        assert ap.verify(G, result, node_weight="size") <= result.value <= result.charge


def test_a_side_may_be_weightless():
    G = nx.Graph([(0, 1, {"weight": 10**6}), (1, 2, {"weight": 1})])
    assert ap.bisection(G, imbalance=1, **{**OWN, "node_weight": [1, 1, 0]}).charge == 1


def test_a_time_limit_that_the_table_cannot_meet_is_refused():
    with pytest.raises(ap.NotFoundError, match="time_limit"):
        ap.partition(nx.grid_2d_graph(14, 14), 4, method="feige_krauthgamer", time_limit=0)


def test_a_tree_is_a_decomposition_and_serves_several_sizes():
    G = nx.grid_2d_graph(8, 12)
    tree = pickle.loads(pickle.dumps(ap.decomposition_tree(G)))
    assert (len(tree), tree.part(0), tree.cut[0], tree.cut.sum()) == (191, set(G), 8, G.size())
    for i in np.flatnonzero(tree.left >= 0):
        one, other = tree.part(tree.left[i]), tree.part(tree.right[i])
        assert (one | other, one & other) == (tree.part(i), set())
        assert len(one) <= len(other)
        assert tree.cut[i] == nx.cut_size(G, one, other)
    options = {"method": "feige_krauthgamer", "tree": tree, "bound": False}
    for size in (1, 24, 48):
        result = ap.bisection(G, size=size, refine=False, **options)
        assert result.tree is tree
        assert len(result.parts[0]) == size
        assert ap.bisection(G, size=size, **options).value <= result.value <= 10
    with pytest.raises(ValueError, match="same nodes"):
        ap.bisection(nx.path_graph(G), **options)


def test_a_deep_tree_and_a_time_limit():
    star = ap.bisection(nx.star_graph(1200), method="feige_krauthgamer", bound=False, time_limit=1)
    assert star.value == 600
    G = nx.path_graph(3000)
    nx.set_edge_attributes(G, {(v, v + 1): 1.05**v for v in range(2999)}, "weight")
    hurried = ap.bisection(G, method="feige_krauthgamer", refine=False, time_limit=0)
    assert hurried.part_weights == (1500, 1500)


def test_a_table_that_cannot_fit_is_refused_with_what_would():
    G = nx.grid_2d_graph(40, 40)
    with pytest.raises(ValueError, match=r"for 8 parts it fits about \d+ nodes"):
        ap.partition(G, 8, method="feige_krauthgamer")
    with pytest.raises(ValueError, match="coarser weights"):
        ap.bisection(G, method="feige_krauthgamer", node_weight=np.arange(1600) + 10**9)


@pytest.mark.parametrize(
    "options",
    [
        {"alpha": 0.5, "method": "feige_krauthgamer"},
        {"alpha": 0.7},
        {"size": 9},
        {"size": 1.5},
        {"imbalance": 0.1, "size": 2},
        {"separate": (0, 9)},
        {"separate": (1, 1)},
        {"separate": 1},
    ],
)
def test_bad_options(options):
    with pytest.raises(ValueError, match=r"alpha|size|split|separate"):
        ap.bisection(nx.path_graph(4), **options)


@given(ref.graphs(most=7, node_weights=st.integers(0, 4)))
def test_the_two_thirds_balanced_cut(G):
    w = ref.sizes(G)
    if 3 * max(w.values()) <= 2 * sum(w.values()):
        result = ap.balanced_cut(G, method="amortized", refine=False, node_weight="size")
        assert 3 * min(result.part_weights) >= sum(w.values())
        best = ref.best_within(G, 2 * sum(w.values()) / 3, 2)
        assert ap.verify(G, result, node_weight="size") <= best
        assert result.value <= result.guarantee.ceiling
