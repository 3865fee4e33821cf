"""A bad argument gets an error that names it."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import approxpart as ap
import lp

G = nx.path_graph(4)
nx.set_edge_attributes(G, 1, "a")
nx.set_edge_attributes(G, -1, "loss")
COSTS, HALVES = ["a", "a"], [{0, 1}, {2, 3}]
BIG = nx.complete_graph(60)
nx.set_edge_attributes(BIG, 1, "a")
ROW = lp.Row([0], rhs=1)

REFUSALS = {
    "resources must list": lambda: ap.reinforce(G, "a", 1),
    "resource 0 is negative on edge": lambda: ap.reinforce(G, ["loss"], 1),
    "a base cost and a cost": lambda: ap.maximize_min_cut(G, ["a"]),
    "start must have 1 entries": lambda: ap.next_breakpoint(G, COSTS, "0", [1]),
    "bounds must hold a pair": lambda: ap.maximize_min_cut(G, COSTS, bounds=[3]),
    "A_ub and b_ub go together": lambda: ap.maximize_min_cut(G, COSTS, A_ub=[[1]]),
    "symmetric and 4 by 4": lambda: ap.maximize_min_cut(G, ["a", np.ones((3, 3))]),
    "takes one parameter": lambda: ap.maximize_min_cut(G, ["a"] * 3, method="newton"),
    "compares all pairs": lambda: ap.maximize_min_cut(BIG, COSTS, method="scaling"),
    "failure_probability must be above 0": lambda: ap.next_breakpoint(
        G, COSTS, [0], [1], method="randomized", failure_probability=1
    ),
    "balance must be above 0": lambda: ap.balanced_cut(G, 0.6),
    "terminals must be a sequence": lambda: ap.multiway_cut(G, {0, 3}),
    "separated from itself": lambda: ap.multiway_cut(G, [0, 3, 0]),
    "terminals is empty": lambda: ap.multiway_cut(G, []),
    "is terminal 0, and fixed in 1": lambda: ap.multiway_cut(G, [0, 3], fixed={0: 1}),
    "side must be a collection": lambda: ap.amortized_cut(G, side=3),
    "at least one collection": lambda: ap.simultaneous_separator(G, [], 0.5),
    "subset 0 must be a collection": lambda: ap.simultaneous_separator(G, [3], 0.5),
    "metric must be a SpreadingMetric": lambda: ap.separator(G, 0.5, metric=[1, 1, 1]),
    "migration_cost must be 0 or from": lambda: ap.bisection(
        G, initial=HALVES, migration_cost=1e-300
    ),
    "together must list groups": lambda: ap.bisection(G, together=3),
    "initial gives no node": lambda: ap.bisection(G, initial=[-1] * 4, migration_cost=1),
    "part 1 of the partition is empty": lambda: ap.certify(G, [set(G), set()]),
    "names no part": lambda: ap.certify(G, {0: 0, 1: 0, 2: 1, 3: [1]}),
    "fixed puts it in part 1": lambda: ap.certify(G, HALVES, fixed={0: 1}),
    "together joins them": lambda: ap.certify(G, HALVES, together=[[1, 2]]),
    "weight must name an edge attribute": lambda: ap.bisection(G, weight=[1, 2, 3]),
    "node weights must be an attribute's name": lambda: ap.bisection(G, node_weight=3),
    "rows of node weights are empty": lambda: ap.bisection(G, node_weight=[()] * 4),
    "one for a hypergraph has none": lambda: ap.bisection(ap.Hypergraph([[0, 1]])).quotient(),
    "directed must be True or False": lambda: ap.Graph.from_edges([(0, 1)], directed="yes"),
    "a number per edge": lambda: ap.Graph.from_edges([(0, 1)], weights=3),
    "pairs or triples": lambda: ap.Graph.from_edges(3),
    "list the nodes or count them": lambda: ap.Graph.from_edges([(0, 1)], nodes=2.5),
    "a number per net": lambda: ap.Hypergraph([[0, 1]], weights=3),
    "shared must be an integer": lambda: ap.Graph.from_cells([[0, 1, 2]], shared=0),
    "not coordinates": lambda: ap.Graph.from_cells(np.full((2, 3), 0.5)),
    "without padding": lambda: ap.Graph.from_cells([[0, 1, -1], [0, 1, 2]]),
    "two columns of the same name": lambda: ap.Graph(
        pd.DataFrame([[0, 1, 2, 3]], columns=["source", "target", "weight", "weight"])
    ),
    "finite coordinates": lambda: ap.euclidean_skeleton([(0, 0), (1,)]),
    "must be a result": lambda: ap.save(G, "never written"),
    "must be a cut or partition": lambda: ap.write_partition(G, "never written"),
    "columns must be a sequence of integers": lambda: lp.solve([1], lambda _: [lp.Row([0.5])]),
    "1 columns and 2 coefficients": lambda: lp.solve([1], lambda _: [lp.Row([0], [1, 2])]),
    "time_limit cannot be negative": lambda: lp.solve([1], lambda _: [ROW], time_limit=-1),
}


@pytest.mark.filterwarnings("ignore:every edge weighs 1")
@pytest.mark.parametrize("message", REFUSALS)
def test_refusals(message):
    with pytest.raises(ValueError, match=message):
        REFUSALS[message]()


def test_an_oracle_must_return_rows():
    with pytest.raises(TypeError, match="not tuple"):
        lp.solve([1], lambda _: [([0], [1], 1)])


def test_an_infinite_limit_is_no_limit():
    assert ap.partition(nx.star_graph(5), 2, max_weight=np.inf).value == 1


def test_a_zero_that_is_stored_on_one_side_leaves_a_matrix_undirected():
    A = sp.coo_array(([2, 2, 0], ([0, 1, 2], [1, 0, 0])), shape=(3, 3))
    H = ap.Graph(A).to_networkx()
    assert not H.is_directed()
    assert H.size("weight") == H.edges[0, 1]["weight"] == 2
