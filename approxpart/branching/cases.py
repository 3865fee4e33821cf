"""A case fixes the parts of some nodes. What follows from that without any LP."""

import math
from fractions import Fraction

import numpy as np

from approxpart.graph.adjacency import Adjacency
from approxpart.graph.numbers import as_multiples, total
from approxpart.graph.sweep import metric_graph
from approxpart.primitives.arrays import Array, for_kernels
from approxpart.primitives.jit import kernel
from approxpart.rules.constraint import FREE
from approxpart.rules.constraints import Constraints


class Cases:
    """Costs are counted in `step`s."""

    def __init__(self, constraints: Constraints) -> None:
        self.constraints, self.sizes, self.count = constraints, constraints.sizes, constraints.count
        self.instance = instance = constraints.instance
        self.costs = instance.capacities
        self._counts, self.step = as_multiples(self.costs)
        self._ends = instance.tails.astype(np.int32), instance.heads.astype(np.int32)
        self.degrees = self.sums_at_nodes(instance.prices)
        self._safety = 1 - (instance.extent + 64) * 2.0**-50

    def sums_at_nodes(self, values: Array) -> Array:
        """From a value for each entry of the instance's `prices`."""
        edges = self.instance.edges
        return np.bincount(np.append(edges.tails, edges.heads), np.tile(values, 2), edges.size)

    def metric(self, lengths: Array) -> Adjacency:
        """A graph in which distances are those of a relaxation's lengths."""
        return metric_graph(self.instance.edges, lengths, self.instance.weights.units)

    def cut(self, labels: Array) -> int:
        """The exact cost of the edges between fixed nodes of different parts."""
        return int(total(self._counts[_crossing(*self._ends, for_kernels(labels))]))

    def worth(self, answer: Array) -> int:
        """The exact cost of an answer."""
        return self.cut(answer)

    def answer(self, labels: Array) -> Array:
        """That of a case which leaves nothing free."""
        return labels

    def extra(self, labels: Array, unused: Array) -> float:
        """What a packing leaves `unused` of the edges that are cut for sure."""
        return float(unused[_crossing(*self.instance.edges[1:3], for_kernels(labels))].sum())

    def bound(self, labels: Array, value: float, unused: Array) -> int:
        """From a packing of this case or of one above it, which is worth `value`."""
        packed = self.steps((value + self.extra(labels, unused)) * self._safety)
        return max(packed, self.cut(labels))

    def steps(self, value: float | Fraction) -> int:
        return math.ceil(Fraction(value) / self.step)

    def penalties(self, labels: Array, unused: Array) -> Array:
        """Per node and part: the unused capacity that fixing it there would cut, or infinity if
        the rule bars it."""
        penalties = np.where(self.constraints.barred(labels), np.inf, 0.0)
        _add_penalties(*self.instance.edges[1:3], labels, unused, penalties)
        return penalties


@kernel
def _crossing(tails: Array, heads: Array, labels: Array) -> Array:
    found, count = np.empty(len(tails) + 1, np.int64), 0
    for edge in range(len(tails)):
        one, other = labels[tails[edge]], labels[heads[edge]]
        found[count] = edge
        count += (one != other) & (one != FREE) & (other != FREE)
    return found[:count]


@kernel
def _add_penalties(tails: Array, heads: Array, labels: Array, unused: Array, sums: Array) -> None:
    for edge in range(len(tails)):
        for node, other in ((tails[edge], heads[edge]), (heads[edge], tails[edge])):
            for part in range(sums.shape[1] if labels[other] != FREE else 0):
                sums[node, part] += unused[edge] * (part != labels[other])
