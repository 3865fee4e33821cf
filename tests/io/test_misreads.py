"""Files that could pass for another graph than the one they hold."""

import json
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pytest

from approxpart import Graph, InvalidGraphError
from approxpart.io import write_graph
from approxpart.io.tables import numeric_list

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("names", [(1, 2, 3), ("Al", "Bo", "Cy"), ("a", "b", "c")])
@pytest.mark.parametrize(
    "header",
    [
        "edge_id,u,v,weight",
        "id,node1,node2",
        "id,from_user,to_user,weight",
        "id,userFrom,userTo",
        "Unnamed: 0,node1,node2,weight",
        "weight,u,v",
        "year,exporter,importer,value",
        "year,boss,worker,value",
        "# id\tsource\ttarget",
        "# id u v weight",
    ],
)
def test_ends_in_later_columns(read: Any, header: str, names: Any) -> None:
    mark = "," if "," in header else "\t"
    width = len(header.split(mark if mark == "," else None)) - header.startswith("#")
    rows = [mark.join(map(str, (70 + at, *names[at : at + 2], 5)[:width])) for at in range(2)]
    graph = read("\n".join([header, *rows]), "a.csv")
    assert list(graph.to_networkx().edges) == [names[:2], names[1:]]


def test_choice_of_ends(read: Any, edges: Any) -> None:
    text = "id,boss,worker\n7,1,2\n8,2,3\n"
    with pytest.raises(InvalidGraphError, match=r"line 1: .*ends="):
        read(text)
    assert edges(text, ends=("Boss", 2)) == edges(text, ends=(1, 2)) == [(1, 2, 1), (2, 3, 1)]
    assert edges("5 1 2\n6 2 3\n", ends=(2, 1), directed=True) == [(2, 1, 5), (3, 2, 6)]
    assert edges("My list\nboss worker\nAl Bo\n", ends=("boss", "worker")) == [("Al", "Bo", 1)]
    assert edges("id,friend,weight\n1,2,5\n") == [(1, 2, 5)]
    assert edges("# from left to\n1 2 5\n") == [(1, 2, 5)]
    for ends in (("boss", "x"), (0, 3), ("boss", 1)):
        with pytest.raises(InvalidGraphError, match="line 1: ends has"):
            read(text, ends=ends)
    for bad in ("ab", (1, 1), (0, -1), (0, 1, 2), (0, 1.5)):
        with pytest.raises(ValueError, match="ends must be"):
            read(text, ends=bad)
    with pytest.raises(ValueError, match="ends applies to edge lists"):
        read("1 0\n\n", "a.graph", ends=(0, 1))


def test_a_title_as_wide_as_the_table(read: Any) -> None:
    for header in ("source target", "u v", "boss worker"):
        assert list(read(f"My graph\n{header}\n1 2\n2 3").nodes) == [1, 2, 3]
    assert list(read("Road network,2024\nsource,target\na,b\nb,c").nodes) == ["a", "b", "c"]
    assert len(read("go from\nfrom to\nto fro\n")) == 4
    text = "a,b\nsource,target\nb,c\n"
    with pytest.raises(InvalidGraphError, match=r"line 2: .*header=True"):
        read(text)
    assert (len(read(text, header=True)), len(read(text, header=False))) == (2, 5)


def test_rows_that_begin_as_comments(read: Any, monkeypatch: pytest.MonkeyPatch) -> None:
    assert list(read("source,target\n#_x,rust\n# a note\nrust,c\n").nodes) == ["#_x", "rust", "c"]
    for name in ("% fat", "# of x", "# of é"):
        with pytest.warns(UserWarning, match="line 3.* read as a row"):
            assert name in read(f"source,target\na,b\n{name},b\n").nodes
        assert name in read(f'source,target\na,b\n"{name}",b\n').nodes
    monkeypatch.setattr(numeric_list, "_WORTHWHILE", 0)
    with pytest.warns(UserWarning, match="line 3.* skipped as a comment"):
        assert list(read("source,target\n1,2\n# 2,3\n").nodes) == [1, 2]


@pytest.mark.parametrize(
    "text",
    [
        "gene partner\nA B\nB C",
        "0,1\n5,6\n6,7",
        "0,1\na,b\nb,c",
        "0\t1\n0\t1\n1\t2",
        "6 4\n1 2\n2 3\n3 4\n4 1",
        "# a ring\n6 4\n1 2\n2 3\n3 4\n4 1",
    ],
)
def test_doubtful_first_rows(read: Any, text: str) -> None:
    with pytest.warns(UserWarning, match=r"line \d is read as an edge.*header=True"):
        count = read(text).number_of_edges()
    assert read(text, header=False).number_of_edges() == count
    assert read(text, header=True).number_of_edges() == count - 1


def test_integers_written_as_floats(read: Any, tmp_path: Path) -> None:
    assert list(read("source,target\n1,2.0\n2,3.0\n3,1.0").nodes) == [1, 2, 3]
    assert list(read("source,target\n1.0,2.0\n").nodes) == ["1.0", "2.0"]
    with pytest.warns(UserWarning, match="same integer"):
        write_graph(nx.path_graph(["1", "1.0"]), tmp_path / "a.csv")


@pytest.mark.parametrize("size", [3, 34, 250])
def test_adjacency_matrices(read: Any, size: int) -> None:
    matrix = nx.to_numpy_array(nx.cycle_graph(size), dtype=int)
    rows = [",".join(map(str, row)) for row in matrix]
    names = [f"n{at}" for at in range(size)]
    labelled = [f"{name},{row}" for name, row in zip(names, rows)]
    numbers = ",".join(map(str, range(size)))
    for lines in (rows, [numbers, *rows], [",".join(["", *names]), *labelled], labelled):
        with pytest.raises(InvalidGraphError, match=r"line \d: .*adjacency matrix.*ends="):
            read("\n".join(lines), "a.csv")
    assert Graph(np.loadtxt(rows, delimiter=",")).number_of_edges() == size


def test_square_edge_lists(edges: Any) -> None:
    assert len(edges("1,2,3\n2,3,1\n3,1,2\n")) == len(edges("0,1,1\n1,2,1\n2,0,1\n")) == 3
    assert len(edges("0,1,1\n2,0,1\n1,2,0\n", ends=(0, 1))) == 3


def test_a_displaced_weight(read: Any, tmp_path: Path) -> None:
    G = read("source,target,weight,cap\n1,2,3,4\n", weight="cap").to_networkx()
    assert G.edges[1, 2] == {"weight": 4, "cap": 4, "file_weight": 3}
    with pytest.warns(UserWarning, match="'weight' is left out"):
        write_graph(nx.Graph([(1, 2, {"weight": 3, "cap": 4})]), tmp_path / "w.json", weight="cap")


def test_nested_json_attributes(edges: Any) -> None:
    edge = {"source": 0, "target": 1, "data": {"weight": 3}}
    for entry, weight in ((edge, 3), ({**edge, "weight": 2}, 2)):
        assert edges(json.dumps({"nodes": [{}, {}], "edges": [entry]})) == [(0, 1, weight)]
