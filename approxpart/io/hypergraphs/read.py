"""The one entry point for hypergraph files."""

import os
from pathlib import Path
from types import EllipsisType

from approxpart import options as checks
from approxpart.docstrings import documented
from approxpart.errors import InvalidGraphError
from approxpart.graph.hypergraph import Hypergraph
from approxpart.graph.inputs.nets import MODELS, from_matrix
from approxpart.graph.tables import Tables
from approxpart.io import registry as graphs
from approxpart.io.edges.options import MAX_BYTES, MAX_NODES, NodeWeight, Options
from approxpart.io.formats import matrix_market, metis, networkx_json
from approxpart.io.hypergraphs import hif, registry
from approxpart.io.hypergraphs.registry import NAMES, Format
from approxpart.io.text.source import load_text


@documented()
def read_hypergraph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    model: str | None = None,
    weight: str | EllipsisType | None = ...,
    node_weight: NodeWeight = None,
    directed: bool | None = None,
    encoding: str | None = None,
    max_bytes: int = MAX_BYTES,
    max_nodes: int = MAX_NODES,
) -> Hypergraph:
    """Read a hypergraph file, plain or packed with gzip.

    The nodes of an hMETIS or PaToH file keep their numbers, which in hMETIS begin at 1, and a net's
    name is its position from 0. A HIF file keeps its names and attributes.

    Parameters
    ----------
    format : str, optional
        "hmetis", "patoh" or "hif". By default the extension decides, and failing that the content.
    model : {"column-net", "row-net", "fine-grain"}, optional
        Reads a Matrix Market file of any shape, and makes of it what `Hypergraph.from_matrix` does.
    weight : str or None, optional
        The attribute of a HIF file's edges to weigh the nets by, or `None` for unit weights. By
        default the weights that the file stores as such.
    node_weight : str, int or list, optional
        The attribute of a HIF file's nodes that becomes their weight, or the number of one of a
        PaToH file's node weights, from 0. A list of those gives each node several. By default all
        that the file stores as such.
    directed : False, optional
        `False` reads a directed HIF file, with each edge's head and tail as one net. By default
        such a file is refused.
    encoding : str, optional
        The code page of a file that is neither UTF-8 nor marked, such as "cp1252".
    max_bytes : int
        A limit on the file's size, both packed and unpacked (1 GiB).
    max_nodes : int
        A limit on its nodes (50 million), and on the rows and columns of a matrix.

    Returns
    -------
    Hypergraph
        Its `reading` says what was chosen, where there was a choice.

    Raises
    ------
    InvalidGraphError
        If the file is damaged, holds a graph, contradicts its header or passes a limit.

    Examples
    --------
    >>> import pathlib, approxpart as ap
    >>> _ = pathlib.Path("small.hgr").write_text("2 4\\n1 2 3\\n3 4\\n")
    >>> ap.read_hypergraph("small.hgr").nets
    {0: (1, 2, 3), 1: (3, 4)}
    """
    options = Options(weight, node_weight, directed, max_bytes, max_nodes, encoding=encoding)
    if directed:
        raise ValueError("directed=True cannot be used with a hypergraph, which has no directions")
    if model is not None:
        checks.choice("model", model, MODELS)
        if format is not None and (
            registry.find(format) or graphs.by_name(format).read is not matrix_market.read
        ):
            raise ValueError(f"model applies to Matrix Market files, not to the format {format!r}")
    stated = None if format is None or model else registry.by_name(format)
    path = Path(path)
    try:
        text = load_text(path, int(max_bytes), encoding)
        if not text or text.isspace():
            raise InvalidGraphError("the file is empty")
        tables = _read_matrix(text, model, options) if model else _read(text, path, stated, options)
    except InvalidGraphError as error:
        raise InvalidGraphError(f"{path}: {error}") from None
    return Hypergraph._from_tables(tables)


def _read(text: bytes, path: Path, stated: Format | None, options: Options) -> Tables:
    if matrix_market.recognise(text):
        raise InvalidGraphError(
            "the file is a matrix: pass model='column-net', model='row-net' or model='fine-grain' "
            "to make a hypergraph of it, or read it with read_graph"
        )
    named, apparent = stated or registry.find(graphs.suffix_of(path)), registry.by_content(text)
    if stated is None and (kind := _graph_format(text, path, named)):
        otherwise = f"; if it is a hypergraph, pass format={apparent.name!r}" if apparent else ""
        raise InvalidGraphError(
            f"the file looks like a graph (format {kind!r}): read it with read_graph{otherwise}"
        )
    if (chosen := named or apparent) is None:
        raise InvalidGraphError(f"the format is not recognised: it must be one of {NAMES}")
    try:
        tables = chosen.read(text, options)
    except InvalidGraphError as error:
        if named is None:
            note = f"read as {chosen.name!r}, judging by its content; read_graph reads graphs"
        elif apparent and apparent is not named:
            note = f"read as {named.name!r}, but the content suggests format={apparent.name!r}"
        else:
            raise
        raise InvalidGraphError(f"{error} ({note})") from None
    return tables if named else tables.noting(f"its content is that of the format {chosen.name!r}")


def _graph_format(text: bytes, path: Path, named: Format | None) -> str | None:
    """The format of a file that seems to hold a graph. A METIS file could pass for hMETIS."""
    if hif.recognise(text):
        return None
    if networkx_json.recognise(text) and b'"nodes"' in text:
        return "json"
    if named:
        return None
    if by_name := graphs.by_extension(path):
        return by_name.name
    if registry.by_content(text) is None:
        apparent = graphs.by_content(text)
        return apparent and apparent.name
    return "metis" if registry.trial(metis.read, text) else None


def _read_matrix(text: bytes, model: str, options: Options) -> Tables:
    options.wants_weights(False)
    if options.node_weight is not None:
        raise InvalidGraphError(
            f"node_weight is {options.node_weight!r}, but the file has no node weights"
        )
    pattern = matrix_market.read_pattern(text, options)
    if model == "fine-grain":
        options.require_count(pattern.nnz)
    return from_matrix(pattern, model)
