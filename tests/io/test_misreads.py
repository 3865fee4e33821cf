"""Files that could pass for another graph than the one they hold."""

import io
import json
import warnings
import zipfile
from pathlib import Path
from typing import Any

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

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


PATH = [(10, 20, 1), (20, 30, 1)]


@pytest.mark.parametrize(
    "text",
    [
        "source,from,to,weight\nweb,10,20,1\nweb,20,30,1",
        "source,target,source_name,target_name\n10,20,a,b\n20,30,b,c",
        *(
            f"from,to,{name}\n10,20,7\n20,30,8"
            for name in ("created_at", "route_id", "layer", "zip")
        ),
        "a,b,since\n10,20,01.02.2024\n20,30,03.02.2024",
        "10,20,2024-01-02\n20,30,2024-01-03 12:00:00",
        "10 20 1/2/24\n20 30 1/3/24",
        "10,20.0\n\uff12\uff10,3e+01",
        '"V1" "V2"\n"1" 10 20\n"2" 20 30',
        '"from"\t"to"\n"4"\t10\t20\n"9"\t20\t30',
        "V1 V2 V3\n1 10 20 1\n2 20 30 1",
        '"1" 10 20\n"2" 20 30',
        "1.000000000000000000e+01 2.000000000000000000e+01\n2.000000e+01 3.000000e+01",
        *(f"10 {arrow} 20\n20 {arrow} 30" for arrow in ("->", "-", "--", "\u2192")),
        "10 -> 20 1\n30 <- 20 1",
        "digraph { 10 -> 20; 30 -> 20 [dir=back] }",
        pytest.param(f'from,to,note\n10,20,"{"x" * 200_000}"\n20,30,', id="a long cell"),
        "graph [ node [ id 10 ] node [ id 20 ] node [ id 30 ]\n"
        "edge [ source 10 target 20 root_index -1 ] edge [ source 20 target 30 root_index -2 ] ]",
    ],
)
def test_ordinary_files_give_the_clean_files_graph(read: Any, edges: Any, text: str) -> None:
    assert edges(text) == PATH
    assert len(read(text)) == 3
    assert read(text).is_directed() == ("->" in text or "\u2192" in text)


def test_numbers_under_another_name_are_mentioned_and_not_used(edges: Any) -> None:
    text = "from,to,lanes\n10,20,7\n20,30,8"
    with pytest.warns(UserWarning, match="weighs 1.*'lanes'"):
        assert edges(text) == PATH
    assert edges(text, weight=None) == PATH != edges(text, weight="lanes")


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.csv", "source,target,from,to\n1,2,3,4", "could be the columns"),
        ("a.csv", "from,to,weight\nid,id,kg\n1,2,3\n2,3,4", "line 2: .*units"),
        ("a.csv", "from,to\n(name),(name)\nAl,Bo\nBo,Cy", "line 2: .*units"),
        ("a.txt", "1: 2 4\n2: 1 3\n3: 2 4\n4: 1 3", "adjacency list"),
        ("a.txt", "# a\nb 1\nc 2\n# b\nc 3", "LGL"),
        ("a.csv", "from,to\n1,2\n2,NA\n3,NA", "'NA' for a node"),
        ("a.txt", "1 -> 2,3\n2 -> 3,4", "one edge on each line"),
        ("a.txt", "1:2 4\n1:2 1", "punctuation"),
        ("a.csv", "boss,worker,start,end\na,b,1,2\nb,c,3,4", "ends=.'boss', 'worker'"),
        ("a.lgl", "# a\nb 1", "LGL"),
        ("a.hgr", "2 3\n1 2\n2 3", "hypergraph"),
        ("a", "3 4 1\n5 1 2\n6 2 3\n7 3 4", "hypergraph"),
        ("a.edges", '<?xml version="1.0"?><gexf> <graph/> </gexf>', "gexf"),
        ("a.txt", "(1, 2)\n(1, 3)", "punctuation"),
        ("a.txt", "1 -> 2;\n2 -> 3;", "punctuation"),
    ],
)
def test_what_is_no_edge_list_is_named(read: Any, name: str, text: str, cause: str) -> None:
    with pytest.raises(InvalidGraphError, match=cause):
        read(text, name)


def test_the_advice_on_foreign_files_works(read: Any, edges: Any, tmp_path: Path) -> None:
    (tmp_path / "a.lgl").write_text("# a\nb 1\nc 2\n# b\nc 3\n")
    assert Graph(igraph.Graph.Read_Lgl(str(tmp_path / "a.lgl"))).to_networkx().size("weight") == 6
    assert len(edges("3 4 1\n5 1 2\n6 2 3\n7 3 4", format="edge_list")) == 4
    assert len(read("from,to\n1,2\n2,3\nid,name")) == 5
    assert read("(1 2)\n(1 3)", ends=(0, 1)).nodes == ("(1", "2)", "3)")
    with pytest.warns(UserWarning, match="row_id"):
        read(table := "a b\n1 10 20\n2 20 30\n3 30 10")
    assert list(read(f"row_id {table}").nodes) == [10, 20, 30]


def test_metis_files_that_metis_cannot_read(tmp_path: Path) -> None:
    for G, cause in (nx.empty_graph(2), "no edges"), (nx.Graph([(0, 1, {"weight": 2**31})]), "64"):
        with pytest.warns(UserWarning, match=cause):
            write_graph(G, tmp_path / "a.graph")


@given(
    st.lists(
        st.tuples(st.integers(40, 49), st.integers(50, 59), st.integers(1, 9)),
        min_size=6,
        max_size=9,
    ),
    st.sampled_from([" ", "\t", ",", ";", "|", " , "]),
    st.sampled_from(["{}", "{:.18e}", '"{}"', "{:f}"]),
    st.sampled_from(["", "source target weight", "From To Value", "# u v w", "node1 node2 cost"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_every_dialect(
    edges: Any, rows: Any, mark: str, form: str, header: str, end: str, encoding: str
) -> None:
    top = header if header.startswith("#") else header.replace(" ", mark)
    lines = [top, *(mark.join(map(form.format, row)) for row in rows)]
    if form == '"{}"':
        lines = [line.replace('" ,', '",') for line in lines]
    found = edges(end.join(lines).encode(encoding), "a.csv", header=None if header else False)
    assert found == sorted(rows)


@pytest.mark.parametrize("name", ["a.txt", "a.edges"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("New York  Los Angeles", [("New York", "Los Angeles", 1)]),
        ("New York  Rome  3\nRome      Oslo  4", [("New York", "Rome", 3), ("Rome", "Oslo", 4)]),
        ("from  to\nNew York  Rome", [("New York", "Rome", 1)]),
        ("Al Bo  3\nBo Cy  4", [("Al", "Bo", 3), ("Bo", "Cy", 4)]),
        ("Al   Bo 3\nBo   Cy 4", [("Al", "Bo", 3), ("Bo", "Cy", 4)]),
        ("// my graph\nAl Bo\n// more\nBo Cy", [("Al", "Bo", 1), ("Bo", "Cy", 1)]),
        ("//my graph\n10 20\n20 30", PATH),
        ("/* my graph */\n10,20\n20,30", PATH),
        ("//a //b\n//b //c", [("//a", "//b", 1), ("//b", "//c", 1)]),
        ("5 4\n1 2 7\n2 3 7\n3 4 7\n4 5 7", [(at, at + 1, 7) for at in range(1, 5)]),
    ],
)
def test_typed_lists(edges: Any, name: str, text: str, expected: list[Any]) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore" if "\n" not in text else "error", ".*read as an edge")
        assert edges(text, name) == expected


def test_header_still_skips_a_first_line(edges: Any) -> None:
    assert edges("3 2\n10 20 1\n20 30 1", header=True) == PATH
    assert edges("// graph\n10 20\n20 30", header=True) == PATH


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A-B 3\nB-C 4", "punctuation.*'A-B'.*blanks between"),
        ("1-2 0.5", "punctuation"),
        ("A pp B", r"SIF.*ends=\(0, 2\)"),
        ("A\tpp\tB\nB\tpd\tC", r"SIF.*ends=\(0, 2\)"),
        ("1 pp 2\n2 pp 3", r"SIF.*ends=\(0, 2\)"),
        ("New York  Rome\nNew Delhi  Oslo", "quotation marks"),
    ],
)
@pytest.mark.parametrize("options", [{}, {"weight": None}])
def test_rows_that_are_not_two_nodes(read: Any, text: str, cause: str, options: Any) -> None:
    with pytest.raises(InvalidGraphError, match=cause):
        read(text, "a.txt", **options)


def test_the_advice_on_sif_works(edges: Any) -> None:
    assert edges("A pp B\nB pd C", "a.sif", ends=(0, 2)) == [("A", "B", 1), ("B", "C", 1)]


def test_a_spreadsheet_is_named(read: Any) -> None:
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as workbook:
        workbook.writestr("[Content_Types].xml", "<Types/>")
        workbook.writestr("xl/workbook.xml", "<workbook/>")
    with pytest.raises(InvalidGraphError, match=r"Excel.*CSV.*read_excel"):
        read(packed.getvalue(), "a.xlsx")


def test_the_ends_of_json_edges(edges: Any) -> None:
    def document(*keys: str) -> str:
        listed = [dict(zip(keys, edge)) for edge in PATH]
        return json.dumps({"nodes": [{"id": node} for node in (10, 20, 30)], "edges": listed})

    assert edges(document("from", "to")) == edges(document("u", "v")) == PATH
    with pytest.raises(InvalidGraphError, match="edge 1 has no 'source', only 'boss', 'worker'"):
        edges(document("boss", "worker"))


@pytest.mark.parametrize("kind", ["byte", "short", "biginteger", "bigdecimal"])
def test_gexf_defaults_and_types(read: Any, kind: str) -> None:
    text = f"""<gexf><graph><attributes class="edge">
        <attribute id="0" title="Weight" type="{kind}"><default>4</default></attribute>
        <attribute id="1" title="lanes" type="{kind}"><default>2</default></attribute></attributes>
        <nodes><node id="a"/><node id="b"/><node id="c"/></nodes><edges>
        <edge source="a" target="b"><attvalues><attvalue for="0" value="7"/></attvalues></edge>
        <edge source="b" target="c"/></edges></graph></gexf>"""
    found = [data for *_, data in read(text).to_networkx().edges(data=True)]
    assert found == [{"weight": 7, "lanes": 2}, {"weight": 4, "lanes": 2}]


@pytest.mark.parametrize(
    ("body", "weights"),
    [
        ('1 -- 2 [weight=""]; 2 -- 3 [weight=""]', [1, 1]),
        ('edge [weight=5]; 1 -- 2 [weight=""]; 2 -- 3', [1, 5]),
        ("subgraph s { edge [weight=5] } 1 -- 2; subgraph s { 2 -- 3 }", [1, 5]),
        ("subgraph s { 1 -- 2 } edge [weight=5]; subgraph s { 2 -- 3 }", [1, 5]),
        ("subgraph s { edge [weight=5]; 1 -- 2 } subgraph t { subgraph s { 2 -- 3 } }", [5, 1]),
    ],
)
def test_dot_defaults(edges: Any, body: str, weights: list[int]) -> None:
    assert [weight for *_, weight in edges(f"graph {{ {body} }}")] == weights


@pytest.mark.parametrize("statement", ["charset=latin1", 'graph [charset="ISO-8859-1"]'])
def test_dot_charset(read: Any, statement: str) -> None:
    assert read(f"graph {{ {statement}; Zoë -- Bo }}".encode("latin1")).nodes == ("Zoë", "Bo")
