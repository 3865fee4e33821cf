import itertools
import math
from fractions import Fraction

import networkx as nx
import pytest
import reference as ref
from hypothesis import given
from hypothesis import strategies as st

import approxpart as ap

VALUES = st.sampled_from(
    [
        st.integers(-3, 3),
        st.integers(-100, 100),
        st.floats(-1e300, 1e300),
        st.sampled_from([0.1, 0.2, 0.3, 0.4, 0.1 + 0.2]),
        st.sampled_from([-(2**63) + 1, -1, 2**60, 2**60 + 1, 2**60 + 3, 2**63 - 1]),
        st.integers(2**80, 2**80 + 9) | st.just(0.5),
    ]
)
GRAPHS = st.tuples(VALUES, st.sampled_from([nx.Graph, nx.MultiGraph])).flatmap(
    lambda pair: ref.graphs(capacities=pair[0], kind=pair[1], node_weights=st.integers(0, 3))
)


def span(G, side):
    cut = [Fraction(c) for u, v, c in G.edges(data="weight") if (u in side) != (v in side)]
    return (min(cut), max(cut)) if cut else None


def sides(G):
    return [set(s) for size in range(1, len(G)) for s in itertools.combinations(G, size)]


def width(ends):
    return ends[1] - ends[0] if ends else 0


def check(G, result, best):
    ends = span(G, result.parts[0])
    assert all(result.parts)
    assert (result.low, result.high) == (ends or (None, None))
    assert width(ends) == best
    assert result.value == result.lower_bound == pytest.approx(best)
    assert result.optimal


@given(GRAPHS)
def test_min_range_cut_and_critical_intervals(G):
    spans = {span(G, side) for side in sides(G)}
    check(G, ap.min_range_cut(G), min(map(width, spans)))
    spans.discard(None)
    minimal = [s for s in spans if not any(t != s and s[0] <= t[0] <= t[1] <= s[1] for t in spans)]
    assert ap.critical_intervals(G) == sorted(minimal)


@given(GRAPHS)
def test_every_target(G):
    spans = {span(G, side) for side in sides(G)} - {None}
    values = sorted({c for *_, c in G.edges(data="weight")} | {0})
    between = [(Fraction(a) + Fraction(b)) / 2 for a, b in itertools.pairwise(values)]
    for target in values + between:
        widths = [width(ends) for ends in spans if ends[0] <= target <= ends[1]]
        if widths:
            result = ap.min_range_cut(G, target=target)
            check(G, result, min(widths))
            assert result.low <= target <= result.high
        else:
            with pytest.raises(ap.InfeasibleError):
                ap.min_range_cut(G, target=target)


@given(GRAPHS, st.sampled_from(["semi_online", "online"]), st.sampled_from([None, "size"]))
def test_balanced(G, method, node_weight):
    w = ref.sizes(G) if node_weight else dict.fromkeys(G, 1)
    halves = [side for side in sides(G) if sum(map(w.get, side)) == sum(w.values()) // 2]
    if not halves:
        with pytest.raises(ap.InfeasibleError):
            ap.min_range_balanced_cut(G, method=method, node_weight=node_weight)
        return
    result = ap.min_range_balanced_cut(G, method=method, node_weight=node_weight)
    check(G, result, min(width(span(G, side)) for side in halves))
    assert any(part in halves for part in result.parts)


def narrowest_window(G, feasible):
    """The staircase, with the components found afresh at every step."""
    edges, high, best = sorted(G.edges(data="weight"), key=lambda e: e[2]), 0, float("inf")
    for low in range(len(edges)):
        while high <= len(edges):
            rest = nx.empty_graph(G)
            rest.add_weighted_edges_from(edges[:low] + edges[high:])
            if feasible(list(nx.connected_components(rest))):
                best = min(best, edges[high - 1][2] - edges[low][2])
                break
            high += 1
    return best


@pytest.mark.parametrize("seed", range(3))
def test_larger_graphs_against_a_plain_walk(seed):
    G = ref.weighted(nx.random_regular_graph(4, 151, seed=seed), seed, high=10**4, node_high=9)
    w = {node: G.nodes[node]["size"] for node in G}

    def splits(pieces):
        sums = 1
        for piece in pieces:
            sums |= sums << sum(map(w.get, piece))
        return sums >> sum(w.values()) // 2 & 1

    assert ap.min_range_cut(G).value == narrowest_window(G, lambda pieces: len(pieces) > 1)
    best = narrowest_window(G, splits)
    for method in ("semi_online", "online"):
        assert ap.min_range_balanced_cut(G, node_weight=w, method=method).value == best


def test_a_long_cycle():
    G = nx.cycle_graph(100_000)
    nx.set_edge_attributes(G, {edge: 3 * i for i, edge in enumerate(G.edges)}, "weight")
    assert ap.min_range_cut(G).value == 3


def test_bad_input():
    with pytest.raises(ap.InfeasibleError, match="1 node"):
        ap.min_range_cut(nx.path_graph(1))
    assert ap.critical_intervals(nx.path_graph(1)) == []
    with pytest.raises(ValueError, match="target"):
        ap.min_range_cut(nx.path_graph(2), target=float("nan"))
    with pytest.raises(ValueError, match="coarser"):
        ap.min_range_balanced_cut(nx.path_graph(4), node_weight=[10**12, 10**12, 1, 1])


@given(ref.graphs(), st.sampled_from([None, 1, 5]))
def test_random_range_bisection_obeys_its_rule(G, size):
    size = size and min(size, len(G) - 1)
    result = ap.bisection(G, method="random_range", refine=False, size=size)
    assert len(result.parts[0]) == (size or len(G) // 2)
    assert ap.verify(G, result) <= ap.bisection(G, size=size).value <= result.value


def test_random_range_finds_a_bottleneck_and_is_poor_on_a_mesh():
    own = {"method": "random_range", "refine": False}
    assert ap.bisection(nx.barbell_graph(8, 0), **own).optimal
    grid = nx.grid_2d_graph(20, 20)
    assert ap.bisection(grid, **own).value > 30
    assert ap.bisection(grid, method="random_range").value == 20
    with pytest.raises(ValueError, match="imbalance"):
        ap.bisection(grid, imbalance=0.1, **own)


@given(ref.graphs(7, capacities=st.integers(0, 3)))
def test_upper_is_the_least_heaviest_edge_of_the_cuts_with_that_lightest_edge(G):
    for rank, edge in enumerate(sorted(G.edges, key=lambda edge: G.edges[edge]["weight"])):
        G.edges[edge]["weight"] = rank
    least = {}
    for low, high in sorted({span(G, side) for side in sides(G)} - {None}):
        least.setdefault(low, high)
    found = {G.edges[e]["weight"]: G.edges[f]["weight"] for e, f in ap.upper_edges(G).items()}
    assert found == least


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=2, max_size=12))
def test_the_skeleton_of_points_has_the_range_cuts_of_their_complete_graph(points):
    G, skeleton = nx.Graph(), ap.euclidean_skeleton(points)
    for (u, (a, b)), (v, (c, d)) in itertools.combinations(enumerate(points), 2):
        G.add_edge(u, v, weight=math.sqrt((a - c) ** 2 + (b - d) ** 2))
    assert ap.critical_intervals(skeleton) == ap.critical_intervals(G)
    for function in ap.min_range_cut, ap.min_range_balanced_cut:
        assert function(skeleton).value == function(G).value
