import itertools

import networkx as nx
import numpy as np
import reference as ref
from hypothesis import given
from hypothesis import strategies as st

from approxpart.graph.gate import admit
from approxpart.refinement.resolving import has_coarse_weights, resolve_neighbours, search_below
from approxpart.rules.constraint import Limits

GRAPHS = ref.graphs(least=3, most=6, node_weights=st.sampled_from([1, 2, 5]))
SPANS = st.lists(st.sampled_from([(0, 5), (2, 7), (4, 12)]), min_size=2, max_size=3)


def limits_of(spans, connected=False):
    return Limits(*np.array(spans, np.int64).T.copy(), 1, connected)


@given(GRAPHS, SPANS, st.booleans())
def test_the_search_against_enumeration(G, spans, connected):
    instance, nodes = admit(G, "weight", "size"), list(G)
    graph = instance.adjacency

    def fits(labels):
        return all(
            (own := labels == part).any()
            and low <= graph.weight[own].sum() <= high
            and (not connected or nx.is_connected(G.subgraph(itertools.compress(nodes, own))))
            for part, (low, high) in enumerate(spans)
        )

    everything = map(np.array, itertools.product(range(len(spans)), repeat=len(G)))
    least = min((instance.cost(labels) for labels in everything if fits(labels)), default=None)
    best = np.full(len(G), -1, np.int32)
    assert search_below(graph, limits_of(spans, connected), np.inf, 10**6, best) > 0
    assert (instance.cost(best) if fits(best) else None) == least


def test_a_scrambled_plan_is_mended_and_improved_part_by_part():
    G, rng = nx.grid_2d_graph(4, 12), np.random.default_rng(0)
    weights = np.tile(rng.integers(100, 999, (4, 3)), 4).ravel()
    instance, blocks = admit(G, None, weights), np.tile(np.arange(12, dtype=np.int32) // 3, 4)
    quarter = int(weights.sum()) // 4
    limits, labels = limits_of([(quarter, quarter)] * 4), blocks.copy()
    labels[[0, 3, 19, 22]] = labels[[3, 0, 22, 19]]  # trades of equal weights
    labels[38] = 1
    resolve_neighbours(instance.adjacency, limits, labels, 10**7, rng)
    assert np.bincount(labels, weights).tolist() == [quarter] * 4
    assert instance.cost(labels) == instance.cost(blocks) == 12


def test_only_coarse_weights_call_for_it():
    assert has_coarse_weights(np.array([5, 9, 6]), limits_of([(9, 11)] * 2))
    assert not has_coarse_weights(np.array([5, 9, 6]), limits_of([(0, 19)] * 2))
    assert not has_coarse_weights(np.ones(4, np.int64), limits_of([(2, 2)] * 2))
