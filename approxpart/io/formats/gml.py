"""GML files: nested lists of keys and values, as in `graph [ node [ id 0 ] edge [ ... ] ]`."""

import html
import re
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.headers import brief
from approxpart.graph.tables import Tables
from approxpart.io.edges.attributes import columns_of
from approxpart.io.edges.listing import Listing, assemble, positions
from approxpart.io.edges.options import Options
from approxpart.io.edges.outgoing import Columns, Outgoing, is_number, record
from approxpart.io.text.lines import fault
from approxpart.io.text.words import decode, node_names, number_or_text

_OPENING = re.compile(rb"^[ \t]*+graph\s*+\[", re.I | re.M)
_COMMENT = re.compile(rb"^[ \t]*+#[^\"\n]*+$", re.M)
_TOKEN = re.compile(r'"[^"]*+"|#.*+|[^\s\[\]"]++|[\[\]"\n]')
_KEY = re.compile(r"[A-Za-z_]\w*", re.A)
_REFERENCE = re.compile(r"&(?:#([0-9]{1,7})|#[xX]([0-9a-fA-F]{1,6})|\w{1,32});")
_UNSAFE = re.compile(r'[^ -~]|["&#]')
_STRUCTURE = ("id", "label", "source", "target")
_HEAD = 2**14
_DEEPEST = 50


class _Entry(NamedTuple):
    key: str
    value: Any  # a number, text or a list of entries
    line: int


def recognise(text: bytes) -> bool:
    """Whether a graph's list opens near the top."""
    return _OPENING.search(text, 0, _HEAD) is not None


def read(text: bytes, options: Options) -> Tables:
    """The graph in a GML file."""
    top = _parse(decode(_COMMENT.sub(b"", text)))
    graphs = [entry for entry in top if entry.key.lower() == "graph"]
    if len(graphs) != 1 or not isinstance(graphs[0].value, list):
        raise InvalidGraphError("the file must hold exactly one list 'graph [ ... ]'")
    entries = graphs[0].value
    nodes, node_lines = _records(entries, "node", ("id",))
    edges, lines = _records(entries, "edge", ("source", "target"))
    index: dict[Any, int] = {}
    for node, line in zip(nodes, node_lines):
        identifier = node.pop("id")
        if identifier in index:
            raise fault(line, f"a second node has the id {brief(identifier)}")
        index[identifier] = len(index)
    tails = positions(index, [edge.pop("source") for edge in edges], lines)
    heads = positions(index, [edge.pop("target") for edge in edges], lines)
    names = _take_labels(nodes) or list(index)
    directed = _flag(entries, "directed")
    if directed is None and not options.directed:  # the format's own default
        directed = False
    data = columns_of(edges), columns_of(nodes)
    return assemble(
        Listing(names, tails, heads, np.array(lines), directed, *data)._replace(multigraph=True),
        options,
    )


def write(graph: Outgoing) -> Iterator[str]:
    """The lines of a GML file."""
    names = graph.names(lambda name: True)
    node_columns = graph.node_columns(lambda key, value: _fits(key, value, ("id", "label")))
    edge_columns = graph.edge_columns(lambda key, value: _fits(key, value, ("source", "target")))
    yield "graph ["
    yield f"  directed {int(graph.directed)}"
    if graph.parallel_edge() is not None:
        yield "  multigraph 1"
    for node, name in enumerate(names):
        yield f"  node [ id {node} label {_spell(name)}{_pairs(node_columns, node)} ]"
    for edge, (tail, head) in enumerate(zip(*graph.ends())):
        yield f"  edge [ source {tail} target {head}{_pairs(edge_columns, edge)} ]"
    yield "]"


def _parse(text: str) -> list[_Entry]:
    lists: list[list[_Entry]] = [[]]
    key, line = None, 1
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token == "\n":
            line += 1
        elif token[0] == "#":
            continue
        elif key is None and token == "]" and len(lists) > 1:
            lists.pop()
        elif key is None:
            if not token.isidentifier():
                raise fault(line, f"expected a key, not {brief(token)}")
            key = token
        elif token in ("]", '"'):
            cause = "has no value" if token == "]" else "has a quotation that never ends"
            raise fault(line, f"the key {brief(key)} {cause}")
        elif token == "[":
            if len(lists) > _DEEPEST:
                raise fault(line, f"lists are nested more than {_DEEPEST} deep")
            lists.append([])
            lists[-2].append(_Entry(key, lists[-1], line))
            key = None
        else:
            quoted = token[0] == '"'
            value = _REFERENCE.sub(_character, token[1:-1]) if quoted else number_or_text(token)
            lists[-1].append(_Entry(key, value, line))
            key, line = None, line + token.count("\n")
    if len(lists) > 1:
        opened = lists[-2][-1]
        raise fault(opened.line, f"the file ends before the list {brief(opened.key)} is closed")
    if key is not None:
        raise fault(line - 1, f"the key {brief(key)} has no value")
    return lists[0]


def _character(reference: re.Match[str]) -> str:
    if not reference[1] and not reference[2]:
        return html.unescape(reference[0])
    code = int(reference[1]) if reference[1] else int(reference[2], 16)
    return chr(code) if code < 0x110000 else reference[0]


def _mapping(entries: list[_Entry]) -> dict[str, Any]:
    """Entries by key. A repeated key gives a list."""
    values: dict[str, list[Any]] = {}
    for key, value, _ in entries:
        name = key.lower() if key.lower() in _STRUCTURE else key
        values.setdefault(name, []).append(_mapping(value) if isinstance(value, list) else value)
    return {key: found[0] if len(found) == 1 else found for key, found in values.items()}


def _records(
    entries: list[_Entry], kind: str, required: tuple[str, ...]
) -> tuple[list[dict[str, Any]], list[int]]:
    records, lines = [], []
    for key, value, line in entries:
        if key.lower() == kind:
            records.append(_mapping(value) if isinstance(value, list) else {})
            lines.append(line)
            for name in required:
                if not isinstance(records[-1].get(name), int | str):
                    cause = (
                        "has no" if name not in records[-1] else "needs an integer or text as its"
                    )
                    raise fault(line, f"the {kind} {cause} {name}: give it one, or remove it")
    return records, lines


def _take_labels(nodes: list[dict[str, Any]]) -> Sequence[Hashable] | None:
    """The labels as names, if each node has one of its own."""
    if not all(isinstance(node.get("label"), int | float | str) for node in nodes):
        return None
    if len({str(node["label"]) for node in nodes}) < len(nodes):
        return None
    return node_names([str(node.pop("label")) for node in nodes])


def _flag(entries: list[_Entry], name: str) -> bool | None:
    for key, value, line in entries:
        if key.lower() == name:
            if str(value).lower() not in ("0", "1", "false", "true"):
                raise fault(line, f"{name} must be 0 or 1, not {brief(value)}")
            return str(value).lower() in ("1", "true")
    return None


def _fits(key: str, value: Any, taken: tuple[str, ...]) -> bool:
    plain = is_number(value) or isinstance(value, str | bool)
    return plain and key.lower() not in taken and _KEY.fullmatch(key) is not None


def _pairs(columns: Columns, item: int) -> str:
    return "".join(f" {key} {_spell(value)}" for key, value in record(columns, item).items())


def _spell(value: int | float | str) -> str:
    if isinstance(value, str):
        return '"' + _UNSAFE.sub(lambda found: f"&#{ord(found[0])};", value) + '"'
    if isinstance(value, int):
        return str(int(value))
    return repr(value) if "." in repr(value) else repr(value).replace("e", ".0e")  # needs a point
