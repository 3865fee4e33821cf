"""METIS graph files: a header `n m [fmt [ncon]]`, then a line for each node.

A node's line holds its size, its `ncon` weights, and its neighbours, each followed by the edge's
weight. The three digits of `fmt` say whether sizes, node weights and edge weights are present.
"""

import itertools
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.doubts import warn
from approxpart.graph.numbers import LARGEST, SMALLEST
from approxpart.graph.several import side_by_side
from approxpart.graph.tables import Tables
from approxpart.io.edges.attributes import with_node_weights
from approxpart.io.edges.options import Options
from approxpart.io.edges.outgoing import Outgoing
from approxpart.io.edges.pairs import Pairs, make_tables, require_equal_values, split_arcs
from approxpart.io.text.lines import Line, accepts, fault, first_line, quote
from approxpart.io.text.rows import Rows, read_rows
from approxpart.primitives.arrays import Array, offsets

_COMMENT = b"%"
_FILLED_LINE = re.compile(rb"^[ \t]*+[^\s%]", re.M)
_CODES = (0, 1, 10, 11, 100, 101, 110, 111)


class _Header(NamedTuple):
    line: Line
    nodes: int
    edges: int
    sizes: int  # numbers per node
    node_weights: int  # numbers per node
    edge_weights: int  # numbers per neighbour

    @property
    def lead(self) -> int:
        """How many numbers come before a node's neighbours."""
        return self.sizes + self.node_weights

    @property
    def stride(self) -> int:
        """How many numbers each neighbour takes."""
        return 1 + self.edge_weights


def recognise(text: bytes) -> bool:
    """Whether `text` begins with what could be a METIS header."""
    return accepts(_read_header, text)


def has_shape(text: bytes, width: int) -> bool:
    """Whether the header's counts fit the lines after it, if each holds `width` numbers."""
    header = _read_header(text)
    arcs, spare = divmod(width - header.lead, header.stride)
    if header.nodes > text.count(b"\n", header.line.end):
        return False
    lines = _FILLED_LINE.finditer(text, header.line.end)
    filled = sum(1 for _ in itertools.islice(lines, header.nodes + 1))
    return filled <= header.nodes and not (spare and filled) and filled * arcs == 2 * header.edges


def read(text: bytes, options: Options) -> Tables:
    """The graph in a METIS file."""
    header = _read_header(text)
    options.require_size(header.nodes, header.line.number)
    _require_room(header, len(text) - header.line.end)
    weighted = options.wants_weights(header.edge_weights > 0)
    asked = (
        [*range(header.node_weights or 1)] if options.node_weight == "all" else options.node_weight
    )
    names = asked if isinstance(asked, list | tuple) else [asked]
    choices = [_choose_node_weight(header, name) for name in names]

    rows = _node_rows(read_rows(text, header.line, _COMMENT), header)
    upward, downward, loops = _read_arcs(rows, header, weighted)
    if not options.directed:
        _require_both_directions(upward, downward, rows)
        require_equal_values(upward, downward)
    _require_edge_count(header, upward, downward, loops, bool(options.directed))
    tables = make_tables(
        header.nodes, upward, downward if options.directed else None, weighted=weighted
    )

    starts = offsets(rows.widths, np.int64)[:-1]
    if header.sizes:
        tables = tables._replace(node_data={"size": _node_column(rows, starts, "size")})
    columns: list[Any] = [
        with_node_weights(tables, name).node_weights
        if choice is None
        else _node_column(rows, starts + header.sizes + choice, "weight")
        for name, choice in zip(names, choices)
    ]
    tables = tables._replace(node_weights=side_by_side(columns) if names is asked else columns[0])
    if header.node_weights > 1 and options.node_weight is None:
        warn(
            f"the file has {header.node_weights} weights per node and the first is used: choose "
            f"one with node_weight, from 0 to {header.node_weights - 1}, "
            "or all with node_weight='all'"
        )
    return tables


def write(graph: Outgoing) -> Iterator[str]:
    """The lines of a METIS file."""
    if graph.directed:
        raise graph.refusal(
            "a directed graph", "use DIMACS, or approxpart.Graph(G).to_undirected()"
        )
    graph.require_simple()
    for weights, least, name in (
        (graph.weights, 1, graph.tables.name_edge),
        *((column, 0, graph.name_node) for column in graph.weight_columns),
    ):
        for item, weight in enumerate(weights):
            if weight < least or weight != int(weight):
                what = f"the weight {weight} of {name(item)}"
                raise graph.refusal(what, f"it must be an integer from {least} upwards")
    graph.number_nodes()
    if not graph.weights:
        graph.notes.append("METIS itself cannot read a graph that has no edges")
    if max(map(sum, (graph.weights, *graph.weight_columns))) >= 2**31:
        graph.notes.append("the weights reach 2^31 in all, which only a 64-bit METIS can read")
    count = len(graph.weight_columns)
    code = 10 * (count > 0) + graph.weighted
    yield (
        f"{graph.size} {len(graph.weights)}"
        + f" {code:03}" * (code > 0)
        + f" {count}" * (count > 1)
    )
    tails, heads = np.append(graph.tails, graph.heads), np.append(graph.heads, graph.tails)
    order = np.lexsort((heads, tails))
    words = list(map(str, (heads[order] + 1).tolist()))
    if graph.weighted:
        edges = (order % len(graph.weights)).tolist()
        words = [f"{word} {int(graph.weights[edge])}" for word, edge in zip(words, edges)]
    starts = offsets(np.bincount(tails, minlength=graph.size), np.int64).tolist()
    for node in range(graph.size):
        lead = [str(int(column[node])) for column in graph.weight_columns]
        yield " ".join(lead + words[starts[node] : starts[node + 1]])


def _read_header(text: bytes) -> _Header:
    line = first_line(text, _COMMENT)
    if line is None:
        raise InvalidGraphError("the file has only comments, and no METIS header")
    counts = line.counts()
    if not 2 <= len(counts) <= 4:
        cause = f"expected the METIS header 'nodes edges [fmt [ncon]]', not {quote(line.content)}"
        raise fault(line.number, cause)
    nodes, edges, code, constraints = [*counts, 0, 0][:4]
    if code not in _CODES:
        raise fault(line.number, f"fmt is {code}: it must be up to three digits, each 0 or 1")
    sizes, has_weights, edge_weights = map(int, f"{code:03}")
    if constraints > 1 and not has_weights:
        cause = f"ncon promises {constraints} weights per node, but fmt {code:03} says it has none"
        raise fault(line.number, cause)
    return _Header(line, nodes, edges, sizes, has_weights * max(constraints, 1), edge_weights)


def _require_room(header: _Header, room: int) -> None:
    """A line takes at least one byte, and a number two."""
    numbers = max(header.nodes, 1) * header.lead + header.edges * header.stride
    if header.nodes > room or (numbers > 2 and 2 * numbers > room):
        promise = f"{header.nodes} nodes and {header.edges} edges"
        cause = f"the header promises {promise}, more than the {room} bytes after it can hold"
        raise fault(header.line.number, cause)


def _choose_node_weight(header: _Header, choice: int | str | None) -> int | None:
    count = header.node_weights
    if isinstance(choice, str):
        return 0 if count and choice == "weight" else None
    if choice is None:
        return 0 if count else None
    if choice >= count:
        present = f"node weights 0 to {count - 1}" if count else "no node weights"
        raise InvalidGraphError(f"node_weight is {choice}, but the file has {present}")
    return int(choice)


def _node_rows(rows: Rows, header: _Header) -> Rows:
    """One row per node. A blank line is an isolated node, unless it cannot be one."""
    size = header.nodes
    if header.lead or np.count_nonzero(rows.widths) == size:
        rows = rows.without_blanks()
    if len(rows.widths) < size:
        hint = "" if header.lead else " (a node without neighbours needs an empty line)"
        cause = f"the header promises {size} nodes, but the file lists {len(rows.widths)}{hint}"
        raise fault(header.line.number, cause)
    for row in size + np.flatnonzero(rows.widths[size:])[:1]:
        hint = "" if rows.widths[:size].all() else " (an empty line counts as a node)"
        raise fault(rows.lines[row], f"the file goes on after the header's {size} nodes{hint}")
    return rows._replace(widths=rows.widths[:size], lines=rows.lines[:size])


def _read_arcs(rows: Rows, header: _Header, weighted: bool) -> tuple[Pairs, Pairs, int]:
    """The upward arcs, the downward arcs and the number of loops."""
    degrees, spare = np.divmod(rows.widths.astype(np.int64) - header.lead, header.stride)
    for node in np.flatnonzero(degrees < 0)[:1]:
        cause = f"node {node + 1} needs {header.lead} numbers before its neighbours"
        raise fault(rows.lines[node], f"{cause}, and has {rows.widths[node]}")
    for node in np.flatnonzero(spare)[:1]:
        cause = f"node {node + 1} has a neighbour without the edge weight that fmt promises"
        raise fault(rows.lines[node], cause)

    tails = np.repeat(np.arange(header.nodes, dtype=np.int32), degrees)
    places = np.arange(0, len(tails) * header.stride, header.stride)
    if header.lead:
        places += (tails + np.int64(1)) * header.lead
    heads = rows.nodes(places, header.nodes)
    loops = int(np.count_nonzero(tails == heads))
    if loops:
        proper = tails != heads
        tails, heads, places = tails[proper], heads[proper], places[proper]

    def owner(arc: int) -> str:
        return f"the weight of edge ({tails[arc] + 1}, {heads[arc] + 1})"

    values = rows.exact(places + 1, owner) if weighted else np.ones(len(tails), np.int8)
    return *split_arcs(tails, heads, values, rows.lines[tails]), loops


def _require_both_directions(upward: Pairs, downward: Pairs, rows: Rows) -> None:
    if np.array_equal(upward.keys, downward.keys):
        return
    beyond = np.iinfo(np.int64).max
    up, down = np.append(upward.keys, beyond), np.append(downward.keys, beyond)
    common = min(len(up), len(down))
    pair = int(np.argmax(up[:common] != down[:common]))
    surplus, other = (upward, downward) if up[pair] < down[pair] else (downward, upward)
    low, high = surplus.numbers(pair)
    tail, head = (low, high) if surplus is upward else (high, low)
    listed, returned = (np.count_nonzero(s.keys == surplus.keys[pair]) for s in (surplus, other))
    partner = f"node {head} (line {rows.lines[head - 1]})"
    if returned:
        cause = f"is listed {listed} times by node {tail}, but only {returned} by {partner}"
    else:
        cause = f"is listed in one direction only: {partner} does not list node {tail}"
    raise fault(surplus.lines[pair], f"edge ({tail}, {head}) {cause}")


def _require_edge_count(
    header: _Header, upward: Pairs, downward: Pairs, loops: int, directed: bool
) -> None:
    """Writers count a loop as no edge, as half an edge or as one."""
    arcs = len(upward.keys) + len(downward.keys)
    accepted = [arcs, arcs + loops] if directed else []
    if not directed or np.array_equal(upward.keys, downward.keys):
        accepted += [arcs // 2, (arcs + loops) // 2, arcs // 2 + loops]
    if header.edges not in accepted:
        found = f"{arcs} arcs" if directed else arcs // 2
        hint = " (an edge counts once, not once per direction)" if header.edges == arcs else ""
        cause = f"the header promises {header.edges} edges, but the file lists {found}{hint}"
        raise fault(header.line.number, cause)


def _node_column(rows: Rows, places: Array, noun: str) -> Array:
    values = rows.exact(places, lambda node: f"the {noun} of node {node + 1}")
    floats = rows.values[places]
    for node in np.flatnonzero((floats != 0) & ((floats < SMALLEST) | (floats > LARGEST)))[:1]:
        rule = "cannot be negative" if floats[node] < 0 else f"must be {SMALLEST} to {LARGEST} or 0"
        cause = f"the {noun} of node {node + 1} is {rows.show(places[node])}: it {rule}"
        raise fault(rows.lines[node], cause)
    return values
