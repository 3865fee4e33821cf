"""What spanning trees prove about ratio cuts.

Let Y(S) be the sum of the multipliers of the trees rooted in S. Every tree holds all the weight, so
the edges that leave S carry a load of at least Y(S) w(V - S) + Y(V - S) w(S). That is at least Y(V)
times the lighter side's weight. It is also at least (k + Y(V) / W) w(S) w(V - S), where k is the
least Y(v) / w(v). Dividing by the greatest load per unit of capacity bounds the ratios.
"""

from collections.abc import Iterator
from fractions import Fraction
from types import SimpleNamespace
from typing import Any

import numpy as np

from approxpart.certificates.answers import require
from approxpart.certificates.bounds import tree_loads
from approxpart.certificates.loads import ROUNDING, congestion, worth
from approxpart.graph.instance import Instance


def ratio_bound(instance: Instance, product: bool, certificate: Any) -> Fraction:
    weight = instance.weights.floats
    held = weight > 0
    holders = np.count_nonzero(held)

    def spanning() -> Iterator[Any]:
        for tree in certificate.trees():
            reached = np.count_nonzero(held.take(tree[1], mode="clip"))
            require(reached == holders, "a tree misses a node that has weight")
            yield tree

    require(not getattr(certificate, "directed", False), "the graph's direction differs")
    totals, costs, _ = tree_loads(instance, weight[None], None, SimpleNamespace(trees=spanning))
    count = len(totals.multipliers)
    proven = worth(totals.multipliers, np.ones(count))
    if product and count:
        with np.errstate(over="ignore"):
            even = (
                np.bincount(totals.roots, totals.multipliers, len(held))[held] / weight[held]
            ).min()
        safe = Fraction(even) * (1 - (count + 16) * ROUNDING) if 1e-290 < even < np.inf else 0
        proven = proven / instance.weights.total + safe
    return proven / congestion(totals.load, costs, instance.size + len(instance.tails) + count)
