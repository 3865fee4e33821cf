"""Fiduccia-Mattheyses moves on pin counts, and the moves that bring parts within their limits."""

from typing import NamedTuple

import numpy as np

from approxpart.graph.nets import Incidence
from approxpart.primitives.arrays import Array
from approxpart.primitives.heap import Heap, clear, new_heap, pop, push
from approxpart.primitives.jit import kernel, subroutine, wide
from approxpart.primitives.random import below, shuffle
from approxpart.refinement.moves import Parts, excess, is_fixed, move, new_parts, outside, strain
from approxpart.refinement.nets.coarsening import pins_of
from approxpart.refinement.nets.counts import (
    LARGE_NET,
    Counts,
    forget,
    new_counts,
    recount,
    shift,
    survey,
)
from approxpart.rules.constraint import FREE, Limits

SEEDS = 12  # from which one search among many parts starts
PATIENCE = (20, 150)  # moves without a better partition: for such a search, and with two parts


class Mover(NamedTuple):
    """A partition of one level while single nodes move."""

    graph: Incidence
    limits: Limits
    parts: Parts
    counts: Counts
    heaps: tuple[Heap, Heap]  # the second is used with two parts, for the nodes of part 1
    score: Array  # by how much the parts miss their limits, as an integer
    value: Array


def new_mover(graph: Incidence, limits: Limits, label: Array, random: Array) -> Mover:
    margin = np.zeros(len(label))
    margin[np.flatnonzero(limits.fixed_part != FREE)] = np.inf
    parts = new_parts(graph, limits, label, random)
    counts = new_counts(graph, label, len(limits.high), margin)
    figures = np.array([excess(limits, parts)]), np.array([recount(graph, counts)])
    return Mover(graph, limits, parts, counts, (parts.heap, new_heap(len(label))), *figures)


@subroutine
def make_move(mover: Mover, node: int, target: int, loss: float) -> None:
    mover.score[0] += strain(mover.graph, mover.limits, mover.parts, node, target)
    mover.value[0] += loss
    source = mover.parts.label[node]
    move(mover.graph, mover.limits, mover.parts, node, target)
    mover.parts.label[node] = source  # the counts share these labels, and need the old one
    shift(mover.graph, mover.counts, node, target)
    mover.counts.margin[node] = -loss


@subroutine
def loss_of(mover: Mover, node: int, target: int) -> float:
    loss, nearby = survey(mover.graph, mover.counts, node)
    loss -= mover.counts.saving[target]
    forget(mover.counts, nearby)
    return loss


@subroutine
def _best_move(mover: Mover, node: int, allowed: int, spare: int) -> tuple[int, float]:
    """The cheapest move that raises the parts' excess by at most `allowed`, or the part -1.

    It leads to a part around the node, or to the part `spare` unless that is -1.
    """
    graph, limits, parts, counts = mover.graph, mover.limits, mover.parts, mover.counts
    loss, nearby = survey(graph, counts, node)
    source, target, best, room = parts.label[node], -1, -1.0, 0
    for place in range(nearby + 1 if parts.size[source] > limits.least_nodes else 0):
        part = wide(counts.near[place]) if place < nearby else spare
        if part < 0 or part == source:
            continue
        saving, free = counts.saving[part], limits.high[part] - parts.weight[part]
        if (saving, free) > (best, room) and strain(graph, limits, parts, node, part) <= allowed:
            target, best, room = part, saving, free
    counts.margin[node] = loss - forget(counts, nearby)
    return target, loss - best


@subroutine
def _offer(mover: Mover, node: int) -> None:
    side = mover.parts.label[node] * (len(mover.limits.high) == 2)
    push(mover.heaps[side], node, mover.counts.margin[node])


@subroutine
def _next_heap(mover: Mover, slack: int) -> int:
    """With two parts: the heap whose first node may move, and of two such the better one."""
    one, other = mover.heaps
    if not (one.size[0] and other.size[0]):
        return wide(one.size[0] == 0)
    graph, limits, parts = mover.graph, mover.limits, mover.parts
    strains = (
        strain(graph, limits, parts, wide(one.items[1]), wide(1)),
        strain(graph, limits, parts, wide(other.items[1]), wide(0)),
    )
    allowed = -1 if mover.score[0] else slack
    if (strains[0] <= allowed) != (strains[1] <= allowed) or one.keys[1] == other.keys[1]:
        return wide(strains[0] >= strains[1])
    return wide(one.keys[1] > other.keys[1])


@subroutine
def _search(
    mover: Mover, slack: int, patience: int, stamp: int, losses: Array, sources: Array
) -> None:
    """Move nodes from the heaps and those that they wake, and go back to the best partition met."""
    parts, counts, is_two = mover.parts, mover.counts, len(mover.limits.high) == 2
    best, moved, kept = (mover.score[0], mover.value[0]), 0, 0
    while moved - kept < patience and mover.heaps[0].size[0] + mover.heaps[1].size[0]:
        heap = mover.heaps[_next_heap(mover, slack)]
        key, node = heap.keys[1], pop(heap)
        allowed = slack if not mover.score[0] else -1 if is_two else 0
        target, loss = _best_move(mover, node, allowed, 1 - parts.label[node] if is_two else -1)
        if target < 0:
            continue
        if loss > key + 1e-9 * abs(key) and heap.size[0] and loss > heap.keys[1]:
            push(heap, node, loss)
            continue
        parts.queue[moved], sources[moved], losses[moved] = node, parts.label[node], loss
        parts.mark[node], moved = stamp, moved + 1
        make_move(mover, node, target, loss)
        if (mover.score[0], mover.value[0]) <= best:
            patience -= (moved - kept) * (best == (mover.score[0], mover.value[0])) // 2
            best, kept = (mover.score[0], mover.value[0]), moved
        for other in counts.woken[: counts.woken[-1]]:
            counts.is_woken[other] = False
            if parts.mark[other] != stamp and counts.margin[other] < np.inf:
                _offer(mover, wide(other))
        counts.woken[-1] = 0
    for step in range(moved - 1, kept - 1, -1):
        make_move(mover, wide(parts.queue[step]), wide(sources[step]), -losses[step])
    calm(counts)
    for heap in mover.heaps:
        clear(heap)


@subroutine
def calm(counts: Counts) -> None:
    for node in counts.woken[: counts.woken[-1]]:
        counts.is_woken[node] = False
    counts.woken[-1] = 0


@kernel
def refine(mover: Mover, rounds: int) -> None:
    """With two parts, a search starts from the whole boundary, and may pass just outside the
    limits. With more, there are many searches, each from a few nodes of the boundary."""
    graph, parts, counts = mover.graph, mover.parts, mover.counts
    size, is_two, slack = len(parts.label), len(mover.limits.high) == 2, 0
    losses, sources, border = np.empty(size), np.empty(size, np.int32), np.empty(size, np.int32)
    for node in range(size if is_two else 0):
        slack = max(slack, 2 * graph.weight[node] * (counts.margin[node] < np.inf))
    for _ in range(rounds):
        parts.mark[-1] += 2
        listed, stamp, count = parts.mark[-1] - 1, parts.mark[-1], 0
        for net in range(len(graph.cost)):
            if counts.spread[net] > 1 and len(pins_of(graph, net)) <= LARGE_NET:
                for pin in pins_of(graph, net):
                    if parts.mark[pin] != listed and counts.margin[pin] < np.inf:
                        parts.mark[pin], border[count], count = listed, pin, count + 1
        for node in range(size if is_two else 0):  # those in no net move for free
            if graph.start[node] == graph.start[node + 1] and counts.margin[node] < np.inf:
                border[count], count = node, count + 1
        shuffle(parts.random, border, wide(0), count)
        before, batch = (
            (mover.score[0], mover.value[0] * (1 - 1e-4)),
            count + 1 if is_two else SEEDS,
        )
        for start in range(0, count, batch):
            for seed in border[start : min(count, start + batch)]:
                if parts.mark[seed] != stamp:
                    _offer(mover, wide(seed))
            patience = min(PATIENCE[1], 10 + size // 8) if is_two else PATIENCE[0]
            _search(mover, slack, patience, stamp, losses, sources)
        if (mover.score[0], mover.value[0]) >= before:
            break


@subroutine
def _neediest(limits: Limits, parts: Parts) -> int:
    """The part that lacks most, or else the one with the most room."""
    best, most_lack, most_room = 0, -1, 0
    for part, weight in enumerate(parts.weight):
        lack, room = max(0, limits.low[part] - weight), limits.high[part] - weight
        if lack > most_lack or (lack == most_lack and room > most_room):
            best, most_lack, most_room = part, lack, room
    return best


@subroutine
def _relief(mover: Mover, node: int, spare: int) -> tuple[int, float, float]:
    """The best move that lowers the excess, its loss, and its loss for its weight."""
    limits, parts = mover.limits, mover.parts
    source, weight = wide(parts.label[node]), mover.graph.weight[node]
    if len(limits.loads):  # the part with the most room may have none under some weight
        spare = spare if below(parts.random, wide(2)) else below(parts.random, len(limits.high))
    is_needed = len(limits.loads) or parts.weight[spare] < limits.low[spare]
    if is_fixed(limits, node) or not (is_needed or outside(limits, source, parts.weight[source])):
        return -1, 0.0, 0.0
    target, loss = _best_move(mover, node, wide(-1), spare)
    return target, loss, loss / max(1, weight) if loss > 0 else loss * weight


@kernel
def rebalance(mover: Mover) -> None:
    """Make the cheapest moves that lower the parts' excess, until none is left or none does."""
    limits, parts, counts, heap = mover.limits, mover.parts, mover.counts, mover.parts.heap
    idle, order = 0, np.arange(len(parts.label))
    while mover.score[0] and idle <= 4 * (len(limits.loads) > 0):
        before, spare = mover.score[0], _neediest(limits, parts)
        shuffle(parts.random, order, wide(0), len(order))
        for place in range(len(order)):
            node = wide(order[place])
            target, _, key = _relief(mover, node, spare)
            if target >= 0:
                push(heap, node, key)
        while mover.score[0] and heap.size[0]:
            promised, node = heap.keys[1], pop(heap)
            target, loss, key = _relief(mover, node, spare)
            if target >= 0 and key > promised and heap.size[0] and key > heap.keys[1]:
                push(heap, node, key)
            elif target >= 0:
                make_move(mover, node, target, loss)
                spare = _neediest(limits, parts) if target == spare else spare
                for other in counts.woken[: counts.woken[-1]]:
                    if heap.place[other]:
                        margin, weight = counts.margin[other], max(1, mover.graph.weight[other])
                        push(heap, wide(other), margin / weight if margin > 0 else margin * weight)
                calm(counts)
        clear(heap)
        idle = 0 if mover.score[0] < before else idle + 1
