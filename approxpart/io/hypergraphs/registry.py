"""The table of hypergraph formats, and how one is chosen."""

from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any, NamedTuple

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.headers import letters
from approxpart.graph.tables import Tables
from approxpart.io.edges.options import MAX_BYTES, MAX_NODES, Options
from approxpart.io.hypergraphs import hif, hmetis, patoh
from approxpart.io.hypergraphs.outgoing import OutgoingNets

PLAIN = Options(None, None, None, MAX_BYTES, MAX_NODES)  # for a trial reading


class Format(NamedTuple):
    """A format answers to its name, and to each of its extensions."""

    name: str
    extensions: tuple[str, ...]
    recognise: Callable[[bytes], bool]
    read: Callable[[bytes, Options], Tables]
    write: Callable[[OutgoingNets], Iterator[str]]


def _whole(name: str, extensions: str, module: ModuleType) -> Format:
    return Format(name, tuple(extensions.split()), module.recognise, module.read, module.write)


FORMATS = (
    _whole("hif", "hif json", hif),
    _whole("patoh", "patoh u", patoh),
    _whole("hmetis", "hmetis hgr", hmetis),
)
NAMES = ", ".join(repr(format.name) for format in FORMATS)


def find(word: Any) -> Format | None:
    """The format that has this name or extension, in any letter case."""
    spelled = letters(word) if isinstance(word, str) else None
    return next((format for format in FORMATS if spelled in format.extensions), None)


def by_name(name: Any) -> Format:
    if format := find(name):
        return format
    raise ValueError(f"format must be one of {NAMES}, or None to detect it, not {name!r}")


def by_content(text: bytes) -> Format | None:
    return next((format for format in FORMATS if format.recognise(text)), None)


def trial(read: Callable[[bytes, Options], Tables], text: bytes) -> Tables | None:
    """What a reader makes of `text`, if it finds no fault."""
    try:
        return read(text, PLAIN)
    except InvalidGraphError:
        return None
