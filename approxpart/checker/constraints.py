"""The checker's own reading of a size rule. Labels may leave nodes free, as -1."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from approxpart.checker.contraction import contract, locate
from approxpart.checker.fields import require
from approxpart.graph.instance import Instance
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array
from approxpart.rules import SizeRule, WeightLimits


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


class WeightChecker:
    """Under one of the nodes' weights, part p holds from `least[p]` to `most[p]` multiples of its
    unit, out of `whole`. A part that is not empty holds at least `lightest`."""

    def __init__(
        self, weights: NodeWeights, limits: WeightLimits, real: int, at_most: bool
    ) -> None:
        self.weights, self.whole, self._at_most = (
            weights,
            int(weights.total / weights.unit),
            at_most,
        )
        self.least = [math.ceil(weight / weights.unit) for weight in limits.min_weights]
        self.most = [min(self.whole, weight // weights.unit) for weight in limits.max_weights]
        self.lightest = int(weights.counts[:real].min())

    def spans(self) -> list[tuple[int, int]]:
        """The least and the most that each part can weigh, given the limits of the others."""
        floors = [0 if self._at_most else max(least, self.lightest) for least in self.least]
        spare, room = self.whole - sum(floors), sum(self.most) - self.whole
        return [(max(a, b - room), min(b, a + spare)) for a, b in zip(floors, self.most)]

    def cap(self) -> Fraction:
        return max(most for _, most in self.spans()) * self.weights.unit

    def shares(self) -> Array:
        """Each node's share of the total."""
        counts, whole = self.weights.counts, max(1, self.whole)
        return (
            counts / whole if whole < 2**53 else np.array([own / whole for own in counts.tolist()])
        )


class RuleChecker:
    """Labels are on the `contraction`'s graph. `by_weight[0]` is for the first weight."""

    def __init__(self, original: Instance, rule: SizeRule) -> None:
        given, needed = len(original.all_weights), len(rule.limits)
        complaint = f"the rule is for {needed} weight(s) per node, and the graph has {given}"
        require(given == needed, f"{complaint}; pass the node_weight that it was computed with")
        self.contraction = contraction = contract(original, rule)
        self.instance, self.rule, self.count = contraction.instance, rule, len(rule.max_weights)
        self.by_weight = [
            WeightChecker(weights, limits, contraction.real, rule.at_most)
            for weights, limits in zip(self.instance.all_weights, rule.limits)
        ]
        self.apart = contraction.place[locate(original, rule.separate or (), "separate")].tolist()
        # A part that holds a pinned node is never empty, so pins need no say in its kind.
        kinds: dict[tuple[Fraction, ...], int] = {}
        ends = [ends for own in rule.limits for ends in (own.min_weights, own.max_weights)]
        self._kinds = [kinds.setdefault(spans, len(kinds)) for spans in zip(*ends)]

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
        real = labels[: self.contraction.real]
        free, *sizes = np.bincount(real + 1, minlength=self.count + 1).tolist()
        if not self.rule.at_most and sizes.count(0) > free:
            yield f"the rule asks for {self.count} parts that are not empty"
        for own in self.by_weight:
            *loads, spare = part_counts(own.weights, labels, self.count)
            for part, (load, size) in enumerate(zip(loads, sizes)):
                if load > own.most[part]:
                    yield f"part {part} weighs more than the rule allows"
                if size or not self.rule.at_most:
                    spare -= max(0, own.least[part] - load, own.lightest - load)
                    if spare < 0:
                        yield f"part {part} weighs less than the rule allows"

    def _separate(self, labels: Array) -> Iterator[str]:
        if self.apart and labels[self.apart[0]] == labels[self.apart[1]] >= 0:
            yield f"{self.rule.separate} are not in different parts"

    def _connected(self, labels: Array) -> Iterator[str]:
        if not self.rule.connected:
            return
        original, labels = self.contraction.original, labels[self.contraction.place]
        tails, heads = labels[original.tails], labels[original.heads]
        if labels.min() >= 0:
            if pieces(original, tails == heads).max() >= len(np.unique(labels)):
                yield "a part is not connected"
            return
        for part in np.flatnonzero(np.bincount(labels + 1)[1:] > 1).tolist():
            usable = ((tails == part) | (tails < 0)) & ((heads == part) | (heads < 0))
            if np.ptp(pieces(original, usable)[labels == part]):
                yield f"part {part} cannot be joined even through all the free nodes"
