"""From what a certificate proves to the bound that is reported."""

import math
from fractions import Fraction

import numpy as np

from approxpart.checker.problem import Problem
from approxpart.graph.numbers import Number, as_multiples, float_below, fraction_above, is_whole
from approxpart.rules import RatioRule


def next_possible_value(problem: Problem, bound: Fraction) -> Number:
    """The least value from `bound` up that an answer can have.

    A sum of costs is a multiple of their greatest common divisor. In units of that and of the
    weights' divisor, a ratio is a fraction with a bounded denominator.
    """
    instance, rule = problem.instance, problem.rule
    step = as_multiples(np.unique(instance.costs))[1]
    if isinstance(rule, RatioRule):
        power, weights = 2 if rule.objective == "sparsity" else 1, instance.weights
        step, most = step / weights.unit**power, (weights.total / weights.unit / 2) ** power
        return float_below(fraction_above(bound / step, math.floor(most)) * step)
    rounded = math.ceil(bound / step) * step
    return int(rounded) if is_whole(instance.costs) else float_below(rounded)
