"""The one entry point for writing hypergraphs."""

import os
from pathlib import Path
from typing import Any

from approxpart.docstrings import documented
from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.convert import is_hypergraph
from approxpart.io.hypergraphs.outgoing import OutgoingNets
from approxpart.io.hypergraphs.registry import NAMES, by_name, find
from approxpart.io.registry import suffix_of
from approxpart.io.write import write_lines


@documented()
def write_hypergraph(
    H: Any,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    weight: Any = "weight",
    node_weight: Any = None,
) -> None:
    """Write a hypergraph as hMETIS, PaToH or HIF, with gzip if `path` ends in .gz.

    The file is replaced only once the new one is whole. Only HIF has a place for names and
    attributes. In the other formats nodes are numbered in node order, and a warning says what is
    left out.

    Parameters
    ----------
    H : Hypergraph
        Or one of XGI or HyperNetX.
    format : str, optional
        "hmetis", "patoh" or "hif". By default the extension decides.
    weight : str or None
        The attribute of the nets to store as the weight, or `None` for unit weights.
    node_weight : str, mapping or array, optional
        A node attribute, mapping or array to store as the node weights; by default the
        hypergraph's own. A PaToH file can hold several.

    Raises
    ------
    InvalidGraphError
        If the format cannot hold the weights or the names.

    Examples
    --------
    >>> import pathlib, approxpart as ap
    >>> ap.write_hypergraph(ap.Hypergraph([[1, 2, 3], [3, 4]], weights=[5, 1]), "small.hgr")
    >>> pathlib.Path("small.hgr").read_text().splitlines()
    ['2 4 1', '5 1 2 3', '1 3 4']
    """
    if not is_hypergraph(H):
        raise InvalidGraphError(
            f"expected a hypergraph, not {type(H).__name__}: Hypergraph takes a list of nets, and "
            "write_graph writes graphs"
        )
    path = Path(path)
    chosen = find(suffix_of(path)) if format is None else by_name(format)
    if chosen is None:
        raise ValueError(
            f"the extension of {path.name!r} names no format of hypergraphs: pass one of {NAMES}"
        )
    graph = OutgoingNets(H, weight, node_weight, chosen.name)
    write_lines(graph, chosen.write(graph), path)
