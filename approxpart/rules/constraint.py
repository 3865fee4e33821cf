"""What the solvers may ask of one constraint. The checker has a reading of its own."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array
from approxpart.rules import SizeRule

FREE = -1  # the label of a node that a case leaves open


class Limits(NamedTuple):
    """A rule as kernels see it: part p weighs from `low[p]` to `high[p]` in rounded `units`."""

    low: Array
    high: Array
    least_nodes: int
    connected: bool = False
    apart: tuple[int, int] = (FREE, FREE)  # two nodes that lie in different parts


class Constraint(ABC):
    """One demand of a `SizeRule`. A *case* is labels in which some nodes are `FREE`."""

    def __init__(self, instance: Instance, rule: SizeRule) -> None:
        self.instance, self.rule, self.count = instance, rule, len(rule.max_weights)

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
