"""From a call's options to the exact limits of a size rule."""

import math
from fractions import Fraction
from typing import Any

from approxpart import options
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
