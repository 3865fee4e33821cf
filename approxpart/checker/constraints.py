"""The checker's own reading of a size rule. Labels may leave nodes free, as -1."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from approxpart.checker.fields import require
from approxpart.graph.instance import Instance
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array
from approxpart.rules import SizeRule


def part_counts(weights: NodeWeights, labels: Array, count: int) -> list[int]:
    """The weight of each part in multiples of `weights.unit`, and last that of the label -1."""
    sums = np.zeros(count + 1, np.int64 if weights.lossless else object)
    np.add.at(sums, labels, weights.counts.astype(sums.dtype, copy=False))
    return sums.tolist()


def pieces(instance: Instance, kept: Array) -> Array:
    """A label per node for the (strong) components of the edges that are `kept`."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    ends = instance.tails[kept], instance.heads[kept]
    graph = coo_array((np.ones(len(ends[0])), ends), shape=(instance.size, instance.size))
    return connected_components(graph, directed=instance.directed, connection="strong")[1]


class RuleChecker:
    """Part p weighs from `least[p]` to `most[p]` multiples of the weights' unit, out of `whole`."""

    def __init__(self, instance: Instance, rule: SizeRule) -> None:
        self.instance, self.rule, weights = instance, rule, instance.weights
        self.count, self.whole = len(rule.max_weights), int(weights.total / weights.unit)
        self.least = [math.ceil(weight / weights.unit) for weight in rule.min_weights]
        self.most = [min(self.whole, weight // weights.unit) for weight in rule.max_weights]
        self._lightest = int(weights.counts.min())
        known = all(node in instance.positions for node in rule.separate or ())
        require(known, "separate names a node that the graph lacks")
        self.apart = [instance.positions[node] for node in rule.separate or ()]
        kinds: dict[tuple[Fraction, Fraction], int] = {}
        spans = zip(rule.min_weights, rule.max_weights)
        self._kinds = [kinds.setdefault(span, len(kinds)) for span in spans]

    def spans(self) -> list[tuple[int, int]]:
        """The least and the most that each part can weigh, given the limits of the others."""
        floors = [0 if self.rule.at_most else max(least, self._lightest) for least in self.least]
        spare, room = self.whole - sum(floors), sum(self.most) - self.whole
        return [(max(a, b - room), min(b, a + spare)) for a, b in zip(floors, self.most)]

    def cap(self) -> Fraction:
        return max(most for _, most in self.spans()) * self.instance.weights.unit

    def parts_to_try(self, labels: Array) -> list[int]:
        """All parts but the empty ones that every constraint treats like an earlier empty one."""
        sizes, seen, parts = np.bincount(labels + 1, minlength=self.count + 1)[1:], set(), []
        for part, (size, kind) in enumerate(zip(sizes.tolist(), self._kinds)):
            if size or kind not in seen:
                parts.append(part)
            if not size:
                seen.add(kind)
        return parts

    def fault(self, labels: Array) -> str | None:
        """A reason why no partition that agrees with `labels` obeys the rule. If no node is free
        and there is none, `labels` obeys it."""
        constraints = self._sizes, self._separate, self._connected
        return next((fault for faults in constraints for fault in faults(labels)), None)

    def _sizes(self, labels: Array) -> Iterator[str]:
        *loads, spare = part_counts(self.instance.weights, labels, self.count)
        free, *sizes = np.bincount(labels + 1, minlength=self.count + 1).tolist()
        for part, (load, size) in enumerate(zip(loads, sizes)):
            if load > self.most[part]:
                yield f"part {part} weighs more than the rule allows"
            if size or not self.rule.at_most:
                spare -= max(0, self.least[part] - load, self._lightest - load)
                free -= not size
                if free < 0:
                    yield f"the rule asks for {self.count} parts that are not empty"
                if spare < 0:
                    yield f"part {part} weighs less than the rule allows"

    def _separate(self, labels: Array) -> Iterator[str]:
        if self.apart and labels[self.apart[0]] == labels[self.apart[1]] >= 0:
            yield f"{self.rule.separate} are not in different parts"

    def _connected(self, labels: Array) -> Iterator[str]:
        if not self.rule.connected:
            return
        tails, heads = labels[self.instance.tails], labels[self.instance.heads]
        if labels.min() >= 0:
            if pieces(self.instance, tails == heads).max() >= len(np.unique(labels)):
                yield "a part is not connected"
            return
        for part in np.flatnonzero(np.bincount(labels + 1)[1:] > 1).tolist():
            usable = ((tails == part) | (tails < 0)) & ((heads == part) | (heads < 0))
            if np.ptp(pieces(self.instance, usable)[labels == part]):
                yield f"part {part} cannot be joined even through all the free nodes"
