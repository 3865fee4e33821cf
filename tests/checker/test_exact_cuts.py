"""`verify` accepts a minimum cut or a range cut exactly if enumeration finds none better."""

import itertools
import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import reference as ref
from hypothesis import given
from hypothesis import strategies as st

import approxpart as ap
from approxpart.checker import connectivity, windows
from approxpart.graph.gate import admit

HUGE = st.integers(2**70, 2**70 + 5)
FAR_APART = st.sampled_from([0.01, 0.1, 0.3, 1.5, 1e14 + 0.5, 1e15 + 0.5, 1e15])


def every_cut(G, model):
    """`model` with each other pair of sides in turn, and the weights that it cuts."""
    for bits in itertools.product((0, 1), repeat=len(G) - 1):
        if any(labels := (0, *bits)):
            edges = [edge for edge in G.edges(data="weight") if labels[edge[0]] != labels[edge[1]]]
            parts = tuple(frozenset(v for v in G if labels[v] == own) for own in (0, 1))
            fields = {"labels": np.array(labels), "cut_edges": tuple(edge[:2] for edge in edges)}
            weights = [edge[2] for edge in edges]
            weight = math.fsum(weights) if float in map(type, weights) else sum(weights)
            links = replace(model.links, totals=((0, 1, weight),) if edges else ())
            yield replace(model, parts=parts, links=links, **fields), weights


def accepted(G, result, **weights):
    try:
        return ap.verify(G, result, **weights) == result.lower_bound
    except ap.VerificationError:
        return False


@given(ref.graphs(6, kind=nx.MultiGraph) | ref.graphs(5, capacities=HUGE))
def test_minimum_cuts(G):
    best = ap.min_cut(G)
    for cut, weights in every_cut(G, best):
        claim = replace(cut, value=sum(weights), lower_bound=sum(weights))
        assert accepted(G, claim) == (sum(weights) == best.value)


@given(ref.graphs(capacities=ref.FLOATS))
def test_near_minimum_cuts_of_floats(G):
    assert accepted(G, ap.min_cut(G))
    assert all(accepted(G, cut) for cut in ap.near_min_cuts(G, 1.5)[:5])


@given(ref.graphs(5, capacities=FAR_APART, kind=nx.MultiGraph))
def test_a_bound_on_floats_holds_to_the_last_bit(G):
    best = ap.min_cut(G)
    assert all(accepted(G, cut) for cut in ap.near_min_cuts(G, 1))
    for cut, weights in every_cut(G, best):
        claim = replace(cut, value=math.fsum(weights), status="done", method="flow_branching")
        assert accepted(G, claim)
        assert not accepted(G, replace(claim, lower_bound=math.nextafter(best.value, math.inf)))


def test_a_dearer_cut_cannot_raise_the_bound_by_one_bit():
    G = nx.Graph([(0, 1, {"weight": 1.0}), (1, 2, {"weight": 2.5})])
    dearer = ap.near_min_cuts(G, 2.5)[1]
    assert ap.verify(G, dearer) == 1.0
    with pytest.raises(ap.VerificationError, match="cheaper"):
        ap.verify(G, replace(dearer, lower_bound=math.nextafter(1.0, 2)))


def test_near_minimum_cuts_that_round_to_the_least_value():
    G = nx.Graph()
    G.add_weighted_edges_from([(0, 1, 1e15), (1, 2, 1e15), (0, 2, 0.01), (2, 3, 1e15)])
    cuts = ap.near_min_cuts(G, 1)
    assert [ap.verify(G, cut) for cut in cuts] == [cut.value for cut in cuts] == [1e15] * 3


def test_a_float_cannot_make_a_cut_of_integers_look_optimal():
    G = nx.Graph([(0, 1, {"weight": 10**12}), (1, 2, {"weight": 10**12 + 1})])
    dearer = ap.near_min_cuts(G, 1.5)[1]
    with pytest.raises(ap.VerificationError, match="not optimal"):
        ap.verify(G, replace(dearer, value=float(dearer.value)))


@pytest.mark.parametrize("kind", ["plain", "target", "balanced"])
@given(G=ref.graphs(6, capacities=st.integers(-4, 4), kind=nx.MultiGraph))
def test_range_cuts(G, kind):
    try:
        target = {"target": 0.5} if kind == "target" else {}
        best = ap.min_range_balanced_cut(G) if kind == "balanced" else ap.min_range_cut(G, **target)
    except ap.InfeasibleError:
        return
    for cut, weights in every_cut(G, best):
        low, high = min(weights, default=None), max(weights, default=None)
        width, sizes = high - low if weights else 0, tuple(map(len, cut.parts))
        obeys = {
            "plain": True,
            "target": bool(weights) and low <= 0.5 <= high,
            "balanced": min(sizes) == len(G) // 2,
        }[kind]
        claim = replace(cut, low=low, high=high, value=width, lower_bound=width, part_weights=sizes)
        assert accepted(G, claim) == (obeys and width == best.value)


def test_balanced_range_cuts_with_node_weights(monkeypatch):
    """Some nodes weigh nothing, and sometimes all but one. The subset sums say both yes and no."""
    rng, answers, can_halve, seen = np.random.default_rng(0), set(), windows._can_halve, Counter()

    def watched(*given):
        answers.add(answer := can_halve(*given))
        return answer

    monkeypatch.setattr(windows, "_can_halve", watched)
    for seed in range(60):
        G = nx.gnp_random_graph(6, 0.5, seed=seed)
        nx.set_edge_attributes(G, {edge: int(rng.integers(9)) for edge in G.edges}, "weight")
        sizes = rng.choice([0, 1, 2, 2, 5], 6) if seed % 6 else np.arange(6) == seed // 12
        sizes, model, claims = sizes.astype(int).tolist(), ap.min_range_cut(G), []
        try:
            model = ap.min_range_balanced_cut(G, node_weight=sizes)
        except ap.InfeasibleError:
            seen["infeasible"] += 1
        for cut, weights in every_cut(G, model):
            held = tuple(sum(sizes[node] for node in part) for part in cut.parts)
            if min(held) == sum(sizes) // 2:
                low, high = min(weights, default=None), max(weights, default=None)
                width = high - low if weights else 0
                fields = {"value": width, "lower_bound": width, "part_weights": held}
                claims.append(replace(cut, low=low, high=high, **fields))
        assert bool(claims) == (model.method == "semi_online")
        for claim in claims:
            assert claim.value >= model.value
            assert accepted(G, claim, node_weight=sizes) == (claim.value == model.value)
            seen[claim.value == model.value] += 1
    assert answers == {True, False}
    assert min(seen[True], seen[False], seen["infeasible"]) > 0


def test_a_range_cut_whose_weights_add_up_to_more_than_a_float_holds():
    G = nx.cycle_graph(4)
    nx.set_edge_attributes(G, 1.5e308, "weight")
    assert accepted(G, result := ap.min_range_cut(G))
    assert result.links.totals == ((0, 1, 2 * Fraction(1.5e308)),)


def test_a_graph_without_edges_has_no_positive_bound():
    G = nx.empty_graph(3)
    assert accepted(G, result := ap.min_cut(G))
    assert connectivity.cheaper_side(admit(G, "weight", None), np.zeros(0, int), 1).sum() == 1
    assert not accepted(G, replace(result, lower_bound=1, value=1))


def test_what_is_no_result_is_refused():
    with pytest.raises(ap.VerificationError, match="dict carries no certificate"):
        ap.verify(nx.path_graph(3), {"value": 1})


@pytest.mark.parametrize("maker", [nx.wheel_graph, nx.ladder_graph, nx.circular_ladder_graph])
def test_graphs_in_which_nearly_every_node_is_a_minimum_cut(maker):
    G = ap.Graph(maker(5000))
    assert ap.verify(G, ap.min_cut(G)) == nx.edge_connectivity(maker(8))


@pytest.mark.parametrize("field", ["labels", "nodes", "parts", "cut_edges", "value", "lower_bound"])
@pytest.mark.parametrize("junk", [None, "x", (), [[]], -1, np.zeros((2, 2))])
def test_junk_is_refused(field, junk):
    G = ref.weighted(nx.cycle_graph(5), 0)
    for result in ap.min_cut(G), ap.min_range_cut(G):
        object.__setattr__(result, field, junk)
        assert not accepted(G, result)
