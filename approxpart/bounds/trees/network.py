"""The one structure on which every spreading metric is searched and every region is grown.

An arc's length is the LP variable in its `column`: that of its edge, or of the node that it
enters. A directed graph has two layers: its nodes, then a copy with every arc reversed.
"""

from typing import NamedTuple

import numpy as np

from approxpart.certificates.coding import ParentTable, field_offsets
from approxpart.graph.adjacency import Edges
from approxpart.primitives.arrays import Array
from approxpart.primitives.buckets import bucket, inverse

NONE = np.uint32(2**32 - 1)


class Network(NamedTuple):
    first: Array  # uint32 per node: its arcs are first[v] to first[v + 1] - 1
    tail: Array  # uint32 per arc
    head: Array  # uint32 per arc
    column: Array  # uint32 per arc
    twin: Array  # uint32 per arc: the opposite arc; in a directed graph, in the other layer
    code: Array  # uint32 per arc: the field that names its tail as the parent of its head
    own_column: Array  # uint32 per node: the column that a path starting there pays, or NONE
    bit: Array  # int64: where each node's field starts in a stored tree
    layers: int


def build_network(edges: Edges, *, directed: bool = False, on_nodes: bool = False) -> Network:
    """The network whose columns are `edges` in order or, with `on_nodes`, the nodes."""
    size, count = edges.size, len(edges.tails)
    layers, shift = (2, size) if directed else (1, 0)
    tails = np.concatenate([edges.tails, edges.heads + shift])
    heads = np.concatenate([edges.heads, edges.tails + shift])
    first, order = bucket(tails, layers * size)
    twin = inverse(order)[(order + count) % max(2 * count, 1)]
    column = heads[order] % size if on_nodes else order % max(count, 1)
    own_column = np.arange(layers * size) % size if on_nodes else np.full(layers * size, NONE)
    code = twin - first[tails[order][twin]] + 1
    arrays = (first, tails[order], heads[order], column, twin, code, own_column)
    bit = field_offsets(_table_rows(first, size, layers))
    return Network._make([*(array.astype(np.uint32) for array in arrays), bit, layers])


def _table_rows(first: Array, size: int, layers: int) -> Array:
    """A directed table lists in-neighbours, then out-neighbours, then each node alone.

    The last third gives each node one bit, which says whether its weight counts in the row.
    """
    if layers == 1:
        return first.astype(np.int64)
    degree = np.diff(first).astype(np.int64)
    return np.cumsum(np.concatenate([[0], degree[size:], degree[:size], np.ones(size, np.int64)]))


def parent_table(network: Network) -> ParentTable:
    size = (len(network.first) - 1) // network.layers
    parents = network.head.astype(np.int32) % size
    if network.layers == 2:
        middle = network.first[size]
        parents = np.concatenate([parents[middle:], parents[:middle], np.arange(size)])
    return ParentTable(_table_rows(network.first, size, network.layers), parents.astype(np.int32))
