"""The independent check of a result against its graph.

It shares the input gate with the solvers and nothing else.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart.certificates.answers import check_answer, require
from approxpart.certificates.loads import ROUNDING, add_up, build_lookup, congestion, worth
from approxpart.errors import VerificationError
from approxpart.graph.gate import admit
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import (
    EXACT_FLOAT,
    Number,
    as_multiples,
    float_above,
    float_below,
    is_whole,
    show,
)
from approxpart.graph.weights import NodeWeights
from approxpart.results import Partition, SpreadingMetric
from approxpart.rules import Rule, SizeRule


def verify(G: Any, result: Any, *, weight: Any = "weight", node_weight: Any = None) -> Number:
    """Check `result` against `G`, and return the lower bound that its certificate proves.

    This checks that the parts obey the result's rule, that the value is theirs, and that the
    certificate proves at least `result.lower_bound` for that rule. It raises `VerificationError`
    otherwise. Pass the `weight` and `node_weight` that the result was computed with.

    For a `SpreadingMetric` it checks the bound and the volume, but not that the lengths are
    feasible, on which no bound depends.

    >>> import networkx as nx, approxpart as ap
    >>> G = nx.grid_2d_graph(6, 6)
    >>> ap.verify(G, ap.bisection(G))
    6
    """
    if not isinstance(result, Partition | SpreadingMetric):
        raise VerificationError(f"a {type(result).__name__} carries no certificate to verify")
    instance = admit(G, weight, node_weight, directed=True)
    same = len(result.nodes) == instance.size and list(result.nodes) == list(instance.nodes)
    require(same, "the result is for other nodes, or for the same nodes in another order")
    check_answer(instance, result)
    proven = _tree_bound(instance, result.rule, result.certificate)
    if isinstance(result, SpreadingMetric):
        bound: Number = float_below(proven)
    else:
        bound = _next_possible_value(proven, instance.capacities)
    require(
        result.lower_bound <= bound,
        f"the certificate proves {show(bound)}, less than the claimed {result.lower_bound}",
    )
    return bound


def _heaviest_possible_part(rule: Rule, weights: NodeWeights) -> Fraction:
    if not isinstance(rule, SizeRule) or rule.at_most:
        return max(rule.max_weights)
    lightest = weights.of(int(np.argmin(weights.counts)))
    floors = [max(least, lightest) for least in rule.min_weights]
    spare = weights.total - sum(floors)
    return max(min(most, spare + floor) for most, floor in zip(rule.max_weights, floors))


def _tree_bound(instance: Instance, rule: Rule, certificate: Any) -> Fraction:
    size, weights = instance.size, instance.weights
    tails, heads = instance.tails.astype(np.int64), instance.heads.astype(np.int64)
    require(not instance.directed, "the result is for an undirected graph")
    pairs = np.minimum(tails, heads) * size + np.maximum(tails, heads)
    edge = np.unique(pairs, return_inverse=True)[1]
    capacities = np.bincount(edge, instance.capacities.astype(np.float64))
    lookup = build_lookup(size, np.append(tails, heads), np.append(heads, tails), np.tile(edge, 2))
    trees = ((y, nodes, parents, None) for y, nodes, parents in certificate.trees())
    totals = add_up(lookup, len(capacities), trees, weights.floats)
    exact = weights.whole and weights.total <= EXACT_FLOAT
    error = 0 if exact else weights.total * (size + 16) * ROUNDING
    sides = totals.masses - float_above(_heaviest_possible_part(rule, weights) + error)
    terms = size + len(tails) + len(sides)
    return worth(totals.multipliers, sides) / congestion(totals.load, capacities, terms)


def _next_possible_value(bound: Fraction, costs: Any) -> Number:
    """Every sum of costs is a multiple of their greatest common divisor."""
    step = as_multiples(np.unique(costs))[1]
    rounded = math.ceil(bound / step) * step
    return int(rounded) if is_whole(costs) else float_below(rounded)
