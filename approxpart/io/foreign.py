"""Files that are not read, and that would pass for the edge list of another graph."""

import functools
import re
from collections.abc import Callable
from typing import NamedTuple

from approxpart.errors import InvalidGraphError
from approxpart.io.hypergraphs import hif, hmetis, patoh, registry
from approxpart.io.tables.layout import sample
from approxpart.io.text.lines import first_line

_FOR_NETS = "read it with read_hypergraph"


class ForeignFileError(InvalidGraphError):
    """Its message already says which format the file has."""


class HypergraphFileError(ForeignFileError):
    """The file is one for `read_hypergraph`."""


class Foreign(NamedTuple):
    name: str
    extensions: tuple[str, ...]
    recognise: Callable[[bytes], object]
    advice: str
    error: type[ForeignFileError] = ForeignFileError


def _is_lgl(text: bytes) -> bool:
    """Each `# name` is followed by that node's neighbours, perhaps with weights."""
    rows = [line.split() for line in sample(text) if line.strip()]
    heads = {row[-1] for row in rows if row[0] == "#"}
    if not rows or rows[0][0] != "#" or any(len(row) > 2 for row in rows):
        return False
    are_nodes = not heads.isdisjoint(row[0] for row in rows) or all(map(str.isdigit, heads))
    return are_nodes and len(heads - {"#"}) > 1 and rows[1][0] != "#"


def _is_hypergraph(text: bytes) -> bool:
    """hMETIS's header `nets nodes 1` fits the rows, each a weight and two pins."""
    header = first_line(text, b"%")
    match header.counts() if header else []:
        case [nets, size, 1] if header and 3 <= nets <= text.count(b"\n", header.end) <= nets + 9:
            words = text[header.end :].split()
            pins = {*words[1::3], *words[2::3]}
            fits = len(words) == 3 * nets and len(pins) == size
            return fits and pins == {b"%d" % node for node in range(1, size + 1)}
    return False


def _is_adjacency_list(text: bytes) -> bool:
    rows = [line for line in sample(text) if line.strip()[:1] not in "#%"]
    return bool(rows) and all(re.match(r"\s*+[^\s,;:]++ ?:(?:\s|$)", row) for row in rows)


FOREIGN = (
    Foreign(
        "an LGL file", (".lgl",), _is_lgl, "read it with igraph.Graph.Read_Lgl, and pass that on"
    ),
    Foreign(
        "an hMETIS hypergraph",
        (".hgr", ".hmetis"),
        _is_hypergraph,
        _FOR_NETS,
        HypergraphFileError,
    ),
    Foreign(
        "a PaToH hypergraph",
        (".patoh",),
        lambda text: patoh.has_shape(text) and registry.trial(patoh.read, text),
        _FOR_NETS,
        HypergraphFileError,
    ),
    Foreign(
        "an adjacency list",
        (".adjlist",),
        _is_adjacency_list,
        "list one edge on each line, or read it with networkx.read_adjlist once any colons "
        "are gone",
    ),
    Foreign(
        "a UCINET DL file",
        (".dl",),
        re.compile(rb"(?i)\s*+dl[\s,]++n\s*+=").match,
        "read it with igraph.Graph.Read_DL, and pass that on",
    ),
    Foreign(
        "XML or HTML",
        (),
        re.compile(rb"(?i)\s*+<(?:\?xml|!doctype|html|gexf|graphml)").match,
        "of that kind only format='graphml' and format='gexf' are read",
    ),
    Foreign(
        "a DOT file",
        (),
        re.compile(rb"(?i)\s*+(?:strict\s++)?(?:di)?graph\b[^{\n]*+\{\s").match,
        "pass format='dot'",
    ),
)


def refuse_foreign(text: bytes, extension: str) -> None:
    for kind in FOREIGN:
        if extension in kind.extensions or kind.recognise(text):
            otherwise = "; if it is an edge list, pass format='edge_list'" * bool(kind.extensions)
            raise kind.error(f"the file looks like {kind.name}: {kind.advice}{otherwise}")


def explain_by_nets(text: bytes, extension: str, has_format: bool) -> str:
    """For a file that could not be read as a graph: raise if it is surely a hypergraph, and return
    a note if it may be one. `has_format` says that a graph's format was named."""
    if hif.recognise(text):
        raise HypergraphFileError(f"the file looks like a HIF hypergraph: {_FOR_NETS}")
    if not has_format and (named := registry.find(extension)) and named.recognise(text):
        raise HypergraphFileError(f"the file is named as a hypergraph: {_FOR_NETS}")
    if patoh.has_shape(text) and registry.trial(patoh.read, text):
        return " (it would pass for a hypergraph: give read_hypergraph format='patoh')"
    tables = registry.trial(functools.partial(hmetis.read, blank_nets=False), text)
    if tables is None or tables.nets is None or not tables.edge_count:
        return ""
    # A damaged METIS file can pass for hMETIS, but its highest node is the header's first number.
    if tables.nets.pins.max(initial=-1) + 1 != len(tables.nodes):
        return ""
    if not has_format and len(tables.nodes) != tables.edge_count:
        raise HypergraphFileError(f"the file looks like an hMETIS hypergraph: {_FOR_NETS}")
    return " (it would pass for a hypergraph: give read_hypergraph format='hmetis')"
