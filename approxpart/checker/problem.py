"""What a checker is asked, and what it answers."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from approxpart.checker.constraints import RuleChecker
from approxpart.checker.fields import require
from approxpart.checker.memory import Memory
from approxpart.crew import Crew
from approxpart.graph.instance import Instance
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array
from approxpart.rules import PieceRule, Rule, SizeRule

ROUNDING = Fraction(1, 2**52)  # twice the relative error of one operation on floats


class Problem(NamedTuple):
    """The answers that obey `rule` and, in a case, agree with `labels` where that is not -1.

    Under a `SizeRule`, `instance` is the graph of its `Contraction`. Under a `PieceRule`, labels
    are those of `checker.removals`. A check that `is_cautious` also refuses what passes so narrowly
    that another machine's rounding might not let it.
    """

    instance: Instance
    rule: Rule
    measures: list[NodeWeights]  # the weights that the rule limits: the graph's, or its subsets'
    caps: list[Fraction]  # the most that a part can weigh under each; none for a ratio
    sizes: RuleChecker | None  # of a `SizeRule`
    labels: Array | None = None
    is_cautious: bool = False
    depth: int = 0  # of the derived proofs around it
    memory: Memory | None = None
    crew: Crew | None = None  # which shares the check of a large proof by cases

    @property
    def case(self) -> Array:
        """`labels`, or outside a case the fixed nodes of every answer."""
        assert self.sizes is not None
        return self.sizes.contraction.fixed_part if self.labels is None else self.labels

    def exact_parts(self, kind: str) -> RuleChecker:
        """`sizes`, for a kind of certificate that holds every part to its limits, even an empty
        one."""
        require(self.sizes is not None, f"{kind} needs a size rule")
        assert self.sizes is not None
        rule = self.sizes.rule
        is_exempt = rule.at_most and any(any(limits.min_weights) for limits in rule.limits)
        require(not is_exempt, f"{kind} needs a rule with an exact number of parts")
        return self.sizes


class Checked(NamedTuple):
    """The edges that any answer cuts carry at least `bound` of `load`, and cost at least as much.

    So another certificate may go on from there, with the capacity that is left unused. A net
    carries its load as often as it is paid for.
    """

    bound: Fraction
    load: Array  # per edge of the caller's, or per node where those are removed
    allowance: Fraction = Fraction(0)  # taken off for rounding, where that can be a large share

    def unused(self, instance: Instance) -> Array:
        return np.maximum(0, costs_of(instance).astype(np.float64) * (1 - 2.0**-51) - self.load)


def costs_of(instance: Instance) -> Array:
    """Exactly, for each edge of the caller's or each node: what proofs take its removal to cost."""
    return instance.capacities if instance.node_costs is None else instance.node_costs


def spending_all(bound: Fraction, instance: Instance, allowance: Fraction = Fraction(0)) -> Checked:
    load = costs_of(instance).astype(np.float64) * (1 + 2.0**-51)
    return Checked(max(Fraction(0), bound - allowance), load, allowance)


Check = Callable[[Problem, Any], Checked]  # for a certificate of any kind


def pose(instance: Instance, rule: Rule) -> Problem:
    if isinstance(rule, PieceRule):
        measures = [
            instance.subset_weights(subset.positions, subset.weights) for subset in rule.subsets
        ]
        caps = list(rule.max_weights)
        if not measures:  # a piece weighs a multiple of the unit
            measures, caps = [instance.weights], [caps[0] - caps[0] % instance.weights.unit]
        return Problem(instance, rule, measures, caps, None)
    require(not instance.directed, "the result is for an undirected graph")
    if not isinstance(rule, SizeRule):
        return Problem(instance, rule, [instance.weights], [], None)
    sizes = RuleChecker(instance, rule)
    caps = [checker.cap() for checker in sizes.by_weight]
    return Problem(sizes.instance, rule, list(sizes.instance.all_weights), caps, sizes)
