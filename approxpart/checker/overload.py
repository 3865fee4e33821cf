"""What an `OverloadedPacking` proves.

The edges that an answer cuts carry at least the packing's bound, and `factor` times that under the
multiplied load. Each of them costs at least its load, less its excess over its capacity.
"""

import math
from fractions import Fraction

import numpy as np

from approxpart.certificates.overload import OverloadedPacking
from approxpart.certificates.packing import TreePacking
from approxpart.checker.fields import number, require
from approxpart.checker.problem import Check, Checked, Problem, costs_of, spending_all


def check_overloaded(problem: Problem, proof: OverloadedPacking, check: Check) -> Checked:
    require(problem.sizes is not None, "an overloaded packing needs a size rule")
    require(isinstance(proof.packing, TreePacking), "only a tree packing can be overloaded")
    factor, inner = float(number(proof.factor, "the factor", 1, 1e6)), check(problem, proof.packing)
    capacities, loose = costs_of(problem.instance).astype(np.float64), 2.0**-49
    excess = factor * inner.load * (1 + loose) - capacities * (1 - loose)
    paid = Fraction(math.fsum(excess[excess > 0].tolist()) * (1 + loose))
    return spending_all(Fraction(factor) * inner.bound - paid, problem.instance)
