"""The constraint that two nodes lie in different parts."""

from collections.abc import Sequence
from functools import cached_property

from approxpart.primitives.arrays import Array
from approxpart.rules.constraint import FREE, Constraint, Limits


class Apart(Constraint):
    @cached_property
    def _ends(self) -> tuple[int, int]:
        one, other = (self.instance.positions[node] for node in self.rule.separate or ())
        return one, other

    def admits(self, labels: Array) -> bool:
        one, other = labels[list(self._ends)]
        return one == FREE or one != other

    def decisive_nodes(self) -> Sequence[int]:
        return self._ends

    def restrict(self, limits: Limits) -> Limits:
        return limits._replace(apart=self._ends)
