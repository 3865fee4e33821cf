"""Capacities for a search whose running sums are floats."""

from typing import TypeVar

import numpy as np

from approxpart.graph.adjacency import Adjacency
from approxpart.graph.nets import Incidence
from approxpart.primitives.arrays import Array

WIDE = 2.0**30  # the greatest capacity over the least, up to which sums are accurate enough

Graph = TypeVar("Graph", Adjacency, Incidence)


def tamed(graph: Graph) -> Graph:
    if isinstance(graph, Incidence):
        return graph._replace(cost=_narrowed(graph.cost))
    return graph._replace(capacity=_narrowed(graph.capacity))


def _narrowed(capacities: Array) -> Array:
    """With every gap closed in which one capacity far outweighs all lesser ones together.

    Beside such an edge the others vanish in rounding. It still outweighs them afterwards.
    """
    least = capacities.min(initial=np.inf) or capacities.min(initial=np.inf, where=capacities > 0)
    if capacities.max(initial=0) <= WIDE * least:
        return capacities
    values, place, counts = np.unique(capacities, return_inverse=True, return_counts=True)
    scaled, factor, below = [], 1.0, 0.0
    for value, count in zip(values.tolist(), counts.tolist()):
        factor = min(factor, 4 * below / value) if below else factor
        scaled.append(factor * value)
        below += count * scaled[-1]
    return np.array(scaled)[place]
