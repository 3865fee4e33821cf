import networkx as nx
import numpy as np
import pytest

import approxpart as ap
from approxpart.graph.gate import admit
from approxpart.primitives.random import new_state
from approxpart.refinement.flows import refine_by_flow
from approxpart.refinement.two_way import FREE, Window, new_mover, refine
from approxpart.solve import heuristics


@pytest.mark.parametrize("seed", range(5))
def test_a_flow_finds_the_minimum_cut_that_networkx_finds(seed):
    G, rng = (
        nx.convert_node_labels_to_integers(nx.grid_2d_graph(60, 6)),
        np.random.default_rng(seed),
    )
    for u, v in G.edges:
        G[u][v]["weight"] = int(rng.integers(1, 20)) if 150 <= u < 210 else 1000
    graph, side = admit(G).adjacency, (np.arange(360) >= 180).astype(np.int8)
    pins, mover = np.full(360, FREE, np.int8), new_mover(360, new_state(rng))
    refine(graph, side, side.copy(), Window(180, 180, 0), mover, 1)  # all pinned: only a survey
    assert refine_by_flow(graph, side, pins, Window(100, 260, 0), mover, 10.0)
    found = nx.cut_size(G, np.flatnonzero(side).tolist(), weight="weight")
    assert found == nx.minimum_cut_value(G, 0, 359, capacity="weight")


def test_renumbering_keeps_weights_pins_and_a_start_with_their_nodes(monkeypatch):
    monkeypatch.setattr(heuristics, "CACHED", 0)
    G = nx.empty_graph(np.random.default_rng(0).permutation(200).tolist())
    nx.add_path(G, range(200))
    weights = {node: 3 if node < 50 else 1 for node in G}
    options = {"node_weight": weights, "bound": False}
    halves = ap.bisection(G, **options)
    assert set(range(50)) in halves.parts
    assert ap.bisection(G, initial=halves, **options).value == 1
    apart = ap.bisection(G, separate=(60, 199), **options)
    assert (60 in apart.parts[0]) != (199 in apart.parts[0])
    assert (apart.value, list(apart.part_weights)) == (2, [150, 150])
