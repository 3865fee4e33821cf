"""PaToH files: a header `base nodes nets pins [scheme [constraints]]`, then a line for each net.

Nodes are numbered from `base`. Under the schemes 2 and 3, a net's line begins with its weight.
Under 1 and 3, the nets are followed by `constraints` weights for each node, on any number of lines.
"""

from collections.abc import Iterator

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.tables import Tables
from approxpart.io.edges.options import Options
from approxpart.io.hypergraphs import numbered
from approxpart.io.hypergraphs.numbered import Header
from approxpart.io.hypergraphs.outgoing import OutgoingNets
from approxpart.io.text.lines import accepts, fault, first_line, quote
from approxpart.io.text.rows import Rows

_FORM = "base nodes nets pins [scheme [constraints]]"


def recognise(text: bytes) -> bool:
    """Whether `text` begins with what could be a PaToH header."""
    return accepts(_read_header, text)


def has_shape(text: bytes) -> bool:
    """Whether the header's counts are in keeping with the number of lines, comments allowed for."""
    if not recognise(text):
        return False
    header, _ = _read_header(text)
    most = 2 * (header.nets + header.nodes * header.node_weights) + 100
    return 0 < header.nets <= text.count(b"\n", header.line.end) <= most


def read(text: bytes, options: Options) -> Tables:
    """The hypergraph in a PaToH file."""
    header, pins = _read_header(text)
    rows = _net_rows(numbered.read_body(text, header, options), header, pins)
    end = pins + header.nets * header.net_weights
    promised, listed = header.nodes * header.node_weights, len(rows.values) - end
    if listed > promised:
        promise = f"{promised} node weights" if promised else f"{header.nets} nets"
        raise fault(rows.line_of(end + promised), f"the file goes on after the header's {promise}")
    if listed < promised:
        cause = f"the header promises {promised} node weights, but the file lists {listed}"
        raise fault(header.line.number, cause)
    return numbered.assemble(rows, header, options)


def write(graph: OutgoingNets) -> Iterator[str]:
    """The lines of a PaToH file. Its base is 1 if the nodes are 1 to n, and otherwise 0."""
    base = int(all(node == at for at, node in enumerate(graph.tables.nodes, 1)))
    weighted, count = numbered.prepare(graph, base), len(graph.weight_columns)
    scheme = 2 * weighted + (count > 0)
    sizes = f"{base} {graph.size} {len(graph.weights)} {len(graph.nets.pins)}"
    yield sizes + f" {scheme}" * (scheme > 0) + f" {count}" * (count > 1)
    yield from numbered.net_lines(graph, base, weighted)
    if count:
        yield " ".join(numbered.node_lines(graph))


def _read_header(text: bytes) -> tuple[Header, int]:
    """The header, and its number of pins."""
    line = first_line(text, numbered.COMMENT)
    if line is None:
        raise InvalidGraphError("the file has only comments, and no PaToH header")
    counts = line.counts()
    if not 4 <= len(counts) <= 6:
        raise fault(line.number, f"expected the PaToH header '{_FORM}', not {quote(line.content)}")
    base, nodes, nets, pins, scheme, constraints = [*counts, 0, 0][:6]
    if base > 1:
        raise fault(line.number, f"the base is {base}: nodes must be numbered from 0 or from 1")
    if scheme > 3:
        raise fault(line.number, f"the weight scheme is {scheme}: it must be 0, 1, 2 or 3")
    if constraints > 1 and not scheme % 2:
        cause = f"the header promises {constraints} weights per node, but scheme {scheme} has none"
        raise fault(line.number, cause)
    return Header(line, base, nodes, nets, scheme > 1, scheme % 2 * max(constraints, 1)), pins


def _net_rows(rows: Rows, header: Header, pins: int) -> Rows:
    """Rows that begin with the nets. A blank line is an empty net if only that fits the counts."""
    filled = rows.without_blanks()
    numbers = pins + header.nets * header.net_weights
    for choice in (filled,) if header.net_weights else (filled, rows):
        if len(choice.widths) >= header.nets and choice.widths[: header.nets].sum() == numbers:
            return choice
    if len(filled.widths) < header.nets:
        cause = f"{header.nets} nets, but {len(filled.widths)} lines of numbers follow it"
    else:
        listed = np.sum(filled.widths[: header.nets] - header.net_weights)
        cause = f"{pins} pins, but its {header.nets} nets have {listed}"
    raise fault(header.line.number, f"the header promises {cause}")
