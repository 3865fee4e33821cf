"""The constraint that each terminal of the reduced graph lies in its part."""

from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np

from approxpart.primitives.arrays import Array
from approxpart.rules.constraint import FREE, Constraint, Limits


class Fixed(Constraint):
    @cached_property
    def _terminals(self) -> Array:
        return np.flatnonzero(self.reduction.fixed_part != FREE)

    def admits(self, labels: Array) -> bool:
        return bool((labels[self._terminals] == self.reduction.fixed_part[self._terminals]).all())

    def part_kinds(self) -> Sequence[Hashable]:
        """A part with a terminal is like no other."""
        taken = set(self.reduction.fixed_part[self._terminals].tolist())
        return [part if part in taken else FREE for part in range(self.count)]

    def restrict(self, limits: Limits) -> Limits:
        size, real = self.instance.size, self.reduction.real
        dummies = np.arange(size if real < size else 0) >= real
        return limits._replace(fixed_part=self.reduction.fixed_part, dummies=dummies)
