import gzip
import json
import pickle
import random
import tracemalloc
import warnings
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import approxpart as ap

NETS = {0: (1, 2), 1: (1, 5, 6, 7), 2: (4, 5, 6), 3: (2, 3, 4)}
NET_WEIGHTS, NODE_WEIGHTS = [2, 3, 8, 7], [5, 1, 8, 7, 3, 9, 3]
PLAIN = "1 2\n1 7 5 6\n5 6 4\n2 3 4\n"
WEIGHTED = "2 1 2\n3 1 7 5 6\n8 5 6 4\n7 2 3 4\n"
COLUMN, ROW = "5\n1\n8\n7\n3\n9\n3\n", "5 1 8 7 3\n9 3\n"
HIF = json.dumps(
    {
        "nodes": [{"node": v, "weight": w} for v, w in enumerate(NODE_WEIGHTS, 1)],
        "edges": [{"edge": e, "weight": w} for e, w in enumerate(NET_WEIGHTS)],
        "incidences": [{"edge": e, "node": v} for e in NETS for v in NETS[e]],
    },
    indent=1,
)
FULL = {"hgr": "4 7 11\n" + WEIGHTED + COLUMN, "patoh": "1 7 4 12 3\n" + WEIGHTED + ROW, "hif": HIF}


@pytest.fixture
def put(tmp_path):
    def put(content, name):
        if isinstance(content, dict):
            content = json.dumps(content)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return put


def contents(H):
    return list(H.nodes), list(H.nets.items()), H.weights.tolist(), H.node_weights.tolist()


def example(nets=True, nodes=True):
    weights = NET_WEIGHTS if nets else [1] * 4, NODE_WEIGHTS if nodes else [1] * 7
    return [*range(1, 8)], list(NETS.items()), *weights


@pytest.mark.parametrize(
    ("name", "text", "nets", "nodes"),
    [
        ("a.hgr", "4 7\n" + PLAIN, False, False),
        ("a.HGR", "4 7 0\n" + PLAIN, False, False),
        ("a.hmetis", "4 7 1\n" + WEIGHTED, True, False),
        ("a.hgr", "4 7 10\n" + PLAIN + COLUMN, False, True),
        ("a.hgr", FULL["hgr"], True, True),
        ("a.u", "1 7 4 12\n" + PLAIN, False, False),
        ("a.patoh", "1 7 4 12 1\n" + PLAIN + ROW, False, True),
        ("a.patoh", "1 7 4 12 2\n" + WEIGHTED, True, False),
        ("a.patoh", "1 7 4 12 3 1\n" + WEIGHTED + COLUMN, True, True),
        ("a.hif", HIF, True, True),
        ("a.hif.json", HIF, True, True),
        ("a.json", HIF, True, True),
    ],
)
def test_each_format_by_name_and_by_content(put, name, text, nets, nodes):
    assert contents(ap.read_hypergraph(put(text, name))) == example(nets, nodes)
    unnamed = ap.read_hypergraph(put(text, "file.txt"))
    assert contents(unnamed) == example(nets, nodes) and "content" in unnamed.reading
    for path in (put(text, name), put(text, "file.txt")):
        with pytest.raises(ap.InvalidGraphError, match="read_hypergraph"):
            ap.read_graph(path)


@pytest.mark.parametrize("suffix", FULL)
@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: "\n" + text.replace("\n", " \t\n\n"),
        lambda text: text.replace(" ", "\t").rstrip(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_files_as_people_save_them(put, suffix, saved):
    assert contents(ap.read_hypergraph(put(saved(FULL[suffix]), f"a.{suffix}"))) == example()


@pytest.mark.parametrize("suffix", ["hgr", "patoh"])
def test_comments_anywhere_and_in_any_code_page(put, suffix):
    text = "% caf\xe9\n" + FULL[suffix].replace("\n", " % 1 2\n% 3\n")
    assert contents(ap.read_hypergraph(put(text.encode("cp1252"), f"a.{suffix}"))) == example()


def test_patoh_from_0_with_several_weights(put):
    path = put("0 3 2 4 1 2\n0 1\n2 1\n1 10 2 20\n3 30\n", "a.patoh")
    rows = [[1, 10], [2, 20], [3, 30]]
    assert contents(ap.read_hypergraph(path)) == (
        [0, 1, 2],
        [(0, (0, 1)), (1, (1, 2))],
        [1, 1],
        rows,
    )
    assert ap.read_hypergraph(path, node_weight=1).node_weights.tolist() == [10, 20, 30]
    with pytest.raises(ap.InvalidGraphError, match="node weights 0 to 1"):
        ap.read_hypergraph(path, node_weight=2)


def test_a_blank_line_is_an_empty_net_only_if_the_counts_need_it(put):
    nets = {0: (1, 2), 1: (), 2: (2, 3)}
    with pytest.warns(UserWarning, match="line 3 is blank"):
        assert ap.read_hypergraph(put("3 3\n1 2\n\n2 3\n", "a.hgr")).nets == nets
    assert ap.read_hypergraph(put("1 3 3 4 1\n1 2\n\n2 3\n7 8 9\n", "a.patoh")).nets == nets


def test_weights_are_exact_and_can_be_dropped(put):
    path = put(f"2 2 1\n{10**30 + 1} 1 2\n0 2 2\n", "a.hgr")
    assert contents(ap.read_hypergraph(path))[1:3] == ([(0, (1, 2)), (1, (2,))], [10**30 + 1, 0])
    assert ap.read_hypergraph(path, weight=None).weights.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("suffix", "text", "cause"),
    [
        ("hgr", "", "empty"),
        ("hgr", "% nothing\n", "only comments"),
        ("hgr", "2 3\n1 2\n% c\n2 4\n", "line 4: there is no node 4"),
        ("hgr", "2 3\n0 1\n1 2\n", "line 2: there is no node 0: nodes are numbered from 1"),
        ("hgr", "1 3 1\n9 1 2.5\n", "line 2: there is no node 2.5"),
        ("hgr", "1 3\n1 x\n", "line 2: 'x' is not a number"),
        ("hgr", "3 3\n1 2\n2 3\n", "line 1: the header promises 3 nets, but 2"),
        ("hgr", "1 3\n1 2\n2 3\n", "line 3: the file goes on"),
        ("hgr", "1 2 10\n1 2\n1 2\n3\n", "line 3: expected the one weight of node 1"),
        ("hgr", "1 2 10\n1 2\n1\n-3\n", "line 4: the weight of node 2 is -3"),
        ("hgr", "1 2 1\n-1 1 2\n", "line 2: the weight of net 0 is -1"),
        ("hgr", "1 2 1\nnan 1 2\n", "line 2: .* finite"),
        ("hgr", "1 2 2\n1 2\n", "line 1: fmt is 2"),
        ("hgr", "1 2 1 2\n1 2\n", "suggests format='patoh'"),
        ("patoh", "0 2 1 2\n1 2\n", "line 2: there is no node 2: .* from 0 to 1"),
        ("patoh", "1 2 1 3\n1 2\n", "line 1: the header promises 3 pins"),
        ("patoh", "1 2 2 2\n1 2\n", "line 1: the header promises 2 nets"),
        ("patoh", "1 2 1 2\n1 2\n1\n", "line 3: the file goes on"),
        ("patoh", "1 2 1 2 1\n1 2\n1\n", "line 1: .* 2 node weights, but the file lists 1"),
        ("patoh", "2 2 1 2\n1 2\n", "base is 2"),
        ("patoh", "1 2 1 2 4\n1 2\n", "scheme is 4"),
        ("patoh", "1 2 1 2 2 3\n1 1 2\n", "3 weights per node"),
        ("hif", '{"incidences": [\n{]}', "line 2: the JSON is damaged"),
        ("hif", "[]", "JSON object with 'incidences'"),
        ("hif", {"incidences": [[1, 2]]}, "list of objects"),
        ("hif", {"incidences": [{"edge": 1}]}, "incidence 1 has no 'node'"),
        ("hif", {"incidences": [{"edge": None, "node": 1}]}, "incidence 1: 'edge' must"),
        ("hif", {"incidences": [], "network-type": "other"}, "network-type"),
        ("hif", {"incidences": [], "edges": [{"edge": 1, "weight": "x"}]}, "weight of net 1"),
        ("hif", {"incidences": [], "nodes": [{"node": 1, "weight": -1}]}, "negative"),
        ("hif", {"incidences": [], "nodes": [{"node": 1, "attrs": 3}]}, "'attrs' must"),
        ("hif", {"incidences": [], "nodes": [{"node": 1}, {"node": 1, "weight": 2}]}, "twice"),
    ],
)
def test_faults_are_named(put, suffix, text, cause):
    with pytest.raises(ap.InvalidGraphError, match=f"a.{suffix}: .*{cause}"):
        ap.read_hypergraph(put(text, f"a.{suffix}"))


@pytest.mark.parametrize(
    "header",
    [
        "999999999999 2",
        "1 999999999999",
        "1 49000000 10",
        "1 2 999999999999 2",
        "1 2 1 999999999999",
        "1 2 1 2 1 999999999999",
        f"1 2 1 {10**39}",
    ],
)
def test_nothing_is_allocated_for_a_header(put, header):
    assert len(ap.read_hypergraph(put("1 49000000\n1 2\n", "a.hgr"))) == 49_000_000
    tracemalloc.start()
    try:
        with pytest.raises(ap.InvalidGraphError, match="line 1: the header promises"):
            ap.read_hypergraph(put(f"{header}\n1 2\n", "a"))
        assert tracemalloc.get_traced_memory()[1] < 10**7
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("suffix", FULL)
@pytest.mark.parametrize("limit", ["max_nodes", "max_bytes"])
def test_limits(put, suffix, limit):
    with pytest.raises(ap.InvalidGraphError, match=limit):
        ap.read_hypergraph(put(FULL[suffix], f"a.{suffix}"), **{limit: 6})


def test_hif_keeps_names_attributes_and_what_has_no_incidence(put, tmp_path):
    document = {
        "incidences": [{"edge": e, "node": v} for e, v in ["xa", "yb", "xb", "xb", "yc"]],
        "nodes": [{"node": "alone", "attrs": {"area": 4}}, {"node": "b", "weight": 2.5}],
        "edges": [{"edge": "empty"}, {"edge": "y", "attrs": {"weight": 3, "delay": 9}}],
    }
    nets = [("empty", ()), ("y", ("b", "c")), ("x", ("b", "a"))]
    ap.write_hypergraph(ap.read_hypergraph(put(document, "a.hif")), tmp_path / "b.hif")
    for path in (tmp_path / "a.hif", tmp_path / "b.hif"):
        expected = ["alone", "b", "a", "c"], nets, [1, 3, 1], [1, 2.5, 1, 1]
        assert contents(ap.read_hypergraph(path)) == expected
        chosen = ap.read_hypergraph(path, weight="delay", node_weight="area")
        assert contents(chosen)[2:] == ([1, 9, 1], [4, 1, 1, 1])


def test_hif_directions_and_incidence_weights_are_not_dropped_silently(put):
    pins = [
        {"edge": 0, "node": 1, "direction": "head"},
        {"edge": 0, "node": 2, "direction": "tail"},
    ]
    for kind in ({}, {"network-type": "directed"}):
        path = put({"incidences": pins, **kind}, "a.hif")
        with pytest.raises(ap.InvalidGraphError, match="directed=False"):
            ap.read_hypergraph(path)
        assert ap.read_hypergraph(path, directed=False).nets == {0: (1, 2)}
    with pytest.warns(UserWarning, match="weights of incidences"):
        ap.read_hypergraph(put({"incidences": [{"edge": 0, "node": 1, "weight": 2}]}, "a.hif"))


def test_xgi_and_we_read_each_other(tmp_path):
    xgi = pytest.importorskip("xgi")
    ours = ap.Hypergraph({"x": [*"abc"], "y": ["c", "d"]}, weights=[2, 3], nodes=[*"abcde"])
    ap.write_hypergraph(ours, tmp_path / "ours.json")
    theirs = xgi.read_hif(tmp_path / "ours.json")
    assert contents(ap.Hypergraph(theirs)) == contents(ours)
    xgi.write_hif(theirs, tmp_path / "theirs.json")
    back = ap.read_hypergraph(tmp_path / "theirs.json")
    assert set(back.nodes) == set("abcde") and dict(zip(back.nets, back.weights)) == {
        "x": 2,
        "y": 3,
    }
    assert {net: set(pins) for net, pins in back.nets.items()} == theirs.edges.members(dtype=dict)


@pytest.mark.parametrize("suffix", ["graph", "mtx", "json", "gml", "csv", "graphml"])
def test_graph_files_are_sent_to_read_graph(tmp_path, suffix):
    ap.write_graph(nx.complete_graph(4), tmp_path / f"a.{suffix}")
    (tmp_path / "a").write_bytes((tmp_path / f"a.{suffix}").read_bytes())
    for name in ("a", f"a.{suffix}"):
        with pytest.raises(ap.InvalidGraphError, match="read_graph"):
            ap.read_hypergraph(tmp_path / name)


def test_each_function_names_its_sibling(put, tmp_path):
    with pytest.raises(ValueError, match="read_hypergraph"):
        ap.read_graph(put(FULL["hgr"], "a"), format="hmetis")
    with pytest.raises(ap.InvalidGraphError, match="write_hypergraph"):
        ap.write_graph(ap.Hypergraph(NETS), tmp_path / "a.graph")
    with pytest.raises(ap.InvalidGraphError, match="write_graph"):
        ap.write_hypergraph(nx.path_graph(2), tmp_path / "a.hgr")
    with pytest.raises(ValueError, match="names no format"):
        ap.write_hypergraph(ap.Hypergraph(NETS), tmp_path / "a.graph")


@pytest.mark.parametrize("model", ["column-net", "row-net", "fine-grain"])
@pytest.mark.parametrize("stored", [np.array, sp.coo_array])
@pytest.mark.parametrize(
    "rows",
    [
        [[1, 0, 2, 0], [0, 0, 3, 0], [4, 5, 0, 0]],
        [[1.5, 0], [0, 0], [2, 3]],
        [[1, 2, 0], [2, 0, 3], [0, 3, 4]],
        [[0, -2, 0], [2, 0, 3], [0, -3, 0]],
        [[1j, 0, 2], [0, 1, 0]],
    ],
)
def test_matrix_market_files_of_any_shape(tmp_path, model, stored, rows):
    scipy.io.mmwrite(tmp_path / "a.mtx", stored(np.array(rows)))
    read = ap.read_hypergraph(tmp_path / "a.mtx", model=model)
    assert contents(read) == contents(ap.Hypergraph.from_matrix(np.array(rows), model))


def test_faults_in_a_matrix(put):
    banner = "%%MatrixMarket matrix coordinate pattern general\n"
    for body, cause in [
        ("3 2 1\n1 3\n", "line 3: there is no column 3"),
        (f"1 {10**12} 0\n", "max_"),
    ]:
        with pytest.raises(ap.InvalidGraphError, match=cause):
            ap.read_hypergraph(put(banner + body, "a.mtx"), model="row-net")
    with pytest.raises(ValueError, match="model applies to Matrix Market"):
        ap.read_hypergraph(put(FULL["hgr"], "a.hgr"), model="row-net", format="hmetis")


@st.composite
def hypergraphs(draw):
    size, weight = draw(st.integers(1, 6)), st.sampled_from([0, 1, 1, 7, 10**20 + 1])
    nets = draw(st.lists(st.lists(st.integers(1, size), max_size=5), max_size=6))
    weights = [
        draw(st.none() | st.lists(weight, min_size=n, max_size=n)) for n in (len(nets), size)
    ]
    return size, nets, *weights


@pytest.mark.parametrize("suffix", ["hgr", "patoh", "hif", "hgr.gz"])
@given(drawn=hypergraphs())
def test_round_trip(tmp_path_factory, suffix, drawn):
    size, nets, weights, node_weights = drawn
    nodes, path = range(1, size + 1), tmp_path_factory.getbasetemp() / f"trip.{suffix}"
    H = ap.Hypergraph(nets, weights=weights, nodes=nodes, node_weights=node_weights)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        ap.write_hypergraph(H, path)
    listed = [(at, tuple(sorted({*net}))) for at, net in enumerate(nets)]
    expected = [*nodes], listed, weights or [1] * len(nets), node_weights or [1] * size
    assert contents(ap.read_hypergraph(path)) == expected


def test_written_text(tmp_path):
    H = ap.Hypergraph([[0, 1], [1, 2]], weights=[4, 5], node_weights=[[1, 2], [3, 4], [5, 6]])
    ap.write_hypergraph(H, tmp_path / "a", format="PaToH")
    assert (tmp_path / "a").read_text() == "0 3 2 4 3 2\n4 0 1\n5 1 2\n1 2 3 4 5 6\n"
    with pytest.warns(UserWarning, match="nodes are numbered"):
        ap.write_hypergraph(H, tmp_path / "a.hgr", weight=None, node_weight=[7, 8, 9])
    assert (tmp_path / "a.hgr").read_text() == "2 3 10\n1 2\n2 3\n7\n8\n9\n"


@pytest.mark.parametrize(
    ("suffix", "nets", "options", "cause"),
    [
        ("hgr", [[1, 2]], {"weights": [0.5]}, "the weight 0.5 of net 0"),
        ("patoh", [[1, 2]], {"weights": [-1]}, "the weight -1 of net 0"),
        ("patoh", [[1, 2]], {"node_weights": [1, 1.5]}, "the weight 1.5 of node 2"),
        ("hgr", [[1, 2]], {"node_weights": [[1, 2], [3, 4]]}, "several weights"),
        ("hif", [[1, 2]], {"node_weights": [[1, 2], [3, 4]]}, "several weights"),
        ("hif", [[1, 2]], {"weights": [Fraction(1, 3)]}, "fraction"),
        ("hif", {b"x": [1, 2]}, {}, "net b'x'"),
    ],
)
def test_a_refusal_leaves_the_old_file(put, suffix, nets, options, cause):
    path = put("old", f"a.{suffix}")
    with pytest.raises(ap.InvalidGraphError, match=f"cannot hold.*{cause}"):
        ap.write_hypergraph(ap.Hypergraph(nets, **options), path)
    assert [other.read_text() for other in path.parent.iterdir()] == ["old"]


def test_what_is_left_out_is_named(put, tmp_path):
    document = {"incidences": [], "edges": [{"edge": "x", "attrs": {"colour": "red"}}]}
    with pytest.warns(UserWarning, match="names are left out.*no pins.*net attributes.*colour"):
        ap.write_hypergraph(ap.read_hypergraph(put(document, "a.hif")), tmp_path / "a.hgr")
    H = ap.Hypergraph.from_matrix(np.ones((2, 2)), "fine-grain")
    with pytest.warns(UserWarning, match="neither text nor integers"):
        ap.write_hypergraph(H, tmp_path / "a.hif")
    assert contents(ap.read_hypergraph(tmp_path / "a.hif")) == contents(H)


@pytest.mark.parametrize(
    "text", ["0\n0\n1\n2\n2\n1\n0\n", "0 0 1 2 2 1 0 ", "0 0 1\r\n2 2 1\r\n0\r\n"]
)
def test_partition_files_of_hmetis_and_patoh(put, tmp_path, text):
    H = ap.read_hypergraph(put(FULL["hgr"], "a.hgr"))
    labels = ap.read_partition(put(text, "a.hgr.part.3"), H)
    result = ap.certify(H, labels, objective="km1", bound=False)
    assert result.value == 3 * 2 + 8 + 7 * 2
    ap.write_partition(result, tmp_path / "out")
    assert (tmp_path / "out").read_text().split() == text.split()
    with pytest.raises(ValueError, match="line 1"):
        ap.read_partition(put("0 0 1 2 2 1", "short"), H)


@pytest.mark.parametrize(
    "names",
    [
        ["$x$", "", "\N{SNOWMAN}"],
        [7, -1, 10**700],
        [("row", 1), (), (("a", 2.5), None)],
        [b"x", frozenset({1, "a"}), Fraction(1, 3)],
        [None, True, float("inf")],
        [np.int64(3), np.str_("a"), np.float64(0.5)],
    ],
)
def test_saved_results_keep_the_names_of_nets(tmp_path, names):
    H = ap.Hypergraph(dict(zip(names, [[1, 2, 3], [2, 3, 4], [1, 4]])))
    result = ap.certify(H, [0, 1, 2, 2], objective="km1", bound=False)
    ap.save(result, tmp_path / "a.zip")
    for back in (ap.load(tmp_path / "a.zip"), pickle.loads(pickle.dumps(result))):
        assert (back.cut_edges, back.value, back.rule) == (tuple(names), 4, result.rule)
        assert ap.verify(H, back) == 0


def test_saved_results_keep_nodes_that_are_numbered_from_1(put, tmp_path):
    H = ap.read_hypergraph(put("4 7\n" + PLAIN, "a.hgr"))
    ap.save(result := ap.bisection(H, effort="fast"), tmp_path / "a.zip")
    back = ap.load(tmp_path / "a.zip")
    assert list(back.nodes) == [*range(1, 8)] and back.parts == result.parts
    assert ap.verify(H, back) == result.lower_bound > 0


def test_a_name_that_cannot_be_saved(tmp_path):
    result = ap.certify(ap.Hypergraph({1j: [0, 1, 2]}), [0, 1, 1], bound=False)
    with pytest.raises(ValueError, match="names of nets"):
        ap.save(result, tmp_path / "a.zip")
    assert not [*tmp_path.iterdir()]


def test_values_agree_with_mt_kahypar(tmp_path):
    mtkahypar, draw = pytest.importorskip("mtkahypar"), random.Random(0)
    nets = [draw.sample(range(1, 41), draw.randint(2, 7)) for _ in range(60)]
    weights = {"weights": draw.choices(range(1, 9), k=60), "node_weights": [1, 2, 3, 4] * 10}
    H = ap.Hypergraph(nets, nodes=range(1, 41), **weights)
    ap.write_hypergraph(H, tmp_path / "a.hgr")
    peer = mtkahypar.initialize(1, False)
    context = peer.context_from_preset(mtkahypar.PresetType.DEFAULT)
    context.set_partitioning_parameters(5, 0.5, mtkahypar.Objective.KM1)
    read = peer.hypergraph_from_file(str(tmp_path / "a.hgr"), context)
    theirs = read.create_partitioned_hypergraph(context, 5, draw.choices(range(5), k=40))
    theirs.write_partition_to_file(str(tmp_path / "a.part"))
    labels = ap.read_partition(tmp_path / "a.part", H)
    cut, km1 = (ap.certify(H, labels, objective=name, bound=False) for name in ("cut", "km1"))
    assert (cut.value, km1.value) == (theirs.cut(), theirs.km1())
    assert list(cut.part_weights) == [theirs.block_weight(part) for part in range(5)]
