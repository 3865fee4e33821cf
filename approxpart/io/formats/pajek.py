"""Pajek files: `*Vertices n` with a line per labelled node, then sections of edges or arcs."""

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.doubts import warn
from approxpart.graph.inputs.headers import brief
from approxpart.graph.tables import Tables
from approxpart.io.edges.attributes import columns_of
from approxpart.io.edges.listing import Listing, assemble
from approxpart.io.edges.options import Options
from approxpart.io.edges.outgoing import Outgoing
from approxpart.io.text.lines import fault
from approxpart.io.text.words import decode, node_names, number, number_or_text
from approxpart.primitives.arrays import Array

_VERTICES = re.compile(rb"^[ \t]*+\*vertices\b", re.I | re.M)
_COMMENT = re.compile(rb"^[ \t]*+[%#].*+", re.M)
_WORD = re.compile(r'"([^"]*+)"|(\S++)')
_SHAPES = ("ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman")
_APPENDICES = ("partition", "vector", "permutation", "cluster", "hierarchy")
_DRAWING = frozenset(
    [
        "w",
        "c",
        "p",
        "s",
        "a",
        "ap",
        "l",
        "lp",
        "lr",
        "lphi",
        "lc",
        "la",
        "fos",
        "font",
        "h1",
        "h2",
        "a1",
        "a2",
        "k1",
        "k2",
        "relation",
    ]
)
_SPAN = re.compile(r'("[^"]*+")|(?<=\s)\[[\d\s,*-]*+\]')  # when a node or an edge exists
_RELATION = re.compile(r"\s*+(\d{1,9})\s*+:")
_HEAD = 2**14

_Row = tuple[int, list[str]]  # a line's number and words


class _Section(NamedTuple):
    kind: str
    line: int
    words: list[str]
    rows: list[_Row]


class _Edge(NamedTuple):
    tail: int
    head: int
    line: int
    arc: bool
    data: dict[str, Any]


def recognise(text: bytes) -> bool:
    """Whether a section of vertices opens near the top."""
    return _VERTICES.search(text, 0, _HEAD) is not None


def read(text: bytes, options: Options) -> Tables:
    """The network in a Pajek file."""
    vertices, *sections = _sections(decode(_COMMENT.sub(b"", text)))
    counts = [number(word) for word in vertices.words]
    match counts:
        case [int(size)] if size >= 0:
            first_mode = 0
        case [int(size), int(first_mode)] if 0 <= first_mode <= size:
            pass
        case _:
            raise fault(vertices.line, "expected '*Vertices' and the number of nodes")
    options.require_size(size, vertices.line)
    if not sections and len(vertices.rows) < size:
        cause = f"{size} nodes, but the file ends after {len(vertices.rows)}, without any edges"
        raise fault(vertices.line, f"the header promises {cause}")
    names, node_data = _nodes(vertices.rows, size)
    edges: list[_Edge] = []
    for section in sections:
        is_matrix = section.kind == "matrix"
        found = _matrix(section, size, first_mode) if is_matrix else list(_edges(section, size))
        edges += _once(found) if is_matrix or section.kind == "edgeslist" else found
    tails, heads, lines = np.array([edge[:3] for edge in edges], np.int64).reshape(-1, 3).T
    only_arcs = bool(sections) and all(section.kind.startswith("arcs") for section in sections)
    arcs = np.array([edge.arc for edge in edges]) if edges else only_arcs
    edge_data = columns_of([edge.data for edge in edges])
    listing = Listing(names, tails, heads, lines, arcs, edge_data, node_data, True)
    return assemble(listing._replace(drawing=_DRAWING), options, amounts=False)


def write(graph: Outgoing) -> Iterator[str]:
    """The lines of a Pajek file."""
    graph.require_no_node_weights()
    names = graph.names(lambda name: name.isprintable() and not {*name} & {*'"\\\u2212'})
    yield f"*Vertices {graph.size}"
    for node, name in enumerate(names, 1):
        yield f'{node} "{name}"'
    yield "*Arcs" if graph.directed else "*Edges"
    form = "{} {} {}" if graph.weighted else "{} {}"
    yield from map(form.format, *graph.ends(1), graph.weights)


def _sections(text: str) -> list[_Section]:
    """The vertices, then the sections of edges. A project's partitions and vectors are skipped."""
    sections: list[_Section] = []
    rows: list[_Row] = []  # a title before the first section is never looked at
    appendix = False
    for line, content in enumerate(text.split("\n"), 1):
        content = _SPAN.sub(r"\1", content) if "[" in content else content
        if len(sections) > 1 and (relation := _RELATION.match(content)):
            is_list = sections[-1].kind.endswith("list")
            content = content[relation.end() :] + ("" if is_list else f" relation {relation[1]}")
        words = [bare or quoted for quoted, bare in _WORD.findall(content)]
        if not content.lstrip().startswith("*"):
            if words and sections and content.count('"') % 2:
                raise fault(line, "a quotation never ends")
            rows += [(line, words)] * bool(words)
            continue
        kind, rows = words[0][1:].lower(), []
        if kind == "network" or kind in _APPENDICES:
            appendix = kind != "network"
        elif kind not in ("vertices", "edges", "arcs", "edgeslist", "arcslist", "matrix"):
            raise fault(line, f"the section {brief(words[0])} is not known")
        elif kind == "vertices" and appendix:
            continue
        elif sections and (kind == "vertices" or appendix):
            raise fault(
                line, "a second network begins, and the file must hold one network: split it"
            )
        elif not sections and kind != "vertices":
            raise fault(line, "the file must hold one network, which begins with '*Vertices'")
        else:
            sections.append(_Section(kind, line, words[1:], rows))
    if not sections:
        raise InvalidGraphError("the file has no line '*Vertices'")
    return sections


def _position(word: str, size: int, line: int) -> int:
    node = number(word)
    if not isinstance(node, int) or not 1 <= node <= size:
        raise fault(line, f"there is no node {brief(word)}: nodes are numbered from 1 to {size}")
    return node - 1


def _parameters(words: list[str]) -> dict[str, Any]:
    return dict(zip(words[::2], map(number_or_text, words[1::2])))


def _nodes(rows: list[_Row], size: int) -> tuple[Sequence[Hashable], dict[str, Array]]:
    records: dict[int, dict[str, Any]] = {}
    for line, (first, *words) in rows:
        node = _position(first, size, line)
        if node in records:
            raise fault(line, f"node {node + 1} is listed twice")
        data: dict[str, Any] = {"label": words.pop(0)} if words else {}
        for axis in "xyz":
            if words and number(words[0]) is not None:
                data[axis] = number(words.pop(0))
        if words and words[0].lower() in _SHAPES:
            data["shape"] = words.pop(0)
        records[node] = _parameters(words) | data
    names: Sequence[Hashable] = range(1, size + 1)
    if len({data["label"] for data in records.values() if type(data.get("label")) is str}) == size:
        names = node_names([records[node].pop("label") for node in range(size)])
    found = columns_of(list(records.values()))
    if len(found) * size > 10**6 + 1000 * len(records) * min(len(found), 10):
        warn(f"only {len(records)} of {size} nodes have a line, and their attributes are left out")
        return names, {}
    columns = {name: np.full(size, None) for name in found}
    for name, column in columns.items():
        column[list(records)] = found[name]
    return names, columns


def _edges(section: _Section, size: int) -> Iterator[_Edge]:
    arc = section.kind.startswith("arcs")
    for line, (first, *words) in section.rows:
        tail = _position(first, size, line)
        if section.kind.endswith("list"):
            yield from (_Edge(tail, _position(word, size, line), line, arc, {}) for word in words)
            continue
        if not words:
            raise fault(line, "an edge needs two nodes")
        head, rest = _position(words[0], size, line), words[1:]
        weighted = len(rest) % 2 == 1 or (rest and number(rest[0]) is not None)
        data = {"weight": number_or_text(rest.pop(0))} if weighted else {}
        if rest and number(rest[0]) is not None:
            raise fault(line, "an edge needs two nodes, and then at most one number")
        yield _Edge(tail, head, line, arc, _parameters(rest) | data)


def _once(edges: list[_Edge]) -> list[_Edge]:
    """A symmetric matrix, or lists of all neighbours, show each edge from both ends."""
    seen = Counter(edge[:2] for edge in edges if not edge.arc)
    is_doubled = bool(seen) and all(seen[head, tail] == n for (tail, head), n in seen.items())
    return [edge for edge in edges if edge.tail < edge.head] if is_doubled else edges


def _matrix(section: _Section, size: int, first_mode: int) -> list[_Edge]:
    """A two-mode matrix has rows for the first mode's nodes and columns for the others."""
    cells = [(line, word) for line, words in section.rows for word in words]
    width = size - first_mode
    if len(cells) != (first_mode or size) * width:
        cause = f"the matrix needs {first_mode or size} by {width} numbers, and has {len(cells)}"
        raise fault(section.line, cause)
    entries = {
        (at // width, first_mode + at % width): (line, value)
        for at, (line, word) in enumerate(cells)
        if (value := number_or_text(word)) != 0
    }
    arc = not first_mode and any(
        entries.get((head, tail), (0, 0))[1] != value
        for (tail, head), (_, value) in entries.items()
    )
    return [_Edge(*ends, line, arc, {"weight": value}) for ends, (line, value) in entries.items()]
