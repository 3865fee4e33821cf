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
from approxpart.rules.constraint import Constraint, Limits


class Sizes(Constraint):
    """In multiples of the weights' unit: part p holds from `low[p]` to `high[p]` of `whole`."""

    def __init__(self, instance: Instance, rule: SizeRule) -> None:
        super().__init__(instance, rule)
        weights = instance.weights
        self.weight = weights.counts if weights.lossless else weights.counts.astype(object)
        self.whole = int(total(self.weight))
        kinds: dict[tuple[Fraction, Fraction], int] = {}
        spans = zip(rule.min_weights, rule.max_weights)
        self._kinds = [kinds.setdefault(span, len(kinds)) for span in spans]
        self._spans = list(kinds)
        lows = [math.ceil(least / weights.unit) for least, _ in kinds]
        highs = [min(self.whole, most // weights.unit) for _, most in kinds]
        self.low, self.high = ([ends[kind] for kind in self._kinds] for ends in (lows, highs))
        self._lightest = 0 if rule.at_most else int(self.weight.min())
        self.needs = [max(least, self._lightest) for least in self.low]

    def window(self) -> tuple[int, int]:
        """The least and the most that the first of two parts may weigh."""
        low, high = self.low, self.high
        return max(low[0], self.whole - high[1]), min(high[0], self.whole - low[1])

    def half(self) -> int:
        """The middle of that window, in the weights' `units`."""
        return sum(self.window()) * int(self.instance.weights.units.sum()) // max(1, 2 * self.whole)

    def cap(self) -> Fraction:
        """The U of the bound: no part can weigh more, given what the others must hold."""
        spare = self.whole - sum(self.needs)
        heaviest = max(min(most, need + spare) for most, need in zip(self.high, self.needs))
        return heaviest * self.instance.weights.unit

    def limits(self, *, strict: bool) -> Limits:
        """See `NodeWeights.window` for `strict`."""
        windows = [self.instance.weights.window(*span, strict=strict) for span in self._spans]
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
        free, *sizes = np.bincount(labels + 1, minlength=self.count + 1).tolist()
        return self.rule.at_most or sizes.count(0) <= free

    def part_kinds(self) -> Sequence[Hashable]:
        return self._kinds

    def rule_out(self, labels: Array, barred: Array) -> None:
        for part, (load, most) in enumerate(zip(self.loads(labels), self.high)):
            barred[:, part] |= self.weight > most - load

    def require_possible(self) -> None:
        instance, weights, limits = self.instance, self.instance.weights, self.rule.max_weights
        require_enough_nodes(instance, self.count)
        require_light_nodes(instance, max(limits), weights)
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
        require_light_nodes(instance, self.cap(), weights, " beside the other parts")


def require_light_nodes(
    instance: Instance, cap: Fraction, weights: NodeWeights, why: str = ""
) -> None:
    node = weights.heaviest()
    if weights.of(node) > cap:
        raise InfeasibleError(
            f"node {instance.nodes[node]!r} weighs {show(weights.of(node))}, "
            f"more than the {show(cap)} that a part may weigh{why}"
        )


def loosening(weights: NodeWeights) -> str:
    """What to add to the message that a size rule cannot be met."""
    return "" if weights.whole else " (fractional weights rarely split exactly: allow an imbalance)"


def require_enough_nodes(instance: Instance, parts: int) -> None:
    if parts > instance.size:
        raise InfeasibleError(f"cannot make {parts} non-empty parts from {instance.size} node(s)")
