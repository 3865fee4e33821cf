"""Bringing a k-way partition within its limits, by passing weight from part to part."""

import math
from collections.abc import Iterator

import numpy as np

from approxpart.graph.adjacency import Adjacency
from approxpart.primitives.arrays import Array
from approxpart.primitives.heap import pop, push
from approxpart.primitives.jit import kernel, subroutine, wide
from approxpart.refinement.moves import Parts, excess, is_fixed, may_leave, move, strain, survey
from approxpart.rules.constraint import Limits

FAR = 2**30
WAVES = 30


def balance(graph: Adjacency, limits: Limits, parts: Parts, *, jumps: bool) -> None:
    """Pass weight across borders and then, with `jumps`, to parts that a node does not touch."""
    least, idle = math.inf, 0
    for _ in range(WAVES):
        missed = excess(limits, parts)
        idle, least = 0 if missed < least else idle + 1, min(least, missed)
        if not missed or idle > 4 + len(limits.high) ** 0.5:
            break
        if not sum(_wave(*view, -1) for view in _violated(graph, limits, parts)):
            break
    while jumps and (before := excess(limits, parts)):
        for own_graph, weight_limits, state in _violated(graph, limits, parts):
            lacking = weight_limits.low - state.weight
            room = lacking if lacking.max() > 0 else weight_limits.high - state.weight
            for target in np.argsort(-room, kind="stable")[
                : 1 + 4 * limits.loads.shape[1]
            ].tolist():
                if excess(weight_limits, state):
                    _wave(own_graph, weight_limits, state, target)
        if excess(limits, parts) >= before:
            break


def _violated(
    graph: Adjacency, limits: Limits, parts: Parts
) -> Iterator[tuple[Adjacency, Limits, Parts]]:
    """Of several weights, each that misses its limits takes the place of their sum for a while."""
    if not len(limits.loads):
        yield graph, limits, parts
    for which, load in enumerate(limits.loads.T):
        low, held, high = (
            table[:, which].copy() for table in (limits.least, parts.held, limits.most)
        )
        if ((held < low) | (held > high)).any():
            part_limits = limits._replace(low=low, high=high)
            yield graph._replace(weight=load.copy()), part_limits, parts._replace(weight=held)
            parts.weight[:] = parts.held.sum(axis=1)


@subroutine
def _hops(borders: Array, hops: Array) -> None:
    """Turn zeros in `hops` into each part's distance from them, across `borders`."""
    changed = True
    while changed:
        changed = False
        for border in range(len(borders)):
            one, other = borders[border, 0], borders[border, 1]
            if hops[other] + 1 < hops[one]:
                hops[one], changed = hops[other] + 1, True


@subroutine
def _useful_move(
    graph: Adjacency, limits: Limits, parts: Parts, hops: Array, node: int, jump: int
) -> tuple[int, float]:
    """The best move that lowers the violation, or hands it on towards a part that can end it.

    `hops[0]` leads to parts with room and `hops[1]` to parts with weight to spare. A part `jump`,
    if not -1, is tried although the node does not touch it.
    """
    source, weight = parts.label[node], graph.weight[node]
    if is_fixed(limits, node):
        return -1, 0.0
    inside, target, best = survey(graph, parts, node), -1, -np.inf
    for place in range(parts.near[-1] + (jump >= 0)):
        part = parts.near[place] if place < parts.near[-1] else jump
        if part == source or weight == 0:
            continue
        onward = parts.weight[source] > limits.high[source] and hops[0, part] < hops[0, source]
        inward = parts.weight[part] < limits.low[part] and hops[1, source] < hops[1, part]
        change = strain(graph, limits, parts, node, part)
        if change < 0 or (jump < 0 and (onward or inward)):
            gain = max(parts.connection[part], 0.0) - inside
            rating = gain * weight if gain > 0 else gain / weight
            if rating > best:
                target, best = part, rating
    return target, best


@kernel
def _wave(graph: Adjacency, limits: Limits, parts: Parts, jump: int) -> int:
    """One wave of moves, cheapest first, each node at most once. Return how many were made."""
    size, label, heap = len(parts.label), parts.label, parts.heap
    borders, count = np.empty((len(graph.head), 2), np.int32), 0
    waiting = np.zeros(size, np.bool_)
    for node in range(size):
        for other in graph.head[graph.first[node] : graph.first[node + 1]]:
            if label[other] != label[node]:
                borders[count, 0], borders[count, 1], waiting[node] = (
                    label[node],
                    label[other],
                    True,
                )
                count += 1
    hops = np.empty((2, len(parts.weight)), np.int64)
    step = graph.weight.sum() // (2 * size) + 1  # room that is worth heading for
    for part in range(len(parts.weight)):
        hops[0, part] = 0 if parts.weight[part] + step <= limits.high[part] else FAR
        hops[1, part] = 0 if parts.weight[part] - step >= limits.low[part] else FAR
    _hops(borders[:count], hops[0])
    _hops(borders[:count], hops[1])
    moved, moves = np.zeros(size, np.bool_), 0
    for node in range(size):
        if waiting[node] or jump >= 0:
            target, rating = _useful_move(graph, limits, parts, hops, node, jump)
            if target >= 0:
                push(heap, node, -rating)
    while heap.size[0]:
        promised, node = -heap.keys[1], pop(heap)
        target, rating = _useful_move(graph, limits, parts, hops, node, jump)
        if target >= 0 and rating < promised:
            push(heap, node, -rating)
        elif target >= 0 and may_leave(graph, limits, parts, node):
            move(graph, limits, parts, node, target)
            moved[node] = True
            moves += 1
            for arc in range(graph.first[node], graph.first[node + 1]):
                other = wide(graph.head[arc])
                if not moved[other] and graph.first[other + 1] - graph.first[other] <= 200:
                    target, rating = _useful_move(graph, limits, parts, hops, other, jump)
                    if target >= 0:
                        push(heap, other, -rating)
    return moves
