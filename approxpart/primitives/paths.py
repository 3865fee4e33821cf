"""Shortest paths from a set of nodes."""

import numpy as np

from approxpart.primitives.arrays import Array
from approxpart.primitives.heap import Heap, new_heap, pop, push
from approxpart.primitives.jit import kernel, wide


@kernel
def _settle(first: Array, head: Array, lengths: Array, heap: Heap, distance: Array) -> None:
    for node in range(len(distance)):
        if distance[node] < np.inf:
            push(heap, node, distance[node])
    while heap.size[0]:
        node = pop(heap)
        for arc in range(first[node], first[node + 1]):
            other, further = wide(head[arc]), distance[node] + lengths[arc]
            if further < distance[other]:
                distance[other] = further
                push(heap, other, further)


def distances(first: Array, head: Array, lengths: Array, sources: Array | int) -> Array:
    """Each node's distance from the nearest source, along arcs with the given lengths."""
    distance = np.full(len(first) - 1, np.inf)
    distance[sources] = 0
    _settle(first, head, lengths, new_heap(len(distance)), distance)
    return distance
