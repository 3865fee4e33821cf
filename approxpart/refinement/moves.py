"""The state of a k-way partition under single-node moves, shared by the k-way kernels."""

from typing import NamedTuple

import numpy as np

from approxpart.graph.adjacency import Adjacency
from approxpart.primitives.arrays import Array
from approxpart.primitives.heap import Heap, new_heap
from approxpart.primitives.jit import inline, subroutine, wide
from approxpart.rules.constraint import Limits

DETOUR = 400  # nodes that the search for a way around a departing node may visit


class Parts(NamedTuple):
    label: Array  # int32 per node
    weight: Array  # int64 per part
    size: Array  # int64 per part: its nodes
    pull: Array  # per part: the capacity that joins it to the node last surveyed, or -1
    near: Array  # the parts that that node touches, and last how many they are
    mark: Array  # int64 per node: the number of the last connectivity test to see it
    queue: Array
    heap: Heap
    random: Array


def new_parts(graph: Adjacency, label: Array, count: int, random: Array) -> Parts:
    """Work arrays around `label`, which the kernels change in place."""
    weight, size = np.zeros(count, np.int64), len(label)
    np.add.at(weight, label, graph.weight)
    return Parts(
        label,
        weight,
        np.bincount(label, minlength=count).astype(np.int64),
        np.full(count, -1.0),
        np.zeros(count + 1, np.int64),
        np.zeros(size + 1, np.int64),
        np.zeros(size, np.int32),
        new_heap(size),
        random,
    )


@inline
def outside(limits: Limits, part: int, weight: int) -> int:
    """How far a weight is from what `part` may weigh."""
    return max(0, limits.low[part] - weight, weight - limits.high[part])


@inline
def strain(graph: Adjacency, limits: Limits, parts: Parts, node: int, target: int) -> int:
    """By how much moving `node` would raise the total violation of the limits."""
    source, weight, moved = wide(parts.label[node]), parts.weight, graph.weight[node]
    return (
        outside(limits, source, weight[source] - moved)
        + outside(limits, target, weight[target] + moved)
        - outside(limits, source, weight[source])
        - outside(limits, target, weight[target])
    )


@inline
def move(graph: Adjacency, parts: Parts, node: int, target: int) -> None:
    source = parts.label[node]
    parts.weight[source] -= graph.weight[node]
    parts.weight[target] += graph.weight[node]
    parts.size[source] -= 1
    parts.size[target] += 1
    parts.label[node] = target


@subroutine
def survey(graph: Adjacency, parts: Parts, node: int) -> float:
    """Fill `pull` and `near` for the other parts around `node`; return its own part's pull."""
    for part in parts.near[: parts.near[-1]]:
        parts.pull[part] = -1.0
    own, inside, count = parts.label[node], 0.0, 0
    for arc in range(graph.first[node], graph.first[node + 1]):
        part = parts.label[np.uint32(graph.head[arc])]
        if part == own:
            inside += graph.capacity[arc]
        elif parts.pull[part] < 0:
            parts.pull[part], parts.near[count] = graph.capacity[arc], part
            count += 1
        else:
            parts.pull[part] += graph.capacity[arc]
    parts.near[-1] = count
    return inside


@subroutine
def may_leave(graph: Adjacency, limits: Limits, parts: Parts, node: int) -> bool:
    """Whether the part of `node` keeps enough nodes and, if it must, surely stays connected."""
    own, mark, queue = parts.label[node], parts.mark, parts.queue
    if parts.size[own] <= limits.least_nodes:
        return False
    if not limits.connected:
        return True
    mark[-1] += 2
    wanted, seen, missing = mark[-1] - 1, mark[-1], 0
    for other in graph.head[graph.first[node] : graph.first[node + 1]]:
        if parts.label[other] == own:
            mark[other], queue[0] = wanted, other
            missing += 1
    if missing <= 1:
        return True
    mark[node] = mark[queue[0]] = seen
    done, count = 0, 1
    while done < min(count, DETOUR):
        for other in graph.head[graph.first[queue[done]] : graph.first[queue[done] + 1]]:
            if parts.label[other] == own and mark[other] != seen:
                missing -= mark[other] == wanted
                if missing == 1:
                    return True
                mark[other], queue[count] = seen, other
                count += 1
        done += 1
    return False
