"""A graph and a size rule in the relaxation's terms."""

import math

import numpy as np

from approxpart.primitives.arrays import Array
from approxpart.rules.constraints import Constraints


class Model:
    """Costs are capacities lowered to `ceiling`, in multiples of `unit`, a power of two.

    No cut cheaper than `incumbent` uses an edge dearer than that is, so nothing is lost.
    """

    def __init__(self, constraints: Constraints, incumbent: Array) -> None:
        self.constraints, self.instance = constraints, (instance := constraints.instance)
        self.size, self.parts = instance.size, constraints.count
        self.stretch = (self.parts - 1) / (2 * self.parts)
        self.tails, self.heads = instance.edges[1:3]
        capacities = instance.capacities.astype(np.float64)
        cut = capacities[instance.crossing(incumbent) & (capacities > 0)]
        self.ceiling = float(cut.sum()) or 1.0
        typical = float(cut @ cut / cut.sum()) if len(cut) else 1.0
        self.unit = math.ldexp(1, round(math.log2(typical)))
        lowered = np.minimum(capacities, self.ceiling) / self.unit
        self.costs = np.bincount(instance.merged, lowered, len(self.tails)).astype(np.float64)
        all_sizes = constraints.all_sizes  # the next two have a row for each weight
        self.weights = np.array(
            [sizes.weight / max(1, sizes.whole) for sizes in all_sizes], np.float64
        )
        self.spreads = np.array([_spread(sizes.spans(), sizes.whole) for sizes in all_sizes])

    def anchors(self, rank: int) -> Array:
        """A unit vector per part, any two at the distance 1."""
        corners = np.eye(self.parts) - 1 / self.parts
        vectors = np.zeros((self.parts, rank))
        vectors[:-1, : self.parts - 1] = np.linalg.cholesky(corners[:-1, :-1] / corners[0, 0])
        vectors[-1] = -vectors.sum(axis=0)
        return vectors


def _spread(spans: list[tuple[int, int]], whole: int) -> tuple[float, float]:
    """The range of w'Xw, which is (k * sum of the parts' squared shares - 1) / (k - 1).

    Above, each square lies under its chord. Below, the shares are as even as their limits allow.
    """
    if not whole:
        return 0.0, 0.0
    count, left, most = len(spans), whole - sum(a for a, _ in spans), 0
    for a, b in sorted(spans, key=sum, reverse=True):
        taken = min(left, b - a)
        left, most = left - taken, most + a * a + taken * (a + b)
    floors, ceilings = np.array([(a / whole, b / whole) for a, b in spans]).T
    levels = np.unique([floors, ceilings])
    level = np.interp(1, [np.clip(level, floors, ceilings).sum() for level in levels], levels)
    even = np.clip(level, floors, ceilings)
    least = float(even @ even + 2 * level * (1 - even.sum()))
    upper = (count * most - whole**2) / ((count - 1) * whole**2)
    return max(0.0, (count * least - 1) / (count - 1) - 1e-14 * count), upper
