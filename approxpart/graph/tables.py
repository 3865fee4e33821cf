"""A graph as columns, the form in which every input reaches the gate."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from approxpart.graph.nets import NetNames, Nets
from approxpart.primitives.arrays import Array


class Tables(NamedTuple):
    """A graph as columns. An edge joins two positions in `nodes`, and is never a loop.

    Each entry of `edge_data` and `node_data` has a value per edge or node. A column of dtype
    object holds None where an edge or node lacks that attribute.

    A hypergraph has `nets` in place of edges, and `net_names`. Where every net has two pins, the
    gate makes edges of them and keeps only their names.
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
    nets: Nets | None = None
    net_names: NetNames | None = None

    @property
    def edge_count(self) -> int:
        return len(self.tails) if self.nets is None else len(self.nets.first) - 1

    def noting(self, *choices: str) -> "Tables":
        return self._replace(reading=(*self.reading, *choices))

    def name_edge(self, edge: int) -> str:
        if self.net_names is not None:
            return f"net {self.net_names.names[self.net_names.places[edge]]!r}"
        return f"edge ({self.nodes[self.tails[edge]]!r}, {self.nodes[self.heads[edge]]!r})"


def net_tables(nodes: Sequence[Hashable], nets: Nets, names: NetNames | None = None) -> Tables:
    """A hypergraph with no attributes."""
    none = np.zeros(0, np.int32)
    return Tables(nodes, none, none, False, {}, {}, nets=nets, net_names=names)


class Converted:
    """The base of `Graph` and `Hypergraph`, by which the gate knows that their columns exist."""

    __slots__ = ("_tables",)
    _tables: Tables

    @classmethod
    def _from_tables(cls, tables: Tables) -> Self:
        """Wrap columns that are known to be sound and that nobody else will change."""
        made = object.__new__(cls)
        made._keep(tables)
        return made

    def _keep(self, tables: Tables) -> None:
        object.__setattr__(self, "_tables", tables)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    def __len__(self) -> int:
        return len(self._tables.nodes)
