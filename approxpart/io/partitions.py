"""Partition files as METIS, KaHIP and their kin write them: line i holds the part of node i."""

import os
import re
from pathlib import Path

import numpy as np

from approxpart.docstrings import documented
from approxpart.errors import InvalidGraphError
from approxpart.graph.core import Graph
from approxpart.graph.hypergraph import Hypergraph
from approxpart.graph.inputs.convert import is_hypergraph
from approxpart.graph.inputs.headers import brief, letters
from approxpart.graph.inputs.names import canonical
from approxpart.io.edges.options import MAX_BYTES
from approxpart.io.tables.cells import SPACE, Row, is_comment, split_rows
from approxpart.io.text.lines import fault
from approxpart.io.text.source import load_text
from approxpart.io.text.words import number
from approxpart.primitives.arrays import Array
from approxpart.primitives.atomic import replacing
from approxpart.results import Cut


@documented()
def write_partition(result: Cut, path: str | os.PathLike[str]) -> None:
    """Write a result's labels, a line per node in node order.

    Parameters
    ----------
    result : Cut
        Any cut or partition.

    Raises
    ------
    ValueError
        If `result` has no labels.

    Notes
    -----
    A failure leaves `path` untouched.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap, pathlib
    >>> ap.write_partition(ap.min_cut(nx.path_graph(2)), "two.part")
    >>> pathlib.Path("two.part").read_text().split()
    ['0', '1']
    """
    if not isinstance(result, Cut):
        raise ValueError(f"the first argument must be a cut or partition, not {result!r}")
    with replacing(path) as stream:
        stream.write(("\n".join(map(str, result.labels.tolist())) + "\n").encode())


@documented()
def read_partition(
    path: str | os.PathLike[str], graph: Graph | Hypergraph, *, partial: bool = False
) -> Array:
    """Read a partition file, in which line i has the part of node i.

    Parameters
    ----------
    graph : Graph or Hypergraph
        The graph that it is for.
    partial : bool
        Whether a node may have the label -1, for no part.

    Returns
    -------
    numpy.ndarray
        The labels, in node order.

    Raises
    ------
    ValueError
        If a line is no label, or the lines and the nodes differ in number.

    Notes
    -----
    Empty lines, comments and a header are skipped, and a label may be spelled as `2.0` or `"2"`.
    Rows of a node and its part, as `result.to_pandas().to_csv()` writes them, may be in any order.
    The labels may also share lines, as PaToH writes them.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> graph = ap.Graph(nx.path_graph(2))
    >>> ap.write_partition(ap.min_cut(graph), "two.part")
    >>> ap.read_partition("two.part", graph).tolist()
    [0, 1]
    """
    if is_hypergraph(graph):
        graph = Hypergraph(graph)  # that of another library gets its node order here
    try:
        lines = load_text(Path(path), MAX_BYTES).decode(errors="replace").split("\n")
        data = (line.strip() for line in lines[::-1] if not is_comment(line, SPACE))
        last = re.sub(r'"[^"]*"|\s[#%] .*', "", next(filter(None, data), ""))
        delimiter = next((mark for mark in "\t;," if mark in last), SPACE)
        return _labels(list(split_rows(lines, delimiter)), graph, partial)
    except InvalidGraphError as error:
        raise ValueError(f"{path}: {error}") from None


def _unwrapped(rows: list[Row], size: int) -> list[Row]:
    """A row for each label, if all stand on one line or fill lines of one width above 2."""
    widths = [len(cells) for _, cells in rows]
    is_filled = len(set(widths[:-1])) == 1 and widths[0] >= max(3, widths[-1])
    if sum(widths) != size or not (len(rows) == 1 or is_filled):
        return rows
    return [(line, [cell]) for line, cells in rows for cell in cells]


def _labels(rows: list[Row], graph: Graph | Hypergraph, partial: bool) -> Array:
    rows = _unwrapped(rows, len(graph))
    if rows and {"node", "part"} <= set(names := list(map(letters, rows[0][1]))):
        both = names.index("node"), names.index("part")
        rows = [(line, [row[at] if at < len(row) else "" for at in both]) for line, row in rows]
    is_keyed = 2 * sum(len(cells) == 2 for _, cells in rows) > len(rows)
    is_long = is_keyed or len(rows) > len(graph)
    if is_long and (not rows[0][1][0] or number(rows[0][1][-1]) is None):
        rows = rows[1:]  # the header
    places = {canonical(str(node)).strip(): at for at, node in enumerate(graph.nodes) if is_keyed}
    labels = np.full(len(graph), -2)
    for at, (line, cells) in enumerate(rows):
        if is_keyed and ((at := places.pop(canonical(cells[0]), -1)) < 0):
            raise fault(line, f"{brief(cells[0])} is no node of the graph, or is listed twice")
        if at == len(graph):
            raise fault(line, f"more labels than the {len(graph)} nodes")
        label = number(word := " ".join(cells[is_keyed:]))
        if label is None or not -bool(partial) <= label < 10**18 or label % 1:
            cause = f"must be a whole number from 0 up, not {brief(word)}"
            raise fault(line, f"the part of node {graph.nodes[at]!r} {cause}")
        labels[at] = label
    for at in np.flatnonzero(labels == -2)[:1]:
        cause = f"node {graph.nodes[at]!r} has none"
        raise InvalidGraphError(f"{len(rows)} labels for {len(graph)} nodes: {cause}")
    return labels
