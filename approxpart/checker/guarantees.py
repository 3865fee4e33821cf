"""What a paper's method adds to a result: its first answer, its factor and its relaxation."""

import math
from dataclasses import replace
from fractions import Fraction

from approxpart.checker.answers import volume_of
from approxpart.checker.claim import Answer, Claim
from approxpart.checker.fields import require
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import Number, show
from approxpart.results import CLOSED
from approxpart.rules import RatioRule, Rule, SizeRule

LEEWAY = 1 + Fraction(CLOSED)  # for figures that were compared or divided in floats


def check_workings(
    instance: Instance, claim: Claim, answer: Answer, bound: Number, metric_bound: Number | None
) -> None:
    """`bound` holds for the claim's rule, and `metric_bound` for that of its metric."""
    stated, is_ratio = answer.workings, isinstance(claim.rule, RatioRule)
    unrefined = answer.value if stated.unrefined is None else stated.unrefined
    require(answer.value <= unrefined * LEEWAY, "unrefined_value is below the refined value")
    below = stated.ceiling is None or max(answer.value, unrefined) <= stated.ceiling
    require(below, "the value is above the guarantee's ceiling")
    if stated.compared_with is not None:
        if stated.metric is not None:
            fits = stated.compared_with == stated.metric.rule
        else:
            fits = _is_as_strict(stated.compared_with, claim.rule, instance.weights.total)
        require(fits, "the guarantee compares with a rule for which the result has no bound")
    # Under bound=False a ratio cut keeps its relaxation's figures and drops their proof. Then only
    # the answer itself limits them.
    limit = Fraction(answer.value if is_ratio and not bound else bound)
    if stated.factor is not None:
        require(stated.compared_with is not None, "the guarantee's factor compares with no rule")
        base = limit if metric_bound is None else Fraction(metric_bound)
        require(
            unrefined <= stated.factor * base * LEEWAY,
            f"the bound {show(base)} does not prove the guarantee's factor {show(stated.factor)}",
        )
    if stated.relaxation is not None:
        require(is_ratio, "only a ratio cut has a relaxation_value")
        require(stated.relaxation <= limit * LEEWAY, "relaxation_value is more than is proven")
    if stated.lengths is not None:
        require(is_ratio, "only a ratio cut has lengths")
        volume = volume_of(instance, stated.lengths)
        fits = not stated.relaxation or math.isclose(volume, stated.relaxation, rel_tol=CLOSED)
        require(fits, f"the lengths cost {volume}, which is not relaxation_value")


def _is_as_strict(other: Rule, rule: Rule, weight: Fraction) -> bool:
    """Whether a bound for `rule` holds for `other`: the same rule, or two more even sides."""
    if other == rule or not (isinstance(other, SizeRule) and isinstance(rule, SizeRule)):
        return other == rule
    most = max(other.max_weights)
    return (
        replace(other, min_weights=rule.min_weights, max_weights=rule.max_weights) == rule
        and len(other.max_weights) == len(rule.max_weights) == 2
        and most <= min(rule.max_weights)
        and weight - most >= max(rule.min_weights)
    )
