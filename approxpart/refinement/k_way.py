"""Direct k-way refinement: Fiduccia-Mattheyses searches that start from small seeds."""

import numpy as np

from approxpart.graph.adjacency import Adjacency, prefetch_arcs
from approxpart.primitives.arrays import Array
from approxpart.primitives.heap import clear, pop, push
from approxpart.primitives.jit import kernel, subroutine, wide
from approxpart.primitives.random import shuffle
from approxpart.refinement.moves import Parts, is_fixed, may_leave, move, strain, survey
from approxpart.rules.constraint import Limits

SEEDS = 4  # boundary nodes from which one search starts
PATIENCE = 25  # moves without improvement that end a search
HUB = 40  # the degree above which a node's gain is estimated and only checked when it is due


@subroutine
def _best_move(graph: Adjacency, limits: Limits, parts: Parts, node: int) -> tuple[int, float]:
    """The best neighbouring part that has room, or -1, and the gain. Ties go to the lighter."""
    inside, target = survey(graph, parts, node), -1
    for part in parts.near[: parts.near[-1]]:
        if target >= 0 and parts.connection[part] < parts.connection[target]:
            continue
        tied = target >= 0 and parts.connection[part] == parts.connection[target]
        fits = parts.weight[part] + graph.weight[node] <= limits.high[part]
        lighter = not tied or parts.weight[part] < parts.weight[target]
        if fits and lighter and strain(graph, limits, parts, node, part) <= 0:
            target = part
    return target, parts.connection[target] - inside


@subroutine
def _enqueue(graph: Adjacency, limits: Limits, parts: Parts, node: int) -> None:
    if is_fixed(limits, node):
        return
    target, gain = _best_move(graph, limits, parts, node)
    if target >= 0:
        push(parts.heap, node, -gain)


@subroutine
def _search(graph: Adjacency, limits: Limits, parts: Parts, moved: Array, log: Array) -> float:
    """Move the queued nodes and those next to them, and keep the best prefix of the moves."""
    heap, gained, best, count, kept, improved = parts.heap, 0.0, 0.0, 0, 0, 0
    while heap.size[0] and count - improved < PATIENCE:
        promised, node = -heap.keys[1], pop(heap)
        target, gain = _best_move(graph, limits, parts, node)
        if target >= 0 and gain < promised:
            push(heap, node, -gain)
        elif target >= 0 and may_leave(graph, limits, parts, node):
            log[count, 0], log[count, 1], moved[node] = node, parts.label[node], True
            count += 1
            move(graph, limits, parts, node, target)
            gained += gain
            if gained >= best:
                improved = count if gained > best else improved
                best, kept = gained, count
            for arc in range(graph.first[node], graph.first[node + 1]):
                other = wide(graph.head[arc])
                if moved[other] or parts.label[other] == target:
                    continue
                if graph.first[other + 1] - graph.first[other] <= HUB:
                    _enqueue(graph, limits, parts, other)
                elif heap.place[other]:
                    push(heap, other, heap.keys[heap.place[other]] - 2 * graph.capacity[arc])
    clear(heap)
    for place in range(count - 1, kept - 1, -1):
        move(graph, limits, parts, log[place, 0], log[place, 1])
    return best


@kernel
def refine_parts(graph: Adjacency, limits: Limits, parts: Parts) -> float:
    """One round over the boundary, which never raises the violation. Return the fall in the cut."""
    size, label = len(parts.label), parts.label
    boundary, count = np.empty(size, np.int64), 0
    for node in range(size):
        for other in graph.head[graph.first[node] : graph.first[node + 1]]:
            if label[other] != label[node]:
                boundary[count] = node
                count += 1
                break
    shuffle(parts.random, boundary, 0, count)
    moved, log = np.zeros(size, np.bool_), np.empty((size, 2), np.int64)
    gained = 0.0
    for place in range(count):
        prefetch_arcs(graph, boundary[min(place + SEEDS, count - 1)])
        if not moved[boundary[place]]:
            _enqueue(graph, limits, parts, boundary[place])
        if parts.heap.size[0] >= SEEDS or place == count - 1:
            gained += _search(graph, limits, parts, moved, log)
    return gained
