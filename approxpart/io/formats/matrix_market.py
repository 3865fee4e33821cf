"""Matrix Market files, read as adjacency matrices or as patterns.

A banner names the layout, the kind of value and the symmetry; a size line follows. The layout
`coordinate` then lists `row column [value]`, and `array` lists values column by column.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.matrices import agree
from approxpart.graph.tables import Tables
from approxpart.io.edges.listing import KEEP_BOTH
from approxpart.io.edges.options import Options
from approxpart.io.edges.outgoing import Outgoing
from approxpart.io.edges.pairs import Pairs, add_repeats, make_tables, split_arcs, unite
from approxpart.io.text.lines import Line, fault, first_line, quote
from approxpart.io.text.rows import Rows, read_rows
from approxpart.primitives.arrays import Array, offsets

_COMMENT = b"%"
_BANNER = re.compile(rb"(?:\s++|%(?!%? ?MatrixMarket\b).*+)*+%%? ?MatrixMarket\b(.*)", re.I)
_DIRECTED = "% read as a directed graph"  # for arcs that all have an equal opposite
_VALUE_WIDTHS = {"pattern": 0, "integer": 1, "real": 1, "complex": 2}
_SYNONYMS = {"double": "real", "unsigned-integer": "integer", "skew": "skew-symmetric"}
_BANNER_WORDS = {
    "object": ("matrix",),
    "layout": ("coordinate", "array"),
    "field": tuple(_VALUE_WIDTHS),
    "symmetry": ("general", "symmetric", "skew-symmetric", "hermitian"),
}
_ADVICE = ": pass weight=None to ignore them" + KEEP_BOTH


class _Header(NamedTuple):
    line: Line
    dense: bool
    field: str
    symmetry: str
    size: int
    columns: int
    entries: int

    @property
    def width(self) -> int:
        """How many numbers each entry takes."""
        return (0 if self.dense else 2) + _VALUE_WIDTHS[self.field]


def recognise(text: bytes) -> bool:
    """Whether `text` begins with a Matrix Market banner."""
    return _BANNER.match(text) is not None


def read(text: bytes, options: Options) -> Tables:
    """The graph in a Matrix Market file."""
    header = _read_header(text)
    options.require_size(header.size, header.line.number)
    _require_room(text, header)
    weighted = options.wants_weights(header.field != "pattern")
    if weighted and header.field == "complex":
        raise InvalidGraphError("complex values cannot be weights: pass weight=None to ignore them")
    if options.node_weight is not None:
        raise InvalidGraphError(
            f"node_weight is {options.node_weight!r}, but the file has no node weights"
        )

    upward, downward = _read_sides(_entry_rows(text, header), header, weighted)
    if header.symmetry == "skew-symmetric":
        advice = " (up to the sign that skew symmetry changes)"
        upward = unite(upward, _negated(downward), advice, compare=weighted)
        downward = _negated(upward)
    elif header.symmetry != "general":
        upward = downward = unite(upward, downward, compare=weighted)

    directed, is_mirrored = options.directed, _mirrored(upward, downward)
    reading = []
    if directed is None:
        marked = text.find(_DIRECTED.encode(), 0, header.line.end) >= 0
        directed = marked or not is_mirrored
        if header.symmetry == "general" and not marked:
            reading.append(f"the matrix is {'not ' * directed}symmetric")
    if directed:
        return make_tables(header.size, upward, downward, weighted=weighted).noting(*reading)
    if upward is not downward:
        upward = unite(upward, downward, _ADVICE, compare=weighted and not is_mirrored)
    return make_tables(header.size, upward, None, weighted=weighted).noting(*reading)


def read_pattern(text: bytes, options: Options) -> Any:
    """Where a matrix of any shape is not zero, as a sparse array. Repeated entries add up."""
    from scipy.sparse import csr_array

    header = _read_header(text, square=False)
    if (longer := max(header.size, header.columns)) > min(options.max_nodes, 2**31 - 1):
        cause = f"{longer} rows or columns, more than the limit set by max_nodes or by 2^31"
        raise fault(header.line.number, f"the header promises {cause}")
    _require_room(text, header)
    rows = _entry_rows(text, header)
    numbers, entries = rows.values.reshape(-1, header.width), np.arange(header.entries)
    if header.dense:
        tails, heads = _dense_positions(entries, header)
    else:
        tails = rows.nodes(entries * header.width, header.size, "row")
        heads = rows.nodes(entries * header.width + 1, header.columns, "column")
    values: Array = np.ones(header.entries) if header.field == "pattern" else numbers[:, -1]
    if header.field == "complex":
        values = np.ascontiguousarray(numbers[:, -2:]).view(complex).ravel()
    pattern = csr_array((values, (tails, heads)), (header.size, header.columns)) != 0
    return pattern if header.symmetry == "general" else pattern + pattern.T


def write(graph: Outgoing) -> Iterator[str]:
    """The lines of a Matrix Market file. An undirected graph is its matrix's lower triangle."""
    graph.require_simple()
    graph.require_no_node_weights()
    graph.number_nodes()
    whole = all(isinstance(weight, int) for weight in graph.weights)
    field = "pattern" if not graph.weighted else "integer" if whole else "real"
    yield f"%%MatrixMarket matrix coordinate {field} {'general' if graph.directed else 'symmetric'}"
    if graph.directed:
        yield _DIRECTED
    yield f"{graph.size} {graph.size} {len(graph.weights)}"
    form = ("{0} {1}" if graph.directed else "{1} {0}") + " {2}" * graph.weighted
    yield from map(form.format, *graph.ends(1), graph.weights)


def _read_banner(text: bytes) -> list[str]:
    example = "'%%MatrixMarket matrix coordinate real general'"
    banner = _BANNER.match(text)
    if banner is None:
        raise fault(1, f"expected a Matrix Market banner, such as {example}")
    number = text.count(b"\n", 0, banner.end()) + 1
    written = banner[1].lower().split(maxsplit=len(_BANNER_WORDS))
    if len(written) != len(_BANNER_WORDS):
        raise fault(number, f"the banner must have five words, as in {example}")
    words = [_SYNONYMS.get(word, word) for word in (word.decode("latin-1") for word in written)]
    for raw, word, (role, known) in zip(written, words, _BANNER_WORDS.items()):
        if word not in known:
            raise fault(number, f"the {role} is {quote(raw)}, not one of: {', '.join(known)}")
    if "pattern" in words and ("array" in words or "skew-symmetric" in words):
        raise fault(number, "a pattern can be neither an array nor skew-symmetric")
    return words


def _read_header(text: bytes, *, square: bool = True) -> _Header:
    _, layout, field, symmetry = _read_banner(text)
    dense = layout == "array"
    form = "rows columns" if dense else "rows columns entries"
    line = first_line(text, _COMMENT)
    if line is None:
        raise InvalidGraphError(f"the file ends before the size line '{form}'")
    counts = line.counts()
    if len(counts) != len(form.split()):
        raise fault(line.number, f"expected the size line '{form}', not {quote(line.content)}")
    size, columns = counts[:2]
    if size != columns and symmetry != "general" and not square:
        raise fault(line.number, f"a {symmetry} matrix must be square, not {size} by {columns}")
    if size != columns and square:
        cause = f"an adjacency matrix must be square, not {size} by {columns}"
        raise fault(line.number, f"{cause}: for any shape, pass a model to read_hypergraph")
    if not dense:
        entries = counts[2]
    elif symmetry == "general":
        entries = size * columns
    else:
        entries = size * (size - 1 if symmetry == "skew-symmetric" else size + 1) // 2
    return _Header(line, dense, field, symmetry, size, columns, entries)


def _require_room(text: bytes, header: _Header) -> None:
    room = len(text) - header.line.end
    if 2 * header.entries > room:
        cause = f"{header.entries} entries, more than the {room} bytes after it can hold"
        raise fault(header.line.number, f"the header promises {cause}")


def _entry_rows(text: bytes, header: _Header) -> Rows:
    rows = read_rows(text, header.line, _COMMENT).without_blanks()
    for row in np.flatnonzero(rows.widths != header.width)[:1]:
        cause = f"{header.field} entries have {header.width} to a line, not {rows.widths[row]}"
        raise fault(rows.lines[row], f"wrong count of numbers: this file's {cause}")
    if len(rows.widths) != header.entries:
        cause = f"{header.entries} entries, but the file lists {len(rows.widths)}"
        raise fault(header.line.number, f"the header promises {cause}")
    return rows


def _read_sides(rows: Rows, header: _Header, weighted: bool) -> tuple[Pairs, Pairs]:
    """The entries above the diagonal and those below it, with repeated ones added up."""
    if header.dense:
        entries = np.flatnonzero((rows.values != 0).reshape(-1, header.width).any(axis=1))
        tails, heads = _dense_positions(entries, header)
    else:
        entries = np.arange(header.entries)
        tails, heads = (rows.nodes(entries * header.width + end, header.size) for end in (0, 1))
    proper = tails != heads
    entries, tails, heads = entries[proper], tails[proper], heads[proper]
    places = entries * header.width + (0 if header.dense else 2)

    def owner(entry: int) -> str:
        return f"the weight of edge ({tails[entry] + 1}, {heads[entry] + 1})"

    if header.field == "pattern":
        values = np.ones(len(entries), np.int8)
    elif weighted:
        values = rows.exact(places, owner)
        if header.field == "integer":
            floats = rows.values[places]
            for entry in np.flatnonzero(floats != np.floor(floats))[:1]:
                cause = f"{owner(entry)} is {floats[entry]}, but the banner promises integers"
                raise fault(rows.lines[entries[entry]], cause)
    else:  # the values only decide whether the matrix is symmetric
        values = np.nan_to_num(rows.values[places], nan=np.finfo(float).max)
        if header.field == "complex":
            values = values + 1j * np.nan_to_num(rows.values[places + 1])

    upward, downward = split_arcs(tails, heads, values, rows.lines[entries])
    if header.field == "pattern":
        return upward.take(~upward.repeats()), downward.take(~downward.repeats())
    return add_repeats(upward), add_repeats(downward)


def _dense_positions(entries: Array, header: _Header) -> tuple[Array, Array]:
    """The rows and columns of an array's entries. With a symmetry, it holds the lower triangle."""
    top = np.arange(header.columns) + (header.symmetry == "skew-symmetric")
    if header.symmetry == "general":
        top[:] = 0
    starts = offsets(header.size - top, np.int64)
    columns = np.searchsorted(starts, entries, side="right") - 1
    return top[columns] + entries - starts[columns], columns


def _negated(pairs: Pairs) -> Pairs:
    return pairs._replace(values=-pairs.values)


def _mirrored(upward: Pairs, downward: Pairs) -> bool:
    """Whether the matrix is symmetric. A stored zero equals an entry that is not stored."""
    if upward is downward:
        return True
    above, below = (side.take(side.values != 0) for side in (upward, downward))
    return np.array_equal(above.keys, below.keys) and agree(above.values, below.values)
