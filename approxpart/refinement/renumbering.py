"""Searching a large graph under a numbering in which neighbours lie close together in memory."""

from collections.abc import Callable

import numpy as np

from approxpart.graph.adjacency import Adjacency, in_breadth_first_order
from approxpart.primitives.arrays import Array
from approxpart.refinement.population import Heuristic

CACHED = 30_000  # nodes up to which a graph fits the processor's caches anyway


class Renumbered:
    """A heuristic on labels in the old order. `make` gets the renumbered graph, and the new number
    of each node."""

    def __init__(self, graph: Adjacency, make: Callable[[Adjacency, Array], Heuristic]) -> None:
        self._order, self._place, graph = in_breadth_first_order(graph)
        self._inner = make(graph, self._place)
        self.sweeps = self._inner.sweeps

    @property
    def work(self) -> int:
        return self._inner.work

    @property
    def impossible(self) -> bool:
        return self._inner.impossible

    def violation(self, labels: Array) -> float:
        return self._inner.violation(labels[self._order])

    def fresh(self, rng: np.random.Generator) -> Array:
        return self._inner.fresh(rng)[self._place]

    def improve(self, labels: Array, other: Array | None, rng: np.random.Generator) -> Array:
        other = None if other is None else other[self._order]
        return self._inner.improve(labels[self._order], other, rng)[self._place]
