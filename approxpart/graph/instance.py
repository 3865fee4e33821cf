"""A checked graph, as the algorithms see it."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np

from approxpart.graph.adjacency import Adjacency, Edges, build_adjacency
from approxpart.graph.core import Tables
from approxpart.graph.numbers import Number, total
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array


class Instance:
    """The caller's nodes and edges with exact weights, and the kernels' views of them."""

    def __init__(self, tables: Tables, capacities: Array, weights: NodeWeights) -> None:
        self.tables = tables
        self.nodes = tables.nodes
        self.size = len(tables.nodes)
        self.tails, self.heads = tables.tails, tables.heads
        self.directed = tables.directed
        self.capacities = capacities
        self.weights = weights

    @cached_property
    def _merged(self) -> tuple[Edges, Array]:
        tails, heads = self.tails, self.heads
        if not self.directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        keys = tails.astype(np.int64) * self.size + heads
        if (keys[1:] > keys[:-1]).all():
            merged = np.arange(len(keys))
        else:
            keys, merged = np.unique(keys, return_inverse=True)
        sums = np.bincount(merged, self.capacities.astype(np.float64), len(keys))
        tails, heads = (end.astype(np.int32) for end in np.divmod(keys, self.size))
        return Edges(self.size, tails, heads, sums.astype(np.float64, copy=False)), merged

    @property
    def edges(self) -> Edges:
        """The edges in sorted order, parallel ones added up, with capacities as floats."""
        return self._merged[0]

    @property
    def merged(self) -> Array:
        """For each of the caller's edges, its place in `edges`."""
        return self._merged[1]

    @cached_property
    def adjacency(self) -> Adjacency:
        return build_adjacency(self.edges, self.weights.units)

    @cached_property
    def positions(self) -> dict[Hashable, int]:
        return {node: position for position, node in enumerate(self.nodes)}

    def position(self, node: Any, role: str) -> int:
        """The place of one of the caller's nodes in node order."""
        if not isinstance(node, Hashable) or node not in self.positions:
            raise ValueError(f"{role} names {node!r}, which is not a node of the graph")
        return self.positions[node]

    def crossing(self, labels: Array) -> Array:
        """Which edges a partition cuts. In a directed graph: those that lead to an earlier part."""
        tails, heads = labels[self.tails], labels[self.heads]
        return tails > heads if self.directed else tails != heads

    def cost(self, labels: Array) -> Number:
        """The exact capacity of the edges that a partition cuts."""
        return total(self.capacities[self.crossing(labels)])

    def name_nodes(self, positions: Array) -> list[Hashable]:
        if self.nodes == range(self.size):
            return positions.tolist()
        return [self.nodes[position] for position in positions.tolist()]

    def name_edges(self, chosen: Any) -> tuple[tuple[Hashable, Hashable], ...]:
        return tuple(zip(self.name_nodes(self.tails[chosen]), self.name_nodes(self.heads[chosen])))
