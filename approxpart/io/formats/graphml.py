"""GraphML files. The parser reads only the text it is given, and refuses entity declarations."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.parsers import expat

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.tables import Tables
from approxpart.io.edges.attributes import columns_of
from approxpart.io.edges.listing import Listing, assemble, positions
from approxpart.io.edges.options import Options
from approxpart.io.edges.outgoing import Columns, Outgoing, is_number, record
from approxpart.io.text.lines import fault
from approxpart.io.text.source import recode
from approxpart.io.text.words import brief, decode, node_names, number

_ROOT = re.compile(rb"<(?:\w{1,40}:)?graphml\b", re.I)
_DECLARED = re.compile(rb"\s*+<\?xml[^>]{1,100}?encoding\s*=\s*[\"']([\w.-]{1,40})")
_FORBIDDEN = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_UNSAFE = re.compile(r'[^ -~]|["&<>]')
_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_NUMERIC = ("int", "integer", "long", "float", "double")
_HEAD = 2**14


class _Key(NamedTuple):
    name: str
    kind: str
    domain: str


class _Collector:
    """Gathers nodes and edges as the parser meets them. Nested graphs become one."""

    def __init__(self) -> None:
        self.parser = parser = expat.ParserCreate("UTF-8")
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.characters
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self.refuse_entity
        self.open: list[tuple[str, Any]] = [("", None)]  # each element, and what it stands for
        self.text: list[str] = []
        self.keys: dict[str, _Key] = {}
        self.defaults: dict[_Key, Any] = {}
        self.index: dict[str, int] = {}
        self.nodes: list[dict[str, Any]] = []
        self.edges: list[dict[str, Any]] = []
        self.sources: list[str] = []
        self.targets: list[str] = []
        self.lines: list[int] = []
        self.arcs: list[bool | None] = []
        self.graphs: list[bool | None] = []  # whether each outermost graph is directed

    def fault(self, cause: str) -> InvalidGraphError:
        return fault(self.parser.CurrentLineNumber, cause)

    def refuse_entity(self, name: str, *_: Any) -> None:
        raise self.fault(f"the file has the XML entity {brief(name)}, and none is ever expanded")

    def start(self, tag: str, given: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2].lower()
        given = {name.lower(): value for name, value in given.items()}
        parent, context = self.open[-1]
        subject: Any = None
        try:
            match parent, tag:
                case "", "graphml":
                    pass
                case "", _:
                    raise self.fault(f"the outermost element is {brief(tag)}, not 'graphml'")
                case "graphml", "key":
                    name, kind = given.get("attr.name", given["id"]), given.get("attr.type", "")
                    subject = _Key(name, kind.lower(), given.get("for", "all").lower())
                    self.keys[given["id"]] = subject
                case "key", "default":
                    subject, self.text = context, []
                case "graphml" | "node" | "edge", "graph":
                    subject = self.direction(given, "edgedefault", "directed", "undirected")
                    self.graphs += [subject] * (parent == "graphml")
                case "graph", "node":
                    subject = self.add_node(given["id"])
                case "graph", "edge":
                    subject = self.add_edge(given, context)
                case "node" | "edge", "data":
                    subject = self.keys.get(given["key"]) or _Key(given["key"], "", parent)
                    self.text = []
                case "graph" | "node", "hyperedge" | "locator":
                    raise self.fault(f"the element {tag!r} is not supported")
                case "graphml" | "node" | "edge", "node" | "edge":
                    raise self.fault(f"the {tag} is not directly inside a graph")
                case "data" | "default", _:  # markup for drawing, which is no value
                    self.open[-1], tag = ("other", None), "other"
                case _:
                    tag = "other"
        except KeyError as error:
            raise self.fault(f"the element {tag!r} lacks the attribute {error}") from None
        self.open.append((tag, subject))

    def characters(self, text: str) -> None:
        if self.open[-1][0] in ("data", "default"):
            self.text.append(text)

    def end(self, _: str) -> None:
        tag, key = self.open.pop()
        if tag == "default":
            self.defaults[key] = _value("".join(self.text), key.kind)
        elif tag == "data":
            value = _value("".join(self.text), key.kind)
            if self.open[-1][1].setdefault(key.name, value) not in (value,):
                raise self.fault(f"{brief(key.name)} is given two different values")

    def direction(self, given: dict[str, str], name: str, yes: str, no: str) -> bool | None:
        if name not in given:
            return None
        meaning = {**_TRUTH, yes: True, no: False}.get(given[name].strip().lower())
        if meaning is None:
            raise self.fault(f"{name} must be {yes!r} or {no!r}, not {brief(given[name])}")
        return meaning

    def add_node(self, identifier: str) -> dict[str, Any]:
        if identifier in self.index:
            raise self.fault(f"a second node has the id {brief(identifier)}")
        self.index[identifier] = len(self.nodes)
        self.nodes.append({})
        return self.nodes[-1]

    def add_edge(self, given: dict[str, str], default: bool | None) -> dict[str, Any]:
        own = self.direction(given, "directed", "true", "false")
        self.arcs.append(default if own is None else own)
        self.sources.append(given["source"])
        self.targets.append(given["target"])
        self.lines.append(self.parser.CurrentLineNumber)
        self.edges.append({})
        return self.edges[-1]

    def columns(self, domain: str, records: list[dict[str, Any]]) -> dict[str, Any]:
        defaults = {k.name: v for k, v in self.defaults.items() if k.domain in (domain, "all")}
        if len(defaults) * len(records) > 10**6 + 10 * self.parser.CurrentByteIndex:
            raise InvalidGraphError(f"the file has too many default values for its {domain}s")
        return columns_of([defaults | found for found in records] if defaults else records)


def recognise(text: bytes) -> bool:
    """Whether `text` is XML with a graphml element near the top."""
    return text[:_HEAD].lstrip().startswith(b"<") and _ROOT.search(text, 0, _HEAD) is not None


def read(text: bytes, options: Options) -> Tables:
    """The graph in a GraphML file."""
    found = _Collector()
    document = _decoded(text)
    if document.lstrip().startswith("<?xml") and not document.startswith("<?xml"):
        blank, _, rest = document.partition("<?xml")  # the declaration must come first
        document = "<?xml" + blank + rest
    try:
        found.parser.Parse(document.encode(errors="surrogatepass"), True)
    except expat.ExpatError as error:
        raise fault(error.lineno, f"the XML is damaged: {expat.ErrorString(error.code)}") from None
    if len(found.graphs) != 1:
        raise InvalidGraphError(f"the file must hold one graph, not {len(found.graphs)}")
    tails = positions(found.index, found.sources, found.lines)
    heads = positions(found.index, found.targets, found.lines)
    kinds = set(found.arcs or found.graphs)
    arcs = kinds.pop() if len(kinds) == 1 else np.array(found.arcs, bool)
    data = found.columns("edge", found.edges), found.columns("node", found.nodes)
    names = node_names(list(found.index))
    return assemble(Listing(names, tails, heads, np.array(found.lines), arcs, *data), options)


def write(graph: Outgoing) -> Iterator[str]:
    """The lines of a GraphML file."""
    names = list(map(_escape, graph.names(lambda name: not _FORBIDDEN.search(name))))
    columns = {"node": graph.node_columns(_fits), "edge": graph.edge_columns(_fits)}
    keys: dict[tuple[str, str, str], str] = {}  # a key per type, as an attribute may have several
    for domain, named in columns.items():
        for name, values in named.items():
            for kind in sorted({_kind(value) for value in values if value is not None}):
                keys[domain, name, kind] = f"d{len(keys)}"

    def data(domain: str, named: Columns, item: int) -> str:
        return "".join(
            f'<data key="{keys[domain, name, _kind(value)]}">{_spell(value)}</data>'
            for name, value in record(named, item).items()
        )

    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for (domain, name, kind), key in keys.items():
        yield f'  <key id="{key}" for="{domain}" attr.name="{_escape(name)}" attr.type="{kind}"/>'
    yield f'  <graph edgedefault="{"directed" if graph.directed else "undirected"}">'
    for node, name in enumerate(names):
        yield f'    <node id="{name}">{data("node", columns["node"], node)}</node>'
    for edge, (tail, head) in enumerate(zip(*graph.ends())):
        ends = f'source="{names[tail]}" target="{names[head]}"'
        yield f"    <edge {ends}>{data('edge', columns['edge'], edge)}</edge>"
    yield "  </graph>"
    yield "</graphml>"


def _decoded(text: bytes) -> str:
    """UTF-8 where that fits, since editors convert a file and leave its declaration."""
    try:
        return decode(text)
    except InvalidGraphError:
        declared = _DECLARED.match(text)
        if declared is None or declared[1].lower().startswith(b"utf"):
            raise
        return recode(text, declared[1].decode()).decode()


def _value(text: str, kind: str) -> Any:
    """A value of its declared type. One that is not stays text, and is refused as a weight."""
    value: Any = None
    if kind == "boolean":
        value = _TRUTH.get(text.strip().lower())
    elif kind in _NUMERIC:
        value = number(text.strip())
    return text if value is None else value


def _fits(name: str, value: Any) -> bool:
    plain = is_number(value) or isinstance(value, str | bool)
    return plain and not _FORBIDDEN.search(f"{name}{value}")


def _kind(value: Any) -> str:
    return {bool: "boolean", int: "long", float: "double"}.get(type(value), "string")


def _spell(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else _escape(str(value))


def _escape(text: str) -> str:
    return _UNSAFE.sub(lambda found: f"&#{ord(found[0])};", text)
