"""The constraint that every part is connected."""

import math

import numpy as np

from approxpart.errors import InfeasibleError
from approxpart.primitives.arrays import Array
from approxpart.primitives.union_find import components
from approxpart.rules.constraint import FREE, Constraint, Limits


class Connected(Constraint):
    def admits(self, labels: Array) -> bool:
        """It is the caller's graph in which parts must be connected."""
        labels = self.reduction.restore(labels)
        if FREE not in labels:
            return self.reduction.original.pieces(labels).max() < len(np.unique(labels))
        return self._stranded(labels) is None

    def _stranded(self, labels: Array) -> Array | None:
        """Two nodes of one part that cannot be joined even through all the free nodes."""
        edges, free = self.reduction.original.edges, labels == FREE
        for part in np.flatnonzero(np.bincount(labels + 1)[1:] > 1):
            usable, members = free | (labels == part), np.flatnonzero(labels == part)
            inside = usable[edges.tails] & usable[edges.heads]
            reached = components(edges.size, edges.tails[inside], edges.heads[inside])[members]
            if np.ptp(reached):
                return members[[reached.argmin(), reached.argmax()]]
        return None

    def restrict(self, limits: Limits) -> Limits:
        return limits._replace(connected=True)

    def require_possible(self) -> None:
        """Each component must have a whole number of the parts to itself."""
        instance, parts = self.reduction.original, self.count
        pieces = instance.pieces(np.zeros(instance.size, np.int32))
        self._require_paths(pieces)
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

    def _require_paths(self, pieces: Array) -> None:
        reduction = self.reduction
        witness = np.zeros(reduction.real, np.int64)
        witness[reduction.place] = np.arange(len(pieces))
        ends = self._stranded(reduction.restore(reduction.fixed_part))
        for node in np.flatnonzero(pieces != pieces[witness[reduction.place]])[:1]:
            ends = np.array([node, witness[reduction.place[node]]])
        if ends is not None:
            one, other = reduction.original.name_nodes(ends)
            raise InfeasibleError(
                f"the nodes {one!r} and {other!r} must share a connected part, but no path joins "
                "them without a node that is fixed in another part"
            )
