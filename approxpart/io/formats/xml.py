"""What GraphML and GEXF share. The parser reads only the text it is given, and expands no
entity."""

import re
from typing import Any
from xml.parsers import expat

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.headers import brief
from approxpart.graph.tables import Tables
from approxpart.io.edges.attributes import columns_of
from approxpart.io.edges.listing import Listing, assemble, positions
from approxpart.io.edges.options import Options
from approxpart.io.edges.outgoing import is_number
from approxpart.io.text.lines import fault
from approxpart.io.text.source import decode_declared
from approxpart.io.text.words import node_names, number

_DECLARED = re.compile(rb"\A\s*+<\?xml[^>]{1,100}?encoding\s*=\s*[\"']([\w.-]{1,40})")
FORBIDDEN = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_UNSAFE = re.compile(r'[^ -~]|["&<>]')
TRUTH = {"true": True, "1": True, "false": False, "0": False}
_NUMERIC = {"byte", "short", "int", "integer", "long", "float", "double"}
_NUMERIC |= {"biginteger", "bigdecimal"}
_TEXTUAL = ("data", "default")
# These names of elements and attributes are frequent, and need neither trimming nor lower case.
_COMMON = {"node", "edge", "data", "id", "source", "target", "key", "label", "weight"}
_HEAD = 2**14


class Collector:
    """Gathers nodes and edges as the parser meets them. Nested graphs become one."""

    def __init__(self) -> None:
        self.parser = parser = expat.ParserCreate("UTF-8")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity
        self.open: list[tuple[str, Any]] = [("", None)]  # each element, and what it stands for
        self.text: list[str] = []
        self.defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        self.index: dict[str, int] = {}
        self.nodes: list[dict[str, Any]] = []
        self.edges: list[dict[str, Any]] = []
        self.sources: list[str] = []
        self.targets: list[str] = []
        self.lines: list[int] = []
        self.arcs: list[bool | None] = []
        self.graphs: list[bool | None] = []  # whether each outermost graph is directed

    def enter(self, tag: str, given: dict[str, str]) -> tuple[str, Any]:
        """The entry of `open` for a new element."""
        raise NotImplementedError

    def leave(self, tag: str, subject: Any, text: str) -> None:
        """Take the text of a `data` or `default` element."""
        raise NotImplementedError

    def fault(self, cause: str) -> InvalidGraphError:
        return fault(self.parser.CurrentLineNumber, cause)

    def _refuse_entity(self, name: str, *_: Any) -> None:
        raise self.fault(f"the file has the XML entity {brief(name)}, and none is ever expanded")

    def _start(self, tag: str, given: dict[str, str]) -> None:
        if tag not in _COMMON:
            tag = tag.rpartition(":")[2].lower()
        if not _COMMON.issuperset(given):
            given = {name.lower(): value for name, value in given.items()}
        try:
            self.open.append(self.enter(tag, given))
        except KeyError as error:
            raise self.fault(f"the element {tag!r} lacks the attribute {error}") from None

    def gather_text(self) -> None:
        """Keep the text of the element that begins. Between such elements, none is asked for."""
        self.text, self.parser.CharacterDataHandler = [], self._characters

    def _characters(self, text: str) -> None:
        if self.open[-1][0] in _TEXTUAL:
            self.text.append(text)

    def _end(self, _: str) -> None:
        tag, subject = self.open.pop()
        if tag in _TEXTUAL:
            self.parser.CharacterDataHandler = None
            self.leave(tag, subject, "".join(self.text))

    def assign(self, record: dict[str, Any], name: str, value: Any) -> None:
        if record.setdefault(name, value) not in (value,):
            raise self.fault(f"{brief(name)} is given two different values")

    def add_node(self, identifier: str) -> dict[str, Any]:
        if identifier in self.index:
            raise self.fault(f"a second node has the id {brief(identifier)}")
        self.index[identifier] = len(self.nodes)
        self.nodes.append({})
        return self.nodes[-1]

    def add_edge(self, given: dict[str, str], is_arc: bool | None) -> dict[str, Any]:
        self.arcs.append(is_arc)
        self.sources.append(given["source"])
        self.targets.append(given["target"])
        self.lines.append(self.parser.CurrentLineNumber)
        self.edges.append({})
        return self.edges[-1]

    def _columns(self, domain: str, records: list[dict[str, Any]]) -> dict[str, Any]:
        defaults = self.defaults[domain]
        if len(defaults) * len(records) > 10**6 + 10 * self.parser.CurrentByteIndex:
            raise InvalidGraphError(f"the file has too many default values for its {domain}s")
        return columns_of([defaults | found for found in records] if defaults else records)

    def read(self, text: bytes, options: Options) -> Tables:
        document = decode_declared(text, _DECLARED)
        if document.lstrip().startswith("<?xml") and not document.startswith("<?xml"):
            blank, _, rest = document.partition("<?xml")  # the declaration must come first
            document = "<?xml" + blank + rest
        try:
            self.parser.Parse(document.encode(errors="surrogatepass"), True)
        except expat.ExpatError as error:
            raise fault(
                error.lineno, f"the XML is damaged: {expat.ErrorString(error.code)}"
            ) from None
        if len(self.graphs) != 1:
            raise InvalidGraphError(f"the file must hold one graph, not {len(self.graphs)}")
        tails = positions(self.index, self.sources, self.lines)
        heads = positions(self.index, self.targets, self.lines)
        kinds = set(self.arcs or self.graphs)
        arcs = kinds.pop() if len(kinds) == 1 else np.array(self.arcs, bool)
        data = self._columns("edge", self.edges), self._columns("node", self.nodes)
        names = node_names(list(self.index))
        listing = Listing(names, tails, heads, np.array(self.lines), arcs, data[0], data[1], True)
        return assemble(listing, options)


def has_root(text: bytes, name: bytes) -> bool:
    """Whether `text` is XML with that element near the top."""
    head = text[:_HEAD]
    return head.lstrip().startswith(b"<") and bool(
        re.search(rb"(?i)<(?:\w{1,40}:)?%b\b" % name, head)
    )


def typed(text: str, kind: str) -> Any:
    """A value of its declared type. One that is not stays text, and is refused as a weight."""
    value: Any = None
    if kind == "boolean":
        value = TRUTH.get(text.strip().lower())
    elif kind in _NUMERIC:
        value = number(text.strip())
    return text if value is None else value


def fits(name: str, value: Any) -> bool:
    plain = is_number(value) or isinstance(value, str | bool)
    return plain and not FORBIDDEN.search(f"{name}{value}")


def kind_of(value: Any) -> str:
    return {bool: "boolean", int: "long", float: "double"}.get(type(value), "string")


def spell(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else escape(str(value))


def escape(text: str) -> str:
    return _UNSAFE.sub(lambda found: f"&#{ord(found[0])};", text)
