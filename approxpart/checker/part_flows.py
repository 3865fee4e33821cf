"""What a `FlowProof` proves.

A flow within the capacities sends no more out of a part than the part's border costs, and the
borders cost twice the cut together. So with a flow for each part,

    2 cut >= sum over the nodes v of outflow(part of v, v).

Let part p pay `price` for each share of a weight that it holds. In all it pays at least the lesser
of `price` times its two limits, so that may be added if the payments are subtracted. A free node
then counts in the part where it gives least, and a fixed one in its own.
"""

import math
from fractions import Fraction

import numpy as np

from approxpart.certificates.flows import FlowProof
from approxpart.checker.fields import flag, floats, integers, items, number, require
from approxpart.checker.pairs import Pairs
from approxpart.checker.problem import ROUNDING, Check, Checked, Problem, spending_all

HUGE = 1e250


def check_part_flows(problem: Problem, proof: FlowProof, _: Check) -> Checked:
    sizes, labels = problem.exact_parts("a proof by flows"), problem.case
    parts, pairs = (
        integers(proof.senders, "senders", 0, sizes.count).tolist(),
        Pairs(problem.instance),
    )
    flows = dict(zip(parts, items(proof.amounts, "amounts")))
    require(len(flows) == len(parts) == len(proof.amounts), "the flows and their parts differ")
    prices = [floats(row, "prices", -HUGE) for row in items(proof.prices, "prices")]
    shaped = [len(row) for row in prices] == [len(sizes.by_weight)] * sizes.count
    require(shaped and np.max(prices) <= HUGE, "there is not a price for each part and weight")
    if flag(proof.apart, "apart"):
        require(sizes.apart and not np.any(prices), "only separated nodes with no prices are apart")
        labels = np.full(len(labels), -1)
        labels[sizes.apart] = 0, 1
    unit, shares = (
        float(number(proof.unit, "unit")),
        [checker.shares() for checker in sizes.by_weight],
    )
    least, heaviest = np.full(len(labels), np.inf), np.zeros(len(labels))
    for part, own_prices in enumerate(prices):
        given, gross = np.zeros((2, len(labels)))
        if part in flows:
            given += pairs.outflow(flows[part], unit, pairs.capacities)[0]
            gross += pairs.traffic(flows[part], unit)
        for price, share in zip(own_prices, shares):
            given, gross = given - price * share, gross + abs(price) * share
        least = np.where((labels < 0) | (labels == part), np.minimum(least, given), least)
        heaviest = np.maximum(heaviest, gross)
    paid = sum(
        min(Fraction(price) * limit for limit in span) / max(1, checker.whole)
        for checker, column in zip(sizes.by_weight, zip(*prices))
        for price, span in zip(column, checker.spans())
    )
    terms = pairs.degrees + 2 * len(shares) + 16
    error = 2 * ROUNDING * Fraction(math.fsum((terms * heaviest).tolist())) + Fraction(1e-290)
    bound = (Fraction(math.fsum(least.tolist())) + paid - error) / 2
    return spending_all(bound, problem.instance)
