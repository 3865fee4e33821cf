"""DIMACS files: a line `p problem n m`, then `e u v [weight]` or `a u v weight` for each edge.

Lines `n node weight` give node weights, and lines that begin with `c` are comments. The PACE
challenges' dialect, whose edges have no letter, is read too.
"""

import re
from collections.abc import Iterator

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.adjacency import pair_keys
from approxpart.graph.tables import Tables
from approxpart.io.edges.attributes import OWN_WEIGHT
from approxpart.io.edges.listing import Listing, assemble
from approxpart.io.edges.options import Options
from approxpart.io.edges.outgoing import Outgoing
from approxpart.io.text.lines import Line, fault, quote
from approxpart.io.text.rows import Rows, read_rows
from approxpart.io.text.words import number_or_text
from approxpart.primitives.arrays import Array

_PROBLEM = re.compile(rb"(?:\s++|[c%#].*+)*+(p[ \t].*+)\n", re.I)
_TITLED_PROBLEM = re.compile(rb"\s*+(?![eanp][ \t]+\d).*+\n" + _PROBLEM.pattern, re.I)
_UNUSUAL_LINE = re.compile(rb"\n(?![ea] \d|\d)[ \t]*+([^\s\d].*+)")
_ARC_PROBLEMS = (b"sp", b"max", b"min", b"asn")
_FLOW_PROBLEMS = (b"max", b"min", b"asn")  # their node lines hold no weights
_UNLISTED = 10**6  # nodes that may take a default weight, whatever the size of the file
_COLUMNS = {2: (), 3: ("weight",), 5: ("lower", "capacity", "cost")}


def recognise(text: bytes) -> bool:
    """Whether the first line after the comments is a problem line."""
    found = _PROBLEM.match(text) or _TITLED_PROBLEM.match(text)
    return bool(found and re.fullmatch(rb"(?i)p\s+[a-z]\S*\s+\d+\s+\d+\s*", found[1]))


def read(text: bytes, options: Options) -> Tables:
    """The graph in a DIMACS file."""
    header, problem, size, promised = _read_header(text)
    options.require_size(size, header.number)
    room = len(text) - header.end
    if 4 * promised > room:
        cause = f"{promised} edges, more than the {room} bytes after it can hold"
        raise fault(header.number, f"the header promises {cause}")

    body, node_lines = _split_body(text, header)
    has_edges, has_arcs = b"\ne " in body, b"\na " in body
    if has_edges and has_arcs:
        raise InvalidGraphError("the file has both edges ('e' lines) and arcs ('a' lines)")
    directed = has_arcs or (not has_edges and problem in _ARC_PROBLEMS)
    body = body.replace(b"\na " if has_arcs else b"\ne ", b"\n")
    rows = read_rows(body, header._replace(end=1), b"%").without_blanks()
    listed = len(rows.widths)
    if listed != promised and (directed or listed != 2 * promised):
        cause = f"the header promises {promised} edges, but the file lists {listed}"
        raise fault(header.number, cause)

    node_lines = [] if problem in _FLOW_PROBLEMS else node_lines
    if node_lines and size > _UNLISTED + 100 * room:
        cause = f"{size} nodes with weights, more than the {room} bytes after it can hold"
        raise fault(header.number, f"the header promises {cause}")
    weights = _node_weights(node_lines, size)
    listing = _listing(rows, size, directed)._replace(node_data=weights)
    if not directed and not listing.edge_data:  # a repeated line is the same edge
        keys = pair_keys(listing.tails, listing.heads, size)
        listing = listing.take(np.sort(np.unique(keys, return_index=True)[1]))
    # Until here nodes are numbered from 1, so that messages agree with the file.
    tables = assemble(listing, options)
    return tables._replace(nodes=range(size))


def write(graph: Outgoing) -> Iterator[str]:
    """The lines of a DIMACS file: a shortest-path problem if the graph is directed."""
    graph.number_nodes()
    yield f"p {'sp' if graph.directed else 'edge'} {graph.size} {len(graph.weights)}"
    for node, weight in enumerate(graph.node_weights or (), 1):
        yield f"n {node} {weight}"
    form = "a {} {} {}" if graph.directed else "e {} {} {}"
    if not graph.directed and not graph.weighted and graph.parallel_edge() is None:
        form = "e {} {}"
    yield from map(form.format, *graph.ends(1), graph.weights)


def _read_header(text: bytes) -> tuple[Line, bytes, int, int]:
    form = "'p problem nodes edges'"
    found = _PROBLEM.match(text) or _TITLED_PROBLEM.match(text)
    if found is None:
        raise InvalidGraphError(f"expected the line {form} before anything but comments")
    line = Line(text.count(b"\n", 0, found.end()), found[1].strip(), found.end())
    words = line.content.lower().split(maxsplit=2)
    counts = line._replace(content=words[-1]).counts()
    if len(words) != 3 or len(counts) != 2:
        raise fault(line.number, f"expected {form}, not {quote(line.content)}")
    return line, words[1], counts[0], counts[1]


def _split_body(text: bytes, header: Line) -> tuple[bytes, list[tuple[int, list[bytes]]]]:
    """The lines from the header's line end on, blank unless they are edges; and the node lines."""
    body = text[header.end - 1 :]
    node_lines = []
    line, counted = header.number, 0

    def tidied(found: re.Match[bytes]) -> bytes:
        nonlocal line, counted
        line, counted = line + body.count(b"\n", counted, found.end()), found.end()
        letter, *words = found[1].lower().split()
        if letter in (b"e", b"a") and words:
            return b"\n" + b" ".join([letter, *words])
        if letter == b"n":
            node_lines.append((line, words))
        elif letter[:1] not in b"c%#" and letter not in (b"d", b"v", b"x"):  # geometry, parameters
            raise fault(line, f"expected an edge, a node or a comment, not {quote(found[1])}")
        return b"\n"

    return _UNUSUAL_LINE.sub(tidied, body), node_lines


def _listing(rows: Rows, size: int, directed: bool) -> Listing:
    width = int(rows.widths[0]) if len(rows.widths) else 2
    if width not in _COLUMNS:
        raise fault(rows.lines[0], "an edge needs two nodes, and then at most a weight")
    for row in np.flatnonzero(rows.widths != width)[:1]:
        cause = f"the edge has {rows.widths[row]} numbers, but the first edge has {width}"
        raise fault(rows.lines[row], cause)
    starts = np.arange(len(rows.widths)) * width
    tails, heads = rows.nodes(starts, size), rows.nodes(starts + 1, size)
    columns = {name: rows.column(starts + at) for at, name in enumerate(_COLUMNS[width], 2)}
    return Listing(range(1, size + 1), tails, heads, rows.lines, directed, columns, {})


def _node_weights(node_lines: list[tuple[int, list[bytes]]], size: int) -> dict[str, Array]:
    given: dict[int, int | float] = {}
    for line, words in node_lines:
        values = [number_or_text(word.decode("latin-1")) for word in words]
        match values:
            case [int(node), int(weight) | float(weight)] if 1 <= node <= size:
                if node - 1 in given and given[node - 1] != weight:
                    raise fault(line, f"node {node} already has another weight")
                given[node - 1] = weight
            case _:
                raise fault(line, f"expected 'n node weight', with a node from 1 to {size}")
    if not given:
        return {}
    weights = np.ones(size, object)
    weights[list(given)] = np.array(list(given.values()), object)
    return {OWN_WEIGHT: weights}
