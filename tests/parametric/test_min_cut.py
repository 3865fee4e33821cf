import itertools
import math
from fractions import Fraction

import networkx as nx
import pytest
import reference as ref
from hypothesis import given
from hypothesis import strategies as st

import approxpart as ap
from approxpart.min_cuts import random_contraction
from approxpart.min_cuts.minor import new_minor
from approxpart.run import Run

METHODS = ["nagamochi_ibaraki", "stoer_wagner", "karger_stein"]
KINDS = [ref.INTEGERS, st.integers(1, 2), ref.FLOATS, ref.WIDE, st.integers(2**70, 2**70 + 3)]
GRAPHS = st.sampled_from(KINDS).flatmap(
    lambda kind: ref.graphs(most=9, capacities=kind, kind=nx.MultiGraph)
)


def all_cuts(G):
    """The cost of each side that lacks node 0."""
    sides = (s for size in range(1, len(G)) for s in itertools.combinations(list(G)[1:], size))
    return {frozenset(s): ref.cut_cost(G, {v: v in s for v in G}) for s in sides}


@given(GRAPHS)
def test_every_method_against_enumeration(G):
    cuts = all_cuts(G)
    for method in METHODS:
        result = ap.min_cut(G, method=method)
        assert cuts[result.parts[1]] == min(cuts.values())
        assert result.value == result.lower_bound == pytest.approx(min(cuts.values()), rel=1e-15)


@given(GRAPHS, st.sampled_from([1, 1.25, 2, 100]))
def test_near_minimum_cuts_against_enumeration(G, alpha):
    cuts = all_cuts(G)
    floats = any(c != int(c) for *_, c in G.edges(data="weight"))
    limit = min(cuts.values()) * Fraction(alpha) * (1 + Fraction(floats, 10**12))
    found = ap.near_min_cuts(G, alpha)
    assert sorted(sorted(cut.parts[1]) for cut in found) == sorted(
        sorted(side) for side, cost in cuts.items() if cost <= limit
    )
    assert [cut.value for cut in found] == sorted(cut.value for cut in found)
    assert found[0].optimal


@pytest.mark.parametrize("seed", range(3))
def test_larger_graphs_against_networkx(seed):
    G = ref.weighted(nx.planted_partition_graph(3, 15, 0.7, 0.02, seed=seed), seed)
    assert {ap.min_cut(G, method=method).value for method in METHODS} == {nx.stoer_wagner(G)[0]}


def test_random_contraction_finds_the_cut_unaided():
    G = ap.Graph(nx.barbell_graph(20, 0))._tables
    graph = new_minor(40, G.tails, G.heads, G.edge_data["weight"][None])
    line = random_contraction.Line(-1.0, 0.0)
    for seed in range(5):
        side = random_contraction.search(graph, line, math.inf, 1e-6, Run("", seed=seed))
        assert graph.across(side) == [1]


def test_cycles_and_the_limit_on_the_output():
    assert ap.min_cut(nx.cycle_graph(100_000)).value == 2
    assert ap.min_cut(nx.grid_2d_graph(60, 60, periodic=True)).value == 4
    assert len(ap.near_min_cuts(nx.cycle_graph(40), 1)) == 40 * 39 / 2
    with pytest.raises(ValueError, match="more than 100 cuts"):
        ap.near_min_cuts(nx.empty_graph(60), 1, max_cuts=100)


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: ap.min_cut(nx.path_graph(1)), "1 node"),
        (lambda: ap.min_cut(nx.path_graph(3), failure_probability=0.1), "failure_probability"),
        (lambda: ap.min_cut(nx.path_graph(3000), method="karger_stein"), "2000 nodes"),
        (lambda: ap.near_min_cuts(nx.path_graph(3), 0.5), "alpha"),
    ],
)
def test_bad_input(call, complaint):
    with pytest.raises(ValueError, match=complaint):
        call()
