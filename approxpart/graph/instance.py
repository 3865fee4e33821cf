"""A checked graph, as the algorithms see it."""

import math
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from approxpart.graph.adjacency import Adjacency, Edges, build_adjacency
from approxpart.graph.components import pieces_of
from approxpart.graph.numbers import (
    SMALLEST,
    Number,
    as_multiples,
    exact_array,
    float_below,
    is_whole,
    plain,
    total,
)
from approxpart.graph.tables import Tables
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array, for_kernels
from approxpart.primitives.buckets import inverse

SLICE = 1 << 16  # edges


class Instance:
    """The caller's nodes and edges with exact weights, and the kernels' views of them.

    With `node_costs`, an answer pays for the nodes that it labels -1, and not for edges. Where the
    caller gave each node a row of weights, `weights` is the first and `others` are the rest.

    `given` are the caller's capacities, from which values come. Proofs are about `capacities`, in
    which those below `SMALLEST` are 0 unless the instance is `exact`. That can only lower a bound.
    """

    def __init__(
        self,
        tables: Tables,
        capacities: Array,
        weights: NodeWeights,
        node_costs: Array | None = None,
        others: tuple[NodeWeights, ...] | None = None,
        exact: bool = False,
    ) -> None:
        self.others, self.all_weights = others, (weights, *(others or ()))
        self.node_costs, self._exact = node_costs, exact
        self.costs = capacities if node_costs is None else node_costs
        self._whole = is_whole(self.costs)
        self.tables = tables
        self.nodes = tables.nodes
        self.size = len(tables.nodes)
        self.tails, self.heads = tables.tails, tables.heads
        self.directed = tables.directed
        self.given = self.capacities = capacities
        if not exact and capacities.dtype.kind != "i":
            self.capacities = np.where(capacities < SMALLEST, 0, capacities)
        self.weights = weights

    @property
    def extent(self) -> int:
        """The number of edges or of pins, by which the cost of a pass over it is judged."""
        return len(self.tails)

    @cached_property
    def _merged(self) -> tuple[Edges, Array | None]:
        """The second is None if the caller's edges are already as `edges` has them."""
        tails, heads, capacities = self.tails, self.heads, self.capacities.astype(np.float64)
        if not self.directed and (tails > heads).any():
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        merged = None
        is_later = (tails[1:] > tails[:-1]) | ((tails[1:] == tails[:-1]) & (heads[1:] > heads[:-1]))
        if not is_later.all():
            keys, merged = np.unique(
                tails.astype(np.int64) * self.size + heads, return_inverse=True
            )
            capacities = np.bincount(merged, capacities, len(keys)).astype(np.float64, copy=False)
            tails, heads = np.divmod(keys, self.size)
        return Edges(self.size, for_kernels(tails), for_kernels(heads), capacities), merged

    @property
    def edges(self) -> Edges:
        """The edges in sorted order, parallel ones added up, with capacities as floats."""
        return self._merged[0]

    @cached_property
    def merged(self) -> Array:
        """For each of the caller's edges, its place in `edges`."""
        places = self._merged[1]
        return np.arange(len(self.tails)) if places is None else places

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

    @cached_property
    def prices(self) -> Array:
        """What each of `edges`, or each node, costs to remove, as floats."""
        return self.edges.capacities if self.node_costs is None else self.node_costs.astype(float)

    def paid_edges(self) -> Array:
        """Which of `edges` cannot be broken for free."""
        paid = self.prices > 0
        return paid if self.node_costs is None else paid[self.edges.tails] & paid[self.edges.heads]

    def _cuts(self, labels: Array, tails: Array, heads: Array) -> Array:
        """Narrow labels stay in the cache, and slices spare a wide copy of all the indices."""
        if len(tails) > SLICE:
            narrow = labels.astype(np.min_scalar_type(-max(0, int(labels.max())) - 1))
            spans = (slice(start, start + SLICE) for start in range(0, len(tails), SLICE))
            return np.concatenate(
                [self._pays(narrow.take(tails[s]), narrow.take(heads[s])) for s in spans]
            )
        return self._pays(labels.take(tails), labels.take(heads))

    def _pays(self, tails: Array, heads: Array) -> Array:
        if self.node_costs is not None:
            return (tails < 0) | (heads < 0)
        return tails > heads if self.directed else tails != heads

    def crossing(self, labels: Array) -> Array:
        """Which of the caller's edges are cut. A cut arc is one that leads to an earlier part."""
        return self._cuts(labels, self.tails, self.heads)

    def paid_for(self, labels: Array) -> Array:
        """Which entries of `prices` an answer pays."""
        if self.node_costs is not None:
            return labels < 0
        return self._cuts(labels, self.edges.tails, self.edges.heads)

    def cost(self, labels: Array) -> Number:
        """The exact cost of an answer."""
        return total(self.costs[self.crossing(labels) if self.node_costs is None else labels < 0])

    @cached_property
    def step(self) -> Fraction:
        """The greatest common divisor of the costs."""
        return as_multiples(np.unique(self.costs))[1]

    def round_up(self, bound: float | Fraction) -> Number:
        """A lower bound, raised to the next value that a sum of costs can have."""
        rounded = math.ceil(Fraction(bound) / self.step) * self.step if bound else Fraction(0)
        return int(rounded) if self._whole else float_below(rounded)

    def pieces(self, labels: Array) -> Array:
        """Labels for the (strongly) connected pieces that are left; a removed node keeps -1."""
        left = ~self.crossing(labels)
        pieces = pieces_of(self.size, self.tails[left], self.heads[left], self.directed)
        if self.node_costs is not None:
            pieces[labels < 0] = -1
            pieces[labels >= 0] = np.unique(pieces[labels >= 0], return_inverse=True)[1]
        return pieces

    def reordered(self, order: Array) -> "Instance":
        """The same graph with `order[i]` as its node i."""
        place = inverse(order)
        ends = place[self.tails], place[self.heads]
        tables = Tables(tuple(self.name_nodes(order)), *ends, self.directed, {}, {})
        tables = tables._replace(net_names=self.tables.net_names)
        return self.reweighted(
            tables, self.given, lambda weights: NodeWeights(weights.values[order])
        )

    def reweighted(
        self, tables: Tables, capacities: Array, change: Callable[[NodeWeights], NodeWeights]
    ) -> "Instance":
        """Another graph, with `change` of each of this one's weights."""
        others = None if self.others is None else tuple(map(change, self.others))
        return Instance(tables, capacities, change(self.weights), others=others, exact=self._exact)

    def with_node_costs(self, node_costs: Array) -> "Instance":
        return Instance(self.tables, self.given, self.weights, node_costs)

    def weighted_by_degree(self) -> "Instance":
        """The same graph, in which a node weighs the capacity of its edges."""
        counts, unit = as_multiples(self.capacities)
        degrees = np.zeros(self.size, object if total(counts) >= 2**61 else np.int64)
        for ends in (self.tails, self.heads):
            np.add.at(degrees, ends, counts.astype(degrees.dtype))
        exact = exact_array([degree * plain(unit) for degree in degrees.tolist()], str)
        return Instance(self.tables, self.given, NodeWeights(exact, self.capacities.dtype))

    def subset_weights(
        self, positions: Sequence[int], values_inside: Sequence[Any] | None
    ) -> NodeWeights:
        """Weights that are 0 outside a subset, and inside it those given or else the graph's."""
        chosen = np.array(positions, np.int64)
        inside = (
            self.weights.values[chosen]
            if values_inside is None
            else exact_array(values_inside, str)
        )
        values = np.zeros(self.size, inside.dtype)
        values[chosen] = inside
        return NodeWeights(exact_array(values, str))

    def name_nodes(self, positions: Array) -> list[Hashable]:
        if self.nodes == range(self.size):
            return positions.tolist()
        return [self.nodes[position] for position in positions.tolist()]

    def name_edges(self, chosen: Any) -> tuple[Any, ...]:
        """Pairs of nodes or, for a hypergraph, the names of nets."""
        if self.tables.net_names is not None:
            return self.tables.net_names.of(chosen)
        return tuple(zip(self.name_nodes(self.tails[chosen]), self.name_nodes(self.heads[chosen])))
