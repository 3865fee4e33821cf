"""What a flow proves about the bisections that agree with a case.

A packing worth V that leaves `unused` of each capacity proves cut >= V + sum(unused) over the cut
edges. Mixing that by a share with the cut itself gives cut >= share * V + sum(room), where
room = share * unused + (1 - share) * capacity. For any flow within that room, the sum is at least
what the nodes of part 0 send in all. Each sends price * weight and a surplus. Part 0 weighs from
low to high, holds the nodes fixed there, and at worst every free node whose surplus is negative.
"""

import math
from fractions import Fraction

import numpy as np

from approxpart.certificates.branching import CaseFlow
from approxpart.checker.constraints import RuleChecker
from approxpart.checker.fields import LARGEST, floats, number, require
from approxpart.checker.problem import ROUNDING
from approxpart.primitives.arrays import Array


class FlowChecker:
    """No conservation is assumed, and an amount beyond its edge's room counts as that room."""

    def __init__(self, sizes: RuleChecker) -> None:
        require(sizes.count == 2, "a flow bounds only a split into two parts")
        instance = sizes.instance
        tails, heads = instance.tails.astype(np.int64), instance.heads.astype(np.int64)
        keys = np.minimum(tails, heads) * instance.size + np.maximum(tails, heads)
        pairs, self._pair = np.unique(keys, return_inverse=True)
        self._ends, self._size = np.divmod(pairs, instance.size), instance.size
        self._capacities = np.bincount(self._pair, instance.capacities.astype(np.float64))
        self._terms = int(np.bincount(np.append(tails, heads), minlength=1).max()) + 16
        counts, whole, least, most = instance.weights.counts, sizes.whole, sizes.least, sizes.most
        limits = max(least[0], whole - most[1]), min(most[0], whole - least[1])
        self._window = [Fraction(limit, max(1, whole)) for limit in limits]
        self._weights = np.array([count / max(1, whole) for count in counts.tolist()])

    def bound(self, flow: CaseFlow, labels: Array, worth: Fraction, unused: Array) -> Fraction:
        """`worth` and `unused`, which is per edge of the caller's, describe the flow's packing."""
        amounts = floats(flow.amounts, "a flow")
        require(amounts.shape == self._capacities.shape, "a flow has not an amount per edge")
        share = float(number(flow.share, "a flow's share of its packing", 0, 1))
        price = float(number(flow.price, "a flow's price", -LARGEST))
        unit = float(number(flow.unit, "a flow's unit", -LARGEST))
        room = share * np.bincount(self._pair, unused) + (1 - share) * self._capacities
        with np.errstate(over="ignore"):
            amounts = np.clip(amounts * unit, -room, room)
            traffic = float(np.abs(amounts).sum()) + abs(price)
        require(traffic < 1e307, "a flow is so large that its sums overflow")
        sent, received = (np.bincount(end, amounts, self._size) for end in self._ends)
        surplus = sent - received - price * self._weights
        least = math.fsum(surplus[(labels == 0) | ((labels < 0) & (surplus < 0))].tolist())
        error = 3 * self._terms * ROUNDING * Fraction(traffic) + Fraction(1e-305)
        supply = min(Fraction(price) * limit for limit in self._window)
        return Fraction(share) * worth + supply + Fraction(least) - error
