"""Searches for inequalities that the vectors violate, each giving the deepest few per root."""

from typing import NamedTuple

import numpy as np

from approxpart.graph.adjacency import Adjacency
from approxpart.primitives.arrays import Array
from approxpart.primitives.heap import Heap, pop, push
from approxpart.primitives.jit import inline, kernel, wide
from approxpart.primitives.simd import squared_distance

LONGEST_WALK = 48  # nodes


class Found(NamedTuple):
    """A row per root, with its deepest violations. An entry is unused while its length is 0."""

    depths: Array
    lengths: Array
    nodes: Array


def new_found(roots: int, each: int, longest: int, least: float) -> Found:
    nodes = np.empty((roots, each, longest), np.int32)
    return Found(np.full((roots, each), least), np.zeros((roots, each), np.int32), nodes)


@inline
def _shallowest(depths: Array) -> int:
    slot = 0
    for other in range(1, len(depths)):
        slot = other if depths[other] < depths[slot] else slot
    return slot


@kernel
def find_walks(
    graph: Adjacency, vectors: Array, stretch: float, roots: Array, heap: Heap, found: Found
) -> None:
    """Shortest paths in the graph, whose capacities are lengths.

    A path counts only where it is a deeper violation than each of its beginnings.
    """
    size = len(vectors)
    far, record = np.empty(size), np.empty(size)
    parent, hops = np.empty(size, np.int64), np.empty(size, np.int64)
    for place, root in enumerate(roots):
        depths = found.depths[place]
        for node in range(size):
            far[node] = 2 * stretch  # vectors are rarely further apart
        far[root], parent[root], hops[root], record[root], slot = 0.0, root, 1, 0.0, 0
        push(heap, wide(root), 0.0)
        while heap.size[0] > 0:
            node = pop(heap)
            depth = (stretch * squared_distance(vectors, root, node) - far[node]) / np.sqrt(
                hops[node]
            )
            if depth > max(depths[slot], record[parent[node]]):
                depths[slot], found.lengths[place, slot], back = depth, hops[node], node
                for step in range(hops[node]):
                    found.nodes[place, slot, step], back = back, parent[back]
                slot = _shallowest(depths)
            record[node] = max(depth, record[parent[node]])
            stop = graph.first[node + 1] if hops[node] < LONGEST_WALK else graph.first[node]
            for arc in range(graph.first[node], stop):
                other, further = wide(graph.head[arc]), far[node] + graph.capacity[arc]
                if further < far[other]:
                    far[other], parent[other], hops[other] = further, node, hops[node] + 1
                    push(heap, other, further)


@kernel
def fill_distances(vectors: Array, stretch: float, matrix: Array) -> None:
    for one in range(len(vectors)):
        for other in range(one + 1):
            matrix[one, other] = matrix[other, one] = stretch * squared_distance(
                vectors, one, other
            )


@kernel
def find_triangles(matrix: Array, sign: float, side: float, roots: Array, found: Found) -> None:
    """Triples with `d(root, end) - sign * (d(root, middle) + d(middle, end)) > side`.

    With the sign 1 those are walks, and with -1 and the side 2 they are cliques for two parts.
    """
    size, turn = len(matrix), np.float32(sign)
    shortest, middles = np.empty(size, np.float32), np.empty(size, np.int32)
    for place, root in enumerate(roots):
        for end in range(size):
            shortest[end] = np.inf
        for middle in range(size):
            start, onward = matrix[root, middle], matrix[middle]
            for end in range(size):
                length = turn * (start + onward[end])
                middles[end] = np.int32(middle) if length < shortest[end] else middles[end]
                shortest[end] = length if length < shortest[end] else shortest[end]
        depths, slot = found.depths[place], 0
        for end in range(size):
            depth = (matrix[root, end] - shortest[end] - side) / np.sqrt(3)
            if depth > depths[slot] and root != middles[end] != end != root:
                depths[slot], found.lengths[place, slot], triangle = (
                    depth,
                    3,
                    found.nodes[place, slot],
                )
                triangle[0], triangle[1], triangle[2] = root, middles[end], end
                slot = _shallowest(depths)


@kernel
def find_far_pairs(vectors: Array, stretch: float, roots: Array, found: Found) -> None:
    """Pairs at a distance above 1."""
    for place, root in enumerate(roots):
        depths, slot = found.depths[place], 0
        for other in range(len(vectors)):
            depth = stretch * squared_distance(vectors, root, other) - 1
            if depth > depths[slot]:
                depths[slot], found.lengths[place, slot] = depth, 2
                found.nodes[place, slot, 0], found.nodes[place, slot, 1] = root, other
                slot = _shallowest(depths)
