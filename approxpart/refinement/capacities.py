"""Capacities for a search whose running sums are floats."""

import numpy as np

from approxpart.graph.adjacency import Adjacency

WIDE = 2.0**30  # the greatest capacity over the least, up to which sums are accurate enough


def tamed(graph: Adjacency) -> Adjacency:
    """The graph with every gap closed in which one capacity far outweighs all lesser ones together.

    Beside such an edge the others vanish in rounding. It still outweighs them afterwards.
    """
    positive = graph.capacity[graph.capacity > 0]
    if not len(positive) or positive.max() <= WIDE * positive.min():
        return graph
    values, place, counts = np.unique(graph.capacity, return_inverse=True, return_counts=True)
    scaled, factor, below = [], 1.0, 0.0
    for value, count in zip(values.tolist(), counts.tolist()):
        factor = min(factor, 4 * below / value) if below else factor
        scaled.append(factor * value)
        below += count * scaled[-1]
    return graph._replace(capacity=np.array(scaled)[place])
