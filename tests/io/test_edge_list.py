import gzip
import warnings
from typing import Any

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from approxpart import InvalidGraphError
from approxpart.io.tables import numeric_list

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

NUMBERED = [(1, 2, 5), (2, 7, 0.5)]
NAMED = [("Zoë", "Bo", 5), ("Bo", "Cy", 0.5)]
TABLE = "source,target,weight\nZoë,Bo,5\nBo,Cy,0.5\n"


@pytest.mark.parametrize(
    "text",
    [
        "1 2 5\n2 7 0.5",
        "# a comment\n1\t2\t5\n\n2 7\t0.5 # another\n7 7 3\n",
        "1,2,5\n2, 7, 0.5\n",
        "1;2;5\n2;7;0,5\n",
        "1 2 5\n2 7 0,5\n",
        "1|2|5\n2|7|5e-1\n",
        "1 2 5\n2 1 5\n7 2 0.5\n2 7 0.5\n",
        "boss worker hours\n1 2 5\n2 7 0.5\n",
        "Who works for whom\n1 2 5\n2 7 0.5\n",
        "Survey, second wave\n\nWEIGHT,From,To\n5,1,2\n,,\n0.5,2,7\n",
        "sep=;\nSurvey;;\nSource;Target;Value\n1;2;5\n2;7;0,5\n",
        ",a,b,value\n0,1,2,5\n1,2,7,0.5\n",
        "# src dst time weight\n1 2 99 5\n2 7 98 0.5\n",
        "Source,Target,Type,Id,Weight\n1,2,Undirected,0,5.0\n2,7,Undirected,1,0.5\n",
        "source,target,w\n1,2,5\nsource,target,w\n2,7,0.5\n",
        "1 2 {'weight': 5}\n2 7 {'weight': np.float64(0.5), 'note': 'a # b'}\n",
    ],
)
def test_layouts(edges: Any, text: str) -> None:
    assert edges(text) == edges(text, "a.csv") == NUMBERED


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_encodings(edges: Any, encoding: str, end: str) -> None:
    data = TABLE.replace("\n", end).encode(encoding)
    assert edges(data) == edges(gzip.compress(data), "a.CSV.gz") == sorted(NAMED)


def test_a_code_page_must_be_named_only_where_it_matters(edges: Any) -> None:
    with pytest.raises(InvalidGraphError, match=r"line 2: .*0xEB.*encoding="):
        edges(TABLE.encode("cp1252"))
    assert edges(TABLE.encode("cp1252"), encoding="cp1252") == sorted(NAMED)
    assert edges("# café\n1 2 5\n# thé\n2 7 0.5\n".encode("cp1252")) == NUMBERED


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        ("10 -2\n3 10\n", [-2, 3, 10]),
        (f"{10**30} 1\n1 5\n", [1, 5, 10**30]),
        ("007 7\n7 8\n", ["007", "7", "8"]),
        ('"New York" Rome\nRome Oslo\n', ["New York", "Rome", "Oslo"]),
        ('New York,"Rome, GA"\nNew York,NA\n', ["New York", "Rome, GA", "NA"]),
        ("#one,#two\n#two,#three\n", ["#one", "#two", "#three"]),
        ("person1,person2\nAl,Bo\n", ["Al", "Bo"]),
        ("node1,node2\nnode2,node3\n", ["node1", "node2", "node3"]),
        ("1 2\n3 3\n", [1, 2, 3]),
    ],
)
def test_names(read: Any, text: str, nodes: list[Any]) -> None:
    assert list(read(text).nodes) == nodes


def test_two_spellings_of_a_number_among_names(read: Any) -> None:
    with pytest.warns(UserWarning, match="'1' and '1.0' are read as two nodes"):
        assert read("1 x\nx 1.0\n").nodes == ("1", "x", "1.0")


def test_a_doubtful_first_row(read: Any) -> None:
    for text, count in (("boss,worker\nAl,Bo\n", 1), ("3 3\n0 1\n1 2\n2 0\n", 3)):
        with pytest.warns(UserWarning, match="header=True") as caught:
            read(text, "a.csv")
        assert caught[0].filename.endswith("conftest.py")
        assert read(text, header=True).number_of_edges() == count
    assert len(read("from,to\nto,fro\n", header=False)) == 3
    with pytest.raises(ValueError, match="header applies to edge lists"):
        read("1 0\n\n", "a.graph", header=True)


def test_direction(read: Any, edges: Any) -> None:
    text = "0 1\n1 0\n1 2\n"
    with pytest.warns(UserWarning, match="1 of its 2 edges in both directions"):
        assert not read(text).is_directed()
    assert edges(text, directed=False) == [(0, 1, 1), (1, 2, 1)]
    arcs = [(0, 1, 1), (1, 0, 1), (1, 2, 1)]
    assert edges(text, directed=True) == edges("# Directed graph: a.txt\n" + text) == arcs
    assert edges("# Undirected graph\n" + text, directed=True) == [*arcs, (2, 1, 1)]
    assert edges("from,to,type\n0,1,undirected\n1,2,directed\n") == arcs


def test_repeated_rows(edges: Any) -> None:
    assert edges("1 2 3\n1 2 4\n2 1 4\n2 1 3\n", "a.el") == [(1, 2, 3), (1, 2, 4)]
    assert edges("1 2 3\n2 1 4\n", "a.el", weight=None) == [(1, 2, 1)]
    assert edges("% sym positive\n1 2\n2 1\n") == [(1, 2, 1)] * 2


def test_konect(read: Any, edges: Any) -> None:
    graph = read("% asym posweighted\n% 1 3 3\n2 1 0.5 1200000000\n")
    assert list(graph.nodes) == [1, 2, 3] and graph.is_directed()
    assert graph.to_networkx().edges[2, 1] == {"weight": 0.5, "time": 1200000000}
    assert edges("% bip unweighted\n1 1\n2 1\n") == [(1, 3, 1), (2, 3, 1)]


def test_choice_of_weight(edges: Any) -> None:
    text = "from,to,cost,hours\n1,2,5,8\n2,7,0.5,9\n"
    with pytest.raises(InvalidGraphError, match="any of 'cost', 'hours'"):
        edges(text)
    assert edges(text, weight="COST") == NUMBERED
    assert edges(text, weight=None) == [(1, 2, 1), (2, 7, 1)]
    assert edges("1 2 8 5\n2 7 9 0.5\n", "a.el", weight="column4") == NUMBERED
    assert edges("a;b;w\n1;2;1.234,5\n2;7;1,250\n") == [(1, 2, 1234.5), (2, 7, 1.25)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 3\n2 1 4\n", r"3 \(line 1\) and 4 \(line 2\).*directed=True"),
        ("1 2 3\n2 3\n", "line 2: the row has 2 cells"),
        ("1 2\n2 3\n4\n", "line 3: an edge needs two nodes"),
        ("from,to\n1,2\n,3\n", "line 3: an edge needs two nodes"),
        ("from,to,w\n1,2,\n2,3,1\n", "line 2: .* is empty"),
        ("from,to,hours\n1,2,3\n2,3,n/a\n", "line 3: the hours of edge .* must be a number"),
        ("1 2 nan\n", "line 1: .* finite"),
        ("from;to;w\n1;2;1.234\n", "line 2: .*ambiguous"),
        ("from\tto\tw\n1\t2\t1,234\n", "line 2: .*ambiguous"),
        ('from,to\n1,"2\n3,4\n', "line 2: .*quotation"),
        ("from,to,w,w\n1,2,3,4\n", "2 columns named 'w'"),
        ("# Nodes: 3 Edges: 2\n1 2\n", "line 1: .*promises 2 edges"),
        (f"% sym unweighted\n% {10**12} 2 2\n1 2\n", "line 2: .*can hold"),
        (f"% sym unweighted\n% 1 {10**9} {10**9}\n1 2\n", "max_nodes"),
        ("1 2 {'weight': print(1)}\n", "line 1: .*plain values"),
    ],
)
def test_refusals(read: Any, text: str, message: str) -> None:
    with pytest.raises(InvalidGraphError, match=message):
        read(text, "a.edges")


def test_node_limit(read: Any) -> None:
    with pytest.raises(InvalidGraphError, match="max_nodes"):
        read("a b\nb c\n", max_nodes=2)


WORDS = ["0", "1", "2", "3", "-4", "90"] * 8 + [
    "01",
    "-0",
    "+1",
    "1.0",
    "0,5",
    "1e3",
    "1d3",
    "",
    "-",
    "1.250",
    "1,250",
    "nan",
    "#",
    "9" * 17,
]


@settings(max_examples=100)
@given(st.data(), st.sampled_from([" ", "\t", ",", ", ", ";"]), st.integers(2, 3))
def test_the_fast_path_agrees(read: Any, data: st.DataObject, delimiter: str, width: int) -> None:
    row = st.lists(st.sampled_from(WORDS), min_size=width, max_size=width)
    rows = [["from", "to", "w"][:width], *data.draw(st.lists(row, min_size=1, max_size=4))]
    outcomes = []
    for threshold in (0, 10**9):
        with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(action="ignore"):
            patch.setattr(numeric_list, "_WORTHWHILE", threshold)
            try:
                G = read("\n".join(map(delimiter.join, rows)), "a.csv").to_networkx()
                outcomes.append((list(G), nx.to_dict_of_dicts(G)))
            except InvalidGraphError:
                outcomes.append(([], None))
    assert outcomes[0] == outcomes[1]
