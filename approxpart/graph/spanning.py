"""Minimum and maximum spanning forests, which hold the lightest and heaviest edge of every cut."""

from typing import NamedTuple

import numpy as np

from approxpart.primitives.arrays import Array, stable_order
from approxpart.primitives.jit import kernel
from approxpart.primitives.prefetch import prefetch
from approxpart.primitives.union_find import find

AHEAD = 16  # edges, whose ends are loaded early


class Ranked(NamedTuple):
    """Edges in order of weight. That one order settles all ties; an edge's place is its *rank*."""

    size: int
    tails: Array
    heads: Array
    weights: Array


class Spanning(NamedTuple):
    """A spanning forest's edges by increasing rank.

    `child` and `parent` are the representatives that each edge merged. They form a shallow forest
    which has the same components as the real one at every stage of Kruskal's algorithm.
    """

    ranks: Array
    child: Array
    parent: Array


def rank_edges(size: int, tails: Array, heads: Array, weights: Array) -> Ranked:
    order = stable_order(weights)
    return Ranked(size, tails[order], heads[order], weights[order])


def spanning_forest(edges: Ranked, *, maximum: bool) -> Spanning:
    forest = Spanning(*np.empty((3, edges.size - 1), np.int32))
    count = _kruskal(edges.tails, edges.heads, maximum, forest)
    return Spanning(*(array[:count][:: -1 if maximum else 1].copy() for array in forest))


@kernel
def _kruskal(tails: Array, heads: Array, maximum: bool, forest: Spanning) -> int:
    size, count = len(forest.ranks) + 1, 0
    leader, members = np.empty(size, np.int32), np.ones(size, np.int32)
    for node in range(size):
        leader[node] = node
    for step in range(len(tails)):
        rank = len(tails) - 1 - step if maximum else step
        if step + AHEAD < len(tails):
            soon = rank - AHEAD if maximum else rank + AHEAD
            prefetch(leader, tails[soon])
            prefetch(leader, heads[soon])
        one, other = find(leader, tails[rank]), find(leader, heads[rank])
        if one != other:
            child, parent = (one, other) if members[one] < members[other] else (other, one)
            leader[child] = parent
            members[parent] += members[child]
            forest.ranks[count], forest.child[count], forest.parent[count] = rank, child, parent
            count += 1
    return count
