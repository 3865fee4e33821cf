import copy
import os
import pickle
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import approxpart as ap
from approxpart.experiments.fingerprint import graph_fingerprint

NETS = {"x": ["b", "a", "c"], "y": ["c", "d"], "z": ["d", "e", "f"]}
MATRIX = np.array([[1, 0, 2, 0], [0, 0, 3, 0], [4, 5, 0, 0]])


def contents(H):
    return list(H.nodes), H.nets, H.weights.tolist(), H.node_weights.tolist()


def test_nodes_come_in_order_of_appearance_and_pins_count_once():
    H = ap.Hypergraph([[3, 1, 3], (), iter([2]), np.array([1, 2]), {9, 8}])
    nets = {0: (3, 1), 1: (), 2: (2,), 3: (1, 2), 4: (8, 9)}
    assert contents(H) == ([3, 1, 2, 8, 9], nets, [1] * 5, [1] * 5)
    assert (H.number_of_nodes(), H.number_of_nets(), H.number_of_pins()) == (5, 5, 7)


@pytest.mark.parametrize(
    "weights", [[1, 2.5, 3], {"z": 3, "y": 2.5, "x": 1}, pd.Series({"z": 3, "y": 2.5, "x": 1})]
)
def test_weights_by_position_or_by_name(weights):
    H = ap.Hypergraph(NETS, weights=weights, nodes=[*"abcdefg"], node_weights=range(7))
    assert contents(H)[2:] == ([1, 2.5, 3], [*range(7)]) and H.nets["x"] == ("a", "b", "c")


def test_a_table_of_pins_and_the_edges_of_a_graph():
    frame = pd.DataFrame({"net": [*"xxy"], "node": [1, 2, 2]})
    assert ap.Hypergraph(frame.groupby("net")["node"].agg(list)).nets == {"x": (1, 2), "y": (2,)}
    assert ap.Hypergraph(nx.path_graph(3).edges).nets == {0: (0, 1), 1: (1, 2)}


@pytest.mark.parametrize(
    ("nets", "options", "cause"),
    [
        ("a.hgr", {}, "read_hypergraph"),
        (Path("a.hgr"), {}, "read_hypergraph"),
        (sp.eye(2), {}, "from_matrix"),
        (nx.path_graph(2), {}, "needs no conversion"),
        (pd.DataFrame({"a": [1]}), {}, "groupby"),
        ([1, 2], {}, "net 0 is 1"),
        ({"x": "ab"}, {}, "net 'x' is 'ab'"),
        ([[[1], [2]]], {}, "hashable"),
        *(([[1, gap]], {}, "missing value") for gap in (None, np.nan, np.float32("nan"), pd.NA)),
        ([[0, 1], [2]], {"nodes": 2}, "net 1 holds 2"),
        ([[0]], {"nodes": [0, 0]}, "twice"),
        ([[0]], {"nodes": -1}, "nodes must"),
        ([[0, 1]], {"weights": [1, 2]}, "each of the 1 nets"),
        ([[0, 1]], {"weights": [np.inf]}, "net 0 is inf"),
        ([[0, 1]], {"weights": "cost"}, "no net has the attribute 'cost'"),
        ({"x": [0, 1]}, {"weights": {"y": 1}}, "net 'x' has no weight"),
        ([[0, 1]], {"node_weights": [1]}, "1 node weights for 2 nodes"),
        ([[0, 1]], {"node_weights": [1, -1]}, "negative"),
        (ap.Hypergraph([[0, 1]]), {"nodes": 2}, "nodes"),
    ],
)
def test_bad_input_names_its_cause(nets, options, cause):
    with pytest.raises(ValueError, match=cause):
        ap.Hypergraph(nets, **options)


def test_functions_for_graphs_refuse_it():
    for function in (ap.min_cut, ap.Graph, ap.min_ratio_cut):
        with pytest.raises(ap.InvalidGraphError, match="this is a hypergraph"):
            function(ap.Hypergraph(NETS))


def test_it_is_immutable_and_can_be_pickled():
    weights = np.array([1, 2, 3])
    H = ap.Hypergraph(NETS, weights=weights, node_weights=np.arange(12).reshape(6, 2))
    before = contents(H)
    weights[0] = H.weights[1] = 9
    H.nets.clear()
    with pytest.raises(AttributeError):
        H.nodes = ()
    with pytest.raises(ValueError, match="read-only"):
        H.node_weights[0] = 9
    for same in (H, pickle.loads(pickle.dumps(H)), copy.deepcopy(H), ap.Hypergraph(H)):
        assert contents(same) == before


def test_a_notebook_shows_counts_and_no_markup_of_the_user():
    H = ap.Hypergraph({"<i>": ["<b>", "$x$", 3]})
    assert all(f">{word}<" in H._repr_html_() for word in ("nodes", "nets", "pins", 3, 1))
    assert "&lt;b&gt;" in ap.certify(H, [0, 1, 1], bound=False)._repr_html_()


@pytest.mark.parametrize("stored", [np.array, sp.csr_matrix, sp.coo_array, sp.lil_array])
def test_the_models_of_a_matrix(stored):
    by_column, by_row = (
        ap.Hypergraph.from_matrix(stored(MATRIX), m) for m in ("column-net", "row-net")
    )
    assert contents(by_column)[:2] == ([0, 1, 2], {0: (0, 2), 1: (2,), 2: (0, 1), 3: ()})
    assert contents(by_row)[:2] == ([0, 1, 2, 3], {0: (0, 2), 1: (2,), 2: (0, 1)})
    fine = ap.Hypergraph.from_matrix(stored(MATRIX), "fine-grain")
    assert list(fine.nodes) == [(0, 0), (0, 2), (1, 2), (2, 0), (2, 1)]
    for (kind, index), pins in fine.nets.items():
        assert pins == tuple(node for node in fine.nodes if node[kind == "column"] == index)
    assert fine.number_of_nets() == 7


def test_zeros_are_no_pins_and_the_matrix_stays_as_it_is():
    A = sp.coo_array(([1, -1, 0, 2], ([0, 0, 1, 1], [0, 0, 0, 1])))
    assert ap.Hypergraph.from_matrix(A).nets == {0: (), 1: (1,)} and A.nnz == 4
    for bad in ([[1]], np.ones(3), np.array([["a"]])):
        with pytest.raises(ap.InvalidGraphError, match="matrix"):
            ap.Hypergraph.from_matrix(bad)
    with pytest.raises(ValueError, match="model"):
        ap.Hypergraph.from_matrix(A, "rows")


def test_sets_give_the_same_order_in_every_process():
    source = """
import importlib.util, approxpart as ap
nets = {frozenset("abc"), frozenset("cde"), frozenset({1, "f", frozenset("gh"), frozenset("ij")})}
made = [ap.Hypergraph(nets), ap.Hypergraph([], nodes=set("klmnop"))]
if importlib.util.find_spec("xgi"):
    import xgi
    made.append(ap.Hypergraph(xgi.Hypergraph([set("qrst"), set("tuvw")])))
for H in made:
    print([sorted(node) if isinstance(node, frozenset) else node for node in H.nodes])
"""
    environment = {**os.environ, "PYTHONPATH": str(Path(ap.__file__).parents[1])}
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", source], env=environment | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    )
    assert first == second and b"['k', 'l', 'm', 'n', 'o', 'p']" in first


def test_xgi():
    xgi = pytest.importorskip("xgi")
    H = xgi.Hypergraph(NETS)
    H.add_node("alone", area=2)
    H.set_edge_attributes({"y": {"weight": 5, "delay": 0.5}})
    nodes = sorted([*"abcdef", "alone"])
    nets = {name: tuple(sorted(pins)) for name, pins in NETS.items()}
    assert contents(ap.Hypergraph(H)) == (nodes, nets, [1, 5, 1], [1] * 7)
    chosen = ap.Hypergraph(H, weights="delay", node_weights="area")
    assert contents(chosen)[2:] == ([1, 0.5, 1], [1, 2, 1, 1, 1, 1, 1])
    parts = [set("abc"), {*"def", "alone"}]
    result = ap.certify(H, parts, node_weight="area", bound=False)
    assert (result.value, result.cut_edges, result.part_weights) == (5, ("y",), (3, 5))
    assert ap.verify(H, result, node_weight="area") == 0
    assert ap.bisection(H, weight="delay", bound=False, effort="fast").value == 0.5
    numbered = xgi.Hypergraph([[5, 3], [1, 3]])
    assert list(ap.Hypergraph(numbered).nodes) == list(numbered.nodes)
    before = graph_fingerprint(H)
    H.set_edge_attributes({"y": {"weight": 6}})
    assert graph_fingerprint(H) != before


def test_directed_xgi_is_refused_with_advice_that_works():
    xgi = pytest.importorskip("xgi")
    H = xgi.DiHypergraph([([1, 2], [3])])
    for function in (ap.Hypergraph, ap.bisection):
        with pytest.raises(ap.InvalidGraphError, match=r"directed.*xgi.Hypergraph\(H\)"):
            function(H)
    assert ap.Hypergraph(xgi.Hypergraph(H)).nets == {0: (1, 2, 3)}


class View(list):
    """As much of HyperNetX's view of nodes or edges as is used."""

    def __init__(self, names, properties):
        super().__init__(names)
        rows = {name: {"weight": 1.0, "misc_properties": {}} for name in reversed(names)}
        rows |= {
            name: {"weight": p["weight"], "misc_properties": p} for name, p in properties.items()
        }
        self.to_dataframe = pd.DataFrame.from_dict(rows, orient="index")


class StandIn:
    def __init__(self, nets, edge_properties, node_properties):
        self.incidence_dict, self.edges = nets, View(list(nets), edge_properties)
        self.nodes = View(
            [*dict.fromkeys(v for net in nets.values() for v in net)], node_properties
        )


@pytest.mark.parametrize("real", [False, True])
def test_hypernetx(real, monkeypatch):
    if not real:
        monkeypatch.setitem(sys.modules, "hypernetx", SimpleNamespace(Hypergraph=StandIn))
    hnx = pytest.importorskip("hypernetx")
    H = hnx.Hypergraph(
        NETS,
        edge_properties={"y": {"weight": 5, "delay": 7}},
        node_properties={"a": {"weight": 3, "area": 2}},
    )
    nets = {name: tuple(sorted(pins)) for name, pins in NETS.items()}
    assert contents(ap.Hypergraph(H)) == ([*"abcdef"], nets, [1, 5, 1], [3, 1, 1, 1, 1, 1])
    result = ap.certify(H, [0, 0, 0, 1, 1, 1], weight="delay", node_weight="area", bound=False)
    assert (result.value, result.cut_edges, result.part_weights) == (7, ("y",), (4, 3))
    if real:
        before = graph_fingerprint(H)
        assert len(list(H.s_components())) == 1 and graph_fingerprint(H) == before
