import re
from typing import Any

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from approxpart import InvalidGraphError

PATH = [(0, 1, 1), (1, 2, 1)]
TWO_WEIGHTS = "2 1 010 2\n3 4 2\n5 6 1\n"


@settings(derandomize=True, deadline=None)
@given(st.data(), st.integers(1, 6), st.sampled_from([f"{code:03b}" for code in range(8)]))
def test_round_trip(read: Any, data: st.DataObject, size: int, code: str) -> None:
    sized, node_weighted, weighted = (digit == "1" for digit in code)
    node = st.integers(0, size - 1)
    weight = st.integers() | st.floats(allow_nan=False, allow_infinity=False)
    drawn = data.draw(st.lists(st.tuples(node, node, weight if weighted else st.just(1))))
    expected = sorted(edge for edge in drawn if edge[0] < edge[1])
    arcs = data.draw(st.permutations(expected + [(v, u, w) for u, v, w in expected]))
    lines = [f"{size} {len(expected)} {code}"]
    for tail in range(size):
        words = [f"{v + 1} {w}" if weighted else f"{v + 1}" for u, v, w in arcs if u == tail]
        lines.append(" ".join(["9"] * sized + [f"{tail}"] * node_weighted + words))
    graph = read("\n% between\n".join(lines) + "\n")
    G = graph.to_networkx()
    assert graph.nodes == range(size) and not graph.is_directed()
    assert sorted(G.edges(data="weight", default=1)) == expected
    assert G.nodes[size - 1] == dict([("size", 9)] * sized + [("weight", size - 1)] * node_weighted)


@pytest.mark.parametrize(
    "text",
    [
        "\n% title\n 3 2 0 % counts\n2\n1\t3\n2",
        "3 2\n2\n1 3\n2\n\n\n",
        "3 2\n\n2\n\n1 3\n\n2\n",
        "3 2 10\n\n1 2\n1 1 3\n\n1 2\n",
        "3 2\n1 2\n1 3\n2\n",
        "3 3\n1 2\n1 3\n2\n",
    ],
)
def test_padding_and_loops_change_nothing(edges: Any, text: str) -> None:
    assert edges(text) == PATH


def test_empty_lines_are_isolated_nodes(read: Any, edges: Any) -> None:
    assert edges("5 1\n\n4\n\n2\n\n") == [(1, 3, 1)]
    assert len(read("2 0\n\n\n")) == 2
    assert len(read("0 0\n")) == 0


def test_choice_of_node_weight(read: Any) -> None:
    with pytest.warns(UserWarning, match="2 weights per node") as caught:
        assert read(TWO_WEIGHTS).to_networkx().nodes[1] == {"weight": 5}
    assert caught[0].filename.endswith("conftest.py")
    assert read(TWO_WEIGHTS, node_weight=1).to_networkx().nodes[1] == {"weight": 6}
    with pytest.raises(InvalidGraphError, match="node weights 0 to 1"):
        read(TWO_WEIGHTS, node_weight=2)


def test_weight_option(edges: Any) -> None:
    text = "2 1 1\n2 7\n1 7\n"
    assert edges(text, weight="weight") == [(0, 1, 7)]
    assert edges(text, weight=None) == [(0, 1, 1)]
    with pytest.raises(InvalidGraphError, match="'cost'; those that exist: 'weight'"):
        edges(text, weight="cost")


def test_directed(edges: Any) -> None:
    assert edges("2 1 1\n2 7\n1 8\n", directed=True) == [(0, 1, 7), (1, 0, 8)]
    assert edges("3 2\n2\n3\n\n", directed=True) == PATH
    with pytest.raises(InvalidGraphError, match="lists 2 arcs"):
        edges("3 1\n2\n3\n\n", directed=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("%\n3 2\n2\n1 3\n\n", "line 4: edge (2, 3) is listed in one direction only"),
        ("3 2\n2\n1\n1\n", "node 1 (line 2) does not list node 3"),
        ("2 1\n2 2\n1\n", "edge (1, 2) is listed 2 times by node 1"),
        ("2 1 1\n2 7\n1 8\n", "edge (1, 2) has two different weights, 7 on line 2 and 8 on line 3"),
        ("2 2\n2\n1\n", "promises 2 edges, but the file lists 1"),
        ("3 1\n2\n1\n", "promises 3 nodes, but the file lists 2"),
        ("2 1\n2\n1\n1\n", "line 4: the file goes on"),
        ("2 1\n1\n0\n", "line 3: there is no node 0"),
        ("2 1\n1.5\n1\n", "line 2: there is no node 1.5"),
        ("2 1\n4294967298\n1\n", "there is no node 4294967298"),
        ("2 1 1\n2 7\n1\n", "line 3: node 2 has a neighbour without"),
        ("2 1 1\n2 NaN\n1 NaN\n", "line 2: the weight of edge (1, 2) is nan"),
        ("2 0 10 2\n1 1\n100\n", "line 3: node 2 needs 2 numbers"),
        ("2 1 10\n1 2\n-1 1\n", "line 3: the weight of node 2 is -1: it cannot be negative"),
        ("1 0 10\n1e200\n", "the weight of node 1 is 1e+200"),
        ("2 1 2\n2\n1\n", "fmt is 2"),
        ("2 1 1 3\n2 1\n1 1\n", "ncon promises 3"),
        ("my graph\n2 1\n2\n1\n", "line 1: expected the METIS header"),
        ("% nothing\n", "only comments"),
        ("40000000 1\n2\n1\n", "bytes after it can hold"),
        (f"2 {10**30}\n2\n1\n", "bytes after it can hold"),
        (f"0 0 10 {10**30}\n", "bytes after it can hold"),
    ],
)
def test_faults_are_named(read: Any, text: str, message: str) -> None:
    with pytest.raises(InvalidGraphError, match=re.escape(message)):
        read(text, "bad.graph")
