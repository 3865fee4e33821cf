import networkx as nx
import numpy as np
import pytest
import reference as ref
from hypothesis import given
from hypothesis import strategies as st

import approxpart as ap

SOLVERS = ["auto", "highs", "pst", "young"]


def assert_feasible(G, metric):
    w = {node: float(size) for node, size in ref.sizes(G).items()}
    total, cap = sum(w.values()), float(metric.rule.max_weights[0])
    for root in G:
        far = nx.shortest_path_length(G, root, weight=lambda u, v, _: metric.lengths[u, v])
        assert sum(w[u] * min(far.get(u, 1), 1) for u in G) >= (total - cap) * (1 - 1e-9)
    cost = sum(c * metric.lengths[u, v] for u, v, c in G.edges(data="weight", default=1))
    assert metric.volume == pytest.approx(cost)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("seed", "rho"), [(0, 0.5), (1, 0.29), (2, 0.7)])
def test_engines_agree_with_the_compact_lp(solver, seed, rho):
    G = ref.weighted(nx.gnp_random_graph(16, 0.3, seed=seed), seed, node_high=4)
    best = ref.compact_spreading_lp(G, rho)
    metric = ap.spreading_metric(G, rho, node_weight="size", solver=solver)
    slack = 1e-2 if solver in ("pst", "young") else 1e-6
    assert metric.status == "tolerance"
    assert best * (1 - slack) <= metric.lower_bound <= best * (1 + 1e-9)
    assert best * (1 - 1e-9) <= metric.volume <= best / (1 - slack)
    assert ap.verify(G, metric, node_weight="size") == pytest.approx(metric.lower_bound)
    assert_feasible(G, metric)


@given(ref.graphs(least=4, node_weights=st.integers(0, 3)), st.sampled_from([0.4, 0.5, 0.8, 1]))
def test_small_graphs_with_zeros(G, rho):
    w = ref.sizes(G).values()
    if max(w) > rho * sum(w):
        with pytest.raises(ap.InfeasibleError):
            ap.spreading_metric(G, rho, node_weight="size")
        return
    metric = ap.spreading_metric(G, rho, node_weight="size", solver="highs")
    assert metric.lower_bound == pytest.approx(ref.compact_spreading_lp(G, rho), 1e-5, 1e-9)
    assert metric.lower_bound <= ref.tree_bound(G, metric.certificate, metric.rule.max_weights[0])
    assert_feasible(G, metric)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("seed", range(3))
def test_capacities_across_twelve_orders_of_magnitude(solver, seed):
    G, rng = nx.connected_watts_strogatz_graph(24, 4, 0.3, seed=seed), np.random.default_rng(seed)
    nx.set_edge_attributes(G, {edge: 10 ** rng.uniform(-6, 6) for edge in G.edges}, "weight")
    metric = ap.spreading_metric(G, 0.5, solver=solver)
    assert metric.gap <= (1e-2 if solver in ("pst", "young") else 1e-6)
    assert metric.lower_bound <= ap.verify(G, metric) <= metric.volume
    assert_feasible(G, metric)


def test_rho_is_read_as_written():
    assert ap.spreading_metric(nx.path_graph(100), 0.29, time_limit=0).rule.max_weights == (29,)
    assert ap.spreading_metric(nx.path_graph(9), 1 / 3).rule.max_weights == (3,)


@pytest.mark.parametrize("time_limit", [0, 0.3])
def test_lengths_are_feasible_at_a_time_limit(time_limit):
    G = nx.grid_2d_graph(15, 25)
    metric = ap.spreading_metric(G, 0.3, time_limit=time_limit, tolerance=0)
    assert metric.status == "time_limit"
    assert_feasible(G, metric)


def test_auto_packs_a_large_graph_and_lengths_stay_feasible():
    G = nx.grid_2d_graph(20, 20)
    metric = ap.spreading_metric(G, 0.5, tolerance=0.2)
    assert (metric.method, metric.status) == ("young", "tolerance")
    assert_feasible(G, metric)
