"""The one entry point for graph files."""

import os
from pathlib import Path
from types import EllipsisType

from approxpart.errors import InvalidGraphError
from approxpart.graph.core import Graph
from approxpart.io.formats import NAMES, Format, by_content, by_extension, by_name
from approxpart.io.options import MAX_BYTES, MAX_NODES, Options
from approxpart.io.source import load_text


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    weight: str | EllipsisType | None = ...,
    node_weight: int | None = None,
    directed: bool | None = None,
    max_bytes: int = MAX_BYTES,
    max_nodes: int = MAX_NODES,
) -> Graph:
    """Read a METIS or Matrix Market file, plain or packed with gzip.

    The nodes are 0 to n - 1; errors number nodes and lines from 1, as the file does. Loops are
    dropped. Integer weights are exact at any size, and decimals are correctly rounded.

    Parameters
    ----------
    format
        "metis" or "matrix_market". By default the extension decides (.graph, .mgraph, .metis;
        .mtx, .mm), and failing that the content.
    weight
        By default the file's edge weights, if it has any. `None` gives unit weights.
    node_weight
        Which of a METIS file's node weights becomes the graph's own, counted from 0. By default
        the first, with a warning if there are several.
    directed
        By default a METIS file or a symmetric matrix is undirected, and another matrix directed.
        `True` makes an arc of every listed neighbour or matrix entry. `False` makes one edge of a
        matrix's two opposite entries, which must then be equal unless `weight` is `None`.
    max_bytes, max_nodes
        Limits on the file's size, both packed and unpacked (1 GiB), and on its nodes (50 million).

    Raises
    ------
    InvalidGraphError
        If the file is damaged, contradicts its header or passes a limit.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "path.graph")
    ...     _ = path.write_text("3 2\\n2\\n1 3\\n2\\n")
    ...     read_graph(path)
    <Graph: 3 nodes, 2 edges, undirected>
    """
    options = Options(weight, node_weight, directed, max_bytes, max_nodes)
    path = Path(path)
    stated = by_extension(path) if format is None else by_name(format)
    text = b""
    try:
        text = load_text(path, int(max_bytes))
        if not text or text.isspace():
            raise InvalidGraphError("the file is empty")
        chosen = stated or by_content(text)
        if chosen is None:
            raise InvalidGraphError(f"the format is not recognised: it must be one of {NAMES}")
        return Graph._from_tables(chosen.read(text, options))
    except InvalidGraphError as error:
        raise InvalidGraphError(f"{path}: {error}{_format_note(stated, text)}") from None


def _format_note(stated: Format | None, text: bytes) -> str:
    """What to add to an error that may come from reading the file in the wrong format."""
    apparent = by_content(text)
    if apparent is None or apparent is stated:
        return ""
    if stated is None:
        return f" (read as {apparent.name!r}, judging by its content)"
    return f" (read as {stated.name!r}, but the content suggests format={apparent.name!r})"
