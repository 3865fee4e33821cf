"""What the solvers may ask of one constraint. The checker has a reading of its own."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from approxpart.primitives.arrays import Array
from approxpart.rules import SizeRule
from approxpart.rules.reduction import FREE, Reduction

__all__ = ["FREE", "Constraint", "Limits"]


class Limits(NamedTuple):
    """A rule as kernels see it: part p weighs from `low[p]` to `high[p]` in rounded `units`.

    An array with an entry per node is empty where the rule has no use for it. With several weights,
    those are `loads`, scaled to about the same total, and a node's one weight is their sum.
    """

    low: Array
    high: Array
    least_nodes: int
    connected: bool = False
    apart: tuple[int, int] = (FREE, FREE)  # two nodes that lie in different parts
    fixed_part: Array = np.zeros(0, np.int32)  # per node: its part, or FREE
    dummies: Array = np.zeros(0, np.bool_)  # per node: fixed, and there only for its edges' cost
    loads: Array = np.zeros((0, 0), np.int64)  # per node and weight
    least: Array = np.zeros((0, 0), np.int64)  # per part and weight
    most: Array = np.zeros((0, 0), np.int64)

    def contracted(self, coarse: Array, count: int) -> "Limits":
        """For the graph on `count` nodes in which v has become `coarse[v]`."""

        def greatest(values: Array, least: int) -> Array:
            merged = np.full(count if len(values) else 0, least, values.dtype)
            marked = np.flatnonzero(values != least)
            merged[coarse[marked]] = values[marked]
            return merged

        loads = np.zeros((self.loads.shape[1], count if len(self.loads) else 0), np.int64)
        for sums, column in zip(loads, self.loads.T):
            np.add.at(sums, coarse, column)
        one, other = (FREE if node == FREE else int(coarse[node]) for node in self.apart)
        fixed_part, dummies = greatest(self.fixed_part, FREE), greatest(self.dummies, False)
        return self._replace(
            apart=(one, other), fixed_part=fixed_part, dummies=dummies, loads=loads.T.copy()
        )

    def fixing_apart(self, size: int, side: int) -> "Limits":
        """With two parts: the first node of `apart` fixed on `side`, and the other opposite."""
        if FREE in self.apart:
            return self
        fixed_part = (
            self.fixed_part.copy() if len(self.fixed_part) else np.full(size, FREE, np.int32)
        )
        fixed_part[list(self.apart)] = side, 1 - side
        return self._replace(apart=(FREE, FREE), fixed_part=fixed_part)


class Constraint(ABC):
    """One demand of a `SizeRule`. Labels are on the reduced graph, and keep its fixed nodes. A
    *case* is labels in which some nodes are `FREE`."""

    def __init__(self, reduction: Reduction, rule: SizeRule) -> None:
        self.reduction, self.instance = reduction, reduction.instance
        self.rule, self.count = rule, len(rule.max_weights)

    @abstractmethod
    def admits(self, labels: Array) -> bool:
        """False only if no partition of this case obeys. With no free node, whether it does."""

    def require_possible(self) -> None:  # noqa: B027
        """Raise `InfeasibleError` where simple counting shows that no partition obeys."""

    def part_kinds(self) -> Sequence[Hashable]:
        """Per part. Swapping two parts of one kind never changes whether labels obey."""
        return [0] * self.count

    def rule_out(self, labels: Array, barred: Array) -> None:  # noqa: B027
        """Mark `barred[node, part]` where fixing a free node leaves a case that is not admitted."""

    def decisive_nodes(self) -> Sequence[int]:
        """Those that are worth fixing before any other."""
        return ()

    def restrict(self, limits: Limits) -> Limits:
        """`limits` with this demand added."""
        return limits
