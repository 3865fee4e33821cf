"""The constraint that every part is connected."""

import math

import numpy as np

from approxpart.errors import InfeasibleError
from approxpart.primitives.arrays import Array
from approxpart.primitives.union_find import components
from approxpart.rules.constraint import FREE, Constraint, Limits


class Connected(Constraint):
    def admits(self, labels: Array) -> bool:
        edges, free = self.instance.edges, labels == FREE
        if not free.any():
            return self.instance.pieces(labels).max() < len(np.unique(labels))
        for part in np.flatnonzero(np.bincount(labels + 1)[1:] > 1):
            usable = free | (labels == part)
            inside = usable[edges.tails] & usable[edges.heads]
            reached = components(edges.size, edges.tails[inside], edges.heads[inside])
            if np.ptp(reached[labels == part]):
                return False
        return True

    def restrict(self, limits: Limits) -> Limits:
        return limits._replace(connected=True)

    def require_possible(self) -> None:
        """Each component must have a whole number of the parts to itself."""
        instance, parts = self.instance, self.count
        pieces = instance.pieces(np.zeros(instance.size, np.int32))
        if (count := int(pieces.max()) + 1) > parts:
            raise InfeasibleError(
                f"the graph has {count} components, too many for {parts} connected part(s)"
            )
        least, most, needed, allowed = min(self.rule.min_weights), max(self.rule.max_weights), 0, 0
        for weight, size in zip(instance.weights.sums(pieces, count), np.bincount(pieces)):
            fewest = max(1, math.ceil(weight / most) if most else 1)
            at_most = min(size, math.floor(weight / least) if least else size)
            needed += fewest if fewest <= at_most else parts + 1
            allowed += at_most
        if not needed <= parts <= allowed:
            raise InfeasibleError(
                f"the graph's {count} component(s) cannot be divided into {self.rule.describe()}"
            )
