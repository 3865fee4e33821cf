"""Size rules: from options to exact limits, and the quick proofs that none can hold."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart import options
from approxpart.errors import InfeasibleError
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import show
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array
from approxpart.rules import SizeRule


def balanced_cap(weights: NodeWeights, parts: int, imbalance: Any) -> Fraction:
    """`(1 + imbalance) * ceil(W / parts)`, without the ceiling for fractional weights."""
    factor, mean = 1 + options.at_least("imbalance", imbalance, 0), weights.total / parts
    return Fraction(math.floor(factor * math.ceil(mean))) if weights.whole else factor * mean


def require_light_nodes(instance: Instance, cap: Fraction, weights: NodeWeights) -> None:
    node = weights.heaviest()
    if weights.of(node) > cap:
        raise InfeasibleError(
            f"node {instance.nodes[node]!r} weighs {show(weights.of(node))}, "
            f"more than the {show(cap)} that a part may weigh"
        )


def require_possible(instance: Instance, rule: SizeRule) -> None:
    """Raise where simple counting shows that no partition obeys `rule`."""
    weights, parts = instance.weights, len(rule.max_weights)
    if parts > instance.size and not rule.at_most:
        raise InfeasibleError(f"cannot make {parts} non-empty parts from {instance.size} node(s)")
    require_light_nodes(instance, max(rule.max_weights), weights)
    lows = [math.ceil(least / weights.unit) * weights.unit for least in rule.min_weights]
    highs = [math.floor(most / weights.unit) * weights.unit for most in rule.max_weights]
    if not sum(lows) <= weights.total <= sum(highs) or any(map(Fraction.__gt__, lows, highs)):
        spans = dict.fromkeys(zip(rule.min_weights, rule.max_weights))
        limits = ", ".join(f"{show(least)} to {show(most)}" for least, most in list(spans)[:4])
        steps = "" if weights.unit == 1 else f", each a multiple of {show(weights.unit)},"
        raise InfeasibleError(
            f"node weights{steps} that total {show(weights.total)} cannot be split into "
            f"{parts} part(s) that weigh {limits}"
        )
    lightest = int(np.argmin(weights.counts))
    if weights.of(lightest) > min(rule.max_weights) and not rule.at_most:
        raise InfeasibleError(
            f"no node is light enough for a part of {show(min(rule.max_weights))}"
        )


def heaviest_part(weights: NodeWeights, rule: SizeRule) -> Fraction:
    """The U of the bound: no part can weigh more, given what the others must hold."""
    if rule.at_most:
        return max(rule.max_weights)
    lightest = int(weights.counts.min()) * weights.unit
    needs = [max(least, lightest) for least in rule.min_weights]
    left = weights.total - sum(needs)
    return max(min(most, need + left) for most, need in zip(rule.max_weights, needs))


def obeys(weights: NodeWeights, rule: SizeRule) -> Callable[[Array], bool]:
    """The exact test of a rule's limits."""

    def test(labels: Array) -> bool:
        sums = weights.sums(labels, len(rule.max_weights))
        return all(
            low <= s <= high for low, s, high in zip(rule.min_weights, sums, rule.max_weights)
        )

    return test
