"""The one entry point for writing graphs."""

import contextlib
import gzip
import itertools
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from approxpart.docstrings import documented
from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.convert import is_hypergraph
from approxpart.graph.inputs.doubts import warn
from approxpart.io.edges.outgoing import Outgoing
from approxpart.io.registry import NAMES, by_extension, by_name
from approxpart.primitives.atomic import replacing

_BATCH = 2**14  # lines per write


@documented()
def write_graph(
    G: Any,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    weight: Any = "weight",
    node_weight: Any = None,
) -> None:
    """Write a graph in any format that `read_graph` reads, with gzip if `path` ends in .gz.

    The file is replaced only once the new one is whole. Loops are dropped. A warning names any
    other attributes that the format has no place for, and says if nodes lose their names, as they
    do in METIS, Matrix Market and DIMACS files.

    Parameters
    ----------
    format : str, optional
        As for `read_graph`. By default the extension decides; .txt is an edge list.
    weight : str or None
        The edge attribute to store as the weight, or `None` for unit weights.
    node_weight : str, mapping or array, optional
        A node attribute, mapping or array to store as the node weights; by default a `Graph`'s own.
        A METIS file can hold several.

    Raises
    ------
    InvalidGraphError
        If the format cannot hold the graph's nodes, edges, direction or weights.

    Examples
    --------
    >>> import pathlib, tempfile, networkx as nx
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "path.csv")
    ...     write_graph(nx.path_graph("abc"), path)
    ...     path.read_text().split()
    ['source,target', 'a,b', 'b,c']
    """
    if is_hypergraph(G):
        raise InvalidGraphError("this is a hypergraph: write it with write_hypergraph")
    path = Path(path)
    name = path.name.lower()
    chosen = by_extension(path) if format is None else by_name(format)
    if chosen is None and name.endswith((".txt", ".txt.gz")):
        chosen = by_name("edge_list")
    if chosen is None:
        raise ValueError(f"the extension of {path.name!r} names no format: pass one of {NAMES}")
    graph = Outgoing(G, weight, node_weight, chosen.name)
    write_lines(graph, chosen.write(graph), path)


def write_lines(graph: Outgoing, lines: Iterator[str], path: Path) -> None:
    """Put the `lines` of `graph` in a file, and warn of what they leave out."""
    batch = list(itertools.islice(lines, _BATCH))  # a refusal comes before any file is opened
    with contextlib.ExitStack() as stack:
        stream: Any = stack.enter_context(replacing(path))
        if path.name.lower().endswith(".gz"):
            stream = stack.enter_context(gzip.GzipFile("", "wb", 6, stream, mtime=0))
        while batch:
            stream.write("\n".join([*batch, ""]).encode())
            batch = list(itertools.islice(lines, _BATCH))
    if omissions := graph.omissions():
        warn(f"{path}: in the format {graph.format!r}, {'; '.join(omissions)}")
