"""Connected and strongly connected components."""

import numpy as np

from approxpart.primitives.arrays import Array
from approxpart.primitives.buckets import bucket
from approxpart.primitives.jit import kernel
from approxpart.primitives.union_find import components


def pieces_of(size: int, tails: Array, heads: Array, directed: bool) -> Array:
    """A label per node. Strong components are numbered so that no arc leads to a lower label."""
    if not directed:
        return components(size, tails, heads)
    first, order = bucket(tails, size)
    labels = np.full(size, -1, np.int32)
    _tarjan(first, heads[order].astype(np.int32), labels)
    return labels.max() - labels


@kernel
def _tarjan(first: Array, head: Array, labels: Array) -> None:
    """Number the strong components in the order that they are completed: sinks first."""
    size = len(labels)
    entered, low, cursor = np.zeros(size, np.int64), np.zeros(size, np.int64), first.copy()
    path, waiting = np.empty(size, np.int64), np.empty(size, np.int64)
    time = count = height = 0
    for start in range(size):
        path[0], depth = start, 0 if entered[start] else 1
        while depth:
            node = path[depth - 1]
            if not entered[node]:
                time += 1
                entered[node], low[node], waiting[height] = time, time, node
                height += 1
            if cursor[node] < first[node + 1]:
                other = head[cursor[node]]
                if not entered[other]:  # the arc is looked at again on the way back
                    path[depth] = other
                    depth += 1
                    continue
                cursor[node] += 1
                if labels[other] < 0:
                    low[node] = min(low[node], low[other])
                continue
            depth -= 1
            if low[node] == entered[node]:
                while labels[node] < 0:
                    height -= 1
                    labels[waiting[height]] = count
                count += 1
