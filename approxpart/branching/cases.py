"""A case fixes the parts of some nodes. What follows from that without any LP."""

import math
from fractions import Fraction

import numpy as np

from approxpart.graph.instance import Instance
from approxpart.graph.numbers import as_multiples, total
from approxpart.primitives.arrays import Array
from approxpart.primitives.union_find import components
from approxpart.rules import SizeRule

FREE = -1


class Cases:
    """Costs are counted in `step`s, and weights in the units of `instance.weights.counts`."""

    def __init__(self, instance: Instance, rule: SizeRule) -> None:
        self.instance, self.rule, weights = instance, rule, instance.weights
        self.count = len(rule.max_weights)
        self.weight = weights.counts if weights.lossless else weights.counts.astype(object)
        self.whole = whole = int(total(self.weight))
        self.high = [min(whole, math.floor(most / weights.unit)) for most in rule.max_weights]
        self.low = [least / weights.unit for least in rule.min_weights]
        lightest = Fraction(int(self.weight.min()))
        self._needs = [max(least, lightest) for least in self.low]  # no part is empty
        kinds: dict[tuple[Fraction, Fraction], int] = {}
        self._kinds = [
            kinds.setdefault(k, len(kinds)) for k in zip(rule.min_weights, rule.max_weights)
        ]
        self.apart = [instance.positions[node] for node in rule.separate or ()]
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

    def loads(self, labels: Array) -> tuple[list[int], list[int]]:
        """The weight and the number of nodes of each part, and last of the free ones."""
        loads = np.zeros(self.count + 1, self.weight.dtype)
        np.add.at(loads, labels, self.weight)
        return loads.tolist(), np.roll(np.bincount(labels + 1, minlength=len(loads)), -1).tolist()

    def parts_to_try(self, sizes: list[int]) -> list[int]:
        """Empty parts with the same limits are interchangeable, so only the first is tried."""
        first = {self._kinds[part]: part for part in reversed(range(self.count)) if not sizes[part]}
        return [p for p in range(self.count) if sizes[p] or first[self._kinds[p]] == p]

    def is_possible(self, labels: Array) -> bool:
        """False only if no partition fits. Once no node is free, True only if this one does."""
        loads, sizes = self.loads(labels)
        lacking = sum(need - load for need, load in zip(self._needs, loads) if load < need)
        if any(map(int.__gt__, loads, self.high)) or lacking > loads[-1]:
            return False
        if sizes[:-1].count(0) > sizes[-1]:
            return False
        if self.apart and labels[self.apart[0]] == labels[self.apart[1]] != FREE:
            return False
        return not self.rule.connected or all(self._can_join(labels, p) for p in range(self.count))

    def _can_join(self, labels: Array, part: int) -> bool:
        edges, own = self.instance.edges, labels == part
        usable = own | (labels == FREE)
        inside = usable[edges.tails] & usable[edges.heads]
        return (
            len(np.unique(components(edges.size, edges.tails[inside], edges.heads[inside])[own]))
            < 2
        )

    def penalties(self, labels: Array, unused: Array) -> Array:
        """Per node and part: the unused capacity that fixing it there would cut, or infinity if
        the part has no room for it."""
        edges, size = self.instance.edges, len(labels)
        pull = np.zeros((size, self.count + 1))
        for one, other in ((edges.tails, edges.heads), (edges.heads, edges.tails)):
            keys = one.astype(np.int64) * (self.count + 1) + (labels[other] + 1)
            pull += np.bincount(keys, unused, pull.size).reshape(pull.shape)
        penalties = pull[:, 1:].sum(axis=1, keepdims=True) - pull[:, 1:]
        for part, (load, most) in enumerate(zip(self.loads(labels)[0], self.high)):
            penalties[self.weight > most - load, part] = np.inf
        return penalties


def _known(tails: Array, heads: Array) -> Array:
    return (tails != heads) & (np.minimum(tails, heads) != FREE)
