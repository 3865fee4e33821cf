"""From a call's options to the exact limits of a size rule."""

import math
from collections.abc import Collection, Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from approxpart import options
from approxpart.graph.instance import Instance
from approxpart.graph.weights import NodeWeights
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


def joint_rule(rules: Iterable[SizeRule]) -> SizeRule:
    """One rule from a rule for each of the nodes' weights."""
    first, *others = rules
    return replace(first, other_weights=tuple(rule.limits[0] for rule in others))


def per_weight(instance: Instance, name: str, value: Any) -> list[Any]:
    """An option that is one number, or where nodes have several weights one for each."""
    if instance.others is None:
        return [value]
    return options.one_or_each(name, value, len(instance.all_weights), "weights")


def per_weight_and_part(instance: Instance, name: str, value: Any, parts: int) -> list[Any]:
    """A limit, split by weight. It is a number or one per part, each as in `per_weight`."""
    count = len(instance.all_weights)
    if instance.others is None or not isinstance(value, Iterable):
        return [value] * count
    if isinstance(value, Collection) and len(value) == count != parts:
        raise ValueError(
            f"{name} has {count} entries for {parts} parts: for a limit per weight, give each part "
            f"a tuple, as in [{tuple(value)}] * {parts}"
        )
    rows = options.one_or_each(name, value, parts, "parts")
    return [list(column) for column in zip(*(per_weight(instance, name, row) for row in rows))]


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
