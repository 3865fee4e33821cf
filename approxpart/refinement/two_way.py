"""Fiduccia-Mattheyses refinement of a cut into two sides."""

from typing import NamedTuple

import numpy as np

from approxpart.graph.adjacency import Adjacency
from approxpart.primitives.arrays import Array
from approxpart.primitives.heap import Heap, clear, new_heap, pop, push
from approxpart.primitives.jit import inline, kernel, subroutine, wide
from approxpart.primitives.random import below, shuffle, uniform
from approxpart.rules.constraint import FREE

MOST_PASSES = 12
IDLE_PASSES = 2  # passes in a row that may fail before refinement ends


class Window(NamedTuple):
    """Side 0 must weigh from `low` to `high`. During a pass it may stray `slack` outside."""

    low: int
    high: int
    slack: int


class Mover(NamedTuple):
    """Work arrays, large enough for the finest graph."""

    gain: Array  # by how much the cut falls if the node changes sides
    locked: Array  # bool: fixed, or moved in this pass
    listed: Array  # bool: among `candidates`
    candidates: Array  # the nodes that have been on the boundary
    moves: Array  # of this pass, in order
    tally: Array  # the weight of side 0, the nodes on side 0, and the number of candidates
    heaps: tuple[Heap, Heap]  # the candidates of each side, greatest gain first
    random: Array


def new_mover(size: int, random: Array) -> Mover:
    flags, lists = np.zeros((2, size), np.bool_), np.zeros((2, size), np.int32)
    heaps = new_heap(size), new_heap(size)
    tally = np.zeros(3, np.int64)
    return Mover(np.zeros(size), flags[0], flags[1], lists[0], lists[1], tally, heaps, random)


@inline
def excess(window: Window, weight: int) -> int:
    """How far a weight of side 0 lies outside the window."""
    return max(0, window.low - weight, weight - window.high)


@inline
def _list(mover: Mover, node: int) -> None:
    if not mover.listed[node]:
        mover.listed[node] = True
        mover.candidates[mover.tally[2]] = node
        mover.tally[2] += 1


@subroutine
def _survey(graph: Adjacency, side: Array, fixed_part: Array, mover: Mover) -> float:
    """Compute gains and tallies afresh, and return the cut."""
    cut = 0.0
    mover.tally[0] = mover.tally[1] = mover.tally[2] = 0
    for node in range(len(side)):
        across = inside = 0.0
        for arc in range(graph.first[node], graph.first[node + 1]):
            differs = side[np.uint32(graph.head[arc])] != side[node]
            across += graph.capacity[arc] * differs
            inside += graph.capacity[arc] * (not differs)
        mover.gain[node], mover.listed[node] = across - inside, False
        mover.locked[node] = fixed_part[node] != FREE
        if across > 0 or graph.first[node + 1] - graph.first[node] <= 1:  # leaves balance cheaply
            _list(mover, node)
        if side[node] == 0:
            cut += across
            mover.tally[0] += graph.weight[node]
            mover.tally[1] += 1
    return cut


@subroutine
def _flip(graph: Adjacency, side: Array, mover: Mover, node: int, requeue: bool) -> None:
    mover.tally[0] += (2 * side[node] - 1) * graph.weight[node]
    mover.tally[1] += 2 * side[node] - 1
    side[node], mover.gain[node] = 1 - side[node], -mover.gain[node]
    _list(mover, node)
    for arc in range(graph.first[node], graph.first[node + 1]):
        other = wide(graph.head[arc])
        mover.gain[other] += graph.capacity[arc] * (-2 if side[other] == side[node] else 2)
        if requeue and not mover.locked[other]:
            _list(mover, other)
            push(mover.heaps[side[other]], other, -mover.gain[other])


@subroutine
def _choose(graph: Adjacency, size: int, window: Window, mover: Mover) -> int:
    """The side whose best node moves next, or -1. A node that may not move is passed over."""
    weight, middle = mover.tally[0], window.low + (window.high - window.low) // 2
    allowed = max(window.slack, excess(window, weight) - 1)
    while True:
        chosen, blocked, best = -1, -1, np.inf
        for side in range(2):
            heap = mover.heaps[side]
            if heap.size[0] == 0 or (mover.tally[1] if side == 0 else size - mover.tally[1]) == 1:
                continue
            heavier = (weight > middle) == (side == 0)
            moved = graph.weight[heap.items[1]]
            if excess(window, weight + (2 * side - 1) * moved) > allowed and moved > 0:
                blocked = side if heavier or blocked < 0 else blocked
            elif heap.keys[1] < best or (heap.keys[1] == best and heavier):
                chosen, best = side, heap.keys[1]
        if chosen >= 0 or blocked < 0:
            return chosen
        pop(mover.heaps[blocked])


@subroutine
def _pass(graph: Adjacency, side: Array, window: Window, mover: Mover, patience: int) -> float:
    """Move nodes once each, then return to the best state seen. Return the fall in the cut.

    States compare first by their distance from the window, and then by their cut.
    """
    shuffle(mover.random, mover.candidates, 0, mover.tally[2])
    for node in mover.candidates[: mover.tally[2]]:
        if not mover.locked[node]:
            push(mover.heaps[side[node]], wide(node), -mover.gain[node])
    best_excess, gained, best_gain = excess(window, mover.tally[0]), 0.0, 0.0
    count = kept = improved = 0
    everyone = False
    while count - improved < patience:
        heavy = 0 if mover.tally[0] > window.high else 1
        if best_excess > 0 and mover.heaps[heavy].size[0] == 0 and not everyone:
            everyone = True  # the boundary has run out, as it does between components
            for node in range(len(side)):
                if side[node] == heavy and not mover.locked[node]:
                    push(mover.heaps[heavy], node, -mover.gain[node])
        source = _choose(graph, len(side), window, mover)
        if source < 0:
            break
        node = pop(mover.heaps[source])
        gained += mover.gain[node]
        mover.locked[node], mover.moves[count] = True, node
        count += 1
        _flip(graph, side, mover, node, count > 0)
        outside = excess(window, mover.tally[0])
        if outside < best_excess or (outside == best_excess and gained >= best_gain):
            improved = count if outside < best_excess or gained > best_gain else improved
            best_excess, best_gain, kept = outside, gained, count
    for place in range(count - 1, -1, -1):
        mover.locked[mover.moves[place]] = False
        if place >= kept:
            _flip(graph, side, mover, wide(mover.moves[place]), place < 0)
    clear(mover.heaps[0])
    clear(mover.heaps[1])
    return best_gain


@kernel
def refine(
    graph: Adjacency, side: Array, fixed_part: Array, window: Window, mover: Mover, patience: int
) -> tuple[int, float]:
    """Improve `side` in place, leaving neither side empty. Return its excess and about its cut.

    A pass ends after `patience` moves that improve nothing.
    """
    cut, idle = _survey(graph, side, fixed_part, mover), 0
    for _ in range(MOST_PASSES):
        before = excess(window, mover.tally[0])
        slack = window.slack * (1 + int(4 * uniform(mover.random) ** 2))
        gained = _pass(graph, side, Window(window.low, window.high, slack), mover, patience)
        cut -= gained
        idle = 0 if gained > 0 or excess(window, mover.tally[0]) < before else idle + 1
        if idle == IDLE_PASSES:
            break
    return excess(window, mover.tally[0]), cut


@kernel
def seed_sides(fixed_part: Array, random: Array, side: Array) -> None:
    """Put one random node on one side and the rest on the other, from where `refine` grows it."""
    grown = below(random, 2)
    for node in range(len(side)):
        side[node] = 1 - grown if fixed_part[node] == FREE else fixed_part[node]
    node = below(random, len(side))
    if fixed_part[node] == FREE:
        side[node] = grown
