"""GML files: nested lists of keys and values, as in `graph [ node [ id 0 ] edge [ ... ] ]`."""

import html
import re
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.headers import brief
from approxpart.graph.tables import Tables
from approxpart.io.edges.attributes import columns_of
from approxpart.io.edges.listing import Listing, assemble, positions
from approxpart.io.edges.options import Options
from approxpart.io.edges.outgoing import Columns, Outgoing, is_number, record
from approxpart.io.text.lines import fault, line_at, lines_at
from approxpart.io.text.words import decode, node_names, number_or_text

_OPENING = re.compile(rb"^[ \t]*+graph\s*+\[", re.I | re.M)
_COMMENT = re.compile(rb"^[ \t]*+#[^\"\n]*+$", re.M)
_BLANK = r"\s*+(?:#.*+\s*+)*+"
_TOKEN = r'[^\s\[\]"]++|"[^"]*+"|[\[\]"]'
# A match is a key and its value, a closing bracket, or the end of the text.
_PAIR = re.compile(rf"{_BLANK}(?:(\]|\Z)|({_TOKEN}){_BLANK}({_TOKEN}|\Z))")
_KEY = re.compile(r"[A-Za-z_]\w*", re.A)
_REFERENCE = re.compile(r"&(?:#([0-9]{1,7})|#[xX]([0-9a-fA-F]{1,6})|\w{1,32});")
_UNSAFE = re.compile(r'[^ -~]|["&#]')
_STRUCTURE = ("id", "label", "source", "target")
_HEAD = 2**14
_DEEPEST = 50

_Entry = tuple[str, Any, int]  # a key in lower case, its value, and the value's place in the text


def recognise(text: bytes) -> bool:
    """Whether a graph's list opens near the top."""
    return _OPENING.search(text, 0, _HEAD) is not None


def read(text: bytes, options: Options) -> Tables:
    """The graph in a GML file."""
    document = decode(_COMMENT.sub(b"", text))
    graphs = [value for key, value, _ in _parse(document) if key == "graph"]
    if len(graphs) != 1 or not isinstance(entries := graphs[0], list):
        raise InvalidGraphError("the file must hold exactly one list 'graph [ ... ]'")
    nodes, node_lines = _records(document, entries, "node", ("id",))
    edges, lines = _records(document, entries, "edge", ("source", "target"))
    index: dict[Any, int] = {}
    for node, line in zip(nodes, node_lines):
        identifier = node.pop("id")
        if identifier in index:
            raise fault(line, f"a second node has the id {brief(identifier)}")
        index[identifier] = len(index)
    tails = positions(index, [edge.pop("source") for edge in edges], lines)
    heads = positions(index, [edge.pop("target") for edge in edges], lines)
    names = _take_labels(nodes) or list(index)
    directed = _flag(document, entries, "directed")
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
    """The entries of the file. The lists in it hold entries too, and all deeper ones are records:
    dictionaries, in which a repeated key gives a list."""
    inner: Any = []
    outer: list[tuple[Any, str, int]] = []  # for each open list, what holds it, its key and place
    names: dict[str, str] = {}  # the keys that are known to be valid, as records spell them
    value: Any
    for found in _PAIR.finditer(text):
        closing, key, token = found.groups()
        if closing and outer:
            inner = outer.pop()[0]
            continue
        if closing == "":
            break
        if key not in names:
            if closing or not key.isidentifier():
                line = line_at(text, found.start(1 if closing else 2))
                raise fault(line, f"expected a key, not {brief(closing or key)}")
            names[key] = key.lower() if key.lower() in _STRUCTURE else key
        if token == "[":
            if len(outer) >= _DEEPEST:
                raise fault(
                    line_at(text, found.end()), f"lists are nested more than {_DEEPEST} deep"
                )
            value = {} if outer else []
        elif token in ("]", '"', ""):
            if outer and not token:
                break
            cause = "has a quotation that never ends" if token == '"' else "has no value"
            raise fault(line_at(text, found.end()) - (not token), f"the key {brief(key)} {cause}")
        elif token[0] == '"':
            value = _REFERENCE.sub(_character, token[1:-1])
        else:
            value = number_or_text(token)
        if len(outer) < 2:
            inner.append((key.lower(), value, found.start(3)))
        elif (name := names[key]) not in inner:
            inner[name] = value
        elif isinstance(inner[name], list):
            inner[name].append(value)
        else:
            inner[name] = [inner[name], value]
        if token == "[":
            outer.append((inner, key, found.end()))
            inner = value
    if outer:
        _, key, place = outer[-1]
        raise fault(line_at(text, place), f"the file ends before the list {brief(key)} is closed")
    return inner


def _character(reference: re.Match[str]) -> str:
    if not reference[1] and not reference[2]:
        return html.unescape(reference[0])
    code = int(reference[1]) if reference[1] else int(reference[2], 16)
    return chr(code) if code < 0x110000 else reference[0]


def _records(
    text: str, entries: list[_Entry], kind: str, required: tuple[str, ...]
) -> tuple[list[dict[str, Any]], list[int]]:
    records = [value if isinstance(value, dict) else {} for key, value, _ in entries if key == kind]
    lines = lines_at(text, [place for key, _, place in entries if key == kind])
    for found, line in zip(records, lines):
        for name in required:
            if not isinstance(found.get(name), (int, str)):
                cause = "has no" if name not in found else "needs an integer or text as its"
                raise fault(line, f"the {kind} {cause} {name}: give it one, or remove it")
    return records, lines


def _take_labels(nodes: list[dict[str, Any]]) -> Sequence[Hashable] | None:
    """The labels as names, if each node has one of its own."""
    if not all(isinstance(node.get("label"), int | float | str) for node in nodes):
        return None
    if len({str(node["label"]) for node in nodes}) < len(nodes):
        return None
    return node_names([str(node.pop("label")) for node in nodes])


def _flag(text: str, entries: list[_Entry], name: str) -> bool | None:
    for key, value, place in entries:
        if key == name:
            if str(value).lower() not in ("0", "1", "false", "true"):
                raise fault(line_at(text, place), f"{name} must be 0 or 1, not {brief(value)}")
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
