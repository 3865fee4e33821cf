"""Graphs that shrink by contraction, with exact integer costs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from approxpart.graph.adjacency import pair_keys
from approxpart.primitives.arrays import Array, stable_order

ROOM = 2**62  # int64 holds any sum whose terms' magnitudes total less


def magnitude(values: Array) -> int:
    """At least the sum of the absolute values."""
    return max(int(values.max(initial=0)), -int(values.min(initial=0))) * values.shape[-1]


def narrowed(values: Array) -> Array:
    """Integers as int64 if sums along the last axis are safe, and otherwise as Python ints."""
    return values.astype(np.int64 if magnitude(values) < ROOM // 2 else object, copy=False)


def combine(costs: Array, factors: Sequence[int]) -> Array:
    """The sum of the rows of `costs` times `factors`, without overflow."""
    bound = sum(abs(factor) * max(1, magnitude(row)) for factor, row in zip(factors, costs))
    dtype = np.int64 if bound < ROOM // 2 else object
    terms = (row.astype(dtype) * factor for factor, row in zip(factors, costs) if factor)
    return narrowed(sum(terms, np.zeros(costs.shape[1], dtype)))


class Minor(NamedTuple):
    """`costs` has a column per edge, and node v of the original graph has become `node_of[v]`."""

    size: int
    tails: Array
    heads: Array
    costs: Array
    node_of: Array

    def contract(self, labels: Array) -> "Minor":
        """Merge the nodes that share a label; labels run from 0 without gaps."""
        size, tails, heads = int(labels.max()) + 1, labels[self.tails], labels[self.heads]
        left = np.flatnonzero(tails != heads)
        keys = pair_keys(tails, heads, size)[left]
        order = stable_order(keys)
        keys, costs = keys[order], self.costs[:, left[order]]
        starts = np.flatnonzero(np.diff(keys, prepend=-1))
        tails, heads = (end.astype(np.int32) for end in np.divmod(keys[starts], size))
        return Minor(
            size, tails, heads, np.add.reduceat(costs, starts, axis=1), labels[self.node_of]
        )

    def degrees(self, values: Array) -> Array:
        sums = np.zeros(self.size, values.dtype)
        np.add.at(sums, self.tails, values)
        np.add.at(sums, self.heads, values)
        return sums

    def across(self, side: Array) -> list[int]:
        """Each row's sum over the edges that leave the mask `side`."""
        return self.costs[:, side[self.tails] != side[self.heads]].sum(axis=1).tolist()

    def priced(self, factors: Sequence[int]) -> "Minor":
        """The same graph with one row of costs, the given combination."""
        return self._replace(costs=combine(self.costs, factors)[None])


def new_minor(size: int, tails: Array, heads: Array, costs: Array) -> Minor:
    nodes = np.arange(size, dtype=np.int32)
    return Minor(size, tails, heads, narrowed(costs), nodes).contract(nodes)
