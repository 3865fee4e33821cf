"""The library's own immutable graph."""

from collections.abc import Hashable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from approxpart.graph.gate import select
from approxpart.graph.tables import Converted, Tables
from approxpart.primitives.arrays import Array, frozen


class Graph(Converted):
    """An immutable graph held in arrays, with its own edge and node weights.

    `Graph(G, weight=..., node_weight=...)` converts anything that the functions accept, once, so
    that later calls skip the conversion. `read_graph` also returns one. Loops are dropped and
    parallel edges stay separate. `node_weight` may give each node several weights.

    >>> import networkx as nx, approxpart as ap
    >>> graph = ap.Graph(nx.path_graph("abc"))
    >>> graph.nodes, graph.number_of_edges()
    (('a', 'b', 'c'), 2)
    """

    __slots__ = ()

    def __init__(self, G: Any, *, weight: Any = "weight", node_weight: Any = None) -> None:
        self._keep(select(G, weight, node_weight))

    @classmethod
    def _from_tables(cls, tables: Tables) -> Self:
        """Wrap columns that are known to be sound and that nobody else will change."""
        graph = object.__new__(cls)
        graph._keep(tables)
        return graph

    def _keep(self, tables: Tables) -> None:
        def sealed(columns: Mapping[Any, Array]) -> Mapping[Any, Array]:
            return MappingProxyType({name: frozen(column) for name, column in columns.items()})

        kept = Tables(
            tables.nodes if isinstance(tables.nodes, range) else tuple(tables.nodes),
            frozen(tables.tails.astype(np.int32, copy=False)),
            frozen(tables.heads.astype(np.int32, copy=False)),
            tables.directed,
            sealed(tables.edge_data),
            sealed(tables.node_data),
            None if tables.node_weights is None else frozen(tables.node_weights),
        )
        object.__setattr__(self, "_tables", kept)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("a Graph is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a Graph is immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        tables = self._tables
        unsealed = tables._replace(edge_data={**tables.edge_data}, node_data={**tables.node_data})
        return Graph._from_tables, (unsealed,)

    def __len__(self) -> int:
        return len(self._tables.nodes)

    def __repr__(self) -> str:
        kind = "directed" if self.is_directed() else "undirected"
        return f"<Graph: {len(self)} nodes, {self.number_of_edges()} edges, {kind}>"

    @property
    def nodes(self) -> Sequence[Hashable]:
        """The nodes, in node order."""
        return self._tables.nodes

    def number_of_nodes(self) -> int:
        return len(self)

    def number_of_edges(self) -> int:
        return len(self._tables.tails)

    def is_directed(self) -> bool:
        return self._tables.directed

    def to_undirected(self) -> "Graph":
        """The same edges without their directions; two opposite arcs become parallel edges."""
        return Graph._from_tables(self._tables._replace(directed=False))

    def to_networkx(self) -> Any:
        """A networkx graph (a multigraph if edges are parallel), node weights under "weight"."""
        import networkx as nx

        tables = self._tables
        tails, heads = tables.tails.astype(np.int64), tables.heads.astype(np.int64)
        if not tables.directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        parallel = len(np.unique(tails * len(self) + heads)) < len(tails)
        kinds = (nx.DiGraph, nx.MultiDiGraph) if tables.directed else (nx.Graph, nx.MultiGraph)
        G = kinds[parallel]()
        own = {} if tables.node_weights is None else {"weight": tables.node_weights}
        G.add_nodes_from(zip(tables.nodes, _records({**tables.node_data, **own}, len(self))))
        ends = ([tables.nodes[i] for i in end.tolist()] for end in (tables.tails, tables.heads))
        G.add_edges_from(zip(*ends, _records(tables.edge_data, len(tails))))
        return G


def _records(columns: Mapping[Any, Array], count: int) -> list[dict[Any, Any]]:
    records: list[dict[Any, Any]] = [{} for _ in range(count)]
    for name, column in columns.items():
        for record, value in zip(records, column.tolist()):
            if value is not None:
                record[name] = value
    return records
