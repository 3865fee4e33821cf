"""What hMETIS and PaToH files share: a line of numbered pins for each net, then node weights."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.nets import from_pins
from approxpart.graph.numbers import LARGEST, SMALLEST
from approxpart.graph.several import side_by_side
from approxpart.graph.tables import Tables
from approxpart.io.edges.options import Options
from approxpart.io.hypergraphs.outgoing import OutgoingNets
from approxpart.io.text.lines import Line, fault
from approxpart.io.text.rows import Rows, read_rows
from approxpart.primitives.arrays import Array, offsets

COMMENT = b"%"


class Header(NamedTuple):
    line: Line
    base: int  # the number of the first node
    nodes: int
    nets: int
    net_weights: bool
    node_weights: int  # numbers per node


def read_body(text: bytes, header: Header, options: Options) -> Rows:
    """The rows after a header that promises no more than they can hold."""
    options.require_size(header.nodes, header.line.number)
    room, weights = len(text) - header.line.end, max(header.nodes, 1) * header.node_weights
    if header.nets + weights > room + 1:
        promise = f"{header.nets} nets" + f" and {weights} node weights" * (weights > 0)
        cause = f"the header promises {promise}, more than the {room} bytes after it can hold"
        raise fault(header.line.number, cause)
    return read_rows(text, header.line, COMMENT)


def assemble(rows: Rows, header: Header, options: Options) -> Tables:
    """The first of `rows` are the nets, and the numbers after those are the node weights."""
    widths = rows.widths[: header.nets]
    starts = offsets(widths, np.int64)
    pins = _pins(rows, header, starts)
    nodes = range(header.base, header.base + header.nodes)
    tables = from_pins(nodes, widths - header.net_weights, pins)
    if options.wants_weights(header.net_weights):
        weights = _weights(rows, starts[:-1], lambda net: f"the weight of net {net}")
        tables = tables._replace(edge_data={"weight": weights})

    def column(which: int) -> Array:
        places = starts[-1] + which + header.node_weights * np.arange(header.nodes)
        return _weights(rows, places, lambda node: f"the weight of node {nodes[node]}")

    columns = list(map(column, _chosen_weights(header.node_weights, options)))
    if not columns:
        return tables
    return tables._replace(node_weights=side_by_side(columns) if columns[1:] else columns[0])


def _pins(rows: Rows, header: Header, starts: Array) -> Array:
    numbers, last = rows.values[: starts[-1]], header.base + header.nodes - 1
    is_pin = np.ones(len(numbers), bool)
    is_pin[starts[:-1] if header.net_weights else slice(0)] = False
    known = (numbers >= header.base) & (numbers <= last) & (numbers == np.floor(numbers))
    for place in np.flatnonzero(is_pin & ~known)[:1]:
        cause = f"there is no node {rows.show(place)}: nodes are numbered from {header.base} to"
        raise fault(rows.line_of(place), f"{cause} {last}")
    return (numbers[is_pin] if header.net_weights else numbers).astype(np.int32) - header.base


def _weights(rows: Rows, places: Array, owner: Callable[[int], str]) -> Array:
    values, floats = rows.exact(places, owner), rows.values[places]
    for item in np.flatnonzero((floats != 0) & ((floats < SMALLEST) | (floats > LARGEST)))[:1]:
        rule = "cannot be negative" if floats[item] < 0 else f"must be {SMALLEST} to {LARGEST} or 0"
        cause = f"{owner(item)} is {rows.show(places[item])}: it {rule}"
        raise fault(rows.line_of(places[item]), cause)
    return values


def _chosen_weights(count: int, options: Options) -> list[int]:
    asked = options.node_weight
    if asked is None or asked == "all" or (asked == "weight" and count):
        return list(range(count))
    choices = asked if isinstance(asked, list | tuple) else [asked]
    for choice in choices:
        if isinstance(choice, str) or choice >= count:
            present = f"node weights 0 to {count - 1}" if count else "no node weights"
            raise InvalidGraphError(f"node_weight is {choice!r}, but the file has {present}")
    return list(map(int, choices))


def prepare(graph: OutgoingNets, base: int) -> bool:
    """Refuse or note what numbers cannot say, and tell whether the nets' lines need weights."""
    for weights, name in (
        (graph.weights, graph.tables.name_edge),
        *((column, graph.name_node) for column in graph.weight_columns),
    ):
        for item, weight in enumerate(weights):
            if weight < 0 or weight != int(weight):
                advice = "it must be an integer from 0 upwards, so rescale it or use HIF"
                raise graph.refusal(f"the weight {weight} of {name(item)}", advice)
    graph.number_nodes(base)
    if any(name != at for at, name in enumerate(graph.net_names)):
        graph.notes.append("nets are listed in order, and their names are left out")
    if max(map(sum, (graph.weights, *graph.weight_columns))) >= 2**31:
        graph.notes.append("the weights reach 2^31 in all, which 32-bit programs cannot read")
    if graph.nets.sizes.all():
        return graph.weighted
    graph.notes.append("some nets have no pins, which other programs may refuse")
    return True  # a weight keeps the line of an empty net from being blank


def net_lines(graph: OutgoingNets, base: int, weighted: bool) -> Iterator[str]:
    for weight, pins in zip(graph.weights, graph.members(base)):
        yield " ".join(map(str, [int(weight), *pins] if weighted else pins))


def node_lines(graph: OutgoingNets) -> Iterator[str]:
    for row in zip(*graph.weight_columns):
        yield " ".join(str(int(weight)) for weight in row)
