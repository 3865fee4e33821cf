import dataclasses
import math
import pickle
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import reference as ref
from hypothesis import given
from hypothesis import strategies as st

import approxpart as ap


def check_against_enumeration(G, imbalance, **options):
    cap = ref.balanced_cap(G, 2, imbalance)
    best = ref.best_within(G, cap, 2)
    if best is None:
        with pytest.raises(ap.InfeasibleError):
            ap.bisection(G, imbalance=imbalance, node_weight="size", **options)
        return
    result = ap.bisection(G, imbalance=imbalance, node_weight="size", **options)
    assert len(result.parts) == 2
    assert all(part and sum(map(ref.sizes(G).get, part)) <= cap for part in result.parts)
    assert result.value == pytest.approx(ref.cut_cost(G, ref.labels_of(result)), rel=1e-15)
    assert result.lower_bound <= ap.verify(G, result, node_weight="size") <= best


@given(ref.graphs(node_weights=st.integers(0, 6)), st.sampled_from([0, 0.1, 0.5, 9]))
def test_integer_weights(G, imbalance):
    check_against_enumeration(G, imbalance)


@given(
    ref.graphs(capacities=ref.FLOATS, node_weights=st.integers(0, 30).map(lambda x: x / 10)),
    st.sampled_from([0, 0.05, 0.3]),
    st.sampled_from(["highs", "pst", "young"]),
)
def test_float_weights(G, imbalance, solver):
    check_against_enumeration(G, imbalance, solver=solver)


@given(ref.graphs(capacities=ref.WIDE, node_weights=ref.WIDE), st.sampled_from([0.5, 0.99]))
def test_weights_across_24_orders_of_magnitude(G, imbalance):
    for node in G:  # read as written, which for these floats is their binary value
        G.nodes[node]["size"] = Fraction(G.nodes[node]["size"])
    check_against_enumeration(G, imbalance)


@pytest.mark.parametrize(
    ("G", "best"),
    [
        (nx.path_graph(2), 1),
        (nx.path_graph(3), 1),
        (nx.path_graph(100), 1),
        (nx.cycle_graph(50), 2),
        (nx.grid_2d_graph(10, 10), 10),
        (nx.barbell_graph(10, 0), 1),
        (nx.karate_club_graph(), 10),
        (nx.empty_graph(5), 0),
        (nx.path_graph(100_000), 1),
    ],
)
def test_known_optima_are_proven(G, best):
    result = ap.bisection(G, weight=None)
    assert (result.value, result.lower_bound, result.gap) == (best, best, 0)
    assert (result.optimal, result.status) == (True, "optimal")
    assert isinstance(result.value, int)
    assert sorted(map(len, result.parts)) == [len(G) // 2, (len(G) + 1) // 2]
    assert ap.verify(G, result, weight=None) == best


def test_exact_halves_with_edge_weights():
    G = ref.weighted(nx.random_geometric_graph(2048, 0.04, seed=1), 1, high=100)
    assert ap.bisection(G, bound=False).part_weights == (1024, 1024)


@pytest.mark.parametrize("high", [3, 1000, 10**7])
def test_exact_halves_with_coarse_node_weights(high):
    G = ref.weighted(nx.grid_2d_graph(12, 12), 2, node_high=high)
    weights = ap.bisection(G, node_weight="size", bound=False).part_weights
    assert abs(weights[0] - weights[1]) <= 1


def test_float_node_weights_obey_the_cap_exactly():
    G, weights = nx.grid_2d_graph(12, 12), np.random.default_rng(0).random(144)
    result = ap.bisection(G, node_weight=weights, imbalance=1e-6, bound=False)
    exact = [sum(map(Fraction, weights[result.labels == side])) for side in (0, 1)]
    assert max(exact) <= sum(exact) / 2 * (1 + Fraction("1e-6"))
    assert ap.bisection(G, node_weight=np.full(144, 1 / 3)).value == 12


@pytest.mark.parametrize("size", [4, 20])
def test_node_weights_too_far_apart_for_the_kernels_still_split_exactly(size):
    weights = [1e12] * (size // 2) + [1e-12] * (size // 2)
    result = ap.bisection(nx.path_graph(size), node_weight=weights)
    assert sum(node < size // 2 for node in result.parts[0]) == len(result.parts[0]) / 2 == size / 4


def test_fractions_written_as_floats_mean_what_they_say():
    assert ap.bisection(nx.lollipop_graph(4, 2), imbalance=1 / 3).value == 1
    assert ap.bisection(nx.path_graph(3), node_weight=[0.1, 0.2, 0.3]).part_weights == (0.3, 0.3)
    with pytest.raises(ap.InfeasibleError, match="imbalance"):
        ap.bisection(nx.path_graph(9), node_weight=np.random.default_rng(0).random(9))


def test_loose_imbalance_and_weightless_nodes_leave_no_part_empty():
    G = nx.lollipop_graph(6, 1)
    assert sorted(map(len, ap.bisection(G, imbalance=100).parts)) == [1, 6]
    assert ap.bisection(G, node_weight=[0] * 7).value == 1
    assert ap.bisection(G, node_weight=[1, 1, 0, 0, 0, 0, 0]).part_weights == (1, 1)


def test_impossible_requests():
    with pytest.raises(ap.InfeasibleError, match="node 'b' weighs 9"):
        ap.bisection(nx.path_graph("abc"), node_weight=[1, 9, 1])
    with pytest.raises(ap.InfeasibleError, match="1 node"):
        ap.bisection(nx.path_graph(1))
    with pytest.raises(ap.InfeasibleError):
        ap.bisection(nx.path_graph(4), node_weight=[5, 5, 5, 1])


@pytest.mark.parametrize("capacity", [0.1, 2**32 + 5, 2.0**-40, 2**40])
def test_value_and_bound_scale_with_the_capacities(capacity):
    G = nx.grid_2d_graph(6, 6)
    nx.set_edge_attributes(G, capacity, "weight")
    result = ap.bisection(G, node_weight=[capacity] * 36)
    assert result.value == math.fsum([capacity] * 6)
    assert result.optimal
    assert result.lower_bound <= 6 * Fraction(capacity)


def test_edges_of_weight_zero_are_listed_when_cut():
    G = nx.Graph([(0, 1, {"weight": 5}), (1, 2, {"weight": 0}), (2, 3, {"weight": 5})])
    result = ap.bisection(G)
    assert (result.value, result.cut_edges, result.connected) == (0, ((1, 2),), (True, True))


def test_the_callers_nodes_come_back():
    names = [*range(5), *"abcde", (1, 2), ("x",), frozenset([1]), 2.5]
    random.Random(0).shuffle(names)
    result = ap.bisection(nx.path_graph(names))
    assert set(result.parts) == {frozenset(names[:7]), frozenset(names[7:])}
    assert all(node in result.parts[label] for node, label in zip(names, result.labels))


@pytest.fixture(scope="module")
def expander():
    return nx.random_regular_graph(4, 400, seed=1)


def test_threads_change_nothing_and_seeds_do(expander):
    def outcome(**options):
        result = ap.bisection(expander, effort="fast", **options)
        return result.labels.tolist(), result.history[-1][1:]

    assert outcome(threads=1) == outcome(threads=3) != outcome(seed=1)
    assert outcome(seed=np.random.default_rng(5)) == outcome(seed=np.random.default_rng(5))


def test_each_option_changes_the_outcome(expander, capsys):
    quick = ap.bisection(expander, bound=False)
    assert (quick.lower_bound, len(quick.certificate), quick.status) == (0, 0, "done")
    assert ap.bisection(expander, bound=False, imbalance=0.5).value < quick.value
    assert ap.bisection(expander, refine=False, bound="lp", tolerance=0.3).value > quick.value
    hurried = ap.bisection(expander, time_limit=0)
    assert (hurried.status, hurried.lower_bound) == ("time_limit", 0)
    assert hurried.value > quick.value >= ap.bisection(expander, time_limit=0, initial=quick).value
    rough, fine = (ap.bisection(expander, bound="lp", tolerance=gap) for gap in (0.6, 0.1))
    assert rough.history[-1].work < fine.history[-1].work
    lean = ap.bisection(expander, bound="lp", tolerance=0.1, memory_limit=300_000, time_limit=0.5)
    assert lean.certificate.nbytes < 300_000 < fine.certificate.nbytes
    assert ap.verify(expander, lean) == lean.lower_bound > 0
    assert capsys.readouterr().err == ""
    ap.bisection(expander, bound=False, progress=True)
    assert "bisection" in capsys.readouterr().err


def test_an_unbalanced_initial_partition_is_repaired():
    result = ap.bisection(nx.path_graph(10), initial=[{0}, set(range(1, 10))])
    assert (result.value, result.part_weights) == (1, (5, 5))


@pytest.mark.parametrize(
    "options",
    [
        {"imbalance": -0.1},
        {"imbalance": float("nan")},
        {"method": "magic"},
        {"solver": "cbc"},
        {"time_limit": -1},
        {"threads": 0},
        {"seed": "x"},
        {"tolerance": 1},
        {"initial": [0, 0, 1, 1], "refine": False},
        {"solver": "pst", "bound": False},
        {"initial": [0, 1, 2, 0]},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        ap.bisection(nx.path_graph(4), **options)


def test_results_are_frozen_and_pickle():
    G = nx.karate_club_graph()
    result = pickle.loads(pickle.dumps(ap.bisection(G)))
    assert ap.verify(G, result) == result.lower_bound
    assert len(repr(result)) < 100
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.value = 0
    with pytest.raises(ValueError, match="read-only"):
        result.labels[0] = 1
