"""The checker's own reading of a size rule. Labels may leave nodes free, as -1."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

import numpy as np

from approxpart.checker.contraction import contract, locate
from approxpart.checker.fields import require
from approxpart.checker.nets import paid
from approxpart.checker.sides import HINT
from approxpart.graph.instance import Instance
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array, offsets
from approxpart.primitives.jit import kernel
from approxpart.rules import SizeRule, WeightLimits


def part_counts(weights: NodeWeights, labels: Array, count: int) -> list[int]:
    """The weight of each part in multiples of `weights.unit`, and last that of the label -1."""
    sums = np.zeros(count + 1, np.int64 if weights.lossless else object)
    np.add.at(sums, labels, weights.counts.astype(sums.dtype, copy=False))
    return sums.tolist()


def pieces(instance: Instance, ends: tuple[Array, Array]) -> Array:
    """A label per node for the (strong) components of the edges with those ends."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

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
            counts / whole
            if whole < 2**53
            else np.array([count / whole for count in counts.tolist()])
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
        self.root = contraction.fixed_part  # the case that holds every answer
        # A part that holds a fixed node is never empty, so that needs no say in its kind.
        kinds: dict[tuple[Fraction, ...], int] = {}
        ends = [ends for limits in rule.limits for ends in (limits.min_weights, limits.max_weights)]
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

    def paid(self, labels: Array) -> Array:
        return paid(self.instance, labels, self.rule.objective)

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
        for checker in self.by_weight:
            *loads, spare = part_counts(checker.weights, labels, self.count)
            for part, (load, size) in enumerate(zip(loads, sizes)):
                if load > checker.most[part]:
                    yield f"part {part} weighs more than the rule allows{HINT}"
                if size or not self.rule.at_most:
                    spare -= max(0, checker.least[part] - load, checker.lightest - load)
                    if spare < 0:
                        yield f"part {part} weighs less than the rule allows{HINT}"

    def _separate(self, labels: Array) -> Iterator[str]:
        if self.apart and labels[self.apart[0]] == labels[self.apart[1]] >= 0:
            yield f"{self.rule.separate} are not in different parts"

    def _connected(self, labels: Array) -> Iterator[str]:
        if self.rule.connected:
            labels = labels[self.contraction.place].astype(np.int64)
            if (part := _broken_part(*self._neighbours, labels, self.count)) >= 0:
                free = " even through all the free nodes" * bool(labels.min() < 0)
                yield f"part {part} is not connected{free}"
            if labels.min() < 0 and self.contraction.original.weights.lossless:
                yield from self._too_far_apart(labels)

    def _too_far_apart(self, labels: Array) -> Iterator[str]:
        weights, size = self.contraction.original.weights, len(labels)
        counts, extra = weights.counts.astype(np.int64), np.empty(size, np.int64)
        spaces = extra, np.empty(size, np.int64), np.zeros(size, np.bool_)
        for part, most in enumerate(self.rule.max_weights):
            if (held := labels == part).sum() > 1:
                room = int(min(most, weights.total) // weights.unit) - int(counts[held].sum())
                graph = *self._neighbours, counts.reshape(size, 1)
                free_weight_from(*graph, labels, int(held.argmax()), room, *spaces)
                if extra[held].max() > room:
                    yield f"part {part} cannot be joined up within its limit"

    @cached_property
    def _neighbours(self) -> tuple[Array, Array]:
        """In the caller's graph: where each node's list starts, and the lists."""
        original = self.contraction.original
        ends = np.append(original.tails, original.heads), np.append(original.heads, original.tails)
        first = offsets(np.bincount(ends[0], minlength=original.size), np.int64)
        return first, ends[1][np.argsort(ends[0])].astype(np.int64)


@kernel
def _broken_part(first: Array, neighbours: Array, labels: Array, count: int) -> int:
    """A part whose nodes cannot all reach each other through it and the free nodes, or -1."""
    reached, stack = np.zeros(len(labels), np.int64), np.empty(len(labels), np.int64)
    is_searched = np.zeros(count, np.bool_)
    for start, part in enumerate(labels):
        if part < 0 or reached[start]:
            continue
        if is_searched[part]:
            return part
        is_searched[part], reached[start], stack[0], height = True, part + 1, start, 1
        while height:
            height -= 1
            node = stack[height]
            for other in neighbours[first[node] : first[node + 1]]:
                if reached[other] != part + 1 and (labels[other] == part or labels[other] < 0):
                    reached[other], stack[height] = part + 1, other
                    height += 1
    return -1


@kernel
def free_weight_from(
    first: Array,
    neighbours: Array,
    weights: Array,
    labels: Array,
    start: int,
    room: int,
    extra: Array,
    queue: Array,
    is_queued: Array,
) -> None:
    """By Bellman and Ford: the least first weight of free nodes on a path from `start` through
    those and its own part. It is 2^62 where it would exceed `room`."""
    extra[:] = 2**62
    extra[start], queue[0], done, count = 0, start, 0, 1
    while done < count:
        node, done = queue[done % len(queue)], done + 1
        is_queued[node] = False
        for other in neighbours[first[node] : first[node + 1]]:
            further = extra[node] + weights[other, 0] * (labels[other] < 0)
            is_open = labels[other] < 0 or labels[other] == labels[start]
            if is_open and further < extra[other] and further <= room:
                extra[other] = further
                if not is_queued[other]:
                    queue[count % len(queue)], is_queued[other], count = other, True, count + 1
