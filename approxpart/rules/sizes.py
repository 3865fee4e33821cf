"""The constraint that every part weighs within its limits and, as a rule, is not empty."""

import math
from collections.abc import Hashable, Sequence
from fractions import Fraction

import numpy as np

from approxpart.errors import InfeasibleError
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import show, total
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array
from approxpart.rules import SizeRule
from approxpart.rules.constraint import FREE, Constraint, Limits
from approxpart.rules.reduction import Reduction


class Sizes(Constraint):
    """For the weight number `which`, in multiples of its unit: part p holds from `low[p]` to
    `high[p]` of `whole`."""

    def __init__(self, reduction: Reduction, rule: SizeRule, which: int) -> None:
        super().__init__(reduction, rule)
        self.weights = weights = self.instance.all_weights[which]
        self._own = rule.limits[which]
        self._which = f" under weight {which}" * bool(rule.other_weights)
        self.weight = weights.counts if weights.lossless else weights.counts.astype(object)
        self.whole = int(total(self.weight))
        kinds: dict[tuple[Fraction, Fraction], int] = {}
        spans = zip(self._own.min_weights, self._own.max_weights)
        self._kinds = [kinds.setdefault(span, len(kinds)) for span in spans]
        self._spans = list(kinds)
        lows = [math.ceil(least / weights.unit) for least, _ in kinds]
        highs = [min(self.whole, most // weights.unit) for _, most in kinds]
        self.low, self.high = ([ends[kind] for kind in self._kinds] for ends in (lows, highs))
        self._lightest = 0 if rule.at_most else int(self.weight[: reduction.real].min())
        self.needs = [max(least, self._lightest) for least in self.low]

    def window(self) -> tuple[int, int]:
        """The least and the most that the first of two parts may weigh."""
        low, high = self.low, self.high
        return max(low[0], self.whole - high[1]), min(high[0], self.whole - low[1])

    def half(self) -> int:
        """The middle of that window, in the weights' `units`."""
        return sum(self.window()) * int(self.weights.units.sum()) // max(1, 2 * self.whole)

    def spans(self) -> list[tuple[int, int]]:
        """The least and the most that each part can hold, given what the others must and may."""
        spare, room = self.whole - sum(self.needs), sum(self.high) - self.whole
        return [(max(a, b - room), min(b, a + spare)) for a, b in zip(self.needs, self.high)]

    def cap(self) -> Fraction:
        """The U of the bound: no part can weigh more."""
        return max(most for _, most in self.spans()) * self.weights.unit

    def limits(self, *, strict: bool) -> Limits:
        """See `NodeWeights.window` for `strict`."""
        windows = [self.weights.window(*span, strict=strict) for span in self._spans]
        lows, highs = np.array(windows, np.int64)[self._kinds].T.copy()
        return Limits(lows, highs, int(not self.rule.at_most))

    def loads(self, labels: Array) -> list[int]:
        """The weight of each part, and last that of the free nodes."""
        loads = np.zeros(self.count + 1, self.weight.dtype)
        np.add.at(loads, labels, self.weight)
        return loads.tolist()

    def admits(self, labels: Array) -> bool:
        loads = self.loads(labels)
        lacking = sum(need - load for need, load in zip(self.needs, loads) if load < need)
        if any(map(int.__gt__, loads, self.high)) or lacking > loads[-1]:
            return False
        free, *sizes = np.bincount(
            labels[: self.reduction.real] + 1, minlength=self.count + 1
        ).tolist()
        return self.rule.at_most or sizes.count(0) <= free

    def part_kinds(self) -> Sequence[Hashable]:
        return self._kinds

    def rule_out(self, labels: Array, barred: Array) -> None:
        for part, (load, most) in enumerate(zip(self.loads(labels), self.high)):
            barred[:, part] |= self.weight > most - load

    def require_possible(self) -> None:
        weights, limits = self.weights, self._own.max_weights
        require_enough_nodes(self.reduction.original, self.count)
        self._require_free_nodes()
        self._require_light(weights.heaviest(), max(limits), "a part may weigh")
        for terminal in np.flatnonzero(self.reduction.fixed_part != FREE).tolist():
            part = self.reduction.fixed_part[terminal]
            self._require_light(
                terminal, limits[part], f"part {part}, where it is fixed, may weigh"
            )
        fits = sum(self.low) <= self.whole <= sum(self.high)
        if not fits or any(map(int.__gt__, self.low, self.high)):
            coarse = weights.unit != 1 and not weights.binary
            steps = f", each a multiple of {show(weights.unit)}," if coarse else ""
            raise InfeasibleError(
                f"node weights{steps} that total {show(weights.total)} cannot be split into "
                f"{self.rule.describe()}{loosening(weights)}"
            )
        if self._lightest > min(self.high):
            raise InfeasibleError(f"no node is light enough for a part of {show(min(limits))}")
        self._require_light(
            weights.heaviest(), self.cap(), "a part may weigh beside the other parts"
        )

    def _require_light(self, node: int, cap: Fraction, why: str) -> None:
        if (weight := self.weights.of(node)) > cap:
            raise InfeasibleError(
                f"{self.reduction.name(node)} weighs {show(weight)}{self._which}, "
                f"more than the {show(cap)} that {why}"
            )

    def _require_free_nodes(self) -> None:
        reduction = self.reduction
        if reduction.real < self.count:
            largest = reduction.name(int(np.bincount(reduction.place).argmax()))
            raise InfeasibleError(
                f"fixed and together leave {reduction.real} node(s) or group(s) for {self.count} "
                f"non-empty parts; the largest is {largest}"
            )


def common_total(weights: int) -> int:
    """What each of that many weights is scaled to, so that sums over all of them fit int64."""
    return 2**57 // weights


def joint_limits(all_sizes: Sequence[Sizes], strict: bool) -> Limits:
    """See `NodeWeights.window` for `strict`."""
    common, columns = common_total(len(all_sizes)), []
    for sizes in all_sizes:
        whole, size = max(1, sizes.whole), len(sizes.weight)
        factor, divisor = max(1, common // whole), -(-whole // common)
        error = size * (divisor > 1)
        low = [max(0, -(-least // divisor) - error * (not strict)) * factor for least in sizes.low]
        high = [
            (most // divisor - error * (strict and most < whole)) * factor for most in sizes.high
        ]
        columns.append((sizes.weight // divisor * factor, low, high))
    loads, least, most = (np.array(rows, np.int64).T.copy() for rows in zip(*columns))
    return Limits(least.sum(axis=1), most.sum(axis=1), 1, loads=loads, least=least, most=most)


def require_light_nodes(instance: Instance, cap: Fraction, weights: NodeWeights) -> None:
    node = weights.heaviest()
    if weights.of(node) > cap:
        raise InfeasibleError(
            f"node {instance.nodes[node]!r} weighs {show(weights.of(node))}, "
            f"more than the {show(cap)} that a part may weigh"
        )


def loosening(weights: NodeWeights) -> str:
    """What to add to the message that a size rule cannot be met."""
    return "" if weights.whole else " (fractional weights rarely split exactly: allow an imbalance)"


def require_enough_nodes(instance: Instance, parts: int) -> None:
    if parts > instance.size:
        raise InfeasibleError(f"cannot make {parts} non-empty parts from {instance.size} node(s)")
