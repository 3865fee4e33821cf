"""A table means the same as a file and as the DataFrame that pandas reads from that file."""

import io
import random
import re
import warnings
from collections import Counter
from collections.abc import Callable
from typing import Any

import pandas as pd
import pytest

from approxpart import Graph, InvalidGraphError

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PATH = [(1, 2, 1), (2, 3, 1)]
ERRORS = "could be any of|could be the columns|does not show|adjacency matrix|for a node"


def frame(text: str, **options: Any) -> pd.DataFrame:
    return pd.read_csv(io.StringIO(text), **options)


def listed(graph: Graph) -> list[Any]:
    return sorted(graph.to_networkx().edges(data="weight", default=1))


@pytest.fixture(params=["file", "frame"])
def table(request: pytest.FixtureRequest, read: Any) -> Callable[[str], Graph]:
    if request.param == "file":
        return lambda text: read(text, "a.csv", header=True)
    return lambda text: Graph(frame(text))


def outcome(make: Callable[..., Graph], *arguments: Any, **options: Any) -> tuple[Any, ...]:
    """The graph with its warnings, or the cause of the error."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            graph = make(*arguments, **options)
        except InvalidGraphError as error:
            return ("error", *re.findall(ERRORS, str(error)))
    ends = tuple if graph.is_directed() else frozenset
    edges = Counter((ends((str(u), str(v))), weight) for u, v, weight in listed(graph))
    return list(map(str, graph.nodes)), edges, [str(found.message) for found in caught]


def random_table(rng: random.Random) -> str:
    nodes = rng.choice(
        [
            list(range(1, 8)),
            [10, 25, 31, 47, 58, 66],
            ["Ayr", "Bute", "Coll", "Eigg", "Fife", "New York"],
            ["Ayr", "ayr", "Bute", "Coll", "Eigg"],
            [1, 2, 3, 4, 5, "\\N"],
        ]
    )
    pairs = rng.sample([(u, v) for at, u in enumerate(nodes) for v in nodes[at + 1 :]], 8)
    draws: dict[str, Callable[[], Any]] = {
        "weight,Weight,Weight (kg),weight_kg,Cost (EUR),km,size,lanes,id,year,route_id": lambda: (
            rng.randint(1, 9)
        ),
        "value,length,share": lambda: rng.randint(1, 9) + 0.5,
        "note,kind,name": lambda: rng.choice(["red", "blue"]),
        "since": lambda: f"2024-01-{rng.randint(10, 28)}",
        "open": lambda: rng.choice([True, False]),
        "size,remark": lambda: rng.choice([3, ""]),
        "Type": lambda: rng.choice(["Directed", "Undirected"]),
        "Type,direction": lambda: "directed",
    }
    extras = {
        rng.choice(names.split(",")): [draws[names]() for _ in pairs]
        for names in rng.sample(list(draws), rng.randint(0, 3))
    }
    ends = rng.choice(
        ["source,target", "From,To", "u,v", "fbus,tbus", "bus0,bus1", "boss,worker", "a,b"]
    )
    columns = list(extras.items())
    at = rng.choice([0, 0, len(columns)])
    columns[at:at] = zip(ends.split(","), map(list, zip(*pairs)))
    rows = list(zip(*(cells for _, cells in columns)))
    if "Type" not in extras and rng.random() < 0.2:
        rows += [(*row[:at], row[at + 1], row[at], *row[at + 2 :]) for row in rows] * (at == 0)
    lines = [[name for name, _ in columns], *rows]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


def test_random_tables(read: Any) -> None:
    seen: Counter[str] = Counter()
    for seed in range(400):
        text = random_table(random.Random(seed))
        found = outcome(read, text, "a.csv", header=True)
        assert outcome(Graph, frame(text)) == found, text
        seen["error" if found[0] == "error" else "warning" if found[2] else "graph"] += 1
    assert min(seen[kind] for kind in ("error", "warning", "graph")) > 30


@pytest.mark.parametrize(
    "text",
    [
        "branch,fbus,tbus\n1,1,2\n2,2,3",
        "line,f_bus,t_bus\n1,1,2\n2,2,3",
        "name,bus0,bus1\nL1,1,2\nL2,2,3",
        "subject,predicate,object\n1,knows,2\n2,likes,3",
        "id,source,target\n7,1,2\n8,2,3",
        "boss,worker,team\n1,2,red\n2,3,blue",
    ],
)
def test_ends_by_name(table: Any, read: Any, text: str) -> None:
    assert listed(table(text)) == listed(read(text)) == PATH
    assert listed(Graph.from_edges(frame(text))) == PATH


def test_power_grids(table: Any) -> None:
    assert table("branch,fbus,tbus\n1,1,2\n2,2,3\n3,3,1").number_of_edges() == 3
    with pytest.warns(UserWarning, match="weighs 1.*'s_nom'"):
        assert listed(table("name,bus0,bus1,s_nom\n7,1,2,90\n8,2,3,80")) == PATH


@pytest.mark.parametrize(
    "text",
    [
        "line,here,there\n1,1,2\n2,2,3",
        "line,here,there\nL1,1,2\nL2,2,3",
        "nr,user_id,friend_id\n1,5,6\n2,6,7",
        "gene,effect,partner\nA,binds,B\nB,blocks,C",
        "protocol,client,server\ntcp,10.0.0.1,10.0.0.2\nudp,10.0.0.2,10.0.0.3",
        "edge,weight\nA-B,3\nB-C,4",
    ],
)
def test_unknown_names_are_asked_about(table: Any, text: str) -> None:
    with pytest.raises(InvalidGraphError, match=r"does not show which two.*(ends=|rename)"):
        table(text)


def test_names_that_recur_show_the_ends(table: Any) -> None:
    assert table("gene,partner,effect\nA,B,binds\nB,C,blocks").nodes == ("A", "B", "C")


@pytest.mark.parametrize(
    "name",
    [
        "Weight (kg)",
        "weight_kg",
        "weightKg",
        "Cost (EUR)",
        "length [m]",
        "Weight\uff08kg\uff09",
        "Flow (t/h)",
        "",
    ],
)
def test_weights_with_units(table: Any, name: str) -> None:
    text = f"from,to,{name},note\n1,2,5,x\n2,3,7,y"
    assert listed(table(text)) == [(1, 2, 5), (2, 3, 7)]


@pytest.mark.parametrize("name", ["size", "weight_class", "cost_center"])
def test_other_numbers_get_a_warning(table: Any, name: str) -> None:
    with pytest.warns(UserWarning, match=f"weighs 1.*'{name}'"):
        assert listed(table(f"from,to,{name}\n1,2,5\n2,3,7")) == PATH


def test_a_column_of_directions(table: Any) -> None:
    graph = table("from,to,Type\n1,2,Undirected\n2,1,Undirected\n2,3,Directed")
    assert listed(graph) == [(1, 2, 1), (2, 1, 1), (2, 3, 1)]
    assert not table("from,to,Type\n1,2,+\n2,3,-").is_directed()


def test_rows_in_both_directions_are_never_passed_over(read: Any) -> None:
    text = "from,to\n1,2\n2,1\n2,3"
    with pytest.warns(UserWarning, match="1 of its 2 edges in both directions"):
        assert listed(read(text)) == PATH
    with pytest.warns(UserWarning, match=r"edge \(1, 2\), and both rows count"):
        assert Graph(frame(text)).number_of_edges() == 3
    assert Graph.from_edges(frame(text)).number_of_edges() == 3


@pytest.mark.parametrize("labels", ["ABC", "012"])
@pytest.mark.parametrize("corner", ["", "node"])
def test_a_matrix_without_index_col(read: Any, labels: str, corner: str) -> None:
    a, b, c = labels
    text = f"{corner},{a},{b},{c}\n{a},0,1,0\n{b},1,0,2\n{c},0,2,0"
    edges = [(str(u), str(v), weight) for u, v, weight in listed(Graph(frame(text)))]
    assert edges == [(a, b, 1), (b, c, 2)]
    with pytest.raises(InvalidGraphError, match=r"adjacency matrix.*pandas\.read_csv"):
        read(text, "a.csv")


def test_tables_without_a_header(read: Any) -> None:
    for text in "1,2,5\n2,3,4", "1,2,2024-01-02\n2,3,2024-01-03", "A,pp,B\nB,pp,C":
        found = outcome(Graph, frame(text, header=None))
        assert found == outcome(read, text, "a.csv", header=False)


@pytest.mark.parametrize(
    ("one", "other"), [("B", " B"), ("Zo\xeb", "Zoe\u0308"), ("B", "B\u200b"), ("B", "\u200eB")]
)
def test_names_that_differ_in_encoding(read: Any, one: str, other: str) -> None:
    text = f"source,target\nA,{other}\n{one},C"
    assert read(text).nodes == ("A", one, "C")
    with pytest.warns(UserWarning, match="' and '.* are read as two nodes") as caught:
        assert len(Graph(frame(text))) == 4
    assert ascii(other) in str(caught[0].message) and caught[0].filename == __file__


def test_a_lone_spelling_is_kept(read: Any) -> None:
    assert read("source,target\nZoe\u0308,B").nodes == ("Zoe\u0308", "B")
    assert listed(read("source,target\n1,2\n2,3\u200b")) == PATH


@pytest.mark.parametrize(
    ("rows", "message"),
    [("Ayr,Bute\nBute,ayr", "'Ayr' and 'ayr'"), ("1,2\n2,\\N", r"'\\N' is read as a node")],
)
def test_doubtful_names(table: Any, rows: str, message: str) -> None:
    with pytest.warns(UserWarning, match=message):
        assert len(table(f"source,target\n{rows}")) == 3
