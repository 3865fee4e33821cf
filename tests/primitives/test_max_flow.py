import networkx as nx
import numpy as np
import pytest
import reference as ref
from hypothesis import given
from hypothesis import strategies as st

from approxpart.primitives.max_flow import blocked, new_flow, saturate


@pytest.mark.parametrize(
    ("dtype", "scale"), [(np.int64, 2**52 + 1), (float, 0.1), (object, 10**30)]
)
@given(G=ref.graphs(most=12), supplies=st.lists(st.integers(-15, 15), min_size=12, max_size=12))
def test_agrees_with_networkx(dtype, scale, G, supplies):
    tails, heads, capacities = np.array(list(G.edges(data="weight")), int).reshape(-1, 3).T
    balance = np.array(supplies[: len(G)])
    flow = new_flow(tails, heads, capacities.astype(dtype) * scale, balance.astype(dtype) * scale)
    saturate(flow)
    side = blocked(flow)
    cut = capacities[side[tails] != side[heads]].sum()
    cut += balance[~side].clip(0).sum() - balance[side].clip(None, 0).sum()
    H = G.to_directed()
    H.add_weighted_edges_from(("s", v, max(0, b)) for v, b in enumerate(balance.tolist()))
    H.add_weighted_edges_from((v, "t", max(0, -b)) for v, b in enumerate(balance.tolist()))
    assert cut == nx.maximum_flow_value(H, "s", "t", capacity="weight")


def test_a_long_path_in_slices():
    size = 200_000
    balance = np.zeros(size, np.int64)
    balance[0], balance[-1] = 9, -9
    capacities = np.full(size - 1, 5)
    capacities[777] = 2
    flow = new_flow(np.arange(size - 1), np.arange(1, size), capacities, balance)
    saturate(flow)
    assert (blocked(flow).sum(), flow.balance[-1]) == (778, -7)
