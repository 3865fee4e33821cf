import math
from fractions import Fraction

import networkx as nx
import pytest
import reference as ref
from hypothesis import given
from hypothesis import strategies as st

import approxpart as ap
from approxpart.solve.objectives import pieces


@given(
    ref.graphs(most=7, capacities=ref.INTEGERS | ref.WIDE, node_weights=st.integers(0, 5)),
    st.sampled_from([0.3, 0.5, 0.75]),
    st.sampled_from(["log_n", "log_opt"]),
    st.booleans(),
)
def test_against_enumeration(G, rho, growth, refine):
    w = ref.sizes(G)
    cap = Fraction(str(rho)) * sum(w.values())
    options = {"node_weight": "size", "growth": growth, "refine": refine}
    if max(w.values()) > cap:
        with pytest.raises(ap.InfeasibleError, match="node"):
            ap.separator(G, rho, **options)
        return
    result = ap.separator(G, rho, **options)
    for part in result.parts:
        assert nx.is_connected(G.subgraph(part))
        assert sum(map(w.get, part)) <= cap
    assert result.lower_bound <= ap.verify(G, result, node_weight="size") <= ref.best_within(G, cap)
    assert result.value <= result.guarantee.ceiling


def test_the_ceiling_is_the_papers_formula():
    G, n = nx.grid_2d_graph(6, 8), 48
    volume, epsilon = ap.spreading_metric(G, 0.25).volume, 1 / math.log(n)
    result = ap.separator(G, 0.5, nu=0.25, growth="log_n", refine=False, tolerance=1e-6)
    ceiling = (1 + epsilon) * math.log(1 + n / epsilon) / 0.5 * volume
    assert result.guarantee.ceiling == pytest.approx(ceiling, rel=1e-4)
    assert result.lower_bound == 6 < volume  # the bound is for rho, not for nu
    assert ap.separator(G, 0.5, nu=0.25, growth="log_opt").guarantee.ceiling != pytest.approx(
        ceiling
    )


@pytest.mark.parametrize("growth", ["log_n", "log_opt"])
def test_the_ceiling_binds_where_most_cuts_would_exceed_it(growth):
    G = nx.ring_of_cliques(6, 10)
    for u, v in G.edges:
        G[u][v]["weight"] = 10**6 if u // 10 == v // 10 else 1
    result = ap.separator(G, 0.25, nu=0.17, growth=growth, refine=False)
    assert result.value == 6 <= result.guarantee.ceiling < 1000


def test_a_node_heavier_than_nu():
    G = nx.star_graph(6)
    result = ap.separator(G, 0.5, nu=0.1, node_weight=[6] + [1] * 6, refine=False)
    assert result.value == result.lower_bound == 6 <= result.guarantee.ceiling


def test_refinement_improves_region_growing():
    G = nx.grid_2d_graph(8, 8)
    assert ap.separator(G, 0.25).value == 16 < ap.separator(G, 0.25, refine=False).value


def test_a_long_path_and_a_time_limit_of_zero():
    result = ap.separator(nx.path_graph(100_000), 0.3, time_limit=0)
    assert max(result.part_weights) <= 30_000
    assert result.value <= result.guarantee.ceiling


@pytest.mark.parametrize("options", [{"rho": 0}, {"rho": 1.5}, {"nu": 0.5}, {"growth": "fast"}])
def test_bad_options(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        ap.separator(nx.path_graph(4), **{"rho": 0.5, **options})


def test_a_large_graph_is_searched_in_another_order(monkeypatch):
    """Two cliques hang on a path, and the nodes come in a scrambled order."""
    orders, renumbered = [], pieces.Renumbered
    monkeypatch.setattr(pieces, "CACHED", 0)
    monkeypatch.setattr(pieces, "Renumbered", lambda *own: orders.append(1) or renumbered(*own))
    G = nx.empty_graph(node * 5 % 13 for node in range(13))
    G.add_edges_from(nx.barbell_graph(6, 1).edges)
    result = ap.vertex_separator(G, 0.55, method="auto")
    assert orders
    assert result.value == ap.verify(G, result) == 1
