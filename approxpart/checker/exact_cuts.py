"""Cuts that carry no certificate, because a plain method can tell that none is better."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart.checker.answers import is_reported
from approxpart.checker.claim import read_links, read_remarks, reading
from approxpart.checker.connectivity import is_well_connected
from approxpart.checker.fields import items, number, require
from approxpart.checker.sides import HINT, check_links, read_side
from approxpart.checker.windows import has_narrower_cut
from approxpart.graph.gate import admit
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import Number, as_multiples, float_above, is_whole, plain, total
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array
from approxpart.results import Cut, RangeCut


def check_exact_cut(G: Any, result: Cut, weight: Any, node_weight: Any) -> Number:
    """For the result of `min_cut`, `near_min_cuts` or a range cut. Return its `lower_bound`."""
    is_range = isinstance(result, RangeCut)
    with reading():
        read_remarks(result)
        links, seems_optimal = read_links(result.links), result.status == "optimal"
        value = number(result.value, "value", most=math.inf)
        bound = number(result.lower_bound, "lower_bound", most=math.inf)
        is_closed = bool(result.optimal)
    is_balanced = is_range and result.method != "katoh_iwano"
    instance = admit(G, weight, node_weight if is_balanced else ..., signed=is_range, exact=True)
    side, capacities = read_side(instance, result), instance.capacities
    require(bound <= value, "lower_bound is above the value")
    seems_optimal |= is_closed and is_whole(capacities)
    require(bound == value or not seems_optimal, "the result is not optimal, although it says so")
    cut = side[instance.tails] != side[instance.heads]
    if isinstance(result, RangeCut):
        with reading():
            stated = [
                number(entry, "a part's weight")
                for entry in items(result.part_weights, "part_weights")
            ]
        _check_range(instance, result, side, cut, value, is_balanced)
        _check_part_weights(instance.weights, side, stated)
    else:
        require(total(capacities[cut]) == value, f"the value is not that of the cut{HINT}")
        counts, unit = as_multiples(capacities)
        # A near-minimum cut may cost more than the least and still round to the same float.
        if bound == value and result.method != "flow_branching":
            needed = int(total(counts[cut]))
        else:
            needed = _least_count(bound, unit, capacities.dtype.kind == "f")
        require(is_well_connected(instance, counts, needed), "some cut is cheaper than lower_bound")
    check_links(instance, side.astype(np.int64), links)
    return float(bound) if isinstance(result.lower_bound, float) else plain(bound)


def _least_count(bound: Fraction, unit: Fraction, is_rounded: bool) -> int:
    """The fewest units that give a value of at least `bound`. A sum of floats is rounded."""
    if not (is_rounded and bound):
        return math.ceil(bound / unit)
    above = float_above(bound)
    count = math.ceil((Fraction(above) + Fraction(math.nextafter(above, 0))) / 2 / unit)
    return count + (float(count * unit) < above)  # a tie may round down


def _check_part_weights(weights: NodeWeights, side: Array, stated: list[Fraction]) -> None:
    is_true = len(stated) == 2 and all(
        is_reported(weights, part, int(total(weights.counts[part])) * weights.unit, weight)
        for part, weight in zip((~side, side), stated)
    )
    require(is_true, f"part_weights is not what they weigh{HINT}")


def _check_range(
    instance: Instance,
    result: RangeCut,
    side: Array,
    cut: Array,
    value: Fraction,
    is_balanced: bool,
) -> None:
    weights = instance.capacities[cut].tolist()
    low, high = (min(weights), max(weights)) if weights else (0, 0)
    stated = [
        None if end is None else number(end, "low or high", -math.inf, math.inf)
        for end in (result.low, result.high)
    ]
    require(
        stated == ([low, high] if weights else [None, None]), "low or high is not that of the cut"
    )
    require(
        value in (high - low, Fraction(high) - Fraction(low)), "the value is not the cut's range"
    )
    target = None if result.target is None else number(result.target, "target", -math.inf, math.inf)
    require(
        target is None or (weights and low <= target <= high and not is_balanced),
        "the cut does not span its target",
    )
    cap = None
    if is_balanced:
        nodes = instance.weights
        half = nodes.total / 2
        cap = int((math.ceil(half) if nodes.whole else half) / nodes.unit)
        heavier = max(int(total(nodes.counts[members])) for members in (side, ~side))
        require(
            heavier <= cap,
            "the sides are not halves; pass the node_weight that it was computed with",
        )
    narrower = has_narrower_cut(instance, Fraction(high) - Fraction(low), target, cap)
    require(not narrower, "some cut has a smaller range")
