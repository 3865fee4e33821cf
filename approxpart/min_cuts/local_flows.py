"""Proving the ends of an edge well connected by a few short paths around it.

Where nearly every node is a minimum cut, as in a wheel or a ladder, a scan proves only one edge.
"""

import numpy as np

from approxpart.min_cuts.minor import Minor
from approxpart.primitives.arrays import Array
from approxpart.primitives.buckets import bucket, inverse
from approxpart.primitives.jit import kernel, uncompiled, wide
from approxpart.primitives.union_find import find, unite

REACH = 600  # arcs that the searches for one edge may scan
SLICE = 50_000  # edges per kernel call


def locally_connected(graph: Minor, costs: Array, limit: int) -> Array:
    """Some edges that no cut below `limit` holds."""
    count, dtype = len(costs), np.int64 if limit < 2**61 else object
    first, arcs = bucket(np.concatenate([graph.tails, graph.heads]), graph.size)
    place, head = inverse(arcs), np.concatenate([graph.heads, graph.tails])[arcs].astype(np.int32)
    twin, room = (
        place[(arcs + count) % max(1, 2 * count)],
        np.minimum(np.tile(costs, 2)[arcs], limit).astype(dtype),
    )
    proven, leader = np.zeros(count, bool), np.arange(graph.size)
    function = uncompiled(_prove) if dtype is object else _prove
    for start in range(0, count, SLICE):
        batch = slice(start, min(start + SLICE, count))
        function(first, head, twin, room, limit, place[batch], leader, proven[batch])
    return proven


@kernel
def _prove(
    first: Array,
    head: Array,
    twin: Array,
    capacity: Array,
    limit: int,
    arcs: Array,
    leader: Array,
    proven: Array,
) -> None:
    """Augment from the end of lower degree. Nodes of high degree are reached, but never scanned."""
    room, seen, via = capacity.copy(), np.full(len(leader), -1), np.zeros(len(leader), np.int64)
    queue, changed, searches = np.zeros(REACH + 2, np.int64), np.zeros(REACH + 2, np.int64), 0
    for edge in range(len(arcs)):
        source, sink = wide(head[arcs[edge]]), wide(head[twin[arcs[edge]]])
        if first[source + 1] - first[source] > first[sink + 1] - first[sink]:
            source, sink = sink, source
        lacking, work, changes = limit * (find(leader, source) != find(leader, sink)), 0, 0
        while lacking > 0:
            searches += 1
            seen[source], queue[0], count, done = searches, source, 1, 0
            while done < count and seen[sink] != searches:
                node, done = queue[done], done + 1
                if work + first[node + 1] - first[node] <= REACH:
                    work += wide(first[node + 1] - first[node])
                    for arc in range(first[node], first[node + 1]):
                        if room[arc] > 0 and seen[head[arc]] != searches:
                            seen[head[arc]], via[head[arc]], queue[count] = searches, arc, head[arc]
                            count += 1
            if seen[sink] != searches:
                break
            amount, node = lacking, sink
            while node != source:
                amount, node = min(amount, room[via[node]]), wide(head[twin[via[node]]])
            lacking, node = lacking - amount, sink
            while node != source:
                room[via[node]] -= amount
                room[twin[via[node]]] += amount
                changed[changes], changes, node = (
                    via[node],
                    changes + 1,
                    wide(head[twin[via[node]]]),
                )
        for arc in changed[:changes]:
            room[arc], room[twin[arc]] = capacity[arc], capacity[twin[arc]]
        if lacking == 0:
            proven[edge] = True
            unite(leader, source, sink)
