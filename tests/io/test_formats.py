"""DIMACS, GML, GraphML, Pajek and JSON, and damage to every format with names."""

import contextlib
import gc
import json
from pathlib import Path
from typing import Any

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import approxpart as ap
from approxpart import InvalidGraphError

GRAPHML = """<?xml version="1.0"?>
<graphml><key id="v" for="edge" attr.name="value" attr.type="int"><default>2</default></key>
<graph edgedefault="undirected"><edge source="a" target="b"><data key="v">5</data></edge>
<node id="a"/><node id="b"><data key="drawing"><shape>7</shape></data></node><node id="c"/>
<edge source="c" target="b"/></graph></graphml>
"""
GEXF = (
    '<gexf xmlns="x"><graph><attributes class="edge"><attribute id="0" title="value" type="long">'
    '<default>2</default></attribute></attributes><nodes><node id="a" label="A"/><node '
    'id="b"><nodes>'
    '<node id="c"/></nodes></node></nodes><edges><edge source="a" target="b"><attvalues>'
    '<attvalue for="0" value="5"/></attvalues></edge><edge source="b" '
    'target="c"/></edges></graph></gexf>'
)
DOT = """/* a path */ strict GRAPH "g" { rankdir=LR; edge [weight=2, penwidth=7] // thick
a:n -- "b" [weight=3; label=<<b>x</b>>] subgraph s { node [shape=box] c } b -- { "" + "c" }
# the same edge again
b -- a [weight="5"] }
"""
SAMPLES = {
    "gexf": GEXF,
    "dot": DOT,
    "graphml": GRAPHML,
    "gml": 'Creator "x"\ngraph [ # note\nnode [ id 4 label "a" ] node [ id 2 label "&#98;" ]\n'
    'NODE [ ID 0 label "c" graphics [ x 1.5 ] ] edge [ source 4 target 2 value 5 ]\n'
    "edge [ source 0 target 2 value 2.0 ] ]\n",
    "net": '*Network\n*vertices 3\n1 a 0.1 box\n2 "b"\n3 c\n*Arcs\n*EDGES\n1 2 5 c Red\n3 2 2\n',
    "paj": "*Vertices 3\n1 a\n2 b\n3 c\n*Matrix\n0 5 0\n5 0 2\n0 2 0\n*Vector\n*Vertices 3\n1\n2",
    "json": '{"nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}], "links": [\n'
    '{"source": "a", "target": "b", "value": 5}, {"source": "b", "target": "c", "value": 2}]}',
    "csv": 'Title\nsource,target,value\na,"b",5\nb,c,2\n',
    "edges": "# Nodes: 3 Edges: 2\na b {'weight': 5}\nb c {'weight': 2}\n",
}
NUMBERED = {
    "col": "c note\np edge 3 4\nn 2 9\ne 1 2 5\ne 2 1 5\nE\t2 3 2\n\n e 3 2 2\n",
    "konect": "% sym posweighted\n% 2 3 3\n1 2 5\n2 3 2\n",
    "adjacency": '{"nodes": [{"id": 0}, {"id": [1]}], "adjacency": [[{"id": [1]}], [{"id": 0}]]}',
}
SCRAPS = [*"\n \t\"',;[]{}<>/&#%*-01", "", "nan", "1e999", "null", "[]", "{}", "9" * 25, "9" * 400]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("extension", SAMPLES)
def test_samples_by_extension_and_by_content(edges: Any, extension: str) -> None:
    text = SAMPLES[extension]
    expected = [("a", "b", 5), ("b", "c", 2)]
    assert edges(text, f"a.{extension}") == edges(text.encode("utf-16")) == expected


def test_dimacs(read: Any, edges: Any) -> None:
    assert edges(NUMBERED["col"]) == [(0, 1, 5), (1, 2, 2)]
    assert dict(read(NUMBERED["col"]).to_networkx().nodes("weight")) == {0: 1, 1: 9, 2: 1}
    assert edges("p tw 3 2\n1 2\n2 3\n") == [(0, 1, 1), (1, 2, 1)]
    assert edges("p col 2 2\ne 1 2\ne 1 2\n") == [(0, 1, 1)]
    assert edges("p max 2 2\nn 1 s\nn 2 t\na 2 1 7\na 2 1 8\n") == [(1, 0, 7), (1, 0, 8)]
    assert edges("p min 2 1\nn 1 -4\na 1 2 0 7 3\n", weight="cost") == [(0, 1, 3)]


def test_pajek_lists_and_mixed_sections(edges: Any) -> None:
    text = "*Vertices 3\n*Arcslist\n1 2 3\n*Edges\n2 3\n"
    assert edges(text) == [(1, 2, 1), (1, 3, 1), (2, 3, 1), (3, 2, 1)]
    assert edges("*Vertices 3 1\n*Matrix\n4 5\n") == [(1, 2, 4), (1, 3, 5)]


def test_pajek_times_relations_and_drawing(edges: Any) -> None:
    head = '*Vertices 3\n1 "a [1]" [1-3]\n2 b [2-*]\n3 c\n*Edges :1 "likes"\n'
    expected = [("a [1]", "b", 5), ("b", "c", 1)]
    assert edges(head + "1 2 5 [1-3]\n2 3 [1, 4]") == edges(head + "1: 1 2 5\n2: 2 3") == expected
    assert edges(head + "1 2 w 3\n") == [("a [1]", "b", 1)]
    assert edges("*Vertices 2\n*Edgeslist\n1 2\n2 1\n") == [(1, 2, 1)]


@pytest.mark.parametrize("directed", [None, False])
@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 2\n*Edges\n1 2 3\n2 1 4\n",
        "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 weight 3 ]\n"
        "edge [ source 2 target 1 weight 4 ] ]",
        '<graphml><graph edgedefault="undirected"><node id="1"/><node id="2"/>'
        '<edge source="1" target="2"><data key="weight">3</data></edge>'
        '<edge source="2" target="1"><data key="weight">4</data></edge></graph></graphml>',
        "graph { 1 -- 2 [weight=3] 2 -- 1 [weight=4] }",
    ],
)
def test_undirected_edges_either_way_are_parallel(edges: Any, text: str, directed: Any) -> None:
    assert edges(text, directed=directed) == [(1, 2, 3), (1, 2, 4)]


def test_dot_chains_and_subgraphs(read: Any, edges: Any) -> None:
    text = "digraph { subgraph s { 1 2 } subgraph s -> 3 -> { 4, 5 } 6 }"
    assert edges(text) == [(1, 3, 1), (2, 3, 1), (3, 4, 1), (3, 5, 1)]
    for own in text, GEXF:
        with pytest.raises(InvalidGraphError, match="max_nodes"):
            read(own, max_nodes=2)


def test_gml_repeats_arcs_and_falls_back_on_ids(edges: Any) -> None:
    nodes = 'node [ id 3 label "x" ] node [ id 5 label "x" ]'
    assert (
        edges(f"graph [ directed 1 {nodes} {'edge [ source 5 target 3 ]' * 2} ]") == [(5, 3, 1)] * 2
    )


def test_graphml_follows_its_declared_encoding(read: Any) -> None:
    text = GRAPHML.replace('"1.0"', '"1.0" encoding="cp1251"').replace('"c"', '"ж"')
    assert read(text.encode("cp1251")).nodes == read("\n" + text).nodes == ("a", "b", "ж")


def test_xml_entities_are_never_expanded(read: Any, tmp_path: Path) -> None:
    (tmp_path / "five").write_text("5")
    (tmp_path / "types").write_text('<!ENTITY x "5">')
    for doctype in (
        '[<!ENTITY x "5">]',
        f'[<!ENTITY x SYSTEM "{(tmp_path / "five").as_uri()}">]',
        f'SYSTEM "{(tmp_path / "types").as_uri()}"',
    ):
        text = GRAPHML.replace("?>", f"?><!DOCTYPE graphml {doctype}>").replace(">5<", ">&x;<")
        with pytest.raises(InvalidGraphError, match="XML entity 'x'"):
            read(text)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_what_networkx_writes(edges: Any, tmp_path: Path, kind: Any) -> None:
    G = kind()
    G.add_weighted_edges_from([("a", "b c", 2.5), ("b c", "a", 3), ("b c", "d", 1e-12)])
    expected = sorted(G.edges(data="weight"))
    for write in (nx.write_gml, nx.write_graphml_xml, nx.write_gexf, nx.write_pajek):
        write(G, tmp_path / "file")
        assert edges((tmp_path / "file").read_bytes()) == expected
    for data in (nx.node_link_data(G, edges="links"), nx.adjacency_data(G)):
        assert edges(json.dumps(data)) == expected


def test_attributes_stay_available(read: Any) -> None:
    G = nx.path_graph(4)
    nx.set_node_attributes(G, {0: 3, 1: 1, 2: 1, 3: 1}, "TOTPOP")
    nx.set_edge_attributes(G, 0.25, "border")
    text = json.dumps(nx.adjacency_data(G))
    with pytest.warns(UserWarning, match="weighs 1.*'border'"):
        graph = read(text)
    assert nx.utils.graphs_equal(graph.to_networkx(), G)
    for weighed in (
        ap.Graph(graph, node_weight="TOTPOP"),
        read(text, weight=None, node_weight="TOTPOP"),
    ):
        assert weighed.to_networkx().nodes[0] == {"TOTPOP": 3, "weight": 3}
    with pytest.raises(InvalidGraphError, match="those that exist: 'TOTPOP'"):
        read(text, weight="border", node_weight="people")


@pytest.mark.parametrize(
    ("extension", "text", "message"),
    [
        ("col", "p edge 2 2\ne 1 2\nc lost\n", "line 1: .*promises 2 edges"),
        ("col", f"p edge 2 {10**15}\ne 1 2\n", "can hold"),
        ("col", f"p edge {10**9} 0\n", "max_nodes"),
        ("col", "p edge 2 1\nc\ne 1 3\n", "line 3: there is no node 3"),
        ("col", "p edge 2 1\nc\nq 1\ne 1 2\n", "line 3: expected an edge"),
        ("col", "p edge 2 1\nn 1 -1\ne 1 2\n", "node 1 .*negative"),
        ("gml", "graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 3: .* at 2"),
        ("gml", "graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", "line 3: a second node"),
        ("gml", "graph [\nnode [ id 1", "line 2: the file ends"),
        ("gml", "graph [ " * 5000, "nested"),
        ("graphml", GRAPHML[:-30], "line 5: the XML is damaged"),
        ("graphml", GRAPHML.replace(">5<", ">five<"), "line 3: .*'five'"),
        ("graphml", "<graphml><graph/><graph/></graphml>", "one graph"),
        ("graphml", "<graphml><graph><hyperedge/></graph></graphml>", "hyperedge"),
        ("net", f"*Vertices {10**9}\n*Edges\n", "max_nodes"),
        ("net", "*Vertices 3\n1 a\n", "promises 3 nodes"),
        ("net", "*Vertices 2\n*Edges\n1 3\n", "line 3: there is no node"),
        ("gml", "graph [ node [ label 1 ] ]", "line 1: the node has no id"),
        ("net", "*Vertices 2\n*Edges\n1 2\n*Vertices 2\n", "line 4: a second network"),
        ("net", "*Vertices 2\n*Edges\n*Vector\n*Vertices 3\n*Arcs\n1 2", "second network"),
        ("col", "p edge 50000000 1\nn 1 2\n", "line 1: the header promises"),
        ("col", "p edge 50000000 1\nn 1 2\ne 1 2\n", "can hold"),
        ("gexf", "<gexf>" + "<a>" * 5000, "nested"),
        ("gexf", '<!DOCTYPE gexf [<!ENTITY x "5">]>' + GEXF, "XML entity"),
        ("gexf", GEXF.replace('<node id="c"/>', ""), "ends at 'c'"),
        ("dot", "graph {" + "{" * 5000, "nested"),
        ("dot", "graph {\na -> b }", "line 2: a graph cannot have"),
        ("dot", "graph { a -- b } graph { }", "must hold one"),
        ("dot", "graph { 1a -- b }", "quotation marks"),
        ("dot", f"graph {{ {' -- '.join([str(set(range(2000)))] * 2)} }}", "more than the file"),
        ("col", "p edge 2 2\ne 1 2\na 2 1\n", "both edges .* and arcs"),
        ("col", "e 1 2\n", "expected the line"),
        ("col", "p edge 2 1\ne 1 2 3 4\n", "line 2: an edge needs two nodes"),
        ("col", "p edge 3 2\ne 1 2\ne 2 3 4\n", "line 3: the edge has 3 numbers"),
        ("col", "p edge 2 1\nn 1 2\nn 1 3\ne 1 2\n", "line 3: node 1 already has"),
        ("col", "p edge 2 1\nn 1\ne 1 2\n", "line 2: expected 'n node weight'"),
        ("gml", "graph [ ] graph [ ]", "exactly one list"),
        ("gml", "graph [ directed 2 ]", "directed must be 0 or 1"),
        ("gexf", "<graphml/>", "not 'gexf'"),
        ("gexf", '<gexf><graph><node id="a"/></graph></gexf>', "not directly inside 'nodes'"),
        ("gexf", '<gexf><graph defaultedgetype="both"/></gexf>', "'mutual', not 'both'"),
        ("graphml", "<gexf/>", "not 'graphml'"),
        ("graphml", '<graphml><node id="a"/></graphml>', "not directly inside a graph"),
        ("graphml", '<graphml><graph edgedefault="both"/></graphml>', "edgedefault must be"),
        ("graphml", "<graphml><graph><node/></graph></graphml>", "lacks the attribute 'id'"),
        ("graphml", '<graphml><graph><node id="a"/><node id="a"/></graph></graphml>', "second"),
        ("net", "*Vertices many\n", "line 1: expected '.Vertices'"),
        ("net", '*Vertices 1\n1 "a\n', "line 2: a quotation never ends"),
        ("net", "*Edges\n1 2\n", "begins with '.Vertices'"),
        ("net", "*Vertices 2\n1 a\n1 b\n*Edges\n", "line 3: node 1 is listed twice"),
        ("net", "*Vertices 2\n*Edges\n1\n", "line 3: an edge needs two nodes"),
        ("mtx", "%%MatrixMarket matrix coordinate real symmetric\n2 3 0\n", "square"),
        ("json", '{"directed": "no", "nodes": [], "links": []}', "true or false"),
        ("json", '{"nodes": [{"id": 1}, {"id": 1}], "links": []}', "node 2: .* is taken"),
        ("json", '{"nodes": [{"id": 1}], "adjacency": []}', "a list for each of the 1 nodes"),
        ("json", "[" * 100_000, "nested"),
        ("json", SAMPLES["json"].replace("5", "null"), "edge 1: .*finite"),
        ("json", SAMPLES["json"].replace('"id": "c"', '"id": "d"'), "edge 2: .*'c'"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(read: Any, extension: str, text: str, message: str) -> None:
    with pytest.raises(InvalidGraphError, match=message):
        read(text, f"a.{extension}")


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=10 * settings().max_examples)
@given(st.data(), st.sampled_from([*SAMPLES.items(), *NUMBERED.items()]), st.booleans())
def test_damage_ends_only_in_invalid_graph_error(
    read: Any, data: st.DataObject, sample: tuple[str, str], named: bool
) -> None:
    content = sample[1].encode()
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(content)))
        scrap = data.draw(st.sampled_from(SCRAPS).map(str.encode) | st.binary(max_size=2))
        content = content[:at] + scrap + content[at + data.draw(st.sampled_from([0, 1, 3, 99])) :]
    directed = data.draw(st.none() | st.booleans())
    with contextlib.suppress(InvalidGraphError):
        graph = read(content, f"a.{sample[0]}" if named else "a", directed=directed, max_nodes=999)
        G = graph.to_networkx()
        assert len(G) == len(graph) and G.number_of_edges() == graph.number_of_edges()


@pytest.mark.parametrize(
    ("extension", "text", "line"),
    [
        ("gml", 'graph [ name "a\nb" # c\nnode [ id 1 ]\nedge\n[ source 1 target 2 ] ]', 5),
        ("gml", "graph [\nnode [ id 1 ]\n\n2 ]", 4),
        ("gml", "graph [\nnode [ id 1 ]\nedge [\nsource", 3),
        ("dot", "graph { a [label=<\n<b>x</b>>] /*\n*/\na -- b [weight=x]\n}", 4),
        ("dot", "graph { a -- {\nb -- c\n}\nc -- d [weight=x] }", 4),
        ("dot", "graph {\na\n->\nb }", 3),
    ],
)
def test_lines_are_counted_through_quotations_and_comments(
    read: Any, extension: str, text: str, line: int
) -> None:
    with pytest.raises(InvalidGraphError, match=f"line {line}:"):
        read(text, f"file.{extension}")


@pytest.mark.parametrize("collecting", [True, False])
@pytest.mark.parametrize("text", ["graph { a -- b }", "graph { a -- }"])
def test_reading_leaves_the_garbage_collector_as_it_was(
    read: Any, text: str, collecting: bool
) -> None:
    (gc.enable if collecting else gc.disable)()
    try:
        with contextlib.suppress(InvalidGraphError):
            read(text, "file.dot")
        assert gc.isenabled() == collecting
    finally:
        gc.enable()
