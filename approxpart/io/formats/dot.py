"""Graphviz's DOT language. Subgraphs become one graph, and ports are dropped."""

import itertools
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.headers import brief
from approxpart.graph.inputs.names import note_lookalikes
from approxpart.graph.tables import Tables
from approxpart.io.edges.attributes import columns_of
from approxpart.io.edges.listing import Listing, assemble
from approxpart.io.edges.options import Options
from approxpart.io.edges.outgoing import Columns, Outgoing, is_number, record
from approxpart.io.text.lines import fault
from approxpart.io.text.source import decode_declared
from approxpart.io.text.words import node_names, number_or_text

_BLANK = r"(?:\s++|//.*+|\#.*+|/\*(?:[^*]++|\*(?!/))*+\*/)*+"
_QUOTED = r'"(?:[^"\\]++|\\[\s\S])*+"'
_TITLE = rf'{_BLANK}(?:{_QUOTED}|[^\s{{\["]++)?{_BLANK}'
_OPENING = re.compile(rf"{_BLANK}(?:strict\s++)?(?:di)?graph\b{_TITLE}\{{".encode(), re.I)
_TOKEN = re.compile(
    rf"{_BLANK}(?:(?P<quoted>{_QUOTED})|(?P<mark>--|->|[][{{}}=;,:+<])"
    r"|(?P<word>-?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?(?![\w.])"
    r"|(?!\d)(?:\w|[^\0-\x7f])++)"
    r"|(?P<end>\Z)|(?P<other>\S{1,20}))"
)
_CHARSET = re.compile(rb'\bcharset"?\s*+=\s*+"?([\w-]{1,40})')
_ANGLE = re.compile("[<>]")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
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


class _Token(NamedTuple):
    kind: str  # "name", a mark, a keyword or "end"
    text: str
    line: int


def _tokens(text: str) -> Iterator[_Token]:
    at, line, counted = 0, 1, 0
    while found := _TOKEN.match(text, at):
        kind, at = str(found.lastgroup), found.end()
        word, line, counted = (
            found[kind],
            line + text.count("\n", counted, found.start(kind)),
            found.start(kind),
        )
        if kind == "other":
            raise fault(line, f"{brief(word)} is no name of DOT: put it in quotation marks")
        if word == "<":  # a name in HTML, up to the matching bracket
            depth = 1
            while depth and (angle := _ANGLE.search(text, at)):
                depth, at = depth + (1 if angle[0] == "<" else -1), angle.end()
            yield _Token("end" if depth else "name", text[counted + 1 : at - 1], line)
        elif kind == "quoted":
            yield _Token("name", re.sub(r'\\(")|\\\n|(\\\\)', r"\1\2", word[1:-1]), line)
        elif kind == "word":
            yield _Token(word.lower() if word.lower() in _KEYWORDS else "name", word, line)
        else:
            yield _Token(word or "end", word, line)


class _Parser:
    def __init__(self, text: str, options: Options) -> None:
        self._tokens, self._options, self._room = _tokens(text), options, _PLENTY + 10 * len(text)
        self._next = next(self._tokens)
        self._index: dict[str, int] = {}
        self._nodes: list[dict[str, Any]] = []
        self._edges: dict[Any, tuple[int, int, int, dict[str, Any]]] = {}
        self._subgraphs: dict[str, dict[int, None]] = {}
        self._path: tuple[object, ...] = ()  # the subgraphs that are open
        self._stated: dict[object, dict[str, dict[str, Any]]] = {}  # the defaults set in each
        self._strict = bool(self._take("strict"))
        self._directed = self._expect("graph", "digraph").kind == "digraph"

    def listing(self) -> Listing:
        if self._next.kind == "name":
            self._name()
        self._block({"node": {}, "edge": {}}, "")
        if self._next.kind != "end":
            raise fault(
                self._next.line, "the file goes on after its graph, and must hold one: split it"
            )
        edges = self._edges.values()
        tails, heads, lines = np.array([edge[:3] for edge in edges], np.int64).reshape(-1, 3).T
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

    def _take(self, *kinds: str) -> _Token | None:
        if (token := self._next).kind not in kinds:
            return None
        self._next = next(self._tokens)
        return token

    def _expect(self, *kinds: str) -> _Token:
        if token := self._take(*kinds):
            return token
        found = "the end of the file" if self._next.kind == "end" else brief(self._next.text)
        wanted = " or ".join("a name" if kind == "name" else repr(kind) for kind in kinds)
        raise fault(self._next.line, f"expected {wanted}, not {found}")

    def _spend(self, amount: int) -> None:
        self._room -= amount
        if self._room < 0:
            raise InvalidGraphError("the subgraphs and defaults spell far more than the file holds")

    def _name(self) -> str:
        pieces = [self._expect("name").text]
        while self._take("+"):
            pieces.append(self._expect("name").text)
        return "".join(pieces)

    def _attributes(self) -> dict[str, Any]:
        found = {}
        while self._take("["):
            while not self._take("]"):
                name = self._name()
                found[name] = number_or_text(self._name()) if self._take("=") else True
                self._take(",", ";")
        return found

    def _block(self, defaults: dict[str, dict[str, Any]], name: object) -> dict[int, None]:
        """The nodes between two braces. A subgraph that is opened again still has its defaults."""
        if len(self._path) > _DEEPEST:
            raise fault(self._next.line, f"subgraphs are nested more than {_DEEPEST} deep")
        self._expect("{")
        self._path += (name,)
        members, stated = dict[int, None](), self._stated.setdefault(self._path, {})
        defaults = defaults | {kind: defaults.get(kind, {}) | stated[kind] for kind in stated}
        self._spend(sum(len(defaults[kind]) for kind in stated))
        while not self._take("}"):
            if target := self._take("node", "edge", "graph"):
                stated.setdefault(target.kind, {}).update(self._attributes())
                defaults[target.kind] = defaults.get(target.kind, {}) | stated[target.kind]
                self._spend(len(defaults[target.kind]))
            elif self._next.kind != ";":
                members |= self._statement(defaults)
            self._take(";")
        self._path = self._path[:-1]
        return members

    def _statement(self, defaults: dict[str, dict[str, Any]]) -> dict[int, None]:
        line, is_node = self._next.line, self._next.kind == "name"
        groups = [self._group(defaults)]
        while mark := self._take("--", "->"):
            if (mark.kind == "->") != self._directed:
                kind = "digraph" if self._directed else "graph"
                raise fault(mark.line, f"a {kind} cannot have the edge {mark.kind!r}")
            groups.append(self._group(defaults))
        given = self._attributes()
        for node in groups[0] if is_node and len(groups) == 1 else ():
            self._spend(len(given))
            self._nodes[node] |= given
        for ones, others in itertools.pairwise(groups):
            self._spend(len(ones) * len(others) * (1 + len(defaults["edge"]) + len(given)))
            for tail, head in itertools.product(ones, others):
                pair = (tail, head) if self._directed else frozenset((tail, head))
                key = (
                    pair
                    if self._strict
                    else (pair, given["key"])
                    if "key" in given
                    else len(self._edges)
                )
                self._edges.setdefault(key, (tail, head, line, dict(defaults["edge"])))[3].update(
                    given
                )
        return {node: None for group in groups for node in group}

    def _group(self, defaults: dict[str, dict[str, Any]]) -> dict[int, None]:
        """The nodes of a subgraph, or of a list of nodes. An assignment to the graph has none."""
        members = dict[int, None]()
        if self._take("subgraph") or self._next.kind == "{":
            title = self._name() if self._next.kind == "name" else object()
            if isinstance(title, str):
                members = self._subgraphs.setdefault(title, members)
            members |= self._block(defaults, title) if self._next.kind == "{" else {}
            self._spend(len(members))
            return dict(members)
        while not members or self._take(","):
            name = self._name()
            if self._take("="):
                self._name()
                break
            while self._take(":"):
                self._name()
            if name not in self._index:
                self._index[name] = len(self._nodes)
                self._nodes.append(dict(defaults["node"]))
                self._spend(len(defaults["node"]))
                self._options.require_count(len(self._nodes))
            members[self._index[name]] = None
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
