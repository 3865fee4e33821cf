"""Boykov, Veksler and Zabih's expansion moves, for fixed nodes and parts of any size."""

import numpy as np

from approxpart.graph.adjacency import Edges
from approxpart.primitives.arrays import Array
from approxpart.primitives.max_flow import blocked, new_flow, saturate
from approxpart.rules.constraint import FREE
from approxpart.run import Run

ROUNDS = 3  # over all the parts
MOST_WORK = 30_000_000  # edges in all the flows, where there is no time limit


def expand_parts(edges: Edges, fixed_part: Array, labels: Array, run: Run) -> Array:
    """Let each part in turn take the set of nodes that lowers the cut most."""
    size, tails, heads, capacities = edges
    count, idle = int(labels.max()) + 1, 0
    best = capacities[labels[tails] != labels[heads]].sum()
    for turn in range(min(ROUNDS * count, MOST_WORK // (len(tails) + 1))):
        if idle == count or run.expired(0.5):
            break
        part, ones, others = turn % count, labels[tails], labels[heads]
        costs = np.minimum(capacities, 2 * best)
        stay, tail_left, head_left = (
            costs * cut for cut in (ones != others, ones != part, others != part)
        )
        between = (tail_left + head_left - stay) / 2
        gains = np.bincount(tails, stay + between - head_left, size).astype(np.float64)
        gains += np.bincount(heads, stay + between - tail_left, size)
        gains[fixed_part != FREE] = -np.inf
        saturate(flow := new_flow(tails, heads, between, gains), run.expired)
        trial, idle = np.where(blocked(flow), part, labels).astype(np.int32), idle + 1
        if (cost := capacities[trial[tails] != trial[heads]].sum()) < best:
            labels, best, idle = trial, cost, 1
    return labels
