"""Edge lists: a row per edge, with two nodes and then any attributes. SNAP, KONECT, CSV, TSV."""

import ast
import re
import warnings
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.columns import holds_dates, holds_numbers, take_directions
from approxpart.graph.inputs.doubts import warn
from approxpart.graph.inputs.edges import number_nodes
from approxpart.graph.inputs.headers import brief
from approxpart.graph.inputs.names import note_lookalikes, refuse_gaps, respelled
from approxpart.graph.tables import Tables
from approxpart.io.edges.attributes import columns_of
from approxpart.io.edges.listing import Listing, assemble
from approxpart.io.edges.options import Options
from approxpart.io.formats import metis
from approxpart.io.tables.cells import (
    SAMPLE,
    SPACE,
    column_values,
    could_be_row,
    split_rows,
    unguard,
)
from approxpart.io.tables.dialects import standard_form
from approxpart.io.tables.layout import Layout, find_delimiter, find_layout, sample, sample_rows
from approxpart.io.tables.numeric_list import numeric_rows
from approxpart.io.tables.oddities import refuse_punctuation
from approxpart.io.tables.remarks import Remarks, read_remarks
from approxpart.io.text.lines import fault
from approxpart.io.text.rows import Rows
from approxpart.io.text.words import all_integers, decode, whole_numbers

_NUMPY_SCALAR = re.compile(r"\bnp\.(?:float|int)\d\d\(([^()]*+)\)")
_DAMAGED_BANNER = re.compile(rb".{0,40}(?:MatrixMarket|matrix coordinate)", re.I)


def recognise(text: bytes) -> bool:
    """Whether the first rows could be edges, and are not better explained as a METIS file."""
    if _DAMAGED_BANNER.match(text):
        return False
    lines = sample(text := standard_form(text))
    rows = [cells for _, cells in sample_rows(lines, find_delimiter(lines))]
    if read_remarks(lines).konect:
        return True
    widths = set(map(len, rows))
    if metis.recognise(text):
        return len(widths) == 1 and not metis.has_shape(text, len(rows[0]))
    return 2 * sum(len(cells) > 1 for cells in rows) >= max(len(rows), 1)


def read(text: bytes, options: Options) -> Tables:
    """The graph in an edge list."""
    text = standard_form(text, options.header)
    layout = find_layout(text, options.header, options.ends)
    remarks = read_remarks(layout.preamble)
    if 4 * remarks.edges > len(text):
        raise _broken_promise(remarks, f"more than its {len(text)} bytes can hold")
    names = _column_names(layout, remarks)
    rows = numeric_rows(text, layout)
    listing = _from_text(text, layout, names) if rows is None else _from_rows(rows, layout, names)
    if remarks.edges > len(listing.tails):
        raise _broken_promise(remarks, f"but the file lists {len(listing.tails)}")
    if remarks.konect:
        listing = _with_konect_nodes(listing, remarks, options)
    elif options.header is None and not layout.header and not remarks.size_line:
        _check_first_row(listing, layout, text)
    listing = listing._replace(arcs=remarks.directed, multigraph=remarks.multigraph)
    if not layout.header and options.ends is None:
        ends = [[str(listing.nodes[at]) for at in column[:SAMPLE]] for column in listing[1:3]]
        refuse_punctuation(ends, layout.width)
    arcs, columns = take_directions(listing.edge_data)
    is_unnamed = not layout.header and options.weight is ... and "weight" in columns
    if is_unnamed and holds_dates(columns["weight"]):
        columns = {"time" if name == "weight" else name: columns[name] for name in columns}
    elif is_unnamed and 1 not in layout.ends and not holds_numbers(columns["weight"]):  # as in SIF
        columns = {"relation" if name == "weight" else name: columns[name] for name in columns}
    listing = listing._replace(edge_data=columns, arcs=listing.arcs if arcs is None else arcs)
    tables = assemble(listing, options)
    return tables._replace(reading=(*_choices(layout, listing, options), *tables.reading))


def _choices(layout: Layout, listing: Listing, options: Options) -> Iterator[str]:
    def name(at: int) -> str:
        return brief(layout.header[at]) if layout.header else str(at)

    if options.header is None:
        yield "it has a header" if layout.header else "it has no header"
    if options.ends is None:
        yield f"the ends are the columns {name(layout.ends[0])} and {name(layout.ends[1])}"
    if options.weight is ... and "weight" in listing.edge_data:
        yield "the weight is 'weight'" if layout.header else "the weight is the column after them"
    elif options.weight is ... and not listing.edge_data:
        yield "every edge weighs 1"


def _broken_promise(remarks: Remarks, cause: str) -> InvalidGraphError:
    return fault(remarks.size_line, f"the header promises {remarks.edges} edges, {cause}")


def _column_names(layout: Layout, remarks: Remarks) -> dict[int, str]:
    """The attribute in each column. An unnamed column before the ends is a table's row number."""
    given = layout.header
    if layout.has_arrows:
        given = ["", "direction", "", "weight" * (layout.width == 4)]
    elif not given and layout.width == 3:
        given = ["weight"] * 3  # whichever column is no end
    elif not given and remarks.konect:
        given = ["", "", "weight", "time"]
    given = given + [""] * layout.width
    return {
        at: unguard(given[at]) or f"column{at + 1}"
        for at in range(layout.width)
        if at not in layout.ends and (given[at] or at > min(layout.ends) or not layout.header)
    }


def _from_rows(rows: Rows, layout: Layout, names: dict[int, str]) -> Listing:
    table = rows.values.reshape(-1, layout.width)
    nodes, (tails, heads) = number_nodes(table.T[list(layout.ends)].astype(np.int64))
    columns = {
        name: rows.column(np.arange(at, table.size, layout.width)) for at, name in names.items()
    }
    return Listing(nodes, tails, heads, rows.lines, None, columns, {})


def _from_text(text: bytes, layout: Layout, names: dict[int, str]) -> Listing:
    body = decode(_without_foreign_comments(text[layout.start :]), layout.line).split("\n")
    source, target = layout.ends
    delimited = layout.delimiter != SPACE
    index: dict[str, int] = {}
    ends, lines = [], []
    extras: dict[int, list[str]] = {at: [] for at in names}
    for line, cells in split_rows(body, layout.delimiter, layout.line, _marked_rows(body, layout)):
        if delimited and cells == layout.header:  # where two exports were joined
            continue
        if len(cells) != layout.width:
            cells = _padded(cells, layout, line)
        if not cells[source] or not cells[target]:
            raise fault(line, "an edge needs two nodes, but one of those cells is empty")
        ends.append(index.setdefault(cells[source], len(index)))
        ends.append(index.setdefault(cells[target], len(index)))
        lines.append(line)
        for at, column in extras.items():
            column.append(cells[at])

    spellings = respelled(list(index))
    place = {word: at for at, word in enumerate(dict.fromkeys(spellings))}
    words, found = list(place), np.array([place[word] for word in spellings], np.int32)[ends]
    nodes: Sequence[Hashable] = words
    if (numbers := whole_numbers(words)) is not None:
        nodes, ranks = number_nodes(np.array(numbers, object))
        found = ranks[found]
    elif delimited and len(plain := list(dict.fromkeys(map(unguard, words)))) == len(words):
        nodes = plain
    if numbers is None:
        refuse_gaps(words)
        for word in (word for word in words if layout.has_arrows and "," in word):
            raise InvalidGraphError(f"an arrow leads to {brief(word)}: list one edge on each line")
        note_lookalikes(words)
    complete = True
    if not delimited and list(extras) == [2] and all(cell[:1] == "{" for cell in extras[2]):
        columns = columns_of(list(map(_dictionary, extras[2], lines)))
        complete = False
    else:
        columns = {
            names[at]: column_values(cells, layout.delimiter) for at, cells in extras.items()
        }
    pairs = found.reshape(-1, 2)
    if layout.has_arrows:
        pairs = np.where((columns["direction"] == "<-")[:, None], pairs[:, ::-1], pairs)
    tails, heads = pairs.T.copy()
    return Listing(nodes, tails, heads, np.array(lines), None, columns, {}, complete=complete)


def _marked_rows(body: list[str], layout: Layout) -> set[int]:
    """The lines under a header that begin as comments do, but are rows of the table."""
    if not layout.headed:
        return set()
    marked = {
        at: line
        for at, line in enumerate(body, layout.line)
        if ("#" in line or "%" in line) and could_be_row(line, layout.delimiter, layout.width)
    }
    if not marked:
        return set()

    def numbered(cells: list[str]) -> bool:
        return max(layout.ends) < len(cells) and all_integers([cells[at] for at in layout.ends])

    plain = {
        numbered(cells)
        for _, cells in split_rows(body, layout.delimiter, layout.line)
        if cells != layout.header
    }
    kept, doubts = set(), []
    for at, line in marked.items():
        ((_, cells),) = split_rows([line], layout.delimiter, at, marked)
        is_row = plain != {True} or numbered(cells)
        if is_row:
            kept.add(at)
        if cells[0][1:2] == " " if is_row else len(cells) == layout.width:
            doubts.append((at, cells[0], "read as a row" if is_row else "skipped as a comment"))
    for at, cell, outcome in doubts[:1]:
        others = f" ({len(doubts)} lines are in such doubt)" * (len(doubts) > 1)
        warn(
            f"line {at}, which begins with {brief(cell)}, is {outcome}{others}: put that cell in "
            "quotation marks if it is data, or remove the line if it is a comment"
        )
    return kept


def _without_foreign_comments(body: bytes) -> bytes:
    """A comment may be in any code page."""

    def if_utf8(found: re.Match[bytes]) -> bytes:
        return found[0] if found[0].decode(errors="ignore").encode() == found[0] else b""

    return body if body.isascii() else re.sub(rb"(?m)^[#%] .*+", if_utf8, body)


def _padded(cells: list[str], layout: Layout, line: int) -> list[str]:
    """A delimited row may leave out empty cells at its end."""
    if len(cells) < 2:
        raise fault(line, f"an edge needs two nodes, but the row holds only {brief(cells[0])}")
    if len(cells) < layout.width and layout.delimiter != SPACE:
        return cells + [""] * (layout.width - len(cells))
    model = "the header" if layout.header else f"line {layout.line}"
    hint = "" if layout.header else " (header=True skips a first row that is no edge)"
    raise fault(line, f"the row has {len(cells)} cells, but {model} has {layout.width}{hint}")


def _dictionary(cell: str, line: int) -> dict[str, Any]:
    """The attributes that networkx writes after an edge. Nothing in them is run."""
    try:
        with warnings.catch_warnings(action="ignore"):
            data = ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", cell))
    except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError, OverflowError):
        data = None
    if not isinstance(data, dict):
        raise fault(line, f"{brief(cell)} is not a dictionary of plain values")
    return {str(name): value for name, value in data.items()}


def _with_konect_nodes(listing: Listing, remarks: Remarks, options: Options) -> Listing:
    """KONECT numbers nodes from 1, and numbers each side of a bipartite graph on its own."""
    if not remarks.size_line and not remarks.bipartite:
        return listing
    if not all(type(node) is int and 1 <= node < 2**31 for node in listing.nodes):
        if remarks.bipartite:
            raise InvalidGraphError("a bipartite KONECT file must number each side's nodes from 1")
        return listing
    numbers = np.array(listing.nodes, np.int64) - 1
    tails, heads = numbers[listing.tails], numbers[listing.heads]
    left = max(remarks.sides[0], int(tails.max(initial=-1)) + 1)
    right = max(remarks.sides[1], int(heads.max(initial=-1)) + 1)
    size = left + right if remarks.bipartite else max(left, right)
    if not remarks.bipartite and size > max(remarks.sides):  # names, then, and not positions
        return listing
    options.require_size(size, remarks.size_line or 1)
    return listing._replace(
        nodes=range(1, size + 1), tails=tails, heads=heads + left * remarks.bipartite
    )


def _check_first_row(listing: Listing, layout: Layout, text: bytes) -> None:
    """Some programs put counts or column numbers first, which look like an edge."""
    if len(listing.tails) < 2:
        return
    row = text[layout.start : text.index(b"\n", layout.start)].decode(errors="replace").strip()
    first = [str(listing.nodes[ends[0]]) for ends in (listing.tails, listing.heads)]
    if not all_integers(first):
        return
    size, count = map(int, first)
    if count == len(listing.tails) - 1 > 1 and _could_count(listing, size):
        doubt = f"could count {size} nodes and {count} edges"
    elif re.split(r"[\t,;|]", row) == list(map(str, range(layout.width))) and _is_stray(listing):
        doubt = "could number the columns, as pandas does"
    else:
        return
    warn(
        f"line {layout.line} is read as an edge, but {doubt}: pass header=True if it does, "
        "or header=False"
    )


def _could_count(listing: Listing, size: int) -> bool:
    """Whether the rows after the first fit a graph of `size` nodes, some perhaps isolated."""
    named = [listing.nodes[at] for at in np.union1d(listing.tails[1:], listing.heads[1:]).tolist()]
    fit = all(not isinstance(node, int) or 0 <= node <= size for node in named)
    return len(named) == size or (len(named) < size and fit)


def _is_stray(listing: Listing) -> bool:
    """Whether the first edge touches no other, or is listed again."""
    tails, heads = listing.tails, listing.heads
    touched = any(
        (ends[1:] == node).any() for ends in (tails, heads) for node in (tails[0], heads[0])
    )
    return not touched or bool(((tails[1:] == tails[0]) & (heads[1:] == heads[0])).any())
