"""Shortest paths from one root, truncated where a tree's ratio can no longer fall.

A tree T whose nodes weigh w(T) > U has the ratio sum(w(u) dist(u)) / (w(T) - U). Adding the next
node lowers it exactly when that node is nearer than the ratio so far.
"""

from typing import NamedTuple

import numpy as np

from approxpart.bounds.trees.network import NONE, Network
from approxpart.primitives.arrays import Array
from approxpart.primitives.heap import Heap, clear, new_heap, pop, push
from approxpart.primitives.jit import inline, subroutine, wide


class Search(NamedTuple):
    """One thread's work arrays. `order[:settled[0]]` are the settled nodes, parents first."""

    key: Array  # tentative distance: infinite if not reached, negative once settled
    distance: Array  # of a settled node
    via: Array  # the arc from a node's parent
    order: Array
    settled: Array
    heap: Heap
    top: Array  # per bucket: the arc filed last
    link: Array  # per arc: the one filed before it in the same bucket
    shorter: Array  # the arcs of one node that shorten a path


def new_search(network: Network) -> Search:
    size = len(network.first) - 1
    return Search(
        np.full(size, np.inf),
        np.zeros(size),
        np.zeros(size, np.uint32),
        np.zeros(size, np.uint32),
        np.zeros(1, np.int64),
        new_heap(size),
        np.full(size + size // 8 + 260, NONE),
        np.zeros(len(network.head), np.uint32),
        np.zeros(size + 1, np.uint32),
    )


@inline
def forget(search: Search) -> None:
    """Make ready for a new root."""
    for node in range(len(search.key)):
        search.key[node] = np.inf
    search.settled[0] = 0


@inline
def _start(network: Network, lengths: Array, root: int, search: Search) -> None:
    root_column = network.own_column[root]
    search.key[root] = 0.0 if root_column == NONE else lengths[root_column]
    search.via[root] = NONE


@subroutine
def dijkstra(
    network: Network, lengths: Array, weight: Array, cap: float, root: int, search: Search
) -> None:
    """Settle the nodes of the least-ratio tree at `root`; all of them, if `cap` is infinite."""
    key, heap, count = search.key, search.heap, search.settled[0]
    _start(network, lengths, root, search)
    push(heap, root, key[root])
    mass = moment = 0.0
    while heap.size[0] > 0 and (mass <= cap or heap.keys[1] * (mass - cap) < moment):
        node = np.uint32(pop(heap))
        distance = search.distance[node] = key[node]
        key[node] = -1.0
        search.order[count] = node
        count += 1
        mass += weight[node]
        moment += weight[node] * distance
        for arc in range(network.first[node], network.first[node + np.uint32(1)]):
            other, further = network.head[arc], distance + lengths[network.column[arc]]
            if further < key[other]:
                key[other] = further
                search.via[other] = arc
                push(heap, wide(other), further)
    clear(heap)
    search.settled[0] = count


@subroutine
def bucket_search(
    network: Network,
    lengths: Array,
    weight: Array,
    cap: float,
    root: int,
    search: Search,
    horizon: float,
) -> None:
    """`dijkstra` with distances up to `horizon` sorted only into equal ranges.

    The tree is nearly shortest, which is all that packing needs: any tree gives a valid row.
    A node waits at least one bucket after its parent, so where lengths are too short to tell
    apart the search is breadth-first.
    """
    key, top, link, count = search.key, search.top, search.link, search.settled[0]
    _start(network, lengths, root, search)
    scale = (len(key) // 8 + 256) / horizon
    mass = moment = 0.0
    node, bucket, last = np.uint32(root), np.uint64(0), np.uint64(0)
    while True:
        distance = key[node]
        if distance >= 0:
            if mass > cap and distance * (mass - cap) >= moment:
                break
            search.distance[node] = distance
            key[node] = -1.0
            search.order[np.uint64(count)] = node
            count += 1
            mass += weight[node]
            moment += weight[node] * distance
            following, shorter = bucket + np.uint64(1), np.uint64(0)
            for arc in range(network.first[node], network.first[node + np.uint32(1)]):
                # Few arcs shorten a path, and listing those has no branch to mispredict.
                further = distance + lengths[network.column[arc]]
                search.shorter[shorter] = arc
                shorter += np.uint64(further < min(key[network.head[arc]], horizon))
            for place in range(shorter):
                via = search.shorter[place]
                other, further = network.head[via], distance + lengths[network.column[via]]
                key[other], search.via[other] = further, via
                target = max(following, np.uint64(wide(further * scale)))
                last = max(last, target)
                link[via] = top[target]
                top[target] = via
        while top[bucket] == NONE and bucket < last:
            bucket += np.uint64(1)
        filed = top[bucket]
        if filed == NONE:
            break
        top[bucket] = link[filed]
        node = network.head[filed]
    for unread in range(bucket, last + np.uint64(1)):
        top[unread] = NONE
    search.settled[0] = count


@subroutine
def explore(
    network: Network,
    lengths: Array,
    weight: Array,
    cap: float,
    root: int,
    search: Search,
    horizon: float,
) -> None:
    """Search every layer from `root`: exactly, or by buckets if `horizon` is finite."""
    size = len(search.key) // network.layers
    forget(search)
    limit = cap if network.layers == 1 else np.inf  # one direction alone cannot tell when to stop
    for layer in range(network.layers):
        if horizon < np.inf:
            bucket_search(network, lengths, weight, limit, root + layer * size, search, horizon)
        else:
            dijkstra(network, lengths, weight, limit, root + layer * size, search)
