"""The one entry point for graph files."""

import gc
import os
from pathlib import Path
from types import EllipsisType

from approxpart.docstrings import documented
from approxpart.errors import InvalidGraphError
from approxpart.graph.core import Graph
from approxpart.io.edges.options import MAX_BYTES, MAX_NODES, NodeWeight, Options
from approxpart.io.foreign import (
    ForeignFileError,
    HypergraphFileError,
    explain_by_nets,
    refuse_foreign,
)
from approxpart.io.hypergraphs import registry as hypergraphs
from approxpart.io.registry import NAMES, Format, by_content, by_extension, by_name, suffix_of
from approxpart.io.tables import edge_list
from approxpart.io.text.source import load_text

_NUMBERS_ONLY = ("metis", "matrix_market", "dimacs")


@documented()
def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    weight: str | EllipsisType | None = ...,
    node_weight: NodeWeight = None,
    directed: bool | None = None,
    header: bool | None = None,
    ends: tuple[int | str, int | str] | None = None,
    encoding: str | None = None,
    max_bytes: int = MAX_BYTES,
    max_nodes: int = MAX_NODES,
) -> Graph:
    """Read a graph file, plain or packed with gzip.

    The nodes of METIS, Matrix Market and DIMACS files are 0 to n - 1, though errors number them
    from 1, as the file does. Other formats keep their names, as integers if all are plain integers.
    Loops are dropped. Integer weights are exact at any size, and decimals are correctly rounded.
    Other attributes stay with the graph, for options such as `node_weight=` and `costs=`.

    Parameters
    ----------
    format : str, optional
        "metis", "matrix_market", "dimacs", "edge_list", "csv", "tsv", "konect", "gml", "graphml",
        "gexf", "dot", "pajek" or "json". By default the extension decides, and failing that the
        content.
    weight : str or None, optional
        The edge attribute to weigh by, or `None` for unit weights. By default "weight", or else
        the only one whose name says that it is a weight, such as "value"; among several candidates
        you must choose. If another attribute displaces the file's "weight", that is kept as
        "file_weight".
    node_weight : str, int or list, optional
        The node attribute that becomes the graph's own weights, or the number of one of a METIS
        file's node weights, from 0. A list of those gives each node several weights, and so does
        "all" for a METIS file. By default the weights that the file stores as such, or the first.
    directed : bool, optional
        By default what the file says; an asymmetric matrix is directed, and an edge list that says
        nothing is not. `True` makes an arc of every row or entry, and two of what the file calls an
        undirected edge. `False` makes one edge of two opposite arcs, whose weights must then be
        equal unless `weight` is `None`.
    header : bool, optional
        Whether an edge list's first row names its columns. By default that is detected.
    ends : pair, optional
        The two columns of an edge list that hold each edge's source and target, by name or by
        number from 0. By default those that the header points to, or else the first two.
    encoding : str, optional
        The code page of a file that is neither UTF-8 nor marked, such as "cp1252".
    max_bytes : int
        A limit on the file's size, both packed and unpacked (1 GiB).
    max_nodes : int
        A limit on its nodes (50 million).

    Returns
    -------
    Graph
        Its `reading` says what was chosen, where there was a choice.

    Raises
    ------
    InvalidGraphError
        If the file is damaged, is ambiguous, contradicts its header or passes a limit.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "path.graph")
    ...     _ = path.write_text("3 2\\n2\\n1 3\\n2\\n")
    ...     read_graph(path)
    <Graph: 3 nodes, 2 edges, undirected>
    """
    options = Options(weight, node_weight, directed, max_bytes, max_nodes, header, encoding, ends)
    for_lists = "header" if header is not None else "ends" if ends is not None else None
    path = Path(path)
    if (of_nets := hypergraphs.find(format)) and str(format).lower().strip(". ") != "json":
        raise ValueError(f"format={of_nets.name!r} is for hypergraphs: use read_hypergraph")
    stated = by_extension(path) if format is None else by_name(format)
    text, suffix = b"", suffix_of(path)
    was_collecting = gc.isenabled()
    try:
        gc.disable()  # It would scan a parser's records again and again, and free none.
        text = load_text(path, int(max_bytes), encoding)
        if not text or text.isspace():
            raise InvalidGraphError("the file is empty")
        chosen = stated or (by_name("edge_list") if for_lists else by_content(text))
        if format is None and (chosen is None or chosen.read is edge_list.read):
            refuse_foreign(text, suffix)
        elif format is None and chosen and chosen.name == "metis":
            refuse_foreign(b"", suffix)
        if chosen is None:
            raise InvalidGraphError(f"the format is not recognised: it must be one of {NAMES}")
        if for_lists and chosen.read is not edge_list.read:
            raise ValueError(
                f"{for_lists} applies to edge lists, not to the format {chosen.name!r}"
            )
        return Graph._from_tables(chosen.read(text, options))
    except InvalidGraphError as error:
        raise _explained(error, path, stated, text) from None
    finally:
        if was_collecting:
            gc.enable()


def _explained(
    error: InvalidGraphError, path: Path, stated: Format | None, text: bytes
) -> InvalidGraphError:
    """The error with the file's name, and with what else the file might be."""
    if isinstance(error, ForeignFileError):
        kind = HypergraphFileError if isinstance(error, HypergraphFileError) else InvalidGraphError
        return kind(f"{path}: {error}")
    try:
        note = explain_by_nets(text, suffix_of(path), stated is not None)
    except HypergraphFileError as found:
        return HypergraphFileError(f"{path}: {found}")
    return InvalidGraphError(f"{path}: {error}{_format_note(stated, text)}{note}")


def _format_note(stated: Format | None, text: bytes) -> str:
    """What to add to an error that may come from reading the file in the wrong format."""
    apparent = by_content(text)
    if apparent is None or (stated and apparent.read is stated.read):
        return ""
    if stated is None:
        return f" (read as {apparent.name!r}, judging by its content)"
    if apparent.name in ("edge_list", "metis") and stated.name not in _NUMBERS_ONLY:
        return ""  # neither has a signature, so the resemblance means little
    return f" (read as {stated.name!r}, but the content suggests format={apparent.name!r})"
