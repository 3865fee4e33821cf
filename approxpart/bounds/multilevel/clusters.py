"""Round, connected clusters, and the graph renumbered so that each is a run of nodes."""

from typing import NamedTuple

import numpy as np

from approxpart.graph.adjacency import Adjacency, Edges, breadth_first_order, build_adjacency
from approxpart.primitives.arrays import Array, offsets, stable_order
from approxpart.primitives.buckets import inverse
from approxpart.primitives.heap import Heap, new_heap, pop, push
from approxpart.primitives.jit import kernel, wide

BALL = 3.2  # a seed keeps other seeds out of this many times a cluster's nodes
LARGEST = 3  # times that many nodes in any cluster
SPAN = 1e5  # the solver sees capacities from this much below the typical one to this much above


class Clustered(NamedTuple):
    """Cluster a has the nodes from `node_first[a]`, and is the tail of the edges from
    `edge_first[a]`.

    The edges are those of positive capacity, sorted, each from its earlier node. Capacities are in
    multiples of the typical one.
    """

    node_first: Array
    edge_first: Array
    cluster: Array  # per node
    tails: Array
    heads: Array
    capacities: Array


class Clustering(NamedTuple):
    graph: Clustered
    order: Array  # the caller's position of each node
    source: Array  # the place of each edge among the instance's
    typical: float


def cluster(edges: Edges, size: int) -> Clustering:
    """Into clusters of about `size` nodes, which tend to end at weak edges."""
    paid = np.flatnonzero(edges.capacities > 0)
    typical = float(np.median(edges.capacities[paid]))
    capacities = np.clip(edges.capacities[paid] / typical, 1 / SPAN, SPAN)
    tails, heads = edges.tails[paid], edges.heads[paid]
    graph = build_adjacency(
        Edges(edges.size, tails, heads, capacities), np.zeros(edges.size, np.int64)
    )
    labels, visit = np.full(edges.size, -1, np.int32), breadth_first_order(graph)
    heap, count = new_heap(edges.size), 0
    while labels.min() < 0:
        first, count = count, _plant_seeds(graph, visit, int(BALL * (size - 1)) + 1, count, labels)
        _grow_cells(graph, first, LARGEST * size, heap, labels)
    labels = np.argsort(np.argsort(np.unique(labels[visit], return_index=True)[1]))[labels].astype(
        np.int32
    )
    order = visit[stable_order(labels[visit].astype(np.int64))]
    place = inverse(order)
    tails, heads = np.minimum(place[tails], place[heads]), np.maximum(place[tails], place[heads])
    by_ends = stable_order(tails.astype(np.int64) * edges.size + heads)
    tails, heads, node_first = tails[by_ends], heads[by_ends], offsets(np.bincount(labels))
    edge_first = np.searchsorted(tails, node_first).astype(np.int32)
    clustered = Clustered(node_first, edge_first, labels[order], tails, heads, capacities[by_ends])
    return Clustering(clustered, order, paid[by_ends], typical)


@kernel
def _plant_seeds(graph: Adjacency, visit: Array, ball: int, seeds: int, labels: Array) -> int:
    """Each free node that no earlier seed's ball holds becomes a seed. Return the next number."""
    seen, queue = labels.copy(), np.empty(ball, np.int32)
    for seed in visit:
        if seen[seed] >= 0:
            continue
        labels[seed], seen[seed], queue[0], count, done = seeds, seeds, seed, 1, 0
        while done < count < ball:
            for other in graph.head[graph.first[queue[done]] : graph.first[queue[done] + 1]]:
                if seen[other] != seeds and labels[other] < 0 and count < ball:
                    seen[other], queue[count] = seeds, other
                    count += 1
            done += 1
        seeds += 1
    return seeds


@kernel
def _grow_cells(graph: Adjacency, first: int, most: int, heap: Heap, labels: Array) -> None:
    """Each free node joins the nearest seed from `first` on, unless that has `most` by then. An
    edge is the longer, the less it can carry."""
    distance, sizes = np.full(len(labels), np.inf), np.zeros(len(labels), np.int32)
    for node in range(len(labels)):
        if labels[node] >= 0:
            distance[node] = 0.0
        if labels[node] >= first:
            push(heap, node, 0.0)
    while heap.size[0]:
        node = pop(heap)
        sizes[labels[node]] += 1
        if sizes[labels[node]] > most:
            labels[node], distance[node] = -1, 0.0
            continue
        for arc in range(graph.first[node], graph.first[node + 1]):
            other, further = wide(graph.head[arc]), distance[node] + 0.5 + 0.5 / graph.capacity[arc]
            if further < distance[other]:
                distance[other], labels[other] = further, labels[node]
                push(heap, other, further)
