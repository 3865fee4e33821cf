"""A graph as columns, the form in which every input reaches the gate."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from approxpart.primitives.arrays import Array


class Tables(NamedTuple):
    """A graph as columns. An edge joins two positions in `nodes`, and is never a loop.

    Each entry of `edge_data` and `node_data` has a value per edge or node. A column of dtype
    object holds None where an edge or node lacks that attribute.
    """

    nodes: Sequence[Hashable]
    tails: Array
    heads: Array
    directed: bool
    edge_data: Mapping[Any, Array]
    node_data: Mapping[Any, Array]
    node_weights: Array | None = None  # a value per node, or a row of them
    reading: tuple[str, ...] = ()  # the choices that were made in reading it
    rivals: tuple[str, ...] = ()  # attributes that could each be the weight, where none is chosen

    def noting(self, *choices: str) -> "Tables":
        return self._replace(reading=(*self.reading, *choices))

    def name_edge(self, edge: int) -> str:
        return f"edge ({self.nodes[self.tails[edge]]!r}, {self.nodes[self.heads[edge]]!r})"


class Converted:
    """The base of `Graph`, by which the gate knows that its columns are there already."""

    __slots__ = ("_tables",)
    _tables: Tables
