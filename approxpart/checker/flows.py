"""What a flow proves about the bisections that agree with a case.

A packing worth V that leaves `unused` of each capacity proves cut >= V + sum(unused) over the cut
edges. Mixing that by a share with the cut itself gives cut >= share * V + sum(room), where
room = share * unused + (1 - share) * capacity. For any flow within that room, the sum is at least
what the nodes of part 0 send in all. Each sends price * weight and a surplus. Part 0 weighs from
low to high, holds the nodes fixed there, and at worst every free node whose surplus is negative.
"""

import math
from fractions import Fraction

from approxpart.certificates.branching import CaseFlow
from approxpart.checker.constraints import RuleChecker
from approxpart.checker.fields import LARGEST, number, require
from approxpart.checker.nets import Pins
from approxpart.checker.pairs import Pairs
from approxpart.checker.problem import ROUNDING
from approxpart.graph.net_instance import NetInstance
from approxpart.primitives.arrays import Array


class FlowChecker:
    """No conservation is assumed, and an amount beyond its edge's room counts as that room."""

    def __init__(self, sizes: RuleChecker) -> None:
        require(sizes.count == 2, "a flow bounds only a split into two parts")
        instance, first = sizes.instance, sizes.by_weight[0]
        self._pairs = Pins(instance) if isinstance(instance, NetInstance) else Pairs(instance)
        whole, least, most = first.whole, first.least, first.most
        limits = max(least[0], whole - most[1]), min(most[0], whole - least[1])
        self._window = [Fraction(limit, max(1, whole)) for limit in limits]
        self._weights = first.shares()

    def bound(self, flow: CaseFlow, labels: Array, worth: Fraction, unused: Array) -> Fraction:
        """`worth` and `unused`, which is per edge of the caller's, describe the flow's packing."""
        share = float(number(flow.share, "a flow's share of its packing", 0, 1))
        price = float(number(flow.price, "a flow's price", -1e300, 1e300))
        unit, pairs = float(number(flow.unit, "a flow's unit", -LARGEST)), self._pairs
        room = share * pairs.summed(unused) + (1 - share) * pairs.capacities
        outflow, traffic = pairs.outflow(flow.amounts, unit, room)
        surplus = outflow - price * self._weights
        least = math.fsum(surplus[(labels == 0) | ((labels < 0) & (surplus < 0))].tolist())
        error = 3 * pairs.terms * ROUNDING * Fraction(traffic + abs(price)) + Fraction(1e-305)
        supply = min(Fraction(price) * limit for limit in self._window)
        return Fraction(share) * worth + supply + Fraction(least) - error
