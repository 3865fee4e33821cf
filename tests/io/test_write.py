import csv
import gzip
import json
from collections import Counter
from fractions import Fraction
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st

from approxpart import Graph, InvalidGraphError
from approxpart.io import read_graph, write_graph

POSITIONAL = ["graph", "mtx", "col", "konect"]
LISTS = ["txt", "csv", "tsv"]
RICH = ["gml", "graphml", "gexf", "json"]
WEIGHTS = [
    st.just(1),
    st.integers(1, 2**70),
    st.floats(-1e15, 1e15) | st.sampled_from([1.234, 1e-12, 1e22, 0]),
]
NAMES = st.text("ab é,;|\t\"'#%&<{=+-@*1\\", min_size=1, max_size=3) | st.sampled_from(
    ["source", "target", "from", "to", "007", "nan", "'=1", "&amp;", "a\nb", "\u2212", "\xa0"]
)


def summary(graph: Graph, names: Any) -> Any:
    tables = graph._tables
    ends = [(names[u], names[v]) for u, v in zip(tables.tails, tables.heads)]
    weights = Graph(graph)._tables.edge_data["weight"].tolist()
    pairs = ends if graph.is_directed() else map(frozenset, ends)
    sizes = [1] * len(graph) if tables.node_weights is None else tables.node_weights.tolist()
    return graph.is_directed(), dict(zip(names, sizes)), Counter(zip(pairs, weights))


@pytest.mark.filterwarnings("error::UserWarning", "ignore:.*in the format")
@pytest.mark.parametrize("extension", [*POSITIONAL, *LISTS, *RICH, "net", "dot"])
@given(data=st.data())
def test_a_graph_comes_back_or_is_refused(tmp_path: Path, extension: str, data: Any) -> None:
    names = data.draw(
        st.lists(st.integers(-5, 20), min_size=2, max_size=5, unique=True)
        | st.lists(NAMES, min_size=1, max_size=4, unique=True).map(lambda names: [*names, "z"])
    )
    G = data.draw(st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]))()
    G.add_nodes_from(names)
    node, weight = st.sampled_from(names), data.draw(st.sampled_from(WEIGHTS))
    G.add_weighted_edges_from(data.draw(st.lists(st.tuples(node, node, weight), max_size=6)))
    if extension in LISTS:
        nx.add_path(G, names)
    sizes = data.draw(st.sampled_from([None, None, range(len(G))]))
    path = tmp_path / f"a.{extension}{data.draw(st.sampled_from(['', '.gz']))}"
    try:
        write_graph(G, path, node_weight=sizes)
    except InvalidGraphError as error:
        assert "cannot hold" in str(error) and extension not in [*RICH, "col"]
        return
    for found in (read_graph(path), read_graph(path.rename(tmp_path / "unnamed"))):
        assert summary(found, names if extension in POSITIONAL else found.nodes) == summary(
            Graph(G, node_weight=sizes), names
        )


def test_other_programs_read_the_files(tmp_path: Path) -> None:
    G = nx.Graph([("a", "é", {"weight": 1e-12}), ("é", "c d", {"weight": 3})])
    readers = {
        "gml": nx.read_gml,
        "graphml": nx.read_graphml,
        "gexf": nx.read_gexf,
        "net": nx.read_pajek,
        "json": lambda path: nx.node_link_graph(json.loads(path.read_text()), edges="edges"),
    }
    for extension, reader in readers.items():
        write_graph(G, path := tmp_path / f"a.{extension}")
        assert list(reader(path).edges(data="weight")) == list(G.edges(data="weight"))
    write_graph(nx.to_scipy_sparse_array(G), path := tmp_path / "a.mtx")
    assert np.array_equal(scipy.io.mmread(path).toarray(), nx.to_numpy_array(G))


@pytest.mark.parametrize("extension", [*RICH, "csv"])
def test_attributes_are_kept_and_not_taken_for_weights(tmp_path: Path, extension: str) -> None:
    G = nx.Graph([(0, 1, {"cost": 4, "note": "=A1"}), (1, 2, {"cost": 0.5})])
    write_graph(G, path := tmp_path / f"a.{extension}")
    nx.set_edge_attributes(G, 1, "weight")
    assert nx.utils.graphs_equal(read_graph(path).to_networkx(), G)
    write_graph(G, path, weight="cost")
    assert read_graph(path).to_networkx().size("weight") == 4.5


def test_json_holds_tuples_and_mixed_names(tmp_path: Path) -> None:
    G = nx.path_graph([(0, (1, "a")), "1", np.int64(1), 2.5])
    write_graph(G, tmp_path / "a.json")
    assert read_graph(tmp_path / "a.json").nodes == tuple(G)


@pytest.mark.parametrize(("extension", "delimiter"), [("csv", ","), ("tsv", "\t")])
def test_formulas_stay_text(tmp_path: Path, extension: str, delimiter: str) -> None:
    names = ("=1+1", "+x", "-2", "@a", "'=1+1", "'tis", "a;=1", "source", "target")
    write_graph(nx.path_graph(names), path := tmp_path / f"a.{extension}")
    rows = csv.reader(path.read_text().splitlines(), delimiter=delimiter)
    assert not any(cell[0] in "=+-@" for row in rows for cell in row)
    assert read_graph(path).nodes == names


@pytest.mark.parametrize(
    ("name", "G", "options", "message"),
    [
        ("a.graph", nx.Graph([(0, 1, {"weight": 0.5})]), {}, r"weight 0.5 of edge \(0, 1\)"),
        ("a.graph", nx.DiGraph([(0, 1)]), {}, "directed"),
        ("a.mtx", nx.MultiGraph([(0, 1), (0, 1)]), {}, "parallel"),
        ("a.csv", nx.empty_graph("x"), {}, "isolated nodes, such as node 'x'"),
        ("a.csv", nx.path_graph(2), {"node_weight": [1, 2]}, "node weights"),
        ("a.txt", nx.path_graph(["a b", "c"]), {}, "'a b'"),
        ("a.gml", nx.path_graph([1, "1"]), {}, "all text or all integers"),
        ("a.json", nx.path_graph([frozenset(), 1]), {}, "frozenset"),
        ("a.json", nx.Graph([(0, 1, {"weight": Fraction(1, 3)})]), {}, "fraction 1/3"),
    ],
)
def test_a_refusal_leaves_the_old_file(
    tmp_path: Path, name: str, G: Any, options: dict[str, Any], message: str
) -> None:
    (tmp_path / name).write_text("old")
    with pytest.raises(InvalidGraphError, match=message):
        write_graph(G, tmp_path / name, **options)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_omissions_are_named(tmp_path: Path) -> None:
    with pytest.warns(UserWarning, match="names are left out.*'colour'"):
        write_graph(nx.Graph([("a", "b", {"colour": "red"})]), tmp_path / "a.graph")


def test_choice_of_format(tmp_path: Path) -> None:
    write_graph(nx.path_graph(3), tmp_path / "a.csv.gz", format="METIS", node_weight=[4, 0, 6])
    assert gzip.decompress((tmp_path / "a.csv.gz").read_bytes()) == b"3 2 010\n4 2\n0 1 3\n6 2\n"
    with pytest.raises(ValueError, match="names no format"):
        write_graph(nx.path_graph(3), tmp_path / "a.png")


@pytest.mark.parametrize("text", ["1.10", "12", "true"])
def test_text_that_a_table_cannot_keep(tmp_path: Path, text: str) -> None:
    with pytest.warns(UserWarning, match="text under 'note' will be read back as numbers"):
        write_graph(nx.Graph([(1, 2, {"note": text})]), tmp_path / "a.csv")
