"""The independent check of a result against its graph.

It shares the input gate with the solvers and nothing else.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart.certificates.answers import check_answer, require, rule_measures
from approxpart.certificates.bounds import tree_bound
from approxpart.certificates.branching import BranchingProof
from approxpart.certificates.cases import bound_by_cases
from approxpart.certificates.ratios import ratio_bound
from approxpart.errors import VerificationError
from approxpart.graph.gate import admit, node_values
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import (
    Number,
    as_multiples,
    float_below,
    fraction_above,
    is_whole,
    show,
)
from approxpart.graph.weights import NodeWeights
from approxpart.results import Partition, SpreadingMetric
from approxpart.rules import PieceRule, RatioRule, SizeRule


def verify(
    G: Any, result: Any, *, weight: Any = "weight", node_weight: Any = None, node_cost: Any = None
) -> Number:
    """Check `result` against `G`, and return the lower bound that its certificate proves.

    This checks that the parts obey the result's rule, that the value is theirs, and that the
    certificate proves at least `result.lower_bound` for that rule. It raises `VerificationError`
    otherwise. Pass the `weight` and `node_weight` that the result was computed with. A vertex
    separator's costs are part of its rule; pass `node_cost` to check those against the graph too.

    Where a proof by cases outgrew its memory, the claim checked is `result.checkable_bound`.
    For a `SpreadingMetric` it checks the bound and the volume, but not that the lengths are
    feasible, on which no bound depends.

    >>> import networkx as nx, approxpart as ap
    >>> G = nx.grid_2d_graph(6, 6)
    >>> ap.verify(G, ap.bisection(G))
    6
    """
    if not isinstance(result, Partition | SpreadingMetric):
        raise VerificationError(f"a {type(result).__name__} carries no certificate to verify")
    require(hasattr(result.certificate, "trees"), "the certificate is missing")
    costs = getattr(result.rule, "node_costs", None)
    instance = admit(G, weight if costs is None else None, node_weight, directed=True)
    given = None if node_cost is None else node_values(instance.tables, node_cost, "cost")
    require(len(result.nodes) == instance.size, "the result is for another number of nodes")
    if list(result.nodes) != list(instance.nodes):
        require(set(result.nodes) == set(instance.nodes), "the result is for other nodes")
        order = np.array([instance.positions[node] for node in result.nodes])
        instance, given = instance.reordered(order), None if given is None else given[order]
    if costs is not None:
        instance = instance.with_node_costs(node_values(instance.tables, costs, "cost"))
    if given is not None:
        require(
            costs is not None and given.tolist() == list(costs), "the node costs are other ones"
        )
    rule = result.rule
    if isinstance(rule, RatioRule) and rule.objective == "conductance":
        instance = instance.weighted_by_degree()
    measures = rule_measures(instance, rule)
    check_answer(instance, result, measures)
    if isinstance(rule, RatioRule):
        product = rule.objective == "sparsity"
        proven = ratio_bound(instance, product, result.certificate)
        bound: Number = _next_possible_ratio(proven, instance, product)
    else:
        caps = _caps(rule, instance.weights)
        if isinstance(result.certificate, BranchingProof) and isinstance(rule, SizeRule):
            proven = bound_by_cases(instance, rule, caps[0], result.certificate)
        else:
            proven = tree_bound(instance, measures, caps, result.certificate)[0]
        rounded = not isinstance(result, SpreadingMetric)
        bound = _next_possible_value(proven, instance.costs) if rounded else float_below(proven)
    claimed = result.lower_bound
    if isinstance(result, Partition) and result.checkable_bound is not None:
        ordered = result.checkable_bound <= claimed <= result.value
        require(ordered, "lower_bound does not lie between checkable_bound and value")
        claimed = result.checkable_bound
    require(
        claimed <= bound, f"the certificate proves {show(bound)}, less than the claimed {claimed}"
    )
    return bound


def _caps(rule: SizeRule | PieceRule, weights: NodeWeights) -> list[Fraction]:
    """Per measure, the most that a part can weigh, given what the other parts must hold."""
    if not isinstance(rule, SizeRule):
        return list(rule.max_weights)
    if rule.at_most:
        return [max(rule.max_weights)]
    lightest = weights.of(int(np.argmin(weights.counts)))
    floors = [max(least, lightest) for least in rule.min_weights]
    spare = weights.total - sum(floors)
    return [max(min(most, spare + floor) for most, floor in zip(rule.max_weights, floors))]


def _next_possible_value(bound: Fraction, costs: Any) -> Number:
    """Every sum of costs is a multiple of their greatest common divisor."""
    step = as_multiples(np.unique(costs))[1]
    rounded = math.ceil(bound / step) * step
    return int(rounded) if is_whole(costs) else float_below(rounded)


def _next_possible_ratio(bound: Fraction, instance: Instance, product: bool) -> float:
    """In units of the two common divisors, a ratio is a fraction with a bounded denominator."""
    unit, half = instance.weights.unit, instance.weights.total / instance.weights.unit / 2
    step = as_multiples(np.unique(instance.capacities))[1] / (unit**2 if product else unit)
    return float_below(
        fraction_above(bound / step, math.floor(half**2 if product else half)) * step
    )
