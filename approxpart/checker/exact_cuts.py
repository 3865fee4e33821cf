"""Cuts that carry no certificate, because a plain method can tell that none is better."""

import math
from collections import Counter
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart.checker.connectivity import is_well_connected
from approxpart.checker.fields import integers, items, number, require
from approxpart.checker.windows import has_narrower_cut
from approxpart.errors import VerificationError
from approxpart.graph.gate import admit
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import Number, as_multiples, total
from approxpart.primitives.arrays import Array
from approxpart.results import Cut, RangeCut


def check_exact_cut(G: Any, result: Cut, weight: Any, node_weight: Any) -> Number:
    """For the result of `min_cut`, `near_min_cuts` or a range cut. Return its `lower_bound`."""
    is_range = isinstance(result, RangeCut)
    is_balanced = is_range and isinstance(result.method, str) and result.method != "katoh_iwano"
    instance = admit(G, weight, node_weight if is_balanced else ..., signed=is_range, exact=True)
    try:
        side = _side(instance, result)
    except (VerificationError, MemoryError):
        raise
    except Exception as error:  # iterating or hashing a stranger's object can raise anything
        raise VerificationError(f"a field of the result is damaged: {error!r}") from error
    value, bound = (
        number(result.value, "value", most=math.inf),
        number(result.lower_bound, "lower_bound", most=math.inf),
    )
    is_optimal = isinstance(result.status, str) and result.status == "optimal"
    require(
        bound <= value and (bound == value or not is_optimal), "lower_bound does not fit the value"
    )
    cut = side[instance.tails] != side[instance.heads]
    if isinstance(result, RangeCut):
        _check_range(instance, result, side, cut, value, is_balanced)
        return result.lower_bound
    require(total(instance.capacities[cut]) == value, "the value is not that of the cut")
    counts, unit = as_multiples(instance.capacities)
    slack = Fraction(instance.capacities.dtype.kind == "f", 2**52)  # a sum of floats is rounded
    needed = int(total(counts[cut])) if bound == value else math.ceil(bound * (1 - slack) / unit)
    require(is_well_connected(instance, counts, needed), "some cut is cheaper than lower_bound")
    return result.lower_bound


def _side(instance: Instance, result: Cut) -> Array:
    """In the graph's own node order."""
    nodes = result.nodes if type(result.nodes) is range else items(result.nodes, "nodes")
    labels = integers(result.labels, "labels", 0, 2)
    require(len(nodes) == len(labels) == instance.size, "the result is for another number of nodes")
    order = np.array([instance.positions.get(node, -1) for node in nodes])
    require(
        order.min() >= 0 and len(np.unique(order)) == len(order), "the result is for other nodes"
    )
    side = np.zeros(instance.size, bool)
    side[order] = labels
    parts = [frozenset(instance.name_nodes(np.flatnonzero(own))) for own in (~side, side)]
    require(
        all(parts) and parts == list(map(frozenset, result.parts)),
        "the labels disagree with the parts",
    )
    edges = instance.name_edges(side[instance.tails] != side[instance.heads])
    require(
        Counter(map(frozenset, result.cut_edges)) == Counter(map(frozenset, edges)),
        "cut_edges is not the cut",
    )
    return side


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
        None if own is None else number(own, "low or high", -math.inf, math.inf)
        for own in (result.low, result.high)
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
        heavier = max(int(total(nodes.counts[own])) for own in (side, ~side))
        require(
            heavier <= cap,
            "the sides are not halves; pass the node_weight that it was computed with",
        )
    narrower = has_narrower_cut(instance, Fraction(high) - Fraction(low), target, cap)
    require(not narrower, "some cut has a smaller range")
