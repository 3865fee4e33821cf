"""The library's own immutable graph."""

from collections.abc import Hashable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from approxpart import display
from approxpart.graph.arcs import merge_arcs
from approxpart.graph.gate import select
from approxpart.graph.inputs.cells import from_cells
from approxpart.graph.inputs.edges import from_edges
from approxpart.graph.inputs.frames import edge_columns
from approxpart.graph.tables import Converted, Tables
from approxpart.primitives.arrays import Array, frozen


class Graph(Converted):
    """An immutable graph held in arrays, with its own edge and node weights.

    `Graph(G, weight=..., node_weight=...)` converts anything that the functions accept, once, so
    that later calls skip the conversion. `read_graph` also returns one. Loops are dropped and
    parallel edges stay separate. `node_weight` may give each node several weights.

    Parameters
    ----------
    G : graph
        Any graph that the functions accept.
    weight : str or None
        The edge attribute that becomes its weight.
    node_weight : str, mapping, array or list, optional
        What becomes its node weights.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> graph = ap.Graph(nx.path_graph("abc"))
    >>> graph.nodes, graph.number_of_edges()
    (('a', 'b', 'c'), 2)
    """

    __slots__ = ()

    def __init__(self, G: Any, *, weight: Any = "weight", node_weight: Any = None) -> None:
        self._keep(select(G, weight, node_weight))

    @classmethod
    def from_edges(
        cls, edges: Any, *, weights: Any = None, nodes: Any = None, directed: bool = False
    ) -> Self:
        """Make a graph from a list or an array of edges.

        Each entry is an edge of its own, so repeats are parallel edges. The exception is an
        undirected graph that lists *every* edge in both directions with equal weights, as PyTorch
        Geometric's `edge_index` does: there each counts once.

        Parameters
        ----------
        edges : iterable or array
            Pairs, triples `(u, v, weight)`, or an array of shape (m, 2) or (2, m). A 2 x 2 array is
            two rows of edges, and a 2 x 3 array is three columns, with a warning if it could be two
            triples. A tuple of two arrays is the tails and the heads, and a mapping goes from pairs
            to weights. In a DataFrame, the columns' names say which are the ends and the weight.
        weights : array_like, optional
            A number for each edge.
        nodes : iterable or int, optional
            All nodes in order, or their number. By default they are those that occur: an array's
            integers in ascending order, and others in order of appearance. Give them if some may
            be isolated.
        directed : bool
            Whether each edge is an arc from its first node.

        Returns
        -------
        Graph

        Raises
        ------
        InvalidGraphError
            If an entry is no edge, or ends at a node that `nodes` lacks.

        Examples
        --------
        >>> import numpy as np, approxpart as ap
        >>> ap.Graph.from_edges(np.array([[0, 1, 1, 2], [1, 0, 2, 1]]), nodes=4)
        <Graph: 4 nodes, 2 edges, undirected>
        """
        if directed not in (True, False):
            raise ValueError(f"directed must be True or False, not {directed!r}")
        if hasattr(edges, "itertuples"):
            edges = edge_columns(edges, weights is None)
        return cls._from_tables(from_edges(edges, weights, nodes, bool(directed)))

    @classmethod
    def from_cells(cls, cells: Any, *, shared: int | None = None) -> Self:
        """Make the dual graph of a mesh: node i is cell i, and an edge joins neighbouring cells.

        Parameters
        ----------
        cells : array, iterable or mapping
            The points of each cell. Cells may differ in their number of points. Of meshio's
            `cells_dict`, the cells of the highest dimension are taken, in its order.
        shared : int, optional
            How many points neighbours have in common, at least. By default that is a whole face of
            a triangle, quadrilateral or tetrahedron. Cells of four points are tetrahedra if they
            share three points all over the mesh, and quadrilaterals if none do.

        Returns
        -------
        Graph

        Raises
        ------
        ValueError
            If `shared` is not given, and the kind of cell is another or is in doubt.

        Examples
        --------
        >>> import approxpart as ap
        >>> ap.Graph.from_cells([[0, 1, 2], [1, 2, 3], [3, 4, 5]])
        <Graph: 3 nodes, 1 edges, undirected>
        """
        return cls._from_tables(from_cells(cells, shared))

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
            tables.reading,
            tables.rivals,
        )
        super()._keep(kept)

    def __reduce__(self) -> tuple[Any, ...]:
        tables = self._tables
        unsealed = tables._replace(edge_data={**tables.edge_data}, node_data={**tables.node_data})
        return Graph._from_tables, (unsealed,)

    def __repr__(self) -> str:
        kind = "directed" if self.is_directed() else "undirected"
        return f"<Graph: {len(self)} nodes, {self.number_of_edges()} edges, {kind}>"

    def _repr_html_(self) -> str:
        kind = "directed" if self.is_directed() else "undirected"
        figures = {"nodes": len(self), "edges": self.number_of_edges(), "kind": kind}
        return display.table("Graph", figures, {"as read": self.reading} if self.reading else {})

    @property
    def reading(self) -> str:
        """What a reader had to choose, such as the columns and the direction. It may be empty."""
        return "; ".join(self._tables.reading)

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

    def to_undirected(self, combine: str | None = None) -> "Graph":
        """Drop the directions.

        Parameters
        ----------
        combine : {None, "max", "mean"}
            With `None`, opposite arcs become parallel edges, so a cut pays for every arc that it
            crosses. Otherwise the arcs between two nodes become one edge, which weighs the greater
            or the mean of the directions that exist, and has no other attribute.

        Returns
        -------
        Graph

        Examples
        --------
        >>> import approxpart as ap
        >>> arcs = ap.Graph.from_edges([("a", "b", 1), ("b", "a", 4)], directed=True)
        >>> [ap.min_cut(arcs.to_undirected(own)).value for own in (None, "max", "mean")]
        [5, 4, 2.5]
        """
        if combine not in (None, "max", "mean"):
            raise ValueError(f"combine must be None, 'max' or 'mean', not {combine!r}")
        tables = (
            merge_arcs(self._tables, combine) if combine and self.is_directed() else self._tables
        )
        return Graph._from_tables(tables._replace(directed=False))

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
        stored = {} if tables.node_weights is None else {"weight": tables.node_weights}
        G.add_nodes_from(zip(tables.nodes, _records({**tables.node_data, **stored}, len(self))))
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
