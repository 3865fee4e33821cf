"""A whole multilevel bisection in one kernel, for the many small graphs of a first partition."""

import numpy as np

from approxpart.graph.adjacency import Adjacency
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel, wide
from approxpart.refinement.coarsening import contracted, match
from approxpart.refinement.two_way import Mover, Window, refine, seed_sides
from approxpart.rules.constraint import FREE

COARSEST = 40  # nodes
FIRST_CUTS = 4  # tried on the coarsest graph


def best_bisection(graph: Adjacency, low: int, high: int, tries: int, mover: Mover) -> Array:
    """Sides of which 0 should weigh from `low` to `high`."""
    sides = np.empty((tries, len(graph.weight)), np.int32)
    return min(sides, key=lambda side: _bisect(graph, low, high, mover, side)).copy()


@kernel
def _window(graph: Adjacency, low: int, high: int, is_coarse: bool) -> Window:
    heaviest = graph.weight.max()
    room = heaviest // 2 * is_coarse
    return Window(low - room, high + room, max(1, min(heaviest, 2**59)))


@kernel
def cut_coarsest(
    graph: Adjacency, fixed_part: Array, window: Window, tries: int, mover: Mover, side: Array
) -> tuple[int, float]:
    """The best of some sides that are each grown from a random node."""
    record, trial = (2**62, 0.0), np.empty(len(side), np.int32)
    for _ in range(tries):
        seed_sides(fixed_part, mover.random, trial)
        outcome = refine(graph, trial, fixed_part, window, mover, _patience(trial))
        if outcome < record:
            record = outcome
            for node in range(len(side)):
                side[node] = trial[node]
    return record


@kernel
def _patience(side: Array) -> int:
    return 15 + int(np.sqrt(len(side)))


@kernel
def _bisect(graph: Adjacency, low: int, high: int, mover: Mover, side: Array) -> tuple[int, float]:
    """Return by how much side 0 misses its weight, and the cut."""
    fixed_part = np.full(len(side), FREE, np.int32)
    graphs, maps, heaviest = [graph], [fixed_part], min(high, graph.weight.sum() - low) // 8 + 1
    while len(graphs[-1].weight) > COARSEST:
        coarse = np.empty(len(graphs[-1].weight), np.int32)
        count = match(graphs[-1], fixed_part, heaviest, np.float64(0.3), mover.random, coarse)
        if count > 0.95 * len(coarse):
            break
        graphs.append(contracted(graphs[-1], coarse, count))
        maps.append(coarse)
    window = _window(graphs[-1], low, high, len(graphs) > 1)
    outcome = cut_coarsest(
        graphs[-1], fixed_part, window, wide(FIRST_CUTS), mover, side[: len(graphs[-1].weight)]
    )
    for depth in range(len(graphs) - 1, 0, -1):
        fine, coarse = graphs[depth - 1], maps[depth]
        for node in range(len(coarse) - 1, -1, -1):  # no node's coarse number exceeds its own
            side[node] = side[coarse[node]]
        level_side, window = side[: len(coarse)], _window(fine, low, high, depth > 1)
        outcome = refine(fine, level_side, fixed_part, window, mover, _patience(level_side))
    return outcome
