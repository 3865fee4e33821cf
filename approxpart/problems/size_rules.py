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


def read_weight(weights: NodeWeights, name: str, value: Any) -> Fraction:
    """An option that is a weight. A float is read the way that the node weights are."""
    if isinstance(value, float) and value == math.inf:
        return weights.total + 1
    exact = options.at_least(name, value, 0)
    return Fraction(value) if weights.binary and isinstance(value, float) else exact


def limit_rule(weights: NodeWeights, parts: int, min_weight: Any, max_weight: Any) -> SizeRule:
    """The rule of `min_weight` and `max_weight`: each is None, a number, or one per part."""

    def limit(name: str, value: Any, sign: int) -> Fraction:
        exact = read_weight(weights, name, value)
        if weights.whole:
            return Fraction(sign * math.floor(sign * exact))
        if weights.binary and isinstance(value, float) and 0 < value < math.inf:
            beyond = Fraction(math.nextafter(value, sign * math.inf))
            return (exact + beyond) / 2  # admits every weight that is reported as this float
        return exact

    def per_part(name: str, given: Any, default: Fraction, sign: int) -> tuple[Fraction, ...]:
        if given is None:
            return (default,) * parts
        values = options.one_or_each(name, given, parts, "parts")
        first = limit(name, values[0], sign)
        return tuple(first if value is values[0] else limit(name, value, sign) for value in values)

    least = per_part("min_weight", min_weight, Fraction(0), -1)
    return SizeRule(least, per_part("max_weight", max_weight, weights.total, 1))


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


def require_possible(instance: Instance, rule: SizeRule) -> None:
    """Raise where simple counting shows that no partition obeys `rule`."""
    weights, parts = instance.weights, len(rule.max_weights)
    require_enough_nodes(instance, parts)
    require_light_nodes(instance, max(rule.max_weights), weights)
    lows = [math.ceil(least / weights.unit) * weights.unit for least in rule.min_weights]
    highs = [math.floor(most / weights.unit) * weights.unit for most in rule.max_weights]
    if not sum(lows) <= weights.total <= sum(highs) or any(map(Fraction.__gt__, lows, highs)):
        spans = dict.fromkeys(zip(rule.min_weights, rule.max_weights))
        limits = ", ".join(f"{show(least)} to {show(most)}" for least, most in list(spans)[:4])
        coarse = weights.unit != 1 and not weights.binary
        steps = f", each a multiple of {show(weights.unit)}," if coarse else ""
        raise InfeasibleError(
            f"node weights{steps} that total {show(weights.total)} cannot be split into "
            f"{parts} part(s) that weigh {limits}{loosening(weights)}"
        )
    if rule.connected:
        require_connectable(instance, rule)
    lightest = int(np.argmin(weights.counts))
    if weights.of(lightest) > min(rule.max_weights) and not rule.at_most:
        raise InfeasibleError(
            f"no node is light enough for a part of {show(min(rule.max_weights))}"
        )
    require_light_nodes(instance, heaviest_part(weights, rule), weights, " beside the other parts")


def require_connectable(instance: Instance, rule: SizeRule) -> None:
    """Raise unless each component can have a whole number of the parts to itself."""
    pieces, parts = instance.pieces(np.zeros(instance.size, np.int32)), len(rule.max_weights)
    if pieces.max() >= parts:
        raise InfeasibleError(
            f"the graph has {pieces.max() + 1} components, too many for {parts} connected part(s)"
        )
    least, most, needed, allowed = min(rule.min_weights), max(rule.max_weights), 0, 0
    for weight, size in zip(instance.weights.sums(pieces, pieces.max() + 1), np.bincount(pieces)):
        fewest = max(1, math.ceil(weight / most) if most else 1)
        at_most = min(size, math.floor(weight / least) if least else size)
        needed, allowed = needed + (fewest if fewest <= at_most else parts + 1), allowed + at_most
    if not needed <= parts <= allowed:
        raise InfeasibleError(
            f"the graph's {pieces.max() + 1} component(s) cannot be divided into {parts} connected "
            f"parts that weigh {show(least)} to {show(most)}"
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
