"""The table of file formats, and how one is chosen."""

import functools
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from approxpart.graph.inputs.headers import letters
from approxpart.graph.tables import Tables
from approxpart.io.edges.options import Options
from approxpart.io.edges.outgoing import Outgoing
from approxpart.io.formats import (
    dimacs,
    dot,
    gexf,
    gml,
    graphml,
    matrix_market,
    metis,
    networkx_json,
    pajek,
)
from approxpart.io.tables import edge_list
from approxpart.io.tables.edge_list_writer import write_konect, write_plain, write_table


class Format(NamedTuple):
    """A format answers to its name, and to each of its extensions."""

    name: str
    extensions: tuple[str, ...]
    recognise: Callable[[bytes], bool]
    read: Callable[[bytes, Options], Tables]
    write: Callable[[Outgoing], Iterator[str]]


def _whole(name: str, extensions: str, module: ModuleType) -> Format:
    return Format(name, tuple(extensions.split()), module.recognise, module.read, module.write)


def _list(name: str, extensions: str, write: Callable[[Outgoing], Iterator[str]]) -> Format:
    """Edge lists share a reader, which goes by what the file holds."""
    return Format(name, tuple(extensions.split()), edge_list.recognise, edge_list.read, write)


FORMATS = (  # content is tried in this order, so the most distinctive formats come first
    _whole("matrix_market", "mtx mm", matrix_market),
    _whole("graphml", "graphml", graphml),
    _whole("gexf", "gexf", gexf),
    _whole("dot", "dot gv", dot),
    _whole("json", "json node_link adjacency", networkx_json),
    _whole("gml", "gml", gml),
    _whole("pajek", "net paj", pajek),
    _whole("dimacs", "col gr clq max min wclq", dimacs),
    _list("edge_list", "edgelist edges el snap ncol", write_plain),
    _list("csv", "csv", functools.partial(write_table, delimiter=",")),
    _list("tsv", "tsv tab", functools.partial(write_table, delimiter="\t")),
    _list("konect", "konect", write_konect),
    _whole("metis", "graph mgraph metis", metis),
)
NAMES = ", ".join(repr(format.name) for format in FORMATS)


def by_name(name: Any) -> Format:
    """The format that the caller names, in any letter case and with any separator."""
    if isinstance(name, str):
        for format in FORMATS:
            if letters(name) in map(letters, (format.name, *format.extensions)):
                return format
    raise ValueError(f"format must be one of {NAMES}, or None to detect it, not {name!r}")


def suffix_of(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def by_extension(path: Path) -> Format | None:
    extension = suffix_of(path)[1:]
    return next(
        (format for format in FORMATS if extension in (format.name, *format.extensions)), None
    )


def by_content(text: bytes) -> Format | None:
    return next((format for format in FORMATS if format.recognise(text)), None)
