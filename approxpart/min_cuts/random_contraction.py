"""Karger and Stein's recursive random contraction, with costs a + step * b.

One kernel serves two searches. For a minimum cut, b is 0 and a cut scores its cost. For the next
breakpoint (Algorithm 2 of Aissi, McCormick and Queyranne) a cut scores the step at which it falls
below a given line, and each contraction prices the edges where the mean degree meets that line.
"""

import math
from typing import NamedTuple

import numpy as np

from approxpart.min_cuts.minor import Minor
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel, subroutine
from approxpart.primitives.random import new_state, uniform
from approxpart.run import Run

LEAF = 6  # nodes, whose cuts are all tried
MOST_NODES = 2000
SLICE = 30_000_000  # matrix entries per kernel call


class Line(NamedTuple):
    """Search for the first cut to fall below `value + step * slope`; if `value` is negative, for
    the least cut."""

    value: float
    slope: float


class Recursion(NamedTuple):
    """The path from the root of the recursion to the present graph, an entry per depth."""

    sizes: Array
    starts: Array  # of each depth's square matrix in `matrices`
    matrices: Array  # two rows, a and b
    merged_into: Array  # per depth: where each node of the depth above went
    tries: Array  # per depth: the children begun; the last entry is the present depth
    work: Array  # room for one contraction: a and b, each with the degrees as a last column
    best: Array  # the least score
    side: Array  # its cut
    random: Array


def search(graph: Minor, line: Line, ceiling: float, failure: float, run: Run) -> Array | None:
    """The side of the least score below `ceiling`, missed with probability at most `failure`."""
    if graph.size > MOST_NODES:
        raise ValueError(
            f"random contraction works on dense matrices and takes up to {MOST_NODES} nodes, "
            f"not {graph.size}: use the default method"
        )
    sizes, success = [graph.size], 1.0
    while sizes[-1] > LEAF:
        sizes.append(math.ceil(sizes[-1] / math.sqrt(2)))
    for size, smaller in reversed(list(zip(sizes, sizes[1:]))):
        success = 1 - (1 - success * smaller * (smaller - 1) / (size * (size - 1))) ** 2
    trials = 1 if success == 1 else math.ceil(math.log(failure) / math.log(1 - success))
    starts = np.cumsum([0, *(size * size for size in sizes)])
    state = Recursion(
        np.array(sizes),
        starts,
        np.zeros((2, starts[-1])),
        np.zeros((len(sizes), graph.size), np.int64),
        np.zeros(len(sizes) + 1, np.int64),
        np.zeros((2, graph.size, graph.size + 1)),
        np.array([ceiling]),
        np.zeros(graph.size, np.bool_),
        new_state(run.rng),
    )
    for matrix, costs in zip(state.matrices, graph.costs):
        for one, other in ((graph.tails, graph.heads), (graph.heads, graph.tails)):
            matrix[one * graph.size + other] = costs
    for trial in range(trials):
        state.tries[:] = 0
        while not _recurse(state, line):
            run.expired()
        run.report(trial / trials)
    return state.side[graph.node_of] if state.side.any() else None


@subroutine
def _draw(state: Recursion, row: int, size: int, step: float) -> int:
    """A node in proportion to its cost towards `row`, or with `row` -1 to its degree."""
    work, total = state.work, 0.0
    for node in range(size):
        total += max(0.0, work[0, node, row] + step * work[1, node, row])
    point, chosen = uniform(state.random) * total, int(row == 0)
    for node in range(size):
        cost = work[0, node, row] + step * work[1, node, row]
        if cost > 0 and node != row:
            chosen, point = node, point - cost
            if point < 0:
                break
    return chosen


@subroutine
def _contract(state: Recursion, depth: int, line: Line) -> None:
    """Fill the matrix of `depth` by random contractions of the one above."""
    work, size, goal = state.work, state.sizes[depth - 1], state.sizes[depth]
    merged_into, outer = state.merged_into[depth], size
    for kind in range(2):
        for node in range(size):
            merged_into[node], work[kind, node, -1] = node, 0.0
            for other in range(size):
                cost = state.matrices[kind, state.starts[depth - 1] + node * size + other]
                work[kind, node, other] = cost
                work[kind, node, -1] += cost
    while size > goal:
        mean = mean_slope = step = 0.0
        for node in range(size):
            mean, mean_slope = (
                mean + work[0, node, -1] / size,
                mean_slope + work[1, node, -1] / size,
            )
        if line.value >= 0:
            step = state.best[0]
            if mean_slope < line.slope:
                step = min(step, max(0.0, mean - line.value) / (line.slope - mean_slope))
        one = _draw(state, -1, size, step)
        other = _draw(state, one, size, step)
        kept, gone = min(one, other), max(one, other)
        size -= 1
        for kind in range(2):  # `gone` joins `kept`, and the last node takes its place
            matrix, degree = work[kind], 0.0
            for node in range(size + 1):
                cost = 0.0 if node in (kept, gone) else matrix[kept, node] + matrix[gone, node]
                matrix[kept, node] = matrix[node, kept] = cost
                degree += cost
            matrix[kept, -1] = degree
            for node in range(size):
                matrix[gone, node] = matrix[node, gone] = (
                    0.0 if node == gone else matrix[size, node]
                )
            matrix[gone, -1] = matrix[size, -1]
        for node in range(outer):
            now = merged_into[node]
            merged_into[node] = kept if now == gone else gone if now == size else now
    for kind in range(2):
        for node in range(size):
            for other in range(size):
                state.matrices[kind, state.starts[depth] + node * size + other] = work[
                    kind, node, other
                ]


@subroutine
def _try_all_cuts(state: Recursion, depth: int, line: Line) -> None:
    size, start = state.sizes[depth], state.starts[depth]
    for chosen in range(1, 1 << (size - 1)):
        cost = slope = 0.0
        for node in range(size):
            for other in range(size if chosen >> node & 1 else 0):
                outside = 1 - (chosen >> other & 1)
                cost += outside * state.matrices[0, start + node * size + other]
                slope += outside * state.matrices[1, start + node * size + other]
        if line.value >= 0:
            cost = (cost - line.value) / (line.slope - slope) if slope < line.slope else np.inf
        if cost < state.best[0]:
            state.best[0] = max(cost, 0.0)
            for node in range(len(state.side)):
                place = node
                for level in range(1, depth + 1):
                    place = state.merged_into[level, place]
                state.side[node] = chosen >> place & 1


@kernel
def _recurse(state: Recursion, line: Line) -> bool:
    """Go on with one trial, in which every graph has two children. True when it is over."""
    depth, budget = state.tries[-1], SLICE
    while depth >= 0 and budget > 0:
        if depth == len(state.sizes) - 1:
            _try_all_cuts(state, depth, line)
            depth -= 1
        elif state.tries[depth] == 2:
            depth -= 1
        else:
            state.tries[depth] += 1
            depth += 1
            state.tries[depth] = 0
            _contract(state, depth, line)
            budget -= 1000 + 8 * state.sizes[depth] ** 2
    state.tries[-1] = depth
    return depth < 0
