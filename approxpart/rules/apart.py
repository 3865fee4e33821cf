"""The constraint that two nodes lie in different parts."""

from collections.abc import Sequence
from functools import cached_property

from approxpart.errors import InfeasibleError
from approxpart.primitives.arrays import Array
from approxpart.rules.constraint import FREE, Constraint, Limits


class Apart(Constraint):
    @cached_property
    def _ends(self) -> tuple[int, int]:
        place, positions = self.reduction.place, self.reduction.original.positions
        one, other = (int(place[positions[node]]) for node in self.rule.separate or ())
        return one, other

    def require_possible(self) -> None:
        if self._ends[0] == self._ends[1]:
            both = " and ".join(map(repr, self.rule.separate or ()))
            raise InfeasibleError(
                f"separate parts the nodes {both}, but fixed or together joins them"
            )

    def admits(self, labels: Array) -> bool:
        one, other = labels[list(self._ends)]
        return one == FREE or one != other

    def decisive_nodes(self) -> Sequence[int]:
        return self._ends

    def restrict(self, limits: Limits) -> Limits:
        limits, (one, other) = (
            limits._replace(apart=self._ends),
            self.reduction.fixed_part[[*self._ends]],
        )
        if one == other == FREE:
            return limits
        return limits.fixing_apart(self.instance.size, 1 - other if one == FREE else one)
