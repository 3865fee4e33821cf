"""GEXF files, as Gephi writes them. The times of a dynamic graph are ignored."""

from collections.abc import Iterator
from typing import Any

from approxpart.graph.inputs.headers import brief
from approxpart.graph.tables import Tables
from approxpart.io.edges.options import Options
from approxpart.io.edges.outgoing import Outgoing, record
from approxpart.io.formats import xml

_DEEPEST = 50
_DIRECTIONS = {"directed": True, "undirected": False, "mutual": False}


class _GEXF(xml.Collector):
    def __init__(self) -> None:
        super().__init__()
        self.declared: dict[tuple[str, str], tuple[str, str]] = {}  # each one's name and type

    def enter(self, tag: str, given: dict[str, str]) -> tuple[str, Any]:
        parent, context = self.open[-1]
        if len(self.open) > _DEEPEST:
            raise self.fault(f"elements are nested more than {_DEEPEST} deep")
        match parent, tag:  # The frequent elements come first, for speed.
            case "edges", "edge":
                return tag, self._edge(given)
            case "attvalues", "attvalue":
                self._value(context[0], context[1], given)
            case "node" | "edge", "attvalues":
                return tag, (parent, context)
            case ("", "gexf") | ("graph" | "node", "nodes" | "edges"):
                return tag, None
            case "", _:
                raise self.fault(f"the outermost element is {brief(tag)}, not 'gexf'")
            case "gexf", "graph":
                self.graphs.append(self._direction(given.get("defaultedgetype", "undirected")))
                return tag, None
            case "graph", "attributes":
                return tag, given.get("class", "node").lower()
            case "attributes", "attribute":
                name, kind = given.get("title", given["id"]), given.get("type", "").lower()
                name = "weight" if name == "Weight" else name  # as Gephi titles it
                self.declared[context, given["id"]] = name, kind
                return tag, (context, name, kind)
            case "attribute", "default":
                self.gather_text()
                return tag, context
            case "nodes", "node":
                node = self.add_node(given["id"])
                if given.get("label", given["id"]) != given["id"]:
                    node["label"] = given["label"]
                return tag, node
            case _, "node" | "edge":
                raise self.fault(f"the {tag} is not directly inside '{tag}s'")
        return "other", None

    def leave(self, tag: str, subject: Any, text: str) -> None:
        if subject[0] in self.defaults:
            self.defaults[subject[0]][subject[1]] = xml.typed(text, subject[2])

    def _direction(self, word: str) -> bool:
        if word.lower() not in _DIRECTIONS:
            raise self.fault(f"an edge is 'directed', 'undirected' or 'mutual', not {brief(word)}")
        return _DIRECTIONS[word.lower()]

    def _edge(self, given: dict[str, str]) -> dict[str, Any]:
        kind = given.get("type")
        edge = self.add_edge(given, self.graphs[-1] if kind is None else self._direction(kind))
        if "weight" in given:
            edge["weight"] = xml.typed(given["weight"], "double")
        for name in ("label", "kind"):
            if name in given:
                edge[name] = given[name]
        return edge

    def _value(self, domain: str, owner: dict[str, Any], given: dict[str, str]) -> None:
        """Of a value that changes over time, all are kept. As a weight, that list is refused."""
        key = given["for"] if "for" in given else given["id"]
        undeclared = ("weight", "double") if key in ("weight", "Weight") else (key, "")
        name, kind = self.declared.get((domain, key), undeclared)
        value = xml.typed(given["value"], kind)
        if isinstance(old := owner.setdefault(name, value), list):
            old.append(value)
        elif old not in (value,):
            owner[name] = [old, value]


def recognise(text: bytes) -> bool:
    return xml.has_root(text, b"gexf")


def read(text: bytes, options: Options) -> Tables:
    """The graph in a GEXF file."""
    return _GEXF().read(text, options)


def write(graph: Outgoing) -> Iterator[str]:
    """The lines of a GEXF file."""
    names = list(map(xml.escape, graph.names(lambda name: not xml.FORBIDDEN.search(name))))
    columns = {"node": graph.node_columns(xml.fits), "edge": graph.edge_columns(xml.fits)}
    weighted = columns["edge"].pop("weight", None) is not None
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">'
    yield f'  <graph defaultedgetype="{"directed" if graph.directed else "undirected"}">'
    for domain, named in columns.items():
        yield f'    <attributes class="{domain}">'
        for name, values in named.items():
            kinds = {xml.kind_of(value) for value in values if value is not None}
            kind = min(kinds) if len(kinds) == 1 or kinds == {"double", "long"} else "string"
            title = xml.escape(name)
            yield f'      <attribute id="{title}" title="{title}" type="{kind}"/>'
        yield "    </attributes>"

    def data(domain: str, item: int) -> str:
        pairs = record(columns[domain], item).items()
        values = (
            f'<attvalue for="{xml.escape(name)}" value="{xml.spell(v)}"/>' for name, v in pairs
        )
        return f"<attvalues>{''.join(values)}</attvalues>" if pairs else ""

    yield "    <nodes>"
    yield from (
        f'      <node id="{name}">{data("node", at)}</node>' for at, name in enumerate(names)
    )
    yield "    </nodes>\n    <edges>"
    for at, (tail, head) in enumerate(zip(*graph.ends())):
        attributes = f'id="{at}" source="{names[tail]}" target="{names[head]}"'
        attributes += f' weight="{graph.weights[at]}"' * weighted
        yield f"      <edge {attributes}>{data('edge', at)}</edge>"
    yield "    </edges>\n  </graph>\n</gexf>"
