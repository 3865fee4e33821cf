"""The state of a k-way partition under single-node moves, shared by the k-way kernels."""

from typing import NamedTuple

import numpy as np

from approxpart.graph.adjacency import Adjacency
from approxpart.graph.nets import Incidence
from approxpart.primitives.arrays import Array
from approxpart.primitives.heap import Heap, new_heap
from approxpart.primitives.jit import inline, subroutine, wide
from approxpart.rules.constraint import FREE, Limits

DETOUR = 400  # nodes that the search for a way around a departing node may visit

Weighted = Adjacency | Incidence  # where only the nodes' weights are read


class Parts(NamedTuple):
    label: Array  # int32 per node
    weight: Array  # int64 per part
    held: Array  # int64 per part and each of several weights
    size: Array  # int64 per part: its nodes, dummies aside
    connection: Array  # per part: the capacity that joins it to the node last surveyed, or -1
    near: Array  # the parts that that node touches, and last how many they are
    mark: Array  # int64 per node: the number of the last connectivity test to see it
    queue: Array
    heap: Heap
    random: Array


def new_parts(graph: Weighted, limits: Limits, label: Array, random: Array) -> Parts:
    """Work arrays around `label`, which the kernels change in place."""
    count, size = len(limits.high), len(label)
    weight, held = np.zeros(count, np.int64), np.zeros((limits.loads.shape[1], count), np.int64)
    for sums, column in zip((weight, *held), (graph.weight, *limits.loads.T)):
        np.add.at(sums, label, column)
    return Parts(
        label,
        weight,
        held.T.copy(),
        count_nodes(limits, label),
        np.full(count, -1.0),
        np.zeros(count + 1, np.int64),
        np.zeros(size + 1, np.int64),
        np.zeros(size, np.int32),
        new_heap(size),
        random,
    )


def count_nodes(limits: Limits, label: Array) -> Array:
    real = label[~limits.dummies] if len(limits.dummies) else label
    return np.bincount(real, minlength=len(limits.high)).astype(np.int64)


def excess(limits: Limits, parts: Parts) -> int:
    """By how much the parts miss their limits in all."""
    ends = (limits.low, parts.weight, limits.high), (limits.least, parts.held, limits.most)
    return sum(
        int(np.maximum(np.maximum(low - weight, weight - high), 0).sum())
        for low, weight, high in ends
        if weight.size
    )


def faults(limits: Limits, parts: Parts) -> int:
    """The parts that are empty, and the nodes that are not where they must be."""
    labels, (one, other) = parts.label, limits.apart
    count = int((parts.size < limits.least_nodes).sum())
    count += FREE not in limits.apart and bool(labels[one] == labels[other])
    fixed = np.flatnonzero(limits.fixed_part != FREE)
    return count + int((limits.fixed_part[fixed] != labels[fixed]).sum())


def loosened(graph: Weighted, limits: Limits) -> Limits:
    """For a coarse level: wider by a third of the heaviest free node."""
    free = graph.weight[limits.fixed_part == FREE] if len(limits.fixed_part) else graph.weight
    room = int(free.max(initial=0) // 3)
    each = room // max(1, limits.loads.shape[1])
    least, most = limits.least - each, limits.most + each
    return limits._replace(low=limits.low - room, high=limits.high + room, least=least, most=most)


@inline
def is_fixed(limits: Limits, node: int) -> bool:
    return len(limits.fixed_part) > 0 and limits.fixed_part[node] != FREE


@inline
def _is_dummy(limits: Limits, node: int) -> bool:
    return len(limits.dummies) > 0 and limits.dummies[node]


@inline
def outside(limits: Limits, part: int, weight: int) -> int:
    """How far a weight is from what `part` may weigh."""
    return max(0, limits.low[part] - weight, weight - limits.high[part])


@inline
def strain(graph: Weighted, limits: Limits, parts: Parts, node: int, target: int) -> int:
    """By how much moving `node` would raise the total violation of the limits."""
    source, weight, moved = wide(parts.label[node]), parts.weight, graph.weight[node]
    change = (
        outside(limits, source, weight[source] - moved)
        + outside(limits, target, weight[target] + moved)
        - outside(limits, source, weight[source])
        - outside(limits, target, weight[target])
    )
    for which in range(limits.loads.shape[1]):
        load = limits.loads[node, which]
        for part, added in ((source, -load), (wide(target), load)):
            least, most = limits.least[part, which], limits.most[part, which]
            held = parts.held[part, which]
            change += max(0, least - held - added, held + added - most)
            change -= max(0, least - held, held - most)
    return change


@inline
def move(graph: Weighted, limits: Limits, parts: Parts, node: int, target: int) -> None:
    source = parts.label[node]
    for which in range(limits.loads.shape[1]):
        parts.held[source, which] -= limits.loads[node, which]
        parts.held[target, which] += limits.loads[node, which]
    parts.weight[source] -= graph.weight[node]
    parts.weight[target] += graph.weight[node]
    parts.size[source] -= 1
    parts.size[target] += 1
    parts.label[node] = target


@subroutine
def survey(graph: Adjacency, parts: Parts, node: int) -> float:
    """Fill `connection` and `near` for the other parts around `node`, and return its capacity to
    its own part."""
    for part in parts.near[: parts.near[-1]]:
        parts.connection[part] = -1.0
    source, inside, count = parts.label[node], 0.0, 0
    for arc in range(graph.first[node], graph.first[node + 1]):
        part = parts.label[np.uint32(graph.head[arc])]
        if part == source:
            inside += graph.capacity[arc]
        elif parts.connection[part] < 0:
            parts.connection[part], parts.near[count] = graph.capacity[arc], part
            count += 1
        else:
            parts.connection[part] += graph.capacity[arc]
    parts.near[-1] = count
    return inside


@subroutine
def may_leave(graph: Adjacency, limits: Limits, parts: Parts, node: int) -> bool:
    """Whether `node` is free, and its part keeps enough nodes and, if it must, stays connected."""
    source, mark, queue = parts.label[node], parts.mark, parts.queue
    if parts.size[source] <= limits.least_nodes or is_fixed(limits, node):
        return False
    if not limits.connected:
        return True
    mark[-1] += 2
    wanted, seen, missing = mark[-1] - 1, mark[-1], 0
    for other in graph.head[graph.first[node] : graph.first[node + 1]]:
        if parts.label[other] == source and not _is_dummy(limits, other):
            mark[other], queue[0] = wanted, other
            missing += 1
    if missing <= 1:
        return True
    mark[node] = mark[queue[0]] = seen
    done, count = 0, 1
    while done < min(count, DETOUR):
        for other in graph.head[graph.first[queue[done]] : graph.first[queue[done] + 1]]:
            if (
                parts.label[other] == source
                and mark[other] != seen
                and not _is_dummy(limits, other)
            ):
                missing -= mark[other] == wanted
                if missing == 1:
                    return True
                mark[other], queue[count] = seen, other
                count += 1
        done += 1
    return False
