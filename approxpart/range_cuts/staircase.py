"""Eppstein's walk along the staircase of feasible ranges.

The edges with numbers in [low, high) are removed. If some of the components then weigh the target
together, edge `low` returns; if not, edge `high` goes. So the next k steps touch only the next k
edges at each end, and those are the prediction of the semi-online subset sum. The steps fall into
nested blocks of 1, 2, 4, ... steps. A block contracts the edges that stay throughout it (Lemma 6),
and adds the components that none of its own edges touch to its vector of sums (Theorem 2).
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import inline, kernel, subroutine
from approxpart.primitives.union_find import components, find, unite
from approxpart.range_cuts.subset_sum import SubsetSum
from approxpart.run import Run

SLICE = 2_000_000  # steps times words of a vector, per kernel call
LOW, HIGH, STEP = range(3)


class Walk(NamedTuple):
    """Level j describes the present block of 2^j steps; the last level is the whole graph."""

    place: Array  # low, high, and the steps taken
    origin: Array  # per level: low and high when the block began, and its number of nodes
    ends: Array  # per level and edge: the contracted nodes that it joins
    weight: Array  # per level and contracted node
    sums: Array  # per level: a bit for each sum that the settled components reach
    scratch: Array  # three rows, an entry per node
    enough: Array  # per low: the least high that is feasible, or -1


def _new_walk(tails: Array, heads: Array, weight: Array, words: int) -> Walk:
    count, size = len(tails), len(weight)
    levels = (2 * count + 1).bit_length() + 1
    walk = Walk(
        np.zeros(3, np.int64),
        np.zeros((levels, 3), np.int64),
        np.zeros((levels, count, 2), np.int32),
        np.zeros((levels, size), np.int64),
        np.zeros((levels + 1, words), np.uint64),
        np.zeros((3, size), np.int64),
        np.full(count + 1, -1),
    )
    walk.origin[-1, 2], walk.weight[-1], walk.sums[-2, :1] = size, weight, 1
    walk.ends[-1] = np.column_stack([tails, heads])
    return walk


@subroutine
def _include(sums: Array, spare: Array, value: int) -> None:
    """`sums |= sums << value`, in two loops that vectorise."""
    skipped, shift, count = value >> 6, np.uint64(value & 63), len(sums) - (value >> 6)
    if count <= 0 or value == 0:
        return
    spare[0], one, upper = sums[0] << shift, np.uint64(1), sums[skipped:]
    for word in range(one, np.uint64(count)):
        spare[word] = sums[word] << shift | (sums[word - one] >> one) >> (np.uint64(63) - shift)
    for word in range(np.uint64(count)):
        upper[word] |= spare[word]


@subroutine
def _open_block(walk: Walk, level: int) -> None:
    low, high, length = walk.place[LOW], walk.place[HIGH], 1 << level
    outer, size, count = walk.ends[level + 1], walk.origin[level + 1, 2], walk.ends.shape[1]
    leader, total, number = walk.scratch[0], walk.scratch[1], walk.scratch[2]
    for node in range(size):
        leader[node], total[node], number[node] = node, 0, -1
    for start in walk.origin[level + 1, :2]:
        for edge in range(start, min(start + 2 * length, count)):
            if edge < low or edge >= high + length:
                unite(leader, outer[edge, 0], outer[edge, 1])
    for node in range(size):
        total[find(leader, node)] += walk.weight[level + 1, node]
    touched = 0
    for start in (low, high):
        for edge in range(start, min(start + length, count)):
            for end in range(2):
                root = find(leader, outer[edge, end])
                if number[root] < 0:
                    number[root], walk.weight[level, touched] = touched, total[root]
                    touched += 1
                walk.ends[level, edge, end] = number[root]
    walk.origin[level, 0], walk.origin[level, 1], walk.origin[level, 2] = low, high, touched
    sums, inherited = walk.sums[level], walk.sums[level + 1]
    for word in range(len(sums)):
        sums[word] = inherited[word]
    for node in range(size):
        if number[node] < 0:
            _include(sums, walk.sums[-1], total[node])


@kernel
def _open_blocks(walk: Walk) -> None:
    """Open every block that begins with the next step."""
    for level in range(len(walk.origin) - 2, -1, -1):
        if walk.place[STEP] & ((1 << level) - 1) == 0:
            _open_block(walk, level)


@inline
def _is_feasible(walk: Walk, target: int) -> bool:
    """Try the few components of the innermost block in all ways. Edge `high` is still there."""
    high, one, other = walk.place[HIGH], 0, 0
    if high < walk.ends.shape[1]:
        one, other = walk.ends[0, high, 0], walk.ends[0, high, 1]
    for chosen in range(1 << walk.origin[0, 2]):
        rest = target
        for node in range(walk.origin[0, 2]):
            rest -= walk.weight[0, node] * (chosen >> node & 1)
        whole = (chosen >> one ^ chosen >> other) & 1 == 0
        if whole and rest >= 0 and walk.sums[0, rest >> 6] >> np.uint64(rest & 63) & np.uint64(1):
            return True
    return False


@kernel
def _step(walk: Walk, feasible: bool) -> bool:
    """Move along the staircase. False once it has ended, or has found the empty range feasible."""
    place = walk.place
    if feasible:
        walk.enough[place[LOW]] = place[HIGH]
    if place[HIGH] == (place[LOW] if feasible else walk.ends.shape[1]):
        return False
    place[LOW if feasible else HIGH] += 1
    place[STEP] += 1
    return True


@kernel
def _walk_on(walk: Walk, target: int, steps: int) -> bool:
    for _ in range(steps):
        _open_blocks(walk)
        if not _step(walk, _is_feasible(walk, target)):
            return False
    return True


def walk_semi_online(tails: Array, heads: Array, weight: Array, target: int, run: Run) -> Array:
    """For each `low`, the least `high` for which components weigh `target` together, or -1."""
    walk = _new_walk(tails, heads, weight, target // 64 + 1)
    while _walk_on(walk, target, 1 + SLICE // (100 + walk.sums.shape[1])):
        run.expired()
        run.report(walk.place[STEP] / (2 * len(tails)))
    return walk.enough


def walk_online(tails: Array, heads: Array, weight: Array, target: int, run: Run) -> Array:
    """The same through `SubsetSum`. The blocks only keep track of the components."""
    walk, sums = _new_walk(tails, heads, weight, 0), SubsetSum(target)
    for value in component_weights(components(len(weight), tails, heads), weight):
        sums.add(value)
    while True:
        _open_blocks(walk)
        low, high, feasible = int(walk.place[LOW]), int(walk.place[HIGH]), sums.best() == target
        if not _step(walk, feasible):
            return walk.enough
        present = [high] if high < len(tails) else []
        states = (
            _innermost(walk, edges) for edges in (present, [*present, low] if feasible else [])
        )
        before, after = states
        for value in (before - after).elements():
            sums.remove(value)
        for value in (after - before).elements():
            sums.add(value)
        run.report(walk.place[STEP] / (2 * len(tails)))


def _innermost(walk: Walk, edges: list[int]) -> Counter[int]:
    """The weights of the innermost block's components while it has these edges."""
    piece = list(range(walk.origin[0, 2]))
    for one, other in walk.ends[0, edges].tolist():
        piece = [piece[one] if group == piece[other] else group for group in piece]
    weights = Counter[int]()
    for group, weight in zip(piece, walk.weight[0, : len(piece)].tolist()):
        weights[group] += weight
    return Counter(weights.values())


def component_weights(pieces: Array, weight: Array) -> list[int]:
    sums = np.zeros(pieces.max() + 1, np.int64)
    np.add.at(sums, pieces, weight)
    return sums.tolist()
