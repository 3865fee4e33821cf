"""A case fixes the parts of some nodes. What follows from that without any LP."""

import math
from fractions import Fraction

import numpy as np

from approxpart.graph.numbers import as_multiples, total
from approxpart.primitives.arrays import Array
from approxpart.rules.constraint import FREE
from approxpart.rules.constraints import Constraints


class Cases:
    """Costs are counted in `step`s."""

    def __init__(self, constraints: Constraints) -> None:
        self.constraints, self.sizes, self.count = constraints, constraints.sizes, constraints.count
        self.instance = instance = constraints.instance
        self._counts, self.step = as_multiples(instance.capacities)
        edges = instance.edges
        ends = np.append(edges.tails, edges.heads)
        self.degrees = np.bincount(ends, np.tile(edges.capacities, 2), edges.size)
        self._safety = 1 - (len(instance.tails) + 64) * 2.0**-50

    def cut(self, labels: Array) -> int:
        """The exact cost of the edges between fixed nodes of different parts."""
        return int(
            total(self._counts[_known(labels[self.instance.tails], labels[self.instance.heads])])
        )

    def extra(self, labels: Array, unused: Array) -> float:
        """What a packing leaves `unused` of the edges that are cut for sure."""
        edges = self.instance.edges
        return float(unused[_known(labels[edges.tails], labels[edges.heads])].sum())

    def bound(self, labels: Array, value: float, unused: Array) -> int:
        """From a packing of this case or of one above it, which is worth `value`."""
        return max(
            self.steps((value + self.extra(labels, unused)) * self._safety), self.cut(labels)
        )

    def steps(self, value: float) -> int:
        return math.ceil(Fraction(value) / self.step)

    def penalties(self, labels: Array, unused: Array) -> Array:
        """Per node and part: the unused capacity that fixing it there would cut, or infinity if
        the rule bars it."""
        edges, size = self.instance.edges, len(labels)
        pull = np.zeros((size, self.count + 1))
        for one, other in ((edges.tails, edges.heads), (edges.heads, edges.tails)):
            keys = one.astype(np.int64) * (self.count + 1) + (labels[other] + 1)
            pull += np.bincount(keys, unused, pull.size).reshape(pull.shape)
        penalties = pull[:, 1:].sum(axis=1, keepdims=True) - pull[:, 1:]
        penalties[self.constraints.barred(labels)] = np.inf
        return penalties


def _known(tails: Array, heads: Array) -> Array:
    return (tails != heads) & (np.minimum(tails, heads) != FREE)
