"""Disjoint sets on an array of parents, and the connected components that they give."""

import numpy as np

from approxpart.primitives.arrays import Array, for_kernels
from approxpart.primitives.jit import inline, kernel


@inline
def find(parent: Array, node: int) -> int:
    """The representative of `node`, halving the path to it."""
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@inline
def unite(parent: Array, one: int, other: int) -> bool:
    """Merge two sets under the lesser representative; False if they were one already."""
    one, other = find(parent, one), find(parent, other)
    parent[max(one, other)] = min(one, other)
    return one != other


@kernel
def _label_components(tails: Array, heads: Array, labels: Array) -> None:
    for edge in range(len(tails)):
        unite(labels, tails[edge], heads[edge])
    count = 0
    for node in range(len(labels)):  # a parent precedes its child, so it has its label by now
        if labels[node] == node:
            labels[node] = count
            count += 1
        else:
            labels[node] = labels[labels[node]]


def components(size: int, tails: Array, heads: Array) -> Array:
    """The component of each node, numbered in order of first appearance."""
    labels = np.arange(size, dtype=np.int32)
    _label_components(for_kernels(tails), for_kernels(heads), labels)
    return labels
