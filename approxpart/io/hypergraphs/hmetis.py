"""hMETIS files: a header `nets nodes [fmt]`, a line for each net, and perhaps one for each node.

A net's line holds its pins, numbered from 1. If `fmt` is 1 or 11, the net's weight comes first. If
it is 10 or 11, the nodes' lines follow, each with a weight.
"""

from collections.abc import Iterator

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.doubts import warn
from approxpart.graph.tables import Tables
from approxpart.io.edges.options import Options
from approxpart.io.hypergraphs import numbered
from approxpart.io.hypergraphs.numbered import Header
from approxpart.io.hypergraphs.outgoing import OutgoingNets
from approxpart.io.text.lines import accepts, fault, first_line, quote
from approxpart.io.text.rows import Rows

_CODES = (0, 1, 10, 11)


def recognise(text: bytes) -> bool:
    """Whether `text` begins with what could be an hMETIS header."""
    return accepts(_read_header, text)


def read(text: bytes, options: Options, *, blank_nets: bool = True) -> Tables:
    """The hypergraph in an hMETIS file. With `blank_nets`, a blank line can be an empty net."""
    header = _read_header(text)
    rows = _listed_rows(numbered.read_body(text, header, options), header, blank_nets)
    for node in np.flatnonzero(rows.widths[header.nets :] != 1)[:1]:
        row = header.nets + node
        cause = f"expected the one weight of node {node + 1}, not {rows.widths[row]} numbers"
        raise fault(rows.lines[row], f"{cause} (the header promises {header.nets} nets)")
    tables = numbered.assemble(rows, header, options)
    if len(blank := rows.lines[rows.widths == 0]):
        warn(
            f"line {blank[0]} is blank, and is read as a net with no pins, since only then are "
            f"there the header's {header.nets} nets ({len(blank)} such in all)"
        )
    return tables


def write(graph: OutgoingNets) -> Iterator[str]:
    """The lines of an hMETIS file."""
    graph.require_one_weight()
    weighted = numbered.prepare(graph, 1)
    code = 10 * len(graph.weight_columns) + weighted
    yield f"{len(graph.weights)} {graph.size}" + f" {code}" * (code > 0)
    yield from numbered.net_lines(graph, 1, weighted)
    yield from numbered.node_lines(graph)


def _read_header(text: bytes) -> Header:
    line = first_line(text, numbered.COMMENT)
    if line is None:
        raise InvalidGraphError("the file has only comments, and no hMETIS header")
    counts = line.counts()
    if not 2 <= len(counts) <= 3:
        cause = f"expected the hMETIS header 'nets nodes [fmt]', not {quote(line.content)}"
        raise fault(line.number, cause)
    nets, nodes, code = [*counts, 0][:3]
    if code not in _CODES:
        raise fault(line.number, f"fmt is {code}: it must be 0, 1, 10 or 11")
    return Header(line, 1, nodes, nets, bool(code % 10), code // 10)


def _listed_rows(rows: Rows, header: Header, blank_nets: bool) -> Rows:
    """A row for each net and each weighted node. Blank lines count only if rows are lacking."""
    count, filled = header.nets + header.nodes * header.node_weights, rows.without_blanks()
    promise = f"{header.nets} nets" + f" and {header.nodes} node weights" * header.node_weights
    if len(filled.widths) > count:
        raise fault(filled.lines[count], f"the file goes on after the header's {promise}")
    if len(filled.widths) == count:
        return filled
    fits = len(rows.widths) >= count and not rows.widths[count:].any()
    if fits and blank_nets and not header.net_weights and rows.widths[header.nets : count].all():
        return rows._replace(widths=rows.widths[:count], lines=rows.lines[:count])
    cause = f"the header promises {promise}, but {len(filled.widths)} lines of numbers follow it"
    raise fault(header.line.number, cause)
