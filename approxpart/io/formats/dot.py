"""Graphviz's DOT language. Subgraphs become one graph, and ports are dropped."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.headers import brief
from approxpart.graph.inputs.names import note_lookalikes
from approxpart.graph.tables import Tables
from approxpart.io.edges.attributes import columns_of
from approxpart.io.edges.listing import Listing, assemble
from approxpart.io.edges.options import Options
from approxpart.io.edges.outgoing import Columns, Outgoing, is_number, record
from approxpart.io.text.lines import fault, line_at
from approxpart.io.text.source import decode_declared
from approxpart.io.text.words import node_names, number_or_text

_COMMENT = r"//.*+|\#.*+|/\*(?:[^*]++|\*(?!/))*+\*/"
_BLANK = rf"(?:\s++|{_COMMENT})*+"
_QUOTED = r'"(?:[^"\\]++|\\[\s\S])*+"'
_TITLE = rf'{_BLANK}(?:{_QUOTED}|[^\s{{\["]++)?{_BLANK}'
_OPENING = re.compile(rf"{_BLANK}(?:strict\s++)?(?:di)?graph\b{_TITLE}\{{".encode(), re.I)
_TOKEN = re.compile(
    r"\s*+(?:(?P<mark>[][{}=;,:+]|--|->)"
    r"|(?P<name>-?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++|)(?![\w.]))"
    rf"|(?P<quoted>{_QUOTED})|(?P<word>(?!\d)[\w\x80-\U0010ffff]++)"
    rf"|(?P<html><)|(?P<comment>{_COMMENT})|(?P<end>\Z)|(?P<other>\S{{1,20}}))"
)
_ESCAPE = re.compile(r'\\(")|\\\n|(\\\\)')
_CHARSET = re.compile(rb'\bcharset"?\s*+=\s*+"?([\w-]{1,40})')
_ANGLE = re.compile("[<>]")
_KEYWORDS = {word: word for word in ("strict", "graph", "digraph", "subgraph", "node", "edge")}
_DRAWING = (
    "penwidth",
    "len",
    "minlen",
    "fontsize",
    "arrowsize",
    "labeldistance",
    "labelangle",
    "pos",
    "lp",
)
_DEEPEST = 50
_PLENTY = 10**6  # edges and attributes that any file may spell, before its length counts


def _tokens(text: str) -> Iterator[tuple[str, str, re.Match[str]]]:
    """Each token's kind ("name", a mark, a keyword or "end"), its text and its match."""
    at = 0
    while True:
        for found in _TOKEN.finditer(text, at):
            kind: Any = found.lastgroup
            word = found[kind]
            if kind == "mark":
                yield word, word, found
            elif kind in ("name", "end"):
                yield kind, word, found
            elif kind == "word":
                yield _KEYWORDS.get(word.lower(), "name"), word, found
            elif kind == "quoted":
                yield (
                    "name",
                    _ESCAPE.sub(r"\1\2", word[1:-1]) if "\\" in word else word[1:-1],
                    found,
                )
            elif (
                kind == "html"
            ):  # The name goes on to the matching bracket, and the scan from there.
                depth, at = 1, found.end()
                while depth and (angle := _ANGLE.search(text, at)):
                    depth, at = depth + (1 if angle[0] == "<" else -1), angle.end()
                yield "end" if depth else "name", text[found.end() : at - 1], found
                break
            elif kind == "other":
                raise _fault(found, f"{brief(word)} is no name of DOT: put it in quotation marks")


def _fault(token: re.Match[str], cause: str) -> InvalidGraphError:
    return fault(line_at(token.string, token.start(token.lastindex or 0)), cause)


class _Parser:
    """The next token is always at hand, so that frequent rules look at its kind without a call."""

    def __init__(self, text: str, options: Options) -> None:
        self._tokens, self._options, self._room = _tokens(text), options, _PLENTY + 10 * len(text)
        self._kind, self._word, self._found = next(self._tokens)
        self._line, self._counted = 1, 0  # the latest statement's line, and its place in the text
        self._index: dict[str, int] = {}
        self._nodes: list[dict[str, Any]] = []
        self._edges: dict[Any, tuple[int, int, int, dict[str, Any]]] = {}
        self._subgraphs: dict[str, dict[int, None]] = {}
        self._path: tuple[object, ...] = ()  # the subgraphs that are open
        self._stated: dict[object, dict[str, dict[str, Any]]] = {}  # the defaults set in each
        self._strict = bool(self._take("strict"))
        self._directed = self._expect("graph", "digraph") == "digraph"

    def listing(self) -> Listing:
        if self._kind == "name":
            self._name()
        self._block({"node": {}, "edge": {}}, "")
        if self._kind != "end":
            raise _fault(
                self._found, "the file goes on after its graph, and must hold one: split it"
            )
        edges = self._edges.values()
        tails, heads, lines = (np.array([edge[at] for edge in edges], np.int64) for at in range(3))
        data = columns_of([edge[3] for edge in edges]), columns_of(self._nodes)
        for name, column in (*data[0].items(), *data[1].items()):
            if name == "weight" or any(map(is_number, column)):
                column[column == ""] = None  # to Graphviz, an empty value is not set
        note_lookalikes(list(self._index))
        arcs: Any = self._directed
        if arcs and (drawn := data[0].get("dir")) is not None:
            arcs = (drawn != "none") & (drawn != "both")
            tails, heads = np.where(drawn == "back", [heads, tails], [tails, heads])
        listing = Listing(node_names(list(self._index)), tails, heads, lines, arcs, *data)
        return listing._replace(multigraph=True, drawing=_DRAWING)

    def _take(self, *kinds: str) -> str | None:
        if (kind := self._kind) not in kinds:
            return None
        self._kind, self._word, self._found = next(self._tokens)
        return kind

    def _expect(self, *kinds: str) -> str:
        if kind := self._take(*kinds):
            return kind
        found = "the end of the file" if self._kind == "end" else brief(self._word)
        wanted = " or ".join("a name" if kind == "name" else repr(kind) for kind in kinds)
        raise _fault(self._found, f"expected {wanted}, not {found}")

    def _spend(self, amount: int) -> None:
        self._room -= amount
        if self._room < 0:
            raise InvalidGraphError("the subgraphs and defaults spell far more than the file holds")

    def _name(self) -> str:
        name = self._word
        if self._kind != "name":
            self._expect("name")
        self._kind, self._word, self._found = next(self._tokens)
        if self._kind != "+":
            return name
        pieces = [name]
        while self._take("+"):
            pieces.append(self._word)
            self._expect("name")
        return "".join(pieces)

    def _attributes(self) -> dict[str, Any]:
        found = {}
        while self._kind == "[":
            self._take("[")
            while self._kind != "]":
                name = self._name()
                found[name] = number_or_text(self._name()) if self._take("=") else True
                if self._kind in (",", ";"):
                    self._take(",", ";")
            self._take("]")
        return found

    def _block(self, defaults: dict[str, dict[str, Any]], name: object) -> dict[int, None]:
        """The nodes between two braces. A subgraph that is opened again still has its defaults."""
        if len(self._path) > _DEEPEST:
            raise _fault(self._found, f"subgraphs are nested more than {_DEEPEST} deep")
        self._expect("{")
        self._path += (name,)
        members, stated = dict[int, None](), self._stated.setdefault(self._path, {})
        defaults = defaults | {kind: defaults.get(kind, {}) | stated[kind] for kind in stated}
        self._spend(sum(len(defaults[kind]) for kind in stated))
        while (kind := self._kind) != "}":
            if kind in ("node", "edge", "graph"):
                self._take(kind)
                stated.setdefault(kind, {}).update(self._attributes())
                defaults[kind] = defaults.get(kind, {}) | stated[kind]
                self._spend(len(defaults[kind]))
            elif kind != ";":
                self._statement(defaults, members)
            self._take(";")
        self._take("}")
        self._path = self._path[:-1]
        return members

    def _statement(self, defaults: dict[str, dict[str, Any]], members: dict[int, None]) -> None:
        """Read nodes or a chain of edges, and add the nodes to `members`."""
        place, is_node = self._found.start(self._found.lastindex or 0), self._kind == "name"
        line = self._line + self._found.string.count("\n", self._counted, place)
        self._line, self._counted = line, place
        ones, links = self._group(defaults), []
        members |= ones
        while (mark := self._kind) in ("--", "->"):
            found = self._found
            self._kind, self._word, self._found = next(self._tokens)
            if (mark == "->") != self._directed:
                kind = "digraph" if self._directed else "graph"
                raise _fault(found, f"a {kind} cannot have the edge {mark!r}")
            links.append((ones, ones := self._group(defaults)))
            members |= ones
        given, edges = self._attributes(), self._edges
        for node in ones if is_node and not links else ():
            self._spend(len(given))
            self._nodes[node] |= given
        for ones, others in links:
            self._spend(len(ones) * len(others) * (1 + len(defaults["edge"]) + len(given)))
            for tail in ones if others else ():
                for head in others:
                    key: Any = len(edges)
                    if self._strict or "key" in given:
                        pair = (tail, head) if self._directed or tail < head else (head, tail)
                        key = pair if self._strict else (pair, given["key"])
                    if key in edges:
                        edges[key][3].update(given)
                    else:
                        edges[key] = tail, head, line, defaults["edge"] | given

    def _group(self, defaults: dict[str, dict[str, Any]]) -> dict[int, None]:
        """The nodes of a subgraph, or of a list of nodes. An assignment to the graph has none."""
        members: dict[int, None] = {}
        if self._kind in ("subgraph", "{"):
            self._take("subgraph")
            title = self._name() if self._kind == "name" else object()
            if isinstance(title, str):
                members = self._subgraphs.setdefault(title, members)
            members |= self._block(defaults, title) if self._kind == "{" else {}
            self._spend(len(members))
            return dict(members)
        while not members or (self._kind == "," and self._take(",")):
            name = self._name()
            if self._kind == "=" and self._take("="):
                self._name()
                break
            while self._kind == ":" and self._take(":"):
                self._name()
            if (node := self._index.get(name)) is None:
                node = self._index[name] = len(self._nodes)
                self._nodes.append(dict(defaults["node"]))
                self._spend(len(defaults["node"]))
                self._options.require_count(len(self._nodes))
            members[node] = None
        return members


def recognise(text: bytes) -> bool:
    return _OPENING.match(text) is not None


def read(text: bytes, options: Options) -> Tables:
    """The graph in a DOT file."""
    listing = _Parser(decode_declared(text, _CHARSET), options).listing()
    return assemble(listing, options, amounts=False)


def write(graph: Outgoing) -> Iterator[str]:
    """The lines of a DOT file."""
    names = list(map(_quote, graph.names(_is_text)))
    node_columns, edge_columns = graph.node_columns(_fits), graph.edge_columns(_fits)
    yield "digraph {" if graph.directed else "graph {"
    yield from (f"  {name}{_pairs(node_columns, node)};" for node, name in enumerate(names))
    mark = "->" if graph.directed else "--"
    for edge, (tail, head) in enumerate(zip(*graph.ends())):
        yield f"  {names[tail]} {mark} {names[head]}{_pairs(edge_columns, edge)};"
    yield "}"


def _is_text(text: str) -> bool:
    return text.isprintable() and not {*text} & {*"\\\u2212"}


def _fits(name: str, value: Any) -> bool:
    is_text = isinstance(value, str) and _is_text(value) and number_or_text(value) is value
    return _is_text(name) and name not in ("key", "dir") and (is_number(value) or is_text)


def _quote(value: Any) -> str:
    return '"' + str(value).replace('"', '\\"') + '"'


def _pairs(columns: Columns, item: int) -> str:
    pairs = [f"{_quote(name)}={_quote(value)}" for name, value in record(columns, item).items()]
    return f" [{', '.join(pairs)}]" if pairs else ""
