"""GraphML files."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from approxpart.graph.inputs.headers import brief
from approxpart.graph.tables import Tables
from approxpart.io.edges.options import Options
from approxpart.io.edges.outgoing import Columns, Outgoing, record
from approxpart.io.formats.xml import (
    FORBIDDEN,
    TRUTH,
    Collector,
    escape,
    fits,
    has_root,
    kind_of,
    spell,
    typed,
)


class _Key(NamedTuple):
    name: str
    kind: str
    domain: str


class _GraphML(Collector):
    def __init__(self) -> None:
        super().__init__()
        self.keys: dict[str, _Key] = {}

    def enter(self, tag: str, given: dict[str, str]) -> tuple[str, Any]:
        parent, context = self.open[-1]
        subject: Any = None
        if tag == "edge" and parent == "graph":  # The frequent elements come first, for speed.
            if "directed" in given:
                context = self.direction(given, "directed", "true", "false")
            return tag, self.add_edge(given, context)
        if tag == "data" and parent in ("node", "edge"):
            self.gather_text()
            return tag, self.keys.get(given["key"]) or _Key(given["key"], "", parent)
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
                subject = context
                self.gather_text()
            case "graphml" | "node" | "edge", "graph":
                subject = self.direction(given, "edgedefault", "directed", "undirected")
                self.graphs += [subject] * (parent == "graphml")
            case "graph", "node":
                subject = self.add_node(given["id"])
            case "graph" | "node", "hyperedge" | "locator":
                raise self.fault(f"the element {tag!r} is not supported")
            case "graphml" | "node" | "edge", "node" | "edge":
                raise self.fault(f"the {tag} is not directly inside a graph")
            case "data" | "default", _:  # markup for drawing, which is no value
                self.open[-1], tag = ("other", None), "other"
            case _:
                tag = "other"
        return tag, subject

    def leave(self, tag: str, subject: Any, text: str) -> None:
        if tag == "data":
            self.assign(self.open[-1][1], subject.name, typed(text, subject.kind))
        else:
            for domain in (domain for domain in self.defaults if subject.domain in (domain, "all")):
                self.defaults[domain][subject.name] = typed(text, subject.kind)

    def direction(self, given: dict[str, str], name: str, yes: str, no: str) -> bool | None:
        if name not in given:
            return None
        meaning = {**TRUTH, yes: True, no: False}.get(given[name].strip().lower())
        if meaning is None:
            raise self.fault(f"{name} must be {yes!r} or {no!r}, not {brief(given[name])}")
        return meaning


def recognise(text: bytes) -> bool:
    return has_root(text, b"graphml")


def read(text: bytes, options: Options) -> Tables:
    """The graph in a GraphML file."""
    return _GraphML().read(text, options)


def write(graph: Outgoing) -> Iterator[str]:
    """The lines of a GraphML file."""
    names = list(map(escape, graph.names(lambda name: not FORBIDDEN.search(name))))
    columns = {"node": graph.node_columns(fits), "edge": graph.edge_columns(fits)}
    keys: dict[tuple[str, str, str], str] = {}  # a key per type, as an attribute may have several
    for domain, named in columns.items():
        for name, values in named.items():
            for kind in sorted({kind_of(value) for value in values if value is not None}):
                keys[domain, name, kind] = f"d{len(keys)}"

    def data(domain: str, named: Columns, item: int) -> str:
        return "".join(
            f'<data key="{keys[domain, name, kind_of(value)]}">{spell(value)}</data>'
            for name, value in record(named, item).items()
        )

    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for (domain, name, kind), key in keys.items():
        yield f'  <key id="{key}" for="{domain}" attr.name="{escape(name)}" attr.type="{kind}"/>'
    yield f'  <graph edgedefault="{"directed" if graph.directed else "undirected"}">'
    for node, name in enumerate(names):
        yield f'    <node id="{name}">{data("node", columns["node"], node)}</node>'
    for edge, (tail, head) in enumerate(zip(*graph.ends())):
        ends = f'source="{names[tail]}" target="{names[head]}"'
        yield f"    <edge {ends}>{data('edge', columns['edge'], edge)}</edge>"
    yield "  </graph>"
    yield "</graphml>"
