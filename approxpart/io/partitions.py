"""Partition files as METIS and KaHIP write them: line i holds the part of node i."""

import os
from pathlib import Path

import numpy as np

from approxpart.docstrings import documented
from approxpart.errors import InvalidGraphError
from approxpart.graph.core import Graph
from approxpart.io.edges.options import MAX_BYTES
from approxpart.io.text.atomic import replacing
from approxpart.io.text.source import load_text
from approxpart.primitives.arrays import Array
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
def read_partition(path: str | os.PathLike[str], graph: Graph, *, partial: bool = False) -> Array:
    """Read a partition file, in which line i has the part of node i.

    Parameters
    ----------
    graph : Graph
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
    Empty lines and comments are skipped.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> graph = ap.Graph(nx.path_graph(2))
    >>> ap.write_partition(ap.min_cut(graph), "two.part")
    >>> ap.read_partition("two.part", graph).tolist()
    [0, 1]
    """
    try:
        lines = load_text(Path(path), MAX_BYTES).split(b"\n")
    except InvalidGraphError as error:
        raise ValueError(f"{path}: {error}") from None
    labels: list[int] = []
    for number, line in enumerate(lines, 1):
        word = line.strip()
        if not word or word.startswith((b"%", b"#")):
            continue
        if len(labels) == len(graph):
            raise ValueError(f"{path}: line {number}: more labels than the {len(graph)} nodes")
        if not (word.isdigit() or (partial and word == b"-1")) or len(word) > 18:
            raise ValueError(
                f"{path}: line {number}: the part of node {graph.nodes[len(labels)]!r} must be a "
                f"whole number from 0 up, not {word[:40].decode(errors='replace')!r}"
            )
        labels.append(int(word))
    if len(labels) < len(graph):
        raise ValueError(
            f"{path}: {len(labels)} labels for {len(graph)} nodes: "
            f"node {graph.nodes[len(labels)]!r} has none"
        )
    return np.array(labels)
